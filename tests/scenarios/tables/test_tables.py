"""A table gives the numbers of its clean twin, or a message that names the cause."""

import io
import os
import pickle
import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scenarios
from tests.scenarios.tables.samples import read, workbook

CLEAN = "date,flow\n2000-01,1\n2000-02,2\n2000-03,3\n"
WATER_MONTHS = "Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep"
WATER_ROW = "10,11,12,1,2,3,4,5,6,7,8,9"
MONTHS = pd.date_range("2000-01-01", periods=3, freq="MS")


def rows(dates, values=None, heading="date,flow"):
    dates = list(dates)
    values = range(1, len(dates) + 1) if values is None else values
    return heading + "\n" + "".join(f"{day},{value}\n" for day, value in zip(dates, values, strict=False))


def months(first, count, form):
    return [day.strftime(form) for day in pd.date_range(first, periods=count, freq="MS")]


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        ("200001 1\n200002 2\n200003 3", {}),
        ("2000-01\N{NO-BREAK SPACE} 1\n2000-02 2\n2000-03 3", {}),
        ("2000.01 1\n2000.02 2\n2000.03 3", {}),
        ("# date flow\n2000M01 1\n2000M02 2\n2000M03 3", {"column": "flow"}),
        ("# year,month,flow\n2000,1,1\n2000,2,2\n2000,3,3", {"column": "flow"}),
        ("36556,1\n36585,2\n36616,3", {}),
        ("2000-01,7,1\n2000-02,7,2\n2000-03,7,3", {"column": 3}),
        ("From,2000-01-01\nTo,2000-03-31\nIssued,2001-05-06\n" + rows(range(200001, 200007)), {}),
        (
            rows(
                ("2000,1", "2000,2", "2000,3"),
                [f"{WATER_ROW[9:]},{n},{n},{n}" for n in (1, 2, 3)],
                f"year,month,{WATER_ROW[9:]},10,11,12",
            ),
            {"column": 12},
        ),
        ("a note\n" * 400 + "Month,Site,Year,flow\n1,a,2000,1\n2,a,2000,2\n3,a,2000,3", {}),
        ("id,time,flow\nSHA,20000101 0000,1\nSHA,20000201 0000,2\nSHA,20000301 0000,3", {}),
        ("".join(f"2000-0{m}\t{m}" + "\t1 856 850,95" * 14 + "\n" for m in (1, 2, 3)), {"column": 2}),
        ("sep=;\nMonat;Q\nJan. 2000;1,0\nFebr. 2000;2,0\nMärz 2000;3,0", {}),
        ('date,flow\n"Jan 1st, 2000",1\n"Feb 1st, 2000",2\n"Mar 1st, 2000",3', {}),
        ("flow,date\n1,2000-01-15\n2,2000-02-15\n3,2000-03-16", {}),
        (",date,flow\n0,2000-01,1\n1,2000-02,2\n2,2000-03,3", {}),
        ('"date","a","b"\n"1","2000-01",1,7\n"2","2000-02",2,8\n"3","2000-03",3,9', {"column": "a"}),
        ('date,"Flow\n(hm3)",x\n2000-01,1,7\n2000-02,2,8\n2000-03,3,9', {"column": "flow"}),
        ("issued,date,flow\n2020-05-01,2000-01,1\n2020-05-01,2000-02,2\n2020-05-01,2000-03,3", {}),
        ("from,to,flow\n2000-01-01,2000-02-01,1\n2000-02-01,2000-03-01,2\n2000-03-01,2000-04-01,3", {}),
        ("2000-02-01,date of issue\n" + CLEAN + "\n2000-02,estimated\n", {}),
        ("date,flow,quality\n2000-01,1,10\n2000-02,2,140\n2000-03,3,10", {}),
        ("date,flow\n2000-01,1,\n2000-02,2,checked\n2000-03,3", {}),
        ("date,flow\n2000-01,1\ndate,flow\n2000-02,2\nSubtotal,3\n# 2000-02,9\n2000-03,3", {}),
        ("date,flow\n1999-11,x1\n1999-12,5\n1999-12,6\n" + CLEAN[10:], {}),
        ("date       a    b\n2000-01    7    1\n2000-02         2\n2000-03    9    3", {"column": "b"}),
        ("date  Main river  Side\n2000-01 1 7\n2000-02 2 8\n2000-03 3 9", {"column": "main river"}),
        ("date flow flag\n2000-01 1.0\n2000-02 2 E\n2000-03 3.00", {"column": "flow"}),
        (
            ",North,,South,\ndate,in,out,in,out\n2000-01,7,7,1,7\n2000-02,8,8,2,8\n2000-03,9,9,3,9",
            {"column": "South in"},
        ),
        ("date,9380000,x\n2000-01,1,7\n2000-02,2,8\n2000-03,3,9", {"column": "09380000"}),
        ("date,Расход,x\n2000-01,1,7\n2000-02,2,8\n2000-03,3,9".encode("cp1251"), {"column": "расход"}),
        ("date;flow\n2000-01;1.000\n2000-02;2.000\n2000-03;3.000", {"decimal": "point"}),
        ("date;flow\n2000-01;1.000\n2000-02;2.000\n2000-03;3.000", {"decimal": ",", "scale": 0.001}),
        ("date;flow;x\n2000-01;1.000;0,5\n2000-02;2.000;1\n2000-03;3.000;1", {"column": "flow", "scale": 0.001}),
        ("day,flow\n2000:001,1\n2000:032,2\n2000:061,3", {"date_format": "%Y:%j"}),
        ("date,flow\n01/01/2000,1\n01/02/2000,2\n01/03/2000,3", {"date_format": "DD/MM/YYYY"}),
        ("date,flow\n01/01/2000,1\n01/02/2000,2\n01/03/2000,3", {}),
        (f"Water year,{WATER_MONTHS},Total\n2000,{WATER_ROW},78\nMean,{WATER_ROW},78", {}),
        (f"Year,{WATER_MONTHS}\n1999/00,{WATER_ROW}", {}),
        (f"WY,{WATER_ROW}\n2000,{WATER_ROW}", {}),
        ("wy,month,flow\n" + "".join(f"2000,{month},{month}\n" for month in WATER_ROW.split(",")), {}),
        (workbook(notes=[["About"]], flows=[[date(2000, m, 1), m] for m in (1, 2, 3)]), {}),
        (workbook(a=[["2000-01", 7]], Flows=[[200000 + m, m] for m in (1, 2, 3)]), {"sheet": " flows"}),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_a_layout_gives_its_clean_twin(table, content, settings):
    found = table(content, **settings)
    np.testing.assert_allclose(found.values, [1, 2, 3])
    assert found.warnings == []


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [
        (CLEAN.replace("2000-02,2\n", ""), {}, "column 'flow' has no value for 2000-02"),
        (CLEAN.replace("2000-02", "2000-13"), {}, "2000-02 .*'2000-13' in line 3 is not a date"),
        *(
            (CLEAN.replace(",2", f",{gap}"), {}, "2000-02 .*line 3")
            for gap in ("", "NA", "---", "-999", "-9999.0", "1e20")
        ),
        (CLEAN.replace(",2", ",<2"), {"fill": 0}, "no clear number for 2000-02 .*'<2'"),
        (CLEAN + "2000-02,5", {"fill": 0}, "more than one row for 2000-02 .*line 3.*line 5"),
        (CLEAN, {"months": 4}, "does not cover 2000-04: it runs from 2000-01 to 2000-03"),
        (CLEAN, {"months": 4, "fill": "interpolate"}, "does not cover 2000-04"),
        (CLEAN, {"start": "2001-01", "fill": 0}, "does not cover 2001-01"),
        (CLEAN.replace(",2", ","), {"fill": "monthly_mean"}, "no value for 2000-02"),
        (CLEAN, {"fill": "2 m3/s"}, "give it in hm3/month"),
        (CLEAN, {"fill": "interpolat"}, "'interpolate'"),
        (CLEAN, {"column": "flo"}, "did you mean 'flow'"),
        (CLEAN, {"sheet": "a"}, "not a workbook"),
        (CLEAN, {"date_format": "%d/%m"}, "not a date format"),
        ("date,flow\n31/01/2000,1\n29/02/2000,2", {"date_format": "%m/%d/%Y"}, "no dates in the form"),
        (rows(pd.date_range("2000-01-01", "2000-03-30").date), {"unit": "Ml"}, "does not cover 2000-03"),
        (rows(pd.date_range("2000-01-01", "2000-03-31").date), {}, "state its unit"),
        (rows(["2000-01-03", "2000-02-09", "2000-03-22"]), {}, "odd days"),
        (rows(["2000-01-01", "2000-01-11", "2000-01-21", "2000-01-31"]), {}, "10 days apart"),
        (rows(range(1990, 2010), heading="year,flow"), {}, "years but no months"),
        (rows((f"2000,{week}" for week in range(1, 53)), heading="a,b,flow"), {}, "no months"),
        (rows((f"2000,{week}" for week in range(1, 9)), heading="year,week,flow"), {}, "no months"),
        (
            rows(f"{day:%d/%m/%Y}" for day in pd.date_range("2000-01", periods=366)),
            {"unit": "hm3", "fill": 0, "date_format": "%m/%d/%Y"},
            "'13/01/2000' in line 14",
        ),
        (rows(f"2000-01-{day:02}" + "?" * (day % 2) for day in range(2, 31)), {"fill": 0}, "14 rows whose dates"),
        ("site_no,date,flow\n0217,2000-01,Ice\n0217,2000-02,Ice", {}, "no column of numbers"),
        ("date,flow,stage\n2000-01,,1\n2000-02,NA,2", {}, "several columns"),
        ("date,flow,stage\n2000-01,5 E,1\n2000-02,6 E,2", {}, "several columns"),
        ("date,flow\n2000-01-21,1", {"months": 1}, "odd days"),
        (CLEAN + "2000-04,4" + "," * 60_000, {}, "too many"),
        ("date,flow\n2000-01,1\n2000-03,3\n2000-03,3\n2000-04,4", {}, "no value for 2000-02"),
        (rows(range(1, 500), heading="n,flow"), {}, "no dates"),
        (
            rows(months("2000-01", 12, "%d/%m/%Y")),
            {"step": "day", "unit": "hm3", "months": 13},
            "date_format: '%d/%m/%Y'",
        ),
        (rows(months("1905-01", 1400, "%b-%y")), {"start": "2010-01"}, "date_format: '%b-%y from 1905'"),
        (rows(["13/01/2000", "02/13/2000", "13/03/2000"]), {}, "more than one order .*line 3"),
        (rows(f"{day:%b-%d}" for day in pd.date_range("2001-01-01", periods=365)), {"start": "2001-01"}, "date_format"),
        (
            rows(
                f"{day:%Y-%d-%m}" if day.day < 13 else f"{day:%d/%m/%Y}"
                for day in pd.date_range("2000-01", periods=366)
            ),
            {"unit": "hm3"},
            "swapped",
        ),
        ("date,flow\n2000-01,1\n2000-02,2,500\n2000-03,3", {}, "3 cells in line 3"),
        ("date,flow,flag\n2000-01,1,5,A\n2000-02,2,5,A\n2000-03,3,5,A", {}, "4 cells in line 2"),
        ("date,flow,\n2000-01,1,5,\n2000-02,2,5,\n2000-03,3,5,", {"column": "flow"}, "4 cells in line 2"),
        ("date a b\n2000-01 1 7\n2000-02 2000\n2000-03 3 9", {"column": "a"}, "2 cells in line 3"),
        ("date;flow\n2000-01;1.234\n2000-02;987\n2000-03;3.000", {}, "'1.234' could have decimals or thousands"),
        ("date\tflow\n2000-01\t1,234\n2000-02\t2,000\n2000-03\t3,000", {}, "decimal: comma"),
        ("date;flow\n2000-01;1.5\n2000-02;2,5\n2000-03;3.5", {}, "no clear number for 2000-02"),
        ("date,a,b\n2000-01,1,2", {}, "several columns; add 'column:' and choose from a, b"),
        ("date,a,a\n2000-01,1,2", {"column": "a"}, "2 columns headed 'a'"),
        ("date,Q (cfs),x\n2000-01,1,2", {"column": "Q (m3/s)"}, "no column"),
        ("date,a,b\n2000-01,1,7\ndate,b,a\n2000-02,8,2\n2000-03,9,3", {"column": "a"}, "second table"),
        (
            "date,a,date,b\n2000-01,1,2001-01,7\n2000-02,2,2001-02,8\n2000-03,3,2001-03,9",
            {"column": "b"},
            "second column",
        ),
        ("site,2000-01,2000-02,2000-03\na,1,2,3", {}, "along a row"),
        ("water year,month,flow\n" + "".join(f"2000,{m},{m}\n" for m in range(1, 13)), {}, "water years"),
        (f"WY,{WATER_MONTHS},Total\n2000,{WATER_ROW},78", {"column": "total"}, "remove 'column'"),
        (f"2000,{WATER_ROW},5\n2001,{WATER_ROW},5\n2002,{WATER_ROW},5", {}, "a row a year|no months"),
        (workbook(a=[["2000-01", 1]], b=[["2000-01", 2]]), {}, "add 'sheet:' and choose from a, b"),
        (workbook(a=[["2000-01", 1]])[:900], {}, "damaged"),
        (b"\xd0\xcf\x11\xe0", {}, "password-protected or damaged"),
        (b"CDF\x01\x00", {}, "NetCDF"),
        (bytes(range(256)), {}, "not a text file"),
        ("", {}, "holds no table"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_a_faulty_or_unclear_table_is_refused(table, content, settings, message):
    with pytest.raises(scenarios.ScenarioError, match=message):
        table(content, **settings)


@pytest.mark.parametrize(
    ("heading", "unit", "warned"),
    [
        ("Flow (cfs)", "m3/s", True),
        ("FNF_AF", "TAF/month", True),
        ("flow_m3_s", "hm3", True),
        ("Q [m³ s-1]", "l/s", True),
        ("Level (m)", "hm3", True),
        ("flow\n,Ml/d", "Ml", True),
        ("Flow (1000 AF)", "AF/month", True),
        ("Flow (10^6 m3)", "hm3", False),
        ("flow_ft3s", "cfs", False),
        ("FNF_AF", "AF/month", False),
        ("Flow (MCM)", "Gl", False),
        ("flow_m3_s", "cumecs", False),
        ("flow_in", "hm3", False),
        ("dam3", "hm3", False),
        ("flow (dam3)", "hm3", True),
        ("flow_dam3/month", "hm3", True),
        ("Site A (upper)", "hm3", False),
    ],
)
def test_a_heading_in_another_unit_is_warned(table, heading, unit, warned):
    warnings = table(CLEAN.replace("flow", heading), unit=unit).warnings
    assert ["check 'unit'" in warning for warning in warnings] == [True] * warned


@pytest.mark.parametrize(
    ("content", "values", "warning"),
    [
        ("Monthly flow in acre-feet\n" + CLEAN, [1, 2, 3], "headed 'acre-feet'"),
        (rows(months("2000-01", 3, "%Y-%m"), ['"1,234"', 987, 3]), [1234, 987, 3], "'1,234' is read as 1234"),
        ("2000-01;1,234\n2000-02;2,000\n2000-03;3,000", [1.234, 2, 3], "'1,234' is read as 1.234"),
        (rows(months("2000-01", 9, "%Y-%m"), [1, -99, *range(7)]), [1, -99, 0], "line 3 holds '-99'"),
        (f"Year,{WATER_MONTHS}\n2000,{WATER_ROW}", [1, 2, 3], "water year that ends in it"),
    ],
)
def test_what_only_custom_settles_is_warned(table, content, values, warning):
    found = table(content)
    np.testing.assert_allclose(found.values, values)
    assert [warning in text for text in found.warnings] == [True]


def test_the_century_comes_from_the_whole_column_and_the_horizon(table):
    long = rows(months("1905-01", 1400, "%b-%y"))
    assert table(long, "1905-01", months=1400).values[-1] == 1400
    assert table(long, "2000-01").values[0] == 12 * 95 + 1
    assert table(long, "2010-01", date_format="%b-%y from 1905").values[0] == 12 * 105 + 1
    assert table(rows(months("1967-10", 24, "%b-%y")), "2367-11").values[0] == 2
    assert (
        table("year,month,q\n" + "".join(f"{1 + m // 12},{1 + m % 12},{m}\n" for m in range(1300)), "0101-01").values[0]
        == 1200
    )


@pytest.mark.parametrize(("fill", "value"), [("interpolate", 14), ("monthly_mean", (2 + 26) / 2), (0, 0), ("7 hm3", 7)])
def test_fill_repairs_gaps_and_is_recorded(table, fill, value):
    found = table(rows(months("1999-01", 36, "%Y-%m")).replace(",14\n", ",-999\n"), fill=fill, unit="hm3")
    np.testing.assert_allclose(found.values, [13, value, 15])
    assert found.reading.repair.startswith("filled 1 missing value ")
    assert found.reading.repair.endswith(": 2000-02")
    assert (found.reading.period, found.reading.unit) == ("1999-01 to 2001-12, monthly", "hm3/month")
    assert found.reading.mean == pytest.approx((28 + value) / 3)


def test_the_methods_of_fill_differ_and_work_on_days(table):
    days = pd.date_range("2000-01-01", "2000-01-31").date
    content = rows(days, [10, "", "Ice", 40, *[1] * 27])
    assert table(content, months=1, unit="hm3", fill="interpolate").values == pytest.approx([127])
    assert table(content, months=1, unit="hm3", fill="monthly_mean").values == pytest.approx([77 * 31 / 29])
    assert "makes up the rest" in table(CLEAN, months=4, fill=0).warnings[0]


@pytest.mark.parametrize(
    ("every", "unit", "a_day"), [("h", "m3/s", 0.1728), ("15min", "Ml", 0.192), ("7D", "hm3", 2 / 7)]
)
def test_other_periods_are_totalled_or_averaged(table, every, unit, a_day):
    times = pd.date_range("1999-12-29", "2000-04-02", freq=every)
    content = rows((f"{time:%d/%m/%Y,%H:%M}" for time in times), [2] * times.size, "date,time,flow")
    np.testing.assert_allclose(table(content, unit=unit).values, a_day * np.array([31, 29, 31]))
    with pytest.raises(scenarios.ScenarioError, match="in the step 2000-02"):
        table(content.replace("09/02/2000,00:00,2\n", ""), unit=unit)


@pytest.mark.parametrize(
    ("heading", "step", "first", "warnings"),
    [
        ("date", "week", 1, 0),
        ("date", "day", 1 / 7, 1),
        ("week_start", "day", 1 / 7, 0),
        ("Week ending", "week", 13 / 7, 0),
    ],
)
def test_a_week_is_dated_by_its_first_day_unless_headed_otherwise(table, heading, step, first, warnings):
    content = rows(pd.date_range("2000-01-01", periods=20, freq="7D").date, heading=f"{heading},flow")
    found = table(content, step=step, unit="hm3")
    assert (found.values[0], len(found.warnings)) == (pytest.approx(first), warnings)


def test_start_year_wraps_round_the_whole_years_of_the_record(table):
    content = rows(months("1990-08", 42, "%Y-%m"))
    found = table(content, "2030-10", months=30, start_year=1992)
    np.testing.assert_array_equal(found.values, [*range(27, 39), *range(3, 21)])
    assert (found.reading.start_years(), found.reading.data_columns()) == ((1990, 1991, 1992), ("flow",))
    with pytest.raises(scenarios.ScenarioError, match="from 1990 to 1992"):
        table(content, "2030-10", start_year=1993)
    days = pd.date_range("2003-01-01", "2004-12-31")
    daily = rows(days.date, days.day)
    assert table(daily, "2000-01", start_year=2003, unit="hm3").values[1] == pytest.approx(406 + 28)
    assert table(daily, "2001-01", start_year=2004, unit="hm3").values[1] == pytest.approx(406)


def stations():
    flows = (("station", "time"), [[7.0, 8, 9], [1, 2, 3]], {"units": "hm3"})
    return xr.Dataset({"flow": flows}, {"time": MONTHS, "station": ["north", "south"]})


@pytest.mark.parametrize(
    "series",
    [
        pd.Series([1, 2, 3], MONTHS),
        pd.Series([3, 2, 1], pd.period_range("2000-01", periods=3, freq="M")[::-1], dtype="Int64"),
        pd.Series([1, 2, 3], ["2000-01", "2000-02", "2000-03"]),
        {"values": pd.Series([1, 2, 3], MONTHS.tz_localize("Australia/Sydney")), "unit": "Gl"},
        {"file": pd.DataFrame({"a": [7, 8, 9], "b": [1, 2, 3]}, MONTHS), "column": "B"},
        pd.DataFrame({"year": 2000, "month": [1, 2, 3], "flow": [1.0, 2, 3]}),
        pd.DataFrame({"date": MONTHS, "flow": [1.0, 2, 3]}),
        stations().flow.sel(station="south"),
        {"file": stations(), "column": "south"},
        xr.DataArray([1, 2, 3], {"time": xr.date_range("2000-01", periods=3, freq="ME", calendar="360_day")}),
    ],
    ids=lambda _: "",
)
def test_pandas_and_xarray_objects(series):
    found = read(series)
    np.testing.assert_allclose(found.values, [1, 2, 3])
    assert found.warnings == []


def test_objects_are_checked_and_hashed():
    with pytest.raises(scenarios.ScenarioError, match="no value for 2000-02"):
        read(pd.Series([1, None, 3], MONTHS))
    with pytest.raises(scenarios.ScenarioError, match="index of dates"):
        read(pd.Series([1, 2, 3]))

    def inputs(series):
        lake = {"capacity": 9, "initial": 0, "inflow": series}
        return scenarios.load({"horizon": {"start": "2000-02", "months": 1}, "reservoirs": {"lake": lake}}).inputs

    one = pd.Series([1, 2, 3], MONTHS)
    assert inputs(one) == inputs(one.copy())
    assert len({inputs(series) for series in (one, one + 1, one.shift(freq="MS"), one.to_xarray())}) == 4


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf(tmp_path, form):
    path = tmp_path / "q.nc"
    edges = xr.date_range("2400-01", periods=4, freq="MS", calendar="noleap")
    dataset = stations().assign_coords(time=edges[1:])  # dated by the end of each month, as some models do
    dataset["edges"] = (("time", "side"), np.stack([edges[:-1], edges[1:]], axis=1))
    dataset.time.attrs["bounds"], dataset.time.encoding["units"] = "edges", "days since 2400-01-01"
    dataset.to_netcdf(path, format=form)
    found = read({"file": path, "column": "south", "unit": "m3"}, "2400-01")
    np.testing.assert_allclose(found.values, [1e-6, 2e-6, 3e-6])
    assert "headed 'hm3'" in found.warnings[0]
    with pytest.raises(scenarios.ScenarioError, match="2 columns headed 'flow'"):
        read({"file": path, "column": "flow"}, "2400-01")


def test_a_small_netcdf_file_is_read_unless_it_is_cut_short(tmp_path):
    path = tmp_path / "q.nc"
    stations().sel(station="south", drop=True)[["time", "flow"]].to_netcdf(path, format="NETCDF3_CLASSIC")
    np.testing.assert_allclose(read({"file": path}).values, [1, 2, 3])
    path.write_bytes(path.read_bytes()[:-8])
    with pytest.raises(scenarios.ScenarioError, match="cut short"):
        read({"file": path})


@pytest.mark.parametrize("failure", ["while True: pass", "import os; os._exit(139)"])
def test_a_netcdf_file_that_hangs_or_crashes_its_library_is_refused(table, monkeypatch, failure):
    monkeypatch.setattr("scenarios._tables.netcdf._TRIAL", failure)
    monkeypatch.setattr("scenarios._tables.netcdf.PATIENCE", 0.5)
    with pytest.raises(scenarios.ScenarioError, match="damaged NetCDF"):
        table(b"\x89HDF")


def test_a_unit_on_only_some_entries_of_a_list_is_warned():
    lake = {"capacity": 100, "initial": 50, "inflow": [1, 2, "3 m3/s"]}
    with pytest.warns(scenarios.ScenarioWarning, match="has no unit, unlike others"):
        scenarios.load({"horizon": {"start": "2000-01", "months": 3}, "reservoirs": {"lake": lake}})


def test_a_copy_reads_another_sheet_column_and_horizon_without_the_file(tmp_path):
    path = tmp_path / "q.xlsx"
    path.write_bytes(workbook(a=[["2000-01", 1]], b=[["date", "x", "y"], ["2000-01", 2, 3], ["2000-02", 4, 5]]))
    lake = {"capacity": 9, "initial": 0, "inflow": {"file": path, "sheet": "a"}}
    sent = pickle.dumps(scenarios.load({"horizon": {"start": "2000-01", "months": 1}, "reservoirs": {"lake": lake}}))
    path.unlink()
    changes = {"horizon.months": 2, "reservoirs.lake.inflow": {"file": path, "sheet": "b", "column": "y"}}
    np.testing.assert_array_equal(pickle.loads(sent).modified(set=changes).reservoirs[0].inflow, [3, 5])


def test_files_past_the_limit_are_refused_unread(tmp_path, table, monkeypatch):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.infolist()[0].file_size = 1_100_000_000
    with pytest.raises(scenarios.ScenarioError, match="when unpacked, and a data file is limited to 1 GB"):
        table(packed.getvalue())
    os.truncate(tmp_path / "q.csv", 1_100_000_000)
    monkeypatch.setattr("pathlib.Path.read_bytes", lambda _: pytest.fail("the file was read"))
    with pytest.raises(scenarios.ScenarioError, match="limited to 1 GB"):
        read({"file": tmp_path / "q.csv"})
    (tmp_path / "q.csv").unlink()
    with pytest.raises(scenarios.ScenarioError, match="is a folder"):
        read({"file": tmp_path})

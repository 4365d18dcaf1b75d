"""Layouts other than a dated row for each value, at their edges. `test_random_tables` covers their usual forms."""

import calendar
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scenarios
from scenarios._tables.date_cells import ANY, written_date
from tests.scenarios.tables.samples import old_workbook, read
from tests.scenarios.tables.test_misreads import NAMES, YEAR, short
from tests.scenarios.tables.test_tables import WATER_MONTHS, WATER_ROW, rows, stations

TWELVE = ",".join(map(str, range(1, 13)))
#: Each day has the number of its month.
TOTALS = [31, 58, 93]


def across(heading="year,month,", form="{}", lead="2000,{}", pad="", delimiter=","):
    lines = [heading + ",".join(map(form.format, range(1, 32)))] * bool(heading)
    for month in range(1, 13):
        days = calendar.monthrange(2000, month)[1]
        lines.append(",".join([lead.format(month), *[f"{month}.0"] * days, *[pad] * (31 - days) * (pad is not None)]))
    return "\n".join(lines).replace(",", delimiter) + "\n"


def page(title="2000", corner="Day,", names=NAMES, pad="", delimiter=",", year=2000):
    order = list(map(int, (WATER_ROW if names == WATER_MONTHS else TWELVE).split(",")))
    lines = [corner + names]
    for day in range(1, 32):
        cells = (f"{month}.0" if day <= calendar.monthrange(year, month)[1] else pad for month in order)
        lines.append(",".join([str(day), *cells]))
    return f"{title}\n" + "\n".join(lines).replace(",", delimiter) + "\n"


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        (across(pad=None), {}),
        (across(pad=None, delimiter=" "), {}),
        (across("", pad=None), {}),
        (across(pad="0"), {}),
        (across(pad="-99"), {}),
        (across(form="FLOW{}"), {"column": "flow"}),
        (across("年,月,", "{}日"), {}),
        (across("date,", lead="2000-{:02}"), {}),
        (across("WY,month,", lead="2000,{}").replace("WY", "year"), {}),
        (
            across("ID,PARAM,YEAR,MONTH,FULL,MEAN,", "FLOW{}", "a,1,2000,{},1,7.5")
            + across("", lead="a,2,2000,{},1,9"),
            {"where": {"PARAM": 1}},
        ),
        (across(form="Q{} (hm3)"), {}),
        (across("", pad="-99.9"), {}),
        (across("Month,", lead="{}"), {"first": "2000-01"}),
        ("平成12年\n" + across("月,", "{}日", lead="{}月"), {}),
        (page(), {}),
        (page("Flows 2000\nCatchment 1850 km2\nStation opened 1962"), {}),
        (page("01/01/2000 - 31/12/2000"), {}),
        (page(corner="Date,", pad="0"), {}),
        (page(corner=",", names=TWELVE), {}),
        (page(names="Jan,Feb,Mar,Apr,Mei,Jun,Jul,Ags,Sep,Okt,Nop,Des"), {}),
        (page("", names=NAMES.replace(",", " 2000,") + " 2000"), {}),
        (page("Rule curve"), {"cycle": "daily"}),
        (page("Rule curve", names=WATER_MONTHS, year=2001), {"cycle": "daily"}),
        (
            "ID,YEAR,DD," + NAMES + "".join(f"\n{name},2000,{line}" for name in "ab" for line in page().split()[2:]),
            {"where": {"ID": "b"}},
        ),
        (page("Station 2044 at 1950 m, printed 2021-05-06\nDischarge, 2000"), {}),
        (page("Record from 1950 to 2020\nCalendar year 2000"), {}),
        (page("# 2000年"), {}),
        (page("", "2000,"), {}),
        (page(corner=""), {}),
        (page(corner="Date,"), {}),
        (page(corner="Day/Month,", names=TWELVE), {}),
        (page(pad="-99"), {}),
        (page(pad="0"), {}),
        (page("No year"), {"first": "2000-01"}),
        (page("WATER YEAR OCTOBER 1999 TO SEPTEMBER 2000", names=WATER_MONTHS, pad="---", delimiter="  "), {}),
        (page("Water year 2000", names=WATER_MONTHS), {}),
        (page("1999-00", names=WATER_MONTHS), {}),
        (page("1999", year=1999) + page("2000"), {}),
        (
            rows(
                (f"2000,{day:%j}" for day in pd.date_range("2000", "2001")[:-1]),
                pd.date_range("2000", "2001").month,
                "year,doy,q",
            ),
            {},
        ),
    ],
    ids=short,
)
def test_days_in_any_arrangement(table, content, settings):
    found = table(content, unit="hm3", **settings)
    np.testing.assert_allclose(found.values, TOTALS)
    assert found.warnings == []


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        (across("YEAR,MONTH,MEAN,", "FLOW{}", "2000,{0},{0}"), {"column": "mean"}),
        (
            rows(
                YEAR,
                [f"{at}," + ",".join(f"{at}.{n}" for n in range(30)) for at in range(1, 13)],
                "date," + ",".join(f"m{n}" for n in range(1, 32)),
            ),
            {"column": "m1"},
        ),
        ("'date','a','b, c'\n'2000-01',7,'1'\n'2000-02',8,'2'\n'2000-03',9,'3'", {"column": "b, c"}),
        ("'date','a','O''Brien'\n2000-01,7,1\n2000-02,8,2\n2000-03,9,3", {"column": "O'Brien"}),
        (f"1999 2000\n1999 {WATER_ROW}\n2000 {TWELVE}\n-99.9".replace(",", " "), {"first": "1999-01"}),
        (f"1999,2000,{WATER_ROW}\n2000,2001,{TWELVE}", {"first": "1999-10"}),
        ("".join(f"{2000:e} {month:e} {month:e}\n" for month in range(1, 13)), {}),
        (
            rows(
                (f"2000,{m},{s}" for m in range(1, 13) for s in (1, 2, 3)),
                np.arange(1, 13).repeat(3),
                "year,month,station,q",
            ),
            {"where": {"station": 2}},
        ),
        (
            rows([f"Chałupki,{month}" for month in YEAR], heading="site,date,q").encode("cp1250"),
            {"where": {"site": "Chałupki"}},
        ),
        (rows((f"{year},{m}" for year in (1, 2) for m in range(1, 13)), heading="year,month,q"), {"first": "2000-01"}),
        *(
            (rows(labels, WATER_ROW.split(","), "when,q"), {"cycle": "monthly"})
            for labels in ("ONDJFMAMJJAS", [f"M{month:0>2}" for month in WATER_ROW.split(",")], WATER_ROW.split(","))
        ),
        (
            f"node,kind,{WATER_MONTHS}\na,min,{TWELVE}\na,max,{WATER_ROW}",
            {"cycle": "monthly", "where": {"kind": "max"}},
        ),
        (f"a{',7' * 12}\nb,{TWELVE}", {"cycle": "monthly", "column": "b"}),
        ("'date','a','b'\n2000-01,7,1\n2000-02,8,2\n2000-03,9,3", {"column": "'b'"}),
        (
            "; by 1999,1,5\n$ListSeparator = ;\n$DecimalSymbol = ,\n$Columns = A; B\n"
            "2000;1;7;1,000\n2000;2;8;2,000\n2000;3;9;3,000",
            {"column": "B"},
        ),
        ("$Columns = Year, Month, A, B\n2000,1,7,1\n2000,2,8,2\n2000,3,9,3", {"column": "B"}),
        ("$DateFormat = d/m/y\n1/1/2000,1\n1/2/2000,2\n1/3/2000,3", {}),
        (f"Year,J,F,M,A,M,J,J,A,S,O,N,D\n2000,{TWELVE}", {}),
        ("年," + ",".join(f"{month}月" for month in range(1, 13)) + f"\n2000年,{TWELVE}", {}),
        ("year," + ",".join(f"Q_{name}" for name in NAMES.split(",")) + f"\n2000,{TWELVE}", {}),
        (f"site,year,{NAMES}\na,2000,{WATER_ROW}\nb,2000,{TWELVE}", {"where": {"site": "b"}}),
        (f"2000,{WATER_ROW}\n2001,{TWELVE}", {"first": "1999-10"}),
        (rows(YEAR) + "Floods:\ndate,peak,level\n2000-02-17,900,4.5", {}),
        (old_workbook(notes=[["About"]], flows=[[date(2000, m, 1), m] for m in (1, 2, 3)]), {}),
        (old_workbook(True, a=[["2000-01", 7]], b=[[datetime(2000, m, 1, 9), m] for m in (1, 2, 3)]), {"sheet": "b"}),
        ("9\n1\n2\n3", {"first": "1999-12"}),
        ("flow\n#N/A\n1\n#DIV/0!\n3\n", {"first": "1999-12", "fill": "interpolate"}),
        (rows(NAMES.split(","), heading="month,q").replace("Jul", "\nJul"), {"cycle": "monthly"}),
        (rows([1] * 12 + [2] * 12, heading="run,q"), {"first": "2000-01", "column": "q"}),
        ("flow\nNA\n1\n2\n3\n", {"first": "1999-12"}),
        ('flow\n""\n1\n2\n3\n', {"first": "1999-12"}),
        ("flow\n1\n\n3\n", {"first": "2000-01", "fill": "interpolate"}),
        ("# made up\nflow\nhm3\n-----\n1\n# a note\n2\n3\nEnd", {"first": "2000-01"}),
        ("1,0\n2,0\n3,0", {"first": "2000-01", "decimal": "comma"}),
        (",0\n0,1\n1,2\n2,3", {"first": "2000-01"}),
        ("0,1,2\n7,1,4\n9,2,4\n8,3,4", {"first": "2000-01", "column": 1}),
        ('"a","b"\n"1",7,1\n"2",9,2\n"3",8,3', {"first": "2000-01", "column": "b"}),
        ("09380000,09380001\n7,1\n9,2\n8,3", {"first": "2000-01", "column": "09380001"}),
        ("Station,410730\nmonth,flow\nJan,1\nFeb,2\nMar,3\nTotal,6", {"first": "2000-01"}),
        ("site,q\na,7\nb,1\na,7\nb,2\na,7\nb,3", {"first": "2000-01", "where": {"site": "b"}}),
        (TWELVE.replace(",", " "), {"first": "2000-01"}),
        (TWELVE.replace(",", "\n"), {"cycle": "monthly"}),
        (WATER_ROW, {"cycle": "monthly", "first": "1990-10"}),
        (f"{WATER_MONTHS}\n{WATER_ROW}", {"cycle": "monthly"}),
        (
            rows(WATER_MONTHS.split(","), WATER_ROW.split(","), "month,q") + "Total,78",
            {"cycle": "monthly", "first": "oct"},
        ),
        (rows([f"1-{name}" for name in WATER_MONTHS.split(",")], WATER_ROW.split(","), "when,q"), {"cycle": "monthly"}),
        (rows(pd.date_range("1950-10", periods=12, freq="MS").date, WATER_ROW.split(",")), {"cycle": "monthly"}),
        (
            rows([f"{site},{name}" for site in "ab" for name in NAMES.split(",")], range(-11, 13), "site,month,q"),
            {"cycle": "monthly", "where": {"site": "b"}},
        ),
    ],
    ids=short,
)
def test_a_shape_gives_its_clean_twin(table, content, settings):
    found = table(content, **settings)
    np.testing.assert_allclose(found.values, [1, 2, 3])
    assert found.warnings == []


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [
        (across(), {"column": 5}, "a column for each day, so remove 'column'"),
        (across().replace("2.0,,", "2.0,8,").replace("4.0,\n", "4.0,9\n"), {}, "'8' for a day that its month lacks"),
        (across().replace("2.0,,", "2.0,8,"), {}, "'8' for a day that its month lacks"),
        (across().replace("3.0,3.0", "3.0,", 1), {}, "no value for 2000-03-02, .*line 4 is blank"),
        (page("No year"), {}, "no one year .*'start: 1990-01'"),
        (page("1950 to 2020"), {}, "no one year"),
        (page("2001"), {"start": "2001-01"}, "'2.0' in line 31 for 2001-02-29"),
        (page(year=2001), {}, "no value for 2000-02-29"),
        (page(), {"first": "2000-10"}, "begins in January; correct 'start'"),
        (page("Discharge 1999", year=1999) + page("Stage 2000"), {}, "titled as flow .* as level"),
        (across("Month,", lead="{}"), {}, "no one year .*'start'"),
        (f"1999,2000,{WATER_ROW}\n2000,2001,{TWELVE}", {}, "water years .*'start: 1990-10'"),
        (rows(WATER_ROW.split(","), heading="month,q"), {"first": "2000-01"}, "'10' in line 2"),
        ("[1.5, " + "2.5, " * 12 + "3.5]", {"first": "2000-01"}, "no clear number for 2000-01"),
        (page() + page(), {}, "more than one row"),
        (page(delimiter=" ").replace("\n5 1.0", "\n5"), {}, "12 cells in line 7"),
        (f"year,{','.join('abcdefghijkl')}\n2000,{TWELVE}\n2001,{TWELVE}", {}, "years but no months"),
        (f"2000,{TWELVE}\n2001,{TWELVE}", {"first": "1990-10"}, "correct 'start'"),
        ("$Columns = A\n2000,1,7,1\n2000,2,8,2", {}, "names 1 columns in '.Columns', but has 2"),
        (rows(f"90年{month}月" for month in (1, 2, 3)), {}, "no dates"),
        ("<html><table><tr><td>2000-01</td><td>1</td></tr></table></html>", {}, "web page"),
        (old_workbook(a=[["2000-01", 1]])[:900], {}, "damaged"),
        (rows(NAMES.split(","), ["1,2,3"] * 12, "month,1999,2000,2001"), {}, "a column for each year"),
        ("date,flow\n", {}, "no rows below 'date, flow'"),
        (rows(NAMES.split(","), ["about 1", *range(11)], "m,q"), {"cycle": "monthly"}, "no clear number for January"),
        ("1\n2\n3", {}, "'start'.*'monthly: {file"),
        ("1\n2\n3", {"first": "oct"}, "needs a year"),
        ("1\n2\n3", {"first": "2000-01-15"}, "leave the day out"),
        ("1\n\n3\n4", {"first": "2000-01"}, "no value for 2000-02 .*line 2"),
        ("flow\n<0.1\n2\n3\n4", {"first": "2000-01"}, "no clear number for 2000-01"),
        ("flow\n1,5\n2,5\n3,5", {"first": "2000-01"}, "'decimal: comma'"),
        ("flow\n1\n2,500\n3", {"first": "2000-01"}, "2 cells in line 3"),
        ("flow\n1\nflow\n2\n3", {"first": "2000-01", "fill": 0}, "heading again in line 3"),
        (rows(WATER_MONTHS.split(","), heading="month,q"), {"first": "2000-01"}, "'Oct' in line 2"),
        (rows(range(2000, 2020), heading="year,q"), {"first": "2000-01"}, "20 rows in 20 years"),
        ("1\n2\n3", {"cycle": "monthly"}, "3 values .*needs twelve"),
        (TWELVE, {"cycle": "daily"}, "365 or 366"),
        (rows(NAMES.replace("Feb", "Jan").split(","), heading="m,q"), {"cycle": "monthly"}, "each month once"),
        (rows(WATER_MONTHS.split(","), heading="m,q"), {"cycle": "monthly", "first": "jan"}, "begin with October"),
        (rows(range(1, 366), heading="dowy,q"), {"cycle": "daily"}, "'start: oct'"),
        (rows(NAMES.split(","), [1, "", *range(10)], "m,q"), {"cycle": "monthly"}, "no value for February"),
        (TWELVE, {"cycle": "monthly", "start_year": 2000}, "unknown key"),
    ],
    ids=short,
)
def test_an_unclear_shape_is_refused(table, content, settings, message):
    with pytest.raises(scenarios.ScenarioError, match=message):
        table(content, unit="hm3", **settings)


@pytest.mark.parametrize(
    ("content", "settings", "values", "warning"),
    [
        (f"1999,{WATER_ROW}\n2000,{TWELVE}", {}, [1, 2, 3], "January to December"),
        (page("2000", names=WATER_MONTHS), {}, TOTALS, "'year_named_for: start'"),
        (
            "date;hh:mm; Q\n2000-01;--:--;   1.000\n2000-02;--:--;   2.000\n2000-03;--:--;   3.000",
            {},
            [1, 2, 3],
            "three",
        ),
        (rows((f"2000,{m},{d}" for m in (1, 2, 3) for d in (1, 2, 3)), heading=""), {}, [6, 15, 24], "thirds"),
        (rows(YEAR), {"year_named_for": "start"}, [1, 2, 3], "changes nothing"),
        ("flow\n\n1\n2\n3", {"first": "2000-01"}, [1, 2, 3], "blank above line 3"),
        ("0\n" + "1.5\n" * 9, {"first": "2000-01"}, [0, 1.5, 1.5], "begins with '0'"),
        ("October to September\n" + TWELVE.replace(",", "\n"), {"cycle": "monthly"}, [1, 2, 3], "'start: jan'"),
        (rows((f"2000,{at}" for at in range(1, 37)), heading="year,period,q"), {}, [6, 15, 24], "1 to 36"),
        ("1\n" * 366, {"first": "2000-01", "months": 12}, [1] * 12, "a day each"),
        (rows("abcdefghijkl", heading="m,q"), {"cycle": "monthly"}, [1, 2, 3], "'start: jan'"),
    ],
    ids=short,
)
def test_a_shape_that_only_custom_settles_is_warned(table, content, settings, values, warning):
    found = table(content, unit="hm3", **settings)
    np.testing.assert_allclose(found.values, values)
    assert [warning in text for text in found.warnings] == [True]


def test_days_across_may_be_sorted_as_text(table):
    days = sorted(range(1, 32), key=str)
    content = "year,month," + ",".join(f"D{day}" for day in days) + "\n2000,1," + ",".join(map(str, days))
    np.testing.assert_allclose(table(content, months=1, step="day", unit="hm3").values, range(1, 32))


def test_years_up_to_31_are_not_days(table):
    content = f"Year,{NAMES}\n" + "".join(f"{year},{','.join([str(year)] * 12)}\n" for year in range(1, 32))
    assert table(content, "2031-01").values[0] == 31


@pytest.mark.parametrize(
    ("cell", "stamp"),
    [
        ("2001年2月", (2001, 2, 1, 0)),
        ("２００１年２月３日", (2001, 2, 3, 0)),
        ("2001년 2월 3일", (2001, 2, 3, 0)),
        ("2001年2月3日(土) 9時30分", (2001, 2, 3, 34200)),
        ("2001年02月03日 09:30:15", (2001, 2, 3, 34215)),
        ("平成13年2月3日", (2001, 2, 3, 0)),
        ("H13.2.3", (2001, 2, 3, 0)),
        ("2001/02/03(土)", (2001, 2, 3, 0)),
        ("2001年 2月  3日 星期六", (2001, 2, 3, 0)),
        ("2001-02-03 오후 1:00:00", (2001, 2, 3, 46800)),
        ("令和元年5月1日", (2019, 5, 1, 0)),
        ("民國90年2月下旬", (2001, 2, 21, 0)),
    ],
)
def test_east_asian_dates(cell, stamp):
    assert written_date(cell)[ANY][:4] == stamp


@pytest.mark.parametrize(
    ("heading", "days", "lengths"),
    [
        ("date", ["02-01", "02-11", "02-21", "03-01"], [10, 10, 9]),
        ("date", ["02-10", "02-20", "02-29", "03-10"], [10, 10, 9]),
        ("period end", ["02-11", "02-21", "03-01", "03-11"], [10, 10, 9]),
        ("date", ["02-01", "02-16", "03-01", "03-16"], [15, 14]),
    ],
)
def test_a_part_of_a_month_covers_its_own_days(table, heading, days, lengths):
    content, values = rows((f"2000-{day}" for day in days), heading=f"{heading},q"), np.arange(1, len(lengths) + 1)
    np.testing.assert_allclose(table(content, "2000-02", 1, "day", unit="hm3/d").values, values.repeat(lengths))
    np.testing.assert_allclose(
        table(content, "2000-02", 1, "day", unit="hm3").values, (values / lengths).repeat(lengths)
    )
    with pytest.raises(scenarios.ScenarioError, match=r"no value for 2000-02-1[16]"):
        table(content.replace(",2\n", ",\n"), "2000-02", 1, unit="hm3")


def modelled(name, freq="D"):
    times = xr.date_range("2039-01-01", "2045-01-01", freq=freq, calendar=name, inclusive="left")
    return xr.DataArray(np.random.default_rng(1).uniform(1, 9, times.size), {"time": times}, name="q")


@pytest.mark.parametrize("freq", ["D", "6h"])
@pytest.mark.parametrize("name", ["360_day", "noleap", "365_day", "all_leap"])
def test_a_model_calendar_keeps_each_month_s_mean_rate_or_total(name, freq):
    flows = modelled(name, freq)
    by_month = flows.sel(time=slice("2040", "2041")).resample(time="MS")
    days = pd.date_range("2040-01", periods=24, freq="MS").days_in_month
    for unit, wanted in (("hm3/d", by_month.mean() * days.to_numpy()), ("hm3", by_month.sum())):
        series = {"file": flows, "unit": unit}
        np.testing.assert_allclose(read(series, "2040-01", months=24).values, wanted)
        daily = read(series, "2040-01", "day", months=24).values
        np.testing.assert_allclose(np.add.reduceat(daily, np.cumsum([0, *days[:-1]])), wanted)
        np.testing.assert_allclose(read(series | {"start_year": 2040}, "2080-01", months=24).values, wanted)


def test_days_of_the_year_that_end_at_360_are_a_model_s(table):
    days = [(year, day) for year in (2000, 2001) for day in range(360)]
    content = rows((f"{year},{day + 1}" for year, day in days), [1 + day // 30 for _, day in days], "year,doy,q")
    np.testing.assert_allclose(table(content, months=24, unit="hm3").values, np.tile(30 * np.arange(1, 13), 2))


def test_a_blank_in_a_page_of_aligned_columns_is_a_gap(table):
    lines = ("".join(f"{cell:>6}" for cell in line.split(",")) for line in page().splitlines())
    content = "\n".join(lines).replace("     5   1.0", "     5      ")
    np.testing.assert_allclose(table(content, unit="hm3", fill=0).values, [30, 58, 93])


@pytest.mark.parametrize("form", ["%d.%m", "%m%d", "%j", "%d,%m"])
def test_a_daily_cycle_follows_labels_without_a_heading(table, form):
    days = pd.date_range("2000-10", "2001-09-30").map(lambda day: day.replace(year=2001))
    content = "".join(f"{day.strftime(form)},{day.month}.5\n" for day in days)
    found = table(content, "2001-01", cycle="daily", column=2 + form.count(","), unit="hm3")
    np.testing.assert_allclose(found.values, [46.5, 70, 108.5])


def test_a_model_s_day_is_named_in_its_own_calendar():
    flows = modelled("360_day")
    flows[419] = np.nan
    with pytest.raises(scenarios.ScenarioError, match="no value for 2040-02-30"):
        read({"file": flows, "unit": "hm3"}, "2040-01")


def test_a_text_without_leap_days_is_a_model_s_unless_they_are_filled(table):
    flows = modelled("noleap")
    content = rows((time.strftime("%Y-%m-%d") for time in flows.time.values), flows.values)
    february = flows.sel(time="2040-02")
    found = table(content, "2040-02", 1, unit="hm3/d")
    assert (found.values[0], "365 days" in found.warnings[0]) == (pytest.approx(29 * february.mean().item()), True)
    assert table(content, "2040-02", 1, unit="hm3/d", fill=0).values[0] == pytest.approx(february.sum().item())
    with pytest.raises(scenarios.ScenarioError, match="no value for 2040-02-29"):
        table(content.partition("2043-")[0], "2040-02", 1, unit="hm3/d")


def test_netcdf_is_read_from_any_path_and_at_one_place(tmp_path):
    grid = stations().expand_dims(lat=np.array([47.1, 47.3], "f4")) * xr.DataArray([5, 1], dims="lat")
    grid.to_netcdf(tmp_path / "q.nc")
    path = (tmp_path / "q.nc").rename(tmp_path / "Débit 流量.nc")
    with pytest.raises(scenarios.ScenarioError, match="'where'"):
        read({"file": path})
    np.testing.assert_allclose(read({"file": path, "where": {"lat": 47.3, "station": "south"}}).values, [1, 2, 3])


@pytest.mark.parametrize(
    "series",
    [
        {"file": pd.Series([None, 1.0, 2, 3]), "start": "1999-12"},
        {"file": pd.DataFrame([[7, 1], [9, 2], [8, 3]]), "start": "2000-01", "column": 1},
        {"file": xr.DataArray([1.0, 2, 3]), "start": "2000-01"},
        {"monthly": {"file": pd.Series(map(int, WATER_ROW.split(",")), WATER_MONTHS.split(","))}},
        {"monthly": {"file": pd.Series(map(int, WATER_ROW.split(",")))}, "start": "oct", "unit": "hm3"},
        {"file": stations().to_dataframe().reset_index(), "where": {"station": "south"}},
        {"file": stations().to_dataframe().reset_index("station"), "where": {"station": "south"}},
    ],
    ids=lambda _: "",
)
def test_objects_take_the_same_keys(series):
    np.testing.assert_allclose(read(series).values, [1, 2, 3])


@pytest.mark.parametrize(("step", "count"), [("day", 31), ("week", 5)])
def test_an_undated_column_has_a_value_a_step(table, step, count):
    content = "\n".join(map(str, range(1, 99)))
    found = table(content, months=1, step=step, first="1999-12-25", unit="hm3")
    first = 8 if step == "day" else 2
    np.testing.assert_allclose(found.values[:-1], np.arange(first, first + count - 1))
    assert found.warnings == []


@pytest.mark.parametrize(("count", "leap", "common"), [(365, [59, 59, 60], [59, 60]), (366, [59, 60, 61], [59, 61])])
def test_a_daily_cycle_meets_29_february(table, count, leap, common):
    found = table("\n".join(map(str, range(1, count + 1))), months=24, step="day", cycle="daily", unit="hm3").values
    assert (found[58:61].tolist(), found[424:426].tolist(), found[365]) == (leap, common, count)

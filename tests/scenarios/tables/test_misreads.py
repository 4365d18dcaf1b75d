"""Tables that could be read wrongly in silence give the right numbers, or a message with the key that settles them."""

import numpy as np
import pandas as pd
import pytest

import scenarios
from tests.scenarios.tables.samples import read
from tests.scenarios.tables.test_tables import CLEAN, WATER_MONTHS, WATER_ROW, months, rows

YEAR = months("2000-01", 12, "%Y-%m")
NEXT_ROW = ",".join(["50"] * 12)
NAMES = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


def short(value):
    return value[:40] if isinstance(value, str) else ""


def labelled(heading, first, second):
    return rows(YEAR, [f"{first if at < 8 else second},{at + 1}" for at in range(12)], f"date,{heading},value")


def dated_twice(heading, first, second, form="%Y-%m-%d"):
    ones, others = (pd.date_range(start, periods=12, freq=freq) for start, freq in (first, second))
    return rows([f"{one:{form}},{other:{form}}" for one, other in zip(ones, others, strict=True)], heading=heading)


NOW, NEXT, LATER, ENDS = ("2000-01", "MS"), ("2000-02", "MS"), ("2000-03", "MS"), ("2000-01", "ME")


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [
        *(
            (rows(YEAR, [1, code, 3, code, 5]), {"fill": 0}, rf"line 3 .*'missing: \[{code}\]'")
            for code in (-100, -1, -7.5)
        ),
        (rows(YEAR, [1, -99, 3, -88, -99]), {}, r"'missing: \[-99, -88\]'"),
        (rows(YEAR, [1, -99, 3, -88, -88, -99]), {"missing": -88}, r"'missing: \[-99\]'"),
        (rows(YEAR, [1, -100, -0.02, -100]), {}, r"'missing: \[-100\]'"),
        (rows(YEAR, [1, -777, -998, -777]), {}, r"'missing: \[-777\]'"),
        (rows(YEAR, [3, "", ""] * 4), {"fill": "interpolate"}, "values 3 months apart from 2000-01"),
        (
            rows(YEAR[2:], [f"7,{month},8" for month in YEAR], "issued,q,observed,n"),
            {"column": "q"},
            "date_column",
        ),
        (
            rows(
                (f"{sent},{seen},S{at}" for sent, seen in zip(YEAR[2:], YEAR, strict=False) for at in range(200)),
                heading="a,b,site,q",
            ),
            {"where": {"site": "S1"}},
            "date_column",
        ),
        (
            "Discharge\n" + rows(YEAR[:6]) + "Water level\n" + rows(YEAR[6:]),
            {},
            "titled as flow above line 3 and as level above line 11",
        ),
        (rows(YEAR, [-100] * 12), {}, "'missing: "),
        (rows(YEAR, [1, -100, 3, -100]), {"missing": -100}, "no value for 2000-02 .*'-100'.*fill"),
        *(
            (rows(months("2000-01", 40, form)[::apart]), {"fill": fill, "months": 1}, f"{apart} months apart")
            for apart, fill, form in (
                (3, 0, "%Y-%m"),
                (3, None, "%d/%m/%Y"),
                (2, 0, "%b %Y"),
                (6, "interpolate", "%Y-%m"),
            )
        ),
        (rows(["2000-01", "2001-01"]), {"fill": "interpolate"}, "12 months apart"),
        (rows([*YEAR[::3], *months("2001-01", 24, "%Y-%m")]), {"fill": "interpolate"}, "3 months apart from 2000-01"),
        (rows(pd.date_range("2000-01", periods=40, freq="5D").date), {"fill": "interpolate", "unit": "hm3"}, "5 days"),
        (rows(f"{year},{quarter}" for year in (2000, 2001) for quarter in (1, 2, 3, 4))[10:], {"fill": 0}, "no months"),
        (rows(f"2000-Q{quarter}" for quarter in (1, 2, 3, 4)), {}, "a row for three months"),
        (dated_twice("retrieved,observed,q", LATER, NOW), {}, "'date_column: retrieved' or 'date_column: observed'"),
        (dated_twice("issued,valid,q", NOW, NEXT), {}, "date_column"),
        (dated_twice("date_updated,date,q", NEXT, NOW, "%Y%m%d"), {}, "date_column"),
        (dated_twice("", LATER, NOW, "%d/%m/%Y"), {}, "'date_column: 1' or 'date_column: 2'"),
        (rows(YEAR[2:], [f"7,{month}" for month in YEAR], "sent,q,observed"), {"column": "q"}, "date_column"),
        (rows(YEAR[2:], [f"2000,{month},7" for month in range(1, 13)], "issued,year,month,q"), {}, "date_column: year"),
        (CLEAN, {"date_column": "dat"}, "no column 'dat' for 'date_column'; did you mean 'date'"),
        (CLEAN, {"date_column": "flow"}, "no dates that can be read in column 'flow'"),
        *(
            (labelled(*labels), {"column": "value"}, rf"several series.*'where: {{{labels[0]}: {labels[1]}}}'")
            for labels in (
                ("parameter", "flow", "stage"),
                ("PARAM", 1, 2),
                ("site_no", "02177000", "02178400"),
                ("STATION_ID", "05AB001", "05AB002"),
                ("Units", "CFS", "FEET"),
                ("Größe", "Abfluss", "Wasserstand"),
                ("x", "m3/s", "m"),
                ("type", "Q", "H"),
                ("kind", "inflow", "storage"),
                ("Stationsnummer", 2135, 2030),
                ("MonitoringLocationIdentifier", "a", "b"),
                ("nom_station", "a", "b"),
                ("観測所", "甲", "乙"),
            )
        ),
        (labelled("station", "A", "B"), {"where": {"station": "C"}}, "no row with 'C' .*choose from A, B"),
        (labelled("station", "A", "B"), {"where": {"staton": "A"}}, "did you mean 'station'"),
        (labelled("station", "A", "B"), {"where": {"station": "A", "value": 12}}, "no row with all of"),
        (labelled("station", "A", "B"), {"where": {"station": "B"}}, "station 'B', column 'value' does not cover"),
        (rows(YEAR * 2, ["wet,1"] * 12 + ["dry,2"] * 12, "date,run,q"), {}, "more than one row .*'where: {run: wet}'"),
        (f"from,to,{NAMES}\n2000,2001,{NEXT_ROW}", {}, "water years"),
        (CLEAN, {"first": "2000-01"}, "dates of its own, so remove 'start'"),
    ],
    ids=short,
)
def test_a_table_that_could_mislead_is_refused(table, content, settings, message):
    with pytest.raises(scenarios.ScenarioError, match=message):
        table(content, **settings)


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        (rows(YEAR, [1, -100, 3, -100]), {"missing": -100, "fill": "interpolate"}),
        (rows(YEAR, [1, 9999, 3, 0]), {"missing": [0, "9999.0"], "fill": 2}),
        (rows(YEAR, [1, "<0.1", 3]), {"missing": "<0.1", "fill": 2}),
        (rows(YEAR, [1, 2, 3, -100, -100]), {}),
        (rows([*months("1998-01", 12, "%Y-%m")[::3], *months("1999-01", 24, "%Y-%m")], range(-15, 99)), {}),
        (dated_twice("a,b,q", LATER, NOW), {"date_column": "B"}),
        (dated_twice("date,peak,q", NOW, ("2000-01-09", "30D")), {"months": 3, "date_column": 1}),
        ("sent,seen,q\n2000-02-01,1999-12-01,NA\n" + dated_twice("", LATER, NOW), {"date_column": "seen"}),
        (dated_twice("first,last,q", NOW, ENDS), {}),
        (dated_twice("to,from,q", NEXT, NOW), {}),
        (dated_twice("", NOW, NEXT), {}),
        (dated_twice("date,last_modified,q", NOW, LATER), {}),
        (rows(YEAR, [f"2000,{(at + 3) % 12 + 1},{at + 1}" for at in range(9)], "date,WY,month,q"), {}),
        (
            "date,a,date,b\n2001-01,7,2000-01,1\n2001-02,8,2000-02,2\n2001-03,9,2000-03,3",
            {"column": "b", "date_column": 3},
        ),
        (labelled("station", "A", "B"), {"where": {"station": ["a", "b"]}}),
        (labelled("site", "02177000", "02178400"), {"where": {"site": 2177000}}),
        (labelled("unit", "hm3", "Mm3"), {}),
        (labelled("station", "Dover", ""), {}),
        (labelled("quality", "good", "poor"), {}),
        (labelled("code_statut", 16, 12), {"column": "value"}),
        (labelled("Number of stations", 2, 3), {"column": "value"}),
        (rows(YEAR, [f"{at + 1},{('storage', 'release')[at % 2]}" for at in range(12)], "date,q,operation"), {}),
        ("Discharge\n" + rows(YEAR[:6]) + "Peak stage 3.4 m\n" + rows(YEAR[6:]), {}),
        *(
            (f"Year,{WATER_MONTHS}\n{years},{WATER_ROW}", {})
            for years in ("1999_2000", "1999 to 2000", "99/00", "WY1999-00", "1999/2000*")
        ),
        (f"Year,Period,{WATER_MONTHS}\n1999,1999-00,{WATER_ROW}\n2000,2000-01,{NEXT_ROW}", {}),
        (f"start,end,{WATER_ROW}\n1999,2000,{WATER_ROW}\n2000,2001,{NEXT_ROW}", {}),
        (labelled("Gauge type", "staff", "radar"), {}),
        (labelled("Station (hm3)", 1, 2), {"column": "value"}),
        (
            rows(
                (f"{day:%m/%d/%y},{day:%Y-%m-%d}" for day in pd.date_range("1999-01", periods=15, freq="MS")),
                range(-11, 4),
                "a,b,q",
            ),
            {},
        ),
        (rows((f"2000,{month},{'I' * (1 + month % 3)}" for month in range(1, 13)), heading="year,month,class,q"), {}),
        (labelled("gauge", 5, 7), {"column": "value"}),
        (labelled("reservoir", 100, 120), {"column": "value"}),
        (rows(YEAR, [f"r{at}x,{at + 1}" for at in range(12)], "date,id,q"), {}),
        (f"start,end,{WATER_MONTHS}\n1999,2000,{WATER_ROW}\n2000,2001,{NEXT_ROW}", {}),
        (f"start,end,{WATER_MONTHS}\n1999,2000,{WATER_ROW}", {"year_named_for": "end"}),
        (f"a,b,{WATER_MONTHS}\n1999,00,{WATER_ROW}\n2000,01,{NEXT_ROW}", {}),
        (f"{WATER_MONTHS}\n1999,2000,{WATER_ROW}\n2000,2001,{NEXT_ROW}", {}),
        (f"Year,{WATER_MONTHS}\n1999,-,2000,{WATER_ROW}\n2000,-,2001,{NEXT_ROW}".replace(",", " "), {}),
        (f"Water Year,{WATER_MONTHS}\n2000,{WATER_ROW}\n2001,{NEXT_ROW}".replace(",", " "), {}),
        (f"Year starting,{WATER_MONTHS}\n1999,{WATER_ROW}", {}),
        (f"WY,{WATER_MONTHS}\n1999,{WATER_ROW}", {"year_named_for": "start"}),
        (f"Year,{WATER_MONTHS}\n2000,{WATER_ROW}", {"year_named_for": "end"}),
        (f"Year,{WATER_MONTHS}\n1999/00,{WATER_ROW}", {"year_named_for": "start"}),
        (rows(["1999,2000"] * 12, [f"{m},{m}" for m in WATER_ROW.split(",")], "year,next,month,q"), {}),
    ],
    ids=short,
)
def test_a_table_that_could_mislead_is_read_rightly(table, content, settings):
    found = table(content, **settings)
    np.testing.assert_allclose(found.values, [1, 2, 3])
    assert found.warnings == []


@pytest.mark.parametrize(
    ("values", "settings"),
    [([1, -2, 3, -2], {"missing": []}), ([1, -2, 3, -2, -4], {}), ([1, -2, 3], {}), ([-2, -2, -2], {})],
)
def test_true_negative_flows_are_kept(table, values, settings):
    np.testing.assert_array_equal(table(rows(YEAR, values), **settings).values, values[:3])


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (rows(YEAR, [1, 2, 3, 4, 5, -0.1, -32768]), "'missing: -32768'"),
        (
            rows(
                (f"{3001 + at // 12},{month}" for at, month in enumerate(months("2000-01", 24, "%Y-%m"))),
                heading="indroea,date,q",
            ),
            "'where: {indroea: [3001, 3002]}'",
        ),
        (f"name,year,{NAMES}\na,2000,1,2,{NEXT_ROW[6:].replace('50', '3')}\nb,2001,{NEXT_ROW}", "{name: [a, b]}"),
        ("Station Upper\n" + rows(YEAR[:6]) + "Station Lower\n" + rows(YEAR[6:]), "different stations"),
        (rows(YEAR, [f"2003,{at},{at}" for at in range(1, 13)], "date,year,month,q"), "'date_column: year'"),
    ],
    ids=short,
)
def test_a_table_that_may_mislead_is_warned(table, content, warning):
    found = table(content, column="q" if ",q" in content else None)
    np.testing.assert_allclose(found.values, [1, 2, 3])
    assert [warning in text for text in found.warnings] == [True]


def test_months_counted_from_november_give_way_to_the_calendar_s(table):
    days = pd.date_range("1999-11", "2001-10-31")
    lines = (f"{day.year + (day.month > 10)},{(day.month + 1) % 12 + 1},{day.day},1.5,{day.month}" for day in days)
    found = table("\n".join(lines), column=4, unit="hm3", year_named_for="end")
    np.testing.assert_allclose(found.values, [46.5, 43.5, 46.5])


def test_a_code_is_found_and_named_in_single_precision():
    series = pd.Series(np.array([1, -99.9, 3, -99.9], "f4"), pd.date_range("2000-01", periods=4, freq="MS"))
    with pytest.raises(scenarios.ScenarioError, match=r"'missing: \[-99.9\]'"):
        read(series)
    np.testing.assert_allclose(read({"file": series, "missing": -99.9, "fill": "interpolate"}).values, [1, 2, 3])


def test_a_column_of_units_is_compared_with_the_unit(table):
    assert "headed 'cfs'" in table(labelled("UNITS", "cfs", "cfs"), unit="m3/s").warnings[0]

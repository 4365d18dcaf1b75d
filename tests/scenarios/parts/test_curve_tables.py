"""Curves from synthetic tables."""

import pickle
import warnings

import openpyxl
import pandas as pd
import pytest

import scenarios
from tests.scenarios.basins import problems

SURVEY = "Level (m),Area (km2),Storage (hm3)\n200,0,0\n210.5,2,10\n220,4,40\n232,6,100\n"
POINTS = [0, 10, 40, 100], [200, 210.5, 220, 232]
ELEVATION = "reservoirs.lake.elevation"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(text=SURVEY, changes=None, **keys):
        (tmp_path / "survey.csv").write_text(text, "utf-8")
        curve = {"file": "survey.csv", "columns": ["Storage", "Level"]} | keys
        lake = {"capacity": 100, "initial": 50, "elevation": curve}
        with warnings.catch_warnings(action="ignore", category=scenarios.ScenarioWarning):
            return scenarios.load(
                {"horizon": {"start": "2021-01", "months": 2}, "reservoirs": {"lake": lake}}, set=changes
            )

    return load


def points(basin):
    return basin.reservoirs[0].elevation.x.tolist(), basin.reservoirs[0].elevation.y.tolist()


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (SURVEY, {}),
        ("Survey of the lake\n\n" + SURVEY.replace("220,", "\n220,") + "\nSource: synthetic\n", {}),
        (SURVEY.replace(",", ";").replace(".", ","), {}),
        ("Level\tStorage\n232\t100\n220\t40\n210.5\t10\n200\t0\n", {}),
        ("0 200\n10 210.5\n40 220\n100 232\n", {"columns": [1, 2]}),
        (SURVEY.replace("200,0,0", "190,0,0\n195,0,0\n200,0,0"), {}),
        ("Dam,Storage,Level\nA,0,5\nA,9,7\nB,0,200\nB,10,210.5\nB,40,220\nB,100,232\n", {"where": {"Dam": "B"}}),
    ],
)
def test_tables_of_the_same_curve(load, text, keys):
    basin = load(text, **keys)
    assert (points(basin), basin.warnings) == (POINTS, ())


def test_a_workbook(load):
    book = openpyxl.Workbook()
    book.active.append(["Notes on a synthetic survey"])
    sheet = book.create_sheet("Curve")
    for row in (["Storage", "Level"], *zip(*POINTS, strict=True)):
        sheet.append(row)
    book.save("survey.xlsx")
    assert points(load(file="survey.xlsx")) == points(load(file="survey.xlsx", sheet="curve")) == POINTS


def test_the_file_is_recorded_and_needed_only_once(load, tmp_path):
    basin = pickle.loads(pickle.dumps(load()))
    (tmp_path / "survey.csv").unlink()
    (reading,) = (reading for reading in basin.readings if reading.setting == ELEVATION)
    assert (reading.period, reading.unit, reading.data_columns()) == ("4 points, 0 to 100 hm3", "m", ())
    assert "survey.csv" in dict(basin.inputs)
    twice = basin.modified(scale={ELEVATION: 2}).modified(scale={"*.*.elevation": 3})
    assert points(twice) == (POINTS[0], [6 * level for level in POINTS[1]])


def test_an_area_and_a_limit_with_units(load):
    table = {"file": "survey.csv", "columns": ["v", "q"]}
    changes = {
        "reservoirs.lake.elevation": None,
        "reservoirs.lake.area": table | {"units": ["Ml", "ha"]},
        "reservoirs.lake.outlet_capacity": {"by_storage": "lake", "points": table | {"units": ["Ml", "m3/s"]}},
    }
    lake = load("v,q\n0,0\n10000,200\n100000,600\n", changes).reservoirs[0]
    assert lake.area_curve(10) == pytest.approx(2)
    assert lake.outlet_capacity[0] == pytest.approx(600 * 0.0864 * 31)


@pytest.mark.parametrize(
    ("old", "new", "keys", "said"),
    [
        ("220,", "205,", {}, "survey.csv, line 4 makes the elevation fall"),
        (",40", ",10", {}, "line 4 repeats the storage 10"),
        (",40", ",-40", {}, "line 4 has a negative storage"),
        (",40", ",4o", {}, "'4o' in line 4"),
        ("232,6,100", "232,6,1OO", {}, "'1OO' in line 5"),
        ("", "", {"columns": ["Level", "Storage"]}, "swapped"),
        ("", "", {"columns": ["Storge", "Level"]}, "did you mean 'Storage (hm3)'?"),
        ("", "", {"columns": ["Level", "Level"]}, "twice"),
        ("", "", {"file": "survy.csv"}, "did you mean 'survey.csv'?"),
        (SURVEY, "", {}, "a storage and a value"),
    ],
)
def test_a_fault_names_its_row(load, old, new, keys, said):
    (fault,) = problems(load, SURVEY.replace(old, new), **keys)
    assert (fault.setting, said in fault.message) == (ELEVATION, True), fault


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("(m)", "(ft)", "headed 'ft', but it is read in m"),
        ("(m)", "(feet NGVD29)", "headed 'feet', but it is read in m"),
        ("(hm3)", "(AF)", "headed 'AF', but it is read in hm3"),
        ("220,", ",", "half a point in line 4"),
        ("200,", "about 200,", "line 2, which is not read"),
        ("232,", "about 232,", "line 5, which is not read"),
        ("232,", ",", "half a point in line 5"),
        ("210.5,2,10\n220,4,40", "220,4,40\n210.5,2,10", "line 4 has a storage of 10 after 40"),
    ],
)
def test_a_doubt_gets_a_warning(load, old, new, said):
    assert said in load(SURVEY.replace(old, new)).warnings[0].message


def test_a_frame_is_refused_but_its_numbers_are_points(load):
    frame = pd.DataFrame(zip(*POINTS, strict=True))
    assert "must be points" in problems(load, changes={ELEVATION: frame})[0].message
    assert "must be text" in problems(load, columns=[frame, "Level"])[0].message
    assert points(load(changes={ELEVATION: frame.to_numpy()})) == POINTS


def test_a_heading_that_agrees_with_the_units(load):
    basin = load(SURVEY.replace("(m)", "(ft)"), units=["hm3", "ft"])
    assert (points(basin)[1][0], basin.warnings) == (pytest.approx(60.96), ())


@pytest.mark.parametrize(("heading", "count"), [("Head (m)", 0), ("Head (ft)", 1)])
def test_a_dated_table_of_heads_or_prices_is_compared_with_its_heading(load, tmp_path, heading, count):
    (tmp_path / "plant.csv").write_text(f"month,{heading},Limit (GWh),Price (MWh)\n2021-01,30,2,50\n2021-02,31,3,40\n")
    columns = {"head": {"column": "Head"}, "capacity": {"column": "Limit", "unit": "GWh"}, "price": {"column": "Price"}}
    power = {key: {"file": "plant.csv"} | own for key, own in columns.items()} | {"efficiency": 0.9}
    basin = load(changes={"outlets": ["sea"], "links.lake -> sea": {"hydropower": power}})
    assert (basin.links[0].hydropower.capacity.tolist(), len(basin.warnings)) == ([2000, 3000], count)

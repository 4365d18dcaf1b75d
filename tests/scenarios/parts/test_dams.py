"""Curves, limits by storage and turbines, on a synthetic dam: how they are read, checked and changed."""

import pickle
import warnings

import numpy as np
import pytest

import scenarios
from tests.scenarios.basins import problems

DAM = """\
horizon: {start: 2021-01, months: 2}
reservoirs:
  lake:
    capacity: 100
    initial: 50
    dead_storage: 10%
    evaporation: 50
    area: [[0, 0], [10, 2], [40, 4], [100, 6]]
    elevation:
      - [0, 200]
      - [10, 210]
      - [40, 220]
      - [100, 232]
    outlet_capacity: {by_storage: lake, points: [[10, 0], [100, 20]], unit: m3/s}
    downstream: weir
  aquifer: {capacity: 200, initial: 100}
junctions:
  weir:
sources:
  wells: {capacity: {by_storage: aquifer, points: [[0, 1], [200, 3]]}}
outlets: [sea]
links:
  turbine:
    from: lake
    to: weir
    capacity: 30
    min_flow: {by_storage: lake, points: [[0, 1], [100, 5]]}
    hydropower: {efficiency: 90%, tailwater: 180, capacity: 5 MW, price: 50}
  wells -> weir:
  weir -> sea:
"""
LAKE, TURBINE, POWER = "reservoirs.lake", "links.turbine", "links.turbine.hydropower"
AREA = "[[0, 0], [10, 2], [40, 4], [100, 6]]"
LEVELS = DAM[DAM.index("\n      - [0, 200]") : DAM.index("\n    outlet_capacity")]


@pytest.fixture
def load(tmp_path):
    def load(old="", new="", **changes):
        assert old in DAM
        (tmp_path / "dam.yaml").write_text(DAM.replace(old, new, 1))
        with warnings.catch_warnings(action="ignore", category=scenarios.ScenarioWarning):
            return scenarios.load(tmp_path / "dam.yaml", **changes)

    return load


def test_a_dam_is_read_without_a_warning_and_survives_pickling(load):
    basin = pickle.loads(pickle.dumps(load()))
    lake, link, wells = basin.reservoirs[0], basin.links[0], basin.sources[0]
    assert basin.warnings == ()
    assert (lake.dead_storage, lake.area_curve(25), lake.area_at(130), lake.elevation(110)) == (10, 3, 7, 234)
    outlet = lake.outlet_capacity_by_storage
    assert outlet.per_step * outlet.curve(55) == pytest.approx([10 * 0.0864 * 31, 10 * 0.0864 * 28])
    assert lake.outlet_capacity == pytest.approx(outlet.per_step * outlet.curve(500))
    assert (link.min_flow.tolist(), link.capacity_by_storage, wells.capacity.tolist()) == ([1, 1], None, [3, 3])
    assert wells.capacity_by_storage.reservoir == "aquifer"
    power = link.hydropower
    assert (power.head, power.tailwater.tolist(), power.capacity.tolist()) == (None, [180, 180], [3720, 3360])
    assert not any(array.flags.writeable for array in (power.price, outlet.per_step, outlet.curve.y))


def test_a_plain_reservoir_has_none_of_it(load):
    aquifer = load().reservoirs[1]
    assert (aquifer.area_curve, aquifer.elevation, aquifer.outlet_capacity_by_storage) == (None, None, None)
    assert (aquifer.dead_storage, aquifer.outlet_capacity.tolist()) == (0, [np.inf] * 2)


@pytest.mark.parametrize(
    ("area", "curved"),
    [("5", False), ("[[9, 5]]", False), ("[[10, 0.7], [30, 2.1], [100, 7]]", False), ("[[20, 1], [100, 9]]", True)],
)
def test_an_area_is_a_curve_unless_one_line_is_exact(load, area, curved):
    lake = load(AREA, area).reservoirs[0]
    assert (lake.area_curve is not None) == curved
    assert lake.area_at(0) > -1e-12


def test_volumes_and_levels_in_other_units(load):
    basin = load(LEVELS, " [[0, 900 ft], [100, 950 ft]]", set={"units.volume": "TAF"})
    assert basin.reservoirs[0].elevation.y == pytest.approx([274.32, 289.56])
    assert basin.links[0].hydropower.rate == pytest.approx(2.725 * 0.9 * 1.23348183754752)


@pytest.mark.parametrize(
    ("key", "typed", "read"),
    [
        ("capacity", 5, [3720, 3360]),
        ("capacity", "500 kW", [372, 336]),
        ("capacity", "0.5 GW", [372_000, 336_000]),
        ("capacity", "195 GWh/month", [195_000] * 2),
        ("capacity", "10 MWh per day", [310, 280]),
        ("capacity", ["2 GWh", "1 MW"], [2000, 672]),
        ("capacity", {"annual": "12 GWh"}, [1000] * 2),
        ("capacity", {"annual": 120}, [10] * 2),
        ("capacity", "unlimited", [np.inf] * 2),
        ("price", "-0.05 EUR/kWh", [-50] * 2),
        ("price", ["50 €/MWh", 40], [50, 40]),
        ("head", {"monthly": [100, 200, *[0] * 10], "unit": "ft"}, [30.48, 60.96]),
        ("tailwater", "-3 m", [-3] * 2),
    ],
)
def test_the_units_of_turbines(load, key, typed, read):
    assert getattr(load(set={f"{POWER}.{key}": typed}).links[0].hydropower, key) == pytest.approx(read)


def test_a_week_across_two_months_goes_by_its_days(load):
    link = load(set={"horizon.step": "week", f"{POWER}.price": {"monthly": [70, *[0] * 11]}}).links[0]
    assert (link.hydropower.price[4], link.hydropower.capacity[4]) == pytest.approx((30, 5 * 168))
    assert link.min_flow_by_storage.per_step[4] == pytest.approx(3 / 31 + 4 / 28)


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        ("[40, 220]", "[40, 205]", 12, "fall between the storages 10 and 40"),
        ("[40, 220]", "[10, 220]", 12, "repeats the storage 10"),
        ("[40, 220]", "[40, 220 km2]", 12, "m, ft"),
        ("[10, 210]", "[1e-320, 210]", 11, "too close"),
        ("[100, 20]", "[100, 1e200]", 14, "too large"),
        (LEVELS, " 230", 9, "each [storage, elevation]"),
        ("[40, 4]", "[40, 1]", 8, "cannot shrink"),
        ("10%", "101", 6, "above the capacity of 100"),
        ("[[10, 0], [100, 20]]", "[[100, 20], [10, 0]]", 14, "10 after 100"),
        ("[[10, 0], [100, 20]]", "[[10, -1], [100, 20]]", 14, "negative"),
        ("[100, 20]", "[100, 20 cfs]", 14, "'unit' says m3/s"),
        ("[200, 3]", "[200, 3 m3/s]", 20, "one unit"),
        ("by_storage: aquifer", "by_storage: aquifier", 20, "did you mean 'aquifer'?"),
        ("by_storage: aquifer", "by_storage: weir", 20, "junction 'weir' stores nothing"),
        ("by_storage: aquifer", "by_storge: aquifer", 20, "did you mean 'by_storage'?"),
        ("capacity: 30", "capacity: 4", 27, "above the capacity when 'lake' holds 100"),
        ("capacity: 30", "capacity: {by_storage: lake, points: [[0, 9], [50, 2], [99, 9]]}", 27, "holds 50"),
        ("capacity: 30", "capacity: {by_storage: aquifer, points: [[0, 2], [200, 4]]}", 27, "holds 100"),
        ("90%", "90", 28, "write 90%"),
        ("90%", "0", 28, "above 0%"),
        ("tailwater: 180", "tailwater: 590", 28, "add 'ft'"),
        ("tailwater: 180", "tailwater: 180, head: 9", 28, "beside a head"),
        ("tailwater: 180, ", "", 28, "needs a fixed 'head'"),
        ("from: lake", "from: aquifer", 28, "give that reservoir an 'elevation'"),
        ("from: lake", "from: wells", 28, "starts at the source 'wells'"),
        ("from: lake", "from: lak", 23, "did you mean 'lake'?"),
        ("5 MW", "5 GWh", 28, "GWh/month"),
        ("price: 50", "price: 50 USD/MWh", 28, "never converted"),
        ("price: 50", "price: 1e99", 28, "too large"),
    ],
)
def test_a_fault_is_told_once_at_its_line(load, old, new, line, said):
    (fault,) = problems(load, old, new)
    assert (fault.line, said in fault.message) == (line, True), fault


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        (AREA, "[[10, 2], [0, 0], [40, 4], [100, 6]]", 8, "0 after 10"),
        (AREA, "[[0, 0], [10, 2], [40, 4]]", 8, "stops at a storage of 40"),
        (AREA, "[[60, 5], [100, 6]]", 8, "drawn down to 10"),
        (LEVELS, " [[0, 200], [1e5, 232]]", 9, "far past the capacity"),
        (LEVELS, " [[0, 656], [10, 689], [40, 722], [100, 761]]", 9, "if it is in feet"),
        (LEVELS, " [[0, 700 ft], [10, 710 ft], [40, 720 ft], [100, 732 ft]]", 9, "check the units of both"),
        ("[10, 210]", "[10, 689 ft]", 10, "has no unit, unlike others"),
        ("10%", "0.1", 6, "for a share write 10%"),
        ("[[0, 1], [200, 3]]", "[[0, 1], [2e8, 3]]", 20, "holds at most 200"),
        ("tailwater: 180", "tailwater: [180, 240]", 28, "240 m in 2021-02"),
        ("tailwater: 180", "tailwater: -2000", 28, "same datum"),
        ("tailwater: 180", "head: 3000", 28, "add 'ft'"),
        ("5 MW", "195156", 28, "MW if none is given"),
        ("90%", "0.9%", 28, "write 90%"),
    ],
)
def test_a_likely_slip_gets_one_warning_at_its_line(load, old, new, line, said):
    (warning,) = load(old, new).warnings
    assert (warning.line, said in warning.message) == (line, True), warning


@pytest.mark.parametrize(
    ("old", "new"), [(AREA, "[[0, 0], [2, 10], [4, 40], [6, 100]]"), (LEVELS, " [[200, 0], [220, 40], [232, 100]]")]
)
def test_swapped_columns_are_named_before_what_follows_from_them(load, old, new):
    assert "swapped" in load(old, new).warnings[0].message


def test_a_lake_higher_than_any(load):
    (warning,) = load(set={"reservoirs.aquifer.elevation": [[0, 7400], [200, 7500]]}).warnings
    assert "feet" in warning.message


def test_a_plain_floor_that_the_capacity_can_fall_below(load):
    capacity = {"by_storage": "lake", "points": [[0, 0], [100, 20]]}
    (warning,) = load(set={f"{TURBINE}.min_flow": 2, f"{TURBINE}.capacity": capacity}).warnings
    assert "when 'lake' holds 0" in warning.message
    held = {f"{TURBINE}.min_flow": 2, f"{TURBINE}.capacity": capacity, f"{LAKE}.min_storage": 10}
    assert load(set=held).warnings == ()


@pytest.mark.parametrize("exponent", [1.2, 2, 3, 4])
@pytest.mark.parametrize("counts", [(2, 2), (2, 9), (9, 2), (3, 3), (30, 30)])
def test_a_true_shape_is_not_taken_for_feet_however_coarse(load, exponent, counts):
    area, level = (np.linspace(0, 1, count) for count in counts)
    curves = {
        f"{LAKE}.area": np.c_[100 * area**exponent, 100 * exponent * area ** (exponent - 1) / 30],
        f"{LAKE}.elevation": np.c_[100 * level**exponent, 200 + 30 * level],
    }
    assert load(set=curves).warnings == ()


@pytest.mark.parametrize(("loss", "count"), [({"inflow": -1}, 0), ({"inflow": -0.5}, 1)])
def test_a_losing_reach_is_a_way_out(load, loss, count):
    brook = {"junctions.brook": {"inflow": 1}, "junctions.sink": loss, "links.brook -> sink": {}}
    assert len(load(set=brook).warnings) == count


def test_the_reference_dams_get_no_warning(shared):
    files = sorted((shared / "cases" / "dams").glob("*.yaml"))
    assert {scenarios.load(file).warnings for file in files} == {()}


def test_scaling_a_curve_scales_its_values(load):
    paths = (f"{LAKE}.area", f"{LAKE}.elevation", f"{LAKE}.dead_storage", "*.*.outlet_capacity", f"{POWER}.price")
    basin = load(scale=dict.fromkeys((*paths, f"{TURBINE}.min_flow.points", "sources.*.capacity"), 2))
    lake, link = basin.reservoirs[0], basin.links[0]
    assert (lake.area_curve(40), lake.elevation(40), lake.dead_storage) == (8, 440, 20)
    assert lake.outlet_capacity_by_storage.curve(100) == pytest.approx(40 * 0.0864)
    assert (link.min_flow_by_storage.curve(50), link.hydropower.price[0], basin.sources[0].capacity[0]) == (6, 100, 6)


def test_paths_reach_into_limits_and_turbines(load):
    changes = {
        f"{POWER}.head": 40,
        f"{TURBINE}.min_flow.by_storage": "aquifer",
        f"{TURBINE}.min_flow.points[2][2]": 7,
        f"{LAKE}.elevation[4]": [100, 233],
        f"{LAKE}.outlet_capacity": 3,
        "sources.*.capacity.scale": 2,
    }
    basin = load(set=changes, remove=f"{POWER}.capacity")
    lake, floor, power = basin.reservoirs[0], basin.links[0].min_flow_by_storage, basin.links[0].hydropower
    assert (power.head[0], power.tailwater, power.capacity[0], power.price[0]) == (40, None, np.inf, 50)
    assert (floor.reservoir, floor.curve(100), lake.elevation(100)) == ("aquifer", 7, 233)
    assert (lake.outlet_capacity[0], lake.outlet_capacity_by_storage, basin.sources[0].capacity[0]) == (3, None, 6)
    assert load(remove=POWER).links[0].hydropower is None


def test_growth_for_every_capacity_passes_over_a_curve(load):
    basin = load(set={"*.*.capacity.growth": "1%"})
    assert basin.sources[0].capacity_by_storage.curve(200) == 3


def test_a_reservoir_that_is_still_named_cannot_be_removed(load):
    (fault,) = problems(load, remove="reservoirs.aquifer")
    assert "still named by sources.wells.capacity.by_storage; set sources.wells.capacity anew" in fault.message
    assert len(load(remove="reservoirs.aquifer", set={"sources.wells.capacity": 2}).reservoirs) == 1


def test_a_change_to_the_lake_is_checked_against_its_turbines(load):
    (fault,) = problems(load().modified, remove=f"{LAKE}.elevation")
    assert fault.setting == f"{POWER}.tailwater"

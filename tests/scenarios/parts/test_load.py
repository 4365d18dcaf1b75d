import numpy as np
import pytest

import scenarios

BASIN = """\
horizon: {start: 2024-01, months: 14}
reservoirs:
  lake:
    capacity: 100
    initial: 50%
    downstream: sea
demands:
  town:
    demand: 5
    penalty: 10
outlets: [sea]
links:
  lake -> town:
"""
DAYS = np.array([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 31, 28])


@pytest.fixture
def load(tmp_path):
    def edited(old="", new="", **files):
        assert old in BASIN
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text)
        (tmp_path / "basin.yaml").write_text(BASIN.replace(old, new, 1), encoding="utf-8")
        return scenarios.load(tmp_path / "basin.yaml")

    return edited


@pytest.mark.parametrize(
    ("written", "hm3"),
    [
        ("1e1", 10),
        ("2 m³/s", 2 * 0.0864 * DAYS),
        ("2 cumecs", 2 * 0.0864 * DAYS),
        ("500 l/s", 0.0432 * DAYS),
        ("120 ML/day", 0.12 * DAYS),
        ("7 Gl/week", DAYS),
        ("100 cfs", 0.244657555 * DAYS),
        ("10 USMGD", 0.03785411784 * DAYS),
        ("24 Mm3/yr", 2),
        ("1000 ac-ft/month", 1.23348183754752),
        ("{value: 3, unit: MCM/month, scale: 2, growth: 10%}", [6] * 12 + [6.6] * 2),
        ("{annual: 0.1 km3, pattern: [1, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}", [25, 75] + [0] * 10 + [25, 75]),
        ("{monthly: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], unit: Gl}", [*range(1, 13), 1, 2]),
    ],
)
def test_flows_become_volumes_in_the_step(load, written, hm3):
    np.testing.assert_allclose(load("demand: 5", f"demand: {written}").demands[0].demand, hm3, rtol=1e-8)


def test_the_area_line_passes_through_the_lowest_point(load):
    settings = "min_storage: 10\n    evaporation: 1.2 m/yr\n    area: [[30, 4], [10, 100 ha], [20, 3]]"
    with pytest.warns(scenarios.ScenarioWarning, match="10 after 30|well short"):
        lake = load("downstream: sea", settings).reservoirs[0]
    assert (lake.area_slope, lake.area_when_empty, lake.evaporation[0]) == pytest.approx((0.16, -0.6, 0.1))


def test_daily_rates_are_averaged_and_daily_volumes_totalled(load):
    table = "day,q\n" + "".join(f"{day},2\n" for day in np.arange("2023-12-20", "2025-03-04", dtype="datetime64[D]"))
    for unit, hm3 in (("m3/s", 0.1728 * DAYS), ("Ml", 0.002 * DAYS)):
        town = load("demand: 5", f"demand: {{file: q.csv, unit: {unit}}}", q=table).demands[0]
        np.testing.assert_allclose(town.demand, hm3)
    with pytest.raises(scenarios.ScenarioError, match="unit"):
        load("demand: 5", "demand: {file: q.csv}", q=table)


def test_names_stay_as_typed(load):
    assert load("[sea]", "[sea, NO, 01234500, 1.10]").outlets == ("sea", "NO", "01234500", "1.10")


@pytest.mark.parametrize(
    ("old", "new", "line", "setting", "hint"),
    [
        ("capacity", "capcity", 4, "reservoirs.lake.capcity", "'capacity'"),
        ("100", "100 m3/s", 4, "reservoirs.lake.capacity", "volume"),
        ("100", "1,000", 4, "reservoirs.lake.capacity", "separator"),
        ("100", ".nan", 4, "reservoirs.lake.capacity", "number"),
        ("downstream: sea", "downstream: see", 6, "reservoirs.lake.downstream", "'sea'"),
        ("downstream: sea", "min_storage: 101", 6, "reservoirs.lake.min_storage", "2024-01"),
        ("downstream: sea", "evaporation: 80", 6, "reservoirs.lake.evaporation", "area"),
        ("downstream: sea", "initial: 3", 6, "reservoirs.lake.initial", "twice"),
        ("demand: 5", "demand: -5", 9, "demands.town.demand", "negative"),
        ("demand: 5", "demand: 5 Ml", 9, "demands.town.demand", "Ml/d"),
        ("demand: 5", f"demand: {[1] * 12}", 9, "demands.town.demand", "monthly"),
        ("demand: 5", "demand: {file: absent.csv}", 9, "demands.town.demand", "absent.csv"),
        ("penalty: 10", "penalty: 1 USD/m3", 10, "demands.town.penalty", "never"),
        ("penalty: 10", "penalty: [{share: 60%, price: 1}]", 10, "demands.town.penalty", "100%"),
        ("penalty: 10", "penalty: 1e290", 10, "demands.town.penalty", "too large"),
        ("penalty: 10", "min_supply: 80", 10, "demands.town.min_supply", "80%"),
        ("penalty: 10", "group: cities", 10, "demands.town.group", "supply"),
        ("penalty: 10", "return: {to: lake, fraction: 1}", 10, "demands.town.return", "feeds"),
        ("outlets", "  farm: {demand: 1}\noutlets", 11, "demands.farm", "outrank"),
        ("[sea]", "[sea, lake]", 11, "outlets[2]", "rename"),
        ("lake -> town", "town -> lake", 13, "links.town -> lake", "return"),
        ("lake -> town", "canal", 13, "links.canal", "'from'"),
        ("months: 14", "end: 2023-01", 1, "horizon.end", "after"),
    ],
)
def test_a_mistake_names_its_file_line_setting_and_cure(load, old, new, line, setting, hint):
    with pytest.raises(scenarios.ScenarioError) as caught:
        load(old, new)
    (problem,) = [problem for problem in caught.value.problems if problem.setting == setting]
    assert (problem.file[-10:], problem.line) == ("basin.yaml", line)
    assert hint in problem.message


def test_a_bare_fraction_on_a_large_reservoir_gets_a_warning(load):
    with pytest.warns(scenarios.ScenarioWarning, match="60%"):
        assert load("50%", "0.6").reservoirs[0].initial == 0.6


def test_a_scenario_cannot_be_changed(load):
    with pytest.raises(ValueError, match="read-only"):
        load().demands[0].demand[0] = 1

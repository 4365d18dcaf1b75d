import contextlib
import itertools
import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import planner
import reports
from reports._analysis.findings import findings
from reports._analysis.limits import binding_limits
from reports._analysis.origins import supply_by_origin
from reports._analysis.table import Table
from reports._output.cells import cells
from reports._result.words import listed, number, percent
from tests.planner.oracle import random_basin
from tests.reports.basins import VALLEY

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_metrics_worked_by_hand(by_hand):
    town = reports.metrics(by_hand).sel(demand="town")
    assert {name: float(value) for name, value in town.items()} == pytest.approx(
        {
            "time_reliability": 31 / 36,
            "annual_reliability": 1 / 3,
            "volumetric_reliability": 339 / 360,
            "resilience": 3 / 5,
            "vulnerability": (0.5 + 1 + 0.3) / 3,
            "shortage_index": 100 * ((8 / 120) ** 2 + (13 / 120) ** 2) / 3,
        }
    )


def test_the_reference_metrics(shared, expected):
    for file, case in expected["metrics"].items():
        found = reports.summary(planner.run(shared / "cases" / file))["demands"]
        for demand in set(case) - {"source"}:
            assert {name: found[demand][name] for name in case[demand]} == pytest.approx(case[demand], rel=1e-6)


@pytest.mark.parametrize("demand", ["hamlet", "ruin"])
def test_no_demand_and_no_failure_are_fully_reliable_in_strict_json(by_hand, demand):
    found = json.loads(json.dumps(reports.summary(by_hand), allow_nan=False))["demands"][demand]
    assert list(found.values())[3:] == [1, 1, 1, None, None, 0]


def looped(required, shortage, years):
    failing = shortage > 1e-6 * required
    runs = [list(run) for fails, run in itertools.groupby(range(failing.size), lambda at: failing[at]) if fails]
    annual = [shortage[years == year].sum() / (required[years == year].sum() or 1) for year in set(years)]
    return [
        1 - failing.mean(),
        np.mean([not failing[years == year].any() for year in set(years)]),
        1 - shortage.sum() / required.sum(),
        len(runs) / failing.sum() if runs else np.nan,
        np.mean([max(shortage[run] / required[run]) for run in runs]) if runs else np.nan,
        100 * np.mean(np.square(annual)),
    ]


def test_metrics_over_extra_dimensions_agree_with_plain_loops(valley):
    rng = np.random.default_rng(1)
    required = rng.choice([0, 1, 50.0], (30, 3))
    shortage = required * rng.choice([0, 0, 1e-7, 1e-5, 0.3, 1], (4, 5, 30, 3))
    shortage[0, 0], shortage[1, 1] = 0, np.nan
    many = valley.assign(required=(("time", "demand"), required), shortage=(("a", "b", "time", "demand"), shortage))
    found = reports.metrics(many).to_dataarray().transpose("a", "b", "demand", "variable").values
    assert np.isnan(found[1, 1]).all()
    for a, b, demand in set(np.ndindex(4, 5, 3)) - {(1, 1, 0), (1, 1, 1), (1, 1, 2)}:
        right = looped(required[:, demand], shortage[a, b, :, demand], valley.water_year.values)
        assert found[a, b, demand] == pytest.approx(right, nan_ok=True)


def test_shortage_events(by_hand):
    events = reports.shortage_events(by_hand).round(9).values.tolist()
    assert events == [
        ["town", "2000-12", "2001-01", 2, 7, 0.5],
        ["town", "2001-09", "2001-10", 2, 11, 1],
        ["town", "2002-03", "2002-03", 1, 3, 0.3],
    ]


def test_water_year_totals_keep_part_years_and_end_storage(valley):
    totals = reports.water_year_totals(valley)
    assert totals.steps.values.tolist() == [9, 12, 9]
    assert totals.flow.values == pytest.approx(valley.flow.groupby("water_year").sum().values)
    assert totals.storage.values == pytest.approx(valley.storage.values[[8, 20, 29]])


def test_the_water_balance_closes_and_would_show_a_leak(valley):
    balance = reports.water_balance(valley)
    assert abs(balance.residual).max() < 1e-9
    assert all(balance[name].any() for name in set(balance) - {"residual", "missed"})
    leaky = valley.assign(evaporation=0 * valley.evaporation)
    assert reports.water_balance(leaky).residual.values == pytest.approx(balance.evaporation.values)


def test_the_water_balance_of_several_plans(valley):
    both = xr.concat([valley, valley.where(False)], "policy", data_vars="all")
    residual = reports.water_balance(both).residual.transpose("policy", "time").values
    assert abs(residual[0]).max() < 1e-9
    assert np.isnan(residual[1]).all()


def test_origins_add_up_to_each_delivery(valley):
    mixes = supply_by_origin(valley)
    assert set(mixes["farm"]) == {("reservoir", "upper"), ("inflow", "weir"), ("return", "mill")}
    for demand, mix in mixes.items():
        assert sum(mix.values()) == pytest.approx(valley.delivered.sel(demand=demand).values)


@pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")
def test_origins_round_a_loop_of_junctions():
    basin = {
        "horizon": {"start": "2000-01", "months": 1},
        "junctions": {"a": {"inflow": 3}, "b": {"inflow": 1}},
        "demands": {"town": {"demand": 2}, "farm": {"demand": 2}},
        "links": {"a -> b": {"cost": 1}, "b -> a": {"min_flow": 1}, "a -> town": None, "b -> farm": None},
    }
    # With x and y the shares of a's inflow at a and b: 4x = 3 + y and 3y = 2x.
    mixes = supply_by_origin(planner.run(basin, solver="highs"))
    assert [mixes[name]["inflow", "a"][0] for name in ("town", "farm")] == pytest.approx([1.8, 1.2])


@pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")
def test_random_basins_balance_and_are_told_without_gaps(capsys):
    plans = []
    for seed in range(15):
        with contextlib.suppress(planner.InfeasibleError):
            plans.append(planner.run(random_basin(seed)))
    assert len(plans) > 5
    for plan in plans:
        assert abs(reports.water_balance(plan).residual).max() < 1e-7
        for demand, mix in supply_by_origin(plan).items():
            assert sum(mix.values()) - plan.delivered.sel(demand=demand).values == pytest.approx(0, abs=1e-7)
        reports.print_summary(plan)
    assert "nan" not in capsys.readouterr().out.split()


def test_a_column_has_one_number_of_decimals_and_hides_no_small_figure():
    frame = pd.DataFrame({"a": [1234.5678, 2, 1e-15, np.nan], "b": [5e6, 0.004, 0, np.inf], "c": [1.0, 2, 3, 4]})
    assert cells(Table("t", "T", frame), 9).rows == [
        ["1,234.57", "5,000,000", "1"],
        ["2.00", "0.004", "2"],
        ["0.00", "0", "3"],
        ["-", "unlimited", "4"],
    ]


def test_binding_limits(valley):
    found = {(one.item, one.setting): (one.times, one.out_of) for one in binding_limits(valley)}
    assert found["wells", "annual_limit"] == (3, 3)
    assert found["upper -> town", "capacity"] == (np.isclose(valley.flow.sel(link="upper -> town"), 5).sum(), 30)
    assert ("weir -> farm", "capacity") not in found


def test_findings_say_who_when_and_how_badly(by_hand):
    assert list(findings(by_hand)) == [
        "The plan delivers 94.7% of the 396 hm3 asked for, and falls short by 21 hm3. hamlet and ruin are never short.",
        "town is short in 5 of 36 months, by 21 hm3 or 5.8% of its demand. "
        "Its worst spell runs from 2001-09 to 2001-10, when it lacks up to 100%.",
        "The worst water year is 2002, with a shortage of 13 hm3, or 9.8% of that year's demand.",
        "Running the basin costs 339 EUR and shortages cost 63 EUR: 402 EUR in all, or 134 EUR a year.",
    ]


def test_missed_limits_come_first_and_only_when_there_are_any(valley):
    missed = xr.zeros_like(valley.storage)
    assert "missed" not in reports.summary(valley.assign(missed_storage=missed))
    missed[4:6, 0] = [1, 2.5]
    plan = valley.assign(missed_storage=missed)
    assert "storage limit of upper, missed in 2 months (first in 2000-05) by up to 2.5 hm3" in next(findings(plan))
    assert reports.summary(plan)["missed"][0]["worst"] == 2.5


@pytest.mark.parametrize("step", ["week", "day"])
def test_finer_steps(step, capsys):
    horizon = {"start": "2000-01", "months": 14, "step": step}
    plan = planner.run(VALLEY | {"horizon": horizon}, solver="highs")
    reports.print_summary(plan)
    assert f"of {plan.sizes['time']} {step}s" in capsys.readouterr().out
    assert abs(reports.water_balance(plan).residual).max() < 1e-9
    assert len(reports.shortage_events(plan).start[0]) == len("2000-01-01")


def test_the_terminal_shows_the_metrics_whole_however_narrow(by_hand, capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "44")
    reports.print_summary(by_hand)
    shown = capsys.readouterr().out
    assert all(words in shown for words in ("Vulnerability", "86.1%", "33.3%", "94.2%", "60%", "0.5394", "hamlet"))


def test_words():
    assert [number(x) for x in (-0.0, 999.99, 12.3456, 0.00012345, 1e7)] == [
        "0",
        "1,000",
        "12.35",
        "0.0001234",
        "10,000,000",
    ]
    assert [percent(x) for x in (0, 1e-5, 0.5, 0.99999, 1)] == ["0%", "<0.1%", "50%", ">99.9%", "100%"]
    assert [listed("a"), listed("abc"), listed("abcd", 2)] == ["a", "a, b and c", "a, b and 2 others"]


@pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")
def test_the_balance_closes_where_limited_foresight_leaves_water_with_no_way_out():
    basin = {
        "horizon": {"start": "2000-01", "months": 4},
        "foresight": {"window": 1, "commit": 1},
        "reservoirs": {"lake": {"capacity": 9, "initial": 9, "inflow": [0, 0, 0, 4], "downstream": "weir"}},
        "junctions": {"weir": None},
        "demands": {"town": {"demand": 2, "penalty": 0}},
        "links": {"weir -> town": {"cost": 1}},
    }
    plan = planner.run(basin)
    balance = reports.water_balance(plan)
    assert balance.missed.values == pytest.approx([0, 0, 0, -2])
    assert abs(balance.residual).max() < 1e-9
    assert "the water balance of" in next(findings(plan))

import json

import numpy as np
import pytest

import planner
from solvers._rolling import rolling
from tests.planner.network.test_random_basins import assert_same_plan, plan_or_none
from tests.planner.oracle import balance_error, random_basin

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")


def basin(window, commit=1, months=4, lake=(), town=(), **sections):
    return {
        "horizon": {"start": "2020-01", "months": months},
        "foresight": {"window": window, "commit": commit},
        "reservoirs": {"lake": {"capacity": 20, "initial": 12, **dict(lake)}},
        "demands": {"town": {"demand": 5, **dict(town)}},
        "links": {"lake -> town": None},
    } | sections


@pytest.mark.parametrize("seed", range(200, 230))
def test_a_window_as_long_as_the_horizon_is_perfect_foresight(seed):
    settings = random_basin(seed, groups=bool(seed % 2))
    if (plan := plan_or_none(settings)) is not None:
        assert_same_plan(plan, planner.run(settings | {"foresight": {"window": 30, "commit": 2}}))


@pytest.mark.parametrize("seed", range(300, 324))
def test_compiled_windows_match_those_solved_one_by_one(seed, monkeypatch):
    settings = random_basin(seed, groups=seed % 4 == 0) | {"foresight": {"window": 1 + seed % 5, "commit": 1}}
    plan = plan_or_none(settings)
    monkeypatch.setattr(rolling, "SMALL", 0)
    assert_same_plan(plan, plan_or_none(settings, "highs" if seed % 3 == 0 else "simplex"))
    if plan is not None:
        assert balance_error(plan.assign(inflow=plan.inflow + plan.missed_balance)) < 1e-8


def test_one_step_of_foresight_gives_pywrs_deliveries(shared):
    oroville = planner.load(shared / "cases" / "oroville.yaml", set={"foresight": {"window": 1, "commit": 1}})
    plan = planner.run(oroville)
    assert plan.shortage.sum() == pytest.approx(15399.005, rel=1e-9)
    assert plan.foresight == "window 1, commit 1"


def test_a_short_view_does_not_hedge():
    tiers = [{"share": 0.4, "price": 1}, {"share": 0.6, "price": 10}]
    assert planner.run(basin(1, town={"penalty": tiers})).delivered.values[:, 0] == pytest.approx([5, 5, 2, 0])
    assert planner.run(basin(4, town={"penalty": tiers})).delivered.values[:, 0] == pytest.approx([3, 3, 3, 3])


def test_each_window_picks_its_own_level():
    assert planner.run(basin(2, 2, town={"supply": "equal"})).delivered.values[:, 0] == pytest.approx([5, 5, 1, 1])


def test_a_licence_carries_from_window_to_window_and_renews():
    well = {"sources": {"well": {"annual_limit": 12}}, "links": {"well -> town": None}}
    taken = planner.run(basin(3, 2, months=24, **well)).abstraction.values[:, 0]
    assert taken == pytest.approx([5, 5, 2, *[0] * 9] * 2)


def test_final_storage_binds_only_at_the_true_end_and_is_missed_by_the_least():
    with pytest.warns(planner.ScenarioWarning, match="least storage of 'lake'.*2020-04, by up to 7 hm3.*'final'"):
        plan = planner.run(basin(1, lake={"final": 9, "inflow": [0, 0, 0, 2]}))
    assert plan.delivered.values[:, 0] == pytest.approx([5, 5, 2, 0])
    assert plan.missed_storage.values[:, 0] == pytest.approx([0, 0, 0, 7])
    assert plan.storage.values[-1, 0] == pytest.approx(2)
    assert "least storage" in json.loads(plan.warnings)[-1]


@pytest.mark.parametrize("supply", ["free", "proportionate"])
def test_a_missed_least_supply_is_recorded_and_charged(supply):
    plan = planner.run(basin(1, town={"min_supply": 0.6, "penalty": 10, "supply": supply}))
    assert plan.missed_supply.values[:, 0] == pytest.approx([0, 0, 1, 3])
    assert plan.objective == pytest.approx(80)


def test_an_emptied_lake_that_still_loses_water_is_recorded():
    with pytest.warns(planner.ScenarioWarning, match="'lake' runs dry"):
        plan = planner.run(basin(1, lake={"inflow": [0, 0, 0, -1]}))
    np.testing.assert_allclose(plan.unmet_loss.sel(node="lake"), [0, 0, 0, 1])
    assert not plan.inflow.any()
    assert not plan.missed_balance.any()


def test_a_limit_that_no_decisions_could_meet_is_an_error():
    with pytest.raises(planner.InfeasibleError, match="min_supply"):
        planner.run(basin(1, town={"min_supply": 0.9}))


def test_the_cheapest_of_equal_misses_is_taken_at_its_own_tiers_price():
    """Of 10 units owed, 8 are there. The town's first tier is cheaper than the farm, though its last is dearer."""
    tiers = [{"share": 0.5, "price": 1}, {"share": 0.5, "price": 100}]
    settings = basin(1, months=2, lake={"initial": 20}, town={"demand": [6, 5], "min_supply": 1, "penalty": tiers})
    settings["demands"] |= {"farm": {"demand": [1, 5], "min_supply": 1, "penalty": 10}}
    settings["demands"] |= {"park": {"demand": [5, 0], "penalty": 5}}
    settings["links"] |= {"lake -> farm": None, "lake -> park": None}
    plan = planner.run(settings)
    np.testing.assert_allclose(plan.missed_supply[1], [2, 0, 0], atol=1e-9)
    assert plan.objective == pytest.approx(2)


def test_storage_missed_below_a_target_is_charged_and_weighed():
    """Two units must be missed. In the lake they would cost 30 each, and at the town they cost 10."""
    lake = {"initial": 12, "min_storage": 4, "target": {"storage": [0, 4], "penalty": 30}}
    settings = basin(1, months=2, lake=lake, town={"demand": [0, 5], "min_supply": 1, "penalty": 10})
    settings["demands"] |= {"park": {"demand": [5, 0], "penalty": 5}}
    settings["links"] |= {"lake -> park": None}
    plan = planner.run(settings)
    assert (plan.missed_storage.sum(), plan.missed_supply.sum(), plan.objective) == pytest.approx((0, 2, 20))

"""Plans of random dams hold on the true curves, and come close to dynamic programming."""

import numpy as np
import pytest

import planner
import solvers
from planner._solve import rounds
from tests.planner.dams.oracle import check_exact, dynamic_programming, random_cascade, single_dam

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")


@pytest.mark.parametrize("seed", range(24))
def test_a_cascade_keeps_every_balance_limit_and_mwh(seed):
    basin = random_cascade(seed, steps=6 + seed % 13)
    plan = planner.run(basin, "simplex")
    check_exact(basin, plan)
    assert plan.optimality == "local"
    assert "settle" not in plan.attrs["warnings"]


@pytest.mark.parametrize("seed", range(6))
def test_so_it_does_with_limited_foresight_which_sees_nothing_beyond_its_window(seed):
    basin = random_cascade(seed, steps=7) | {"foresight": {"window": 1 + seed % 3}}
    plan = planner.run(basin)
    check_exact(basin, plan)
    basin["reservoirs"]["dam0"]["inflow"][-1] += 100
    unseen = 7 - basin["foresight"]["window"]
    np.testing.assert_array_equal(planner.run(basin).flow[:unseen], plan.flow[:unseen])


@pytest.mark.parametrize("seed", range(6))
def test_a_chosen_plan_is_exact_and_within_its_ceiling(seed):
    basin = random_cascade(seed, steps=8)
    best = planner.run(basin)
    ceiling = float(best.shortage.sum() + best.required.sum()) / 2
    plan = planner.choose(basin, max_shortage=ceiling)
    check_exact(basin, plan)
    assert plan.shortage.sum() <= ceiling * (1 + 1e-7)
    assert plan.cost.sum() <= best.cost.sum() + 0.01 * abs(best.cost.sum())


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_a_firm_yield_is_delivered_by_an_exact_plan_and_no_more_is(seed):
    basin = random_cascade(seed, steps=10)
    result, town = planner.firm_yield(basin, "town0", points=0), basin["demands"]["town0"]
    town |= {"demand": town["demand"] * result.factor.item(), "supply": "free", "min_supply": 1}
    check_exact(basin, result)
    np.testing.assert_allclose(result.delivered.sel(demand="town0"), town["demand"], rtol=1e-7)
    town["demand"] *= 1.01
    with pytest.raises(planner.InfeasibleError, match=r"min_supply|capacity"):
        planner.run(basin)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 9, 29, 37, 55, 67])
def test_a_single_dam_is_within_half_a_percent_of_dynamic_programming(seed):
    """The later seeds have a second local optimum, from 1% to 47% worse."""
    basin = single_dam(seed)
    plan, least = planner.run(basin), dynamic_programming(basin, points=300)
    check_exact(basin, plan)
    assert plan.objective <= least + 0.005 * abs(least)


def test_the_dez_dam_beats_its_published_plan(shared):
    """Asadieh and Afshar (2019) make about 83.07 million MWh, and dynamic programming finds 84,603,691."""
    plan = planner.run(shared / "cases" / "dams" / "dez-hydropower.yaml")
    assert 0.995 * 84_603_691 < plan.energy.sum() < 1.001 * 84_603_691


def test_a_plan_that_has_not_settled_is_exact_and_says_so(monkeypatch):
    monkeypatch.setattr(rounds, "MOST_ROUNDS", 2)
    with pytest.warns(planner.ScenarioWarning, match="did not settle"):
        plan = planner.run(basin := single_dam(3))
    check_exact(basin, plan)


def test_a_plan_that_is_off_its_curves_is_withheld(monkeypatch):
    monkeypatch.setattr(rounds, "MOST_ROUNDS", 1)
    monkeypatch.setattr(rounds, "CLOSING_ROUNDS", 0)
    with pytest.raises(solvers.Uncertified, match=r"it misses the .* of 'dam"):
        planner.run(single_dam(3))


def test_a_vast_separate_basin_hides_no_better_start():
    alone, beside = single_dam(9), single_dam(9)
    beside["sources"], beside["links"]["works -> city"] = {"works": {"cost": 1e3}}, {}
    beside["demands"]["city"] = {"demand": 1e9, "penalty": 1e4}
    np.testing.assert_allclose(*(planner.run(basin).energy.sum() for basin in (beside, alone)), rtol=1e-3)


def test_outlets_that_do_not_limit_a_yield_change_neither_it_nor_its_critical_period():
    cascade = planner.load(planner.example("cascade"))
    unlimited = cascade.modified(set={"reservoirs.*.outlet_capacity": None})
    one, other = (planner.firm_yield(basin, "Alderton", points=0) for basin in (cascade, unlimited))
    assert one.factor.item() == pytest.approx(other.factor.item(), rel=1e-5)
    np.testing.assert_array_equal(one.critical, other.critical)

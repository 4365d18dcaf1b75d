import numpy as np
import pytest

import planner
from solvers._rolling import rolling
from tests.planner.network.test_random_basins import assert_same_plan, plan_or_none
from tests.planner.oracle import at
from tests.planner.rights.oracle import RightsLP, balance_error, by_name, penalty_of, random_rights, sums, weights

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")


def linear(seed, **options):
    """Without losses that a dry lake could leave unmet, for which no linear programme stands."""
    basin = random_rights(seed, **options)
    for lake in basin["reservoirs"].values():
        lake["inflow"] = np.abs(lake["inflow"]).tolist()
        lake["min_storage"] += 1
    return basin


def assert_true_to_the_basin(basin, plan):
    """Water adds up, each limit's use is its sum and is kept or recorded as missed, and penalties are the formula."""
    missed = plan.missed_balance if "missed_balance" in plan else 0
    assert balance_error(basin, plan.assign(inflow=plan.inflow + missed)) < 1e-7
    flow = by_name(plan, "flow")
    for name, limit in basin["limits"].items():
        use, miss = by_name(plan, "limit_use")[name], np.zeros(plan.sizes["time"])
        if "missed_limit" in plan:
            miss = np.maximum.accumulate(by_name(plan, "missed_limit")[name])
        for t, (row, used, ends, whole) in enumerate(sums(basin, limit)):
            assert use[t] == pytest.approx(used + sum(w * flow[link][s] for (_, link, s), w in row.items()), abs=1e-7)
            of = sum(w * flow[link][t] for link, w in weights(limit["share_of"]).items()) if "share_of" in limit else 1
            assert not (ends and "max" in limit) or use[t] <= at(limit["max"], t) * of + miss[t] + 1e-7
            assert not (whole and "min" in limit) or use[t] >= at(limit["min"], t) * of - miss[t] - 1e-7
    np.testing.assert_allclose(plan.penalty, penalty_of(basin, plan), atol=1e-6)


@pytest.mark.parametrize("seed", range(50))
def test_run_agrees_with_a_linear_programme(seed):
    basin = linear(seed, losses=seed % 3 > 0)
    plan, lp = plan_or_none(basin, "highs" if seed % 10 == 9 else "simplex"), RightsLP(basin)
    assert (plan is None) == (lp.minimise({}, hold=False) is None)
    if plan is None:
        return
    assert_true_to_the_basin(basin, plan)
    for names in lp.ranks():
        assert plan.shortage.sel(demand=names).sum() == pytest.approx(lp.minimise(lp.shortage(names)), abs=1e-6)
    lp.touch(by_name(plan, "shortage"))
    assert plan.objective == pytest.approx(lp.minimise(lp.money()), rel=1e-5, abs=1e-4)
    if not lp.curves:
        late = plan.shortage.sum("demand").values @ np.arange(lp.steps, 0, -1)
        assert late == pytest.approx(lp.minimise(lp.shortage(by_steps_left=True)), rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("seed", range(100, 116))
def test_choose_agrees_with_a_linear_programme(seed):
    basin = linear(seed, floors=False)
    lp, axis = RightsLP(basin), ("volume", "penalty")[seed % 2]
    if (cheapest := lp.minimise(lp.cost, hold=False)) is None:
        with pytest.raises(planner.InfeasibleError):
            planner.choose(basin, budget=100)
        return
    budget = cheapest + (30, 300, 3000)[seed % 3]
    plan = planner.choose(basin, budget=budget, shortage=axis)
    assert_true_to_the_basin(basin, plan)
    assert plan.cost.sum() <= budget + 1e-6
    lp.at_most.append((lp.cost, budget))
    if axis == "volume":
        assert plan.shortage.sum() == pytest.approx(lp.minimise(lp.shortage()), rel=1e-6, abs=1e-5)
        assert plan.cost.sum() == pytest.approx(lp.minimise(lp.cost), rel=1e-6, abs=1e-4)
        return
    for share in (0, 0.1, 0.3, 0.6, 1):
        lp.touch({name: share * demand for name, demand in by_name(plan, "required").items()})
    for more in (-0.01, 0, 0.01):
        lp.touch(by_name(plan.assign(shortage=plan.shortage + more * plan.required), "shortage"))
    assert plan.penalty.sum() == pytest.approx(lp.minimise(lp.penalty), rel=1e-3 if lp.curves else 1e-6, abs=1e-2)


@pytest.mark.parametrize("seed", range(200, 208))
def test_the_plan_depends_on_neither_order_nor_solver(seed):
    basin = linear(seed, smooth=False)
    plan = plan_or_none(basin)
    backwards = {key: dict(reversed(part.items())) if isinstance(part, dict) else part for key, part in basin.items()}
    assert_same_plan(plan, plan_or_none(backwards))
    assert_same_plan(plan, plan_or_none(basin, "highs"))


@pytest.mark.parametrize("seed", range(300, 312))
def test_windows_hand_on_water_and_limits(seed, monkeypatch):
    basin = random_rights(seed, smooth=seed % 3 == 0, steps=16) | {"foresight": {"window": 1 + seed % 6, "commit": 1}}
    if (plan := plan_or_none(basin)) is None:
        assert plan_or_none(basin | {"foresight": "perfect"}) is None
        return
    assert_true_to_the_basin(basin, plan)
    if seed % 3:
        monkeypatch.setattr(rolling, "SMALL", 0)
        assert_same_plan(plan, plan_or_none(basin, "highs"))

import pickle

import numpy as np
import pytest

import planner
import solvers
from tests.planner.oracle import BasinLP, balance_error, random_basin

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")
VOLUMES = ("storage", "flow", "abstraction", "delivered", "evaporation", "spill", "release")


def plan_or_none(basin, solver="simplex"):
    try:
        return planner.run(basin, solver)
    except planner.InfeasibleError:
        return None


def assert_same_plan(plan, other, factor=1.0):
    assert (plan is None) == (other is None)
    for name in VOLUMES if plan is not None else ():
        np.testing.assert_allclose(other[name].reindex_like(plan[name]) / factor, plan[name], atol=1e-6, err_msg=name)


@pytest.mark.parametrize("seed", range(100))
def test_ranks_money_and_early_service_match_a_linear_programme(seed):
    basin = random_basin(seed, losses=seed % 4 > 0)
    plan, lp = plan_or_none(basin), BasinLP(basin)
    assert (plan is None) == (lp.minimise({}, hold=False) is None)
    if plan is None:
        return
    assert balance_error(plan) < 1e-8
    for names in lp.ranks():
        assert plan.shortage.sel(demand=names).sum() == pytest.approx(lp.minimise(lp.shortage(names)), abs=1e-6)
    assert plan.objective == pytest.approx(lp.minimise(lp.cost | lp.penalty), rel=1e-6, abs=1e-5)
    late = plan.shortage.sum("demand").values @ np.arange(lp.steps, 0, -1)
    assert late == pytest.approx(lp.minimise(lp.shortage(by_steps_left=True)), rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_plan_depends_on_neither_units_nor_order_nor_solver(seed):
    basin = random_basin(seed, losses=seed % 2)
    plan = plan_or_none(basin)
    for volume, factor in (("m3", 1e6), ("km3", 1e-3)):
        assert_same_plan(plan, plan_or_none(random_basin(seed, losses=seed % 2, volume=volume, factor=factor)), factor)
    backwards = {key: dict(reversed(part.items())) if isinstance(part, dict) else part for key, part in basin.items()}
    assert_same_plan(plan, plan_or_none(backwards))
    assert_same_plan(plan, plan_or_none(basin, "highs"))


def test_the_expanded_network_costs_what_the_plan_costs():
    basin = random_basin(4)
    for demand in basin["demands"].values():
        demand.pop("priority", None)
        demand.setdefault("penalty", 70)
    expansion = planner.expand(basin)
    assert solvers.solve(expansion.network).objective == pytest.approx(planner.run(basin).objective)
    graph = pickle.loads(pickle.dumps(expansion)).to_networkx()
    assert graph.number_of_edges() == expansion.network.arcs
    assert graph.nodes["weir0", "2000-01"]["supply"] == basin["junctions"]["weir0"]["inflow"][0]

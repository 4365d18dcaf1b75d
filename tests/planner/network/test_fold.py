from dataclasses import replace

import numpy as np
import pytest

import planner
import solvers
from planner._network.fold import fold
from planner._network.model import build_model
from tests.planner.oracle import at, random_basin

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")


def by_the_manual(basin, plan):
    """Each step's cost and penalty, from the plan's volumes and the prices as they were typed."""
    cost, penalty = np.zeros((2, plan.sizes["time"]))
    for name, link in basin["links"].items():
        cost += link["cost"] * plan.flow.sel(link=name).values
    for name, source in basin["sources"].items():
        cost += source["cost"] * plan.abstraction.sel(source=name).values
    for name, lake in basin["reservoirs"].items():
        if target := lake.get("target"):
            cost += target["penalty"] * np.maximum(target["storage"] - plan.storage.sel(reservoir=name).values, 0)
    for name, demand in basin["demands"].items():
        tiers = demand.get("penalty", 0)
        for step, short in enumerate(plan.shortage.sel(demand=name).values):
            for tier in tiers if isinstance(tiers, list) else [{"share": 1, "price": tiers}]:
                lost = min(short, tier["share"] * at(demand["demand"], step))
                short, penalty[step] = short - lost, penalty[step] + lost * tier["price"]
    return cost, penalty


@pytest.mark.parametrize("study", ["run", "foresight", "choose"])
def test_the_money_of_each_step_is_what_the_manual_says(study):
    planned = 0
    for seed in range(40):
        basin = random_basin(seed) | ({"foresight": {"window": 1}} if study == "foresight" else {})
        for demand in basin["demands"].values() if study == "foresight" else ():
            demand["min_supply"] = 0.8 * (seed % 2)
        try:
            plan = (planner.choose if study == "choose" else planner.run)(basin)
        except planner.InfeasibleError:
            continue
        planned += 1
        np.testing.assert_allclose([plan.cost, plan.penalty], by_the_manual(basin, plan), atol=1e-6, err_msg=str(seed))
    assert planned > 15


def test_a_cost_that_is_not_the_solvers_is_withheld():
    model = build_model(planner.load(planner.example("starter")))
    solution = solvers.solve(model.network)
    assert fold(model, solution).objective == pytest.approx(solution.objective)
    with pytest.raises(solvers.Uncertified, match="the solver's objective"):
        fold(model, replace(solution, objective=solution.objective * 1.000001))

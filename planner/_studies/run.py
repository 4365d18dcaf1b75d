"""The best plan."""

from dataclasses import replace

import xarray as xr

import solvers
from planner._diagnosis.explain import in_basin_terms
from planner._inputs import Basin, as_scenario
from planner._network.fold import fold
from planner._network.model import build_model
from planner._review.remark import Subject
from planner._review.review import reviewed, warned
from planner._solve.best import WarmStart, best_flow
from planner._solve.rolling import MISSABLE, misses, rolling_flow
from scenarios import Foresight, Scenario


def run(basin: Basin, solver: str = "auto", *, warm_start: WarmStart | None = None) -> xr.Dataset:
    """The best plan for a scenario, a scenario file or a mapping, step by step.

    Ranks come first, then cost plus penalty, then the tie rule. `solver` is one of
    `solvers.METHODS`. Raises `InfeasibleError` where there is no best plan. A scenario's
    `foresight` limits how far ahead each decision looks. `warm_start` saves time over similar runs.
    The attribute `review` has what a careful colleague would remark on.
    """
    return reviewed(best_plan(as_scenario(basin), solver, warm_start))


def best_plan(scenario: Scenario, solver: str, warm_start: WarmStart | None = None) -> Subject:
    """The plan before its review, for studies that only take figures from it."""
    if scenario.foresight is not None:
        return _rolling_plan(scenario, scenario.foresight, solver)
    model = build_model(scenario)
    with in_basin_terms(model):
        solution = best_flow(model, solver, warm_start)
        return Subject(fold(model, solution), model, solution.flow)


def _rolling_plan(scenario: Scenario, foresight: Foresight, solver: str) -> Subject:
    model = build_model(scenario, MISSABLE)
    with in_basin_terms(model):
        solution = rolling_flow(model, foresight, solver)
    missed, said = misses(model, solution.flow)
    if said:
        _check_possible(scenario, solver)
    plan = warned(fold(model, solution, missed), said, stacklevel=5)
    plan.attrs["foresight"] = f"window {foresight.window}, commit {foresight.commit}"
    return Subject(plan, model, solution.flow, foresight)


def _check_possible(scenario: Scenario, solver: str) -> None:
    """Raise `InfeasibleError` if no decisions at all could have met the limits, for then none is to blame."""
    free = tuple(replace(demand, supply="free", group=None) for demand in scenario.demands)
    model = build_model(replace(scenario, demands=free))
    with in_basin_terms(model):
        solvers.solve(model.network.replace(cost=0.0), method="highs" if solver == "highs" else "auto")

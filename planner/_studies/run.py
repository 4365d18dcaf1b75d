"""The best plan."""

import json
import warnings
from dataclasses import replace

import xarray as xr

import solvers
from planner._diagnosis.explain import in_basin_terms
from planner._inputs import Basin, as_scenario
from planner._network.fold import fold
from planner._network.model import build_model
from planner._solve.best import WarmStart, best_flow
from planner._solve.rolling import MISSABLE, misses, rolling_flow
from scenarios import Foresight, Scenario, ScenarioWarning


def run(basin: Basin, solver: str = "auto", *, warm_start: WarmStart | None = None) -> xr.Dataset:
    """The best plan for a scenario, a scenario file or a mapping, step by step.

    Ranks come first, then cost plus penalty, then the tie rule. `solver` is one of
    `solvers.METHODS`. Raises `InfeasibleError` where there is no best plan. A scenario's
    `foresight` limits how far ahead each decision looks. `warm_start` saves time over similar runs.
    """
    scenario = as_scenario(basin)
    if scenario.foresight is not None:
        return _rolling_plan(scenario, scenario.foresight, solver)
    model = build_model(scenario)
    with in_basin_terms(model):
        return fold(model, best_flow(model, solver, warm_start))


def _rolling_plan(scenario: Scenario, foresight: Foresight, solver: str) -> xr.Dataset:
    model = build_model(scenario, MISSABLE)
    with in_basin_terms(model):
        solution = rolling_flow(model, foresight, solver)
    missed, said = misses(model, solution.flow)
    if said:
        _check_possible(scenario, solver)
    plan = fold(model, solution, missed)
    for text in said:
        warnings.warn(text, ScenarioWarning, stacklevel=3)
    return plan.assign_attrs(
        foresight=f"window {foresight.window}, commit {foresight.commit}",
        warnings=json.dumps([*json.loads(plan.attrs["warnings"]), *said], ensure_ascii=False),
    )


def _check_possible(scenario: Scenario, solver: str) -> None:
    """Raise `InfeasibleError` if no decisions at all could have met the limits, for then none is to blame."""
    free = tuple(replace(demand, supply="free", group=None) for demand in scenario.demands)
    model = build_model(replace(scenario, demands=free))
    with in_basin_terms(model):
        solvers.solve(model.network.replace(cost=0.0), method="highs" if solver == "highs" else "auto")

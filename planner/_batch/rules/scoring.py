"""The three ways to run a stretch of years, and what is kept of each."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

import solvers
from planner._diagnosis.explain import in_basin_terms
from planner._parts.flow import Floats
from planner._solve.best import best_flow
from planner._solve.misses import misses
from planner._solve.rolling import rolling_flow
from planner._solve.rounds import Settled
from planner._solve.stepping import freely_supplied
from planner._studies.run import plan_of, stepped
from scenarios import Foresight, Scenario

OPERATIONS = "without", "rules", "perfect"


class Score(NamedTuple):
    """`missed` is the volume by which hard limits were missed, in all."""

    objective: float
    storage: Floats
    shortage: Floats
    missed: float
    proved: bool


def step_by_step(stretch: Scenario, solver: str) -> Settled:
    """The plan of an operator who sees one step, and follows the stretch's values and triggers."""
    return stepped(stretch, Foresight(1, 1), solver)


def foreseeing(stretch: Scenario, solver: str) -> Settled:
    """The best plan with free supply and no triggers. Limits that `initial` puts out of reach are missed least."""
    free, steps = unruled(stretch), stretch.horizon.steps
    with in_basin_terms(free):
        try:
            return best_flow(free, solver)
        except solvers.Infeasible:
            return rolling_flow(free, Foresight(steps, steps), solver)


def without_values(scenario: Scenario) -> Scenario:
    return replace(scenario, reservoirs=tuple(replace(lake, value=()) for lake in scenario.reservoirs))


def unruled(scenario: Scenario) -> Scenario:
    """The scenario with no values, no triggers and free supply."""
    return replace(freely_supplied(without_values(scenario)), triggers=())


def score_of(found: Settled) -> Score:
    plan, (missed, _) = plan_of(found), misses(found.model, found.solution.flow)
    volume = float(sum(np.abs(variable.values).sum() for variable in missed.values()))
    return Score(plan.attrs["objective"], plan["storage"].values, plan["shortage"].values, volume, found.proved)

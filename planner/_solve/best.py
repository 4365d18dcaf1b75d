"""The best flow with perfect foresight. Here alone it is decided how to solve what the parts have declared."""

from collections.abc import Iterable

import solvers
from planner._network.model import Model
from planner._parts.flow import Floats
from planner._solve.objectives import aims


class WarmStart:
    """Pass one to several runs, and each starts from the last run whose network had the same shape.

    It changes the time taken, never the plan. `copy.copy` gives an independent one.
    """

    def __init__(self) -> None:
        self._search: solvers.Lexicographic | None = None


def best_flow(model: Model, solver: str, warm_start: WarmStart | None = None) -> solvers.Solution:
    """The flow of the best plan, with the potentials of the priced objective."""
    warm_start = warm_start or WarmStart()
    search = solvers.Lexicographic(model.network, method=solver, after=warm_start._search)
    solution = search.solution(pursue(model, search, aims(model)))
    warm_start._search = search
    return solution


def pursue(model: Model, search: solvers.Lexicographic, aims: Iterable[solvers.Aim]) -> Floats | None:
    """Take the aims in turn over the whole horizon, and return the potentials of the last priced one."""
    return search.pursue(aims, steps_left=model.scenario.horizon.steps - model.arc_steps)

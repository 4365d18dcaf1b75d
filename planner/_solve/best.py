"""The best plan with perfect foresight. Here alone it is decided how to solve what the parts have declared."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain

import solvers
from planner._network.model import Model, build_model
from planner._parts.estimate import Estimate
from planner._parts.flow import Floats
from planner._solve.misses import MISSABLE, least_misses
from planner._solve.objectives import aims
from planner._solve.rounds import NoPlan, Rescue, Settled, in_rounds
from planner._solve.starts import OTHER_STATES
from planner._solve.totals import changes, totals_of, true_cost
from planner._tolerances import EXACT
from scenarios import Scenario


class WarmStart:
    """Pass one to several runs, and each starts from the last run whose network had the same shape.

    It changes the time taken, never the plan. `copy.copy` gives an independent one.
    """

    def __init__(self) -> None:
        self._search: solvers.Lexicographic | None = None


class Pursuit:
    """Solves one round after another for the same aims, each from the last one's basis."""

    def __init__(
        self, solver: str, aims: Callable[[Model], Iterable[solvers.Aim]], warm_start: WarmStart | None = None
    ) -> None:
        self._solver, self._aims, self._keeper = solver, aims, warm_start
        self._last = None if warm_start is None else warm_start._search

    def __call__(self, model: Model) -> solvers.Solution:
        search = solvers.Lexicographic(model.network, method=self._solver, after=self._last)
        solution = search.solution(pursue(model, search, self._aims(model)))
        self._last = search
        if self._keeper is not None:  # The next run begins with a first round too.
            self._keeper._search, self._keeper = search, None
        return solution


def best_flow(
    scenario: Scenario, solver: str, warm_start: WarmStart | None = None, about: Estimate | None = None
) -> Settled:
    """The best plan, with the potentials of the priced objective."""
    solve = Pursuit(solver, aims, warm_start)
    return in_rounds(scenario, solve, about=about, rescue=rescuer(scenario, solver), better=better)


def linearised(scenario: Scenario, solver: str = "auto") -> tuple[Model, list[str]]:
    """The basin as one network, about its best plan with perfect foresight, and a warning if that is not exact."""
    model = build_model(scenario)
    if not model.bends:
        return model, []
    try:
        found = best_flow(scenario, solver)
    except NoPlan as error:
        return build_model(scenario, about=error.about), []
    except solvers.Unbounded:
        return model, []
    if found.proved and not any(pool.outlet_room for pool in model.bends.pools.values()):
        return model, []
    return build_model(scenario, about=found.about), [
        "the basin is not linear, so this is of the basin linearised about its best plan, in which the same steps are "
        "dry, below dead storage or spilling; it is exact at that plan, and an approximation away from it"
    ]


def rescuer(scenario: Scenario, solver: str) -> Rescue:
    """What finds a start where the first guess has no flow: the plan that misses the hard limits least."""

    def rescue(about: Estimate) -> Settled:
        solve = Pursuit(solver if solver == "highs" else "auto", lambda model: chain(least_misses(model), aims(model)))
        start = replace(about, reach={})
        return in_rounds(scenario, solve, relaxed=MISSABLE, about=start, better=better, starts=OTHER_STATES)

    return rescue


def better(one: Settled, other: Settled) -> bool:
    """Whether a plan comes before another by missed limits, then ranks, then money."""
    for mine, theirs in zip(_score(one), _score(other), strict=True):
        if gap := changes(mine, theirs, 10 * EXACT).sum():
            return bool(gap < 0)
    return False


def _score(found: Settled) -> list[Floats]:
    model, flow = found.model, found.solution.flow
    costs = [least_misses(model)[-1].weights, *map(model.shortage, model.ranks)]
    return [*(totals_of(model, cost * flow) for cost in costs), true_cost(model, flow)]


def pursue(model: Model, search: solvers.Lexicographic, aims: Iterable[solvers.Aim]) -> Floats | None:
    """Take the aims in turn over the whole horizon, and return the potentials of the last priced one."""
    return search.pursue(aims, steps_left=model.scenario.horizon.steps - model.arc_steps)

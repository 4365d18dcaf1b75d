"""Planning with limited foresight, on a rolling horizon."""

from contextlib import suppress
from functools import partial

import numpy as np

import solvers
from planner._network.model import Model, build_model
from planner._progress import progress_bar
from planner._solve.best import better
from planner._solve.misses import MISSABLE
from planner._solve.revision import Round
from planner._solve.rounds import Settled, in_rounds
from planner._solve.starts import OTHER_STATES, STARTS
from planner._solve.states import fed_in_vain
from planner._solve.stepping import rolled
from planner._solve.windows import Stitching, carried_on
from scenarios import Foresight, Scenario


def rolling_flow(scenario: Scenario, foresight: Foresight, solver: str) -> Settled:
    """The plan of an operator who sees only a window ahead, on a model whose `MISSABLE` limits are relaxed.

    A basin that proves linear is rolled on one network. Any other has rounds of its own in each window.
    """
    model, steps = build_model(scenario, MISSABLE), scenario.horizon.steps
    if not model.bends.errors:
        with suppress(solvers.Infeasible), progress_bar("Planning window by window", steps) as show:
            now = Round(model, rolled(model, foresight, solver, show))
            pools, foreseen = model.bends.pools, foresight.window > 1
            if now.exact and not any(fed_in_vain(pool, now.courses[name], foreseen) for name, pool in pools.items()):
                return Settled(model, now.solution, proved=not any(own.states.any() for own in now.courses.values()))
    stitching, found, solve = Stitching(scenario), None, partial(_whole_window, solver)
    firsts = np.arange(0, max(steps - foresight.window, 0) + foresight.commit, foresight.commit).tolist()
    with progress_bar("Planning window by window, on the true curves", steps) as show:
        for first, keep in zip(firsts, [*firsts[1:], steps], strict=True):
            stop = min(first + foresight.window, steps)
            window = stitching.past.window(first, stop)
            # The last window has seen most of this one, so its plan is the only start that heads need.
            about = None if found is None else carried_on(found, foresight.commit, window)
            starts = STARTS if found is None else OTHER_STATES
            found = in_rounds(window, solve, relaxed=MISSABLE, about=about, better=better, starts=starts)
            stitching.add(found, first, keep)
            show(keep - first)
    return stitching.whole(MISSABLE)


def _whole_window(solver: str, model: Model) -> solvers.Solution:
    steps = model.scenario.horizon.steps
    return rolled(model, Foresight(steps, steps), solver)

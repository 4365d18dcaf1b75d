"""Planning with limited foresight, on a rolling horizon."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import solvers
from planner._network.model import Model
from planner._parts.estimate import Estimate
from planner._parts.flow import Ints
from planner._progress import progress_bar
from planner._solve.best import better
from planner._solve.misses import MISSABLE
from planner._solve.operator import Operator, check_bounds, directed
from planner._solve.revision import Round
from planner._solve.rounds import Settled, in_rounds
from planner._solve.rule import Rule
from planner._solve.starts import OTHER_STATES, STARTS
from planner._solve.states import fed_in_vain
from planner._solve.stepping import operated, rolled
from planner._solve.stretches import moved_on, sound_steps
from planner._solve.windows import Stitching, carried_on, has_curves
from scenarios import Foresight, Scenario

#: Stretches are this many times as long as what was last kept, within these bounds. A step is tried in so many of them.
GROWTH, SHORTEST, LONGEST, TRIES = 4, 48, 2000, 5


def rolling_flow(scenario: Scenario, foresight: Foresight, solver: str, rule: Rule | None = None) -> Settled:
    """The plan of an operator who sees only a window ahead, on a model whose `MISSABLE` limits are relaxed.

    The model's scenario is as the triggers and the rule have made it. A basin that proves linear is rolled whole. Any
    other is rolled in stretches if its window is one step, and has rounds in the windows that need them.
    """
    run, steps = _Run(scenario, foresight, solver, rule), scenario.horizon.steps
    if rule is None and not has_curves(scenario) and (found := run.at_once()):
        return found
    with progress_bar(
        "Planning window by window, on the true curves" if rule is None else "Following the rule", steps
    ) as show:
        while run.first < steps:
            show((foresight.window == 1 and run.in_stretches()) or run.in_rounds())
    return run.stitching.whole(run.operator.realised(), MISSABLE)


class _Run:
    """Each way of going on keeps some steps from `first`, and returns how many."""

    def __init__(self, scenario: Scenario, foresight: Foresight, solver: str, rule: Rule | None) -> None:
        self._scenario, self._foresight, self._solver = scenario, foresight, solver
        self.operator, self.stitching, self.first = Operator(scenario, rule), Stitching(scenario), 0
        self._steps, self._length, self._tries = scenario.horizon.steps, SHORTEST, TRIES
        self._window: tuple[Settled, int] | None = None
        self._roll: tuple[Round, dict[str, Ints], int] | None = None

    def at_once(self) -> Settled | None:
        """The whole plan, if no lake or reach needs a state of its own."""
        foreseen = self._foresight.window > 1
        with suppress(solvers.Infeasible), progress_bar("Planning window by window", self._steps) as show:
            settings = self.operator, (), Estimate(), self._foresight, self._solver, show
            model, solution, _ = operated(self._scenario, 0, *settings)
            now, pools = Round(model, solution), model.bends.pools
            if now.exact and not any(
                fed_in_vain(pool, now.courses[name], foreseen).any() for name, pool in pools.items()
            ):
                return Settled(model, solution, proved=not any(own.states.any() for own in now.courses.values()))
        return None

    def in_stretches(self) -> int:
        """Keeps nothing where the next step does not settle in a few rolls."""
        first, operator = self.first, self.operator
        stop = min(first + self._length, self._steps)
        stretch = self.stitching.past.window(first, stop)
        # A rule answers for one step, and is taken to go on so until it is asked again.
        changes = tuple(
            replace(one, values=one.values.repeat(stop - first)) for one in operator.changes(first, first + 1)
        )
        for _ in range(self._tries):
            about = Estimate(stepwise=True)
            if self._roll:
                about = moved_on(*self._roll[:2], first - self._roll[2], stretch)
            try:
                model, solution, acts = operated(
                    stretch, first, operator, changes, about, self._foresight, self._solver
                )
                sound, states = sound_steps(now := Round(model, solution), self._solver)
            except solvers.Infeasible:
                self._roll = None
                break
            self._roll = now, states, first
            if sound:
                if operator.rule:
                    operator.rule.show(model, solution.flow, first)
                keep = operator.rule.agrees(changes, first, first + sound) if operator.rule else first + sound
                self._length = min(max(GROWTH * (keep - first), SHORTEST if keep == first + sound else 1), LONGEST)
                self._tries = TRIES
                operator.keep(acts, changes, first, keep)
                return self._kept(Settled(model, solution), now.about, keep)
        # Such steps come in spells, through which one short roll each is enough to find the end.
        self._length, self._tries = SHORTEST // GROWTH, 1
        return 0

    def in_rounds(self) -> int:
        """Keeps the first steps of one window."""
        first, operator, foresight = self.first, self.operator, self._foresight
        stop = min(first + foresight.window, self._steps)
        keep = stop if stop == self._steps else first + foresight.commit
        window = self.stitching.past.window(first, stop)
        acting, changes = operator.acting(window, first), operator.changes(first, stop)
        window = directed(window, acting, changes)
        check_bounds(window, acting, bool(changes))
        # The last window has seen most of this one, so its plan is the only start that heads need.
        about = self._window and carried_on(self._window[0], first - self._window[1], window)
        solve, starts = partial(_whole_window, self._solver), OTHER_STATES if about else STARTS
        found = in_rounds(window, solve, relaxed=MISSABLE, about=about, better=better, starts=starts)
        if operator.rule:
            operator.rule.show(found.model, found.solution.flow, first)
        operator.keep(acting[:, None], changes, first, keep)
        return self._kept(found, found.about, keep)

    def _kept(self, found: Settled, about: Estimate, keep: int) -> int:
        self.stitching.add(found, about, self.first, keep)
        self._window, self.first, count = (found, self.first), keep, keep - self.first
        return count


def _whole_window(solver: str, model: Model) -> solvers.Solution:
    steps = model.scenario.horizon.steps
    return rolled(model, Foresight(steps, steps), solver)

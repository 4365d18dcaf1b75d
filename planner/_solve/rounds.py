"""Solving a basin that is not linear, in rounds. Every study that needs a plan comes through here.

Each round builds the network about an `Estimate`, has the study solve it, and measures the flow against the true
curves. A linear basin is exact at once. Otherwise the estimate is revised until the plans settle and one is exact.
"""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

import solvers
from planner._network.model import Model, build_model
from planner._parts.estimate import Estimate
from planner._parts.limit import Kind
from planner._solve.noise import flow_noise
from planner._solve.revision import Reviser, Round, widened
from planner._solve.starts import STARTS, Start
from planner._tolerances import EXACT
from scenarios import Scenario

#: Rounds in which a plan may improve, and further ones in which it is only made exact.
MOST_ROUNDS, CLOSING_ROUNDS = 120, 40
#: How often a plan is begun anew from one that may miss limits.
RESCUES = 3

Solve = Callable[[Model], solvers.Solution]
#: Gives an estimate about which the hard limits are missed as little as can be found, and the rounds that took.
Rescue = Callable[[Estimate], "Settled"]


class NoPlan(solvers.Infeasible):
    """The network has no flow `about` this estimate."""

    about: Estimate


@dataclass(frozen=True, eq=False)
class Settled:
    """An exact plan. It is `proved` best if the basin was linear, and `settled` unless the rounds ran out."""

    model: Model
    solution: solvers.Solution
    rounds: int = 1
    proved: bool = True
    settled: bool = True

    @property
    def about(self) -> Estimate:
        """The estimate that gave this plan, with the states that it came to, and no reach."""
        return Round(self.model, self.solution).about


def in_rounds(
    scenario: Scenario,
    solve: Solve,
    *,
    relaxed: Collection[Kind] = (),
    about: Estimate | None = None,
    rescue: Rescue | None = None,
    better: Callable[[Settled, Settled], bool] | None = None,
    starts: Iterable[Start] = STARTS,
) -> Settled:
    """The plan on which `solve` settles. Raises `NoPlan`, or `Uncertified` if no plan is exact.

    With a way to tell the `better` of two plans, it also tries the other `starts`.
    """
    found, last = _settle(scenario, solve, relaxed, about or Estimate(), rescue)
    for other_start in starts if found.model.bends else ():
        if (start := other_start(last)) is None:
            continue
        found = replace(found, proved=False)
        if better is not None:
            with suppress(NoPlan, solvers.Uncertified):
                trial, its_last = _settle(scenario, solve, relaxed, start, rescue)
                rounds = found.rounds + trial.rounds
                found, last = (trial, its_last) if better(trial, found) else (found, last)
                found = replace(found, rounds=rounds)
    if not found.model.about.reach or (relaxed and not last.held_back):
        return found
    # The reach is no limit of the user's, so studies get the same network without it, and the value of water there.
    model = build_model(scenario, relaxed, about=replace(found.model.about, reach={}))
    solution = replace(found.solution, potential=solve(model).potential) if last.held_back else found.solution
    # Where floors can give way, the arcs for that depend on the reach.
    return replace(found, model=found.model if relaxed else model, solution=solution)


def _settle(
    scenario: Scenario, solve: Solve, relaxed: Collection[Kind], about: Estimate, rescue: Rescue | None
) -> tuple[Settled, Round]:
    reviser, exact, rescues, fresh, number, more = Reviser(), None, 0, not (about.states or about.end), 0, 0
    now: Round | None = None
    while (number := number + 1) <= MOST_ROUNDS + CLOSING_ROUNDS:
        model = build_model(scenario, relaxed, about=about)
        try:
            now = Round(model, solve(model))
        except solvers.Infeasible as error:
            if (wider := widened(about, model)) is not None:
                about = wider
            elif rescue is not None and rescues < RESCUES and model.bends:
                rescued, rescues = rescue(about), rescues + 1
                about, more = rescued.about, more + rescued.rounds
                rescues += RESCUES * misses_limits(rescued)
            elif exact is not None:
                break
            else:
                refusal = NoPlan(str(error))
                refusal.about = about
                raise refusal from None
            continue
        if not model.bends:
            return Settled(model, now.solution), now
        reviser.closing |= number >= MOST_ROUNDS
        about, settled = reviser.revised(now)
        if now.exact:
            exact = now
            if settled:
                proved = fresh and number == 1 and not model.bends.errors
                return Settled(model, now.solution, number + more, proved, number < MOST_ROUNDS), now
    if exact is not None:
        return Settled(exact.model, exact.solution, number + more, proved=False, settled=False), exact
    assert now is not None
    raise now.refusal()


def misses_limits(found: Settled) -> bool:
    """Whether a plan on a relaxed model misses any limit, other than by leaving a loss unmet."""
    flow = found.solution.flow
    noise = flow_noise(found.model.network, flow, EXACT)
    return any(
        (np.abs(flow[block.arcs]) > noise[block.arcs]).any()
        for slack in found.model.slacks
        if slack.kind != Kind.BALANCE
        for block in slack.missed.blocks
    )

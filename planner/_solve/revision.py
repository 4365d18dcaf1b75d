"""From one round's flow to the next round's estimate."""

from dataclasses import replace

import numpy as np

import solvers
from planner._network.model import Model
from planner._parts.bends import Approximation
from planner._parts.estimate import Estimate, State, at_start
from planner._parts.flow import Floats, Flow, Ints
from planner._solve.states import Course, Prober, course
from planner._solve.totals import changes, totals_of, true_cost
from planner._tolerances import EXACT, NEGLIGIBLE

#: A storage that turns back may next move this share of its last move. One that is held back gets this much further.
SHRINK, GROW = 0.6, 2.0
#: No storage under turbines moves by more than this share of its capacity in the second round. The share fades.
WIDEST, FADING = 0.35, 0.8
#: Rounds have settled when two in turn change cost and deliveries by less than this share.
SETTLED = 3e-5
#: After that, each round cuts every reach to this share, until the plan is exact.
CLOSING = 0.125
_ALL = 0.99


class Round:
    """A flow on a model, measured against the true curves."""

    def __init__(self, model: Model, solution: solvers.Solution) -> None:
        self.model, self.solution, bends, flow = model, solution, model.bends, solution.flow
        self.courses: dict[str, Course] = {
            name: course(pool, bends.leaving.get(name, Flow()), flow) for name, pool in bends.pools.items()
        }
        errors = [(f"the {what} of '{item.name}'", error(flow)) for item, what, error in bends.errors]
        errors += [(f"the balance of '{name}'", now.error) for name, now in self.courses.items()]
        self._worst = max(errors, key=lambda pair: np.nan_to_num(pair[1].max(), nan=np.inf), default=("", np.zeros(1)))
        self.on_curves = bool(self._worst[1].max() <= EXACT)
        #: A study that bounds the cost needs the network's own figure for it to be true as well.
        self.exact = self.on_curves and all(_prices_truly(one, flow) for one in bends.approximations)

    @property
    def about(self) -> Estimate:
        """The round's estimate, with the states that its flow came to, and no reach."""
        known = self.model.about.states
        states = {name: now.states for name, now in self.courses.items() if name in known or now.states.any()}
        return replace(self.model.about, reach={}, states=states)

    @property
    def held_back(self) -> bool:
        """Whether any storage stands at the end of its reach."""
        about = self.model.about
        return any(
            (np.abs(self.storage(name) - about.end[name]) >= _ALL * own).any() for name, own in about.reach.items()
        )

    def refusal(self) -> solvers.Uncertified:
        """The error for a plan that is not exact."""
        (what, error), label = self._worst, self.model.scenario.horizon.label
        return solvers.Uncertified(f"it misses {what} by {error.max():.2g} of its size in {label(int(error.argmax()))}")

    def storage(self, name: str) -> Floats:
        now = self.courses.get(name)
        return self.model.bends.stored[name](self.solution.flow) if now is None else now.storage


class Reviser:
    """Linearises about the last plan, within a reach of each storage that shrinks wherever the plans turn back."""

    def __init__(self) -> None:
        self._moves: dict[str, Floats] = {}
        self._probers: dict[str, Prober] = {}
        self._totals, self._widest = np.zeros(0), WIDEST / FADING
        self._seen: set[tuple[str, int]] = set()
        self._calm, self.closing = 0, False

    def revised(self, now: Round) -> tuple[Estimate, bool]:
        """The next estimate, and whether this round has settled, so that only exactness is left to gain."""
        model, about, flow = now.model, now.model.about, now.solution.flow
        before, self._totals = self._totals, _totals(now)
        self._calm = self._calm + 1 if before.size and not changes(before, self._totals, SETTLED).any() else 0
        self._widest = self._widest * FADING
        states, changed = self._states(now)
        start, end, reach, bent = {}, {}, {}, False
        steered = {link.tail for link in model.scenario.links if link.name in model.bends.turbines}
        for lake in model.scenario.reservoirs:
            if curves := model.bends.curves.get(name := lake.name):
                size, guess = lake.capacity.max(), about.storages(lake)
                end[name] = np.clip(now.storage(name), 0.0, lake.capacity)
                start[name], move = at_start(lake, end[name]), end[name] - guess[1]
                # A step's curves are read from the storages at both of its ends.
                other = np.any([curve(*guess) != curve(start[name], end[name]) for curve in curves], axis=0)
                matters = (other | np.append(other[1:], False)) & (np.abs(move) > NEGLIGIBLE * size)
                old = about.reach.get(name, np.full(move.size, size))
                held, turned = np.abs(move) >= _ALL * old, move * self._moves.get(name, 0.0) < 0
                new = np.where(turned & matters, SHRINK * np.abs(move), np.where(held, GROW * old, old))
                if self.closing:
                    new = CLOSING * np.minimum(old, np.abs(move).max())
                elif changed:
                    new = np.maximum(new, changed * size)
                reach[name] = np.clip(
                    new, 0.1 * EXACT * size, size * (self._widest if name in steered else min(1.0, 64 * self._widest))
                )
                self._moves[name] = np.where(matters, move, self._moves.get(name, 0.0))
                bent |= bool(matters.any() or held.any())
        sent = {name: turbine.sent(flow) for name, turbine in model.bends.turbines.items()}
        bent |= any(not np.allclose(sent[name], about.sent.get(name, 0.0), NEGLIGIBLE, 0.0) for name in sent)
        shift = {name: read(flow) for name, read in model.bends.shifts.items()}
        bent |= any((own != about.shift.get(name, 0.0)).any() for name, own in shift.items())
        settled = self.closing or (not changed and (self._calm >= 2 or (now.exact and not bent)))
        self.closing |= settled
        return Estimate(start, end, reach, states, sent, worth_of_head(now), {} if self.closing else shift), settled

    def _states(self, now: Round) -> tuple[dict[str, Ints], float]:
        """The next states, and if any is new the share of its pool's size by which that may move a storage."""
        states, changed = {}, 0.0
        for name, pool in now.model.bends.pools.items():
            own = now.courses[name]
            prober = self._probers.setdefault(name, Prober(np.zeros(own.states.size, dtype=np.int64)))
            exact = own.error.max() <= EXACT
            new = prober.probed(pool, own) if exact and not self.closing else own.states
            if name in now.model.about.states or (new != State.OPEN).any() or pool.outlet_room is not None:
                states[name] = new
            # A step that fits two states can swap them for ever, which is no reason to go on.
            swapped = ((new != pool.states) & (pool.states != State.SPILLING)).any()
            self._seen.add((name, hash(pool.states.tobytes())))
            if not exact or (new != own.states).any() or (swapped and (name, hash(new.tobytes())) not in self._seen):
                changed = max(changed, own.error.max(), 0.02)
        return states, changed


def widened(about: Estimate, model: Model) -> Estimate | None:
    """The estimate with a longer reach, or None if its reach holds nothing back."""
    sizes = {lake.name: lake.capacity.max() for lake in model.scenario.reservoirs}
    if all(reach.min() >= sizes[name] for name, reach in about.reach.items()):
        return None
    return replace(about, reach={name: np.maximum(16 * own, 1e-4 * sizes[name]) for name, own in about.reach.items()})


def _prices_truly(approximation: Approximation, flow: Floats) -> bool:
    true, constant = approximation.true(flow), approximation.constant
    gap = approximation.terms(flow).sum() + constant - true.sum()
    return bool(abs(gap) <= EXACT * max(np.abs(true).sum(), abs(constant)))


def worth_of_head(now: Round) -> dict[str, Floats]:
    """The shadow price of each turbine's power limit, for each metre of head."""
    net, flow, found = now.model.network, now.solution.flow, {}
    potential = np.append(np.nan_to_num(now.solution.potential), 0.0)
    for name, turbine in now.model.bends.turbines.items():
        arcs = turbine.bounded.blocks[0].arcs
        gain = potential[net.tail[arcs]] - net.gain[arcs] * potential[net.head[arcs]] - net.cost[arcs]
        limited = flow[arcs] >= turbine.by_power * (1 - NEGLIGIBLE)
        found[name] = np.divide(np.maximum(gain, 0.0), turbine.head, out=np.zeros(gain.size), where=limited)
    return found


def _totals(now: Round) -> Floats:
    """The totals of the true cost, and beside them those of the water that is delivered or missed."""
    model, flow = now.model, now.solution.flow
    wanted = [*(delivery.flow for delivery in model.deliveries.values()), *(slack.missed for slack in model.slacks)]
    return np.hstack([true_cost(model, flow), totals_of(model, flow * model.weights(wanted))])

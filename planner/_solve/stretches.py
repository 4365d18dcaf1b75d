"""Stepping a basin that is not linear, many steps at a time.

With a window of one step, no step depends on a later one. So a stretch is rolled about an estimate, the steps up to the
first that the estimate had wrong are kept, and the rest of the roll is the next estimate.
"""

from dataclasses import replace

import numpy as np

import solvers
from planner._network.model import build_model
from planner._parts.bends import Pool
from planner._parts.estimate import Estimate, State, at_start
from planner._parts.flow import Bools, Floats, Flow, Ints
from planner._solve.misses import MISSABLE
from planner._solve.revision import Round, worth_of_head
from planner._solve.states import Course, at_floor, fed_in_vain, mostly_lost
from planner._solve.stepping import rolled
from planner._tolerances import EXACT
from scenarios import Foresight, Scenario

#: A curve is read where the plan is, if the two storages differ by less than this share of the capacity.
CLOSE = EXACT / 100


def sound_steps(now: Round, method: str) -> tuple[int, dict[str, Ints]]:
    """How many of the first steps are as their own rounds would leave them, and the states to try next."""
    model, flow = now.model, now.solution.flow
    sound, states, trials = _on_their_curves(now), {}, {}
    for name, pool in model.bends.pools.items():
        own = now.courses[name]
        in_doubt = fed_in_vain(pool, own, foreseen=False) | (mostly_lost(pool, own) != own.states)
        sound &= (own.error <= EXACT) & ~(in_doubt & (pool.states <= State.OPEN))
        sound &= (pool.states == _free(pool)) | (pool.stranded(flow) <= own.noise)
        pressed = np.zeros(sound.size, dtype=bool)
        if pool.outlet_room is not None:
            pressed = (pool.outlet_room(flow) <= own.noise) & (own.states == State.OPEN)
        states[name] = _next_states(pool, own, pressed)
        reopened = np.minimum(pool.states, State.OPEN)
        trials[name] = np.where(pressed & (pool.states == State.OPEN), State.FULL, reopened)
    if any((own != model.bends.pools[name].states)[: _leading(sound)].any() for name, own in trials.items()):
        for name, better in _would_gain(now, trials, method).items():
            sound &= ~better
            states[name] = np.where(better, np.minimum(states[name], State.OPEN), states[name])
    return _leading(sound), states


def _leading(sound: Bools) -> int:
    return int(np.append(sound, False).argmin())


def _on_their_curves(now: Round) -> Bools:
    """The steps that are exact, and whose curves were read where the plan is."""
    model, flow, about = now.model, now.solution.flow, now.model.about
    sound = np.ones(model.scenario.horizon.steps, dtype=bool)
    for _, _, error in model.bends.errors:
        sound &= error(flow) <= EXACT
    for lake in model.scenario.reservoirs:
        if curves := model.bends.curves.get(lake.name):
            end = np.clip(now.storage(lake.name), 0.0, lake.capacity)
            guess, found = about.storages(lake), (at_start(lake, end), end)
            close = (np.abs(np.subtract(guess, found)) <= CLOSE * lake.capacity.max()).all(axis=0)
            sound &= close | np.all([curve(*guess) == curve(*found) for curve in curves], axis=0)
    for link in model.scenario.links:
        if link.hydropower and (turbine := model.bends.turbines.get(link.name)):
            same = np.isclose(turbine.sent(flow), about.sent.get(link.name, 0.0), rtol=EXACT, atol=0.0)
            sound &= same | (link.hydropower.price == 0)
    return sound


def _next_states(pool: Pool, own: Course, pressed: Bools) -> Ints:
    """A floor that was held for nothing is let go. A spillway is free unless only its outlet is full."""
    states = own.states.copy()
    for pinned, lower in at_floor(pool, own):
        states[pinned & (own.sent <= own.noise)] = lower
    return np.where((states <= State.OPEN) & ~pressed, _free(pool), states)


def _free(pool: Pool) -> State:
    """The state that closes no way out."""
    return State.OPEN if pool.outlet_room is None else State.SPILLING


def _would_gain(now: Round, trials: dict[str, Ints], method: str) -> dict[str, Bools]:
    """For each pool, the steps in which its trial state has a use, from the storages with which they really began."""
    model, net, flow = now.model, now.model.network, now.solution.flow
    trial = build_model(model.scenario, MISSABLE, about=replace(model.about, states=trials))
    steps = np.append(model.node_steps, -1)
    supply = np.append(net.supply, 0.0)
    for ends, arrives in ((net.tail, -flow), (net.head, net.gain * flow)):
        np.add.at(supply, ends, arrives * (steps[ends] > model.deciding_steps))
    own = trial.network
    tail, head = (np.where(steps[ends] > trial.deciding_steps, solvers.OUTSIDE, ends) for ends in (own.tail, own.head))
    cut = own.replace(supply=supply[:-1], tail=tail, head=head)
    tried, found = rolled(trial, Foresight(1, 1), method, network=cut).flow, {}
    for name, pool in trial.bends.pools.items():
        noise, sent = now.courses[name].noise, trial.bends.leaving.get(name, Flow())(tried)
        found[name] = (pool.states != model.bends.pools[name].states) & (sent > noise) & (pool.unmet(tried) <= noise)
    return found


def moved_on(now: Round, states: dict[str, Ints], passed: int, stretch: Scenario) -> Estimate:
    """The estimate for a stretch that begins so many steps after that of this roll."""
    model, flow = now.model, now.solution.flow
    steps = passed + np.arange(stretch.horizon.steps)
    known, steps = steps < model.scenario.horizon.steps, np.minimum(steps, model.scenario.horizon.steps - 1)
    lakes = [lake for lake in stretch.reservoirs if lake.name in model.bends.curves]
    end: dict[str, Floats] = {lake.name: np.clip(now.storage(lake.name)[steps], 0.0, lake.capacity) for lake in lakes}
    free = {name: _free(pool) for name, pool in model.bends.pools.items()}
    return Estimate(
        {lake.name: at_start(lake, end[lake.name]) for lake in lakes},
        end,
        states={
            name: np.where(known, own[steps], free[name]) for name, own in states.items() if (own != free[name]).any()
        },
        sent={name: turbine.sent(flow)[steps] for name, turbine in model.bends.turbines.items()},
        worth={name: own[steps] for name, own in worth_of_head(now).items()},
        stepwise=True,
    )

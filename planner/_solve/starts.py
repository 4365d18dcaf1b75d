"""Other estimates to begin from, once a plan has settled. Each leads to a plan that is best among its like."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

import solvers
from planner._network.model import build_model
from planner._parts.estimate import Estimate, State, at_start
from planner._solve.misses import MISSABLE
from planner._solve.revision import Round
from planner._solve.states import left_alone, mostly_lost
from planner._solve.stepping import freely_supplied, rolled
from scenarios import Foresight

#: With more dams than this, another start gains at some what it loses at others.
FEW_DAMS = 4
#: Gives an estimate from the last round of the best plan so far, or None where it has nothing to offer.
Start = Callable[[Round], Estimate | None]


def kept_at(share: float, last: Round) -> Estimate | None:
    """The lakes under turbines are so full throughout, and give their water evenly."""
    scenario, turbines = last.model.scenario, last.model.bends.turbines
    links = [one for one in scenario.links if one.name in turbines and one.hydropower and one.hydropower.price.any()]
    lakes = [lake for lake in scenario.reservoirs if any(link.tail == lake.name for link in links)]
    if not 0 < len(lakes) <= FEW_DAMS or scenario.horizon.steps < 2:
        return None
    days = scenario.horizon.days
    sent = {link.name: turbines[link.name].sent(last.solution.flow).sum() * days / days.sum() for link in links}
    end = {lake.name: np.maximum(share * lake.capacity, lake.min_storage) for lake in lakes}
    return Estimate({lake.name: at_start(lake, end[lake.name]) for lake in lakes}, end, sent=sent)


def without_lossy_routes(last: Round) -> Estimate | None:
    """Nothing passes through an empty lake or a reach that takes more than it passes on."""
    closed = {name: mostly_lost(pool, last.courses[name]) for name, pool in last.model.bends.pools.items()}
    closed = {name: states for name, states in closed.items() if (states != last.courses[name].states).any()}
    return replace(last.about, states={**last.about.states, **closed}) if closed else None


def operated(last: Round) -> Estimate | None:
    """Where some lake sinks too low, each has the states that it comes to if it is run a step at a time."""
    scenario = last.model.scenario
    if not _a_lake_sinks(last) or scenario.horizon.steps < 2:
        return None
    about = last.about
    model = build_model(freely_supplied(scenario), MISSABLE, about=replace(about, states={}))
    try:
        states = Round(model, rolled(model, Foresight(1, 1), "auto")).about.states
    except solvers.SolverError:
        return None
    return replace(about, states={name: own for name, own in states.items() if name in last.courses})


def unfed(last: Round) -> Estimate | None:
    """Where some lake sinks too low, each is closed whenever its own water would not keep it open."""
    lakes = {name: pool for name, pool in last.model.bends.pools.items() if pool.storage is not None}
    if len(lakes) < 2 or not _a_lake_sinks(last):
        return None
    states = {name: own for name, pool in lakes.items() if (own := left_alone(pool)).any()}
    if not any(((own > 0) & (last.courses[name].states <= 0)).any() for name, own in states.items()):
        return None
    return replace(last.about, states=states)


def reaches_opened(last: Round) -> Estimate | None:
    """A reach that was found dry is tried again, now that it is known what the lakes can spare."""
    if not _a_lake_sinks(last):
        return None
    pools, states = last.model.bends.pools, last.about.states
    lakes = {name: own for name, own in states.items() if pools[name].storage is not None}
    return replace(last.about, states=lakes) if any(states[name].any() for name in states.keys() - lakes) else None


def kept_spilling(last: Round) -> Estimate | None:
    """A lake is kept full wherever its outlet holds back what is worth more below it."""
    model, states = last.model, dict(last.about.states)
    net, potential, routes = model.network, np.append(last.solution.potential, 0.0), 0
    for name, pool in model.bends.pools.items():
        # A plan that was free to spill at any time, and did not, has nothing to gain.
        if pool.outlet_room is not None and pool.states.min() > State.SPILLING:
            now, arcs = last.courses[name], pool.spillway.blocks[0].arcs
            wanted = ~(potential[net.head[arcs]] >= potential[net.tail[arcs]]) | bool(model.ranks)
            pressed = wanted & (pool.outlet_room(last.solution.flow) <= now.noise) & (now.states == State.OPEN)
            routes += pressed.any()
            states[name] = np.where(pressed, State.FULL, now.states)
    return replace(last.about, states=states) if routes else None


def _a_lake_sinks(last: Round) -> bool:
    pools = last.model.bends.pools
    return any(pools[name].storage is not None and now.states.max() > State.OPEN for name, now in last.courses.items())


#: Those that try other states, and those that try other heads.
OTHER_STATES: tuple[Start, ...] = (operated, unfed, reaches_opened, kept_spilling, without_lossy_routes)
STARTS: tuple[Start, ...] = (partial(kept_at, 1.0), partial(kept_at, 0.3), *OTHER_STATES)

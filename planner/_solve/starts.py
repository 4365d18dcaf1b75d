"""Other estimates to begin from, once a plan has settled. Each leads to a plan that is best among its like."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from planner._parts.estimate import Estimate, at_start
from planner._solve.revision import Round
from planner._solve.states import mostly_lost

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


STARTS: tuple[Start, ...] = (partial(kept_at, 1.0), partial(kept_at, 0.3), without_lossy_routes)

"""The two things that a planner trades off: what a plan costs, and how much demand goes unmet."""

import numpy as np

from planner._inputs import first_of
from planner._network.model import CONSTANT, Model
from planner._parts.flow import Floats
from planner._solve.noise import flow_noise
from planner._tolerances import ROUNDING
from scenarios import Scenario

SHORTAGE_AXES = ("volume", "penalty")


def check_axis(shortage: str) -> None:
    if shortage not in SHORTAGE_AXES:
        raise ValueError(f"shortage is {shortage!r}; it must be 'volume' or 'penalty'")


def axes(model: Model, shortage: str = "volume") -> tuple[Floats, Floats]:
    """Arc costs whose totals are a plan's cost (links, sources, targets) and its unmet `volume` or `penalty`.

    The second is a large constant less what is delivered, so its dot product with a flow is zero
    only to within rounding. Report figures from `totals`.
    """
    check_axis(shortage)
    priced = model.network.cost
    cost = priced.copy()
    cost[CONSTANT] = model.offset
    for block in model.delivery_blocks:
        cost[block.arcs] = 0.0
    return cost, model.shortage() if shortage == "volume" else priced - cost


def set_aside(scenario: Scenario) -> list[str]:
    """Warnings of the settings that have no part in the trade-off."""
    lakes = [lake.name for lake in scenario.reservoirs if any(target.rank for target in lake.targets)]
    said = []
    if scenario.sharing == "fair":
        said.append("'sharing: fair' is set aside: only the total shortage is traded against cost")
    if lakes:
        which = first_of(lakes)
        said.append(f"the ranked target of {which} is set aside, like all ranks; give it a penalty, or use min_storage")
    if valued := [lake.name for lake in scenario.reservoirs if lake.value]:
        said.append(
            f"the value of {first_of(valued)} is set aside, since it is on neither axis; use 'final' to keep water"
        )
    return said


def totals(model: Model, flow: Floats, shortage: str = "volume") -> tuple[float, float]:
    """A flow's place on the two `axes`, exactly zero where only rounding is left."""
    cost, second = axes(model, shortage)
    net = model.network
    unmet = 0.0
    for block in model.delivery_blocks:
        full = net.upper[block.arcs]
        short = full - flow[block.arcs]
        unmet -= float(second[block.arcs] @ np.where(short <= ROUNDING * full, 0.0, short))
    paid, noise = float(cost @ flow), np.abs(cost * (flow != 0)) @ flow_noise(net, flow)
    return 0.0 if abs(paid) <= noise else paid, unmet + 0.0

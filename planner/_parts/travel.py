"""Water that arrives some steps after it sets off."""

import numpy as np

from planner._parts.bends import Read
from planner._parts.builder import Builder
from planner._parts.flow import Floats, Values


def travel(net: Builder, to: str | None, sets_off: Read, delay: int, initial: Values) -> tuple[Read, Read]:
    """What arrives in each step, and what is under way at its end. Declares the `initial` water that arrives first."""
    steps = net.horizon.steps
    early = np.where(net.steps.first < delay, initial, 0.0)
    if early.any() and net.at(to) is not net.outside:
        net.supply(net.at(to), early)

    def later(series: Floats) -> Floats:
        return np.append(np.zeros(min(delay, steps)), series)[:steps]

    def under_way(flow: Floats) -> Floats:
        gone, come = np.cumsum(sets_off(flow)), np.cumsum(early)
        return np.maximum(gone - later(gone), 0.0) + (come[-1] - come)

    return lambda flow: early + later(sets_off(flow)), under_way

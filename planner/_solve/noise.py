"""The sizes by which rounding is judged. Each is that of an arc's own connected part, never of the whole network."""

import numpy as np

import solvers
from planner._parts.flow import Floats, Ints
from planner._tolerances import LAST_DIGITS, ROUNDING


def greatest_in_part(parts: Ints, values: Floats) -> Floats:
    """For each arc, the greatest magnitude among the arcs of its part. `parts` is from `solvers.connected_parts`."""
    greatest = np.zeros(parts.size)
    np.maximum.at(greatest, parts, np.abs(values))
    return greatest[parts]


def flow_noise(net: solvers.Network, flow: Floats, nearby: float = LAST_DIGITS) -> Floats:
    """The rounding error that each arc's flow may carry: `nearby` times the greatest flow in its part, and its own.

    An idle part may be left with the last digits of a bound, but one above every flow only stands for no limit.
    """
    parts, size = solvers.connected_parts(net), np.abs(flow)
    bounds = np.where(net.upper <= size.max(), net.upper, 0.0)
    return ROUNDING * size + greatest_in_part(parts, np.maximum(nearby * size, LAST_DIGITS * bounds))


def small_volume(net: solvers.Network, parts: Ints) -> Floats:
    """For each arc, the lower quartile of the supplies and floors in its part, or 0 where it has none."""
    of_node = np.full(net.nodes + 1, -1)
    of_node[net.tail], of_node[net.head] = parts, parts
    part, size = np.append(of_node[:-1], parts), np.append(np.abs(net.supply), net.lower)
    counted = (part >= 0) & (size > 0)
    part, size = part[counted], size[counted]
    labels, first, count = np.unique(np.sort(part), return_index=True, return_counts=True)
    quartile = np.zeros(parts.size)
    quartile[labels] = size[np.lexsort((size, part))][first + count // 4]
    return quartile[parts]

"""Moving curved costs off the arcs of groups."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._mincost.convex import Convex
from solvers._network import OUTSIDE, Network
from solvers._solution import Start


@dataclass(frozen=True, eq=False)
class Loosened:
    """A network in which no arc of a group is curved. The first arcs and nodes are those of the original.

    The `members` of a group that always fall short by the same share have one of the `stand_ins`: a new
    arc, which carries their total through a new node. Each is a `part` of that total.
    """

    net: Network
    start: Start
    convex: Convex
    members: Ints
    stand_ins: Ints
    part: Floats


def loosen(net: Network, start: Start, convex: Convex) -> Loosened:
    """The network with its stand-ins."""
    size, full = convex.size, convex.full
    members = np.flatnonzero((net.group >= 0) & (size > 0))
    ratio = net.ratio[members]
    # Single precision keeps rounding from telling apart arcs that are alike.
    keys: list[Any] = [
        net.group[members],
        convex.exponent[members],
        *((values[members] / ratio).astype(np.float32) for values in (size, full)),
    ]
    _, first, kind = np.unique(np.column_stack(keys), axis=0, return_index=True, return_inverse=True)
    total, sizes, fulls, worths, carried = (
        np.bincount(kind.ravel(), values[members], first.size)
        for values in (net.ratio, size, full, size * convex.price, start.flow)
    )
    nodes, zeros = net.nodes + np.arange(first.size), np.zeros(first.size)
    outside, ones, unlimited = zeros + OUTSIDE, zeros + 1, zeros + np.inf
    joined = Network(
        np.concatenate([net.supply, zeros]),
        np.concatenate([net.tail, outside, nodes]),
        np.concatenate([net.head, nodes, outside]),
        np.concatenate([net.cost, zeros, zeros]),
        np.concatenate([net.lower, -unlimited, -unlimited]),
        np.concatenate([net.upper, unlimited, unlimited]),
        np.concatenate([net.gain, ones, ones]),
        np.concatenate([net.group, net.group[members[first]], outside]),
        np.concatenate([net.ratio, total, ones]),
    )
    basic = None if start.basic is None else np.concatenate([start.basic, zeros > 0, ones > 0])
    return Loosened(
        joined,
        Start(np.concatenate([start.flow, carried, carried]), basic),
        Convex(
            np.concatenate([np.where(net.group >= 0, 0.0, size), zeros, sizes]),
            np.concatenate([full, zeros, fulls]),
            np.concatenate([convex.price, zeros, worths / sizes]),
            np.concatenate([convex.exponent, zeros, convex.exponent[members[first]]]),
        ),
        members,
        net.arcs + first.size + kind.ravel(),
        ratio / total[kind.ravel()],
    )


def onto_bounds(flow: Floats, *bounds: Floats) -> Floats:
    """The flow, on any of these bounds from which rounding left it a hair away."""
    for bound in bounds:
        flow = np.where(np.isfinite(bound) & (np.abs(flow - bound) <= 1e-14 * np.abs(bound)), bound, flow)
    return flow

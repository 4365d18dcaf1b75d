"""A network as the columns of a linear programme: one for each loose arc, and one for each level.

A group's arcs become a single column, the sum of theirs times their ratios (Ahuja, Orlin, Sechi
and Zuddas, "Algorithms for the Simple Equal Flow Problem", sections 2.1 and 5). Arcs that cannot
move are folded into the supplies.
"""

from dataclasses import dataclass

import numpy as np

from solvers._arrays import Bools, Floats, Ints
from solvers._errors import Infeasible
from solvers._network import OUTSIDE, Network, outflow, throughput
from solvers._solution import Solution
from solvers._tolerances import CANCELLED, FEASIBLE, flow_scale


@dataclass(frozen=True, eq=False)
class Columns:
    """`cost`, `lower` and `upper` cover the loose arcs and then the levels.

    An arc's column is 1 at `tail` and `-gain` at `head`; the outside is the node after the last.
    Level `g` has `entry_value` at `entry_node` from `entry_start[g]` to `entry_start[g + 1]`. It is
    measured in flow on its group's largest arc, which is `unit[g]` times the network's own level.
    """

    net: Network
    loose: Ints
    grouped: Ints
    supply: Floats
    tail: Ints
    head: Ints
    gain: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    unit: Floats
    entry_start: Ints
    entry_node: Ints
    entry_value: Floats
    scale: float

    def values(self, flow: Floats) -> Floats:
        """The columns' values for a flow on the network's arcs, within their bounds."""
        values = np.concatenate([flow[self.loose], levels_of(self.net, flow) * self.unit])
        return np.clip(values, self.lower, self.upper)

    def solution(
        self, values: Floats, potential: Floats, method: str, pivots: int = 0, basic: Bools | None = None
    ) -> Solution:
        """The network's solution from the columns' values. `basic` marks loose arcs."""
        net, loose, grouped = self.net, self.loose, self.grouped
        values = np.clip(values, self.lower, self.upper)
        level = values[loose.size :] / self.unit
        flow = net.lower.copy()
        flow[loose] = values[: loose.size]
        flow[grouped] = np.clip(net.ratio[grouped] * level[net.group[grouped]], net.lower[grouped], net.upper[grouped])
        in_basis = None
        if basic is not None:
            in_basis = np.zeros(net.arcs, dtype=bool)
            in_basis[loose] = basic
        # Adding zero turns -0.0 into 0.0.
        objective = float((net.cost * flow).sum()) + 0.0
        return Solution(flow + 0.0, potential + 0.0, level + 0.0, objective, method, pivots, _basic=in_basis)


def columns_of(net: Network) -> Columns:
    """The network's columns. Raises `Infeasible` where bounds alone contradict each other."""
    crossed = np.flatnonzero(net.lower > net.upper)
    if crossed.size:
        arc = crossed[0]
        raise Infeasible(f"arc {arc} has lower bound {net.lower[arc]:g} above its upper bound {net.upper[arc]:g}")
    single = net.group < 0
    moves = net.lower < net.upper
    loose, grouped = np.flatnonzero(single & moves), np.flatnonzero(~single)
    supply = net.supply.copy()
    if (fixed := np.where(single & ~moves, net.lower, 0.0)).any():
        supply = supply - outflow(net, fixed)
        supply[np.abs(supply) <= CANCELLED * throughput(net, fixed)] = 0.0

    # Arcs are priced in this order, so neighbours are priced together. As unsigned, the outside is last.
    loose = loose[
        np.argsort(np.minimum(net.tail[loose].astype(np.uint32), net.head[loose].astype(np.uint32)), kind="stable")
    ]
    tail, head, gain = net.tail[loose], net.head[loose], net.gain[loose]
    # A loop has one entry, 1 - gain, like an arc from outside with a gain one less.
    loop = np.flatnonzero(tail == head)
    tail[loop] = OUTSIDE
    gain[loop] -= 1
    head[gain == 0] = OUTSIDE
    gain[head == OUTSIDE] = 1.0
    tail[tail == OUTSIDE] = net.nodes
    head[head == OUTSIDE] = net.nodes

    group = net.group[grouped]
    unit = np.zeros(net.groups)
    np.maximum.at(unit, group, np.abs(net.ratio[grouped]))
    unit[unit == 0] = 1.0
    share = net.ratio[grouped] / unit[group]
    least, most = level_bounds(net)
    lower = np.concatenate([net.lower[loose], least * unit])
    upper = np.concatenate([net.upper[loose], most * unit])
    cost = np.concatenate([net.cost[loose], _sums(group, share * net.cost[grouped], net.groups)])
    entries = _level_entries(net, grouped, share)
    scale = flow_scale(supply, lower, upper)
    return Columns(net, loose, grouped, supply, tail, head, gain, cost, lower, upper, unit, *entries, scale)


def level_bounds(net: Network) -> tuple[Floats, Floats]:
    """The least and greatest level that each group's own arcs allow. Raises `Infeasible` if there is none."""
    least, most = np.full(net.groups, -np.inf), np.full(net.groups, np.inf)
    arcs = np.flatnonzero(net.group >= 0)
    idle = arcs[net.ratio[arcs] == 0]
    stuck = idle[(net.lower[idle] > 0) | (net.upper[idle] < 0)]
    if stuck.size:
        raise Infeasible(f"arc {stuck[0]} has ratio 0, but its bounds do not allow a flow of 0")
    arcs = arcs[net.ratio[arcs] != 0]
    ends = net.lower[arcs] / net.ratio[arcs], net.upper[arcs] / net.ratio[arcs]
    np.maximum.at(least, net.group[arcs], np.minimum(*ends))
    np.minimum.at(most, net.group[arcs], np.maximum(*ends))
    for group in np.flatnonzero(least > most):
        if least[group] - most[group] > 0.1 * FEASIBLE * abs(least[group]):
            raise Infeasible(
                f"group {group} needs a level of at least {least[group]:g} on one arc "
                f"and at most {most[group]:g} on another"
            )
        least[group] = most[group]
    return least, most


def levels_of(net: Network, flow: Floats) -> Floats:
    """Each group's level in a flow, by least squares."""
    arcs = np.flatnonzero(net.group >= 0)
    group, ratio = net.group[arcs], net.ratio[arcs]
    weight = np.bincount(group, ratio * ratio, net.groups)
    return np.bincount(group, ratio * flow[arcs], net.groups) / np.where(weight > 0, weight, 1.0)


def _sums(index: Ints, terms: Floats, size: int) -> Floats:
    """The sum of `terms` at each index, exactly zero where they cancel."""
    sums = np.bincount(index, terms, size).astype(float)
    sums[np.abs(sums) <= CANCELLED * np.bincount(index, np.abs(terms), size)] = 0.0
    return sums


def _level_entries(net: Network, grouped: Ints, share: Floats) -> tuple[Ints, Ints, Floats]:
    node = np.concatenate([net.tail[grouped], net.head[grouped]])
    value = np.concatenate([share, -share * net.gain[grouped]])
    inside = node != OUTSIDE
    stride = net.nodes + 1
    places, index = np.unique((np.tile(net.group[grouped], 2) * stride + node)[inside], return_inverse=True)
    sums = _sums(index, value[inside], places.size)
    places, sums = places[sums != 0], sums[sums != 0]
    return np.searchsorted(places, np.arange(net.groups + 1) * stride), places % stride, sums

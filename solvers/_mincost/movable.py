"""Finding the part of a network that can still move."""

import numpy as np

from solvers._arrays import Bools, Floats, Ints
from solvers._compiled import kernel
from solvers._network import OUTSIDE, Network, outflow, throughput
from solvers._tolerances import CANCELLED


def prune(net: Network, free: Bools) -> Bools:
    """The free arcs that remain once every arc alone at a node, and so set by its balance, is dropped.

    A group with such an arc is dropped whole.
    """
    free = free.copy()
    live = net.ratio != 0
    while True:
        _strip_leaves(net.tail, net.head, net.gain, free, net.nodes)
        settled = np.zeros(net.groups + 1, dtype=bool)
        settled[net.group[~free & live]] = True
        settled[-1] = False
        dropped = free & settled[net.group]
        if not dropped.any():
            return free
        free &= ~dropped


@kernel
def _strip_leaves(tail: Ints, head: Ints, gain: Floats, free: Bools, nodes: int) -> None:
    # With one arc left at a node, the sum of the numbers of its arcs is that arc's number.
    degree, total = np.zeros(nodes + 1, np.int64), np.zeros(nodes + 1, np.int64)
    for arc in range(tail.size):
        if free[arc]:
            for node in (tail[arc], head[arc]):
                degree[node] += 1
                total[node] += arc
    for first in range(nodes):
        leaf = first
        while leaf != OUTSIDE and degree[leaf] == 1:
            arc = total[leaf]
            if leaf == head[arc] and gain[arc] == 0:
                break
            free[arc] = False
            for node in (tail[arc], head[arc]):
                degree[node] -= 1
                total[node] -= arc
            leaf = tail[arc] + head[arc] - leaf


def connected_to(net: Network, free: Bools, seeds: Bools) -> Ints:
    """The free arcs joined to a free one of `seeds` through nodes or groups, but not through the outside."""
    arcs = np.flatnonzero(free)
    part = _parts(net.tail[arcs], net.head[arcs], net.group[arcs], net.nodes, net.groups)
    return arcs[np.isin(part, part[seeds[arcs]])]


def connected_parts(net: Network) -> Ints:
    """For each arc, one of the arcs that it is joined to through nodes or groups, but not through the outside."""
    return _parts(net.tail.copy(), net.head.copy(), net.group.copy(), net.nodes, net.groups)


@kernel
def _parts(tail: Ints, head: Ints, group: Ints, nodes: int, groups: int) -> Ints:
    """A label for each arc's connected part, by union-find over the arcs."""
    leader, first = np.arange(tail.size), np.full(nodes + groups, -1)
    for arc in range(tail.size):
        for place in (tail[arc], head[arc], nodes + group[arc] if group[arc] >= 0 else OUTSIDE):
            if place != OUTSIDE:
                other = first[place] if first[place] >= 0 else arc
                first[place] = arc
                while leader[other] != other:
                    leader[other] = leader[leader[other]]
                    other = leader[other]
                leader[other] = arc
    for arc in range(tail.size - 1, -1, -1):
        leader[arc] = leader[leader[arc]]
    return leader


def around(net: Network, flow: Floats, arcs: Ints, keep_nodes: bool = False) -> Network:
    """The network of `arcs` alone, with the supplies that `flow` gives them, so that it stays feasible."""
    tail, head, group = net.tail[arcs], net.head[arcs], net.group[arcs]
    nodes = net.nodes
    if not keep_nodes:
        (tail, head), nodes = _renumber(net.nodes, tail, head)
    (group,), _ = _renumber(net.groups, group)
    part = Network(
        np.zeros(nodes), tail, head, 0.0, net.lower[arcs], net.upper[arcs], net.gain[arcs], group, net.ratio[arcs]
    )
    supply = outflow(part, flow[arcs])
    supply[np.abs(supply) <= 0.1 * CANCELLED * throughput(part, flow[arcs])] = 0.0
    return part.replace(supply=supply)


def _renumber(size: int, *indices: Ints) -> tuple[list[Ints], int]:
    """Number the values in use from 0, in the same order; -1 stays -1."""
    used = np.zeros(size + 1, dtype=bool)
    for index in indices:
        used[index] = True
    number = np.cumsum(used) - 1
    number[-1] = -1
    return [number[index] for index in indices], int(used[:-1].sum())

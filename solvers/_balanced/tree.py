"""The spanning tree of Cui's simplex, and the choice of the arc that leaves it.

The tree hangs from the sink, and each other node stands for the arc above it. A knock-out
tournament among the nodes keeps the arc with the least vector (4.6) at hand. A pivot changes flows
and subtrees only round its circuit, so only those nodes play again.
"""

from typing import NamedTuple

import numpy as np

from solvers._arrays import Ints, Records
from solvers._balanced.problem import WHOLE
from solvers._compiled import inner
from solvers._tolerances import CANCELLED

NONE = -1
#: Values of `z` this close, as a share of their size, are met together.
TOGETHER = 1e-11

# An arc's flow is `eta * z + xi`, and its limit at present `alpha * z + beta`.
ARC = np.dtype(
    [(name, "i8") for name in ("tail", "head", "state")]
    + [(name, "f8") for name in ("eta", "xi", "alpha", "beta", "capacity", "full_at")]
)
# `arc` leads to `parent`. It meets a bound when `z` is `meets`, closing on it at `rate`. The rest of its
# vector holds `weight` for each of the `size` nodes from here down, the first in place `least`, and else 0.
NODE = np.dtype(
    [(name, "i8") for name in ("parent", "arc", "child", "next", "previous", "size", "least", "depth", "below", "seen")]
    + [(name, "f8") for name in ("meets", "rate", "weight")]
)
TALLY = np.dtype([("z", "f8"), ("filled", "i8"), ("pivots", "i8"), ("stamp", "i8")])


class Basis(NamedTuple):
    """`winners[1]` won the tournament; `filling` lists the arcs with a share by rising `full_at`."""

    arcs: Records
    nodes: Records
    tally: Records
    winners: Ints
    filling: Ints
    queue: Ints
    source: int
    sink: int


@inner
def add(first: float, second: float) -> float:
    """The sum, exactly zero where the terms cancel, so that ties at zero are seen."""
    total = first + second
    return 0.0 if abs(total) < CANCELLED * abs(second) else total


@inner
def hang(basis: Basis, index: int, parent: int, arc: int) -> None:
    """Make a node the first child of `parent`."""
    node = basis.nodes[index]
    node.parent, node.arc, node.next, node.previous = parent, arc, basis.nodes[parent].child, NONE
    if node.next != NONE:
        basis.nodes[node.next].previous = index
    basis.nodes[parent].child = index


@inner
def unhang(basis: Basis, index: int) -> None:
    """Take a node out of its parent's children."""
    node = basis.nodes[index]
    if node.previous == NONE:
        basis.nodes[node.parent].child = node.next
    else:
        basis.nodes[node.previous].next = node.next
    if node.next != NONE:
        basis.nodes[node.next].previous = node.previous


@inner
def refresh(basis: Basis, index: int) -> None:
    """Step 1 for one arc: find its vector, once its children have theirs, and let it play again."""
    nodes, node = basis.nodes, basis.nodes[index]
    node.size, node.least = 1, -1 if index == basis.source else index
    child = node.child
    while child != NONE:
        node.size += nodes[child].size
        if nodes[child].least < node.least:
            node.least = nodes[child].least
        child = nodes[child].next

    arc, meets = basis.arcs[node.arc], np.inf
    node.rate = 1.0
    if arc.eta < -WHOLE:
        node.rate = arc.eta
        meets = -arc.xi / arc.eta
    elif arc.eta - arc.alpha > WHOLE:
        node.rate = arc.eta - arc.alpha
        meets = add(arc.beta, -arc.xi) / node.rate
    node.meets = meets if meets > basis.tally[0].z else basis.tally[0].z
    node.weight = (1.0 if arc.tail == index else -1.0) / node.rate

    match = (nodes.size + index) >> 1
    while match:
        first, second = basis.winners[2 * match], basis.winners[2 * match + 1]
        before = basis.winners[match]
        basis.winners[match] = first if _precedes(nodes[first], nodes[second]) else second
        match = 0 if basis.winners[match] == before and before != index else match >> 1


@inner
def _precedes(first: Records, second: Records) -> bool:
    """Whether the first node's vector is lexicographically the less. Subtrees that share a node are nested."""
    if second.meets == np.inf or first.meets * (1 + TOGETHER) < second.meets:
        return True
    if second.meets * (1 + TOGETHER) < first.meets:
        return False
    if first.least != second.least:
        return first.weight < 0 if first.least < second.least else second.weight > 0
    if abs(first.weight - second.weight) > TOGETHER * abs(first.weight):
        return first.weight < second.weight
    return (first.size > second.size) == (first.weight < 0)

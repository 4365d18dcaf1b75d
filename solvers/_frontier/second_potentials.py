"""Potentials for a second cost on the main basis, and the nodes at which either potential has changed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._arrays import Bools, Floats, Ints, Records
from solvers._basis.coupling import line_of, touch
from solvers._basis.elimination import solve_lifts
from solvers._basis.forest import next_below
from solvers._basis.layout import CYCLE_ROOT, FLOATING_ROOT, HANGING, NONE, Basis
from solvers._basis.potentials import potential_of
from solvers._compiled import inner


class Potentials(NamedTuple):
    """As in the basis, a floating tree's second potentials are `unlifted + weight * lift`."""

    both: Floats  # [node, cost], lifted, as last published
    unlifted: Floats
    levels: Floats  # each level's reduced second cost, by `unlifted`
    lift: Floats
    marked: Floats  # [slot, cost]: the lifts when the tree's nodes were last marked
    roots: Ints  # of the tree in each slot
    changed: NDArray[np.int32]  # nodes whose potentials may have changed since they were published
    is_changed: Bools
    changes: Ints  # how many


def allocate_potentials(basis: Basis) -> Potentials:
    """Room for the potentials of this basis."""
    nodes, slots = basis.nodes.size, basis.levels.lift.size
    return Potentials(
        both=np.zeros((nodes, 2)),
        unlifted=np.zeros(nodes),
        levels=np.zeros(basis.levels.unlifted.size),
        lift=np.zeros(slots),
        marked=np.zeros((slots, 2)),
        roots=np.zeros(slots, np.int64),
        changed=np.zeros(nodes, np.int32),
        is_changed=np.zeros(nodes, np.bool_),
        changes=np.zeros(1, np.int64),
    )


@inner
def relabel_below(basis: Basis, prices: Potentials, second: Floats, top: int) -> None:
    """Work out the unlifted second potentials of `top` and all beneath it."""
    nodes, rows = basis.nodes, basis.levels.by_node
    index = top
    while index != NONE:
        node = nodes[index]
        if node.kind == HANGING:
            value = _offset(basis.arcs, second, node, index) + node.factor * prices.unlifted[node.parent]
        elif node.kind == CYCLE_ROOT:
            value = _of_cycle_root(basis, second, index)
        else:
            value, prices.roots[node.slot] = 0.0, index
        for entry in range(rows.start[index], rows.start[index + 1]):
            prices.levels[rows.place[entry]] -= rows.value[entry] * (value - prices.unlifted[index])
            touch_if_basic(basis, rows.place[entry])
        prices.unlifted[index] = value
        _mark(prices, index)
        index = next_below(nodes, index, top)


@inner
def touch_if_basic(basis: Basis, level: int) -> None:
    """Have `relift` start from this level too."""
    line = line_of(basis.levels, level)
    if basis.levels.lines[line].basic:
        touch(basis.levels, line)


@inner
def _offset(arcs: Records, second: Floats, node: Records, index: int) -> float:
    return second[node.arc] if arcs[node.arc].tail == index else -second[node.arc] * node.factor


@inner
def _of_cycle_root(basis: Basis, second: Floats, root: int) -> float:
    offset, gain, index = 0.0, 1.0, root
    while True:
        node = basis.nodes[index]
        offset += gain * _offset(basis.arcs, second, node, index)
        gain *= node.factor
        index = node.parent
        if index == root:
            return offset / (1.0 - gain)


@inner
def _mark(prices: Potentials, index: int) -> None:
    if not prices.is_changed[index]:
        prices.is_changed[index] = True
        prices.changed[prices.changes[0]] = index
        prices.changes[0] += 1


@inner
def relift(basis: Basis, prices: Potentials) -> None:
    """Lift the floating trees for the second cost, and mark the nodes of those whose lifts have changed."""
    levels = basis.levels
    for k in range(solve_lifts(levels, prices.levels, prices.lift)):
        slot = levels.lists[k].order
        if prices.marked[slot, 0] != levels.lift[slot] or prices.marked[slot, 1] != prices.lift[slot]:
            prices.marked[slot, 0], prices.marked[slot, 1] = levels.lift[slot], prices.lift[slot]
            index = top = prices.roots[slot]
            while index != NONE:
                _mark(prices, index)
                index = next_below(basis.nodes, index, top)


@inner
def lifted(basis: Basis, prices: Potentials, index: int) -> tuple[float, float]:
    """The node's two potentials."""
    node, second = basis.nodes[index], prices.unlifted[index]
    return potential_of(basis, index), second + node.weight * prices.lift[node.slot] if node.slot else second


@inner
def is_top(basis: Basis, index: int) -> bool:
    """Whether the node has none but the ground above it."""
    node = basis.nodes[index]
    return node.kind in (CYCLE_ROOT, FLOATING_ROOT) or node.parent == basis.nodes.size - 1

"""The node labels of the ratio-labelling algorithm, and how two ratios are compared.

In the integer form every cost, potential and reduced cost is a whole number under 2**53, so sums
of them are exact although they are stored as floats. Their products are taken as integers.
"""

from typing import NamedTuple

import numpy as np

from solvers._arrays import Floats, Ints, Records
from solvers._basis.layout import BETWEEN, NONE, Basis
from solvers._compiled import inner
from solvers._frontier.queues import Incidence
from solvers._tolerances import CANCELLED, COST_NOISE, ENTERS, largest

#: A node's label is its best `arc`, with the two reduced costs `first` and `second` in the direction in
#: which that arc can move. Without an arc they are 1 and 0, which is an infinite ratio.
NODE = np.dtype(
    [(name, np.float64) for name in ("potential", "potential2", "first", "second")]
    + [("arc", np.int32)]
    + [(name, np.bool_) for name in ("rising", "in_subtree", "is_changed")],
    align=True,
)
ARC = np.dtype([("tail", np.uint32), ("head", np.uint32), ("cost", np.float64), ("cost2", np.float64)], align=True)


class Labels(NamedTuple):
    """The labels, and all that they are worked out from but the arcs' states."""

    nodes: Records
    arcs: Records
    subtree: Ints
    changed: Ints  # in the heap form, the nodes whose labels the heap has yet to see
    changes: Ints  # how many
    edge: Floats  # the reduced costs of the edge last travelled
    noise: float  # the rounding error in any reduced cost
    noise2: float
    exact: bool


def allocate_labels(basis: Basis, cost: Floats, exact: bool) -> Labels:
    """Room for the labels. `cost` has two values for each column of the basis."""
    size, arcs = basis.nodes.size, np.zeros(basis.state.size, ARC)
    arcs["tail"], arcs["head"], (arcs["cost"], arcs["cost2"]) = basis.arcs["tail"], basis.arcs["head"], cost.T
    subtree, changed, changes = (np.zeros(count, np.int64) for count in (size, size, 1))
    noise, noise2 = (COST_NOISE * largest(values) for values in cost.T)
    return Labels(np.zeros(size, NODE), arcs, subtree, changed, changes, np.array([0.0, -1.0]), noise, noise2, exact)


@inner
def clear(labels: Labels, index: int) -> None:
    """Take away a node's label."""
    _label(labels, index, NONE, 1.0, 0.0)


@inner
def _label(labels: Labels, index: int, column: int, first: float, second: float) -> None:
    node = labels.nodes[index]
    node.arc, node.first, node.second = column, first, second
    if not (labels.exact or node.is_changed):
        node.is_changed, labels.changed[labels.changes[0]] = True, index
        labels.changes[0] += 1


@inner
def offer(labels: Labels, column: int, state: int) -> None:
    """Make an arc the label of the node that it could bring flow to, if it is better than the one there."""
    arc = labels.arcs[column]
    tail, head = labels.nodes[arc.tail], labels.nodes[arc.head]
    second = arc.cost2 - tail.potential2 + head.potential2
    sense = -np.sign(second) if state == BETWEEN else float(state)
    second *= sense
    if second >= 0.0:
        return
    first = sense * (arc.cost - tail.potential + head.potential)
    if not labels.exact:
        if -second <= ENTERS * (abs(arc.cost2) + abs(tail.potential2) + abs(head.potential2)) + labels.noise2:
            return
        if first <= CANCELLED * (abs(arc.cost) + abs(tail.potential) + abs(head.potential)) + labels.noise:
            first = 0.0
    index = arc.head if sense > 0 else arc.tail
    node = labels.nodes[index]
    if _precedes(labels.exact, first, second, node.first, node.second):
        _label(labels, index, column, first, second)
        node.rising = sense > 0


@inner
def compute_label(labels: Labels, state: Records, at_node: Incidence, index: int) -> int:
    """Procedure 1: label a node afresh from all the arcs that could bring it flow. Returns the arcs visited."""
    clear(labels, index)
    for entry in range(at_node.start[index], at_node.start[index + 1]):
        column = at_node.arc[entry]
        arc = labels.arcs[column]
        if state[column] == BETWEEN or index == (arc.head if state[column] > 0 else arc.tail):
            offer(labels, column, state[column])
    return at_node.start[index + 1] - at_node.start[index]


@inner
def scan_labels(labels: Labels) -> int:
    """The node with the best label."""
    best, first, second = 0, 1.0, 0.0
    for index in range(labels.nodes.size):
        node = labels.nodes[index]
        if _precedes(labels.exact, node.first, node.second, first, second):
            best, first, second = index, node.first, node.second
    return best


@inner
def _precedes(exact: bool, first: float, second: float, other_first: float, other_second: float) -> bool:
    """Whether one pair of reduced costs has the lesser ratio, or the same and the steeper second cost."""
    order = _cross(exact, other_first, second, first, other_second)
    return order < 0.0 or (order == 0.0 and second < other_second)


@inner
def differ(exact: bool, first: float, second: float, other_first: float, other_second: float) -> bool:
    """Whether two pairs of reduced costs have different ratios."""
    margin = 0.0 if exact else CANCELLED * abs(first * other_second)
    return abs(_cross(exact, other_first, second, first, other_second)) > margin


@inner
def _cross(exact: bool, a: float, b: float, c: float, d: float) -> float:
    """`a * b - c * d`, whose sign is exact in the integer form.

    Rounding keeps order, so products that differ as floats differ the same way as integers. Those
    that do not are so close that arithmetic modulo 2**64 gives their difference, however large they are.
    """
    if a * b != c * d or not exact:
        return a * b - c * d
    return float(np.int64(_wrapped(a) * _wrapped(b) - _wrapped(c) * _wrapped(d)))


@inner
def _wrapped(whole: float) -> np.uint64:
    return np.uint64(np.int64(whole))

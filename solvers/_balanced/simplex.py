"""Algorithm SSA of Cui, "A Network Simplex Method for the Maximum Balanced Flow Problem", sections 3 and 4.

Every flow is a line `eta * z + xi` in the delivery `z`. Arcs outside a spanning tree rest at zero or
follow their limit. `z` rises until a tree arc meets a bound, and that arc is exchanged for one that
crosses the same cut and can take over. When none can, the cut is the limiting one. Among arcs that
meet a bound together the lexicographic rule (4.8) chooses, which prevents cycling.

There are three departures from the paper.

- Its starting tree assumes that the source reaches every node, and is not strongly feasible if it
  holds an arc without capacity. Such nodes and arcs are left out.
- It takes Step 2 first whenever that ties with Step 3, which can leave an empty arc pointing at the
  sink, against condition (ii). Here Step 2 joins the lexicographic order, as the vector `(z, 0)`.
- The circuit before (3.22) is that of the entering arc.
"""

from typing import NamedTuple

import numpy as np

from solvers._arrays import Floats, Ints, Records
from solvers._balanced.dinic import Graph, search_tree
from solvers._balanced.problem import NO_LIMIT, WHOLE, Answer, Problem
from solvers._compiled import inner, kernel
from solvers._errors import Unbounded, Uncertified
from solvers._tolerances import CANCELLED

NONE = -1
#: Where an arc is: in the paper's T, L or U, or left out.
TREE, EMPTY, FULL, ABSENT = 0, 1, 2, 3
OPTIMAL, UNBOUNDED, PAUSED = 0, 1, 2
#: The kernel returns after visiting about this many nodes, so that Ctrl-C is heard.
WORK_BETWEEN_PAUSES = 5_000_000
#: Values of `z` this close, as a share of their size, are met together.
TOGETHER = 1e-11

# An arc's flow is `eta * z + xi`, and its limit at present `alpha * z + beta`.
_ARC = np.dtype(
    [(name, "i8") for name in ("tail", "head", "state")]
    + [(name, "f8") for name in ("eta", "xi", "alpha", "beta", "capacity", "full_at")]
)
# The tree hangs from the sink. `arc` leads to `parent`, and meets a bound at `meets`, closing on it at `rate`.
_NODE = np.dtype(
    [(name, "i8") for name in ("parent", "arc", "depth", "below", "seen")] + [("meets", "f8"), ("rate", "f8")]
)
_TALLY = np.dtype([("z", "f8"), ("filled", "i8"), ("pivots", "i8"), ("stamp", "i8")])


class Basis(NamedTuple):
    """`order` lists the tree's nodes but the sink, source first; `filling` the shared arcs by `full_at`."""

    arcs: Records
    nodes: Records
    tally: Records
    order: Ints
    filling: Ints
    trail: Ints
    sink: int


def simplex(problem: Problem) -> Answer:
    """A greatest balanced flow."""
    inside, via = search_tree(problem.graph, problem.capacity > 0, problem.source)
    if not inside[problem.sink]:
        return Answer(0.0, np.zeros(problem.tail.size), problem.leaving(inside), 0)
    basis = _first_basis(problem, np.flatnonzero(inside), via)
    work = max(1, WORK_BETWEEN_PAUSES // problem.nodes)
    while (outcome := _pivot(basis, problem.graph, work)) == PAUSED:
        if basis.tally["pivots"][0] > 100_000 + 200 * problem.tail.size:
            raise Uncertified("the simplex is not converging")
    if outcome == UNBOUNDED:
        raise Unbounded(NO_LIMIT)
    cut = problem.leaving(basis.nodes["below"] == 1)
    z = problem.cut_value(cut)
    if z == np.inf:
        raise Uncertified("the simplex stopped at a cut that limits nothing")
    flow: Floats = np.clip(basis.arcs["eta"] * z + basis.arcs["xi"], 0.0, problem.limits(z))
    return Answer(z, flow, cut, int(basis.tally["pivots"][0]))


def _first_basis(problem: Problem, inside: Ints, via: Ints) -> Basis:
    """Step 0, with a tree directed away from the source, which is strongly feasible."""
    arcs, nodes = np.zeros(problem.tail.size, _ARC), np.zeros(problem.nodes, _NODE)
    for name in ("tail", "head", "alpha", "beta", "capacity", "full_at"):
        arcs[name] = getattr(problem, name)
    arcs["state"] = np.where(np.isin(problem.tail, inside) & (problem.capacity > 0), EMPTY, ABSENT)
    others = inside[inside != problem.source]
    arcs["state"][via[others]] = TREE
    nodes["arc"][others], nodes["parent"][others] = via[others], problem.tail[via[others]]
    node = problem.sink
    while node != problem.source:
        arc = via[node]
        arcs["eta"][arc] = 1.0
        node, parent = problem.tail[arc], node
        nodes["arc"][node], nodes["parent"][node] = arc, parent
    filling = np.flatnonzero((problem.alpha > 0) & (problem.full_at < np.inf))
    filling = filling[np.argsort(problem.full_at[filling], kind="stable")]
    order = np.append(problem.source, others[others != problem.sink])
    return Basis(arcs, nodes, np.zeros(1, _TALLY), order, filling, np.empty(problem.nodes, np.int64), problem.sink)


@kernel
def _pivot(basis: Basis, graph: Graph, work: int) -> int:
    tally = basis.tally[0]
    for _ in range(work):
        z = _next_bound(basis)
        top, weight = _lexicographic_least(basis, z)
        filled = _fill_next(basis, z * (1 + TOGETHER if weight > 0 else 1 - TOGETHER))
        if filled != NONE:
            arc = basis.arcs[filled]
            entering, eta, xi = filled, -arc.eta, arc.capacity - arc.xi
            if arc.state != FULL:
                continue
        elif top == NONE:
            return UNBOUNDED
        else:
            tally.z = z
            entering, eta, xi = _find_entering(basis, graph, top, weight)
            if entering == NONE:
                return OPTIMAL
        _push_round(basis, entering, eta, xi)
        if filled == NONE:
            _exchange(basis, entering, top)
            tally.pivots += 1
    return PAUSED


@inner
def _next_bound(basis: Basis) -> float:
    """Step 1: the `z` at which each tree arc meets a bound (3.12), and the least of them."""
    least, now = np.inf, basis.tally[0].z
    for index in basis.order:
        node = basis.nodes[index]
        arc = basis.arcs[node.arc]
        meets = np.inf
        if arc.eta < -WHOLE:
            node.rate = arc.eta
            meets = -arc.xi / arc.eta
        elif arc.eta - arc.alpha > WHOLE:
            node.rate = arc.eta - arc.alpha
            meets = _add(arc.beta, -arc.xi) / node.rate
        node.meets = meets if meets > now else now
        if node.meets < least:
            least = node.meets
    return least


@inner
def _lexicographic_least(basis: Basis, z: float) -> tuple[int, float]:
    """Of the arcs that meet a bound at `z`, the one with the least vector (4.6): the node under it, and its weight.

    The vector holds that weight for each node under the arc and 0 for the others. Climbing from
    each node in order visits the arcs by the place of their first weight, and then from small
    subtrees to large. A negative weight is the better the earlier and the more often it stands,
    and a positive one the later and the less often.
    """
    best, best_weight, best_start = NONE, np.inf, NONE
    if z == np.inf:
        return best, best_weight
    stamp = _new_stamp(basis)
    for start in basis.order:
        index = start
        while basis.nodes[index].seen != stamp:
            node = basis.nodes[index]
            node.seen = stamp
            if node.meets <= z * (1 + TOGETHER):
                weight = (1.0 if basis.arcs[node.arc].tail == index else -1.0) / node.rate
                if start != best_start:
                    better = best_weight > 0
                elif abs(weight - best_weight) <= TOGETHER * abs(weight):
                    better = weight < 0
                else:
                    better = weight < best_weight
                if better:
                    best, best_weight, best_start = index, weight, start
            index = node.parent
    return best, best_weight


@inner
def _fill_next(basis: Basis, before: float) -> int:
    """Step 2: put capacity in the place of share as `z` passes, up to the first arc whose flow that concerns."""
    tally = basis.tally[0]
    while tally.filled < basis.filling.size:
        index = basis.filling[tally.filled]
        arc = basis.arcs[index]
        if arc.full_at > before:
            break
        tally.filled += 1
        arc.alpha, arc.beta = 0.0, arc.capacity
        if arc.state == TREE or arc.state == FULL:
            return index
    return NONE


@inner
def _find_entering(basis: Basis, graph: Graph, top: int, weight: float) -> tuple[int, float, float]:
    """Step 3: the arc of (3.18) or (3.19) nearest the sink, and the change in its flow that relieves the leaving arc.

    A positive weight means that ever more water has to leave the subtree under `top`.
    """
    nodes = basis.nodes
    below = 1 if 2 * _mark_subtree(basis, top) <= basis.order.size else 0
    entering, least = NONE, 2 * nodes.size
    for at in range(basis.order.size + 1):
        index = basis.order[at] if at < basis.order.size else basis.sink
        if nodes[index].below != below:
            continue
        for place in range(graph.first[index], graph.first[index + 1]):
            half = graph.halves[place]
            arc, other = basis.arcs[half >> 1], nodes[graph.end[half]]
            if other.below != below and nodes[index].depth + other.depth < least:
                helps_by_rising = (nodes[arc.tail].below == 1) == (weight > 0)
                if arc.state == (EMPTY if helps_by_rising else FULL):
                    entering, least = half >> 1, nodes[index].depth + other.depth
    if entering == NONE:
        return NONE, 0.0, 0.0
    leaving = basis.arcs[nodes[top].arc]
    excess = _add(leaving.xi, -leaving.beta) if nodes[top].rate > 0 else leaving.xi
    sense = 1.0 if nodes[basis.arcs[entering].tail].below == nodes[leaving.tail].below else -1.0
    return entering, sense * nodes[top].rate, sense * excess


@inner
def _mark_subtree(basis: Basis, top: int) -> int:
    """Give every node its depth, mark those from `top` down as `below`, and count them."""
    nodes, stamp, count = basis.nodes, _new_stamp(basis), 0
    for start in basis.order:
        index, length = start, 0
        while nodes[index].seen != stamp:
            basis.trail[length] = index
            index, length = nodes[index].parent, length + 1
        for at in range(length - 1, -1, -1):
            node = nodes[basis.trail[at]]
            node.seen, node.depth = stamp, nodes[node.parent].depth + 1
            node.below = 1 if basis.trail[at] == top else nodes[node.parent].below
            count += node.below
    return count


@inner
def _push_round(basis: Basis, entering: int, eta: float, xi: float) -> None:
    """Add `eta * z + xi` to the flow round the circuit that this arc closes, (3.20) to (3.23)."""
    nodes, closing = basis.nodes, basis.arcs[entering]
    closing.eta, closing.xi = _add(closing.eta, eta), _add(closing.xi, xi)
    stamp, apex = _new_stamp(basis), closing.head
    index = closing.tail
    while nodes[index].seen != stamp:
        nodes[index].seen = stamp
        index = nodes[index].parent
    while nodes[apex].seen != stamp:
        apex = nodes[apex].parent
    for index, upwards in ((closing.head, 1.0), (closing.tail, -1.0)):
        while index != apex:
            arc = basis.arcs[nodes[index].arc]
            sense = upwards if arc.tail == index else -upwards
            arc.eta, arc.xi = _add(arc.eta, sense * eta), _add(arc.xi, sense * xi)
            index = nodes[index].parent


@inner
def _exchange(basis: Basis, entering: int, top: int) -> None:
    """Rest the arc above `top` on its bound, and hang that subtree from the entering arc."""
    nodes = basis.nodes
    leaving, arc = basis.arcs[nodes[top].arc], basis.arcs[entering]
    if nodes[top].rate > 0:
        leaving.state, leaving.eta, leaving.xi = FULL, leaving.alpha, leaving.beta
    else:
        leaving.state, leaving.eta, leaving.xi = EMPTY, 0.0, 0.0
    arc.state = TREE
    index, parent = (arc.tail, arc.head) if nodes[arc.tail].below else (arc.head, arc.tail)
    while parent != top:
        node = nodes[index]
        onward, onward_arc = node.parent, node.arc
        node.parent, node.arc = parent, entering
        index, parent, entering = onward, index, onward_arc


@inner
def _new_stamp(basis: Basis) -> int:
    """A mark that only the sink bears so far, so that every climb ends there."""
    tally = basis.tally[0]
    tally.stamp += 1
    basis.nodes[basis.sink].seen = tally.stamp
    return tally.stamp


@inner
def _add(first: float, second: float) -> float:
    """The sum, exactly zero where the terms cancel, so that ties at zero are seen."""
    total = first + second
    return 0.0 if abs(total) < CANCELLED * abs(second) else total

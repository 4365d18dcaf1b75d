"""The parametric simplex algorithm: Ahuja, Orlin, Sechi and Zuddas, section 3.1.

Keep an optimal spanning tree while the level moves. Tree flows change at fixed rates until one
reaches a bound; a dual pivot then swaps that arc for one across the cut that it leaves.

The entering arc has the smallest ratio over both directions of the cut, where the paper prints
the largest. Ties go to the lowest arc (Bland's rule), so degenerate pivots cannot cycle. The first
tree is read from a shortest-path optimum, and parts that no arc between its bounds joins to the
outside hang from it by arcs of no capacity. The last pivot stops where the slope reaches zero.
"""

from typing import NamedTuple

import numpy as np

from solvers._arrays import Floats, Ints, Records
from solvers._compiled import inner, kernel
from solvers._equalflow.paths import NONE, WORK_BETWEEN_PAUSES, Graph, room
from solvers._equalflow.problem import Point, Problem
from solvers._errors import Uncertified
from solvers._network import Network
from solvers._solution import Solution, Start
from solvers._tolerances import CANCELLED

PAUSED, LEVELLED, AT_LIMIT, BLOCKED, ENDLESS = range(5)
#: The kernel pauses once it has recorded this many pieces of the curve.
PIECES_BETWEEN_PAUSES = 1024

#: A node owns the arc to its parent, and is its tail if `sign` is 1. Its subtree sends `rate` up
#: that arc for each unit that the level travels. The arc's flow is that of the distance `since`.
NODE = np.dtype(
    [(name, np.int64) for name in ("parent", "arc", "child", "next", "previous", "mark")]
    + [(name, np.float64) for name in ("sign", "rate", "since")],
    align=True,
)
TALLY = np.dtype(
    [(name, np.float64) for name in ("travelled", "slope")]
    + [(name, np.int64) for name in ("pivots", "pieces", "mark")],
    align=True,
)


class Tree(NamedTuple):
    """A basis. `due` is the distance at which each node's arc reaches a bound, and `gain` the node's own rate."""

    nodes: Records
    due: Floats
    gain: Floats
    bounds: Floats
    flow: Floats
    potential: Floats
    members: Ints
    tally: Records


class Walk(NamedTuple):
    """Where a walk ended and why, with a row (distance at its end, slope) for each straight piece on the way."""

    point: Point
    outcome: int
    pieces: Floats


def parametric_simplex(net: Network, start: Start | None = None) -> Solution:
    """A certified least-cost flow, for a network without gains and with at most one group."""
    problem = Problem(net)
    point = problem.first_point(start)
    if sense := problem.downhill(point):
        point = problem.rebalanced(walk(problem, point, sense, uphill=False).point)
    return problem.solution(point, "parametric-simplex")


def walk(problem: Problem, point: Point, sense: int, uphill: bool) -> Walk:
    """Move the level in the direction `sense` while the cost falls, or with `uphill` while it is feasible."""
    nodes, limit = problem.nodes, problem.limit[sense]
    tree = Tree(
        np.zeros(nodes, NODE),
        np.full(nodes, np.inf),
        -sense * problem.draw,
        problem.bounds,
        point.flow.copy(),
        point.potential.copy(),
        np.zeros(nodes, np.int64),
        np.zeros(1, TALLY),
    )
    for link in ("parent", "arc", "child"):
        tree.nodes[link] = NONE
    _plant(problem.graph, tree)
    outcome, pieces, tally = PAUSED, [np.zeros((0, 2))], tree.tally[0]
    while outcome in (PAUSED, LEVELLED):
        # The kernel keeps the slope by running sums, so it is worked out afresh at each pause.
        tally["slope"] = sense * problem.slope(tree.potential)
        if not uphill and tally["slope"] >= 0:
            break
        if tally["pivots"] > problem.most_steps:
            raise Uncertified("the parametric simplex is not converging")
        record = np.empty((PIECES_BETWEEN_PAUSES, 2))
        flat = np.inf if uphill else -problem.slope_noise(tree.potential)
        outcome = _pivot(problem.graph, tree, abs(limit - point.level), flat, record)
        pieces.append(record[: tally["pieces"]])
    problem.steps[0] += int(tally["pivots"])
    held = tree.nodes[tree.nodes["arc"] != NONE]
    if outcome == ENDLESS and sense * problem.slope(tree.potential) < 0:
        raise problem.endless(np.isin(np.arange(tree.flow.size), held["arc"][held["rate"] != 0]))
    tree.flow[held["arc"]] += held["sign"] * held["rate"] * (tally["travelled"] - held["since"])
    level = limit if outcome == AT_LIMIT else point.level + sense * float(tally["travelled"])
    return Walk(Point(level, np.clip(tree.flow, *problem.bounds.T), tree.potential), outcome, np.concatenate(pieces))


@kernel
def _plant(graph: Graph, tree: Tree) -> None:
    """Grow the first tree along arcs that lie between their bounds, and find its rates."""
    nodes, order, outside = tree.nodes, tree.members, tree.nodes.size - 1
    count = scanned = 0
    for root in range(outside, -1, -1):
        if nodes[root].parent == NONE:
            if root != outside:
                _hang(nodes, root, outside, NONE, 0.0)
            order[count] = root
            count += 1
        while scanned < count:
            node = order[scanned]
            scanned += 1
            for at in range(graph.first[node], graph.first[node + 1]):
                end = graph.ends[at]
                between = tree.bounds[end.arc, 0] < tree.flow[end.arc] < tree.bounds[end.arc, 1]
                if between and end.other != outside and nodes[end.other].parent == NONE:
                    _hang(nodes, end.other, node, end.arc, -end.sign)
                    order[count] = end.other
                    count += 1
    for at in range(outside, 0, -1):
        node = order[at]
        _set_rate(tree, node, _sum(nodes[node].rate, tree.gain[node]))
        above = nodes[nodes[node].parent]
        above.rate = _sum(above.rate, nodes[node].rate)


@kernel
def _pivot(graph: Graph, tree: Tree, distance: float, flat: float, record: Floats) -> int:
    """Travel up to `distance`, while the slope is under `flat`."""
    tally = tree.tally[0]
    tally.pieces, work = 0, 0
    while work < WORK_BETWEEN_PAUSES and tally.pieces < record.shape[0]:
        top = _first_due(tree)
        reach = min(tree.due[top], distance)
        if reach > tally.travelled:
            record[tally.pieces, 0], record[tally.pieces, 1] = reach, tally.slope
            tally.pieces += 1
        if reach == np.inf:
            return ENDLESS
        tally.travelled = reach
        if reach == distance:
            return AT_LIMIT
        count, rate = _list_subtree(tree, top)
        work += count + tree.due.size // 8
        leaving = tree.nodes[top]
        if rate * leaving.rate <= 0:  # the running sum was only rounding
            _set_rate(tree, top, rate)
            continue
        if leaving.arc != NONE:
            tree.flow[leaving.arc] = tree.bounds[leaving.arc, int(leaving.sign * rate > 0)]
            leaving.since = reach
        side = 1.0 if rate > 0 else -1.0
        inside, entering, ratio = _dual_ratio_test(graph, tree, count, side)
        if entering == NONE and flat == np.inf:
            return BLOCKED
        levelled = tally.slope + ratio * abs(rate) >= flat
        if levelled:
            ratio = min(ratio, -tally.slope / abs(rate))
        for at in range(count):
            tree.potential[tree.members[at]] += side * ratio
        tally.slope += ratio * abs(rate)
        tally.pivots += 1
        if levelled:
            return LEVELLED
        _exchange(tree, top, inside, graph.ends[entering], rate)
    return PAUSED


@inner
def _sum(one: float, other: float) -> float:
    return one + other if abs(one + other) > CANCELLED * abs(one) else 0.0


@inner
def _first_due(tree: Tree) -> int:
    """The node whose arc reaches a bound first."""
    first, soonest = 0, tree.due[0]
    for node in range(1, tree.due.size):
        due = tree.due[node]
        if due <= soonest and (due < soonest or (due < np.inf and tree.nodes[node].arc < tree.nodes[first].arc)):
            first, soonest = node, due
    return first


@inner
def _list_subtree(tree: Tree, top: int) -> tuple[int, float]:
    """Mark `top` and all beneath it, and list them in `members`. Returns their number and their total rate."""
    tally = tree.tally[0]
    tally.mark += 1
    tree.members[0], count, at, rate, terms = top, 1, 0, 0.0, 0.0
    while at < count:
        node = tree.members[at]
        tree.nodes[node].mark, child = tally.mark, tree.nodes[node].child
        rate, terms, at = rate + tree.gain[node], terms + abs(tree.gain[node]), at + 1
        while child != NONE:
            tree.members[count], child = child, tree.nodes[child].next
            count += 1
    return count, rate if abs(rate) > CANCELLED * terms else 0.0


@inner
def _dual_ratio_test(graph: Graph, tree: Tree, count: int, side: float) -> tuple[int, int, float]:
    """The cheapest way across the cut: its node in the subtree, its end there or NONE, and its reduced cost."""
    inside, entering, least, mark = NONE, NONE, np.inf, tree.tally[0].mark
    for member in range(count):
        node = tree.members[member]
        for at in range(graph.first[node], graph.first[node + 1]):
            end = graph.ends[at]
            if tree.nodes[end.other].mark != mark and room(tree.bounds, tree.flow, end.arc, side * end.sign) > 0:
                ratio = side * (end.cost - tree.potential[node] + tree.potential[end.other])
                ratio = ratio if ratio > graph.noise else 0.0
                if ratio < least or (ratio == least and end.arc < graph.ends[entering].arc):
                    inside, entering, least = node, at, ratio
    return inside, entering, least


@inner
def _exchange(tree: Tree, top: int, inside: int, entering: Records, rate: float) -> None:
    """Hang the subtree of `top` by the entering arc, and send its rate round the other way."""
    nodes, tally, outside = tree.nodes, tree.tally[0], tree.nodes.size - 1
    tally.mark += 1
    node = top
    while node != outside:
        node = nodes[node].parent
        nodes[node].mark = tally.mark
    apex = entering.other
    while nodes[apex].mark != tally.mark:
        _set_rate(tree, apex, _sum(nodes[apex].rate, rate))
        apex = nodes[apex].parent
    node = nodes[top].parent
    while node != apex:
        _set_rate(tree, node, _sum(nodes[node].rate, -rate))
        node = nodes[node].parent
    node, parent, arc, sign, carried = inside, entering.other, entering.arc, entering.sign, rate
    while parent != top:
        old = nodes[node]
        following = old.parent, node, old.arc, -old.sign, _sum(rate, -old.rate)
        _set_rate(tree, node, 0.0)
        _unhang(nodes, node)
        _hang(nodes, node, parent, arc, sign)
        _set_rate(tree, node, carried)
        node, parent, arc, sign, carried = following


@inner
def _set_rate(tree: Tree, index: int, rate: float) -> None:
    """Bring the flow on the node's arc up to date, and say when it will reach a bound at this new rate."""
    node, now, space = tree.nodes[index], tree.tally[0].travelled, 0.0
    if node.arc != NONE:
        flow = tree.flow[node.arc] + node.sign * node.rate * (now - node.since)
        tree.flow[node.arc] = min(max(flow, tree.bounds[node.arc, 0]), tree.bounds[node.arc, 1])
        space = room(tree.bounds, tree.flow, node.arc, node.sign * rate)
    node.rate, node.since = rate, now
    tree.due[index] = now + space / abs(rate) if rate != 0 else np.inf


@inner
def _hang(nodes: Records, index: int, parent: int, arc: int, sign: float) -> None:
    node, sibling = nodes[index], nodes[parent].child
    node.parent, node.arc, node.sign, node.previous, node.next = parent, arc, sign, NONE, sibling
    if sibling != NONE:
        nodes[sibling].previous = index
    nodes[parent].child = index


@inner
def _unhang(nodes: Records, index: int) -> None:
    node = nodes[index]
    if node.previous == NONE:
        nodes[node.parent].child = node.next
    else:
        nodes[node.previous].next = node.next
    if node.next != NONE:
        nodes[node.next].previous = node.previous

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

import numpy as np

from solvers._arrays import Bools, Floats, Ints
from solvers._balanced.dinic import Graph, search_tree
from solvers._balanced.problem import NO_LIMIT, Answer, Problem
from solvers._balanced.tree import ARC, NODE, NONE, TALLY, TOGETHER, Basis, add, hang, refresh, unhang
from solvers._compiled import inner, kernel
from solvers._errors import Unbounded, Uncertified

#: Where an arc is: in the paper's T, L or U, or left out.
TREE, EMPTY, FULL, ABSENT = 0, 1, 2, 3
OPTIMAL, UNBOUNDED, PAUSED = 0, 1, 2
#: The kernel returns after this many steps, so that Ctrl-C is heard.
STEPS_BETWEEN_PAUSES = 2000


def simplex(problem: Problem) -> Answer:
    """A greatest balanced flow."""
    inside, via = search_tree(problem.graph, problem.capacity > 0, problem.source)
    if not inside[problem.sink]:
        return Answer(0.0, np.zeros(problem.tail.size), problem.leaving(inside), 0)
    basis = _first_basis(problem, inside, via)
    while (outcome := _pivot(basis, problem.graph, STEPS_BETWEEN_PAUSES)) == PAUSED:
        if basis.tally["pivots"][0] > 100_000 + 1000 * problem.tail.size:
            raise Uncertified("the simplex is not converging")
    if outcome == UNBOUNDED:
        raise Unbounded(NO_LIMIT)
    cut = problem.leaving((basis.nodes["seen"] == basis.tally["stamp"]) & (basis.nodes["below"] == 1))
    z = problem.cut_value(cut)
    if z == np.inf:
        raise Uncertified("the simplex stopped at a cut that limits nothing")
    flow: Floats = np.clip(basis.arcs["eta"] * z + basis.arcs["xi"], 0.0, problem.limits(z))
    return Answer(z, flow, cut, int(basis.tally["pivots"][0]))


def _first_basis(problem: Problem, inside: Bools, via: Ints) -> Basis:
    """Step 0, with a tree directed away from the source, which is strongly feasible."""
    arcs, nodes = np.zeros(problem.tail.size, ARC), np.zeros(problem.nodes, NODE)
    for name in ("tail", "head", "alpha", "beta", "capacity", "full_at"):
        arcs[name] = getattr(problem, name)
    arcs["state"] = np.where(inside[problem.tail] & (problem.capacity > 0), EMPTY, ABSENT)
    nodes["parent"], nodes["child"], nodes["meets"] = NONE, NONE, np.inf
    others = np.setdiff1d(np.flatnonzero(inside), problem.source)
    arcs["state"][via[others]] = TREE
    nodes["arc"][others], nodes["parent"][others] = via[others], problem.tail[via[others]]
    node = problem.sink
    nodes["parent"][node], nodes["size"][node] = NONE, problem.nodes
    while node != problem.source:
        arc = via[node]
        arcs["eta"][arc] = 1.0
        node, parent = problem.tail[arc], node
        nodes["arc"][node], nodes["parent"][node] = arc, parent
    filling = np.flatnonzero((problem.alpha > 0) & (problem.full_at < np.inf))
    filling = filling[np.argsort(problem.full_at[filling], kind="stable")]
    winners = np.append(np.full(problem.nodes, problem.sink), np.arange(problem.nodes))
    queue = np.empty(problem.nodes, np.int64)
    basis = Basis(arcs, nodes, np.zeros(1, TALLY), winners, filling, queue, problem.source, problem.sink)
    _install(basis)
    return basis


@kernel
def _install(basis: Basis) -> None:
    """List each node's children, and find the vectors from the leaves up."""
    for index in range(basis.nodes.size):
        if basis.nodes[index].parent != NONE:
            hang(basis, index, basis.nodes[index].parent, basis.nodes[index].arc)
    basis.queue[0], done, queued = basis.sink, 0, 1
    while done < queued:
        done, queued = done + 1, _queue_children(basis, basis.queue[done], queued)
    for at in range(queued - 1, 0, -1):
        refresh(basis, basis.queue[at])


@kernel
def _pivot(basis: Basis, graph: Graph, steps: int) -> int:
    tally = basis.tally[0]
    for _ in range(steps):
        top = basis.winners[1]
        node = basis.nodes[top]
        closing = _fill_next(basis, node.meets * (1 + TOGETHER if node.weight > 0 else 1 - TOGETHER))
        exchanging = closing == NONE
        if not exchanging:
            arc = basis.arcs[closing]
            eta, xi = (-arc.eta, arc.capacity - arc.xi) if arc.state == FULL else (0.0, 0.0)
        elif node.meets == np.inf:
            return UNBOUNDED
        else:
            tally.z = node.meets
            closing = _find_entering(basis, graph, top)
            if closing == NONE:
                return OPTIMAL
            eta, xi = _relief(basis, closing, top)
        apex = _push_round(basis, closing, eta, xi)
        if exchanging:
            closing = _exchange(basis, closing, top)
            tally.pivots += 1
        for index in (basis.arcs[closing].tail, basis.arcs[closing].head):
            while index != apex:
                refresh(basis, index)
                index = basis.nodes[index].parent
    return PAUSED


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
def _find_entering(basis: Basis, graph: Graph, top: int) -> int:
    """Step 3: an arc of (3.18) or (3.19). Any would do; one near `top` and the sink keeps the tree shallow.

    A positive weight means that ever more water has to leave the subtree under `top`. If no arc
    can help, all of that subtree is left marked as `below`.
    """
    nodes, tally = basis.nodes, basis.tally[0]
    tally.stamp += 1
    nodes[basis.sink].seen = nodes[top].seen = tally.stamp
    nodes[top].below = 1
    basis.queue[0], done, queued = top, 0, 1
    entering, least = NONE, nodes.size
    while done < queued and entering == NONE:
        index = basis.queue[done]
        nodes[index].seen, nodes[index].below = tally.stamp, 1
        for place in range(graph.first[index], graph.first[index + 1]):
            half = graph.halves[place]
            helps_by_rising = (half & 1 == 0) == (nodes[top].weight > 0)
            if basis.arcs[half >> 1].state == (EMPTY if helps_by_rising else FULL):
                other = graph.end[half]
                _locate(basis, other)
                if not nodes[other].below and nodes[other].depth < least:
                    entering, least = half >> 1, nodes[other].depth
        done, queued = done + 1, _queue_children(basis, index, queued)
    return entering


@inner
def _queue_children(basis: Basis, index: int, queued: int) -> int:
    child = basis.nodes[index].child
    while child != NONE:
        basis.queue[queued] = child
        child, queued = basis.nodes[child].next, queued + 1
    return queued


@inner
def _locate(basis: Basis, start: int) -> None:
    """Mark a node, and those above it, as below the leaving arc or not, and give the others their depth."""
    nodes, stamp = basis.nodes, basis.tally[0].stamp
    known, climbed = start, 0
    while nodes[known].seen != stamp:
        known, climbed = nodes[known].parent, climbed + 1
    for height in range(climbed, 0, -1):
        node = nodes[start]
        node.seen, node.below, node.depth = stamp, nodes[known].below, nodes[known].depth + height
        start = node.parent


@inner
def _relief(basis: Basis, entering: int, top: int) -> tuple[float, float]:
    """The change in the entering arc's flow that keeps the arc above `top` on its bound."""
    node = basis.nodes[top]
    leaving = basis.arcs[node.arc]
    excess = add(leaving.xi, -leaving.beta) if node.rate > 0 else leaving.xi
    alongside = (basis.nodes[basis.arcs[entering].tail].below == 1) == (leaving.tail == top)
    return (node.rate, excess) if alongside else (-node.rate, -excess)


@inner
def _push_round(basis: Basis, closing: int, eta: float, xi: float) -> int:
    """Add `eta * z + xi` to the flow round the circuit that this arc closes, (3.20) to (3.23). Returns its apex."""
    nodes, arc = basis.nodes, basis.arcs[closing]
    arc.eta, arc.xi = add(arc.eta, eta), add(arc.xi, xi)
    up, down = arc.head, arc.tail
    while up != down:
        if nodes[up].size < nodes[down].size:
            arc = basis.arcs[nodes[up].arc]
            sense, up = 1.0 if arc.tail == up else -1.0, nodes[up].parent
        else:
            arc = basis.arcs[nodes[down].arc]
            sense, down = 1.0 if arc.head == down else -1.0, nodes[down].parent
        arc.eta, arc.xi = add(arc.eta, sense * eta), add(arc.xi, sense * xi)
    return up


@inner
def _exchange(basis: Basis, entering: int, top: int) -> int:
    """Hang the subtree under `top` from the entering arc. Returns the arc that left, now resting on its bound."""
    nodes, left = basis.nodes, basis.nodes[top].arc
    leaving, arc = basis.arcs[left], basis.arcs[entering]
    if nodes[top].rate > 0:
        leaving.state, leaving.eta, leaving.xi = FULL, leaving.alpha, leaving.beta
    else:
        leaving.state, leaving.eta, leaving.xi = EMPTY, 0.0, 0.0
    arc.state = TREE
    index, parent = (arc.tail, arc.head) if nodes[arc.tail].below else (arc.head, arc.tail)
    while parent != top:
        onward, onward_arc = nodes[index].parent, nodes[index].arc
        unhang(basis, index)
        hang(basis, index, parent, entering)
        index, parent, entering = onward, index, onward_arc
    return left

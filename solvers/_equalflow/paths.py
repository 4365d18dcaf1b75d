"""Successive shortest paths, which the parametric algorithms use to restore the balances.

The outside is the last node. It takes or gives any amount, so a search ends there: its many arcs
are never scanned, and its potential stays zero.
"""

from typing import NamedTuple

import numpy as np

from solvers._arrays import Floats, Ints, Records
from solvers._compiled import inner, kernel

NONE = -1
#: A kernel returns after about this many steps, so that Ctrl-C is heard.
WORK_BETWEEN_PAUSES = 20_000_000

#: An arc as seen from one end. `sign` is 1 at its tail, and `cost` is that of a unit sent to `other`.
END = np.dtype([("arc", np.int64), ("other", np.int64), ("sign", np.float64), ("cost", np.float64)], align=True)
LABEL = np.dtype(
    [("distance", np.float64), ("reached", np.int64), ("settled", np.int64), ("via", np.int32), ("back", np.int32)],
    align=True,
)
ENTRY = np.dtype([("distance", np.float64), ("node", np.int64)], align=True)


class Graph(NamedTuple):
    """Node `i` has the `ends` from `first[i]` up to `first[i + 1]`. A reduced cost under `noise` is zero."""

    first: Ints
    ends: Records
    noise: float


class Search(NamedTuple):
    """Dijkstra's work space. Labels carry the number of the search that set them, so none is ever cleared."""

    labels: Records
    order: Ints
    heap: Records
    number: Ints


def graph_of(nodes: int, tail: Ints, head: Ints, cost: Floats, noise: float) -> Graph:
    """The arcs at each of the nodes, the outside among them."""
    ends, at = np.zeros(2 * tail.size, END), np.concatenate([tail, head])
    ends["arc"], ends["other"] = np.tile(np.arange(tail.size), 2), np.concatenate([head, tail])
    ends["sign"], ends["cost"] = np.repeat([1.0, -1.0], tail.size), np.concatenate([cost, -cost])
    return Graph(np.cumsum(np.bincount(at + 1, minlength=nodes + 1)), ends[np.argsort(at, kind="stable")], noise)


def search_space(graph: Graph) -> Search:
    nodes = graph.first.size - 1
    heap = np.zeros(graph.ends.size + 1, ENTRY)
    return Search(np.zeros(nodes, LABEL), np.zeros(nodes, np.int64), heap, np.zeros(1, np.int64))


def route(
    graph: Graph, search: Search, bounds: Floats, flow: Floats, potential: Floats, excess: Floats, tiny: float
) -> tuple[Floats, int]:
    """Send each excess above `tiny` to a deficit, in place, keeping the flow optimal for the potentials.

    `bounds` has a row (lower, upper) for each arc. Returns the cut, and the number of paths used. The
    cut is 1 at nodes whose excess has no way out, -1 at those whose deficit nothing can reach, else 0.
    """
    cut, paths, done = np.zeros(excess.size), 0, False
    while not done:
        done, more = _route(graph, search, bounds, flow, potential, excess, cut, tiny)
        paths += more
    return cut, paths


@kernel
def _route(
    graph: Graph,
    search: Search,
    bounds: Floats,
    flow: Floats,
    potential: Floats,
    excess: Floats,
    cut: Floats,
    tiny: float,
) -> tuple[bool, int]:
    work, paths = 0, 0
    for source in range(excess.size - 1):
        while abs(excess[source]) > tiny and cut[source] == 0:
            side = 1.0 if excess[source] > 0 else -1.0
            target, count = _nearest(graph, search, bounds, flow, potential, excess, source, side, tiny)
            for at in range(count):
                node = search.order[at]
                if target == NONE:
                    cut[node] = side
                else:
                    potential[node] += side * (search.labels[target].distance - search.labels[node].distance)
            if target != NONE:
                _augment(graph, search, bounds, flow, excess, source, target, side, tiny)
                paths += 1
            work += count
            if work > WORK_BETWEEN_PAUSES:
                return False, paths
    return True, paths


@inner
def room(bounds: Floats, flow: Floats, arc: int, direction: float) -> float:
    """How far the arc's flow can move in this direction."""
    return bounds[arc, 1] - flow[arc] if direction > 0 else flow[arc] - bounds[arc, 0]


@inner
def _nearest(
    graph: Graph,
    search: Search,
    bounds: Floats,
    flow: Floats,
    potential: Floats,
    excess: Floats,
    source: int,
    side: float,
    tiny: float,
) -> tuple[int, int]:
    """Dijkstra's search, backwards if `side` is -1: the node that ends it or NONE, and how many it settled.

    Most reduced costs are zero. Nodes at the present distance skip the heap, and are taken breadth first.
    """
    labels, order, outside = search.labels, search.order, excess.size - 1
    search.number[0] += 1
    number = search.number[0]
    labels[source].distance, labels[source].settled = 0.0, number
    order[0], count, scanned, waiting = source, 1, 0, 0
    while scanned < count:
        node = order[scanned]
        scanned += 1
        distance = labels[node].distance
        for at in range(graph.first[node], graph.first[node + 1]):
            end = graph.ends[at]
            label = labels[end.other]
            if label.settled == number or room(bounds, flow, end.arc, side * end.sign) <= 0:
                continue
            length = side * (end.cost - potential[node] + potential[end.other])
            if length <= graph.noise:
                label.distance, label.settled, label.via, label.back = distance, number, at, node
                if end.other == outside or side * excess[end.other] < -tiny:
                    return end.other, count
                order[count] = end.other
                count += 1
            elif label.reached != number or distance + length < label.distance:
                label.distance, label.reached, label.via, label.back = distance + length, number, at, node
                _push(search.heap, waiting, label.distance, end.other)
                waiting += 1
        while scanned == count and waiting > 0:
            waiting -= 1
            node = _pop(search.heap, waiting)
            if labels[node].settled != number:
                labels[node].settled = number
                if node == outside or side * excess[node] < -tiny:
                    return node, count
                order[count] = node
                count += 1
    return NONE, count


@inner
def _push(heap: Records, at: int, distance: float, node: int) -> None:
    while at > 0 and heap[(at - 1) // 2].distance > distance:
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at].distance, heap[at].node = distance, node


@inner
def _pop(heap: Records, last: int) -> int:
    nearest, at = heap[0].node, 0
    while 2 * at + 1 < last:
        child = 2 * at + 1
        if child + 1 < last and heap[child + 1].distance < heap[child].distance:
            child += 1
        if heap[child].distance >= heap[last].distance:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = heap[last]
    return nearest


@inner
def _augment(
    graph: Graph,
    search: Search,
    bounds: Floats,
    flow: Floats,
    excess: Floats,
    source: int,
    target: int,
    side: float,
    tiny: float,
) -> None:
    amount = abs(excess[source]) if target == excess.size - 1 else min(abs(excess[source]), abs(excess[target]))
    node = target
    while node != source:
        end = graph.ends[search.labels[node].via]
        amount = min(amount, room(bounds, flow, end.arc, side * end.sign))
        node = search.labels[node].back
    node = target
    while node != source:
        end = graph.ends[search.labels[node].via]
        direction = side * end.sign
        if room(bounds, flow, end.arc, direction) <= amount + tiny:
            flow[end.arc] = bounds[end.arc, 1 if direction > 0 else 0]
        else:
            flow[end.arc] += direction * amount
        node = search.labels[node].back
    excess[source] -= side * amount
    excess[target] += side * amount


@kernel
def price_unlimited(graph: Graph, bounds: Floats, potential: Floats, via: Ints, back: Ints) -> int:
    """Lower potentials until no arc pays to move in a direction without a bound (Bellman and Ford).

    Returns NONE, or a node on a cycle that pays without limit. Each node was last lowered by the
    arc `via`, from the node `back`.
    """
    nodes = potential.size
    queue, queued = np.arange(nodes), np.ones(nodes, np.bool_)
    taken, added, lowered = 0, nodes, 0
    while taken < added:
        node = queue[taken % nodes]
        queued[node] = False
        taken += 1
        for at in range(graph.first[node], graph.first[node + 1]):
            end = graph.ends[at]
            unlimited = np.isinf(bounds[end.arc, 0 if end.sign > 0 else 1])
            if unlimited and potential[node] - end.cost < potential[end.other] - graph.noise:
                potential[end.other], via[end.other], back[end.other] = potential[node] - end.cost, end.arc, node
                if not queued[end.other]:
                    queue[added % nodes], queued[end.other] = end.other, True
                    added += 1
                lowered += 1
                if lowered % nodes == 0:
                    # A chain of more links than there are nodes has come round to itself.
                    earlier, links = node, 0
                    while links <= nodes and back[earlier] != NONE:
                        earlier, links = back[earlier], links + 1
                    if links > nodes:
                        return earlier
    return NONE

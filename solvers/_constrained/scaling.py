"""A strongly polynomial least-cost circulation, in exact integers.

This is the enhanced capacity scaling of Orlin, "A Faster Strongly Polynomial Minimum Cost Flow
Algorithm". Flow moves along shortest paths in lots of one size, which halves until no excess is
left. An arc that carries very many lots will never empty, so its ends are merged, and the number of
paths depends on the size of the graph alone. Costs are looked at only to find those paths.
"""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import replace

from solvers._constrained.cycles import negative_cycle
from solvers._constrained.exact import Graph

#: The arcs of a shortest residual path between two nodes, each with 1 or -1 for its direction.
Paths = Callable[[int, int], list[tuple[int, int]]]


class Transport:
    """A graph without capacities: each arc becomes a node that demands its capacity from the arc's two ends.

    Arc `2 * a` carries arc `a`'s flow and `2 * a + 1` the rest of its capacity. The others join every
    node to node 0 both ways, so that a path always exists, and are too dear to stay in use.
    """

    def __init__(self, graph: Graph, upper: Sequence[int]) -> None:
        self.arcs, self.nodes = len(upper), graph.nodes + len(upper)
        self.excess = [0] * graph.nodes + [-capacity for capacity in upper]
        self.ends: list[tuple[int, int]] = []
        for arc, (tail, head, start) in enumerate(zip(graph.tail, graph.head, graph.start, strict=True)):
            self.excess[tail] += start
            self.excess[head] += upper[arc] - start
            self.ends += [(tail, graph.nodes + arc), (head, graph.nodes + arc)]
        self.ends += [(0, node) for node in range(1, graph.nodes)] + [(node, 0) for node in range(1, self.nodes)]
        self.flow = [0] * len(self.ends)
        self.moves: list[list[tuple[int, int, int]]] = [[] for _ in range(self.nodes)]
        for arc, (tail, head) in enumerate(self.ends):
            self.moves[tail].append((head, arc, 1))
            self.moves[head].append((tail, arc, -1))

    def lengths(self, cost: Sequence[int]) -> list[int]:
        """The cost of each of these arcs, from those of the graph's."""
        lengths = [length for own in cost for length in (own, 0)]
        return lengths + [1 + sum(map(abs, cost))] * (len(self.ends) - len(lengths))

    def solve(self, paths: Paths) -> list[int]:
        """A least-cost flow on the graph's arcs."""
        excess, nodes = self.excess, self.nodes
        # For each node, the node that it was merged into, and the path there along arcs that never empty.
        merged: list[tuple[int, list[tuple[int, int]]]] = [(node, []) for node in range(nodes)]
        lot = _power_of_two(max(excess))
        while (most := max(excess)) > 0:
            if 8 * nodes * _power_of_two(most) <= lot:
                lot = _power_of_two(most)
            self._merge(merged, 8 * nodes * lot)
            while True:
                source, sink = excess.index(max(excess)), excess.index(min(excess))
                smaller, larger = sorted((excess[source], -excess[sink]))
                if nodes * larger <= (nodes - 1) * lot or nodes * smaller <= lot:
                    break
                self._send(source, sink, paths(source, sink), lot)
            lot = max(lot // 2, 1)
        return self.flow[: 2 * self.arcs : 2]

    def _merge(self, merged: list[tuple[int, list[tuple[int, int]]]], abundant: int) -> None:
        for arc, (tail, head) in enumerate(self.ends):
            if self.flow[arc] >= abundant and merged[tail][0] != merged[head][0]:
                (source, back), (root, onward) = merged[tail], merged[head]
                path = [*((step, -sense) for step, sense in back), (arc, 1), *onward]
                self._send(source, root, path, self.excess[source])
                for node, (old, steps) in enumerate(merged):
                    if old == source:
                        merged[node] = root, _without_returns(steps + path)

    def _send(self, source: int, sink: int, path: list[tuple[int, int]], amount: int) -> None:
        for arc, sense in path:
            self.flow[arc] += sense * amount
        self.excess[source] -= amount
        self.excess[sink] += amount


def least_from(graph: Graph, upper: Sequence[int], cost: Sequence[int], near: Sequence[int]) -> list[int]:
    """As `least_circulation`, but first tries cancelling cycles from a flow that may be nearly best.

    That is usually much quicker, and giving up after two cycles an arc keeps it strongly polynomial.
    """
    capped, flow = replace(graph, upper=list(upper)), list(near)
    for _ in range(2 * len(flow)):
        cycle = negative_cycle(capped, flow, cost)
        if cycle is None:
            return flow
        amount = min(upper[arc] - flow[arc] if sense > 0 else flow[arc] for arc, sense in cycle.items())
        for arc, sense in cycle.items():
            flow[arc] += amount * int(sense)
    return least_circulation(graph, upper, cost)


def least_circulation(graph: Graph, upper: Sequence[int], cost: Sequence[int]) -> list[int]:
    """A flow of least `cost` within `upper`, which must leave room for the graph's `start`."""
    transport = Transport(graph, upper)
    lengths, flow = transport.lengths(cost), transport.flow
    potential = [0] * graph.nodes + [min(own, 0) for own in cost]

    def dijkstra(source: int, sink: int) -> list[tuple[int, int]]:
        label, done, heap = {source: 0}, {}, [(0, -source)]
        parent: dict[int, tuple[int, int, int]] = {}
        while (node := -heapq.heappop(heap)[1]) != sink:
            if node not in done:
                done[node] = label[node]
                here = label[node] + potential[node]
                for head, arc, sense in transport.moves[node]:
                    if head not in done and (sense > 0 or flow[arc]):
                        distance = here + sense * lengths[arc] - potential[head]
                        if head not in label or distance < label[head]:
                            label[head], parent[head] = distance, (node, arc, sense)
                            heapq.heappush(heap, (distance, -head))
        for node, distance in done.items():
            potential[node] += distance - label[sink]
        return path_to(sink, source, parent)

    return transport.solve(dijkstra)


def path_to(node: int, source: int, parent: dict[int, tuple[int, int, int]]) -> list[tuple[int, int]]:
    """The arcs and their directions, from each node's parent, arc and direction."""
    path = []
    while node != source:
        node, arc, sense = parent[node]
        path.append((arc, sense))
    return path


def _power_of_two(least: int) -> int:
    return 1 << max(least - 1, 0).bit_length()


def _without_returns(steps: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """A walk in a tree, without the arcs that it crosses both ways."""
    senses: dict[int, int] = {}
    for arc, sense in steps:
        senses[arc] = senses.get(arc, 0) + sense
    return [(arc, sense) for arc, sense in senses.items() if sense]

"""Maximum flow and minimum cut by Dinic's blocking flows.

Arc `a` has two halves: `2 * a` runs along it and `2 * a + 1` against it. The room on the second is
the arc's flow, so a huge or infinite capacity costs no precision.
"""

from typing import NamedTuple

import numpy as np

from solvers._arrays import Bools, Floats, Ints
from solvers._compiled import kernel

UNREACHED = -1


class Graph(NamedTuple):
    """The halves that leave node `v` are `halves[first[v] : first[v + 1]]`; half `h` ends at `end[h]`."""

    first: Ints
    halves: Ints
    end: Ints


def graph_of(nodes: int, tail: Ints, head: Ints) -> Graph:
    """The arcs at each node."""
    start = np.column_stack([tail, head]).ravel()
    first = np.append(0, np.cumsum(np.bincount(start, minlength=nodes)))
    return Graph(first, np.argsort(start, kind="stable"), np.column_stack([head, tail]).ravel())


def max_flow(graph: Graph, capacity: Floats, source: int, sink: int, wanted: float) -> tuple[Floats, Bools | None]:
    """A flow of `wanted` and None, or else a maximum flow and the source's side of a minimum cut."""
    room = np.zeros(graph.end.size)
    room[::2] = capacity
    distance, via, scratch, path = np.empty((4, graph.first.size - 1), dtype=np.int64)
    while wanted > 0:
        _search(*graph, room, source, sink, distance, via, scratch)
        if distance[sink] == UNREACHED:
            return room[1::2].copy(), distance != UNREACHED
        wanted = _block(*graph, room, source, sink, wanted, distance, scratch, path)
    return room[1::2].copy(), None


def search_tree(graph: Graph, usable: Bools, root: int, backwards: bool = False) -> tuple[Bools, Ints]:
    """The nodes that usable arcs lead to from `root`, and the last arc of a shortest path to each."""
    room = np.zeros(graph.end.size)
    room[int(backwards) :: 2] = usable
    distance, via, queue = np.zeros((3, graph.first.size - 1), dtype=np.int64)
    _search(*graph, room, root, UNREACHED, distance, via, queue)
    return distance != UNREACHED, via // 2


def reached(graph: Graph, usable: Bools, root: int, backwards: bool = False) -> Bools:
    """The nodes that usable arcs lead to from `root`, or with `backwards` those that they lead from."""
    return search_tree(graph, usable, root, backwards)[0]


@kernel
def _search(
    first: Ints, halves: Ints, end: Ints, room: Floats, root: int, goal: int, distance: Ints, via: Ints, queue: Ints
) -> None:
    """Breadth first over halves with room, until `goal` is met."""
    for node in range(distance.size):
        distance[node] = UNREACHED
    distance[root], queue[0] = 0, root
    done, queued = 0, 1
    while done < queued:
        node = queue[done]
        done += 1
        for at in range(first[node], first[node + 1]):
            half = halves[at]
            other = end[half]
            if distance[other] == UNREACHED and room[half] > 0:
                distance[other], via[other], queue[queued] = distance[node] + 1, half, other
                queued += 1
                if other == goal:
                    return


@kernel
def _block(
    first: Ints,
    halves: Ints,
    end: Ints,
    room: Floats,
    source: int,
    sink: int,
    wanted: float,
    distance: Ints,
    untried: Ints,
    path: Ints,
) -> float:
    """Fill every shortest path, and return what is still wanted. Paths are traced back from the sink."""
    for node in range(untried.size):
        untried[node] = first[node]
    node, length = sink, 0
    while wanted > 0:
        if node == source:
            amount = wanted
            for at in range(length):
                if room[path[at]] < amount:
                    amount = room[path[at]]
            wanted -= amount
            for at in range(length - 1, -1, -1):
                room[path[at]] -= amount
                room[path[at] ^ 1] += amount
                if room[path[at]] == 0:
                    node, length = end[path[at]], at
        elif untried[node] < first[node + 1]:
            half = halves[untried[node]]
            if distance[end[half]] == distance[node] - 1 and room[half ^ 1] > 0:
                path[length] = half ^ 1
                node, length = end[half], length + 1
            else:
                untried[node] += 1
        elif node == sink:
            break
        else:
            length -= 1
            node = end[path[length]]
            untried[node] += 1
    return wanted

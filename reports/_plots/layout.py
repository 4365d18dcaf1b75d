"""Placing a basin's nodes in rows from upstream to downstream, in the manner of Sugiyama.

Loops are opened, nodes get a row, long lines get a waypoint in each row that they cross, rows are ordered
to cross few lines, and each node moves towards its neighbours as far as the row has room.
"""

import random
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

#: Inches: the space beside a node, and the room that a passing line takes.
_GAP, _LANE = 0.14, 0.08
_SWEEPS = 12
Neighbours = Mapping[Hashable, list[Hashable]]


@dataclass(frozen=True)
class Layout:
    """Each node's (x, row), and the same for every point of each line, from its start to its end."""

    places: dict[str, tuple[float, int]]
    routes: list[list[tuple[float, int]]]
    width: float
    rows: int


def lay_out(widths: Mapping[str, float], lines: Sequence[tuple[str, str]], room: float) -> Layout:
    """Place nodes of these widths in about `room` inches. Where lines form a loop, the later ones run uphill."""
    row_of: dict[Any, int] = _wrapped(_rows(widths, lines), widths, 0.85 * room)
    chains = []
    above: dict[Hashable, list[Hashable]] = defaultdict(list)
    below: dict[Hashable, list[Hashable]] = defaultdict(list)
    for number, (tail, head) in enumerate(lines):
        way = 1 if row_of[head] > row_of[tail] else -1
        waypoints = {(number, row): row for row in range(row_of[tail] + way, row_of[head], way)}
        row_of |= waypoints
        chains.append([tail, *waypoints, head])
        for upper, lower in pairwise(chains[-1][::way] if tail != head else ()):
            below[upper].append(lower)
            above[lower].append(upper)
    rows = _ordered(row_of, above, below)
    size = {node: widths[node] + _GAP if node in widths else _LANE for node in row_of}
    width = max(room, *(sum(size[node] for node in row) for row in rows))
    x = _spread(rows, size, above, below, width)
    places = {node: (x[node], row_of[node]) for node in widths}
    return Layout(places, [[(x[node], row_of[node]) for node in chain] for chain in chains], width, len(rows))


def _rows(nodes: Mapping[str, float], lines: Sequence[tuple[str, str]]) -> list[list[str]]:
    """The rows that make the lines shortest in all: the potentials of a minimum-cost flow."""
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_nodes_from(nodes)
    for tail, head in lines:
        if tail != head:
            graph.add_edge(*((head, tail) if nx.has_path(graph, head, tail) else (tail, head)))
    nx.set_node_attributes(graph, {node: graph.in_degree(node) - graph.out_degree(node) for node in graph}, "demand")
    nx.set_edge_attributes(graph, -1, "weight")
    flow = nx.min_cost_flow(graph)
    # A head is at least one row below its tail, and exactly one where the dual flow is positive.
    limits = nx.DiGraph()
    limits.add_weighted_edges_from((0, node, 0) for node in graph)
    limits.add_weighted_edges_from((head, tail, -1) for tail, head in graph.edges)
    limits.add_weighted_edges_from((tail, head, 1) for tail, head in graph.edges if flow[tail][head])
    row = nx.single_source_bellman_ford_path_length(limits, 0)
    del row[0]
    near_together = list(nx.dfs_preorder_nodes(graph.to_undirected()))
    return [[node for node in near_together if row[node] == number] for number in sorted(set(row.values()))]


def _wrapped(rows: list[list[str]], widths: Mapping[str, float], room: float) -> dict[str, int]:
    """Each node's row, once the rows that are too long have been dealt out over several."""
    row_of: dict[str, int] = {}
    first = 0
    for row in rows:
        parts = int(np.ceil(sum(widths[node] + _GAP for node in row) / room))
        row_of |= {node: first + at % parts for at, node in enumerate(row)}
        first += parts
    return row_of


def _ordered(row_of: Mapping[Any, int], above: Neighbours, below: Neighbours) -> list[list[Any]]:
    """Sort each row by its neighbours' mean position, down and up, and keep the order with the fewest crossings."""
    rows: list[list[Any]] = [[] for _ in range(max(row_of.values()) + 1)]
    for node, row in row_of.items():
        rows[row].append(node)
    best, fewest = rows, np.inf
    at: dict[Any, float] = {}
    shuffler = random.Random(0)
    # Sweeps soon settle, so a small basin can afford to start again from several orders.
    for sweep in range(2 * _SWEEPS * max(1, min(10, 400 // len(row_of)))):
        if sweep % _SWEEPS == 0:
            rows = [shuffler.sample(row, len(row)) for row in rows] if sweep else rows
            at = {node: (place + 0.5) / len(row) for row in rows for place, node in enumerate(row)}
        neighbours, sequence = (below, rows[::-1]) if sweep % 2 else (above, rows)
        for nodes in sequence:
            nodes.sort(key=lambda node: _mean(at, neighbours[node] or [node]))
            at |= {node: (place + 0.5) / len(nodes) for place, node in enumerate(nodes)}
        if (crossings := sum(_crossings(nodes, below, at) for nodes in rows)) < fewest:
            best, fewest = [list(nodes) for nodes in rows], crossings
    return best


def _crossings(row: list[Any], below: Neighbours, at: Mapping[Any, float]) -> int:
    tops, bottoms = np.reshape([(at[node], at[lower]) for node in row for lower in below[node]], (-1, 2)).T
    return int(((tops[:, None] < tops) & (bottoms[:, None] > bottoms)).sum())


def _spread(
    rows: list[list[Any]], size: Mapping[Any, float], above: Neighbours, below: Neighbours, width: float
) -> dict[Any, float]:
    # Rows with room to spare use some of it, so that a small basin does not huddle in the middle.
    slack = min(1.9, width / max(sum(size[node] for node in row) for row in rows))
    size = {node: own * slack for node, own in size.items()}
    x: dict[Any, float] = {}
    for row in rows:
        x |= _packed(row, [width / 2] * len(row), size, width)
    for sweep in range(4 * _SWEEPS):
        for row in rows[:: -1 if sweep % 2 else 1]:
            x |= _packed(row, [_mean(x, above[node] + below[node] or [node]) for node in row], size, width)
    shift = (width - min(x[node] - size[node] / 2 for node in x) - max(x[node] + size[node] / 2 for node in x)) / 2
    return {node: place + shift for node, place in x.items()}


def _packed(row: list[Any], wishes: list[float], size: Mapping[Any, float], width: float) -> dict[Any, float]:
    """The places nearest to the wishes that keep the order and do not overlap, by pooling adjacent violators."""
    sizes = np.array([size[node] for node in row])
    offsets = np.cumsum(sizes) - sizes / 2
    pools: list[tuple[float, int]] = []
    for wish in (np.array(wishes) - offsets).tolist():
        total, members = wish, 1
        while pools and pools[-1][0] / pools[-1][1] > total / members:
            last = pools.pop()
            total, members = total + last[0], members + last[1]
        pools.append((total, members))
    starts = [total / members for total, members in pools for _ in range(members)]
    return dict(zip(row, (np.clip(starts, 0, max(0, width - sizes.sum())) + offsets).tolist(), strict=True))


def _mean(values: Mapping[Any, float], keys: Sequence[Any]) -> float:
    return sum(values[key] for key in keys) / len(keys)

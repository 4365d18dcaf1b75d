"""Conversion between `Network` and networkx graphs."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from solvers._network import OUTSIDE, Network

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["from_networkx", "to_networkx"]

#: Each setting of an arc: its value where none is given, and what networkx calls it.
_SETTINGS = {
    "cost": (0.0, "weight"),
    "lower": (0.0, "lower"),
    "upper": (np.inf, "capacity"),
    "gain": (1.0, "gain"),
    "group": (-1, "group"),
    "ratio": (1.0, "ratio"),
}


def to_networkx(net: Network) -> "nx.MultiDiGraph":
    """The network as a graph in networkx's own terms, with nodes 0, 1, ... and edges keyed by arc number.

    Nodes have a `demand`, which is minus the supply. Edges have a `weight`, a `capacity` where it
    is finite, and `lower`, `gain`, `group` and `ratio` where they are not the default; networkx's
    algorithms ignore those four. If an arc touches the outside, a last node `"outside"` has the
    demand that balances the others.
    """
    import networkx as nx

    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"demand": 0.0 - supply}) for node, supply in enumerate(net.supply.tolist()))
    if (net.tail == OUTSIDE).any() or (net.head == OUTSIDE).any():
        graph.add_node("outside", demand=sum(net.supply.tolist(), 0.0))
    data: list[dict[str, Any]] = [{} for _ in range(net.arcs)]
    for setting, (default, name) in _SETTINGS.items():
        values = getattr(net, setting)
        given = np.flatnonzero((values != default) | (setting == "cost"))
        for arc, value in zip(given.tolist(), values[given].tolist(), strict=True):
            data[arc][name] = value
    labels = np.array([*range(net.nodes), "outside"], dtype=object)
    graph.add_edges_from(zip(labels[net.tail], labels[net.head], range(net.arcs), data, strict=True))
    return graph


def from_networkx(graph: "nx.DiGraph", *, outside: Hashable = "outside") -> Network:
    """The network of a directed graph or multigraph.

    It reads networkx's `demand`, `weight` and `capacity`, with networkx's defaults, and the names
    that `Network` uses: `supply`, `cost`, `lower`, `upper`, `gain`, `group` and `ratio`. The node
    `outside`, if there is one, has no balance. The others are numbered in the graph's order. So
    are the edges, unless their keys are the numbers 0, 1, ..., which then number the arcs.
    """
    if not graph.is_directed():
        raise ValueError("the graph must be directed; graph.to_directed() gives each edge an arc in both directions")
    nodes = [node for node in graph if node != outside]
    number = {node: at for at, node in enumerate(nodes)} | {outside: OUTSIDE}
    edges = list(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True))
    if graph.is_multigraph() and {edge[2] for edge in edges} == set(range(len(edges))):
        edges.sort(key=lambda edge: edge[2])
    supply = [_either(node, graph.nodes[node], "supply", "demand", 0.0, sign=-1) for node in nodes]
    settings = {
        setting: [_either(edge[:2], edge[-1], setting, name, default) for edge in edges]
        for setting, (default, name) in _SETTINGS.items()
    }
    return Network(supply, [number[edge[0]] for edge in edges], [number[edge[1]] for edge in edges], **settings)


def _either(owner: object, data: Mapping[str, Any], ours: str, theirs: str, default: float, sign: int = 1) -> float:
    """A setting under our name, or `sign` times that under networkx's."""
    try:
        values = [factor * float(data[key]) + 0.0 for key, factor in {theirs: sign, ours: 1}.items() if key in data]
    except (TypeError, ValueError):
        raise ValueError(f"the {ours if ours in data else theirs} of {owner!r} must be a number") from None
    if len(values) == 2 and values[0] != values[1]:
        raise ValueError(f"the {ours} and the {theirs} of {owner!r} disagree; give only one of them")
    return values[0] if values else default

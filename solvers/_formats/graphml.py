"""A network as GraphML, with the attributes of `solvers.to_networkx`."""

from collections.abc import Sequence
from typing import BinaryIO

from solvers._graphs import to_networkx
from solvers._network import Network


def write_graphml(
    net: Network, file: BinaryIO, nodes: Sequence[str], arcs: Sequence[str], comments: Sequence[str]
) -> None:
    """Nodes and edges are identified by their numbers, and carry their names as `label`."""
    import networkx as nx

    graph = to_networkx(net)
    graph.graph["description"] = " ".join(comments)
    nx.set_node_attributes(graph, dict(enumerate(nodes)), "label")
    for _, _, arc, data in graph.edges(keys=True, data=True):
        data["label"] = arcs[arc]
    nx.write_graphml(graph, file, named_key_ids=True)

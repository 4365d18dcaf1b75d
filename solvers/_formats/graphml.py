"""A network as GraphML, with the attributes of `solvers.to_networkx`."""

import io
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
        data["edge_label"] = arcs[arc]
    draft = io.BytesIO()
    nx.write_graphml(graph, draft, named_key_ids=True)
    # networkx makes a key's name its id, though no two keys may share one. GraphML's numbers are those of Java.
    text = draft.getvalue().replace(
        b'attr.name="edge_label" attr.type', b'attr.name="label" attr.type', min(net.arcs, 1)
    )
    file.write(text.replace(b'key="lower">-inf<', b'key="lower">-Infinity<'))

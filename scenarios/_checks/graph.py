"""Where water can go in a basin, whatever the capacities."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from scenarios._parts.basin import Basin
from scenarios._parts.part import routes

Graph = Mapping[str, list[str]]


def onward(basin: Basin, in_a_step: bool = False) -> Graph:
    """The nodes to which each node can send water directly, or only those that it reaches within a step."""
    following = defaultdict(list)
    for tail, head in routes(basin.parts, in_a_step):
        if tail is not None and head is not None:
            following[tail].append(head)
    return dict(following)


def turned(graph: Graph) -> Graph:
    """The graph with every arrow turned round."""
    feeding = defaultdict(list)
    for tail, heads in graph.items():
        for head in heads:
            feeding[head].append(tail)
    return dict(feeding)


def reached(graph: Graph, starts: Iterable[str]) -> dict[str, str | None]:
    """Every node that can be reached from the starts, and the node before it on a shortest way there."""
    before: dict[str, str | None] = dict.fromkeys(starts)
    queue = list(before)
    for node in queue:
        for head in graph.get(node, ()):
            if head not in before:
                before[head] = node
                queue.append(head)
    return before


def way(graph: Graph, start: str, end: str) -> list[str]:
    """The nodes on a shortest way from one to another, and none if there is no way."""
    before = reached(graph, [start])
    nodes = [end] if end in before else []
    while nodes and (node := before[nodes[-1]]) is not None:
        nodes.append(node)
    return nodes[::-1]

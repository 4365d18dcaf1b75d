"""Finding one's way about the trees of a basis.

All nodes are threaded on one ring, which starts at the ground. Each is followed by its descendants, so
a subtree is the run of deeper nodes after its top.
"""

from solvers._arrays import Records
from solvers._basis.layout import HANGING, NONE
from solvers._compiled import inner


@inner
def own(nodes: Records, arcs: Records, index: int, column: int) -> None:
    """Make the arc the node's own, and its other end the node's parent."""
    node, arc = nodes[index], arcs[column]
    node.arc, node.kind = column, HANGING
    if arc.tail == index:
        node.parent, node.factor, node.offset = arc.head, arc.gain, arc.cost
    else:
        factor = 1.0 / arc.gain
        node.parent, node.factor, node.offset = arc.tail, factor, -arc.cost * factor


@inner
def thread(nodes: Records, first: int, second: int) -> None:
    """Make `second` follow `first` on the ring."""
    nodes[first].next, nodes[second].previous = second, first


@inner
def root_of(nodes: Records, index: int) -> int:
    """The root of the node's tree, or the ground."""
    while nodes[index].kind == HANGING:
        index = nodes[index].parent
    return index


@inner
def is_below(nodes: Records, index: int, top: int) -> bool:
    """Whether the node is `top` or hangs beneath it."""
    depth = nodes[top].depth
    while nodes[index].depth > depth:
        index = nodes[index].parent
    return index == top


@inner
def next_below(nodes: Records, index: int, top: int) -> int:
    """The node after this one in a walk of everything beneath `top`, parents first, or NONE."""
    following = nodes[index].next
    return following if nodes[following].depth > nodes[top].depth else NONE

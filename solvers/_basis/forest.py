"""Cutting and joining the trees of a basis."""

from solvers._arrays import Records
from solvers._basis.layout import CYCLE_ROOT, FLOATING_ROOT, HANGING, NONE
from solvers._compiled import inner


@inner
def own(nodes: Records, arcs: Records, index: int, column: int) -> None:
    """Make the arc the node's own, and its other end the node's parent."""
    node, arc = nodes[index], arcs[column]
    node.arc = column
    if arc.tail == index:
        node.parent, node.factor, node.offset = arc.head, arc.gain, arc.cost
    else:
        node.parent, node.factor, node.offset = arc.tail, 1.0 / arc.gain, -arc.cost / arc.gain


@inner
def hang(nodes: Records, index: int) -> None:
    """List the node among its parent's children."""
    node = nodes[index]
    parent = nodes[node.parent]
    node.kind, node.previous, node.next = HANGING, NONE, parent.child
    if parent.child != NONE:
        nodes[parent.child].previous = index
    parent.child = index


@inner
def unhang(nodes: Records, index: int) -> None:
    """Strike the node from its parent's children."""
    node = nodes[index]
    if node.previous == NONE:
        nodes[node.parent].child = node.next
    else:
        nodes[node.previous].next = node.next
    if node.next != NONE:
        nodes[node.next].previous = node.previous


@inner
def root_of(nodes: Records, index: int) -> int:
    """The root of the node's tree, or the ground."""
    while nodes[index].kind == HANGING:
        index = nodes[index].parent
    return index


@inner
def is_below(nodes: Records, index: int, top: int) -> bool:
    """Whether the node is `top` or hangs beneath it. Depths must be current."""
    depth = nodes[top].depth
    while nodes[index].depth > depth:
        index = nodes[index].parent
    return index == top


@inner
def next_below(nodes: Records, index: int, top: int) -> int:
    """The node after this one in a walk of everything beneath `top`, parents first, or NONE."""
    if nodes[index].child != NONE:
        return nodes[index].child
    while index != top:
        if nodes[index].next != NONE:
            return nodes[index].next
        index = nodes[index].parent
    return NONE


@inner
def cut(nodes: Records, index: int, root: int) -> None:
    """Take away the node's own arc, leaving it the root of a floating tree.

    Where the arc was on the cycle of `root`, the rest of that cycle now holds the tree together.
    """
    if nodes[index].kind == HANGING:
        unhang(nodes, index)
        if nodes[root].kind == CYCLE_ROOT and is_below(nodes, nodes[root].parent, index):
            hang(nodes, root)
    nodes[index].kind = FLOATING_ROOT


@inner
def attach(nodes: Records, arcs: Records, index: int, column: int, closes_cycle: bool) -> None:
    """Hold a floating tree by an arc at one of its nodes, turning the path to its old root around."""
    top = index
    while True:
        node = nodes[index]
        parent, former, last = node.parent, node.arc, node.kind == FLOATING_ROOT
        if not last:
            unhang(nodes, index)
        own(nodes, arcs, index, column)
        if closes_cycle and index == top:
            node.kind = CYCLE_ROOT
        else:
            hang(nodes, index)
        if last:
            return
        index, column = parent, former

"""Potentials and reduced costs.

A potential is always worked out from the parent's, never adjusted, so errors do not pile up.
"""

from solvers._arrays import Records, signed
from solvers._basis.blocks import rematch
from solvers._basis.coupling import line_of, measure_level, move_share, touch, unlifted_cost
from solvers._basis.elimination import solve_lifts
from solvers._basis.forest import own
from solvers._basis.layout import CYCLE_ROOT, HANGING, Basis
from solvers._compiled import inner

#: A level with at most this many entries is priced afresh whenever it is touched. Longer ones keep running sums.
SHORT = 16


@inner
def potential_of(basis: Basis, index: int) -> float:
    """The node's potential, lifted if its tree floats."""
    node = basis.nodes[index]
    return node.potential + node.weight * basis.levels.lift[node.slot]


@inner
def price_arc(basis: Basis, column: int) -> tuple[float, float]:
    """An arc's reduced cost, and the size of the terms in it."""
    arc = basis.arcs[column]
    at_tail, at_head = potential_of(basis, arc.tail), arc.gain * potential_of(basis, arc.head)
    return arc.cost - at_tail + at_head, abs(arc.cost) + abs(at_tail) + abs(at_head)


@inner
def price_level(basis: Basis, level: int) -> tuple[float, float]:
    """A level's reduced cost, and the size of the terms in it."""
    columns = basis.levels.by_level
    reduced = basis.arcs[basis.tally[0].first_level + level].cost
    terms = abs(reduced)
    for entry in range(columns.start[level], columns.start[level + 1]):
        term = columns.value[entry] * potential_of(basis, columns.place[entry])
        reduced -= term
        terms += abs(term)
    return reduced, terms


@inner
def price_column(basis: Basis, column: int) -> tuple[float, float]:
    """The same for either."""
    level = signed(column) - basis.tally[0].first_level
    return price_arc(basis, column) if level < 0 else price_level(basis, level)


@inner
def around_cycle(nodes: Records, root: int) -> tuple[float, float]:
    """The root's potential as `offset + gain * itself`, once around its cycle."""
    offset, gain, index = nodes[root].offset, nodes[root].factor, nodes[root].parent
    while index != root:
        node = nodes[index]
        offset += gain * node.offset
        gain *= node.factor
        index = node.parent
    return offset, gain


@inner
def label_top(basis: Basis, index: int, slot: int, tracking: bool) -> None:
    """Give the top of a subtree its depth and potential. If it is a floating root, its tree takes `slot`."""
    node = basis.nodes[index]
    if node.kind == HANGING:
        label(basis, index, tracking)
        return
    if node.kind == CYCLE_ROOT:
        offset, gain = around_cycle(basis.nodes, index)
        potential, weight, slot = offset / (1.0 - gain), 0.0, 0
    else:
        potential, weight = 0.0, 1.0
    _track(basis, index, potential, weight, slot)
    node.potential, node.depth = potential, 1


@inner
def label(basis: Basis, index: int, tracking: bool) -> None:
    """Give a node its depth and potential from its parent's. Without `tracking`, no tree may float."""
    node = basis.nodes[index]
    parent = basis.nodes[node.parent]
    potential = node.offset + node.factor * parent.potential
    if tracking:
        _track(basis, index, potential, node.factor * parent.weight, parent.slot)
    node.potential, node.depth = potential, parent.depth + 1


@inner
def _track(basis: Basis, index: int, potential: float, weight: float, slot: int) -> None:
    """Set a node's weight and slot, and carry its new labels into the levels' sums."""
    node, levels = basis.nodes[index], basis.levels
    rows = levels.by_node
    for entry in range(rows.start[index], rows.start[index + 1]):
        level, value = rows.place[entry], rows.value[entry]
        line = line_of(levels, level)
        if levels.lines[line].basic:
            levels.unlifted[level] -= value * (potential - node.potential)
            touch(levels, line)
            if slot != node.slot or (slot and weight != node.weight):
                had, has = value * node.weight, value * weight
                move_share(levels.lines, levels.halves, levels.counts, line, signed(node.slot), had, signed(slot), has)
    node.weight, node.slot = weight, slot


@inner
def update_lifts(basis: Basis) -> None:
    """Lift the floating trees so that every basic level's reduced cost is zero."""
    levels, tally = basis.levels, basis.tally[0]
    if levels.counts[0].touched:
        for k in range(levels.counts[0].touched):
            level = levels.lists[k].touched - line_of(levels, 0)
            if levels.by_level.start[level + 1] - levels.by_level.start[level] <= SHORT:
                cost = basis.arcs[tally.first_level + level].cost
                levels.unlifted[level] = unlifted_cost(levels, basis.nodes, level, cost)
        rematch(levels)
        tally.traced += solve_lifts(levels, levels.unlifted, levels.lift)


@inner
def reprice(basis: Basis) -> None:
    """Work out every potential after the costs have changed."""
    nodes = basis.nodes
    ground, tracking = nodes.size - 1, basis.tally[0].floating > 0
    index = nodes[ground].next
    while index != ground:
        node = nodes[index]
        if node.kind == HANGING:
            own(nodes, basis.arcs, index, node.arc)
            label(basis, index, tracking)
        else:
            if node.kind == CYCLE_ROOT:
                _own_cycle(basis, index)
            label_top(basis, index, node.slot, tracking)
        index = node.next
    levels = basis.levels
    for level in range(levels.unlifted.size if tracking else 0):
        if levels.lines[line_of(levels, level)].basic:
            measure_level(levels, nodes, level, basis.arcs[basis.tally[0].first_level + level].cost)
    update_lifts(basis)


@inner
def _own_cycle(basis: Basis, root: int) -> None:
    nodes, index = basis.nodes, root
    while True:
        own(nodes, basis.arcs, index, nodes[index].arc)
        index = nodes[index].parent
        if index == root:
            nodes[root].kind = CYCLE_ROOT
            return

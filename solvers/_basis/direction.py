"""How the basic flows must change when a column enters, and how far they can.

The entering column leaves an amount at each of its nodes. Amounts travel towards the roots. The
ground takes any amount, a cycle absorbs it through its gain, and what reaches the root of a
floating tree can be removed only by moving the basic levels.
"""

import numpy as np

from solvers._arrays import signed
from solvers._basis.coupling import add, line_of, touch
from solvers._basis.elimination import solve_changes
from solvers._basis.layout import CYCLE_ROOT, FLOATING_ROOT, GROUND, HANGING, NONE, Basis
from solvers._basis.potentials import around_cycle
from solvers._compiled import inner
from solvers._tolerances import CANCELLED

#: Among columns that block together, one whose change is under this share of the largest is a poor pivot.
SOUND_PIVOT = 0.01
#: After this many pivots that move nothing, ties are broken by lot, which ends any cycle.
STALL = 2000


@inner
def trace_direction(basis: Basis, entering: int, sense: float) -> None:
    """Fill `moves` for one unit of the entering column in the direction `sense`."""
    tally = basis.tally[0]
    if entering >= tally.first_level or not _trace_paths(basis, entering, sense):
        _trace_with_levels(basis, entering, sense)
    tally.traced += tally.moves
    for k in range(tally.moves):
        move = basis.moves[k]
        if move.node != NONE:
            node = basis.nodes[move.node]
            move.column = node.arc
            move.change = move.amount if basis.arcs[node.arc].tail == move.node else -move.amount * node.factor


@inner
def _trace_paths(basis: Basis, entering: int, sense: float) -> bool:
    """Follow an arc's two amounts upwards, the deeper first. Returns False if a level must move."""
    nodes, arc = basis.nodes, basis.arcs[entering]
    basis.tally[0].moves = 0
    index, amount, other, waiting = arc.tail, -sense, arc.head, sense * arc.gain
    while True:
        if index == other:
            amount, other, waiting = add(amount, waiting), nodes.size - 1, 0.0
            if amount == 0.0:
                return True
        if nodes[index].depth < nodes[other].depth:
            index, amount, other, waiting = other, waiting, index, amount
        node = nodes[index]
        if node.kind == GROUND:
            return True
        if node.kind == FLOATING_ROOT:
            return False
        _append(basis, index, amount)
        if node.kind == HANGING:
            index, amount = node.parent, amount * node.factor
        else:
            _absorb(basis, index)
            index, amount = nodes.size - 1, 0.0


@inner
def _append(basis: Basis, index: int, amount: float) -> None:
    tally = basis.tally[0]
    move = basis.moves[tally.moves]
    move.node, move.amount = index, amount
    basis.position[index] = tally.moves
    tally.moves += 1


@inner
def _is_listed(basis: Basis, index: int) -> bool:
    at = basis.position[index]
    return at < basis.tally[0].moves and basis.moves[at].node == index


@inner
def _absorb(basis: Basis, root: int) -> None:
    """Send around the root's cycle the flow that makes the amount at the root vanish."""
    nodes, at_root = basis.nodes, basis.moves[basis.position[root]]
    at_root.amount /= 1.0 - around_cycle(nodes, root)[1]
    index, amount = nodes[root].parent, at_root.amount * nodes[root].factor
    while index != root:
        if _is_listed(basis, index):
            move = basis.moves[basis.position[index]]
            move.amount = add(move.amount, amount)
        else:
            _append(basis, index, amount)
        index, amount = nodes[index].parent, amount * nodes[index].factor


@inner
def _trace_with_levels(basis: Basis, entering: int, sense: float) -> None:
    """Find the levels' changes from the coupling system, then pass every amount up the forest."""
    levels, tally, moves = basis.levels, basis.tally[0], basis.moves
    tally.level_pivots += 1
    tally.moves = 0
    _seed(basis, entering, -sense)
    for k in range(tally.moves):
        node = basis.nodes[moves[k].node]
        if node.slot and moves[k].amount != 0.0:
            levels.lines[node.slot].rest = add(levels.lines[node.slot].rest, node.weight * moves[k].amount)
            touch(levels, node.slot)
    reached, biggest, first = solve_changes(levels), 0.0, tally.first_level - line_of(levels, 0)
    for k in range(reached):
        biggest = max(biggest, abs(levels.lines[levels.lists[k].order].answer))
    for k in range(reached):
        change = levels.lines[levels.lists[k].order].answer
        if abs(change) > CANCELLED * biggest:
            _seed(basis, first + levels.lists[k].order, -change)
    _pass_upwards(basis, CANCELLED * biggest)
    for k in range(reached):
        change = levels.lines[levels.lists[k].order].answer
        if abs(change) > CANCELLED * biggest:
            move = moves[tally.moves]
            move.node, move.column, move.amount, move.change = NONE, first + levels.lists[k].order, change, change
            tally.moves += 1
    tally.traced += reached


@inner
def _seed(basis: Basis, column: int, times: float) -> None:
    """Leave `times` a column at its nodes."""
    level = column - basis.tally[0].first_level
    if level < 0:
        arc = basis.arcs[column]
        for end in range(2):
            _leave(basis, arc.head if end else arc.tail, -times * arc.gain if end else times)
    else:
        columns = basis.levels.by_level
        for entry in range(columns.start[level], columns.start[level + 1]):
            _leave(basis, columns.place[entry], times * columns.value[entry])


@inner
def _leave(basis: Basis, index: int, amount: float) -> None:
    """Leave an amount at a node. Until it is passed on, its move's `column` names the next one of the same depth."""
    if index == basis.nodes.size - 1:
        return
    if _is_listed(basis, index):
        move = basis.moves[basis.position[index]]
        move.amount = add(move.amount, amount)
        return
    waiting, depth, at = basis.levels.waiting, basis.nodes[index].depth, basis.tally[0].moves
    basis.moves[at].column, waiting[depth] = waiting[depth], at
    _append(basis, index, amount)


@inner
def _pass_upwards(basis: Basis, noise: float) -> None:
    """The deepest amounts go first, so those that cancel where they meet go no further."""
    nodes, moves, waiting, tally = basis.nodes, basis.moves, basis.levels.waiting, basis.tally[0]
    depth, passed = 0, 0
    for k in range(tally.moves):
        depth = max(depth, signed(nodes[moves[k].node].depth))
    while depth and passed < tally.moves:
        while waiting[depth] == NONE:
            depth -= 1
        at, waiting[depth] = waiting[depth], NONE
        while at != NONE:
            move = moves[at]
            node, at, passed = nodes[move.node], move.column, passed + 1
            if node.kind == FLOATING_ROOT or abs(move.amount) <= noise:
                move.amount = 0.0
            elif node.kind == CYCLE_ROOT:
                _absorb(basis, move.node)
            else:
                _leave(basis, signed(node.parent), node.factor * move.amount)
        depth -= 1


@inner
def ratio_test(basis: Basis, entering: int, sense: float) -> tuple[float, int]:
    """The longest step, and the move that blocks it, or NONE if the entering column's own bound does.

    Harris's two passes: find how far a step could go if each flow might overshoot by a rounding
    error, then choose among the moves that block before that. The choice is Cunningham's, the last
    blocking arc around the cycle, which keeps a plain network's tree strongly feasible.
    """
    tally, moves = basis.tally[0], basis.moves
    flow = basis.flows[entering]
    own_room = flow.upper - flow.value if sense > 0 else flow.value - flow.lower
    limit = np.inf
    for k in range(tally.moves):
        move = moves[k]
        move.room = np.inf
        if move.change != 0.0:
            flow = basis.flows[move.column]
            move.room = max(0.0, flow.upper - flow.value if move.change > 0 else flow.value - flow.lower)
            if move.room + tally.overshoot < limit * abs(move.change):
                limit = (move.room + tally.overshoot) / abs(move.change)
    if own_room <= limit:
        return own_room, NONE
    limit *= 1 + 0.001 * CANCELLED  # or rounding could exclude the very move that set the limit
    strongest = 0.0
    for k in range(tally.moves):
        if moves[k].room <= limit * abs(moves[k].change):
            strongest = max(strongest, abs(moves[k].change))
    leaving, best = NONE, -np.inf
    for k in range(tally.moves):
        move = moves[k]
        if move.room <= limit * abs(move.change) and abs(move.change) >= SOUND_PIVOT * strongest:
            rank = _rank(basis, k)
            if rank > best:
                leaving, best = k, rank
    return moves[leaving].room / abs(moves[leaving].change), leaving


@inner
def _rank(basis: Basis, k: int) -> float:
    tally, move = basis.tally[0], basis.moves[k]
    if tally.stalled > STALL:
        tally.random = (tally.random * 48271 + 11) % 2147483647
        return float(tally.random)
    if move.node == NONE:
        return np.inf
    depth = basis.nodes[move.node].depth
    return float(2 * basis.nodes.size - depth if move.amount > 0 else depth)


@inner
def push_flow(basis: Basis, entering: int, sense: float, step: float) -> None:
    """Move every flow by `step` along the traced direction."""
    tally = basis.tally[0]
    tally.stalled = 0 if step > tally.overshoot else tally.stalled + 1
    if step > 0.0:
        basis.flows[entering].value += sense * step
        for k in range(tally.moves):
            move = basis.moves[k]
            basis.flows[move.column].value += step * move.change

"""Choosing the column that enters."""

from solvers._basis.layout import BETWEEN, IDLE, NONE, Basis
from solvers._basis.potentials import price_arc, price_level
from solvers._compiled import inner
from solvers._tolerances import ENTERS


@inner
def find_entering(basis: Basis) -> tuple[int, float]:
    """A column that lowers the cost and the direction in which it does, or NONE at an optimum.

    Levels wait until no arc helps, since moving one touches every arc of its group.
    """
    entering, reduced = _best_of_block(basis)
    if entering == NONE and not basis.tally[0].levels_held:
        entering, reduced = _best_level(basis)
    return entering, 1.0 if reduced < 0 else -1.0


@inner
def _gain(state: int, reduced: float) -> float:
    return abs(reduced) if state == BETWEEN else -state * reduced


@inner
def _best_of_block(basis: Basis) -> tuple[int, float]:
    """The best arc of the next block of arcs that holds a useful one."""
    tally, state = basis.tally[0], basis.state
    entering, price, best = NONE, 0.0, tally.cost_noise
    start, left = tally.cursor, tally.arcs
    while left > 0 and entering == NONE:
        stop = min(start + tally.block, tally.arcs)
        for column in range(start, stop):
            if state[column] != IDLE:
                reduced, terms = price_arc(basis, column)
                gain = _gain(state[column], reduced)
                if gain > best and gain > ENTERS * terms:
                    entering, price, best = column, reduced, gain
        left -= stop - start
        start = stop if stop < tally.arcs else 0
    tally.cursor = start
    return entering, price


@inner
def _best_level(basis: Basis) -> tuple[int, float]:
    tally = basis.tally[0]
    entering, price, best = NONE, 0.0, tally.cost_noise
    for column in range(tally.first_level, basis.state.size):
        if basis.state[column] != IDLE:
            reduced, terms = price_level(basis, column - tally.first_level)
            gain = _gain(basis.state[column], reduced)
            if gain > best and gain > ENTERS * terms:
                entering, price, best = column, reduced, gain
    return entering, price

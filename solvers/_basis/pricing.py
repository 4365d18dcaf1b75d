"""Choosing the column that enters: block pricing with a shortlist."""

import numpy as np

from solvers._basis.layout import BETWEEN, IDLE, NONE, Basis
from solvers._basis.potentials import price_column, price_level
from solvers._compiled import inner
from solvers._tolerances import ENTERS

#: Pivots taken from one block's shortlist. More save pricing, but they are poorer pivots.
TURNS = 4


@inner
def find_entering(basis: Basis) -> tuple[int, float]:
    """A column that lowers the cost and the direction in which it does, or NONE at an optimum.

    Wide levels wait until no arc helps, since moving one touches every arc of its group.
    """
    tally = basis.tally[0]
    entering, reduced = _best_listed(basis) if tally.turns > 0 else (NONE, 0.0)
    left = tally.arcs + tally.local
    while entering == NONE and left > 0:
        left -= _list_block(basis)
        entering, reduced = _best_listed(basis)
    tally.turns -= 1
    if entering == NONE and not tally.levels_held:
        entering, reduced = _best_level(basis)
    return entering, 1.0 if reduced < 0 else -1.0


@inner
def _gain(state: int, reduced: float) -> float:
    return abs(reduced) if state == BETWEEN else -state * reduced


@inner
def _list_block(basis: Basis) -> int:
    """Shortlist the promising columns of the next block, and return the block's size. Local levels follow the arcs."""
    tally, state, nodes = basis.tally[0], basis.state, basis.nodes
    start, listed, noise, end = tally.cursor, 0, tally.cost_noise, tally.arcs + tally.local
    stop = min(start + tally.block, tally.arcs if start < tally.arcs else end)
    if start >= tally.arcs:
        for level in basis.levels.priced[start - tally.arcs : stop - tally.arcs]:
            column = tally.first_level + level
            if state[column] != IDLE and _gain(state[column], price_level(basis, level)[0]) > noise:
                basis.shortlist[listed] = column
                listed += 1
    elif tally.floating:
        lift = basis.levels.lift
        for column in range(np.uintp(start), np.uintp(stop)):
            arc = basis.arcs[column]
            tail, head = nodes[arc.tail], nodes[arc.head]
            reduced = arc.cost - (tail.potential + tail.weight * lift[tail.slot])
            reduced += arc.gain * (head.potential + head.weight * lift[head.slot])
            if (state[column] * reduced < -noise) | (state[column] == BETWEEN):
                basis.shortlist[listed] = column
                listed += 1
    else:
        # Most of the solver's time is spent here, so the usual case has its own loop.
        for column in range(np.uintp(start), np.uintp(stop)):
            arc = basis.arcs[column]
            reduced = arc.cost - nodes[arc.tail].potential + arc.gain * nodes[arc.head].potential
            if (state[column] * reduced < -noise) | (state[column] == BETWEEN):
                basis.shortlist[listed] = column
                listed += 1
    tally.listed, tally.turns = listed, TURNS
    tally.cursor = stop if stop < end else 0
    tally.priced += stop - start
    return stop - start


@inner
def _best_listed(basis: Basis) -> tuple[int, float]:
    """The best column of the shortlist at today's potentials. Those that no longer help are struck off."""
    tally, shortlist, noise = basis.tally[0], basis.shortlist, basis.tally[0].cost_noise
    entering, price, best, kept = NONE, 0.0, 0.0, 0
    for k in range(tally.listed):
        column = shortlist[k]
        reduced, terms = price_column(basis, column)
        gain = _gain(basis.state[column], reduced) - (basis.curves[column].gap if tally.width else 0.0)
        if (gain > noise) & (gain > ENTERS * terms):
            shortlist[kept] = column
            kept += 1
            if gain > best:
                entering, price, best = column, reduced, gain
    tally.priced += tally.listed
    tally.listed = kept
    return entering, price


@inner
def _best_level(basis: Basis) -> tuple[int, float]:
    tally = basis.tally[0]
    entering, price, best = NONE, 0.0, tally.cost_noise
    for level in basis.levels.priced[tally.local :]:
        column = tally.first_level + level
        if basis.state[column] != IDLE:
            reduced, terms = price_level(basis, level)
            gain = _gain(basis.state[column], reduced)
            if gain > best and gain > ENTERS * terms:
                entering, price, best = column, reduced, gain
    return entering, price

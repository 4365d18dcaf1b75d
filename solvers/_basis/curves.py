"""Columns whose cost is convex and made of straight pieces.

The simplex sees one piece of a column at a time, as its cost and bounds. A column that rests on a
kink can move either way. Its cost is then the mean of the two slopes, and it enters only if its
reduced cost passes `gap`, which is half their difference.
"""

from typing import Any

import numpy as np

from solvers._basis.layout import BETWEEN, IDLE, Basis
from solvers._basis.start import resting_state
from solvers._compiled import inner

#: A column on a kink is known by its gap, so it has one even where the slopes round to the same number.
NO_GAP = 1e-300


@inner
def edge(curve: Any, number: float) -> float:
    """Where a piece begins. Pieces of infinite length leave one kink, at the origin."""
    start: float = curve.origin + number * curve.length if number else curve.origin
    return start


@inner
def _cost(curve: Any, number: float) -> float:
    over = curve.slope + number * curve.step
    cost: float = curve.steepest * (over if curve.power == 1 else np.sign(over) * abs(over) ** curve.power)
    return cost


@inner
def _take_piece(basis: Basis, column: int, number: float) -> None:
    curve, flow = basis.curves[column], basis.flows[column]
    curve.number, curve.gap = number, 0.0
    flow.lower, flow.upper = max(curve.lower, edge(curve, number)), min(curve.upper, edge(curve, number + 1))
    basis.arcs[column].cost = curve.linear + _cost(curve, number)


@inner
def leave_kink(basis: Basis, column: int, sense: float) -> None:
    """Give an entering column the piece that it moves into."""
    if basis.curves[column].gap:
        _take_piece(basis, column, basis.curves[column].number - (sense < 0))


@inner
def stop_at_kink(basis: Basis, column: int, direction: float) -> None:
    """Let a column that has come to rest at the end of a piece move on, unless that is its true bound."""
    curve = basis.curves[column]
    if curve.length and curve.lower < basis.flows[column].value < curve.upper:
        curve.number += direction > 0
        below, above = _cost(curve, curve.number - 1), _cost(curve, curve.number)
        curve.gap = max((above - below) / 2, NO_GAP)
        basis.arcs[column].cost = curve.linear + above - curve.gap
        basis.state[column] = BETWEEN


@inner
def place(basis: Basis, column: int) -> None:
    """Put a column on the piece of its new curve where its value lies. Without a length it is straight."""
    curve, flow = basis.curves[column], basis.flows[column]
    value = min(max(flow.value, curve.lower), curve.upper)
    if curve.length:
        number = np.floor((value - curve.origin) / curve.length)
        number += value >= edge(curve, number + 1)
        number -= value < edge(curve, number) or edge(curve, number) >= curve.upper
        _take_piece(basis, column, number)
    else:
        flow.lower, flow.upper, curve.gap, basis.arcs[column].cost = curve.lower, curve.upper, 0.0, curve.linear
    if basis.state[column] != IDLE:
        basis.state[column] = resting_state(value, flow.lower, flow.upper)
        if value == flow.lower:
            stop_at_kink(basis, column, -1.0)

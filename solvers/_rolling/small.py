"""Solving many small windows without leaving compiled code.

For a window of a few steps, preparing a solve in Python takes a hundred times as long as its pivots.
This does what `Lexicographic` does, on one basis that every window reuses. It hands back any window
whose answer is not a checked optimum.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers._arrays import Bools, Floats, Ints, signed
from solvers._basis.layout import IDLE, Basis
from solvers._basis.potentials import price_arc
from solvers._basis.primal import OPTIMAL, WORK_BETWEEN_PAUSES, pivot
from solvers._basis.sharing import DONE, MORE, next_round
from solvers._basis.start import allocate, grow_forest, rebalance, with_curves
from solvers._columns import columns_of
from solvers._compiled import inner, kernel
from solvers._mincost.convex import of_arcs, squares
from solvers._mincost.lexicographic import Aim
from solvers._network import OUTSIDE, Network
from solvers._rolling.windows import Timeline, close_window, open_window
from solvers._tolerances import COST_NOISE, FLOW_NOISE, LEAST_SLOPE, OVERSHOOT, TIED

PLAIN, PRICED, EARLY, FAIR, LEXIMIN = 0, 1, 2, 3, 4
KINDS = {"plain": PLAIN, "priced": PRICED, "early": EARLY, "fair": FAIR, "leximin": LEXIMIN}


class Table(NamedTuple):
    """The aims, a row each. An aim that is curved has the place in `curves` that `curved` gives, and others have -1."""

    kinds: Ints
    weights: Floats
    curved: Ints
    curves: Floats  # [place, arc]: size, full, price and exponent


def table_of(aims: Sequence[Aim], arcs: int) -> Table:
    """The aims as arrays."""
    curved = np.full(len(aims), -1, np.int64)
    curves: list[Floats] = []
    for number, aim in enumerate(aims):
        convex = aim.convex
        if KINDS[aim.kind] >= FAIR:
            convex = squares(aim.weights, np.zeros(arcs) if aim.full is None else aim.full)
        if convex:
            convex, curved[number] = of_arcs(convex, np.arange(arcs)), len(curves)
            curves.append(np.column_stack([convex.size, convex.full, convex.price, convex.exponent]))
    return Table(
        np.array([KINDS[aim.kind] for aim in aims], dtype=np.int64),
        np.reshape([aim.weights for aim in aims], (len(aims), arcs)).astype(float),
        curved,
        np.reshape(curves, (len(curves), arcs, 4)).astype(float),
    )


def room_for(nodes: int, arcs: int, scale: float) -> Basis:
    """A basis that holds any window up to this size."""
    basis = allocate(columns_of(Network(np.zeros(nodes), np.full(arcs, OUTSIDE), OUTSIDE)))
    basis.tally["overshoot"] = OVERSHOOT * scale
    return with_curves(basis)


@kernel
def solve_windows(line: Timeline, basis: Basis, aims: Table, stops: Ints, keeps: Ints, first: int) -> int:
    """Settle windows in turn from the step `first`, each up to its stop. Returns how many were settled."""
    supply, wanted = np.zeros(basis.nodes.size - 1), np.zeros(basis.tally[0].arcs, np.bool_)
    for number in range(stops.size):
        nodes, arcs = open_window(line, first, stops[number])
        _load(line, basis, nodes, arcs, supply)
        solved = _find_flow(basis, supply, wanted)
        for aim in range(aims.kinds.size):
            kind, place = aims.kinds[aim], aims.curved[aim]
            dearest = _set_costs(line, basis, arcs, aims.weights[aim], kind, stops[number])
            if solved and place >= 0 and _can_bend(line, basis, arcs, aims.curves[place]):
                solved = _follow_curves(line, basis, arcs, aims.curves[place], kind, dearest)
            elif solved and (dearest > 0 or kind == PRICED):
                basis.tally[0].cost_noise = COST_NOISE * dearest
                solved = pivot(basis, signed(WORK_BETWEEN_PAUSES)) == OPTIMAL and _fix_priced_out(basis, arcs)
            if kind == PRICED:
                for at in range(nodes):
                    line.potential[line.nodes[at]] = basis.nodes[at].potential
        for at in range(arcs):
            arc = line.arcs[at]
            line.flow[arc] = min(max(basis.flows[at].value, line.lower[arc]), line.upper[arc])
        close_window(line, nodes, arcs, keeps[number] if solved else first)
        if not solved:
            return number
        first = keeps[number]
    return stops.size


@inner
def _load(line: Timeline, basis: Basis, nodes: int, arcs: int, supply: Floats) -> None:
    ground = supply.size
    if basis.tally[0].width:  # The last window failed while it was sharing.
        basis.tally[0].width, basis.tally[0].overshoot = 0.0, basis.tally[0].usual_overshoot
    for at in range(ground):
        supply[at] = line.supply[line.nodes[at]] if at < nodes else 0.0
    for at in range(basis.flows.size):
        flow = basis.flows[at]
        flow.value = flow.lower = flow.upper = basis.arcs[at].cost = 0.0
    for at in range(arcs):
        arc, column, flow = line.arcs[at], basis.arcs[at], basis.flows[at]
        column.tail = line.place[line.tail[arc]] % (ground + 1)
        column.head = line.place[line.head[arc]] % (ground + 1) if line.gain[arc] else ground
        column.gain, flow.lower, flow.upper = line.gain[arc] or 1.0, line.lower[arc], line.upper[arc]
        flow.value = min(max(0.0, flow.lower), flow.upper)


@kernel
def _find_flow(basis: Basis, supply: Floats, wanted: Bools) -> bool:
    grow_forest(basis, wanted)
    rebalance(basis, supply)
    tally, most = basis.tally[0], 0.0
    for at in range(tally.arcs, tally.first_level):
        basis.arcs[at].cost = np.sign(basis.flows[at].value)
        most = max(most, abs(basis.flows[at].value))
    tally.cost_noise = COST_NOISE
    found = pivot(basis, signed(WORK_BETWEEN_PAUSES)) == OPTIMAL
    for at in range(tally.arcs, tally.first_level):
        flow = basis.flows[at]
        found = found and abs(flow.value) <= FLOW_NOISE * most
        flow.value = flow.lower = flow.upper = basis.arcs[at].cost = 0.0
    return found


@inner
def _set_costs(line: Timeline, basis: Basis, arcs: int, weights: Floats, kind: int, stop: int) -> float:
    """Give the arcs an aim's linear costs, and return the dearest that can move."""
    dearest = 0.0
    for at in range(arcs):
        arc, flow = line.arcs[at], basis.flows[at]
        cost = basis.arcs[at].cost = weights[arc] * (stop - line.arc_step[arc] if kind == EARLY else int(kind < FAIR))
        dearest = max(dearest, abs(cost) if flow.lower < flow.upper else 0.0)
    return dearest


@kernel
def _fix_priced_out(basis: Basis, arcs: int) -> bool:
    """Check an optimum's reduced costs, and fix the arcs that they hold at a bound."""
    for at in range(arcs):
        flow = basis.flows[at]
        reduced, terms = price_arc(basis, at)
        if flow.lower < flow.upper and abs(reduced) > TIED * terms + 10 * basis.tally[0].cost_noise:
            if flow.value != (flow.lower if reduced > 0 else flow.upper):
                return False
            flow.lower = flow.upper = flow.value
            basis.state[at] = IDLE
    return True


@inner
def _can_bend(line: Timeline, basis: Basis, arcs: int, curves: Floats) -> bool:
    for at in range(arcs):  # noqa: SIM110
        if curves[line.arcs[at], 0] and basis.flows[at].lower < basis.flows[at].upper:
            return True
    return False


@kernel
def _follow_curves(line: Timeline, basis: Basis, arcs: int, curves: Floats, kind: int, dearest: float) -> bool:
    """Share shortfalls, or minimise the arcs' costs and a convex one together as `least_convex` does."""
    for at in range(basis.curves.size):
        curve = basis.curves[at]
        curve.size, curve.linear = 0.0, basis.arcs[at].cost
        if at < arcs and curves[line.arcs[at], 0]:
            own = curves[line.arcs[at]]
            curve.size, curve.full, curve.steepest, curve.power = own[0], own[1], own[2] * own[3], own[3] - 1
            dearest = max(dearest, curve.steepest)
    for at in range(arcs if kind == PRICED else 0):
        if basis.curves[at].size:
            basis.curves[at].linear -= max(LEAST_SLOPE * curves[line.arcs[at], 2], 100 * COST_NOISE * dearest)
    basis.tally[0].cost_noise = COST_NOISE * dearest
    outcome = next_round(basis, kind == LEXIMIN)
    while outcome == MORE and pivot(basis, signed(WORK_BETWEEN_PAUSES)) == OPTIMAL:
        outcome = next_round(basis, kind == LEXIMIN)
    return outcome == DONE and (kind != PRICED or _fix_priced_out(basis, arcs))

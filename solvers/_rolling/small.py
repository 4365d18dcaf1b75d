"""Solving many small windows without leaving compiled code.

For a window of a few steps, preparing a solve in Python takes a hundred times as long as its pivots.
This does what `Lexicographic` does, on one basis that every window reuses. It hands back any window
whose answer is not a checked optimum.
"""

import numpy as np

from solvers._arrays import Bools, Floats, Ints, signed
from solvers._basis.layout import IDLE, Basis
from solvers._basis.potentials import price_arc
from solvers._basis.primal import OPTIMAL, WORK_BETWEEN_PAUSES, pivot
from solvers._basis.sharing import DONE, MORE, next_round
from solvers._basis.start import allocate, grow_forest, rebalance, with_curves
from solvers._columns import columns_of
from solvers._compiled import inner, kernel
from solvers._network import OUTSIDE, Network
from solvers._rolling.windows import Timeline, close_window, open_window
from solvers._tolerances import COST_NOISE, FLOW_NOISE, OVERSHOOT, TIED

PLAIN, PRICED, EARLY, FAIR, LEXIMIN = 0, 1, 2, 3, 4
KINDS = {"plain": PLAIN, "priced": PRICED, "early": EARLY, "fair": FAIR, "leximin": LEXIMIN}


def room_for(nodes: int, arcs: int, scale: float) -> Basis:
    """A basis that holds any window up to this size."""
    basis = allocate(columns_of(Network(np.zeros(nodes), np.full(arcs, OUTSIDE), OUTSIDE)))
    basis.tally["overshoot"] = OVERSHOOT * scale
    return with_curves(basis)


@kernel
def solve_windows(
    line: Timeline, basis: Basis, kinds: Ints, weights: Floats, fulls: Floats, stops: Ints, keeps: Ints, first: int
) -> int:
    """Settle windows in turn from the step `first`, each up to its stop. Returns how many were settled."""
    supply, wanted = np.zeros(basis.nodes.size - 1), np.zeros(basis.tally[0].arcs, np.bool_)
    for number in range(stops.size):
        nodes, arcs = open_window(line, first, stops[number])
        _load(line, basis, nodes, arcs, supply)
        solved = _find_flow(basis, supply, wanted)
        for aim in range(kinds.size):
            if solved and kinds[aim] >= FAIR:
                solved = _share(line, basis, arcs, weights[aim], fulls[aim], kinds[aim] == LEXIMIN)
            elif solved:
                solved = _minimise(line, basis, arcs, weights[aim], kinds[aim], stops[number])
            if kinds[aim] == PRICED:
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


@kernel
def _minimise(line: Timeline, basis: Basis, arcs: int, weights: Floats, kind: int, stop: int) -> bool:
    """Minimise one cost, check the optimum's reduced costs, and fix the arcs that they hold at a bound."""
    dearest = 0.0
    for at in range(arcs):
        arc, flow = line.arcs[at], basis.flows[at]
        cost = basis.arcs[at].cost = weights[arc] * (stop - line.arc_step[arc] if kind == EARLY else 1)
        dearest = max(dearest, abs(cost) if flow.lower < flow.upper else 0.0)
    if dearest == 0.0 and kind != PRICED:
        return True
    basis.tally[0].cost_noise = COST_NOISE * dearest
    if pivot(basis, signed(WORK_BETWEEN_PAUSES)) != OPTIMAL:
        return False
    for at in range(arcs):
        flow = basis.flows[at]
        reduced, terms = price_arc(basis, at)
        if flow.lower < flow.upper and abs(reduced) > TIED * terms + 10 * COST_NOISE * dearest:
            if flow.value != (flow.lower if reduced > 0 else flow.upper):
                return False
            flow.lower = flow.upper = flow.value
            basis.state[at] = IDLE
    return True


@kernel
def _share(line: Timeline, basis: Basis, arcs: int, size: Floats, full: Floats, worst_first: bool) -> bool:
    for at in range(basis.curves.size):
        curve = basis.curves[at]
        curve.size = 0.0
        if at < arcs:
            curve.size, curve.full = max(size[line.arcs[at]], 0.0), full[line.arcs[at]]
    outcome = next_round(basis, worst_first)
    while outcome == MORE and pivot(basis, signed(WORK_BETWEEN_PAUSES)) == OPTIMAL:
        outcome = next_round(basis, worst_first)
    return outcome == DONE

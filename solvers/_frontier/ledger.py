"""The pivot that both walks along the frontier make, and the account kept of where it leads."""

from typing import NamedTuple

import numpy as np

from solvers._arrays import Floats, Ints, Records
from solvers._basis.direction import push_flow, ratio_test, trace_direction
from solvers._basis.exchange import exchange, rest
from solvers._basis.layout import NONE, Basis, Sparse
from solvers._basis.start import put
from solvers._columns import Columns, columns_of
from solvers._compiled import inner
from solvers._frontier.problem import SIZES, TRACKED, Problem
from solvers._network import scale_of
from solvers._tolerances import CANCELLED

#: Why a kernel returns: it has reached the far end, found a ray, or used up its work or its pivots.
ARRIVED, UNBOUNDED, PAUSED = 0, 1, 2
#: The rows that a kernel can write between pauses.
ROOM = 2048
#: A running total is worked out afresh once it has shrunk this many times, or its early rounding would swamp it.
SHRUNK = 100.0

STATUS = np.dtype(
    [
        ("rows", np.int64),
        ("work", np.int64),  # left before the next pause
        ("pivots", np.int64),
        ("entering", np.int64),
        ("weight", np.float64),  # the weight of the second cost at which the basis is optimal
        ("scale", np.float64),  # the size of an ordinary flow, or 0 where all numbers are whole
    ],
    align=True,
)


class Ledger(NamedTuple):
    """The second costs of the basis's columns, the row of the present flow, and the rows left behind."""

    second: Floats
    tracked: Sparse  # what a unit of each column adds to the tracked totals
    running: Floats
    peak: Floats  # the greatest sizes since the last pause
    rows: Floats
    stops: Ints  # how many pivots led to each row
    status: Records


def open_ledger(problem: Problem, columns: Columns, basis: Basis) -> Ledger:
    """An empty ledger for this basis."""
    net, size = problem.net, basis.state.size
    second = np.zeros(size)
    put(basis, second, columns_of(net.replace(cost=problem.costs[1])).cost)
    group = net.group[columns.grouped]
    column = np.concatenate([np.arange(columns.loose.size), size - net.groups + group])
    total = problem.track[np.concatenate([columns.loose, columns.grouped])]
    share = np.concatenate([np.ones(columns.loose.size), net.ratio[columns.grouped] / columns.unit[group]])
    stride = problem.totals + 1
    places, index = np.unique((column * stride + total)[total >= 0], return_inverse=True)
    tracked = Sparse(
        np.searchsorted(places, np.arange(size + 1) * stride).astype(np.int32),
        (places % stride).astype(np.int32),
        np.bincount(index, share[total >= 0], places.size).astype(float),
    )
    width = TRACKED + problem.totals
    rows, stops = np.zeros((ROOM, width)), np.zeros(ROOM, np.int64)
    status = np.zeros(1, STATUS)
    status["scale"] = 0.0 if problem.is_whole else scale_of(net)
    return Ledger(second, tracked, np.zeros(width), np.zeros(2), rows, stops, status)


@inner
def pivot(basis: Basis, ledger: Ledger, entering: int, sense: float, turns: bool) -> tuple[float, int, int, int]:
    """Bring a column in. `turns` says that its ratio is not that of the edge last travelled.

    The point being left is then a corner, and is written down if the flow moves. Returns the step,
    which is infinite on a ray, the leaving column, and the two tops that `exchange` returns.
    """
    status = ledger.status[0]
    status.entering = entering
    trace_direction(basis, entering, sense)
    step, blocking = ratio_test(basis, entering, sense)
    if step == np.inf:
        return step, NONE, NONE, NONE
    if step > 0.0:
        if turns:
            _write_row(ledger)
        _account(basis, ledger, entering, sense, step)
    push_flow(basis, entering, sense, step)
    status.pivots += 1
    status.work -= basis.tally[0].moves + 20
    if blocking == NONE:
        rest(basis, entering, sense)
        return step, entering, NONE, NONE
    move = basis.moves[blocking]
    leaving = move.column
    rest(basis, leaving, move.change)
    held, afloat = exchange(basis, entering, leaving, move.node)
    return step, leaving, held, afloat


@inner
def _write_row(ledger: Ledger) -> None:
    status = ledger.status[0]
    for k in range(ledger.running.size):
        ledger.rows[status.rows, k] = ledger.running[k]
    ledger.stops[status.rows] = status.pivots
    status.rows += 1
    if status.rows == ROOM:
        status.work = 0


@inner
def _size(value: float, lower: float, upper: float, scale: float) -> float:
    """What a flow adds to the size of a row, as in `Problem.row`."""
    off_bound = min(abs(value - lower), abs(upper - value)) / CANCELLED
    return off_bound if scale and off_bound <= max(abs(value), scale) else abs(value)


@inner
def _account(basis: Basis, ledger: Ledger, entering: int, sense: float, step: float) -> None:
    """Add the step about to be taken to the running row. Its parts are summed first, to round only once."""
    running, tracked, count = ledger.running, ledger.tracked, basis.tally[0].moves
    scale = ledger.status[0].scale
    first = second = first_size = second_size = 0.0
    for k in range(count + 1):
        column = basis.moves[k].column if k < count else entering
        change = step * (basis.moves[k].change if k < count else sense)
        if change != 0.0:
            flow, cost, cost2 = basis.flows[column], basis.arcs[column].cost, ledger.second[column]
            growth = _size(flow.value + change, flow.lower, flow.upper, scale)
            growth -= _size(flow.value, flow.lower, flow.upper, scale)
            first, first_size = first + cost * change, first_size + abs(cost) * growth
            second, second_size = second + cost2 * change, second_size + abs(cost2) * growth
            for entry in range(tracked.start[column], tracked.start[column + 1]):
                running[TRACKED + tracked.place[entry]] += tracked.value[entry] * change
    if scale:
        first_size += abs(running[0] + first) - abs(running[0])
        second_size += abs(running[1] + second) - abs(running[1])
    running[0] += first
    running[1] += second
    running[SIZES] += first_size
    running[SIZES + 1] += second_size
    for axis in range(2):
        ledger.peak[axis] = max(ledger.peak[axis], running[SIZES + axis])
        if SHRUNK * running[SIZES + axis] < ledger.peak[axis]:
            ledger.status[0].work = 0

"""Sharing shortfalls: on the simplex's own basis where that is allowed, and otherwise by any solver."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._basis.primal import OPTIMAL, pivot_down
from solvers._basis.sharing import DONE, MORE, SHORTEST, next_round
from solvers._basis.start import put, take, with_curves
from solvers._certificate import Prices, certify, check_feasible
from solvers._columns import columns_of
from solvers._errors import Uncertified
from solvers._mincost.leximin import worst_first
from solvers._mincost.simplex import optimal_basis, solution_of
from solvers._mincost.squares import Solver, least_squares
from solvers._network import OUTSIDE, Network
from solvers._solution import Start
from solvers._tolerances import COST_NOISE, FINEST


def share(
    net: Network, start: Start, size: Floats, full: Floats, solve: Solver, *, leximin: bool, on_basis: bool
) -> tuple[Floats, Floats, Floats]:
    """The fairest flow from a feasible start. For `leximin`, the bounds that follow allow only flows as fair."""
    loose = _Loosened.of(net, start, size, full)
    found = None
    if on_basis:
        with suppress(Uncertified):
            found = _on_basis(loose, leximin)
    if found is None:
        given = loose.net, loose.start.flow, loose.size, loose.full, solve
        found = worst_first(*given) if leximin else (loose.net, least_squares(*given))
    narrowed, flow = found[0], found[1][: net.arcs]
    lower, upper = narrowed.lower[: net.arcs].copy(), narrowed.upper[: net.arcs].copy()
    lower[loose.members] = np.maximum(lower[loose.members], loose.part * narrowed.lower[loose.stand_ins])
    upper[loose.members] = np.minimum(upper[loose.members], loose.part * narrowed.upper[loose.stand_ins])
    # A flow that rounding left a hair from a bound belongs on it.
    for bound in (lower, upper, net.lower, net.upper):
        flow = np.where(np.isfinite(bound) & (np.abs(flow - bound) <= 1e-14 * np.abs(bound)), bound, flow)
    return flow, np.minimum(lower, flow), np.maximum(upper, flow)


@dataclass(frozen=True, eq=False)
class _Loosened:
    """A network in which no arc of a group has a size.

    The `members` of a group that always fall short by the same share have one of the `stand_ins`: a new
    arc, which carries their total through a new node. Each is a `part` of that total.
    """

    net: Network
    start: Start
    size: Floats
    full: Floats
    members: Ints
    stand_ins: Ints
    part: Floats

    @staticmethod
    def of(net: Network, start: Start, size: Floats, full: Floats) -> "_Loosened":
        members = np.flatnonzero((net.group >= 0) & (size > 0))
        ratio = net.ratio[members]
        # Single precision keeps rounding from telling apart arcs that are alike.
        keys: list[Any] = [
            net.group[members],
            *((values[members] / ratio).astype(np.float32) for values in (size, full)),
        ]
        _, first, kind = np.unique(np.column_stack(keys), axis=0, return_index=True, return_inverse=True)
        total, sizes, fulls, carried = (
            np.bincount(kind.ravel(), values[members], first.size) for values in (net.ratio, size, full, start.flow)
        )
        nodes, zeros = net.nodes + np.arange(first.size), np.zeros(first.size)
        outside, ones, unlimited = zeros + OUTSIDE, zeros + 1, zeros + np.inf
        joined = Network(
            np.concatenate([net.supply, zeros]),
            np.concatenate([net.tail, outside, nodes]),
            np.concatenate([net.head, nodes, outside]),
            0.0,
            np.concatenate([net.lower, -unlimited, -unlimited]),
            np.concatenate([net.upper, unlimited, unlimited]),
            np.concatenate([net.gain, ones, ones]),
            np.concatenate([net.group, net.group[members[first]], outside]),
            np.concatenate([net.ratio, total, ones]),
        )
        basic = None if start.basic is None else np.concatenate([start.basic, zeros > 0, ones > 0])
        return _Loosened(
            joined,
            Start(np.concatenate([start.flow, carried, carried]), basic),
            np.concatenate([np.where(net.group >= 0, 0.0, size), zeros, sizes]),
            np.concatenate([full, zeros, fulls]),
            members,
            net.arcs + first.size + kind.ravel(),
            ratio / total[kind.ravel()],
        )


def _on_basis(loose: _Loosened, leximin: bool) -> tuple[Network, Floats]:
    net, columns = loose.net, columns_of(loose.net)
    basis = with_curves(optimal_basis(columns, loose.start)[0])
    for name, values in (("size", loose.size), ("full", loose.full)):
        put(basis, basis.curves[name], np.append(values[columns.loose], np.zeros(net.groups)))
    while (outcome := next_round(basis, leximin)) == MORE and pivot_down(basis, COST_NOISE) == OPTIMAL:
        pass
    if outcome != DONE:
        raise Uncertified("the fair shares failed their check")
    solution = solution_of(basis, columns)
    if not leximin:
        # The potentials must prove the flow best for slopes that are the squares' own, to within a piece.
        size = np.where(loose.size > 0, loose.size, np.inf)
        slope, error = (solution.flow - loose.full) / size, 2 * (FINEST + SHORTEST * np.abs(loose.full) / size)
        cost = np.clip(-Prices.of(net, solution.potential).reduced, slope - error, slope + error)
        certify(net.replace(cost=cost), solution)
        return net, solution.flow
    check_feasible(net, solution.flow, solution.level)
    lower, upper = net.lower.copy(), net.upper.copy()
    least, most = (take(basis, basis.flows[name]) for name in ("lower", "upper"))
    lower[columns.loose], upper[columns.loose] = least[: columns.loose.size], most[: columns.loose.size]
    held = columns.grouped[(least == most)[columns.loose.size + net.group[columns.grouped]]]
    lower[held] = upper[held] = solution.flow[held]
    return net.replace(lower=lower, upper=upper), solution.flow

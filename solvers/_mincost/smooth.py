"""The least of a linear cost and a convex one together, by scaling.

Each round replaces the curves by straight pieces, solves that ordinary problem, and narrows the pieces (Minoux,
"Solving integer minimum cost flows with separable convex cost objective polynomially").
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._errors import Uncertified
from solvers._mincost.convex import Convex, of_arcs, slopes
from solvers._mincost.loosened import Loosened, loosen, onto_bounds
from solvers._mincost.on_basis import on_basis
from solvers._mincost.squares import MOST_REPEATS, NARROWING, PIECES, Solver
from solvers._network import Network
from solvers._solution import Solution, Start, basis_of
from solvers._tolerances import COST_NOISE, LEAST_SLOPE, largest

#: Pieces that are arcs of their own end at this share of an arc's size, which any solver can tell from nothing.
FINEST_ARCS = 2.0**-20


def least_convex(net: Network, start: Start | None, convex: Convex, solve: Solver, *, own_basis: bool) -> Solution:
    """The best flow, with potentials that prove it so once the curved arcs are fixed."""
    price = np.where(convex.size > 0, convex.price, 0.0)
    first = solve(net.replace(cost=net.cost - price), start)
    # A curve ends flat, where rounding would leave a shortfall that nothing calls for.
    dearest = largest((np.abs(net.cost) + price)[net.lower < net.upper])
    tilt = np.where(price > 0, np.maximum(LEAST_SLOPE * price, 100 * COST_NOISE * dearest), 0.0)
    loose, found = loosen(net.replace(cost=net.cost - tilt), Start(first.flow, basis_of(first)), convex), None
    if own_basis:
        with suppress(Uncertified):
            found = on_basis(loose)[1]
    found = found or _by_arcs(loose, solve)
    flow, basic = onto_bounds(found.flow[: net.arcs], net.lower, net.upper), basis_of(found)
    kept = None if basic is None else basic[: net.arcs]
    return replace(found, flow=flow, potential=found.potential[: net.nodes], _basic=kept)


def _by_arcs(loose: Loosened, solve: Solver) -> Solution:
    """The same by any solver. A round whose flow leaves the fine pieces is repeated about that flow."""
    net, flow, curved = loose.net, loose.start.flow, np.flatnonzero(loose.convex.size > 0)
    convex, width, repeats = of_arcs(loose.convex, curved), 1 / NARROWING, 0
    while repeats <= MOST_REPEATS:
        piece = width * convex.size
        middle = convex.full + np.round((flow[curved] - convex.full) / piece) * piece
        # One long piece on each side stands for the rest of the curve.
        edges = middle[:, None] + piece[:, None] * np.r_[-PIECES - 1 / width, -PIECES : PIECES + 1, PIECES + 1 / width]
        solution = _round(net, convex, curved, edges.clip(net.lower[curved, None], net.upper[curved, None]), solve)
        flow, repeats = solution.flow, repeats + 1
        if (np.abs(flow[curved] - middle) < (PIECES - 0.5) * piece).all():
            if width <= FINEST_ARCS:
                return solution
            width, repeats = width / NARROWING, 0
    raise Uncertified("the flow along the curves is not converging")


def _round(net: Network, convex: Convex, curved: Ints, edges: Floats, solve: Solver) -> Solution:
    """Each curved arc carries its first edge, and an arc beside it each of its pieces."""
    row, number = np.nonzero(np.diff(edges) > 0)
    begin, end, arcs = edges[row, number], edges[row, number + 1], np.append(np.arange(net.arcs), curved[row])
    lower, upper = np.append(net.lower, 0 * begin), np.append(net.upper, end - begin)
    lower[curved] = upper[curved] = edges[:, 0]
    cost = net.cost[arcs] + np.append(np.zeros(net.arcs), slopes(of_arcs(convex, row), (begin + end) / 2))
    same = {name: getattr(net, name)[arcs] for name in ("tail", "head", "gain", "group", "ratio")}
    solution = solve(Network(net.supply, cost=cost, lower=lower, upper=upper, **same), None)
    return replace(solution, flow=np.bincount(arcs, solution.flow).clip(net.lower, net.upper), _basic=None)

"""Sharing shortfalls: on the simplex's own basis where that is allowed, and otherwise by any solver."""

from contextlib import suppress

import numpy as np

from solvers._arrays import Floats
from solvers._errors import Uncertified
from solvers._mincost.convex import squares
from solvers._mincost.leximin import worst_first
from solvers._mincost.loosened import Loosened, loosen, onto_bounds
from solvers._mincost.on_basis import on_basis
from solvers._mincost.squares import Solver, least_squares
from solvers._network import Network
from solvers._solution import Start


def share(
    net: Network, start: Start, size: Floats, full: Floats, solve: Solver, *, leximin: bool, own_basis: bool
) -> tuple[Floats, Floats, Floats]:
    """The fairest flow from a feasible start, on a network without costs.

    For `leximin`, the bounds that follow allow only flows as fair.
    """
    loose = loosen(net, start, squares(size, full))
    narrowed, flow = _fairest(loose, solve, leximin, own_basis)
    lower, upper = narrowed.lower[: net.arcs].copy(), narrowed.upper[: net.arcs].copy()
    lower[loose.members] = np.maximum(lower[loose.members], loose.part * narrowed.lower[loose.stand_ins])
    upper[loose.members] = np.minimum(upper[loose.members], loose.part * narrowed.upper[loose.stand_ins])
    flow = onto_bounds(flow[: net.arcs], lower, upper, net.lower, net.upper)
    return flow, np.minimum(lower, flow), np.maximum(upper, flow)


def _fairest(loose: Loosened, solve: Solver, leximin: bool, own_basis: bool) -> tuple[Network, Floats]:
    if own_basis:
        with suppress(Uncertified):
            narrowed, solution = on_basis(loose, leximin)
            return narrowed, solution.flow
    given = loose.net, loose.start.flow, loose.convex.size, loose.convex.full, solve
    return worst_first(*given) if leximin else (loose.net, least_squares(*given))

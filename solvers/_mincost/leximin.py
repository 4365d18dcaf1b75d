"""Making the worst shortfall as small as it can be, then the next worst, and so on, through any gains.

Shortfalls are cut into `ZONES` equal zones. From the deepest up, one least-cost flow fills a zone as
far as it can, and the bounds are narrowed to the flows that do as well. No arc is therefore left
short by more than a zone for the sake of one that is better off.
"""

import numpy as np

from solvers._arrays import Floats
from solvers._mincost.squares import Solver
from solvers._mincost.ties import tied_arcs
from solvers._network import Network
from solvers._solution import Start
from solvers._tolerances import CANCELLED, ZONES


def worst_first(net: Network, flow: Floats, size: Floats, full: Floats, solve: Solver) -> tuple[Network, Floats]:
    """The network of the fairest flows, and one of them, from any feasible one. No arc with a size is in a group."""
    zone, shared = np.inf, np.flatnonzero(size > 0)
    while (shared := shared[net.lower[shared] < net.upper[shared]]).size:
        worst = ((full - flow) / np.where(size > 0, size, 1.0))[shared].max(initial=0.0)
        zone = min(zone, np.ceil((worst - CANCELLED) * ZONES)) - 1
        lower, upper = net.lower.copy(), net.upper.copy()
        reached, kink = (full[shared] - depth / ZONES * size[shared] for depth in (zone + 1, zone))
        lower[shared] = np.clip(np.minimum(reached, flow[shared]), lower[shared], upper[shared])
        if zone < 0:
            return net.replace(lower=lower), flow
        # What an arc lacks of the kink is a negative flow on a second arc beside it.
        stop, arcs = np.clip(kink, lower[shared], upper[shared]), np.append(np.arange(net.arcs), shared)
        lower, upper, start = np.append(lower, lower[shared] - stop), np.append(upper, 0 * stop), flow[arcs]
        lower[shared], start[shared], start[net.arcs :] = stop, *(f(flow[shared], stop) for f in (np.maximum, _lack))
        same = {name: getattr(net, name)[arcs] for name in ("tail", "head", "gain", "group", "ratio")}
        cut = Network(net.supply, cost=-1.0 * (np.arange(arcs.size) >= net.arcs), lower=lower, upper=upper, **same)
        best = solve(cut, Start(start))
        free = tied_arcs(cut, best)
        flow, lower, upper = (
            np.bincount(arcs, np.where(free, values, best.flow)).astype(float) for values in (best.flow, lower, upper)
        )
        net, shared = net.replace(lower=lower, upper=upper), shared[upper[shared] > kink]
    return net, flow


def _lack(flow: Floats, stop: Floats) -> Floats:
    return np.minimum(flow - stop, 0.0)

"""Whole-number flows with one group: Ahuja, Orlin, Sechi and Zuddas, section 4.

The cost is convex in the level, so the best whole level is next to the best real one. At a whole
level the problem is an ordinary minimum-cost flow, whose optimum is whole.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solvers._certificate import check_feasible
from solvers._columns import levels_of
from solvers._errors import Infeasible, Unbounded
from solvers._network import Network
from solvers._solution import Solution


def beyond_one_group(net: Network) -> str | None:
    """What the network has that the paper's problem has not, if anything."""
    if net.has_gains:
        return "gains or losses"
    groups = np.unique(net.group[net.group >= 0]).size
    return f"{groups} equal-flow groups" if groups > 1 else None


def beyond_rounding(net: Network) -> str | None:
    """What keeps `round_level` from being exact on this network, if anything."""
    if (net.ratio[net.group >= 0] != 1).any():
        return "ratios other than 1"
    if any((values != np.round(values)).any() for values in (net.supply, net.lower, net.upper)):
        return "supplies or bounds that are not whole numbers"
    return beyond_one_group(net)


def round_level(net: Network, solve: Callable[[Network], Solution]) -> Solution:
    """The best whole flow. Its potentials prove it best at its own level."""
    try:
        relaxed = solve(net)
    except Unbounded:
        round_level(net.replace(cost=0.0), solve)  # there may be no whole flow at all
        raise
    grouped = net.group >= 0
    if not grouped.any():
        return _whole(net, relaxed)
    best = relaxed.flow[grouped][0]
    found = []
    for level in sorted({np.floor(best), np.ceil(best)}):
        lower, upper = np.maximum(net.lower, level), np.minimum(net.upper, level)
        held = net.replace(
            lower=np.where(grouped, lower, net.lower), upper=np.where(grouped, upper, net.upper), group=-1
        )
        with suppress(Infeasible):
            found.append(_whole(net, solve(held)))
    if not found:
        raise Infeasible(f"a level of {best:g} is feasible, but no whole level is")
    pivots = relaxed.pivots + sum(solution.pivots for solution in found)
    return replace(min(found, key=lambda solution: solution.objective), pivots=pivots)


def _whole(net: Network, solution: Solution) -> Solution:
    flow = np.round(solution.flow) + 0.0
    level = levels_of(net, flow)
    check_feasible(net, flow, level)
    return replace(solution, flow=flow, level=level, objective=float((net.cost * flow).sum()) + 0.0)

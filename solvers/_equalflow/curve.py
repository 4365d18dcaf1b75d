"""The least cost at every level of one group."""

from dataclasses import dataclass

import numpy as np

from solvers._arrays import Floats
from solvers._certificate import certify
from solvers._columns import level_bounds
from solvers._equalflow.parametric_simplex import ENDLESS, walk
from solvers._equalflow.problem import Point, Problem
from solvers._errors import Infeasible, Unbounded, Unsupported
from solvers._frontier.frontier import frontier
from solvers._mincost.lexicographic import Lexicographic
from solvers._mincost.solve import solve
from solvers._network import Network, scale_of
from solvers._tolerances import ENTERS, FEASIBLE, largest

__all__ = ["CostCurve", "cost_curve"]


@dataclass(frozen=True, eq=False)
class CostCurve:
    """A convex curve of straight pieces. `points` is an (N, 2) array of its corners: (level, least cost).

    They run by rising level from the least feasible one to the greatest. Where the levels have no end,
    the curve goes on from the first or last point with `slope_before` or `slope_after`. Otherwise
    those are -inf and inf.
    """

    points: Floats
    slope_before: float = -np.inf
    slope_after: float = np.inf


def cost_curve(net: Network) -> CostCurve:
    """The least cost of a network with one group, as a function of that group's level.

    Without gains the parametric simplex walks along the curve. With them, each side of the curve is
    the frontier of cost against level. Raises `Infeasible` or `Unbounded` where `solve` would.
    """
    groups = np.unique(net.group[net.group >= 0]).size
    if groups != 1:
        raise Unsupported(
            f"a cost curve needs exactly one equal-flow group, and this network has {groups}; "
            "solve takes any number, and frontier can trade the cost against the flow on any arcs"
        )
    net = net.replace(group=np.minimum(net.group, 0))
    if not net.ratio[net.group == 0].any():
        return CostCurve(np.array([[0.0, solve(net).objective]]), 0.0, 0.0)
    curve = _by_frontiers(net) if net.has_gains else _by_dual_pivots(net)
    return CostCurve(curve.points + 0.0, curve.slope_before + 0.0, curve.slope_after + 0.0)


def _by_dual_pivots(net: Network) -> CostCurve:
    problem = Problem(net)
    origin, unit = problem.first_point(), float(problem.columns.unit[0])
    levels, slopes, noise = [np.array([origin.level])], [], 0.0
    for sense in (-1, 1):
        end, outcome, pieces = walk(problem, origin, sense, uphill=True)
        _cost_at(problem, problem.rebalanced(end))  # certifies where the walk ended
        noise = max(noise, problem.slope_noise(end.potential))
        if outcome != ENDLESS:
            pieces = np.vstack([pieces, [np.inf, np.inf]])
        levels.insert(sense + 1, (origin.level + sense * pieces[:-1, 0])[::sense])
        slopes.append(sense * pieces[::sense, 1])
    # Slope k leads up to level k, and the last one leads away.
    level, slope = np.concatenate(levels), np.concatenate(slopes)
    rise = np.concatenate([[0.0], np.cumsum(np.diff(level) * slope[1:-1])])
    cost = _cost_at(problem, origin) + (rise - rise[levels[0].size])
    corners = np.flatnonzero(np.diff(slope) > noise)
    if not corners.size:
        corners = np.array([levels[0].size])
    points = np.column_stack([level, cost])[corners]
    points = _distinct(points, ENTERS * np.maximum(np.abs(points[1:, 0]), problem.columns.scale))
    return CostCurve(points / [unit, 1.0], float(slope[0]) * unit, float(slope[-1]) * unit)


def _cost_at(problem: Problem, point: Point) -> float:
    """The cost at a point, once it is certified as the least for its level."""
    columns = problem.columns
    solution = columns.solution(np.append(point.flow, point.level), point.potential[:-1], "parametric-simplex")
    level = float(solution.level[0])
    certify(_between(columns.net, level, level), solution)
    return solution.objective


def _distinct(points: Floats, gap: Floats | float) -> Floats:
    """The points, without those whose level is within `gap` of the one before."""
    return points[np.append(True, np.diff(points[:, 0]) > gap)]


def _between(net: Network, least: float, most: float) -> Network:
    """The network with other limits on its level."""
    arcs = np.flatnonzero((net.group == 0) & (net.ratio != 0))
    lower, upper = net.lower.copy(), net.upper.copy()
    lower[arcs], upper[arcs] = np.sort(np.outer([least, most], net.ratio[arcs]), axis=0)
    return net.replace(lower=lower, upper=upper)


def _by_frontiers(net: Network) -> CostCurve:
    solve(net)  # where there is no optimum, there is no curve
    gauge = np.zeros(net.arcs)  # arc costs whose total is the level
    widest = np.argmax(np.abs(net.ratio) * (net.group == 0))
    gauge[widest] = 1 / net.ratio[widest]
    limit = {sense: float(bound[0]) for sense, bound in zip((-1, 1), level_bounds(net), strict=True)}
    slope = {sense: _last_slope(net, sense) if np.isinf(limit[sense]) else sense * np.inf for sense in limit}
    try:
        ends = [
            _last_corner(net, gauge, sense, slope[sense]) if np.isfinite(slope[sense]) else limit[sense]
            for sense in limit
        ]
    except Unbounded:  # the curve is one straight line
        ends = [0.0, 0.0]
    net = _between(net, *ends)
    sides = [frontier(net, -sense * gauge).points[::sense, ::-1] * [-sense, 1] for sense in limit]
    points = np.concatenate(sides)
    gap = FEASIBLE * max(largest(sides[0][-1:, 0]), 1e-3 * scale_of(net) * abs(gauge[widest]))
    return CostCurve(_distinct(points, gap), slope[-1], slope[1])


def _last_slope(net: Network, sense: int) -> float:
    """The slope so far out that only unlimited arcs move; infinite if the levels end."""
    lower, upper = (np.where(np.isinf(bound), bound, 0.0) for bound in (net.lower, net.upper))
    try:
        ray = solve(_between(net.replace(supply=np.zeros(net.nodes), lower=lower, upper=upper), sense, sense))
    except Infeasible:
        return sense * np.inf
    return sense * ray.objective


def _last_corner(net: Network, gauge: Floats, sense: int, slope: float) -> float:
    """The level at which the curve's endless piece on this side begins."""
    search = Lexicographic(net)
    search.minimise(net.cost - slope * gauge)
    search.minimise(sense * gauge)
    return float(search.solution().level[0])

"""Capacity scaling: Ahuja, Orlin, Sechi and Zuddas, section 3.5.

Each phase rounds the capacities down to multiples of a step, restores the optimum by shortest
paths, moves the level by whole steps while that lowers the cost, and halves the step.

The paper's circulation form drops the supplies, since its new arcs have no lower bounds. Here
flows are measured from any feasible one, which makes a circulation with the same solutions.
Its Property 4, that the level moves by at most one step a phase, fails when capacities are rounded
anew, so the level walks until the cost turns or all but levels out. Real capacities are never
multiples of a step: they are taken as they are once the step is small. See `bracket` for
the last step.
"""

import numpy as np

from solvers._arrays import Floats
from solvers._equalflow.bracket import Bracket, resolution
from solvers._equalflow.problem import Point, Problem
from solvers._equalflow.slopes import check_bounded
from solvers._network import Network
from solvers._solution import Solution, Start
from solvers._tolerances import CANCELLED, HUGE, largest

#: Capacities are no longer rounded once the step is under this share of a typical flow.
FINEST_ROUNDING = 2.0**-6


def capacity_scaling(net: Network, start: Start | None = None) -> Solution:
    """A certified least-cost flow, for a network without gains and with at most one group."""
    problem = Problem(net)
    origin = problem.any_point(start)
    point = Point(origin.level, origin.flow, problem.first_potentials())
    check_bounded(problem, point.potential)
    scale = problem.columns.scale
    room = np.abs(problem.bounds - origin.flow[:, None])
    step = float(2.0 ** np.ceil(np.log2(max(largest(room[room < HUGE * scale]), scale))))
    while step >= FINEST_ROUNDING * scale:
        scaled = problem.within(_rounded(problem, origin.flow, step))
        point = _walk(scaled, scaled.solve_at(point.level, point), step)
        step /= 2
    point = problem.solve_at(point.level, point)
    while problem.downhill(point) and step >= max(resolution(problem) / 2, CANCELLED * abs(point.level)):
        point = _walk(problem, point, step)
        step /= 2
    return problem.solution(Bracket(problem, point).close(2 * step), "capacity-scaling")


def _rounded(problem: Problem, origin: Floats, step: float) -> Floats:
    """The bounds, drawn in to a whole number of steps from the flow `origin`."""
    bounds = origin[:, None] + np.trunc((problem.bounds - origin[:, None]) / step) * step
    return np.clip(bounds, problem.bounds[:, :1], problem.bounds[:, 1:])


def _walk(problem: Problem, point: Point, step: float) -> Point:
    """The best level that is a whole number of steps away. A long walk lengthens its stride."""
    stride, moves = step, 0
    while stride >= step and (sense := problem.downhill(point)):
        trial = problem.solve_at(problem.allowed(point.level + sense * stride), point)
        if trial.cut is None and _is_cheaper(problem, trial, point):
            point, moves = trial, moves + 1
            stride *= 2 if moves > 1 else 1
        else:
            stride, moves = stride / 2, 0
    return point


def _is_cheaper(problem: Problem, trial: Point, point: Point) -> bool:
    along_tangent = problem.slope(point.potential) * (trial.level - point.level)
    above_tangent = float((problem.reduced(point.potential) * (trial.flow - point.flow)).sum())
    # A saving that is lost in rounding could be made again on the way back.
    return above_tangent < -0.999 * along_tangent

"""The combinatorial parametric algorithm: Ahuja, Orlin, Sechi and Zuddas, section 3.3.

Find by shortest paths the rates at which flows change with the level, follow them until an arc
reaches a bound, and repeat until the cost stops falling. No step is degenerate.

The paper finds each step's rates from nothing, by a path for each arc of the group. Here the last
step's rates are kept, and only what the newly blocked arcs carried is sent again: the result is a
least-cost solution of the same problem (12), for a path or two a step.
"""

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._compiled import kernel
from solvers._equalflow.paths import room
from solvers._equalflow.problem import DUST, Point, Problem
from solvers._equalflow.slopes import Rates
from solvers._errors import Uncertified
from solvers._network import Network
from solvers._solution import Solution, Start
from solvers._tolerances import CANCELLED


def combinatorial(net: Network, start: Start | None = None) -> Solution:
    """A certified least-cost flow, for a network without gains and with at most one group."""
    problem = Problem(net)
    point = problem.first_point(start)
    if sense := problem.downhill(point):
        point = problem.rebalanced(_descend(problem, point, sense))
    return problem.solution(point, "combinatorial")


def _descend(problem: Problem, point: Point, sense: int) -> Point:
    level, flow, limit = point.level, point.flow.copy(), problem.limit[sense]
    rates, near = Rates.at(problem, point, sense), DUST * problem.floor(level, flow)
    for _ in range(problem.most_steps):
        if (proof := rates.solve()) is not None:
            return Point(level, flow, proof)
        left = abs(limit - level)
        step = _advance(
            problem.tail, problem.head, problem.bounds, flow, rates.bounds, rates.rate, rates.excess, left, near
        )
        if step == np.inf:
            raise problem.endless(rates.rate != 0)
        if step == left:
            return Point(limit, flow, rates.potential)
        level += sense * step
    raise Uncertified("the combinatorial algorithm is not converging")


@kernel
def _advance(
    tail: Ints,
    head: Ints,
    bounds: Floats,
    flow: Floats,
    rate_bounds: Floats,
    rate: Floats,
    excess: Floats,
    step: float,
    near: float,
) -> float:
    """Follow the rates as far as (13) allows, up to `step`. An arc that stops leaves its rate as an excess."""
    moving, count = np.empty(rate.size, np.int64), 0
    for arc in range(rate.size):
        moving[count] = arc
        count += rate[arc] != 0
    for at in range(count):
        arc = moving[at]
        step = min(step, room(bounds, flow, arc, rate[arc]) / abs(rate[arc]))
    if step == np.inf:
        return step
    for at in range(count):
        arc = moving[at]
        ahead, move = int(rate[arc] > 0), step * rate[arc]
        rate_bounds[arc, 1 - ahead] = -np.inf if ahead else np.inf
        if room(bounds, flow, arc, rate[arc]) > abs(move) * (1 + CANCELLED) + near:
            flow[arc] += move
        else:
            flow[arc], rate_bounds[arc, ahead] = bounds[arc, ahead], 0.0
            excess[tail[arc]] += rate[arc]
            excess[head[arc]] -= rate[arc]
            rate[arc] = 0.0
    return step

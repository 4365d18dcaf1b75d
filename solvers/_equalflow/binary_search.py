"""Binary search on the level: Ahuja, Orlin, Sechi and Zuddas, section 3.4, Figure 8.

Each round solves the minimum-cost flow at the middle level, starting from the nearer end's, and
keeps the half into which the slope falls. A level that is not feasible gives a cut, which removes
at least its half. Where the cost still falls at the upper bound, that bound is the answer; the
figure prints 0. See `bracket` for the last step.
"""

from solvers._equalflow.bracket import Bracket, resolution
from solvers._equalflow.problem import Problem
from solvers._equalflow.slopes import check_bounded
from solvers._network import Network
from solvers._solution import Solution, Start
from solvers._tolerances import CANCELLED

#: A bound more than this many typical flows away is approached by growing strides, as if there were none.
FAR = 1024.0


def binary_search(net: Network, start: Start | None = None) -> Solution:
    """A certified least-cost flow, for a network without gains and with at most one group."""
    problem = Problem(net)
    point = problem.first_point(start)
    check_bounded(problem, point.potential)
    bracket, stride = Bracket(problem, point), FAR * problem.columns.scale
    while bracket.is_open and bracket.width > stride:
        stride = bracket.reach_out(stride)
    if bracket.is_open:
        bracket.reach_out(stride)
    while bracket.best is None:
        middle = (bracket.end[-1] + bracket.end[1]) / 2
        if bracket.width <= max(resolution(problem), CANCELLED * abs(middle)):
            break
        bracket.probe(middle)
    return problem.solution(bracket.close(stride), "binary-search")

"""Slopes of the cost curve by shortest paths: Ahuja, Orlin, Sechi and Zuddas, section 3.2.

The rates at which flows change with the level are themselves a least-cost flow, in which an arc
may move without limit in any direction that it has room for. The paper's slope (12a) leaves out
the cost of the group's own arcs, which is counted here, and a level is best when the cost rises
on both sides of it, where the paper prints the opposite.
"""

from dataclasses import replace

import numpy as np

from solvers._arrays import Bools, Floats
from solvers._equalflow.problem import NEAR, Point, Problem
from solvers._tolerances import CANCELLED


class Rates:
    """How fast each arc's flow changes as the level moves in the direction `sense`.

    `free` has a row for each arc, which says whether it can fall and whether it can rise.
    """

    def __init__(self, problem: Problem, potential: Floats, sense: int, free: Bools) -> None:
        self.problem, self.potential, self.sense = problem, potential.copy(), sense
        self.bounds = np.where(free, [-np.inf, np.inf], 0.0)
        self.rate, self.excess = np.zeros(problem.cost.size), -sense * problem.draw

    @staticmethod
    def at(problem: Problem, point: Point, sense: int) -> "Rates":
        """The rates on leaving this point, not yet solved for."""
        flow = point.flow[:, None]
        near = NEAR * problem.floor(point.level, point.flow) + CANCELLED * np.abs(flow)
        return Rates(problem, point.potential, sense, np.abs(problem.bounds - flow) > near)

    def solve(self) -> Floats | None:
        """Find the cheapest rates. If the cost falls no further, return potentials that prove it.

        At a corner of the curve neither side's potentials give the level a reduced cost of zero, so
        the proof is a blend of the two. Where a cut blocks the way, it is the cut priced high enough.
        """
        problem, before = self.problem, self.potential.copy()
        noise = CANCELLED * problem.total_draw
        cut = problem.route(self.bounds, self.rate, self.potential, self.excess, 0.01 * noise)
        if cut.any() and -self.sense * (drawn := float((cut * problem.draw).sum())) > noise:
            return before + cut * problem.slope(before) / drawn
        if self.sense * problem.slope(self.potential) < 0:
            return None
        return level_off(problem, before, self.potential)


def level_off(problem: Problem, one: Floats, other: Floats) -> Floats:
    """The blend of two sets of potentials, with slopes of opposite sign, whose slope is zero."""
    first, second = problem.slope(one), problem.slope(other)
    return other if second == 0 else one + (other - one) * first / (first - second)


def tangent(problem: Problem, point: Point) -> tuple[Point, int]:
    """The direction in which the cost falls, with the point priced by its true slope that way.

    The direction is 0 at a best level, and the potentials then prove it.
    """
    sense = problem.downhill(point)
    if sense == 0:
        return point, 0
    rates = Rates.at(problem, point, sense)
    proof = rates.solve()
    return (replace(point, potential=rates.potential), sense) if proof is None else (replace(point, potential=proof), 0)


def check_bounded(problem: Problem, potential: Floats) -> None:
    """Raise `Unbounded` if the cost still falls when the level is so far out that only unlimited arcs move."""
    for sense, limit in problem.limit.items():
        if np.isinf(limit) and sense * problem.slope(potential) < 0:
            rates = Rates(problem, potential, sense, np.isinf(problem.bounds))
            if rates.solve() is None:
                raise problem.endless(rates.rate != 0)

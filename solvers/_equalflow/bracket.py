"""An interval that holds the best level, and the exact level within it.

The paper ends its two polynomial algorithms by rounding to the one fraction with a small
denominator, which needs whole data. Here the tangents at the interval's ends are intersected,
which finds the corner between them for any data.
"""

from dataclasses import replace

import numpy as np

from solvers._equalflow.problem import ROUNDS, Point, Problem
from solvers._equalflow.slopes import level_off, tangent
from solvers._errors import Uncertified


def resolution(problem: Problem) -> float:
    """The paper's 1 / K**2 for a group of K arcs, with a typical flow as the unit."""
    return problem.columns.scale / max(problem.columns.grouped.size, 1) ** 2


class Bracket:
    """The best level lies from `end[-1]` to `end[1]`. `best` is set once it is found and proved."""

    def __init__(self, problem: Problem, point: Point) -> None:
        self.problem, self.end = problem, dict(problem.limit)
        self.best: Point | None = None
        #: The points at those ends that have been solved, each priced by its slope towards the other end.
        self._solved: dict[int, Point] = {}
        self._narrow(point)

    @property
    def width(self) -> float:
        return self.end[1] - self.end[-1]

    def probe(self, level: float) -> None:
        """Solve at a level within the interval, and keep the side on which the cost falls."""
        side, near = min(self._solved.items(), key=lambda item: abs(item[1].level - level))
        point = self.problem.solve_at(level, near)
        if point.cut is None:
            self._narrow(point)
            return
        shut, wall = self.problem.wall(point.cut)
        if shut != -side or len(self._solved) == 2:
            raise Uncertified("rounding has made a feasible level look infeasible")
        self.end[shut] = float(np.clip(wall, min(near.level, level), max(near.level, level)))

    def _narrow(self, point: Point) -> None:
        point, sense = tangent(self.problem, point)
        if sense == 0:
            self.best = point
        else:
            self.end[-sense], self._solved[-sense] = point.level, point

    def reach_out(self, stride: float) -> float:
        """Probe towards the unsolved end, by at most `stride`. Returns the next stride."""
        (side,) = self._solved
        self.probe(float(np.clip(self.end[side] - side * stride, self.end[-1], self.end[1])))
        return 4 * stride

    @property
    def is_open(self) -> bool:
        """Whether the search goes on with one end yet to be solved."""
        return self.best is None and len(self._solved) < 2

    def close(self, stride: float) -> Point:
        """The best point, which is expected within `stride` of the last one."""
        for _ in range(ROUNDS):
            if self.best is not None:
                return self.best
            if self.is_open:
                stride = self.reach_out(stride)
            else:
                self._cross_tangents()
        raise Uncertified("the search for the best level is not converging")

    def _cross_tangents(self) -> None:
        problem, left, right = self.problem, self._solved[-1], self._solved[1]
        # The curve's height above the left tangent, from reduced costs: two totals would cancel to noise.
        gap = float((problem.reduced(left.potential) * (right.flow - left.flow)).sum())
        level = right.level - gap / (problem.slope(right.potential) - problem.slope(left.potential))
        if left.level < level < right.level:
            self.probe(level)
        else:
            proof = level_off(problem, left.potential, right.potential)
            self.best = replace(left if level <= left.level else right, potential=proof)

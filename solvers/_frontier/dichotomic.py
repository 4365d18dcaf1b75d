"""The dichotomic method: weighted sums, each normal to the line between two known points.

It is the "Dicho" of Raith and Sedeño-Noda, "Finding extreme supported solutions of biobjective
network flow problems", section 5.2. A solve either finds a point under the line, which splits it
in two, or proves the line an edge. Each solve starts from the flow at its line's left end, so a
flow is rebuilt by repeating the few solves that led to it, and none is kept.
"""

from dataclasses import dataclass, field

import numpy as np

from solvers._arrays import Floats
from solvers._errors import Unbounded
from solvers._frontier.corners import Point, are_apart, as_points, is_below
from solvers._frontier.problem import SIZES, Problem, Progress, Trace
from solvers._mincost.lexicographic import Lexicographic
from solvers._mincost.solve import solve_from
from solvers._solution import Solution, Start, basis_of
from solvers._tolerances import CANCELLED


@dataclass(frozen=True, eq=False)
class _Found:
    """A point. Unless it is an end, which keeps its flow, it came from solving at `weight` from `origin`."""

    row: Floats
    point: Point
    weight: float = 0.0
    origin: "_Found | None" = field(default=None, repr=False)
    end: Solution | None = None


@dataclass(eq=False)
class _Search:
    problem: Problem
    solver: str
    found: list[_Found] = field(default_factory=list)

    def note(self, solution: Solution, weight: float = 0.0, origin: _Found | None = None) -> _Found:
        row = self.problem.row(solution.flow)
        (point,) = as_points(row[None, :SIZES], self.problem.noise(row[None]))
        return _Found(row, point, weight, origin, None if origin else solution)

    def end(self, first: int) -> Solution:
        """The flow that is least in one cost, and among those in the other."""
        search = Lexicographic(self.problem.net, method=self.solver)
        for axis in (first, 1 - first):
            try:
                search.minimise(self.problem.costs[axis])
            except Unbounded as error:
                raise Unbounded(f"the {('first', 'second')[axis]} cost falls without limit", error.arcs) from None
        return search.solution()

    def solve(self, weight: float, start: Solution) -> Solution:
        first, second = self.problem.costs
        cost = first + weight * second
        net = self.problem.net.replace(cost=np.where(np.abs(cost) <= CANCELLED * np.abs(first), 0.0, cost))
        return solve_from(net, Start(start.flow, basis_of(start)), self.solver)

    def flow(self, index: int) -> Floats:
        found, weights = self.found[index], []
        while found.origin is not None:
            weights.append(found.weight)
            found = found.origin
        solution = found.end
        assert solution is not None
        for weight in reversed(weights):
            solution = self.solve(weight, solution)
        return solution.flow.copy()


def dichotomic(problem: Problem, progress: Progress, solver: str = "auto") -> Trace:
    """The points that weighted sums find, each solved by the least-cost method `solver`."""
    search = _Search(problem, solver)
    at_left, at_right = search.end(0), search.end(1)
    search.found.append(search.note(at_left))
    waiting = [(search.note(at_right), at_right)]
    pivots = at_left.pivots + at_right.pivots
    while waiting:
        left, right = search.found[-1], waiting[-1][0]
        if are_apart(left.point, right.point):
            weight = (right.point[0] - left.point[0]) / (left.point[1] - right.point[1])
            solution = search.solve(weight, at_left)
            pivots += solution.pivots
            middle = search.note(solution, weight, left)
            if is_below(middle.point, left.point, right.point):
                waiting.append((middle, solution))
                continue
        at_left = waiting.pop()[1]
        search.found.append(right)
        progress(len(search.found), right.row[0], right.row[1])
    return Trace(np.array([found.row for found in search.found]), search.flow, pivots)

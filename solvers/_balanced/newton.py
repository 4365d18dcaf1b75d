"""Newton's method on minimum cuts.

By (2.12) of Cui, "A Network Simplex Method for the Maximum Balanced Flow Problem", the answer is
the least value of any cut. Take the value `z` of some cut and try to send `z` under the limits that
`z` sets. If that fails, the minimum cut has a smaller value, which is tried next.
"""

import numpy as np

from solvers._arrays import Ints
from solvers._balanced.dinic import max_flow
from solvers._balanced.problem import NO_LIMIT, Answer, Problem
from solvers._errors import Unbounded


def newton(problem: Problem) -> Answer:
    """A greatest balanced flow."""
    cut = _first_cut(problem)
    z, iterations = problem.cut_value(cut), 0
    if z == np.inf:
        raise Unbounded(NO_LIMIT)
    while True:
        iterations += 1
        flow, side = max_flow(problem.graph, problem.limits(z), problem.source, problem.sink, z)
        tighter = cut if side is None else problem.leaving(side)
        if (value := problem.cut_value(tighter)) >= z:
            return Answer(z, flow, cut, iterations)
        z, cut = value, tighter


def _first_cut(problem: Problem) -> Ints:
    """A cut of finite value, if there is one.

    The paper's capacities are finite. Ours need not be, so this finds the cut whose limit grows
    most slowly once `z` is very large, and tries the arcs into the sink as well.
    """
    growth = np.where(problem.capacity < np.inf, 0.0, np.where(problem.alpha > 0, problem.alpha, np.inf))
    _, side = max_flow(problem.graph, growth, problem.source, problem.sink, 1.0)
    last = problem.leaving(np.arange(problem.nodes) != problem.sink)
    return last if side is None else min(last, problem.leaving(side), key=problem.cut_value)

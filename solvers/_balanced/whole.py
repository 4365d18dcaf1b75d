"""Balanced flows in whole numbers, from the value of the real-valued problem."""

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._balanced.dinic import max_flow
from solvers._balanced.problem import Answer, Problem
from solvers._errors import Unsupported
from solvers._tolerances import FEASIBLE, WHOLE

#: Beyond this a delivery times `WHOLE` is no longer a small part of one unit.
LARGEST = 1e13
#: The most limits that are worked out at once when a cut is tried against many deliveries.
BATCH = 1 << 18


def has_constant_share(problem: Problem) -> bool:
    """Whether section 5 applies: one share, and whole allowances, on the arcs that a share can limit."""
    shared = (problem.alpha > 0) & (problem.alpha < 1)
    return np.unique(problem.alpha[shared]).size <= 1 and not (problem.beta[shared] % 1).any()


def constant_share(problem: Problem, real: Answer) -> Answer:
    """Section 5 of Cui, "A Network Simplex Method for the Maximum Balanced Flow Problem".

    By (5.6) the answer is one maximum flow, under the limits of the real answer rounded down.
    """
    z = _ceiling(real)
    while True:
        # Room for rounding in the real answer can set the limits one too high, and only then is this repeated.
        limits = _limits(problem, z)
        flow, _ = max_flow(problem.graph, limits, problem.source, problem.sink, np.floor(z))
        z = float(flow[problem.head == problem.sink].sum() - flow[problem.tail == problem.sink].sum())
        if (flow <= _limits(problem, z)).all():
            return Answer(z, flow, _stops_one_more(problem, z, real), real.iterations + 1)


def varying_shares(problem: Problem, real: Answer) -> Answer:
    """The greatest whole delivery for any shares, which the paper leaves open.

    A delivery that fails shows a cut, and the next to be tried is the greatest below it which that
    cut can carry. None is skipped, so the answer is exact, but the time is not polynomial.
    """
    z, iterations = float(np.floor(_ceiling(real))), real.iterations
    while True:
        iterations += 1
        flow, side = max_flow(problem.graph, _limits(problem, z), problem.source, problem.sink, z)
        if side is None:
            return Answer(z, flow, _stops_one_more(problem, z, real), iterations)
        z = _greatest_through(problem, problem.leaving(side), z)


def _ceiling(real: Answer) -> float:
    """A delivery that no whole flow exceeds."""
    if real.value > LARGEST:
        raise Unsupported(f"whole flows are exact only up to {LARGEST:g}; use a larger unit, or integer=False")
    return real.value * (1 + FEASIBLE)


def round_down(values: Floats) -> Floats:
    """The whole part, of values that rounding may have left just short."""
    return np.floor(values * (1 + WHOLE))


def _limits(problem: Problem, z: float) -> Floats:
    return np.minimum(problem.capacity, round_down(problem.alpha * z + problem.beta))


def _greatest_through(problem: Problem, cut: Ints, z: float) -> float:
    """The greatest whole delivery up to `z` that these arcs can carry between them."""
    capacity, alpha, beta, count = problem.capacity[cut], problem.alpha[cut], problem.beta[cut], 1
    while True:
        tried = np.arange(z, max(z - count, -1), -1)
        carried = np.minimum(capacity, round_down(np.outer(tried, alpha) + beta)).sum(axis=1)
        if (carried >= tried).any():
            return float(tried[np.argmax(carried >= tried)])
        # The limits never rise as the delivery falls, so nothing above what was last carried can pass.
        z, count = carried[-1], min(2 * count, 1 + BATCH // max(cut.size, 1))


def _stops_one_more(problem: Problem, z: float, real: Answer) -> Ints:
    _, side = max_flow(problem.graph, _limits(problem, z + 1), problem.source, problem.sink, z + 1)
    return real.cut if side is None else problem.leaving(side)

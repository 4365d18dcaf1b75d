"""Whole-number flows on any network, as a mixed-integer programme solved by HiGHS."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers._arrays import Floats
from solvers._certificate import check_feasible
from solvers._columns import levels_of
from solvers._errors import Infeasible, Unbounded, Uncertified
from solvers._highs import failure, loaded, run
from solvers._network import OUTSIDE, Network
from solvers._solution import Solution
from solvers._tolerances import FEASIBLE, typical

#: A further constraint: a weight for each arc, and the least and the most that the weighted flow may total.
Limit = tuple[Floats, float, float]


def mixed_integer(net: Network, limits: Sequence[Limit] = ()) -> Solution:
    """A least-cost flow that is whole on every arc, with no optimality gap. Its potentials are NaN.

    Raises `Infeasible` or `Unbounded` where there is no optimum.
    """
    lower, upper = np.ceil(net.lower), np.floor(net.upper)
    if (lower > upper).any():
        raise Infeasible(f"there is no whole number between the bounds of arc {np.argmax(lower > upper)}")
    net = net.replace(lower=lower, upper=upper)
    cost = net.cost / 2.0 ** np.round(np.log2(typical(net.cost) or 1.0))
    # Branching cannot be trusted to notice an endless ray, so the relaxation is asked first.
    bounded = _optimum(net, cost, limits, whole=False) is not None
    flow = _optimum(net, cost if bounded else np.zeros(net.arcs), limits, whole=True)
    if flow is None:
        raise Infeasible("no whole-number flow meets every balance and bound")
    flow = np.round(flow) + 0.0
    level = levels_of(net, flow)
    check_feasible(net, flow, level)
    for weight, least, most in limits:
        slack = FEASIBLE * float(np.abs(weight * flow).sum())
        if not least - slack <= (weight * flow).sum() <= most + slack:
            raise Uncertified("the whole-number flow that HiGHS found breaks a limit")
    if not bounded:
        raise Unbounded()
    return Solution(flow, np.full(net.nodes, np.nan), level, float((net.cost * flow).sum()) + 0.0, "highs")


def _optimum(net: Network, cost: Floats, limits: Sequence[Limit], whole: bool) -> Floats | None:
    """The best flow, or None where the problem is infeasible or unbounded."""
    # Presolve sometimes takes a feasible problem for an infeasible one, so that verdict is asked for twice.
    verdict = False
    for presolve in ("on", "off"):
        model = _programme(net, cost, limits, whole)
        model.setOptionValue("presolve", presolve)
        if whole and presolve == "off":
            # Without presolve, branching on unlimited arcs may never end.
            model.setOptionValue("mip_max_nodes", 10_000)
        status = run(model, whole)
        if status == "kOptimal":
            return np.array(model.getSolution().col_value[: net.arcs])
        if status == "kSolutionLimit" and not model.getSolution().value_valid and verdict:
            break
        verdict = status in ("kInfeasible", "kUnbounded", "kUnboundedOrInfeasible")
        if not verdict and presolve == "off":
            raise failure(status)
    return None


def _programme(net: Network, cost: Floats, limits: Sequence[Limit], whole: bool) -> Any:
    """A column for each arc and level, and one fixed at zero so that the model is never empty."""
    import highspy

    arcs, grouped = np.arange(net.arcs), np.flatnonzero(net.group >= 0)
    size, ties = net.arcs + net.groups + 1, net.nodes + np.arange(grouped.size)
    loop = net.tail == net.head
    entries = [
        (net.tail, arcs, 1.0 - loop * net.gain),
        (net.head, arcs, -net.gain * ~loop),
        (ties, grouped, np.ones(grouped.size)),
        (ties, net.arcs + net.group[grouped], -net.ratio[grouped]),
    ]
    least, most = ([net.supply, np.zeros(grouped.size)] for _ in range(2))
    for number, (weight, low, high) in enumerate(limits):
        unit = 2.0 ** np.round(np.log2(typical(weight) or 1.0))
        entries.append((np.full(net.arcs, net.nodes + grouped.size + number), arcs, weight / unit))
        least.append(np.array([low / unit]))
        most.append(np.array([high / unit]))
    row, column, value = (np.concatenate(part) for part in zip(*entries, strict=True))
    kept = np.flatnonzero((row != OUTSIDE) & (value != 0))
    kept = kept[np.argsort(column[kept], kind="stable")]

    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = size, net.nodes + grouped.size + len(limits)
    lp.col_cost_ = np.append(cost, np.zeros(net.groups + 1))
    lp.col_lower_ = np.concatenate([net.lower, np.full(net.groups, -np.inf), [0.0]])
    lp.col_upper_ = np.concatenate([net.upper, np.full(net.groups, np.inf), [0.0]])
    lp.row_lower_, lp.row_upper_ = np.concatenate(least), np.concatenate(most)
    lp.a_matrix_.start_ = np.searchsorted(column[kept], np.arange(size + 1))
    lp.a_matrix_.index_, lp.a_matrix_.value_ = row[kept], value[kept]
    if whole:
        kinds = highspy.HighsVarType
        lp.integrality_ = [kinds.kInteger] * net.arcs + [kinds.kContinuous] * (net.groups + 1)
    return loaded(lp, {"mip_feasibility_tolerance": FEASIBLE, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0})

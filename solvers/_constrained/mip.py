"""Whole flows under a side constraint, by HiGHS's branch and bound. The problem contains knapsack."""

from typing import Any

import numpy as np

from solvers._arrays import Floats
from solvers._certificate import check_feasible
from solvers._columns import columns_of, levels_of
from solvers._errors import Infeasible, Unbounded, Uncertified
from solvers._mincost.highs import linear_programme
from solvers._network import Network
from solvers._tolerances import CANCELLED, FEASIBLE, typical


def best_whole_flow(net: Network, weight: Floats, bound: float, equality: bool) -> Floats:
    """The proved optimum. The problem without whole numbers must not be unbounded."""
    model = _model(net, weight, bound, equality)
    _run(model)
    status = model.getModelStatus().name
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):
        raise Infeasible("no whole-number flow meets every balance and bound and the side constraint")
    if status == "kUnbounded":
        raise Unbounded()
    if status != "kOptimal":
        raise Uncertified(f"HiGHS stopped with the status {status[1:]}")
    flow = np.round(model.getSolution().col_value[: net.arcs]) + 0.0
    check_feasible(net, flow, levels_of(net, flow))
    excess = weight @ flow - bound
    if (abs(excess) if equality else excess) > CANCELLED * (np.abs(weight) @ np.abs(flow)):
        raise Uncertified(f"the flow that HiGHS found misses the side constraint by {abs(excess):g}")
    return flow


def _model(net: Network, weight: Floats, bound: float, equality: bool) -> Any:
    """A whole column for every arc, and a real one for every level."""
    lower, upper = np.ceil(net.lower), np.floor(net.upper)
    if (lower > upper).any():
        raise Infeasible(f"arc {np.argmax(lower > upper)} has no whole flow between its bounds")
    # With no bounds and no groups, no arc is folded away, and so the columns are the arcs.
    free = net.replace(lower=-np.inf, upper=np.inf, group=-1)
    # HiGHS's tolerances are absolute, so small costs and weights are scaled up.
    cost_unit, weight_unit = (min(1.0, 2.0 ** np.floor(np.log2(typical(own) or 1.0))) for own in (net.cost, weight))
    model = linear_programme(columns_of(free), cost_unit=cost_unit)
    arcs = np.arange(net.arcs, dtype=np.int32)
    model.changeColsBounds(net.arcs, arcs, lower, upper)
    model.changeColsIntegrality(net.arcs, arcs, np.ones(net.arcs, dtype=np.uint8))
    first_level = model.getNumCol()
    model.addVars(net.groups, np.full(net.groups, -np.inf), np.full(net.groups, np.inf))
    for arc in np.flatnonzero(net.group >= 0):
        model.addRow(0.0, 0.0, 2, np.array([arc, first_level + net.group[arc]], dtype=np.int32), [1.0, -net.ratio[arc]])
    most = bound / weight_unit
    model.addRow(most if equality else -np.inf, most, net.arcs, arcs, weight / weight_unit)
    for name, value in (("mip_rel_gap", 0.0), ("mip_abs_gap", 0.0), ("mip_feasibility_tolerance", FEASIBLE)):
        model.setOptionValue(name, value)
    return model


def _run(model: Any) -> None:
    """Solve on another thread, so that Ctrl-C is heard."""
    model.HandleUserInterrupt = True
    thread = model.startSolve()
    try:
        while thread.is_alive():
            thread.join(0.1)
    except KeyboardInterrupt:
        model.cancelSolve()
        thread.join()
        raise

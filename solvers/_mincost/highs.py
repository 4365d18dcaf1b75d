"""The network as a general linear programme, solved by HiGHS."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from solvers._certificate import certify
from solvers._columns import Columns, columns_of
from solvers._errors import Infeasible, Unbounded, Uncertified
from solvers._highs import failure, loaded, run
from solvers._network import Network
from solvers._solution import Solution, Start
from solvers._tolerances import CANCELLED, FEASIBLE, typical

#: Presolve and the default tolerances are the usual causes of a doubtful verdict.
_CAREFUL = {"presolve": "off", **{f"{side}_feasibility_tolerance": 0.1 * FEASIBLE for side in ("primal", "dual")}}
_PRIMAL = 4


def highs(net: Network, start: Start | None = None) -> Solution:
    """A certified least-cost flow. HiGHS always starts cold."""
    columns = columns_of(net)
    with suppress(Uncertified, Infeasible):
        return _solve(columns, {})
    with suppress(Uncertified):
        return _solve(columns, _CAREFUL)
    # The dual simplex gives up, at times with no status at all, where some costs are vast beside the rest.
    return _solve(columns, _CAREFUL | {"simplex_strategy": _PRIMAL})


def _solve(columns: Columns, options: dict[str, Any]) -> Solution:
    # HiGHS's tolerances are absolute, so flows and costs are brought near 1, by powers of two.
    flow_unit, cost_unit = 2.0 ** np.round(np.log2([columns.scale, typical(columns.cost) or 1.0]))
    model = linear_programme(columns, flow_unit, cost_unit)
    # HiGHS can cycle on badly scaled data.
    model.setOptionValue("simplex_iteration_limit", 10_000 + 30 * columns.cost.size)
    for name, value in options.items():
        model.setOptionValue(name, value)
    status = run(model)
    if status in ("kUnboundedOrInfeasible", "kUnbounded") or (status == "kUnknown" and options):
        _explain_no_optimum(model, columns, status)
    if status == "kInfeasible":
        raise Infeasible("no flow meets every balance and bound")
    if status != "kOptimal":
        raise failure(status)
    answer = model.getSolution()
    values, potential = np.array(answer.col_value[:-1]) * flow_unit, np.array(answer.row_dual) * cost_unit
    solution = columns.solution(values, potential, "highs", model.getInfo().simplex_iteration_count)
    certify(columns.net, solution)
    return solution


def _explain_no_optimum(model: Any, columns: Columns, status: str) -> None:
    """Tell an infeasible problem from an unbounded one, by looking for any flow at all."""
    size = columns.cost.size
    model.changeColsCost(size, np.arange(size, dtype=np.int32), np.zeros(size))
    model.clearSolver()
    verdict = run(model)
    if verdict == "kInfeasible":
        raise Infeasible("no flow meets every balance and bound")
    if verdict == "kOptimal" and status != "kUnknown" and _has_ray(columns):
        raise Unbounded()


def _has_ray(columns: Columns) -> bool:
    """Whether the cost can fall for ever, which HiGHS may also say of costs that are merely vast."""
    lower, upper = np.where(np.isinf(columns.lower), -1.0, 0.0), np.where(np.isinf(columns.upper), 1.0, 0.0)
    cost = np.where(lower < upper, columns.cost, 0.0)
    rays = replace(columns, supply=np.zeros_like(columns.supply), lower=lower, upper=upper, cost=cost)
    model = linear_programme(rays, cost_unit=typical(cost) or 1.0)
    for name, value in _CAREFUL.items():
        model.setOptionValue(name, value)
    if run(model) != "kOptimal":
        return False
    terms = cost * np.clip(model.getSolution().col_value[:-1], lower, upper)
    return bool(terms.sum() < -CANCELLED * np.abs(terms).sum())


def linear_programme(columns: Columns, flow_unit: float = 1.0, cost_unit: float = 1.0) -> Any:
    """A silent `highspy.Highs` that holds the columns, and one fixed at zero so that it is never empty."""
    import highspy

    nodes = columns.supply.size
    ends = np.column_stack([columns.tail, columns.head])
    inside = ends != nodes
    values = np.column_stack([np.ones(columns.gain.size), -columns.gain])[inside]
    start = np.cumsum(np.concatenate([[0], inside.sum(axis=1), np.diff(columns.entry_start), [0]]))

    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = columns.cost.size + 1, nodes
    lp.col_cost_ = np.append(columns.cost / cost_unit, 0.0)
    lp.col_lower_ = np.append(columns.lower / flow_unit, 0.0)
    lp.col_upper_ = np.append(columns.upper / flow_unit, 0.0)
    lp.row_lower_ = lp.row_upper_ = columns.supply / flow_unit
    lp.a_matrix_.start_ = start
    lp.a_matrix_.index_ = np.concatenate([ends[inside], columns.entry_node])
    lp.a_matrix_.value_ = np.concatenate([values, columns.entry_value])
    return loaded(lp)

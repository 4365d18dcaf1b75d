"""The network as a general linear programme, solved by HiGHS."""

from typing import Any

import numpy as np

from solvers._certificate import certify
from solvers._columns import Columns, columns_of
from solvers._errors import Infeasible, Unbounded, Uncertified
from solvers._network import Network
from solvers._solution import Solution, Start
from solvers._tolerances import FEASIBLE, typical


def highs(net: Network, start: Start | None = None) -> Solution:
    """A certified least-cost flow. HiGHS always starts cold."""
    columns = columns_of(net)
    try:
        return _solve(columns, {})
    except (Uncertified, Infeasible):
        # Presolve and the default tolerances are the usual causes of a doubtful verdict.
        tight = 0.1 * FEASIBLE
        options = {"presolve": "off", "primal_feasibility_tolerance": tight, "dual_feasibility_tolerance": tight}
        return _solve(columns, options)


def _solve(columns: Columns, options: dict[str, Any]) -> Solution:
    # HiGHS's tolerances are absolute, so flows and costs are brought near 1, by powers of two.
    flow_unit, cost_unit = 2.0 ** np.round(np.log2([columns.scale, typical(columns.cost) or 1.0]))
    model = linear_programme(columns, flow_unit, cost_unit)
    # HiGHS can cycle on badly scaled data.
    model.setOptionValue("simplex_iteration_limit", 10_000 + 30 * columns.cost.size)
    for name, value in options.items():
        model.setOptionValue(name, value)
    model.run()
    status = model.getModelStatus().name
    if status in ("kUnboundedOrInfeasible", "kUnbounded") or (status == "kUnknown" and options):
        _explain_no_optimum(model, columns, status)
    if status == "kInfeasible":
        raise Infeasible("no flow meets every balance and bound")
    if status != "kOptimal":
        raise Uncertified(f"HiGHS stopped with the status {status[1:]}")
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
    model.run()
    verdict = model.getModelStatus().name
    if verdict == "kInfeasible":
        raise Infeasible("no flow meets every balance and bound")
    if verdict == "kOptimal" and status != "kUnknown":
        raise Unbounded()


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
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("small_matrix_value", 1e-12)
    model.passModel(lp)
    return model

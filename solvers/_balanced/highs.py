"""A balanced flow on any network, as a general linear or mixed-integer programme solved by HiGHS."""

from typing import Any

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._balanced.problem import NO_LIMIT, Answer
from solvers._balanced.request import Request
from solvers._errors import Infeasible, Unbounded, Uncertified
from solvers._highs import failure, loaded, run
from solvers._tolerances import FEASIBLE, HUGE, TIED, largest, typical

#: HiGHS's tolerances are absolute. A delivery this many times off the unit of flow is solved again in its own.
OFF_SCALE = 1e3
#: Presolve costs more than it saves on fewer arcs than this.
PRESOLVE_FROM = 1000
_NO_FLOW = "no flow meets every balance, bound and share"


def highs(request: Request, integer: bool) -> Answer:
    """A greatest balanced flow. The cut is the arcs whose limits have a price when flows need not be whole."""
    net = request.net
    sizes = net.supply, net.lower, net.upper, request.beta
    unit = typical(*sizes, below=HUGE) or typical(*sizes) or 1.0
    try:
        real = _real(request, unit)
    except Unbounded:
        if integer:
            _run(_programme(request, 1.0, integer=True, aim=0.0), whole=True)
        raise
    except Uncertified:
        # The delivery may be of the size of a bound that was taken to stand for no limit.
        unit = max(unit, largest(net.upper[net.upper < np.inf]))
        real = _real(request, unit)
    if real.value > 0 and not 1 / OFF_SCALE < real.value / unit < OFF_SCALE:
        real = _real(request, real.value)
    if not integer:
        return real
    model = _programme(request, 1.0, integer=True)
    flow = np.round(_run(model, whole=True).col_value[: net.arcs]) + 0.0
    return Answer(max(request.delivered(flow), 0.0), flow, real.cut, real.iterations)


def _real(request: Request, unit: float) -> Answer:
    net, unit = request.net, 2.0 ** round(np.log2(unit))
    model = _programme(request, unit)
    solution = _run(model)
    values, prices = np.array(solution.col_value) * unit, np.array(solution.row_dual)
    worth = np.array(solution.col_dual)[: net.arcs]
    worth[request.shared] += net.gain[request.shared] * prices[request.nodes : request.nodes + request.shared.size]
    flow = np.clip(values[: net.arcs], net.lower, net.upper) + 0.0
    cut = np.flatnonzero(worth < -TIED * net.gain)
    return Answer(max(float(values[net.arcs]), 0.0) + 0.0, flow, cut, model.getInfo().simplex_iteration_count)


def _run(model: Any, whole: bool = False) -> Any:
    if (status := run(model, whole)) != "kOptimal":
        # Presolve cannot always tell an infeasible programme from an unbounded one.
        model.setOptionValue("presolve", "off")
        model.clearSolver()
        status = run(model, whole)
    if status == "kInfeasible":
        raise Infeasible(_NO_FLOW)
    if status == "kUnbounded":
        raise Unbounded(NO_LIMIT)
    if status != "kOptimal":
        raise failure(status)
    return model.getSolution()


def _programme(request: Request, unit: float, integer: bool = False, aim: float = -1.0) -> Any:
    """Columns are flows, the delivery and levels. Rows are balances, shares and the arcs of groups."""
    import highspy

    net, shared = request.net, request.shared
    grouped = np.flatnonzero(net.group >= 0)
    lower, upper = net.lower / unit, net.upper / unit
    if integer:
        lower, upper = np.ceil(lower), np.floor(upper)
    if (lower > upper).any():
        raise Infeasible(f"no flow fits between the bounds of arc {np.argmax(lower > upper)}")
    least = np.concatenate([request.supply / unit, np.full(shared.size, -np.inf), np.zeros(grouped.size)])
    most = np.concatenate([request.supply / unit, request.beta[shared] / unit, np.zeros(grouped.size)])
    least[request.source], most[request.source] = -np.inf, np.inf

    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = net.arcs + 1 + net.groups, least.size
    lp.col_cost_ = np.concatenate([np.zeros(net.arcs), [aim], np.zeros(net.groups)])
    lp.col_lower_ = np.concatenate([lower, [0.0], np.full(net.groups, -np.inf)])
    lp.col_upper_ = np.concatenate([upper, np.full(1 + net.groups, np.inf)])
    lp.row_lower_, lp.row_upper_ = least, most
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = _matrix(request, grouped)
    if integer:
        kinds = highspy.HighsVarType
        lp.integrality_ = [kinds.kInteger] * net.arcs + [kinds.kContinuous] * (1 + net.groups)
    options = {
        "presolve": "on" if integer or net.arcs >= PRESOLVE_FROM else "off",
        "primal_feasibility_tolerance": 0.1 * FEASIBLE,
        "dual_feasibility_tolerance": 0.1 * FEASIBLE,
        "mip_feasibility_tolerance": FEASIBLE,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
    }
    return loaded(lp, options)


def _matrix(request: Request, grouped: Ints) -> tuple[Ints, Ints, Floats]:
    """The coefficients, column by column."""
    net, shared = request.net, request.shared
    arcs, loop = np.arange(net.arcs), request.tail == request.head
    share_rows = request.nodes + np.arange(shared.size)
    group_rows = request.nodes + shared.size + np.arange(grouped.size)
    entries: list[tuple[Any, Any, Any]] = [
        (request.tail, arcs, 1 - net.gain * loop),
        (request.head, arcs, -net.gain * ~loop),
        ([request.sink], [net.arcs], [1.0]),
        (share_rows, shared, net.gain[shared]),
        (share_rows, np.full(shared.size, net.arcs), -request.alpha[shared]),
        (group_rows, grouped, np.ones(grouped.size)),
        (group_rows, net.arcs + 1 + net.group[grouped], -net.ratio[grouped]),
    ]
    row, column, value = (np.concatenate(part) for part in zip(*entries, strict=True))
    kept = np.flatnonzero((value != 0) & (row != request.source))
    kept = kept[np.argsort(column[kept], kind="stable")]
    return np.searchsorted(column[kept], np.arange(net.arcs + net.groups + 2)), row[kept], value[kept]

"""Choosing a balanced-flow method by name."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers._arrays import Floats, Ints
from solvers._balanced import whole
from solvers._balanced.highs import highs
from solvers._balanced.newton import newton
from solvers._balanced.problem import Answer, problem_of
from solvers._balanced.request import Request, request_of
from solvers._balanced.simplex import simplex
from solvers._errors import Unsupported
from solvers._network import Network

__all__ = ["BalancedFlow", "max_balanced_flow"]

_ON_CUTS = {"simplex": simplex, "newton": newton}
_METHODS = ("auto", *_ON_CUTS, "highs")


@dataclass(frozen=True, eq=False)
class BalancedFlow:
    """`value` is what reaches the sink, and `flow` what is sent along each arc.

    `cut` holds the numbers of the arcs that limit the value, in rising order. Every route from the
    source to the sink uses one of them, and each is at its capacity or its share. For whole flows
    they are the arcs that could not carry one unit more between them, or where `highs` ran, the
    cut of the real-valued problem. `method` is the algorithm that ran, and `iterations` counts its
    pivots or maximum flows.
    """

    value: float
    flow: Floats
    cut: Ints
    method: str
    iterations: int = 0


def max_balanced_flow(
    net: Network,
    source: int,
    sink: int,
    alpha: ArrayLike,
    beta: ArrayLike = 0,
    integer: bool = False,
    *,
    method: str = "auto",
) -> BalancedFlow:
    """The greatest flow into `sink` in which no arc brings more than `alpha * value + beta`.

    `alpha` and `beta` are scalars or one an arc, with `inf` for no limit. They limit what arrives,
    which is `gain` times the flow. The source has no balance, like the outside; every other node
    but the sink keeps its own. Costs play no part.

    `simplex` and `newton` take plain capacitated networks, and with `integer` one constant share.
    `auto` runs `newton`, for whole flows with any shares too, and `highs` where there are gains,
    groups, lower bounds or supplies. Raises `Unbounded` where nothing limits the value.
    """
    if method not in _METHODS:
        raise Unsupported(f"there is no method {method!r} for balanced flows; choose from {', '.join(_METHODS)}")
    request = request_of(net, source, sink, alpha, beta)
    feature = request.beyond_the_paper()
    if feature and method in _ON_CUTS:
        raise Unsupported(f"{method} cannot find a balanced flow in a network with {feature}; use auto or highs")
    ran = method if method != "auto" else "highs" if feature else "newton"
    answer = highs(request, integer) if ran == "highs" else _on_cuts(request, integer, ran, method == "auto")
    request.check(answer.value, answer.flow)
    return BalancedFlow(answer.value, answer.flow, answer.cut, ran, answer.iterations)


def _on_cuts(request: Request, integer: bool, method: str, any_shares: bool) -> Answer:
    capacity, beta = request.net.upper, request.beta
    if integer:
        capacity, beta = np.floor(capacity), np.where(request.alpha == 0, np.floor(beta), beta)
    ends = request.tail, request.head, request.source, request.sink
    problem = problem_of(request.nodes, *ends, capacity, request.alpha, beta)
    constant = integer and whole.has_constant_share(problem)
    if integer and not (constant or any_shares):
        raise Unsupported(f"{method} finds whole flows only for one constant alpha and whole beta; use auto or highs")
    answer = _ON_CUTS[method](problem)
    if integer:
        answer = (whole.constant_share if constant else whole.varying_shares)(problem, answer)
    return answer._replace(cut=problem.trimmed(answer.cut))

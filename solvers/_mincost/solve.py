"""Choosing a method by name."""

from collections.abc import Callable
from dataclasses import replace

from solvers._errors import Uncertified, Unsupported
from solvers._mincost.highs import highs
from solvers._mincost.simplex import simplex
from solvers._network import Network
from solvers._solution import Solution, Start

__all__ = ["METHODS", "solve"]

#: Each method returns a certified solution or raises.
_METHODS: dict[str, Callable[[Network, Start | None], Solution]] = {"simplex": simplex, "highs": highs}
METHODS = ("auto", *_METHODS)


def solve(net: Network, integer: bool = False, *, method: str = "auto") -> Solution:
    """A least-cost flow, checked against its optimality certificate.

    `auto` runs `simplex`. Should the check fail, it runs `highs` and says so in the solution's
    `fallback`; a method asked for by name raises `Uncertified` instead. Raises `Infeasible` or
    `Unbounded` where there is no optimum.
    """
    if integer:
        raise Unsupported("whole-number flows are not offered")
    return solve_from(net, None, method)


def solve_from(net: Network, start: Start | None, method: str) -> Solution:
    """`solve` for real-valued flows, with a hint on where to start."""
    if method not in METHODS:
        raise Unsupported(f"there is no method {method!r}; choose from {', '.join(METHODS)}")
    if method != "auto":
        return _METHODS[method](net, start)
    try:
        return _METHODS["simplex"](net, start)
    except Uncertified as error:
        return replace(_METHODS["highs"](net, None), fallback=f"the simplex's answer failed its check: {error}")

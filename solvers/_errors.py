"""The ways in which a solver declines to give a flow."""

from collections.abc import Iterable

__all__ = ["Infeasible", "SolverError", "Unbounded", "Uncertified", "Unsupported"]


class SolverError(Exception):
    """The base of every error that a solver raises for a well-formed network."""


class Infeasible(SolverError):
    """No flow meets every balance, bound and group."""


class Unbounded(SolverError):
    """The cost falls without limit. `arcs` lists arcs along which it does, where the method knows them."""

    def __init__(self, message: str = "the cost falls without limit", arcs: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.arcs = tuple(int(arc) for arc in arcs)


class Unsupported(SolverError):
    """The method asked for cannot solve this problem as given. The message names one that can."""


class Uncertified(SolverError):
    """A method's answer failed the independent check, so it is withheld."""

"""Carrying a solver's work from one run to the next."""

import solvers

__all__ = ["WarmStart"]


class WarmStart:
    """Pass one to several runs, and each starts from the last run whose network had the same shape.

    It changes the time taken, never the plan. `copy.copy` gives an independent one.
    """

    def __init__(self) -> None:
        self._search: solvers.Lexicographic | None = None

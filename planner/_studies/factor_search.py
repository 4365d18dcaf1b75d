"""The largest factor whose run passes a test, where passing once says nothing sure of smaller factors."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np

from planner._progress import progress_bar

T = TypeVar("T")

#: Factors have this many significant figures, so that the one that is printed is the one that was run.
FIGURES = 6
#: The ratio between the first factors that are tried, and between those that follow if none of them passes.
_RUNG, _FINE_RUNG = 4.0, 1.2
#: Between each two of these multiples of the answer, some factor has been run.
_ABOVE = (1.0005, 1.001, 1.002, 1.004, *np.arange(1.007, 1.05, 0.005), *np.arange(1.06, 1.2, 0.02))
_ABOVE += (1.2, 1.25, 1.3, 1.4, 1.5, 1.6, 1.8, 2.0, 2.5, 3.0)
_BELOW = (0.0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.96, 0.98, 0.99, 0.995)


class FactorSearch(Generic[T]):
    """Factors from `least` to `most` are tried, and 0. `tried` has the outcome of each, which no test runs again."""

    def __init__(self, run: Callable[[float], T], least: float, likely: float, most: float) -> None:
        self._run, self._least, self._likely, self._most = run, _rounded(least), _rounded(likely), _rounded(most)
        self.tried: dict[float, T] = {}

    def largest(self, passes: Callable[[T], bool]) -> float:
        """The largest that passes, with a scan on either side. It is NaN if none does, and infinite if `most` does."""
        self._scan("Finding the range", _ladder(self._likely, self._most, _RUNG))
        if not self._descend(passes) > 0:
            self._scan("Looking for any yield", _ladder(self._likely / 50, self._likely * _RUNG, _FINE_RUNG))
        found = 0.0
        while found < (best := self.bisected(passes)) < math.inf:
            found = best
            self._scan("Trying larger factors", self._gaps(found, _ABOVE))
        if 0 < best < math.inf:
            self._scan("Trying smaller factors", self._gaps(best, _BELOW))
        return best

    def bisected(self, passes: Callable[[T], bool], within: float = 0.0) -> float:
        """The same without a scan: the largest that has passed so far, raised to `within` this share of a failure."""
        low = self._descend(passes)
        if low >= self._most:
            return math.inf
        if not low > 0:
            return low
        high = self.next_above(low)
        halvings = math.log2(max((high / low - 1) / (within or 10.0**-FIGURES), 2))
        with progress_bar("Closing in on the yield", math.ceil(halvings)) as advance:
            while high - low > within * low and low < (middle := _rounded((low + high) / 2)) < high:
                low, high = (middle, high) if passes(self._outcome(middle)) else (low, middle)
                advance()
        return low

    def next_above(self, factor: float) -> float:
        """The least of the larger factors that were run."""
        return min(other for other in self.tried if other > factor)

    def _descend(self, passes: Callable[[T], bool]) -> float:
        """The largest that has passed, after trying ever smaller ones if none has."""
        rungs = [0.0, *_ladder(self._least, self._likely, _RUNG)]
        while not (passed := [factor for factor, outcome in self.tried.items() if factor and passes(outcome)]):
            factor = rungs.pop()
            if not factor:
                return 0.0 if passes(self._outcome(0.0)) else math.nan
            self._outcome(factor)
        return max(passed)

    def _gaps(self, factor: float, multiples: Sequence[float]) -> list[float]:
        """A factor between each two of these multiples that have none between them yet."""
        spans = pairwise(factor * multiple for multiple in multiples)
        empty = [(low, high) for low, high in spans if not any(low < other <= high for other in self.tried)]
        return [min(_rounded((low + high) / 2), self._most) for low, high in empty]

    def _scan(self, words: str, factors: Sequence[float]) -> None:
        with progress_bar(words, len(factors)) as advance:
            for factor in factors:
                self._outcome(factor)
                advance()

    def _outcome(self, factor: float) -> T:
        if factor not in self.tried:
            self.tried[factor] = self._run(factor)
        return self.tried[factor]


def _ladder(low: float, high: float, ratio: float) -> list[float]:
    """Rising factors from `low` to `high`, no more than `ratio` apart."""
    return [_rounded(factor) for factor in np.geomspace(low, high, math.ceil(math.log(high / low, ratio)) + 1)]


def _rounded(factor: float) -> float:
    return float(f"{factor:.{FIGURES}g}")

"""A network with two costs, and what is written down about each flow that a method meets."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._network import Network, scale_of
from solvers._tolerances import CANCELLED, SUMMED, typical

#: A row holds a flow's two costs, then the size of the inexact terms in each, then its tracked totals.
SIZES, TRACKED = 2, 4
#: Whole numbers below this are exact in floating point.
EXACT_BELOW = 2.0**53

#: Told how many points have been met, and the two costs of the latest.
Progress = Callable[[int, float, float], None]


@dataclass(frozen=True, eq=False)
class Problem:
    """`costs` has two rows of one value an arc. `track` gives each arc the number of a total, or -1."""

    net: Network
    costs: Floats
    track: Ints

    @cached_property
    def totals(self) -> int:
        """How many totals are tracked."""
        return int(self.track.max(initial=-1)) + 1

    @cached_property
    def is_whole(self) -> bool:
        """Whether the data are whole numbers without gains or groups, so that every corner is whole too."""
        net = self.net
        arrays = (self.costs, net.supply, net.lower, net.upper)
        return not net.groups and not net.has_gains and all((array == np.round(array)).all() for array in arrays)

    @cached_property
    def least_sizes(self) -> Floats:
        """The cost of an ordinary flow on an ordinary arc, whose rounding error even a total of nothing may carry."""
        moves = self.net.lower < self.net.upper
        return np.array([typical(cost[moves]) for cost in self.costs]) * scale_of(self.net)

    def row(self, flow: Floats) -> Floats:
        """The row of a flow. Its totals are summed exactly, so a term that stands on its bound adds no error."""
        terms = self.costs * flow
        totals = np.array([math.fsum(own[own != 0].tolist()) for own in terms])
        tracked = np.bincount(self.track + 1, flow, self.totals + 1)[1:]
        if self.is_whole:
            return np.concatenate([totals, np.abs(terms).sum(axis=1), tracked])
        off_bound = np.minimum(np.abs(flow - self.net.lower), np.abs(self.net.upper - flow)) / CANCELLED
        sizes = np.where(off_bound <= np.maximum(np.abs(flow), scale_of(self.net)), off_bound, np.abs(flow))
        return np.concatenate([totals, (np.abs(self.costs) * sizes).sum(axis=1) + np.abs(totals), tracked])

    def noise(self, rows: Floats) -> Floats:
        """The rounding error that the two costs in each row may carry: none, where the arithmetic is exact."""
        points, sizes = rows[..., :SIZES], rows[..., SIZES:TRACKED]
        if self.is_whole and (sizes < EXACT_BELOW).all() and (points == np.round(points)).all():
            return np.zeros_like(points)
        return CANCELLED * np.maximum(sizes, np.abs(points))

    @cached_property
    def constant_error(self) -> Floats:
        """The error in each cost that all rows share. Fixed arcs carry constants, which cancel other terms."""
        fixed = np.where(self.net.lower == self.net.upper, np.abs(self.net.lower), 0.0)
        return np.zeros(2) if self.is_whole else 10 * SUMMED * (np.abs(self.costs) * fixed).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Trace:
    """The rows of efficient flows in order, every corner among them, and a way to rebuild the flow of any."""

    rows: Floats
    flow: Callable[[int], Floats]
    pivots: int

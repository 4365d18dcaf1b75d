"""A network with two costs, and what is written down about each flow that a method meets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._network import Network, scale_of
from solvers._tolerances import CANCELLED, typical

#: A row holds a flow's two costs, then the size of the terms in each, then its tracked totals.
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
        """The row of a flow."""
        terms = self.costs * flow
        tracked = np.bincount(self.track + 1, flow, self.totals + 1)[1:]
        return np.concatenate([terms.sum(axis=1), np.abs(terms).sum(axis=1), tracked])

    def noise(self, rows: Floats) -> Floats:
        """The rounding error that the two costs in each row may carry: none, where the arithmetic is exact."""
        points, sizes = rows[..., :SIZES], rows[..., SIZES:TRACKED]
        if self.is_whole and (sizes < EXACT_BELOW).all() and (points == np.round(points)).all():
            return np.zeros_like(points)
        return CANCELLED * np.maximum(sizes, self.least_sizes)


@dataclass(frozen=True, eq=False)
class Trace:
    """The rows of efficient flows in order, every corner among them, and a way to rebuild the flow of any."""

    rows: Floats
    flow: Callable[[int], Floats]
    pivots: int

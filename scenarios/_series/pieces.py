"""Steps cut where a month or a year of growth begins, so that a series has one value in each piece."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scenarios._values.horizon import ONE_MONTH, Floats, Horizon, months_after


@dataclass(frozen=True, eq=False)
class Pieces:
    """`calendar` has a step for each piece. `first` is each step's first piece and `step` each piece's step.

    `years` counts the whole years from the start of the horizon to each piece.
    """

    calendar: Horizon
    first: NDArray[np.intp]
    step: NDArray[np.intp]
    years: NDArray[np.intp]

    def total(self, amounts: Floats) -> Floats:
        """The sum over each step."""
        return amounts if self.first.size == self.step.size else np.add.reduceat(amounts, self.first)

    def mean(self, levels: Floats, weights: Floats) -> Floats:
        """The weighted mean over each step, exact where the level does not change."""
        if self.first.size == self.step.size:
            return levels
        base = levels[self.first]
        return base + self.total((levels - base[self.step]) * weights) / self.total(weights)


def cut(horizon: Horizon) -> Pieces:
    """The pieces of a horizon. Those of months and of days are the steps themselves."""
    start, stop = horizon.edges[0], horizon.edges[-1]
    months = (np.arange(start, stop, dtype="datetime64[M]") + ONE_MONTH).astype("datetime64[D]")
    anniversaries = months_after(start, np.arange(12, months.size + 1, 12))
    edges = np.unique(np.concatenate([horizon.edges, months, anniversaries[anniversaries < stop]]))
    return Pieces(
        calendar=Horizon(edges, horizon.step, horizon.water_year_start),
        first=np.searchsorted(edges, horizon.edges[:-1]),
        step=np.searchsorted(horizon.edges, edges[:-1], side="right") - 1,
        years=np.searchsorted(anniversaries, edges[:-1], side="right"),
    )

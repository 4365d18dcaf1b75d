"""A quantity that depends on a reservoir's storage."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from scenarios._parts.part import ReadOnly
from scenarios._values.horizon import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve(ReadOnly):
    """A function of storage that is straight between its points, and never below `least`.

    `x` are strictly rising storages in the scenario's volume unit. If it `extends`, its end segments run on.
    Otherwise it keeps its end values. One point is a constant.
    """

    x: Floats
    y: Floats
    extends: bool
    least: float = -np.inf

    def __post_init__(self) -> None:
        vars(self).update(x=np.array(self.x, dtype=float), y=np.array(self.y, dtype=float))
        super().__post_init__()

    def __call__(self, storage: ArrayLike) -> Floats:
        """The value at each storage."""
        return np.maximum(self._line(storage)[0], self.least)

    def slope(self, storage: ArrayLike) -> Floats:
        """The slope at each storage, which at a corner is that to its right."""
        value, slope = self._line(storage)
        return np.where((value > self.least) | ((value == self.least) & (slope > 0)), slope, 0.0)

    def _line(self, storage: ArrayLike) -> tuple[Floats, Floats]:
        storage = np.asarray(storage, dtype=float)
        piece = self.x.searchsorted(storage, side="right")
        x, y, slopes = self._pieces
        slope = slopes[piece]
        return y[piece] + slope * (storage - x[piece]), slope

    @cached_property
    def _pieces(self) -> tuple[Floats, Floats, Floats]:
        """A point on each straight piece and its slope, from the one before the first point to that after the last."""
        slopes = np.diff(self.y) / np.diff(self.x)
        before, after = slopes[[0, -1]] if self.extends and slopes.size else (0.0, 0.0)
        return np.r_[self.x[0], self.x], np.r_[self.y[0], self.y], np.r_[before, slopes, after]

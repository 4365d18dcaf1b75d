"""A lake's area."""

from typing import Any

import numpy as np

from scenarios._document.form import Schema
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._parts.curve import Curve
from scenarios._parts.points import Points
from scenarios._series.reader import Context
from scenarios._values.quantities import Quantity

#: Points are on a line if it misses none by more than this share of the largest area.
ON_THE_LINE = 1e-12
#: The mean depths, in metres, between which all real lakes lie.
SHALLOWEST, DEEPEST = 0.1, 1000.0


class _Area(Points):
    """The intercept and slope of the least-squares line through the lowest point, and the curve if that is not it."""

    def read(self, setting: Setting, context: Any = None) -> Any:
        return setting.read(lambda given: self.parse(given, context), (0.0, 0.0, None))

    def parse(self, setting: Setting, context: Any) -> Any:
        if not isinstance(setting.value, list | dict):
            return self.value.parse(setting, context), 0.0, None
        x, y, _ = self.points(setting, context)
        run, rise = x - x[0], y - y[0]
        slope = float(run @ rise / (run @ run)) if x.size > 1 else 0.0
        if not np.isfinite([slope, x[-1], y[-1]]).all():
            raise Invalid("has numbers too large or too close to fit a line to")
        empty = float(y[0] - slope * x[0])
        exact = max(np.abs(rise - slope * run).max(), -empty) <= ON_THE_LINE * y[-1]
        return empty, slope, None if exact else Curve(x=x, y=y, extends=True, least=0.0)

    def schema(self, shared: Schema) -> Schema:
        curve, one = super().schema(shared), self.value.schema(shared)
        return one | curve | {"type": [*one["type"], *curve["type"]]}


AREA = _Area(
    Quantity(("area",)),
    "area",
    "[[0, 1.5], [120, 9]]",
    default=0.0,
    help="One area (default km2), or a curve of `[storage, area]`.",
)


def warn_of_odd_area(setting: Setting, context: Context, full: float, most: float) -> None:
    """Warn if the area when `full`, at the `most` storage, makes no real lake."""
    if full > 0 and most > 0 and not SHALLOWEST <= (depth := most * context.units.volume.size / 1e6 / full) <= DEEPEST:
        setting.warn(
            f"makes the full lake {depth:.3g} m deep on average; check its unit, which is km2 if none is given"
        )

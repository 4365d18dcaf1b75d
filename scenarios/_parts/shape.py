"""A lake's area and elevation, and whether they suit its storage and each other."""

from collections.abc import Callable
from typing import Any

import numpy as np

from scenarios._document.form import Schema
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._parts.curve import Curve
from scenarios._parts.points import Points, Read
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats
from scenarios._values.quantities import Quantity
from scenarios._values.units import FOOT, HM3, Unit

#: Points are on a line if it misses none by more than this share of the largest area.
ON_THE_LINE = 1e-12
#: The mean depths, in metres, between which all real lakes lie.
SHALLOWEST, DEEPEST = 0.1, 1000.0
#: A curve should reach this share of the capacity, and start within this share of the storage that is used.
REACH, START = 0.75, 0.5
#: A slip in the unit of storage makes a curve at least this many times too long.
TOO_LONG = 100
#: No reservoir lies higher, in metres.
HIGHEST = 5500.0
#: Coarse curves of one lake agree on its rise to within this factor, and feet for metres do not.
ROUGHLY = 2.5
IN_FEET = "if it is in feet, write 'ft' after each elevation, or in 'units'"


class _Shape(Points):
    def points(self, setting: Setting, context: Context, unit: Unit | None = None) -> Read | None:
        read, lake = super().points(setting, context, unit), context.part
        low, most = max(lake["min_storage"].min(), lake["dead_storage"]), lake["capacity"].max()
        raised = context.raised_capacity.max()
        if read and read[0].size > 1 and most > low and (misfit := _misfit(read[0], low, most, raised)):
            # Swapped columns were typed in the unit of the other.
            typed = read[1] / context.units.factor(read[2])
            if not _misfit(typed, low, most, raised) and typed[-1] * REACH <= most:
                cure = f"its columns look swapped, so give each point as [storage, {self.noun}]"
            else:
                cure = "check the unit of its storages, or add points"
            setting.warn(f"{misfit}; {cure}")
        return read


def _misfit(x: Floats, low: float, most: float, raised: float) -> str:
    """How these storages fail to span those that the lake can have. Options may take it from `most` to `raised`."""
    if x[-1] < REACH * most:
        return f"stops at a storage of {x[-1]:g}, well short of the capacity of {most:g}"
    if x[0] > low + START * (most - low):
        return f"starts at a storage of {x[0]:g}, though the lake can be drawn down to {low:g}"
    return f"runs to a storage of {x[-1]:g}, far past the capacity of {most:g}" * bool(x[-1] > TOO_LONG * raised)


class _Elevation(_Shape):
    def parse(self, setting: Setting, context: Any) -> Any:
        read = self.points(setting, context)
        return read and Curve(x=read[0], y=read[1], extends=True)


class _Area(_Shape):
    """The intercept and slope of the least-squares line through the lowest point, and the curve if that is not it.

    Last comes the storage at which its points end, if there are several.
    """

    def read(self, setting: Setting, context: Any = None) -> Any:
        return setting.read(lambda given: self.parse(given, context), (0.0, 0.0, None, None))

    def parse(self, setting: Setting, context: Any) -> Any:
        if not isinstance(setting.value, list | dict):
            return self.value.parse(setting, context), 0.0, None, None
        if not (read := self.points(setting, context)):
            return 0.0, 0.0, None, None
        x, y, _ = read
        run, rise = x - x[0], y - y[0]
        slope = float(run @ rise / (run @ run)) if x.size > 1 else 0.0
        if not np.isfinite([slope, x[-1], y[-1]]).all():
            raise Invalid("has numbers too large or too close to fit a line to")
        empty = float(y[0] - slope * x[0])
        exact = max(np.abs(rise - slope * run).max(), -empty) <= ON_THE_LINE * y[-1]
        curve = None if exact else Curve(x=x, y=y, extends=True, least=0.0)
        return empty, slope, curve, float(x[-1]) if x.size > 1 else None

    def schema(self, shared: Schema) -> Schema:
        curve, one = super().schema(shared), self.value.schema(shared)
        return curve | {"type": [*one.pop("type"), *curve["type"]], "else": one}


AREA = _Area(
    Quantity(("area",)),
    "area",
    "[[0, 1.5], [120, 9]]",
    default=0.0,
    help="One area (default km2), or a curve of `[storage, area]`.",
)
ELEVATION = _Elevation(
    Quantity(("level",), signed=True),
    "elevation",
    "[[0, 310], [120, 352]]",
    help="A curve of `[storage, elevation]` (default m).",
)


def warn_of_odd_area(setting: Setting, context: Context, full: float, most: float) -> None:
    """Warn if the area when `full`, at the `most` storage, makes no real lake."""
    if (
        full > 0
        and most > 0
        and not SHALLOWEST <= (depth := most * context.units.volume.size / HM3.size / full) <= DEEPEST
    ):
        setting.warn(
            f"makes the full lake {depth:.3g} m deep on average; check its unit, which is km2 if none is given"
        )


def warn_of_odd_elevation(
    setting: Setting, context: Context, level: Curve, area: Callable[[Floats], Floats] | None, most: float
) -> None:
    """Warn if the lake lies too high, or does not rise by its gain in volume over its `area`."""
    if level.y[-1] > HIGHEST:
        setting.warn(f"reaches {level.y[-1]:g} m, which is higher than any reservoir; {IN_FEET}")
        return
    # Between its own points in the upper half of the lake, a coarse curve is at its best.
    known = level.x[level.x * REACH <= most]
    if area is None or known.size < 2:
        return
    low, high = known[max(0, known.searchsorted(known[-1] / 2, side="right") - 1)], known[-1]
    areas = area(np.linspace(low, high, 129)[1::2])
    rise, depths = float(level(high) - level(low)), (high - low) * context.units.volume.size / HM3.size / areas
    if areas.min() > 0 and not depths.min() / ROUGHLY <= rise <= depths.mean() * ROUGHLY:
        in_feet = 1 / 1.5 < rise * FOOT.size / depths.mean() < 1.5
        setting.warn(
            f"rises {rise:.3g} m between the storages {low:g} and {high:g}, where the area gives "
            f"{depths.mean():.3g} m; {IN_FEET if in_feet else 'check the units of both'}"
        )

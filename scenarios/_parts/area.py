"""A lake's area, as a straight line in its storage."""

from typing import Any

import numpy as np

from scenarios._document.document import Document, Key, Keys, Origin, Place
from scenarios._document.form import Form, Schema
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._series.reader import Context
from scenarios._values.quantities import Quantity, times

#: A line fits an area table badly if it misses a point by this share of the largest area.
AREA_MISFIT = 0.15
#: The mean depths, in metres, between which all real lakes lie.
SHALLOWEST, DEEPEST = 0.1, 1000.0
_STORAGE, _AREA = Quantity(("volume",)), Quantity(("area",))


class Area(Form):
    """The area when empty and its growth with storage: the least-squares line through the lowest point."""

    def parse(self, setting: Setting, context: Any) -> Any:
        if not isinstance(setting.value, list):
            return _AREA.parse(setting, context), 0.0
        if not setting.value or not all(isinstance(point, list) and len(point) == 2 for point in setting.value):
            raise Invalid("must be one area, or points such as [[0, 1.5], [120, 9]], each [storage, area]")
        pairs = [point.listed() for point in setting.listed()]
        points = sorted((_STORAGE.parse(storage, context), _AREA.parse(area, context)) for storage, area in pairs)
        run, rise = (np.array(points) - points[0]).T
        if (np.diff(run) == 0).any() or (np.diff(rise) < 0).any():
            raise Invalid("needs one area for each storage, and areas that do not shrink as storage rises")
        slope = float(run @ rise / (run @ run)) if len(points) > 1 else 0.0
        if not np.isfinite([slope, *points[-1]]).all():
            raise Invalid("has numbers too large or too close to fit a line to")
        worst = int(np.abs(rise - slope * run).argmax())
        if abs(rise[worst] - slope * run[worst]) > AREA_MISFIT * points[-1][1]:
            setting.warn(
                f"a straight line fits these points badly: at a storage of {points[worst][0]:g} it gives "
                f"{points[0][1] + slope * run[worst]:.3g} km2, not {points[worst][1]:.3g}; keep only the points in the "
                "range where the reservoir is run"
            )
        return points[0][1] - slope * points[0][0], slope

    def schema(self, shared: Schema) -> Schema:
        point = {"type": "array", "prefixItems": [_STORAGE.schema(shared), _AREA.schema(shared)]}
        points = {"type": ["number", "string", "array"], "minItems": 1, "items": point | {"minItems": 2, "maxItems": 2}}
        return _AREA.schema(shared) | points

    def child(self, key: Key) -> Form:
        return _AREA

    def scaled(self, document: Document, keys: Keys, factor: float, place: Place) -> Document:
        if not isinstance(points := document.at(*keys).data, list):
            return _AREA.scaled(document, keys, factor, place)
        points = [[*xy[:-1], times(xy[-1], factor)] if isinstance(xy, list) and xy else xy for xy in points]
        return document.put(keys, Document(points, Origin(place)))


def warn_of_odd_area(setting: Setting, context: Context, line: tuple[float, float], least: float, most: float) -> None:
    """Warn if the line makes no real lake between the `least` and the `most` storage."""
    lowest, full = (line[0] + line[1] * storage for storage in (least, most))
    if full > 0 and most > 0 and not SHALLOWEST <= (depth := most * context.units.volume.size / 1e6 / full) <= DEEPEST:
        setting.warn(
            f"makes the full lake {depth:.3g} m deep on average; check its unit, which is km2 if none is given"
        )
    elif lowest < -0.01 * abs(full):
        setting.warn(
            f"gives a line that falls below zero at a storage of {least:g}, where evaporation would add water; "
            "add a point for the lowest storage, or raise min_storage"
        )

"""The form of a curve: `[storage, value]` points."""

from dataclasses import dataclass, field

import numpy as np

from scenarios._document.document import Document, Key, Keys, Origin, Place
from scenarios._document.form import Form, Schema
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats
from scenarios._values.quantities import Quantity, times
from scenarios._values.units import Unit

STORAGE = Quantity(("volume",))


@dataclass(frozen=True)
class Points(Form):
    """Storages and a `value` at each, called a `noun`. If it `rises`, no value may be less than the one before."""

    value: Quantity
    noun: str
    example: str
    rises: bool = True
    scales: bool = field(default=True, kw_only=True)

    def points(self, setting: Setting, context: Context, unit: Unit | None = None) -> tuple[Floats, Floats, Unit]:
        """The rising storages, the values, and a unit that these were in. `unit` is that of bare values."""
        pairs = setting.value
        if not (pairs and isinstance(pairs, list) and all(isinstance(xy, list) and len(xy) == 2 for xy in pairs)):
            raise Invalid(f"must be points such as {self.example}, each [storage, {self.noun}]")
        listed = [point.listed() for point in setting.listed()]
        x = np.array([STORAGE.parse(storage, context) for storage, _ in listed])
        values = [self.value.with_unit(value, context.units, unit) for _, value in listed]
        y, units = np.array([value for value, _ in values]), [own for value, own in values if value] or [values[0][1]]
        if len({own.per for own in units}) > 1:
            raise Invalid("mixes flows per month or year with flows per day or second; give all in one unit")
        order = np.argsort(x)
        x, y = x[order], y[order]
        if (np.diff(x) == 0).any() or (self.rises and (np.diff(y) < 0).any()):
            raise Invalid(
                f"needs one {self.noun} for each storage, and {self.noun}s that do not shrink as storage rises"
            )
        return x, y, units[0]

    def schema(self, shared: Schema) -> Schema:
        point = {"type": "array", "prefixItems": [STORAGE.schema(shared), self.value.schema(shared)]}
        return {"type": ["array"], "minItems": 1, "items": point | {"minItems": 2, "maxItems": 2}}

    def child(self, key: Key) -> Form:
        return self.value

    def scaled(self, document: Document, keys: Keys, factor: float, place: Place) -> Document:
        if not isinstance(points := document.at(*keys).data, list):
            return self.value.scaled(document, keys, factor, place)
        points = [[*xy[:-1], times(xy[-1], factor)] if isinstance(xy, list) and xy else xy for xy in points]
        return document.put(keys, Document(points, Origin(place)))

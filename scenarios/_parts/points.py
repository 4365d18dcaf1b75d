"""The form of a curve: `[storage, value]` points, or two columns of a table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scenarios._document.document import Document, Key, Keys, Origin, Place
from scenarios._document.form import Fields, Form, Schema
from scenarios._document.problems import Invalid, Problem
from scenarios._document.setting import Setting
from scenarios._series.curve_table import read_curve_table, table_keys
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats
from scenarios._values.quantities import Quantity, times
from scenarios._values.units import Unit, split_quantity

STORAGE = Quantity(("volume",))
#: Rising storages, the value at each in the scenario's terms, and a unit in which the values were written.
Read = tuple[Floats, Floats, Unit]
#: The same in the order given, and what puts a message at the place of a point.
_Found = tuple[Floats, Floats, Unit, Callable[[int, str], Problem]]


@dataclass(frozen=True)
class Points(Form):
    """Storages and a `value` at each, called a `noun`. If it `rises`, no value may be less than the one before."""

    value: Quantity
    noun: str
    example: str
    rises: bool = True
    scales: bool = field(default=True, kw_only=True)

    def points(self, setting: Setting, context: Context, unit: Unit | None = None) -> Read | None:
        """The curve, or None once its faults are recorded. `unit` is that stated for the values. Raises `Invalid`."""
        faults = len(setting.findings.errors)
        found = (self._tabled if isinstance(setting.value, dict) else self._listed)(setting, context, unit)
        if found is None or len(setting.findings.errors) > faults:
            return None
        x, y, own, say = found
        order = np.argsort(x, kind="stable")
        if fault := self._fault(x, y, order):
            setting.findings.add_error(say(*fault))
            return None
        if (back := np.diff(x) < 0).any():
            at = int(back.argmax()) + 1
            message = (
                f"has a storage of {x[at]:g} after {x[at - 1]:g}; check both, and list the points as storage rises"
            )
            # Values that must rise confirm the sorted order. Any others could hide a slip.
            (setting.findings.warnings.append if self.rises else setting.findings.add_error)(say(at, message))
        return x[order], y[order], own

    @cached_property
    def _table(self) -> Fields:
        return table_keys(self.noun, self.value.kinds[0])

    def _tabled(self, setting: Setting, context: Context, unit: Unit | None) -> _Found | None:
        table = read_curve_table(setting, self._table, context, unit or context.units.bare(self.value.kinds[0]))
        if table is None:
            return None
        if unit and table.unit != unit:
            raise Invalid(f"is in {table.unit.name}, but 'unit' says {unit.name}; keep one of them")
        for name, numbers, form in (("storage", table.x, STORAGE), (self.noun, table.y, self.value)):
            if not form.signed and (numbers < 0).any():
                raise Invalid(f"{table.rows[int((numbers < 0).argmax())]} has a negative {name}; check 'columns'")
        return table.x, table.y, table.unit, lambda at, message: setting.problem(f"{table.rows[at]} {message}")

    def _listed(self, setting: Setting, context: Context, unit: Unit | None) -> _Found:
        pairs = setting.value
        if not (isinstance(pairs, list) and pairs and all(isinstance(xy, list) and len(xy) == 2 for xy in pairs)):
            raise Invalid(f"must be points such as {self.example}, each [storage, {self.noun}], or {{file, columns}}")
        points = setting.listed()
        storages, values = zip(*(point.listed() for point in points), strict=True)
        x, _ = _column(STORAGE, storages, context, None)
        y, own = _column(self.value, values, context, unit)
        return x, y, own, lambda at, message: points[at].problem(message)

    def _fault(self, x: Floats, y: Floats, order: NDArray[np.intp]) -> tuple[int, str] | None:
        """The first point that makes no curve with the one below it, and why."""
        run, rise = np.diff(x[order]), np.diff(y[order])
        for wrong, message in (
            (run == 0, "repeats the storage {x:g}; give one {noun} for each storage"),
            (
                (rise < 0) & self.rises,
                "makes the {noun} fall between the storages {before:g} and {x:g}, but it cannot shrink as storage "
                "rises; check both points",
            ),
            (~np.isfinite(rise / run), "has numbers too large or too close to those before it; check their units"),
        ):
            if wrong.any():
                before, at = order[wrong.argmax() :][:2]
                return int(at), message.format(x=x[at], before=x[before], noun=self.noun)
        return None

    def schema(self, shared: Schema) -> Schema:
        point = {"type": "array", "prefixItems": [STORAGE.schema(shared), self.value.schema(shared)]}
        listed = {"type": ["array", "object"], "minItems": 1, "items": point | {"minItems": 2, "maxItems": 2}}
        return listed | {"if": {"type": "object"}, "then": self._table.schema(shared)}

    def child(self, key: Key) -> Form:
        return self.value if isinstance(key, int) else self._table.child(key)

    def mapping(self) -> Fields:
        return self._table

    def takes(self, value: Document, key: Key) -> bool:
        return isinstance(value.data, dict) and key in self._table.keys

    def scaled(self, document: Document, keys: Keys, factor: float, place: Place) -> Document:
        if isinstance(points := document.at(*keys).data, dict):
            scale = factor if points.get("scale") is None else times(points["scale"], factor)
            return document.put((*keys, "scale"), Document(scale, Origin(place)))
        if not isinstance(points, list):
            return self.value.scaled(document, keys, factor, place)
        points = [[*xy[:-1], times(xy[-1], factor)] if isinstance(xy, list) and xy else xy for xy in points]
        return document.put(keys, Document(points, Origin(place)))


def _column(form: Quantity, entries: Sequence[Setting], context: Context, stated: Unit | None) -> tuple[Floats, Unit]:
    """The quantities and a unit of theirs, which is `stated` or else may differ. Faults are recorded."""
    bare = stated or context.units.bare(form.kinds[0])
    numbers, units = np.zeros(len(entries)), {}
    for at, entry in enumerate(entries):
        try:
            numbers[at], unit = form.with_unit(entry, context.units, bare)
            if stated and unit != stated:
                raise Invalid(f"is in {unit.name}, but 'unit' says {stated.name}; keep one of them")
        except Invalid as fault:
            entry.error(str(fault))
        else:
            units[entry] = unit
    used = {entry: unit for (entry, unit) in units.items() if split_quantity(entry.value)[0]}
    if len({unit.per for unit in used.values()}) > 1:
        raise Invalid("mixes flows per month or year with flows per day or second; give all in one unit")
    # A storage or an area in the wrong unit shows against the capacity.
    plain = [entry for entry in used if bare.kind not in ("volume", "area") and not split_quantity(entry.value)[1]]
    if plain and len(set(used.values())) > 1:
        plain[0].warn(f"has no unit, unlike others here, and is read in {bare.name}; give each a unit")
    return numbers, next(iter(used.values()), bare)

"""The form of a setting that may change over time."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from scenarios._document.document import Document, Key, Keys, Origin, Place, is_labelled
from scenarios._document.form import Fields, Form, Listed, Named, Schema, Text, given
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._series.reader import CYCLE_KEYS, ONLY_WITH, Context, SeriesReader, unit_kinds
from scenarios._series.table_keys import TABLE_KEYS
from scenarios._values.horizon import Floats, Month
from scenarios._values.quantities import (
    NO_LIMIT,
    SAME_VOLUME,
    Factor,
    Quantity,
    Share,
    UnitName,
    or_words,
    times,
    warn_of_gallons,
)
from scenarios._values.units import AMOUNT, Kind, Unit


@dataclass(frozen=True)
class Series(Form):
    """An array with a value for each step. `share_of` and `at_most` name a series that the part declares earlier.

    With a default of infinity it may be written as `unlimited`. A step takes the mean over its days, or with
    `monthly` over its shares of months, which suits what is charged for each month.
    """

    kind: Kind
    signed: bool = False
    share_of: str = ""
    at_most: str = ""
    monthly: bool = False
    scales: bool = field(default=True, kw_only=True)
    default: Any = field(default=0.0, kw_only=True)

    def read(self, setting: Setting, context: Any = None) -> Any:
        if setting.given and not (self.default == np.inf and setting.word in NO_LIMIT):
            return self.with_units(setting, context)[0]
        return np.full(context.horizon.steps, np.nan if self.required else self.default)

    def with_units(self, setting: Setting, context: Context) -> tuple[Floats, tuple[Unit, ...]]:
        """The values, which are NaN after a fault, and the units that they were written in."""
        reader = SeriesReader(context, self.kind, self._keys, context.part.get(self.share_of), self.monthly)
        values, units = setting.read(reader.read, None) or (np.full(context.horizon.steps, np.nan), ())
        warn_of_gallons(setting, units, context.units)
        if not self.signed and (values < 0).any():
            setting.error(f"cannot be negative, but is in {context.first(values < 0)}")
        if np.isinf(values).any():
            setting.error(f"is too large to hold in {context.first(np.isinf(values))}")
        most = context.part.get(self.at_most)
        if most is not None and (above := values > most * (1 + SAME_VOLUME)).any():
            limit = f"the {self.at_most}"
            setting.error(f"is above {limit} in {context.first(above)}; lower it or raise {limit}")
        return values if most is None else np.minimum(values, most), units

    def _entry(self, amounts: bool) -> Quantity:
        return Quantity(unit_kinds(self.kind, amounts, bool(self.share_of)), self.signed)

    @cached_property
    def _keys(self) -> Fields:
        entry = self._entry(amounts=True)
        unit = UnitName(entry.kinds, help="The unit of the numbers.")
        name = f"{'signed ' * self.signed}{self.kind}{' or share' * bool(self.share_of)}"
        file = Text(required=True, help="A table of one year. The path is relative to the scenario file.")
        cycle = Fields(
            f"{name} cycle",
            {"file": file, **{key: TABLE_KEYS[key] for key in CYCLE_KEYS}, "unit": unit},
            merges=False,
            help="A table of 365 or 366 values, for every year: `{file, column}`.",
        )
        keys = {
            "value": replace(self._entry(amounts=False), help="A constant."),
            "values": Listed(entry, scales=True, help="One value a step."),
            "monthly": _Monthly(
                entry,
                "month",
                table=cycle,
                scales=True,
                help="Twelve values: January first, by month name, or in a table, `{file, column}`.",
            ),
            "daily": cycle,
            "annual": replace(entry, help="A total for the year, which `pattern` splits over the months."),
            "pattern": _Twelve(Factor(), "month", help="Twelve weights, January first. By default they are even."),
            "file": Text(help="A table. The path is relative to the scenario file."),
            **TABLE_KEYS,
            "unit": unit,
            "scale": Factor(signed=True, default=1.0, help="A factor on the whole series."),
            "growth": Share(signed=True, default=0.0, help="A share, compounded after every twelve months."),
        }
        tables = {"anyOf": [given("file"), given("daily"), given("monthly", like={"type": "object"} | given("file"))]}
        rules = [
            {"if": given(key), "then": tables if key in CYCLE_KEYS else given(owner)}
            for key, owner in ONLY_WITH.items()
        ]
        return Fields(
            f"{name} series",
            keys,
            one_of=("value", "values", "monthly", "daily", "annual", "file"),
            merges=False,
            rules=(*rules, *[{"not": given("annual")}] * (self.kind not in AMOUNT)),
            help="A value that changes over time. Give `value`, `values`, `monthly`, `daily`, `annual` or `file`.",
        )

    def schema(self, shared: Schema) -> Schema:
        forms = (self._entry(amounts=False), self._keys.keys["values"], self._keys)
        schemas = [form.schema(shared) for form in forms]
        schemas[1]["minItems"] = 1
        types = [name for schema in schemas for name in schema.pop("type")]
        joined = {"type": types, "allOf": [{"if": {"type": ["number", "string"]}, "then": schemas[0]}, *schemas[1:]]}
        return or_words(joined, *NO_LIMIT) if self.default == np.inf else joined

    def child(self, key: Key) -> Form:
        return self._entry(amounts=True) if isinstance(key, int) else self._keys.child(key)

    def mapping(self) -> Fields:
        return self._keys

    def expanded(self, value: Document, key: Key) -> Document:
        if value.data is None or isinstance(value.data, dict):
            return value
        own = "value" if isinstance(value.data, str | int | float) else "values"
        return Document({own: value.data}, Origin(value.place(), {own: value.origin}))

    def takes(self, value: Document, key: Key) -> bool:
        if value.data is None or key in self._keys.one_of:
            return False
        if cycle := next((own for form in ("monthly", "daily") if "file" in (own := value.at(form).names)), None):
            return key not in cycle and (key in CYCLE_KEYS or key not in ONLY_WITH)
        owner = ONLY_WITH.get(str(key))
        from_python = any(map(is_labelled, (value.data, *value.names.values())))
        return owner is None or owner in value.names or (owner == "file" and from_python)

    def scaled(self, document: Document, keys: Keys, factor: float, place: Place) -> Document:
        value = document.at(*keys)
        if not (isinstance(value.data, dict | list) or is_labelled(value.data)):
            return Factor().scaled(document, keys, factor, place)
        series = self.expanded(value, "scale")
        earlier = series.at("scale").data
        series = series.put(("scale",), Document(factor if earlier is None else times(earlier, factor), Origin(place)))
        return document.put(keys, Document(series.data, Origin(value.place(), series.origin.entries)))


class _Twelve(Named):
    """Twelve values, in a list or by the names of the months."""

    def schema(self, shared: Schema) -> Schema:
        entry, month = self.entry.schema(shared), {"pattern": Month().schema(shared)["pattern"]}
        by_name = {"additionalProperties": entry, "propertyNames": month, "minProperties": 12, "maxProperties": 12}
        return {"type": ["array", "object"], "items": entry, "minItems": 12, "maxItems": 12} | by_name


@dataclass(frozen=True)
class _Monthly(_Twelve):
    """Twelve values, or the `table` that holds them."""

    table: Fields = field(kw_only=True)

    def schema(self, shared: Schema) -> Schema:
        twelve = super().schema(shared)
        return {
            "type": twelve["type"],
            "if": {"type": "object"} | given("file"),
            "then": self.table.schema(shared),
            "else": twelve,
        }

    def child(self, key: Key) -> Form:
        return self.table.keys.get(str(key)) or self.entry

    def admits(self, names: Mapping[str, Any], name: str) -> bool:
        return name in names or ("file" in names and name in self.table.keys)

    def scaled(self, document: Document, keys: Keys, factor: float, place: Place) -> Document:
        if "file" in document.at(*keys).names:
            raise Invalid("names a table; scale the whole series, by ending the path before 'monthly'")
        return super().scaled(document, keys, factor, place)

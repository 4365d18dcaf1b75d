"""Single quantities in a scenario's units."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from scenarios._document.document import Document, Keys, Origin, Place
from scenarios._document.form import Fields, Form, Name, Schema, any_case
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._values.units import HM3, PERCENT, Kind, Unit, Units, parse_unit, split_quantity, unit_pattern

#: Two volumes that differ by less than this share are the same volume, written in different units.
SAME_VOLUME = 1e-12
#: No basin comes near this, and below it no product of a price and a volume overflows.
LARGEST = 1e60
NO_LIMIT = ("inf", ".inf", "unlimited")
OVER_100_PERCENT = r"(?!100(\.0*)?\s*%)[1-9]\d\d[\d.]*\s*%"
DIGITS = r"(\d[\d_]*\.?\d*|\.\d+)"


@dataclass(frozen=True)
class Quantity(Form):
    """A number in the scenario's terms. Its unit is of one of `kinds`, and a bare number's of the first."""

    kinds: tuple[Kind, ...]
    signed: bool = False
    scales: bool = field(default=True, kw_only=True)

    def parse(self, setting: Setting, context: Any) -> Any:
        return self.with_unit(setting, context.units)[0]

    def with_unit(self, setting: Setting, units: Units, bare: Unit | None = None) -> tuple[float, Unit]:
        """The quantity, and the unit that it was written in. `bare` replaces the usual unit of a bare number."""
        number, text = split_quantity(setting.value)
        unit = parse_unit(text, self.kinds, units.currency) if text else bare or units.bare(self.kinds[0])
        if number < 0 and not self.signed:
            raise Invalid(f"cannot be negative, but is {setting.value}")
        warn_of_gallons(setting, (unit,), units)
        return number * units.factor(unit), unit

    def schema(self, shared: Schema) -> Schema:
        name = _schema_name(self.kinds)
        pattern = rf"^\s*[-+\u2212]?{DIGITS}([eE][-+]?\d+)?([\s^*._-]*{unit_pattern(self.kinds)})?\s*$"
        shared[name] = {"pattern": pattern, "additionalProperties": False}
        unsigned = {} if self.signed else {"minimum": 0, "pattern": r"^(?!\s*[-\u2212][0.]*[1-9])"}
        return {"type": ["number", "string"], "$ref": f"#/$defs/{name}"} | unsigned

    def scaled(self, document: Document, keys: Keys, factor: float, place: Place) -> Document:
        return document.put(keys, Document(times(document.at(*keys).data, factor), Origin(place)))


@dataclass(frozen=True)
class Factor(Quantity):
    """A plain number, or a percentage."""

    kinds: tuple[Kind, ...] = ("share",)

    def parse(self, setting: Setting, context: Any) -> Any:
        number, text = split_quantity(setting.value)
        return number / 100 if text and parse_unit(text, self.kinds) is PERCENT else number


@dataclass(frozen=True)
class Scale(Factor):
    """A factor that is not negative, by default 1."""

    default: Any = field(default=1.0, kw_only=True)

    def parse(self, setting: Setting, context: Any) -> Any:
        if (factor := super().parse(setting, context)) < 0:
            raise Invalid(f"cannot be negative, but is {setting.value}")
        return factor


class Share(Factor):
    """A share from 0 to 1, or from -1 if it is signed."""

    def parse(self, setting: Setting, context: Any) -> Any:
        share, (number, text) = super().parse(setting, context), split_quantity(setting.value)
        if not text and abs(number) > 1:
            raise Invalid(f"{number:g} is not a share; write {number:g}% with the percent sign, or {number / 100:g}")
        if not -self.signed <= share <= 1:
            raise Invalid(f"must be from {-self.signed:.0%} to 100%, not {setting.value}")
        return share

    def schema(self, shared: Schema) -> Schema:
        too_large = rf"^\s*[-+]?0*((?!1(\.0*)?\s*$)[1-9][\d.]*\s*$|{OVER_100_PERCENT})"
        limits = {"minimum": -self.signed, "maximum": 1, "not": {"type": "string", "pattern": too_large}}
        return super().schema(shared) | limits


@dataclass(frozen=True)
class SomeShare(Share):
    """A share above 0. `cure` says what to write in place of 0."""

    cure: str = field(kw_only=True)

    def parse(self, setting: Setting, context: Any) -> Any:
        if not (share := super().parse(setting, context)):
            raise Invalid(f"must be above 0%; {self.cure}")
        return share

    def schema(self, shared: Schema) -> Schema:
        return super().schema(shared) | {"exclusiveMinimum": 0, "pattern": r"^\s*\+?[0.]*[1-9]"}


@dataclass(frozen=True)
class UnitName(Form):
    """The name of a unit of one of `kinds`."""

    kinds: tuple[Kind, ...]

    def parse(self, setting: Setting, context: Any) -> Any:
        unit = parse_unit(setting.text(), self.kinds, context.units.currency if context else "")
        warn_of_gallons(setting, (unit,), context.units if context else None)
        return unit

    def schema(self, shared: Schema) -> Schema:
        name = _schema_name(self.kinds) + "Unit"
        shared[name] = {"pattern": rf"^\s*{unit_pattern(self.kinds)}\s*$", "additionalProperties": False}
        return {"type": ["string"], "$ref": f"#/$defs/{name}"}


UNITS = Fields(
    "units",
    {
        "volume": UnitName(("volume",), default=HM3, help="The unit of bare volumes and of results, default `hm3`."),
        "flow": UnitName(("flow",), help="The unit of bare flows, by default the volume unit per month."),
        "currency": Name(default="EUR", help="The currency of prices, default `EUR`. It is never converted."),
    },
    help="The units of bare numbers. Results are volumes per step.",
)


def _schema_name(kinds: tuple[Kind, ...]) -> str:
    return "Or".join(kind.title().replace(" ", "") for kind in kinds)


def read_units(setting: Setting) -> Units:
    volume, flow, currency = UNITS.read(setting).values()
    return Units(volume, flow or parse_unit(f"{volume.name}/month", ("flow",)), currency.strip())


def warn_of_gallons(setting: Setting, written: Iterable[Unit], own: Units | None) -> None:
    """Warn of gallons that may be US or imperial, unless the scenario's `own` units have had that warning."""
    unit = next((unit for unit in written if unit.ambiguous), None)
    if unit and not (own and (own.volume.ambiguous or own.flow.ambiguous)):
        us, imperial = (re.sub("MG/d$", "MGD", meant.name) for meant in unit.meanings())
        setting.warn(f"is read in US gallons; write {us} to confirm that, or {imperial} for imperial ones, 20% larger")


def or_words(schema: Schema, *words: str) -> Schema:
    """The schema of a quantity for which one of these words may stand."""
    keyword = {"type": "string", "pattern": rf"^\s*{any_case(*words)}\s*$"}
    rest = {key: value for key, value in schema.items() if key != "type"}
    return {"type": schema["type"], "examples": [words[-1]], "if": keyword, "else": rest}


def times(value: Any, factor: float) -> Any:
    """A quantity, or each in a list or a mapping, multiplied. Units stay as they were typed."""
    if isinstance(value, list):
        return [times(entry, factor) for entry in value]
    if isinstance(value, dict):
        return {key: times(entry, factor) for key, entry in value.items()}
    if isinstance(value, str | float) and str(value).strip().lower() in NO_LIMIT:
        return value if factor > 0 else factor
    number, unit = split_quantity(value)
    # In decimals, 1.1 times 100 is 110, as it would be typed, and not a little more.
    product = float(Decimal(repr(number)) * Decimal(repr(factor)))
    return f"{product!r} {unit}" if unit else product

"""Settings that change over time, as one value a step."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from scenarios._horizon import MONTHS, Horizon, month_of
from scenarios._model import Floats
from scenarios._problems import Invalid
from scenarios._quantities import read_factor, read_share
from scenarios._readings import Reading
from scenarios._setting import Setting
from scenarios._tables import Table, fit_to_steps, read_table
from scenarios._time_keys import SeriesKeys
from scenarios._units import Kind, Unit, Units, parse_unit, split_quantity

_FORMS = ("value", "values", "monthly", "annual", "file")
_ONLY_WITH = {"pattern": "annual", "column": "file", "sheet": "file", "fill": "file"}
#: What a rate adds up to. A list or a table may hold these amounts in place of the rate.
_AMOUNT: dict[Kind, Kind] = {"flow": "volume", "evaporation": "depth"}
_UNLIMITED = ("inf", ".inf", "unlimited")


@dataclass(frozen=True, eq=False)
class Series:
    """A value for each step, and the units that it was written in."""

    values: Floats
    units: tuple[Unit, ...]


@dataclass(frozen=True, eq=False)
class Context:
    """What every series of one scenario shares."""

    units: Units
    horizon: Horizon
    tables: dict[Path, Table] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)

    def inputs(self) -> tuple[tuple[str, str], ...]:
        """The name and SHA-256 of each table that was read."""
        return tuple((table.name, table.digest) for table in self.tables.values())

    def values(
        self, setting: Setting, kind: Kind, default: float = 0.0, *, signed: bool = False, whole: Floats | None = None
    ) -> Floats:
        """The setting's values, or `default` if it is absent. Faults are recorded, and give NaN."""
        if not setting.given or (default == np.inf and str(setting.value).lower() in _UNLIMITED):
            return np.full(self.horizon.steps, default)
        return self.series(setting, kind, signed=signed, whole=whole).values

    def series(self, setting: Setting, kind: Kind, *, signed: bool = False, whole: Floats | None = None) -> Series:
        """As `values`, with the units. Percentages are allowed where they can be of `whole`."""
        reader = _Reader(self, kind, whole)
        series = setting.read(reader.read, Series(np.full(self.horizon.steps, np.nan), ()))
        if not signed and (series.values < 0).any():
            setting.error(f"cannot be negative, but is in {self.first(series.values < 0)}")
        if np.isinf(series.values).any():
            setting.error(f"is too large to hold in {self.first(np.isinf(series.values))}")
        return series

    def first(self, steps: np.ndarray) -> str:
        """The label of the first marked step."""
        return self.horizon.label(int(np.argmax(steps)))


@dataclass(frozen=True, eq=False)
class _Reader:
    context: Context
    kind: Kind
    whole: Floats | None

    def read(self, setting: Setting) -> Series:
        with np.errstate(over="ignore", invalid="ignore"):
            if isinstance(setting.value, dict):
                return self._mapping(setting)
            return (self._values if isinstance(setting.value, list) else self._value)(setting, None)

    def _mapping(self, setting: Setting) -> Series:
        setting.check_keys(SeriesKeys)
        forms = [form for form in _FORMS if setting[form].given]
        if len(forms) != 1:
            raise Invalid(f"needs exactly one of {', '.join(_FORMS)}")
        form = forms[0]
        for key, owner in _ONLY_WITH.items():
            if setting[key].given and form != owner:
                setting[key].error(f"belongs with '{owner}'; remove it")
        horizon = self.context.horizon
        faulty = Series(np.full(horizon.steps, np.nan), ())
        unit = setting["unit"].read(lambda unit: self._unit(unit.text(), amounts=form != "value"), None)
        if setting["unit"].given and unit is None:
            return faulty
        if form in ("annual", "file"):
            series = (self._annual if form == "annual" else self._file)(setting, unit)
        else:
            reader = {"value": self._value, "values": self._values, "monthly": self._monthly}[form]
            series = setting[form].read(lambda part: reader(part, unit), faulty)
        growth = setting["growth"].read(lambda growth: read_share(growth, -1.0), 0.0)
        years = (horizon.month_number - horizon.month_number[0]) // 12
        return Series(series.values * setting["scale"].read(read_factor, 1.0) * (1 + growth) ** years, series.units)

    def _unit(self, text: str, amounts: bool) -> Unit:
        kinds: list[Kind] = [self.kind]
        if amounts and self.kind in _AMOUNT:
            kinds.append(_AMOUNT[self.kind])
        if self.whole is not None:
            kinds.append("share")
        return parse_unit(text, tuple(kinds), self.context.units.currency)

    def _to_steps(self, numbers: Floats, unit: Unit) -> Floats:
        horizon = self.context.horizon
        values = numbers * self.context.units.factor(unit)
        if unit.kind == "share" and self.whole is not None:
            return numbers / 100 * self.whole
        return values if unit.per is None else values * (horizon.days if unit.per == "day" else horizon.months)

    def _entries(self, entries: list[Setting], pick: np.ndarray, unit: Unit | None, amounts: bool) -> Series:
        """The series in which step `t` takes entry `pick[t]`. Each entry may carry its own unit."""
        numbers, spelled = np.full(len(entries), np.nan), []
        for at, entry in enumerate(entries):
            try:
                numbers[at], text = split_quantity(entry.value)
            except Invalid as fault:
                entry.error(str(fault))
                text = ""
            spelled.append(text)
        values, used, texts = np.empty(pick.size), [], np.array(spelled)[pick]
        for text in dict.fromkeys(spelled):
            own = self._unit(text, amounts) if text else unit or self.context.units.bare(self.kind)
            if unit is not None and own != unit:
                raise Invalid(f"is in {text}, but 'unit' says {unit.name}; keep one of them")
            values[texts == text] = self._to_steps(numbers[pick], own)[texts == text]
            used.append(own)
        return Series(values, tuple(used))

    def _value(self, setting: Setting, unit: Unit | None) -> Series:
        return self._entries([setting], np.zeros(self.context.horizon.steps, dtype=int), unit, amounts=False)

    def _values(self, setting: Setting, unit: Unit | None) -> Series:
        entries, steps = setting.listed(), self.context.horizon.steps
        if len(entries) != steps:
            cure = (
                "for a yearly cycle write {monthly: [...]}, January first" if len(entries) == 12 else "give one a step"
            )
            raise Invalid(f"has {len(entries)} values, but the horizon has {steps} steps; {cure}")
        return self._entries(entries, np.arange(steps), unit, amounts=True)

    def _monthly(self, setting: Setting, unit: Unit | None) -> Series:
        return self._entries(_twelve(setting), self.context.horizon.month_number % 12, unit, amounts=True)

    def _annual(self, setting: Setting, unit: Unit | None) -> Series:
        if self.kind not in _AMOUNT:
            raise Invalid(f"'annual' splits a yearly total, which a {self.kind} is not; use 'monthly' or 'value'")
        units, horizon = self.context.units, self.context.horizon
        number, text = split_quantity(setting["annual"].value)
        own = self._unit(text, amounts=True) if text else unit
        if unit is not None and own != unit:
            raise Invalid(f"'annual' is in {text}, but 'unit' says {unit.name}; keep one of them")
        own = own or (units.volume if self.kind == "flow" else self._unit("mm", amounts=True))
        if own.per is not None and not own.name.endswith("/yr"):
            raise Invalid(f"'annual' needs the total for a year, not a rate in {own.name}")
        total = number * units.factor(own) * (12 if own.per else 1)
        weights = setting["pattern"].read(_weights, np.full(12, 1 / 12))
        return Series(total * weights[horizon.month_number % 12] * horizon.months, (own,))

    def _file(self, setting: Setting, unit: Unit | None) -> Series:
        name, tables = setting["file"].text(), self.context.tables
        path = setting["file"].place.folder / name.replace("\\", "/")
        if path not in tables:
            tables[path] = read_table(path, name)
        if (
            unit is None
            and tables[path].daily
            and self.kind in _AMOUNT
            and self.context.units.bare(self.kind).per != "day"
        ):
            raise Invalid(f"{name} is finer than monthly, so state its unit, such as 'unit: m3/s'")
        unit = unit or self.context.units.bare(self.kind)
        heading = setting["column"].read(Setting.text, None)
        numbers = fit_to_steps(tables[path], heading, self.context.horizon, unit, self.kind in _AMOUNT)
        return Series(self._to_steps(numbers, unit), (unit,))


def _twelve(setting: Setting) -> list[Setting]:
    """The entries of a list or a mapping of months, January first."""
    if not isinstance(setting.value, dict):
        entries = setting.listed()
        if len(entries) != 12:
            raise Invalid(f"has {len(entries)} values; give twelve, January first")
        return entries
    by_month = {month_of(name): entry for name, entry in setting.named().items()}
    if len(by_month) < len(setting.value):
        raise Invalid("names a month twice; give each once")
    if absent := [name[:3] for number, name in enumerate(MONTHS, 1) if number not in by_month]:
        raise Invalid(f"has no value for {', '.join(absent)}; give all twelve months")
    return [by_month[number] for number in range(1, 13)]


def _weights(setting: Setting) -> Floats:
    weights = np.array([read_factor(entry) for entry in _twelve(setting)])
    if weights.min() < 0 or not weights.any():
        raise Invalid("needs weights that are not negative and not all zero")
    return np.asarray(weights / weights.sum())

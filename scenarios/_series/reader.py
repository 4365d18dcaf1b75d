"""Reading a series as one value a step.

Every form first gives a value for each piece of the horizon (see `pieces`). The pieces are then
totalled or averaged to steps, so that a change of step describes the same basin.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from scenarios._document.document import is_labelled
from scenarios._document.form import Fields
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._series.pieces import Pieces, cut
from scenarios._series.readings import Reading
from scenarios._series.table_keys import TABLE_KEYS
from scenarios._series.tabled import Pieced, read_tabled
from scenarios._tables.arrays import kind_of
from scenarios._tables.sources import Source, open_source
from scenarios._values.horizon import MONTHS, Floats, Horizon, month_of
from scenarios._values.quantities import Factor
from scenarios._values.units import AMOUNT, Kind, Unit, Units, as_rate, parse_unit, split_quantity

#: The key that each option belongs with.
ONLY_WITH = {"pattern": "annual", **dict.fromkeys(TABLE_KEYS, "file")}
#: The keys of a table that mean something for a yearly cycle.
CYCLE_KEYS = ("column", "sheet", "decimal", "where", "start", "missing", "fill")


@dataclass(eq=False)
class Context:
    """What all settings of one scenario are read with, and a record of what the present part has read.

    `tables` holds each data file whole, so a changed scenario that is given the same `tables` needs no file again.
    Where the horizon is faulty, any year stands in and `dated` is False, so that the rest is still checked.
    `nodes` has the kind of each node, and `part` the settings of the present part that are read so far.
    `parts` has the parts before it, by section and name. `raised` has the most that options add to each reservoir.
    """

    units: Units
    horizon: Horizon
    dated: bool
    nodes: Mapping[str, Any]
    tables: dict[Any, Source]
    part: dict[str, Any] = field(default_factory=dict)
    parts: dict[str, dict[str, Any]] = field(default_factory=dict)
    raised: Mapping[str, float] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)
    inputs: dict[tuple[str, str], None] = field(default_factory=dict)

    @cached_property
    def pieces(self) -> Pieces:
        return cut(self.horizon)

    @cached_property
    def span(self) -> str:
        return f"{self.horizon.label(0)} to {self.horizon.label(self.horizon.steps - 1)}"

    @property
    def raised_capacity(self) -> Floats:
        """The capacity of the present reservoir, with the largest size of every option on it."""
        capacity: Floats = self.part["capacity"] + self.raised.get(self.part["name"], 0.0)
        return capacity

    def first(self, steps: np.ndarray) -> str:
        """The label of the first marked step."""
        return self.horizon.label(int(np.argmax(steps))) if self.dated else "some steps"


@dataclass(frozen=True, eq=False)
class SeriesReader:
    """`keys` are those of the series as a mapping. Percentages are allowed where they can be of `whole`."""

    context: Context
    kind: Kind
    keys: Fields
    whole: Floats | None
    monthly: bool

    @property
    def calendar(self) -> Horizon:
        return self.context.pieces.calendar

    def read(self, setting: Setting) -> tuple[Floats, tuple[Unit, ...]] | None:
        """A value for each step and the units that it was written in, or None once its faults are recorded."""
        dated = setting["values"].given or setting["file"].given or is_labelled(setting["value"].value)
        if not self.context.dated and (dated or not isinstance(setting.value, dict | str | int | float)):
            if dated:
                self.keys.check(setting)
            return None
        if kind_of(setting.value):
            draft: Pieced | None = self._table(setting, setting, None)
        elif isinstance(setting.value, dict):
            draft = self._mapping(setting)
        else:
            draft = (self._values if isinstance(setting.value, list) else self._value)(setting, None)
        if draft is None:
            return None
        self.context.readings.append(self._reading(setting, draft))
        return self._by_step(draft), draft.units

    def _by_step(self, draft: Pieced) -> Floats:
        if self.kind in AMOUNT:
            return self.context.pieces.total(draft.values)
        return self.context.pieces.mean(draft.values, self.calendar.months if self.monthly else self.calendar.days)

    def _reading(self, setting: Setting, draft: Pieced) -> Reading:
        unit, period = draft.units[0], draft.period or self.context.span
        ones = self._convert(np.ones(self.calendar.steps), unit)
        mean = float(draft.values.sum() / ones.sum()) if ones.any() else 0.0
        return Reading(setting.path, draft.source, unit.name, period, mean, draft.repair, draft.guesses, draft.choices)

    def _mapping(self, setting: Setting) -> Pieced | None:
        self.keys.check(setting)
        forms = [form for form in self.keys.one_of if setting[form].given]
        if len(forms) != 1:
            raise Invalid(f"needs exactly one of {', '.join(self.keys.one_of)}")
        data = setting[forms[0]]
        form = "file" if forms[0] in ("value", "values") and kind_of(data.value) else forms[0]
        cycle = form if form == "daily" or (form == "monthly" and (data["file"].given or data["column"].given)) else ""
        if cycle:
            cast(Fields, self.keys.keys["daily"]).check(data)
            if not data["file"].given:
                return None
        for key, owner in ONLY_WITH.items():
            if setting[key].given and cycle and data[key].given:
                setting[key].error(f"is also given in '{cycle}'; remove one of the two")
            elif setting[key].given and form != owner and not (cycle and key in CYCLE_KEYS):
                setting[key].error(f"belongs with '{owner}'; remove it")
        if cycle and data["unit"].given and setting["unit"].given:
            setting["unit"].error(f"is also given in '{cycle}'; remove one of the two")
        stated = data["unit"] if cycle and data["unit"].given else setting["unit"]
        unit = stated.read(lambda unit: self._unit(unit.text(), amounts=form != "value"), None)
        growth = self.keys.get(setting, "growth")
        scale = self.keys.get(setting, "scale")
        if stated.given and unit is None:
            return None
        if cycle:
            draft = self._table(setting, data["file"], unit, cycle)
        elif form in ("annual", "file"):
            draft = self._annual(setting, unit) if form == "annual" else self._table(setting, data, unit)
        else:
            reader = {"value": self._value, "values": self._values, "monthly": self._monthly}[form]
            draft = data.read(lambda part: reader(part, unit), None)
        if draft is None:
            return None
        changes = f", times {scale:g}" * (scale != 1) + f", growing {100 * growth:g}% a year" * (growth != 0)
        values = draft.values * scale * (1 + growth) ** self.context.pieces.years
        # Nothing times a growth beyond all numbers would be NaN, which passes every check.
        values[np.isnan(values) & ~np.isnan(draft.values)] = np.inf
        return replace(draft, values=values, source=draft.source + changes)

    def _unit(self, text: str, amounts: bool) -> Unit:
        return parse_unit(text, unit_kinds(self.kind, amounts, self.whole is not None), self.context.units.currency)

    def _is_amount(self, unit: Unit) -> bool:
        return self.kind in AMOUNT and unit.per is None

    def _convert(self, numbers: Floats, unit: Unit) -> Floats:
        if unit.kind == "share" and self.whole is not None:
            return numbers / 100 * self.whole[self.context.pieces.step]
        values = numbers * self.context.units.factor(unit)
        if unit.per is None:
            return values
        return values * (self.calendar.days if unit.per == "day" else self.calendar.months)

    def _bare(self, setting: Setting, finer_than_monthly: bool, what: str) -> Unit:
        """The unit of numbers without one. A rate finer than monthly must have had it stated."""
        unit = self.context.units.bare(self.kind)
        if not finer_than_monthly or unit.per != "month":
            return unit
        example = "m3/s" if self.kind == "flow" else "mm/d"
        if self.kind != "flow" or not setting.at(("units", "flow")).given:
            raise Invalid(f"{what} is finer than monthly, so state its unit, such as 'unit: {example}'")
        setting.warn(f"{what} is finer than monthly, yet read in units.flow, {unit.name}; add 'unit' to make sure")
        return unit

    def _entries(self, entries: list[Setting], pick: np.ndarray, unit: Unit | None, form: str) -> Pieced:
        """The series in which piece `p` takes entry `pick[p]`. Each entry may carry its own unit."""
        numbers, spelled = np.full(len(entries), np.nan), []
        for at, entry in enumerate(entries):
            try:
                numbers[at], text = split_quantity(entry.value)
            except Invalid as fault:
                entry.error(str(fault))
                text = ""
            spelled.append(text)
        horizon = self.context.horizon
        short_steps = form == "list" and horizon.step != "month"
        values, used, texts = np.empty(pick.size), [], np.array(spelled)[pick]
        for text in dict.fromkeys(spelled):
            own = self._unit(text, form != "constant") if text else unit or self.context.units.bare(self.kind)
            if unit is not None and own != unit:
                raise Invalid(f"is in {text}, but 'unit' says {unit.name}; keep one of them")
            picked = numbers[pick]
            if self._is_amount(own):
                own = as_rate(own, "day" if short_steps else "month")
                picked = picked / horizon.days[pick] if short_steps else picked
            values[texts == text] = self._convert(picked, own)[texts == text]
            used.append(own)
        if unit is None and len(used) > 1:
            _warn_of_bare_entries(entries, spelled, numbers, used)
        return Pieced(values, tuple(used), form)

    def _value(self, setting: Setting, unit: Unit | None) -> Pieced:
        return self._entries([setting], np.zeros(self.calendar.steps, dtype=int), unit, "constant")

    def _values(self, setting: Setting, unit: Unit | None) -> Pieced:
        entries, horizon = setting.listed(), self.context.horizon
        if len(entries) != horizon.steps:
            hint = (
                "for a yearly cycle write {monthly: [...]}, January first" if len(entries) == 12 else "give one a step"
            )
            raise Invalid(f"has {len(entries)} values, but the horizon has {horizon.steps} steps; {hint}")
        if unit is None and horizon.step != "month" and not all(map(_has_unit, entries)):
            self._bare(setting, True, "the list")
        return self._entries(entries, self.context.pieces.step, unit, "list")

    def _monthly(self, setting: Setting, unit: Unit | None) -> Pieced:
        return self._entries(_twelve(setting), self.calendar.month_number % 12, unit, "monthly cycle")

    def _annual(self, setting: Setting, unit: Unit | None) -> Pieced:
        if self.kind not in AMOUNT:
            raise Invalid(f"'annual' splits a yearly total, which a {self.kind} is not; use 'monthly' or 'value'")
        units, calendar = self.context.units, self.calendar
        number, text = split_quantity(setting["annual"].value)
        own = self._unit(text, amounts=True) if text else unit
        if unit is not None and own != unit:
            raise Invalid(f"'annual' is in {text}, but 'unit' says {unit.name}; keep one of them")
        own = own or (
            units.volume if self.kind == "flow" else self._unit("MWh" if self.kind == "power" else "mm", amounts=True)
        )
        if own.per is not None and not own.name.endswith("/yr"):
            raise Invalid(f"'annual' needs the total for a year, not a rate in {own.name}")
        total = number * units.factor(own) * (12 if own.per else 1)
        weights = setting["pattern"].read(_weights, np.full(12, 1 / 12))
        yearly = own if own.per else self._unit(f"{own.name}/yr", amounts=False)
        return Pieced(total * weights[calendar.month_number % 12] * calendar.months, (yearly,), "annual total")

    def _table(self, setting: Setting, data: Setting, unit: Unit | None, cycle: str = "") -> Pieced | None:
        name, source = open_source(data, self.context.tables)
        self.context.inputs[name, source.digest] = None
        table = read_tabled(
            setting,
            name,
            source,
            self.context.horizon,
            self.calendar,
            self.kind,
            lambda finer: unit or self._bare(setting, finer, name),
            cycle,
        )
        return table and replace(table, values=self._convert(table.values, table.units[0]))


def unit_kinds(kind: Kind, amounts: bool, shares: bool) -> tuple[Kind, ...]:
    """The kinds of unit that a series may be in: its own, what a rate adds up to, and percentages."""
    share: tuple[Kind, ...] = ("share",) if shares else ()
    return (kind, AMOUNT[kind], *share) if amounts and kind in AMOUNT else (kind, *share)


def _has_unit(entry: Setting) -> bool:
    """Faulty entries count as having one, as they are reported in their own right."""
    try:
        return bool(split_quantity(entry.value)[1])
    except Invalid:
        return True


def _warn_of_bare_entries(entries: list[Setting], spelled: list[str], numbers: Floats, used: list[Unit]) -> None:
    """In `[1, 2, 3 m3/s]` the unit may have been meant for all."""
    bare = [at for at, text in enumerate(spelled) if not text and abs(numbers[at]) > 0]
    if bare and len(set(used)) > 1:
        unit = used[list(dict.fromkeys(spelled)).index("")]
        entries[bare[0]].warn(f"has no unit, unlike others here, and is read in {unit.name}; give each a unit")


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
    weights = np.array([Factor().parse(entry, None) for entry in _twelve(setting)])
    if weights.min() < 0 or not 0 < weights.sum() < np.inf:
        raise Invalid("needs weights that are not negative and not all zero")
    return np.asarray(weights / weights.sum())

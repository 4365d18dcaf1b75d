"""A series that comes from a dated table: its settings, and the warnings that it raises."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from scenarios._document.form import Choice, Count, Form, Schema, Text, any_case
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting, describe
from scenarios._series.readings import Choices
from scenarios._tables.date_cells import DateFormat
from scenarios._tables.fit import Record, fit
from scenarios._tables.headings import units_in
from scenarios._tables.sources import Options, Source
from scenarios._tables.timeline import DAY, MONTH
from scenarios._values.horizon import LAST_YEAR, Floats, Horizon
from scenarios._values.units import AMOUNT, Kind, Unit, as_rate, find_unit, split_quantity

_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
#: Numbers that some agencies write for a missing value, and that could also be true.
_SUSPECT = re.compile(r"-1|-(9+|8{2,}|7{2,})(\.[789]+)?|9{3,}(\.9+)?")


class _DateFormat(Text):
    def parse(self, setting: Setting, context: Any) -> Any:
        return DateFormat(setting.text()).text

    def schema(self, shared: Schema) -> Schema:
        return {"type": ["string"], "pattern": f"%|{any_case('yy', 'excel')}"}


class _Year(Count):
    def parse(self, setting: Setting, context: Any) -> Any:
        if (year := super().parse(setting, context)) > LAST_YEAR:
            raise Invalid(f"must be a year such as 1976, not {setting.value}")
        return year

    def schema(self, shared: Schema) -> Schema:
        return super().schema(shared) | {"maximum": LAST_YEAR}


class _Fill(Choice):
    """A method, or a number in the table's unit, which is the context."""

    def parse(self, setting: Setting, context: Unit) -> Any:
        if not re.match(r"\s*[-+.\d]", setting.text()):
            return super().parse(setting, context)
        number, text = split_quantity(setting.value)
        if text and text != context.name and find_unit(text) != context:
            wanted = f"give it in {context.name}, not as {describe(setting.value)}"
            raise Invalid(f"stands in for a cell of the table, so {wanted}")
        return number

    def schema(self, shared: Schema) -> Schema:
        words = super().schema(shared)
        return words | {"type": ["number", "string"], "pattern": words["pattern"] + r"|^\s*[-+.\d]"}


TABLE_KEYS: dict[str, Form] = {
    "column": Text(help="The column's heading, or else its position. It can be left out if only one holds data."),
    "sheet": Text(help="The workbook's sheet. It can be left out if only one visible sheet holds a dated table."),
    "date_format": _DateFormat(help="Settles dates that could be read in two ways, as `DD/MM/YYYY` does."),
    "decimal": Choice(tuple(_MARKS), help="`point` or `comma`: settles numbers that could be read in two ways."),
    "start_year": _Year(help="Reads the record from this year on, whatever the year in which the horizon starts."),
    "fill": _Fill(("interpolate", "monthly_mean"), help="Repairs gaps: `interpolate`, `monthly_mean` or a number."),
}


@dataclass(frozen=True, eq=False)
class Pieced:
    """A value for each piece of the horizon, the units that it was written in, and what its `Reading` will say."""

    values: Floats
    units: tuple[Unit, ...]
    source: str
    period: str = ""
    repair: str = ""
    choices: Choices = ((), range(0))


def read_tabled(
    setting: Setting,
    name: str,
    source: Source,
    horizon: Horizon,
    pieces: Horizon,
    kind: Kind,
    unit_for: Callable[[bool], Unit],
) -> Pieced | None:
    """The series in its own unit, or None after a fault. `unit_for` is told if the table is finer than monthly."""
    faults = len(setting.findings.errors)
    given = {key: form.read(setting[key]) for key, form in TABLE_KEYS.items() if key != "fill"}
    options = Options(given["sheet"], given["date_format"], _MARKS.get(given["decimal"]))
    start_year, heading = given["start_year"], given["column"]
    if len(setting.findings.errors) > faults:
        return None
    table = source.table(name, options)
    name += f", sheet '{table.sheet}'" if table.sheet else ""
    record = table.record(name, heading, horizon, start_year)
    period = record.timeline.period
    unit = unit_for(period != MONTH)
    fill = TABLE_KEYS["fill"].read(setting["fill"], unit)
    if setting["fill"].given and fill is None:
        return None
    amounts = kind in AMOUNT and unit.per is None
    fitted = fit(record, horizon, pieces, amounts, fill, start_year)
    warnings = [*record.warnings, fitted.warning, _other_unit(record, unit, kind), _suspect_value(record, unit)]
    for warning in filter(None, warnings):
        setting.warn(warning)
    return Pieced(
        values=fitted.values,
        units=(as_rate(unit, "month" if period == MONTH else "day") if amounts else unit,),
        source=record.where + ("" if start_year is None else f", from {start_year} on"),
        period=f"{record.span()}, {record.timeline.name}{record.remark}",
        repair=fitted.repair,
        choices=(table.names, record.whole_years(int(horizon.month_number[0]) % 12)),
    )


def _other_unit(record: Record, unit: Unit, kind: Kind) -> str:
    """A warning if the column's headings name units and none of them means what `unit` does."""
    headed, titled = ([found for label in labels for found in units_in(label, kind)] for labels in record.labels)
    named = headed or titled
    meant = [one for _, found in named for one in found.meanings()]
    if kind == "price" or not named or any(_agree(one, unit, record.timeline.period, kind) for one in meant):
        return ""
    return f"{record.where} is headed '{named[0][0]}', but is read in {unit.name}; check 'unit'"


def _agree(one: Unit, other: Unit, period: int, kind: Kind) -> bool:
    """In a daily table `Ml` and `Ml/d` agree, as `AF` and `AF/month` do in a monthly one."""

    def meaning(unit: Unit) -> tuple[Kind, str | None, float]:
        if unit.kind != AMOUNT.get(kind):
            return unit.kind, unit.per, unit.size
        return (kind, "month", unit.size) if period == MONTH else (kind, "day", unit.size * DAY / period)

    first, second = meaning(one), meaning(other)
    return first[:2] == second[:2] and abs(first[2] / second[2] - 1) < 1e-9


def _suspect_value(record: Record, unit: Unit) -> str:
    """A warning about a number that stands alone and looks like a code, or about fractions read as percentages."""
    values = record.values
    least, most = np.fmin.reduce(values), np.fmax.reduce(values)
    if unit.kind == "share" and 0 < most <= 1:
        return f"{record.where} is read in %, but is never above 1; if it holds fractions, add 'scale: 100'"
    for value in (least, most):
        if _SUSPECT.fullmatch(f"{value:.12g}") and (rest := values[(values != value) & ~np.isnan(values)]).size >= 5:
            alone = rest.min() >= 0 if value < 0 else value > 10 * rest.max() > 0
            if alone:
                row = int(np.argmax(record.values == value))
                return f"{record.where} is read as it stands, but {record.describe(row)}; clear it if it means missing"
    return ""

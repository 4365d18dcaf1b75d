"""A series that comes from a dated table: its settings, and the doubts that it raises."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scenarios._horizon import LAST_YEAR, Horizon
from scenarios._model import Floats
from scenarios._problems import Invalid
from scenarios._readings import Choices
from scenarios._setting import Setting, describe
from scenarios._tables.date_cells import DateFormat
from scenarios._tables.fit import Fill, Record, fit
from scenarios._tables.headings import units_in
from scenarios._tables.sources import Options, Source
from scenarios._tables.timeline import DAY, MONTH
from scenarios._units import AMOUNT, Kind, Unit, as_rate, find_unit, split_quantity

TABLE_KEYS = ("column", "sheet", "date_format", "decimal", "fill", "start_year")

_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
#: Numbers that some agencies write for a missing value, and that could also be true.
_SUSPECT = re.compile(r"-1|-(9+|8{2,}|7{2,})(\.[789]+)?|9{3,}(\.9+)?")


@dataclass(frozen=True, eq=False)
class Tabled:
    """A number in `unit` for each piece of the horizon, and how it was read."""

    values: Floats
    unit: Unit
    finer_than_monthly: bool
    source: str
    period: str
    repair: str
    choices: Choices


def read_tabled(
    setting: Setting,
    name: str,
    source: Source,
    horizon: Horizon,
    pieces: Horizon,
    kind: Kind,
    unit_for: Callable[[bool], Unit],
) -> Tabled | None:
    """The series, or None once its faults are recorded. `unit_for` is told if the table is finer than monthly."""
    faults = len(setting.findings.errors)
    options = Options(
        sheet=setting["sheet"].read(Setting.text, None),
        date_format=setting["date_format"].read(lambda part: DateFormat(part.text()).text, None),
        decimal=setting["decimal"].read(lambda part: _MARKS[part.choice(_MARKS)], None),
    )
    start_year = setting["start_year"].read(_year, None)
    heading = setting["column"].read(Setting.text, None)
    if len(setting.findings.errors) > faults:
        return None
    table = source.table(name, options)
    name += f", sheet '{table.sheet}'" if table.sheet else ""
    record = table.record(name, heading, horizon, start_year)
    period = record.timeline.period
    unit = unit_for(period != MONTH)
    fill = setting["fill"].read(lambda part: _fill(part, unit), None)
    if setting["fill"].given and fill is None:
        return None
    amounts = kind in AMOUNT and unit.per is None
    fitted = fit(record, horizon, pieces, amounts, fill, start_year)
    doubts = [*record.doubts, fitted.doubt, _other_unit(record, unit, kind), _suspect_value(record, unit)]
    for doubt in filter(None, doubts):
        setting.warn(doubt)
    return Tabled(
        values=fitted.values,
        unit=as_rate(unit, "month" if period == MONTH else "day") if amounts else unit,
        finer_than_monthly=period != MONTH,
        source=record.where + ("" if start_year is None else f", from {start_year} on"),
        period=f"{record.span()}, {record.timeline.name}{record.remark}",
        repair=fitted.repair,
        choices=(table.names, record.whole_years(int(horizon.month_number[0]) % 12)),
    )


def _year(setting: Setting) -> int:
    if setting.count() > LAST_YEAR:
        raise Invalid(f"must be a year such as 1976, not {setting.value}")
    return setting.count()


def _fill(setting: Setting, unit: Unit) -> Fill:
    if not re.match(r"\s*[-+.\d]", setting.text()):
        return setting.choice(["interpolate", "monthly_mean"])
    number, text = split_quantity(setting.value)
    if text and text != unit.name and find_unit(text) != unit:
        raise Invalid(f"stands in for a cell of the table, so give it in {unit.name}, not as {describe(setting.value)}")
    return number


def _other_unit(record: Record, unit: Unit, kind: Kind) -> str:
    """A doubt if the column's headings name units and none of them means what `unit` does."""
    headed, titled = ([found for label in labels for found in units_in(label, kind)] for labels in record.labels)
    named = headed or titled
    if kind == "price" or not named or any(_agree(found, unit, record.timeline.period, kind) for _, found in named):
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
    """A doubt about a number that stands alone and looks like a code, or about fractions read as percentages."""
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

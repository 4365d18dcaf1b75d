"""A series that comes from a table, and the warnings that it raises."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scenarios._document.setting import Setting
from scenarios._series.readings import Choices
from scenarios._series.table_keys import MARKS, TABLE_KEYS
from scenarios._tables.fit import Record, check_blanks, fit
from scenarios._tables.headings import units_in
from scenarios._tables.keys import in_words
from scenarios._tables.options import Options, Pick
from scenarios._tables.sources import Source
from scenarios._tables.timeline import DAY, MONTH
from scenarios._values.horizon import Floats, Horizon
from scenarios._values.units import AMOUNT, PERCENT, PRICED, Kind, Unit, as_rate

#: Numbers that some agencies write for a missing value, and that could also be true.
_SUSPECT = re.compile(r"-1|-100+|-(9+|8{2,}|7{2,})(\.[789]+)?|9{3,}(\.9+)?|8{4,}|-?3276[78]|65535")


@dataclass(frozen=True, eq=False)
class Pieced:
    """A value for each piece of the horizon, the units that it was written in, and what its `Reading` will say."""

    values: Floats
    units: tuple[Unit, ...]
    source: str
    period: str = ""
    repair: str = ""
    guesses: tuple[str, ...] = ()
    choices: Choices = ((), range(0))


def read_tabled(
    setting: Setting,
    name: str,
    source: Source,
    horizon: Horizon,
    pieces: Horizon,
    kind: Kind,
    unit_for: Callable[[bool], Unit],
    cycle: str = "",
) -> Pieced | None:
    """The series in its own unit, or None after a fault. `unit_for` is told if the table is finer than monthly.

    The keys of a `cycle`, 'monthly' or 'daily', stand in its mapping or beside it.
    """
    faults = len(setting.findings.errors)
    keys = {key: setting[cycle][key] if setting[cycle][key].given else setting[key] for key in TABLE_KEYS}
    given = {key: form.read(keys[key]) for key, form in TABLE_KEYS.items() if key != "fill"}
    start, start_year, where = given["start"], given["start_year"], given["where"] or ()
    if start and not (cycle or start.year):
        keys["start"].error("needs a year, such as 1990-10; for a yearly cycle write 'monthly: {file: ...}'")
    if len(setting.findings.errors) > faults:
        return None
    options = Options(
        **{key: given[key] for key in ("sheet", "date_format", "date_column", "year_named_for", "start")},
        decimal=MARKS.get(given["decimal"]),
        step=horizon.step if start else "",
        cycle=cycle,
        where=where,
    )
    table = source.table(name, options, given["column"])
    name += (table.sheet and f", sheet '{table.sheet}'") + (f", {in_words(where)}" if where else "")
    record = table.record(name, Pick(given["column"], given["missing"], start_year, keys["fill"].given), horizon)
    period = record.timeline.period
    unit = unit_for(period != MONTH)
    fill = TABLE_KEYS["fill"].read(keys["fill"], unit)
    if keys["fill"].given and fill is None:
        return None
    amounts = kind in AMOUNT and unit.per is None
    fitted = fit(record, horizon, pieces, amounts, fill, start_year)
    if kind in AMOUNT and isinstance(fill, str) and fitted.repair:
        check_blanks(record, amounts)
    warnings = [*record.warnings, fitted.warning, _other_unit(record, unit, kind)]
    warnings.append(_suspect_value(record, unit, given["missing"] == ()))
    if options.year_named_for == "start" and not table.water_years:
        warnings.append(f"{name} shows no water years, so 'year_named_for' changes nothing; check its dates")
    if start and not cycle and period == MONTH and record.values.size >= horizon.days.sum() > 300:
        warnings.append(f"{name} has rows enough for a day each, but each is read as a month; check the 'step'")
    for warning in filter(None, warnings):
        setting.warn(warning)
    return Pieced(
        values=fitted.values,
        units=(as_rate(unit, "month" if period == MONTH else "day") if amounts else unit,),
        source=record.where + ("" if start_year is None else f", from {start_year} on"),
        period=f"every year, {cycle}" if cycle else f"{record.span()}, {record.timeline.name}{record.remark}",
        repair=fitted.repair,
        guesses=record.guesses,
        # A sweep over columns or start years leaves a cycle as it is, like one that is written out.
        choices=((), range(0)) if cycle else (table.names, record.whole_years(int(horizon.month_number[0]) % 12)),
    )


def _other_unit(record: Record, unit: Unit, kind: Kind) -> str:
    """A warning if the column's headings name units and none of them means what `unit` does."""
    headed, titled = ([found for label in labels for found in units_in(label, kind)] for labels in record.labels)
    named = headed or titled
    meant = [one for _, found in named for one in found.meanings()]
    if kind in PRICED or not named or any(_agree(one, unit, record.timeline.period, kind) for one in meant):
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


def _suspect_value(record: Record, unit: Unit, trusted: bool) -> str:
    """A warning about a number that stands alone and looks like a code, or about fractions read as percentages."""
    values = record.values
    least, most = np.fmin.reduce(values), np.fmax.reduce(values)
    if unit == PERCENT and 0 < most <= 1:
        return f"{record.where} is read in %, but is never above 1; if it holds fractions, add 'scale: 100'"
    for value in () if trusted else (least, most):
        if _SUSPECT.fullmatch(f"{value:.12g}") and (rest := values[(values != value) & ~np.isnan(values)]).size >= 5:
            below = rest.min() >= 0 or (value <= -99 and rest.min() > value / 10)
            if below if value < 0 else value > 10 * rest.max() > 0:
                row = int(np.argmax(record.values == value))
                hint = f"if that marks a gap, add 'missing: {value:.12g}'"
                return f"{record.where} is read as it stands, but {record.describe(row)}; {hint}"
    return ""

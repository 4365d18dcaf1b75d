"""A curve that comes from two columns of an undated table."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scenarios._document.document import Key
from scenarios._document.form import Fields, Form, Schema, Text
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._series.reader import Context
from scenarios._series.readings import Reading
from scenarios._series.table_keys import MARKS, TABLE_KEYS
from scenarios._tables.grid import cell_text
from scenarios._tables.headings import Column, only_match, units_in
from scenarios._tables.keys import in_words
from scenarios._tables.numbers import read_numbers
from scenarios._tables.options import Options
from scenarios._tables.sources import open_source
from scenarios._tables.table import Table, about
from scenarios._values.horizon import Floats
from scenarios._values.quantities import Scale, UnitName
from scenarios._values.units import AMOUNT, Kind, Unit

_EXAMPLE = {"area": "ha", "level": "ft", "flow": "m3/s"}
_STORAGE = re.compile(r"stor|vol|content|capacity", re.IGNORECASE)
_NOT_STORAGE = re.compile(r"elev|level|stage|height|area|flow|discharge|release", re.IGNORECASE)


@dataclass(frozen=True)
class _Pair(Form):
    """A list of two: one for the storages and one for the values."""

    forms: tuple[Form, Form]
    example: str

    def parse(self, setting: Setting, context: Any) -> Any:
        entries = setting.listed() if isinstance(setting.value, list) else []
        if len(entries) != 2 or not all(entry.given for entry in entries):
            raise Invalid(f"must be a list of two, that of the storage first, such as {self.example}")
        return [form.read(entry, context) for form, entry in zip(self.forms, entries, strict=True)]

    def schema(self, shared: Schema) -> Schema:
        entries = [form.schema(shared) for form in self.forms]
        return {"type": ["array"], "prefixItems": entries, "minItems": 2, "maxItems": 2}

    def child(self, key: Key) -> Form:
        return self.forms[key == 1]


def table_keys(noun: str, kind: Kind) -> Fields:
    """The keys of a table of storages and values of a `kind`, each called a `noun`."""
    keys = {
        "file": Text(required=True, help="A table without dates. The path is relative to the scenario file."),
        "columns": _Pair(
            (Text(), Text()),
            f"[storage, {noun}]",
            required=True,
            help="The heading of the storages, then that of the values. Without headings, their positions.",
        ),
        "units": _Pair(
            (UnitName(("volume",)), UnitName((kind,))),
            f"[hm3, {_EXAMPLE[kind]}]",
            default=(None, None),
            help="Their units, in the same order. By default they are those of bare numbers.",
        ),
        "sheet": Text(help="The workbook's sheet. It can be left out if only one visible sheet holds numbers."),
        **{key: TABLE_KEYS[key] for key in ("decimal", "where")},
        "scale": Scale(help="A factor on the values."),
    }
    return Fields(f"{noun} table", keys, merges=False, help="A curve in two columns of a table.")


@dataclass(frozen=True, eq=False)
class TabledCurve:
    """Storages and values in the scenario's terms, and the `unit` of the values. `rows` says where each point is."""

    x: Floats
    y: Floats
    unit: Unit
    rows: list[str]


def read_curve_table(setting: Setting, keys: Fields, context: Context, bare: Unit) -> TabledCurve | None:
    """The points, turned round if they run from the top down, or None once faults are recorded."""
    faults = len(setting.findings.errors)
    given = keys.read(setting, context)
    if len(setting.findings.errors) > faults:
        return None
    name, source = open_source(setting["file"], context.tables)
    context.inputs[name, source.digest] = None
    where = given["where"] or ()
    options = Options(sheet=given["sheet"], decimal=MARKS.get(given["decimal"]), where=where, points=True)
    table = source.table(name, options, None)
    name += (table.sheet and f", sheet '{table.sheet}'") + (f", {in_words(where)}" if where else "")
    units = given["units"][0] or context.units.volume, given["units"][1] or bare
    with about(name):
        table.check_keys(None)
        columns = [only_match(table.columns, heading, table.legacy, "columns") for heading in given["columns"]]
        _check_order(*columns)
        table, x, y, rows = _points(table, *columns)
    for warning in filter(None, (*table.warnings, *map(_other_unit, columns, units))):
        setting.warn(f"{name} {warning}")
    y, changes = y * given["scale"], f", times {given['scale']:g}" * (given["scale"] != 1)
    context.readings.append(
        Reading(
            setting.path,
            f"{name}, columns '{columns[0].name}' and '{columns[1].name}'{changes}",
            units[1].name,
            f"{x.size} point{'s' * (x.size > 1)}, {x.min():.6g} to {x.max():.6g} {units[0].name}",
            float(y.mean()),
            guesses=table.guesses,
        )
    )
    x, y = x * context.units.factor(units[0]), y * context.units.factor(units[1])
    return TabledCurve(x, y, units[1], [f"{name}, {table.noun} {row}" for row in rows])


def _check_order(storage: Column, value: Column) -> None:
    if storage is value:
        raise Invalid(f"has its column '{storage.name}' named twice in 'columns'; name the storages, then the values")

    def stores(column: Column) -> bool:
        worded = _STORAGE.search(column.name) and not _NOT_STORAGE.search(column.name)
        return bool(worded) or any(unit.kind == "volume" for _, unit in _headed(column, "volume"))

    other = _NOT_STORAGE.search(storage.name) or any(unit.kind != "volume" for _, unit in _headed(storage, "level"))
    if other and stores(value) and not stores(storage):
        raise Invalid(f"has its columns swapped, since storage comes first; write [{value.name}, {storage.name}]")


def _headed(column: Column, kind: Kind) -> list[tuple[str, Unit]]:
    return [found for label in column.labels + column.minor for found in units_in(label, kind)]


def _other_unit(column: Column, unit: Unit) -> str:
    """A warning if the column's headings name units and none of them means what `unit` does."""
    named = _headed(column, unit.kind)
    meant = [one for _, found in named for one in found.meanings()]
    # 'hm3' may head volumes a month.
    alike = (one for one in meant if (one.kind, one.per) in ((unit.kind, unit.per), (AMOUNT.get(unit.kind), None)))
    if not named or any(abs(one.size / unit.size - 1) < 1e-9 for one in alike):
        return ""
    return f"has column '{column.name}' headed '{named[0][0]}', but it is read in {unit.name}; check 'units'"


def _points(table: Table, storage: Column, value: Column) -> tuple[Table, Floats, Floats, list[int]]:
    """The table with its new guesses, and the numbers and place of each row that holds a point."""
    numbers = []
    for column in (storage, value):
        with about(f"in column '{column.name}':"):
            numbers.append(read := read_numbers(column.cells, table.style))
        if read.garbled.any():
            row = int(read.garbled.argmax())
            cell = f"'{cell_text(column.cells[row])[:40]}' in {table.noun} {table.places[row]}"
            raise Invalid(f"has {cell}, column '{column.name}', which is not a number; leave only the number there")
        guesses, warnings = [f"{read.guess} ('decimal')"] * bool(read.guess), [read.warning] * bool(read.warning)
        table = replace(
            table,
            guesses=tuple(dict.fromkeys((*table.guesses, *guesses))),
            warnings=(*table.warnings, *(f"in column '{column.name}': {warning}" for warning in warnings)),
        )
    x, y = (read.values for read in numbers)
    rows, halves = np.flatnonzero(~np.isnan(x) & ~np.isnan(y)), np.flatnonzero(np.isnan(x) != np.isnan(y))
    if not rows.size:
        raise Invalid(f"has no row with numbers in both '{storage.name}' and '{value.name}'; check 'columns'")
    if halves.size:
        more = f" and {halves.size - 1} more" * (halves.size > 1)
        guess = f"has only half a point in {table.noun} {table.places[halves[0]]}{more}, which is left out"
        table = table.noting(guess, "fill in the other number, or remove the row")
    if x[rows[0]] > x[rows[-1]] and (np.diff(x[rows]) <= 0).all():
        rows = rows[::-1]
    # A survey goes on below the lake's bed, where the storage stays the same.
    if (bed := int(np.argmax(x[rows] != x[rows[0]]))) > 1 and (np.diff(y[rows[:bed]]) >= 0).all():
        table, rows = (
            table.noting(f"has {bed} rows at its least storage, of which the highest is read"),
            rows[bed - 1 :],
        )
    return table, x[rows], y[rows], table.places[rows].tolist()

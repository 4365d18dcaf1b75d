"""Columns that say whose value a row holds: its station, parameter or unit."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scenarios._document.problems import Invalid, nearest
from scenarios._tables.columns import is_blank
from scenarios._tables.date_cells import CLOCK, plain_word, written_date
from scenarios._tables.headings import Column, folded
from scenarios._tables.numbers import is_number
from scenarios._values.units import find_unit

_SUFFIX = r"(id|no|nr|num|number|nummer|code|cd|name|nm|reference|ref|type)"
#: Under these even numbers may be names.
_NAMES = r"station|stn|sta|site|param(et(er|re|ro))?|variable|messstelle|estacion|estacao|stazione|id|staid"
_WORDS = (
    r"ga?u?ge|(monitoring ?)?location|reservoir|river|node|catchment|basin|pegel|measure|element|indicator|"
    r"quantity|var|(time ?)?series|characteristic|grandeur|units?( of measure(ment)?)?|uom|einheit|unite|unidade?|unita"
)
_KEY = re.compile(rf"(?:(?P<names>{_NAMES})|{_WORDS})|(?P<named>({_NAMES}|{_WORDS}|sensor) ?{_SUFFIX}|cod(e|igo) ?\w+)")
_FLOW, _LEVEL = (
    re.compile(r"flow|discharge|abfluss|debit|caudal"),
    re.compile(r"stage|level|height|stand|hauteur|nivel"),
)


def rows_with(column: Column, values: Sequence[str]) -> NDArray[np.bool_]:
    """The rows that hold one of these values: exactly, or else despite case, or else as the same number."""
    cells, rows = column.distinct
    found: list[int] = []
    for value in values:
        same = ([at for at, cell in enumerate(cells) if form(cell) == form(value)] for form in (str, folded, _number))
        if not (places := next(filter(None, same), None)):
            raise Invalid(f"has no row with '{value}' in column '{column.name}' for 'where'; {nearest(value, cells)}")
        found += places
    return np.isin(rows, found)


def _number(cell: str) -> float | str:
    """A spreadsheet drops a station's leading zeros."""
    return float(cell) if re.fullmatch(r"-?\d{1,15}(\.\d+)?", cell, re.ASCII) else cell


def changes(column: Column) -> list[str]:
    """The different stations, parameters or units that a column names, if there are several."""
    heading = _KEY.fullmatch(" ".join(re.findall(r"[^\W_]+", plain_word(column.name[:60]))))
    if not heading and (column.is_data or column.cells.dtype != object):
        return []
    cells, rows = column.distinct
    names = list({_meaning(cell): cell for cell in reversed(cells) if not is_blank(cell)}.values())
    names.reverse()
    if len(names) < 2:
        return []
    if not heading:
        return names if len(names) < 20 and _are_parameters(names) else []
    in_blocks = np.count_nonzero(np.diff(rows)) < len(cells) <= rows.size / 2
    if any(map(is_number, names)):
        whole = all(name.isdecimal() and int(name[:18]) for name in names if is_number(name))
        repeated = len(cells) <= rows.size / 2
        return names if (heading["named"] and repeated) or (heading["names"] and whole and in_blocks) else []
    return names if heading[0] != "id" or in_blocks else []


def _meaning(cell: str) -> object:
    """One unit or number may be spelled in several ways."""
    return (unit.kind, unit.size, unit.per) if (unit := find_unit(cell)) else _number(folded(cell))


def _are_parameters(names: list[str]) -> bool:
    """Whether these are units, or flows and levels, whatever the heading."""
    if all(units := list(map(find_unit, names))):
        return any(unit and unit.kind == "flow" for unit in units)
    words = [plain_word(name) for name in names]
    kinds = {(bool(_FLOW.search(word)), bool(_LEVEL.search(word))) for word in words if len(word) < 30}
    return kinds >= {(True, False), (False, True)} and (False, False) not in kinds


def unit_named(columns: Sequence[Column]) -> tuple[str, ...]:
    """The unit in a column of units, as a heading would name it."""
    found = (column for column in columns if re.fullmatch(r"units?|uom|einheit", folded(column.name)))
    return tuple(f"({cell})" for column in found for cell in column.distinct[0][:2] if find_unit(cell))


def telling_apart(columns: Sequence[Column], one: int, other: int) -> str:
    """How to choose between two rows that have the same date."""
    for column in columns[:40]:
        if column.cells.size <= max(one, other):
            continue
        cells, rows = column.distinct
        cell = cells[rows[one]]
        is_label = (not is_number(cell) or cell.isdecimal()) and not written_date(cell) and not CLOCK.fullmatch(cell)
        if rows[one] != rows[other] and cell and is_label and len(cells) <= rows.size / 2:
            return f"keep one, or choose rows with 'where: {{{column.name}: {cell}}}'"
    return "keep one"

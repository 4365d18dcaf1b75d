"""Columns that say whose value a row holds: its station, parameter or unit."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scenarios._document.problems import Invalid, nearest
from scenarios._tables.columns import is_blank, is_flag
from scenarios._tables.date_cells import CLOCK, plain_word, written_date, year_in
from scenarios._tables.headings import Column, folded, only_match, spellings_of
from scenarios._tables.numbers import is_number
from scenarios._tables.options import Where
from scenarios._tables.time_headings import is_time_heading
from scenarios._values.units import find_unit

_QUALIFIER = (
    r"id|identifier|no|nr|num|number|nummer|numero|code?|codigo|cd|name|nm|nome?|nombre|reference|ref|type|"
    r"desc(ription)?|label"
)
_FILLER = r"of|de|la|gau?ging|monitoring|measurement|result|hydro(metric)?|elab|time|short|long"
#: Under these even numbers may be names.
_NAMES = (
    r"station|stn|sta|site|param(et(er|re|ro))?|variable|messstellen?|estacion|estacao|stazione|posto|stacja|"
    r"観測所名?|地点名?|[测測]?站[名号號码]?|관측소명?|项目|項目|要素|항목"
)
_WORDS = (
    r"ga?u?ge|location|reservoir|dam|embalse|river|node|catchment|basin|pegel|measure|element|indicator|item|"
    r"quantity|var|series|characteristic|grandeur|unit|uom|einheit|unite|unidade?|unita|単位|单位|單位|단위"
)
_KEY = re.compile(rf"({_QUALIFIER}|{_FILLER})*({_NAMES}|{_WORDS})s?({_NAMES}|{_WORDS}|{_QUALIFIER}|{_FILLER})*")
_NUMBERED = re.compile(rf"({_QUALIFIER}).+|.+({_QUALIFIER})")
#: These count or describe stations, and do not name them.
_DESCRIBES = re.compile(r"(no|num|number)of.+|nodes|(ga?u?ge|station|site|reservoir|river|dam)type")
#: What a row may hold, by the words for it.
_PARAMETERS = {
    name: re.compile(words)
    for name, words in {
        "outflow": r"outflow|release",
        "flow": r"flow|discharge|abfluss|durchfluss|debit|caudal|vazao|portata|流入?量|유량|^q$",
        "level": r"stage|level|height|elevation|stand\b|hauteur|nivel|livello|\bcota\b|水位|수위|^[hw]$",
        "storage": r"storage|貯水量|蓄水量|저수량",
        "rain": r"precip|rainfall|雨量|降水",
    }.items()
}
_OF_QUALITY = re.compile(r"qual|stat(us|ut)|meth|source|approv|consist|note|remark|comment|season|class|type")


def rows_with(column: Column, values: Sequence[str], legacy: bool = False) -> NDArray[np.bool_]:
    """The rows that hold one of these values: exactly, or else despite case, or else as the same number."""
    cells, rows = column.distinct
    found: list[int] = []
    for value in values:
        forms = ((form, set(map(form, spellings_of(value, legacy)))) for form in (str, folded, _number))
        same = ([at for at, cell in enumerate(cells) if form(cell) in wanted] for form, wanted in forms)
        if not (places := next(filter(None, same), None)):
            raise Invalid(f"has no row with '{value}' in column '{column.name}' for 'where'; {nearest(value, cells)}")
        found += places
    return np.isin(rows, found)


def chosen_rows(columns: Sequence[Column], where: Where, legacy: bool) -> tuple[list[Column], NDArray[np.intp]]:
    """The columns that `where` names, and the rows that have all its values."""
    keys = [only_match(columns, heading, legacy, "where") for heading, _ in where]
    kept = np.ones((keys or columns)[0].cells.size, dtype=bool)
    for key, (_, values) in zip(keys, where, strict=True):
        kept &= rows_with(key, values, legacy)
    if where and not kept.any():
        raise Invalid(f"has no row with all of {in_words(where)}; correct 'where'")
    return keys, np.flatnonzero(kept)


def in_words(where: Where) -> str:
    return ", ".join(f"{heading} '{' or '.join(values)}'" for heading, values in where)


def _number(cell: str) -> float | str:
    """A spreadsheet drops a station's leading zeros."""
    return float(cell) if re.fullmatch(r"-?\d{1,15}(\.\d+)?", cell, re.ASCII) else cell


def _letters(text: str) -> str:
    """Words run together, without case, accents and whatever is in brackets."""
    return unicodedata.normalize("NFC", "".join(re.findall(r"[^\W_]+", plain_word(re.split(r"[(\[]", text[:60])[0]))))


def _names(column: Column) -> list[str]:
    """The cells that mean different things, in the order of the file."""
    cells = column.distinct[0]
    return list({_meaning(cell): cell for cell in reversed(cells) if not is_blank(cell)}.values())[::-1]


def _in_blocks(column: Column) -> bool:
    """Whether the rows of each value stand together."""
    cells, rows = column.distinct
    return bool(np.count_nonzero(np.diff(rows)) < len(cells) <= rows.size / 2)


def changes(column: Column) -> list[str]:
    """The different stations, parameters or units that a column names, if there are several."""
    heading = _letters(column.name)
    is_key = bool(_KEY.fullmatch(heading) or re.fullmatch(rf"id|sensor({_QUALIFIER})", heading))
    if not is_key and (column.is_data or column.cells.dtype != object):
        return []
    if len(names := _names(column)) < 2:
        return []
    if not is_key:
        return names if len(names) < 20 and not is_flag(column.name) and _are_parameters(column, names) else []
    if _DESCRIBES.fullmatch(heading) or (column.is_data and re.search(r"[(\[]", column.name)):
        return []
    if any(map(is_number, names)):
        if re.fullmatch(rf"{_NAMES}|id", heading):
            whole = all(name.isdecimal() and int(name[:18]) for name in names if is_number(name))
            return names if whole and _in_blocks(column) else []
        repeated = len(column.distinct[0]) <= column.cells.size / 2
        return names if repeated and _NUMBERED.fullmatch(heading) and not re.fullmatch(_WORDS, heading) else []
    return names if heading not in ("id", "dam", "item") or _in_blocks(column) else []


def may_change(column: Column) -> list[str]:
    """The labels in a column of unknown meaning, if each has a stretch of rows as the stations of a long table do."""
    if column.is_key or is_flag(column.name) or is_time_heading(column.name) or column.cells.size < 24:
        return []
    if _OF_QUALITY.search(_letters(column.name)) or len(set(column.cells[:12].tolist())) > 1 or not _in_blocks(column):
        return []
    names = _names(column)
    timed = any(written_date(name) or (len(year_in(name)) == 4 and "1800" < year_in(name) < "2200") for name in names)
    return names if len(names) > 1 and not timed and all(n.isdecimal() or not is_number(n) for n in names) else []


def parameter_in(text: str) -> str:
    """What a label says is measured, if it names just one thing."""
    words = unicodedata.normalize("NFC", plain_word(text[:200]))
    found = [name for name, pattern in _PARAMETERS.items() if pattern.search(words)]
    return found[0] if len(found) == 1 or found == ["outflow", "flow"] else ""


def _meaning(cell: str) -> object:
    """One unit or number may be spelled in several ways."""
    return (unit.kind, unit.size, unit.per) if (unit := find_unit(cell)) else _number(folded(cell))


def _are_parameters(column: Column, names: list[str]) -> bool:
    """Whether these are units, or flows and levels, whatever the heading."""
    if all(units := list(map(find_unit, names))):
        return any(unit and unit.kind == "flow" for unit in units)
    kinds = {parameter_in(name) if len(name) < 30 else "" for name in names}
    # Words that come and go may tell how a dam was run.
    plain = kinds == {"flow", "level"} and min(map(len, names)) > 1
    return len(kinds) > 1 and "" not in kinds and (plain or _in_blocks(column))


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

"""Naming the columns of a table, and telling data from flags and station numbers."""

import re

import numpy as np

from scenarios._tables.date_cells import CLOCK, written_date
from scenarios._tables.grid import Row, as_text
from scenarios._tables.headings import Column, folded
from scenarios._tables.numbers import is_infinity
from scenarios._tables.time_headings import is_calendar_heading, is_time_heading

#: So many columns are kept without a heading or data, since they may label the rows.
_LABELLED = 40
_FLAG = re.compile(r"(.*[ _.-])?([mqs]?flags?|quality|qual|qc|qa|q?code|cd|grade|symbol|status)")
_NOTES = re.compile(r".*(notes?|remarks?|comments?|qualifiers?|source)")
_NUMBER_FIRST = re.compile(r"[-+<>~\N{MINUS SIGN}\N{EN DASH}]? ?[.,]?\d")
_MISSING = re.compile(r"|-+|#?n/?a|nan|null|none", re.IGNORECASE)
_IDENTIFIER = re.compile(r"(.*[ _.-])?(id|no|nr|number)\.?|site|station|gauge|lat(itude)?|lon(gitude)?")


def usual_heading(headings: list[Row], date_columns: tuple[int, ...]) -> Row | None:
    """The row that best names the columns: the fullest, then one that names the date, then the nearest."""

    def merit(at: int) -> tuple[bool, int, int]:
        row = headings[at]
        labels = {cell for column, cell in enumerate(row) if cell and column not in date_columns}
        names_date = any(is_time_heading(row[column]) for column in date_columns if column < len(row))
        # Over many columns the first full row is a name; over few it may be a line such as 'Station, Dover'.
        return names_date and bool(labels), len(labels), -at if len(labels) > 3 else at

    best = max(range(len(headings)), key=merit, default=None)
    return None if best is None or not merit(best)[1] else headings[best]


def name_columns(cells: list[np.ndarray], headings: list[Row], date_columns: tuple[int, ...]) -> list[Column]:
    """The columns other than the dates. Those without a heading are named by their position, from 1."""
    width, first = len(cells), min(date_columns[:1], default=0)
    usual = usual_heading(headings, date_columns)
    rows = [(row + [""] * width)[:width] for row in headings]
    names = ((usual or []) + [""] * width)[:width]
    numeric = [
        at
        for at in range(width)
        if at not in date_columns and (has_numbers(cells[at]) or _is_void(names[at], cells[at]))
    ]
    full = [row for row in rows if row == names or 2 * sum(bool(row[at]) for at in numeric) > len(numeric)]
    # A label over some columns, as in a merged cell, stands for those up to the next.
    spread = [_spread(row) for row in rows if row not in full]
    spread = [row for row in spread if any(row[at] != row[first] for at in numeric)]
    data = {at for at in numeric if not is_incidental(names[at], cells[at], at < first)}
    if width == len(date_columns) + 1:
        data = set(numeric)
    columns, problem, taken = [], "", set(names)
    for at in range(width):
        if at in date_columns:
            continue
        if date_columns and any(first < other < at for other in data) and _other_dates(cells, at, first):
            problem = (
                f"it stands after a second column of dates that differ; add 'date_column: {at + 1}' or '{first + 1}'"
            )
        labels = tuple(row[at] for row in full if row[at])
        minor = tuple(row[at] for row in spread if row[at])
        if labels or minor or at in data or (at < _LABELLED and any(map(bool, as_text(cells[at][:50])))):
            joined = " ".join((*minor[-1:], *labels))
            name = names[at] or (labels[0] if labels else f"{at + 1}" if f"{at + 1}" not in taken else f"#{at + 1}")
            labels += (joined,) if labels and joined not in labels else ()
            columns.append(Column(name, labels, cells[at], at in data, minor, problem, at))
    return columns


def _spread(row: Row) -> Row:
    filled = row.copy()
    for at in range(1, len(row)):
        filled[at] = row[at] or filled[at - 1]
    return filled


def has_numbers(cells: np.ndarray) -> bool:
    """Whether some cell is a number, even one spoilt by a flag or a unit."""
    if cells.dtype != object:
        return not (np.isnan(cells[:1]).all() and np.isnan(cells).all())
    return any(_NUMBER_FIRST.match(cell) and not written_date(cell) and not CLOCK.fullmatch(cell) for cell in cells)


def _is_void(heading: str, cells: np.ndarray) -> bool:
    """A series with no values is still a series, or the one beside it would be read in its place."""
    if not heading or _NOTES.fullmatch(folded(heading)):
        return False
    return cells.dtype != object or all(_MISSING.fullmatch(cell) or is_infinity(cell) for cell in cells)


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or a usual sign of that."""
    return bool(_MISSING.fullmatch(cell))


def is_flag(heading: str) -> bool:
    return bool(_FLAG.fullmatch(folded(heading)))


def is_incidental(heading: str, cells: np.ndarray, before_date: bool) -> bool:
    """Whether a column of numbers holds flags, parts of the date, a station's number or the row's."""
    word = folded(heading)
    if is_flag(heading) or is_calendar_heading(heading):
        return True
    if (before_date and not word) or _IDENTIFIER.fullmatch(word) or word == "index":
        first = [str(cell).removesuffix(".0") for cell in cells[:100].tolist()]
        counts = all(map(str.isdecimal, first)) and len(first[-1]) < 10 and first == _count(first)
        return counts or bool((cells == cells[0]).all())
    return False


def _count(cells: list[str]) -> list[str]:
    start = int(cells[-1]) - len(cells) + 1
    return [str(number) for number in range(start, start + len(cells))]


def _other_dates(cells: list[np.ndarray], column: int, date_column: int) -> bool:
    """Whether the column starts a table of its own beside the first, with other dates."""
    own = cells[column]
    if own.dtype != object or len({cell for cell in own[:50] if written_date(cell)}) < min(own.size, 3):
        return False
    return any(cell and cell != date for cell, date in zip(own, cells[date_column], strict=True))

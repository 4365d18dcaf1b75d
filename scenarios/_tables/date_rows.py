"""The meanings of the dates in every row, as arrays. The commonest forms are read all at once, for speed."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, compress

import numpy as np

from scenarios._tables.date_cells import ANY, Stamp, month_named, packed_date, written_date
from scenarios._tables.date_columns import DateColumns
from scenarios._tables.grid import Row
from scenarios._tables.timeline import DAY, Ints
from scenarios._values.horizon import days_in

#: Shapes of dates, with 0 for a digit. Each order takes its month and its day from two of the shape's parts.
_Shapes = dict[str, dict[str, tuple[str, str]]]
_TIME = r"(?:[T ](?P<hour>00?):(?P<minute>00)(?::(?P<second>00))?)?"
_YEAR_LAST = {"dmy": ("b", "a"), "mdy": ("a", "b")}
_WRITTEN: _Shapes = {
    rf"(?P<year>0000)([-/.])(?P<a>00?)\2(?P<b>00?){_TIME}": {ANY: ("a", "b")},
    rf"(?P<a>00?)([-/.])(?P<b>00?)\2(?P<year>0000){_TIME}": _YEAR_LAST,
    rf"(?P<a>00?)[-/ ](?P<name>[A-Za-z]{{3}})[-/ ](?P<year>0000){_TIME}": {ANY: ("name", "a")},
}
_PACKED: _Shapes = {
    "(?P<year>0000)(?P<a>00)(?P<b>00)": {"ymd": ("a", "b")},
    "(?P<a>00)(?P<b>00)(?P<year>0000)": _YEAR_LAST,
}
_PARTS: _Shapes = {r"(?P<year>0000)\|(?P<a>00?)\|(?P<b>00?)": {ANY: ("a", "b")}}
#: One more than the longest of those shapes, so that a cell cut to this length has none of them.
_LENGTH = 21


def read_dates(columns: list[Row], dates: DateColumns) -> dict[str, Ints]:
    """For each order, a stamp for each row of the date columns. Its month is 0 where the row is no such date."""
    rows = len(columns[0])
    meanings: dict[str, Ints] = defaultdict(lambda: np.zeros((rows, 5), dtype=np.int64))
    left = np.ones(rows, dtype=bool)
    if shapes := _shapes_for(dates):
        cells = columns[0] if len(columns) == 1 else list(map("|".join, zip(*columns, strict=True)))
        for at, order, stamps in _common_dates(cells, shapes):
            meanings[order][at, :4], left[at] = stamps, False
    found: dict[str, dict[int, Stamp]] = defaultdict(dict)
    read = map(dates.read, *(compress(column, left.tolist()) for column in columns))
    for row, meaning in zip(np.flatnonzero(left).tolist(), read, strict=True):
        for order, stamp in meaning.items():
            found[order][row] = stamp
    for order, by_row in found.items():
        meanings[order][list(by_row)] = np.fromiter(chain.from_iterable(by_row.values()), np.int64).reshape(-1, 5)
    return dict(meanings)


def _shapes_for(dates: DateColumns) -> _Shapes:
    if dates.by_parts:
        return _PARTS if len(dates.columns) == 3 else {}
    return _WRITTEN if dates.read is written_date else _PACKED if dates.read is packed_date else {}


def _common_dates(cells: Row, common: _Shapes) -> Iterator[tuple[Ints, str, Ints]]:
    """For each common shape and order: the rows of that shape, the order, and their year, month, day and second."""
    signs = np.array(cells, dtype=f"U{_LENGTH}").view(np.uint32).reshape(-1, _LENGTH)
    signs = np.minimum(signs, 127).astype(np.uint8)
    digits = signs - np.uint8(ord("0"))
    shapes = (signs - digits * (digits < 10)).view(f"S{_LENGTH}").ravel()
    turns = np.flatnonzero(shapes[1:] != shapes[:-1]) + 1
    for shape in dict.fromkeys([*shapes[:1].tolist(), *shapes[turns].tolist()]):
        for pattern, orders in common.items():
            if match := re.fullmatch(pattern, shape.decode()):
                at = np.flatnonzero(shapes == shape)
                parts = _parts(digits[at], match)
                second = 3600 * parts["hour"] + 60 * parts["minute"] + parts["second"]
                for order, (month, day) in orders.items():
                    yield at, order, _if_real(parts["year"], parts[month], parts[day], second)


def _parts(digits: np.ndarray, shape: re.Match[str]) -> dict[str, Ints]:
    """The numbers in each part of rows of one shape. A part that the shape lacks is 0."""
    parts: dict[str, Ints] = defaultdict(lambda: np.zeros(len(digits), dtype=np.int64))
    for part, text in shape.groupdict("").items():
        if part == "name":
            parts[part] += month_named(text)
        else:
            parts[part] += digits[:, slice(*shape.span(part))] @ 10 ** np.arange(len(text))[::-1]
    return parts


def _if_real(year: Ints, month: Ints, day: Ints, second: Ints) -> Ints:
    length = days_in((12 * (year - 1970) + month - 1).astype("datetime64[M]"))
    real = (year >= 1) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= length) & (second <= DAY)
    return np.stack([year, month, day, second], axis=1) * real[:, None]

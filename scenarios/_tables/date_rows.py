"""The meanings of the dates in every row, as arrays. The commonest forms are read all at once, for speed."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from scenarios._horizon import days_in
from scenarios._tables.date_cells import ANY, written_date
from scenarios._tables.date_columns import DateColumns
from scenarios._tables.grid import Row
from scenarios._tables.timeline import DAY, Ints

_TIME = r"(?:[T ](?P<H>00?):(?P<M>00)(?::(?P<S>00))?)?"
#: The shapes of dates that are read at once, and which parts each order takes for its month and day.
_COMMON = {
    re.compile(rf"(?P<year>0000)([-/.])(?P<a>00?)\2(?P<b>00?){_TIME}"): {ANY: ("a", "b")},
    re.compile(rf"(?P<a>00?)([-/.])(?P<b>00?)\2(?P<year>0000){_TIME}"): {"dmy": ("b", "a"), "mdy": ("a", "b")},
}
#: One more than the longest of those shapes, so that a cell cut to this length has none of them.
_LENGTH = 20


def read_dates(columns: list[Row], dates: DateColumns) -> dict[str, Ints]:
    """For each order, a stamp for each row of the date columns. Its month is 0 where the row is no such date."""
    rows = len(columns[0])
    meanings: dict[str, Ints] = defaultdict(lambda: np.zeros((rows, 5), dtype=np.int64))
    left = np.ones(rows, dtype=bool)
    if dates.read is written_date:
        for at, order, stamps in _common_dates(columns[0]):
            meanings[order][at, :4], left[at] = stamps, False
    for row in np.flatnonzero(left).tolist():
        for order, stamp in dates.read(*(column[row] for column in columns)).items():
            meanings[order][row] = stamp
    return dict(meanings)


def _common_dates(cells: Row) -> Iterator[tuple[Ints, str, Ints]]:
    """For each common shape and order: the rows of that shape, the order, and their year, month, day and second."""
    signs = np.array(cells, dtype=f"U{_LENGTH}").view(np.uint32).reshape(-1, _LENGTH)
    signs = np.minimum(signs, 127).astype(np.uint8)
    digits = signs - np.uint8(ord("0"))
    shapes = (signs - digits * (digits < 10)).view(f"S{_LENGTH}").ravel()
    turns = np.flatnonzero(shapes[1:] != shapes[:-1]) + 1
    for shape in dict.fromkeys([*shapes[:1].tolist(), *shapes[turns].tolist()]):
        for pattern, orders in _COMMON.items():
            if match := pattern.fullmatch(shape.decode()):
                at = np.flatnonzero(shapes == shape)
                parts = {name: _number(digits[at, slice(*match.span(name))]) for name in pattern.groupindex}
                second = 3600 * parts["H"] + 60 * parts["M"] + parts["S"]
                for order, (month, day) in orders.items():
                    yield at, order, _if_real(parts["year"], parts[month], parts[day], second)


def _number(digits: np.ndarray) -> Ints:
    """The number in each row of digits, or 0 if there are none."""
    return digits @ 10 ** np.arange(digits.shape[1])[::-1]


def _if_real(year: Ints, month: Ints, day: Ints, second: Ints) -> Ints:
    length = days_in((12 * (year - 1970) + month - 1).astype("datetime64[M]"))
    real = (year >= 1) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= length) & (second <= DAY)
    return np.stack([year, month, day, second], axis=1) * real[:, None]

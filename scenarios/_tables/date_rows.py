"""The meanings of the dates in every row, as arrays. The commonest forms are read all at once, for speed."""

import re
from collections import defaultdict

import numpy as np

from scenarios._horizon import days_in
from scenarios._tables.date_cells import ANY, written_date
from scenarios._tables.date_columns import DateColumns
from scenarios._tables.grid import Grid
from scenarios._tables.timeline import Ints

_SHAPE = str.maketrans("123456789", "0" * 9)
_SPACED = str.maketrans("-/.", "   ")
#: The shapes of dates that are read at once, and where each order finds its year, month and day in them.
_COMMON = {
    re.compile(r"0000([-/.])00?(?:\1)00?"): {ANY: (0, 1, 2)},
    re.compile(r"00?([-/.])00?(?:\1)0000"): {"dmy": (2, 1, 0), "mdy": (2, 0, 1)},
}


def read_dates(grid: Grid, rows: list[int], dates: DateColumns) -> dict[str, Ints]:
    """For each order, a stamp for each row. Its month is 0 where the row is no date in that order."""
    meanings: dict[str, Ints] = defaultdict(lambda: np.zeros((len(rows), 5), dtype=np.int64))
    columns = [grid.column(rows, column) for column in dates.columns]
    left = np.ones(len(rows), dtype=bool)
    if dates.read is written_date:
        shapes = "\n".join(columns[0]).translate(_SHAPE).split("\n")
        for pattern, orders in _COMMON.items():
            fitting = set(filter(pattern.fullmatch, set(shapes)))
            if at := [row for row, shape in enumerate(shapes) if shape in fitting]:
                text = " ".join([columns[0][row] for row in at]).translate(_SPACED)
                numbers = np.fromstring(text, dtype=np.int64, sep=" ").reshape(-1, 3)
                left[at] = False
                for order, places in orders.items():
                    meanings[order][at, :3] = _if_real(numbers[:, places])
    for row in np.flatnonzero(left).tolist():
        for order, stamp in dates.read(*(column[row] for column in columns)).items():
            meanings[order][row] = stamp
    return dict(meanings)


def _if_real(numbers: Ints) -> Ints:
    year, month, day = numbers.T
    length = days_in((12 * (year - 1970) + month - 1).astype("datetime64[M]"))
    return numbers * ((year >= 1) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= length))[:, None]

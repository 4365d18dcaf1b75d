"""Small dated tables above or below the data, such as the history of a gauge's datum."""

import re
from bisect import bisect_left
from itertools import pairwise

from scenarios._tables.date_columns import DateColumns
from scenarios._tables.dates import is_steady
from scenarios._tables.grid import Grid, Row
from scenarios._tables.numbers import is_number
from scenarios._tables.page import ABOVE

_MOST_ROWS = 30


def without_asides(grid: Grid, rows: list[int], undated: list[int], dates: DateColumns) -> list[int]:
    """The dated rows, without a few at either end that are set apart by words and are no part of the record."""
    places = {bisect_left(rows, at): at for at in undated if rows[0] < at < rows[-1] and _is_words(grid, at)}
    edges = [0, *sorted(places), len(rows)]
    blocks = [rows[start:stop] for start, stop in pairwise(edges)]
    main = max(range(len(blocks)), key=lambda at: len(blocks[at]))

    def is_aside(at: int) -> bool:
        block, data = blocks[at], blocks[main]
        if len(block) > _MOST_ROWS or 2 * len(block) > len(data):
            return False
        if len(block) > 2 and is_steady([dates.of(grid.row(row)) for row in block]):
            return False
        last, first = (block[-1], data[0]) if at < main else (data[-1], block[0])
        one, other = grid.row(last), grid.row(first)
        if _signs(dates.cells(one)) != _signs(dates.cells(other)):
            return True
        if is_steady([dates.of(one), dates.of(other)]):
            return False
        # A label or a new heading begins another table. A remark, or the same heading again, does not.
        top = [grid.row(row) for row in undated[: bisect_left(undated, rows[0])][-ABOVE:]]
        between = map(grid.row, undated[bisect_left(undated, last) : bisect_left(undated, first)])
        new = [row for row in between if row not in top]
        return len(one) != len(other) or any(row[0].endswith(":") or sum(map(bool, row)) > 1 for row in new)

    start = next((at for at in range(main) if not is_aside(at)), main)
    stop = next((at for at in range(len(blocks) - 1, main, -1) if not is_aside(at)), main)
    return rows[edges[start] : edges[stop + 1]]


def _is_words(grid: Grid, at: int) -> bool:
    row = grid.row(at)
    return any(map(str.isalpha, "".join(row))) and not any(map(is_number, row))


def _signs(date: Row) -> str:
    """What stands between the parts of a date."""
    return re.sub(r"\w+", "", " ".join(date))

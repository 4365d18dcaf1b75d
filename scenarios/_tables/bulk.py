"""Parsing the cells of a large text table with pandas, on several threads."""

import io
import math
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from scenarios._tables.grid import Hints, cell_text
from scenarios._tables.lines import Lines

#: A table of fewer cells does not repay importing pandas.
FEWEST_CELLS = 50_000
#: Each thread takes equal parts of up to so many cells, but of enough rows to repay setting up their columns.
_PART, _FEWEST_ROWS = 1_000_000, 1000
_MOST_THREADS = 8
_MISSING = ("", "NA", "NaN", "nan", "---")
#: Stands for the decimal mark where that is in doubt, so that only whole numbers are parsed and the rest stay text.
_NO_MARK = "\x01"


def parse_bulk(lines: Lines, rows: list[int], width: int, delimiter: str, hints: Hints) -> list[np.ndarray] | None:
    """The columns of these lines: floats where all cells are numbers or missing, else text. None if pandas fails.

    No line may leave a quote open, or have more than `width` cells. Between spaces, each has exactly so many.
    """
    mark = _NO_MARK if hints.mark in (None, delimiter) else hints.mark
    if mark == _NO_MARK and lines.holds(mark):
        return None
    import pandas as pd

    wanted = [column for column in range(width) if column not in hints.known]
    heading = delimiter.join(map(str, range(width))).encode()  # which has pandas pad a part whose rows are all short
    missing = {str(column): [*_MISSING, *hints.words * (column in hints.numeric)] for column in wanted}
    runs = delimiter == " " and (lines.holds("\t") or (lines.count(" ")[rows] >= width).any())  # which are slower
    numbers = np.empty((len(wanted), len(rows)))

    def parse(span: slice) -> list[np.ndarray]:
        part = rows[span]
        text = b"\n".join([heading, *lines.stretches(part)])
        frame = pd.read_csv(
            io.BytesIO(text),
            sep=r"\s+" if runs else delimiter,
            usecols=wanted,
            decimal=mark,
            keep_default_na=False,
            na_values=missing if hints.words else _MISSING,
            skipinitialspace=delimiter != " " and b" " in text,  # which is much slower
            skip_blank_lines=False,
            low_memory=False,
        )
        if len(frame) != len(part) or not isinstance(frame.index, pd.RangeIndex):
            raise ValueError("pandas sees other rows or columns")
        cells = list(numbers[:, span])
        for at, (_, column) in enumerate(frame.items()):
            if column.dtype.kind in "fiu":
                cells[at][:] = column.to_numpy()
            else:
                cells[at] = column.to_numpy(object)
        return cells

    workers = min(os.cpu_count() or 1, _MOST_THREADS)
    rounds = math.ceil(len(rows) * width / (_PART * workers))
    size = max(math.ceil(len(rows) / (rounds * workers)), _FEWEST_ROWS)
    try:
        with ThreadPoolExecutor(workers) as threads:
            parts = list(threads.map(parse, (slice(at, at + size) for at in range(0, len(rows), size))))
    except (ValueError, OverflowError, RuntimeError):  # The last is raised where no thread can be started.
        return None
    columns = hints.known | dict(zip(wanted, map(_whole, numbers, zip(*parts, strict=True)), strict=True))
    return [columns[column] for column in range(width)]


def _whole(numbers: np.ndarray, parts: tuple[np.ndarray, ...]) -> np.ndarray:
    """A column: the `numbers` that its parts have filled, unless some part is text."""
    if all(part.dtype != object for part in parts):
        return numbers
    cells = np.concatenate(parts).tolist()
    return np.fromiter([cell.strip() if isinstance(cell, str) else cell_text(cell) for cell in cells], object)

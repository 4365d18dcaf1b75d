"""Parsing the cells of a large text table with pandas."""

import io

import numpy as np

from scenarios._tables.grid import cell_text

#: A table of fewer cells does not repay importing pandas.
FEWEST_CELLS = 50_000
_MISSING = ("", "NA", "NaN", "nan", "---")
#: Stands for the decimal mark where that is unclear, so that only whole numbers are parsed and the rest stay text.
_NO_MARK = "\x01"


def parse_bulk(lines: list[str], width: int, delimiter: str, mark: str | None) -> list[np.ndarray] | None:
    """The columns of these lines: floats where all cells are numbers or missing, else text. None if pandas fails.

    No line may leave a quote open, or have more than `width` cells.
    """
    mark = _NO_MARK if mark in (None, delimiter) else mark
    text = "\n".join([delimiter.join(map(str, range(width))), *lines])  # The heading has pandas pad short rows.
    if mark == _NO_MARK and mark in text:
        return None
    import pandas as pd

    try:
        frame = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=delimiter,
            decimal=mark,
            keep_default_na=False,
            na_values=_MISSING,
            skipinitialspace=" " in text,  # which is much slower
            skip_blank_lines=False,
            low_memory=False,
        )
    except (ValueError, OverflowError):
        return None
    if len(frame) != len(lines) or not isinstance(frame.index, pd.RangeIndex):
        return None
    return [_cells(column.to_numpy()) for _, column in frame.items()]


def _cells(column: np.ndarray) -> np.ndarray:
    if column.dtype.kind in "fiu":
        return column.astype(float)
    return np.fromiter([cell.strip() if isinstance(cell, str) else cell_text(cell) for cell in column.tolist()], object)

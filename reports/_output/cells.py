"""A table's cells as text for people, on the page and in the terminal."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reports._analysis.table import Table
from reports._result.words import MISSING, number, percent, printable

#: A number that is this small beside the largest in its column is rounding.
_DUST = 1e-13


@dataclass(frozen=True)
class Cells:
    """`numeric` marks the columns that align right. `left_out` counts the rows that did not fit."""

    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    left_out: int


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its index, where that has a name, as its first columns."""
    return frame.reset_index(drop=not any(frame.index.names), allow_duplicates=True)


def cells(table: Table, most: int) -> Cells:
    """The first `most` rows of a table."""
    frame = flat(table.frame.head(most))
    keys = frame.shape[1] - table.frame.shape[1]
    columns = [
        _aligned(column.to_numpy(float))
        if column.dtype.kind == "f" and at >= keys and heading not in table.shares
        else [_text(value, heading in table.shares, at < keys) for value in column]
        for at, (heading, column) in enumerate(frame.items())
    ]
    numeric = [at >= keys and dtype.kind in "iuf" for at, dtype in enumerate(frame.dtypes)]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return Cells([printable(heading) for heading in frame.columns], numeric, rows, len(table.frame) - len(frame))


def _aligned(values: NDArray[np.float64]) -> list[str]:
    """A column with one number of decimals, so that it can be compared and added up by eye."""
    values = np.where(abs(values) < _DUST * abs(values[np.isfinite(values)]).max(initial=0), 0.0, values)
    sizes = abs(values[np.isfinite(values) & (values != 0)])
    if not sizes.size:
        return [number(value) for value in values]
    least, greatest = np.floor(np.log10([sizes.min(), sizes.max()])).astype(int)
    decimals = int(np.clip(min(max(2 - least, 3 - greatest), 5 - greatest), 0, 6))
    while decimals and np.array_equal(sizes.round(decimals), sizes.round(decimals - 1)):
        decimals -= 1
    # What the column's decimals would round away keeps its own.
    fits = [abs(value) < 1e15 and abs(round(value, decimals) - value) <= 0.05 * abs(value) for value in values.tolist()]
    return [f"{value + 0.0:,.{decimals}f}" if fit else number(value) for value, fit in zip(values, fits, strict=True)]


def _text(value: Any, share: bool, key: bool) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral) and not share and (key or abs(int(value)) < 10_000):
        return str(value)  # It may be a year.
    if isinstance(value, Real):
        return percent(value) if share else f"{value:.10g}" if key else number(value)
    return MISSING if value is None or value is pd.NA else printable(value)

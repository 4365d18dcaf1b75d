"""Rows of cells, before anything is known of their meaning."""

from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._tables.numbers import Typed
from scenarios._tables.timeline import Ints

Row = list[str]

#: A few very long rows among many short ones would otherwise be padded out to fill memory.
_MOST_PADDING = 20_000_000
MOST_COLUMNS = 50_000
LARGEST_FILE = 10**9


class Grid:
    """Cells held in memory, without their padding. Text files split their lines only when asked."""

    #: Empty where cells were never text.
    delimiter = ""
    #: Whether the text is in some Windows code page, which it does not name.
    legacy = False
    #: The rows of values, where the source tells them from its heading.
    body: range | None = None

    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows

    @property
    def noun(self) -> str:
        """What the user calls a row."""
        return "line" if self.delimiter else "row"

    def used(self) -> list[int]:
        """The rows that are not blank, comments included."""
        return [at for at, row in enumerate(self._rows) if any(row)]

    @cached_property
    def comments(self) -> set[int]:
        """The rows that start with `#`."""
        return {at for at, row in enumerate(self._rows) if row and row[0].startswith("#")}

    def row(self, at: int) -> Row:
        return self._rows[at]

    def line(self, at: int) -> str:
        """A row as it was written."""
        return ",".join(self.row(at))

    def column(self, rows: list[int], column: int) -> Row:
        """One cell from each of these rows."""
        return [row[column] if column < len(row) else "" for row in map(self.row, rows)]

    def heading(self, at: int, width: int, date_cells: range) -> Row:
        """A row above the data, as cells that stand over those of the data."""
        return self.row(at)

    def widths(self, rows: list[int]) -> list[int]:
        """How many cells each of these rows has."""
        return [len(self._rows[at]) for at in rows]

    def places(self, rows: list[int]) -> Ints:
        """The numbers, from 1, by which the user finds these rows."""
        return np.array(rows, dtype=np.int64) + 1

    def place(self, at: int) -> str:
        return f"{self.noun} {self.places([at])[0]}"

    def columns(self, rows: list[int], width: int, mark: str | None) -> list[np.ndarray]:
        """These rows by column, as text, or as numbers where that is quicker. `mark` is the decimal one, if known."""
        return transposed([self.row(at) for at in rows], width)


def cell_text(value: Any) -> str:
    """A value as a cell of a grid."""
    if value is None or value != value:
        return ""
    if isinstance(value, datetime) and value.microsecond > 500_000 and value.year < 9999:
        value = value.replace(microsecond=0) + timedelta(seconds=1)  # a hair before midnight is not the day before
    if isinstance(value, date | time):
        return Typed(value.isoformat())
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Typed(repr(value).removesuffix(".0"))
    return " ".join(str(value).strip().splitlines())


def check_size(size: int, when: str = "") -> None:
    """Refuse so many bytes if they are past the limit."""
    if size > LARGEST_FILE:
        raise Invalid(
            f"is {size / 1e9:.2f} GB{when}, and a data file is limited to 1 GB; keep only the columns and years needed"
        )


def check_padding(widths: list[int]) -> None:
    widest = max(widths)
    if widest > MOST_COLUMNS or widest * len(widths) - sum(widths) > _MOST_PADDING:
        raise Invalid(f"has a row of {widest:,} cells, which is too many; remove the stray cells or columns")


def as_text(cells: np.ndarray) -> np.ndarray:
    """A column as text, though it may have been parsed as numbers."""
    return cells if cells.dtype == object else np.fromiter(map(cell_text, cells.tolist()), object)


def transposed(rows: list[Row], width: int) -> list[np.ndarray]:
    cells = np.full((len(rows), width), "", dtype=object)
    for at, row in enumerate(rows):
        # By way of an object array, since NumPy would turn `Typed` cells into plain text.
        cells[at, : len(row)] = np.fromiter(row[:width], dtype=object)
    return list(cells.T)

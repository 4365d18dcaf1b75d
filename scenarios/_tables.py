"""Dated tables: reading them, and fitting a column to the steps of a horizon."""

import csv
import hashlib
import io
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scenarios._horizon import Horizon
from scenarios._model import Floats
from scenarios._problems import Invalid, nearest
from scenarios._units import Unit

_MISSING = ("", "na", "nan", "-999", "-9999")


@dataclass(frozen=True, eq=False)
class Table:
    """A CSV file with a heading row, ISO dates in its first column, and a row a month or a day."""

    name: str
    digest: str
    dates: NDArray[np.datetime64]
    columns: dict[str, list[str]]

    @property
    def daily(self) -> bool:
        return self.dates.dtype == "datetime64[D]"

    def column(self, heading: str | None) -> tuple[str, Floats]:
        """A column's name for messages, and its numbers, with NaN where they are missing."""
        if heading is None and len(self.columns) != 1:
            raise Invalid(f"{self.name} has several columns; add 'column:' and {nearest('', self.columns)}")
        heading = next(iter(self.columns)) if heading is None else heading
        if heading not in self.columns:
            raise Invalid(f"{self.name} has no column '{heading}'; {nearest(heading, self.columns)}")
        where = f"{self.name}, column '{heading}'"
        try:
            values = np.array(
                ["nan" if cell.lower() in _MISSING else cell for cell in self.columns[heading]], dtype=float
            )
        except ValueError as error:
            raise Invalid(f"{where}: {error}; write plain numbers") from None
        return where, np.where(np.isfinite(values), values, np.nan)


def read_table(path: Path, name: str) -> Table:
    """The table in a file, which messages call `name`."""
    try:
        content = path.read_bytes()
        rows = [row for row in csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=None)) if any(row)]
    except OSError as error:
        raise Invalid(f"{name} cannot be read: {error.strerror}; paths are relative to the scenario file") from None
    except (ValueError, csv.Error):
        raise Invalid(f"{name} is not a CSV file in UTF-8; save it as one") from None
    if len(rows) < 2 or len(rows[0]) < 2 or any(len(row) != len(rows[0]) for row in rows):
        raise Invalid(f"{name} needs a heading row, then rows of equal length with a date and values")
    stamps, *columns = ([cell.strip() for cell in column] for column in zip(*rows, strict=True))
    if len({column[0] for column in columns}) < len(columns):
        raise Invalid(f"{name} has two columns with one heading; rename one")
    try:
        if not all(re.fullmatch(r"\d{4}-\d\d(-\d\d)?", stamp) for stamp in stamps[1:]):
            raise ValueError
        dates = np.array(stamps[1:], dtype="datetime64[D]")
    except ValueError:
        raise Invalid(f"{name} needs dates such as 1990-10 or 1990-10-01 in its first column") from None
    months = dates.astype("datetime64[M]")
    if np.unique(months).size == np.unique(dates).size:
        dates = months
    distinct, counts = np.unique(dates, return_counts=True)
    if counts.max() > 1:
        raise Invalid(f"{name} has more than one row for {distinct[counts.argmax()]}; keep one")
    return Table(name, hashlib.sha256(content).hexdigest(), dates, {column[0]: column[1:] for column in columns})


def fit_to_steps(table: Table, heading: str | None, horizon: Horizon, unit: Unit, is_rate: bool) -> Floats:
    """One number a step, in `unit`. Daily amounts are totalled; rates and levels are averaged."""
    where, values = table.column(heading)
    edges = horizon.edges.astype(table.dates.dtype)
    at = (table.dates - edges[0]).astype(np.int64)
    starts = (edges - edges[0]).astype(np.int64)
    inside = (at >= 0) & (at < starts[-1])
    spread = np.full(starts[-1], np.nan)
    spread[at[inside]] = values[inside]
    totals = np.add.reduceat(spread, starts[:-1])
    if np.isnan(totals).any():
        step = horizon.label(int(np.argmax(np.isnan(totals))))
        raise Invalid(f"{where} does not cover {step}; complete the file or shorten the horizon")
    return np.asarray(totals if is_rate and unit.per is None else totals / np.diff(starts))

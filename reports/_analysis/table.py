"""A table of figures, for the page, the terminal and the spreadsheets."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Table:
    """A table, which becomes `<name>.csv` and a sheet of the workbook.

    The index of `frame` is shown as its first columns, unless it has no name. Headings carry their unit, as in
    "Shortage (hm3)". Cells stay numbers, and missing ones are NaN. Columns named in `shares` are fractions, which
    people are shown as percentages. `page` and `terminal` say where else it appears; there, long tables are cut short,
    on the page after `most` rows. Rows whose first cell is in `strong` are totals. The terminal leaves out the
    columns in `details`.
    """

    name: str
    title: str
    frame: pd.DataFrame
    note: str = ""
    shares: Sequence[str] = ()
    page: bool = True
    terminal: bool = False
    most: int = 120
    strong: Sequence[str] = ()
    details: Sequence[str] = ()

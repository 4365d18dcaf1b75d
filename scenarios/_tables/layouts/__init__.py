"""The ways in which a grid may hold a series.

Each layout is a module with `read(page)`, which gives a `Table` with one value a row, or None if the page is not of
its kind. It raises `Invalid` if the page is of its kind but unclear. The first that gives a table has it.
"""

import re
from collections.abc import Callable

from scenarios._tables.date_cells import whole, written_date
from scenarios._tables.grid import Grid
from scenarios._tables.layouts import (
    bare_years,
    days_across,
    days_down,
    months_across,
    months_down,
    points,
    rows,
    undated,
    weap,
)
from scenarios._tables.numbers import is_number
from scenarios._tables.options import Options
from scenarios._tables.page import NoDates, Page
from scenarios._tables.table import Table

Layout = Callable[[Page], Table | None]

LAYOUTS: tuple[Layout, ...] = (
    points.read,
    days_down.read_cycle,
    undated.read_cycle,
    weap.read,
    months_down.read,
    days_across.read,
    days_down.read,
    months_across.read,
    bare_years.read,
    undated.read,
    rows.read,
)


def find_table(grid: Grid, options: Options) -> Table:
    """The table in a grid."""
    page = Page(grid, options)
    if not page.live:
        raise NoDates(f"holds no table; it needs {'a storage' if options.points else 'a date'} and a value in each row")
    if table := next(filter(None, (read(page) for read in LAYOUTS)), None):
        return table
    raise NoDates(_without_dates(page))


def _counts_years(row: list[str]) -> bool:
    years = [year for cell in row[:20] if (year := whole(cell, 2200)) > 1800]
    return len(years) > 2 and years == [*range(years[0], years[0] + len(years))]


def _without_dates(page: Page) -> str:
    sample = page.sample
    row = next((row for row in sample[len(sample) // 2 :] if any(map(is_number, row))), sample[-1])
    shown = ", ".join(row[:4])[:60]
    if not any(is_number(cell) or written_date(cell) for row in sample for cell in row) and len(page.live) == 1:
        return f"has no rows below '{shown}'; it needs a date and a value in each row"
    if any(sum(bool(written_date(cell)) for cell in row[:20]) > 2 for row in sample[:20]) and not page.stated:
        return "has its dates along a row; turn it so that they run down a column"
    if not page.stated and any(map(_counts_years, sample[:20])):
        return "has a column for each year; turn it so that the years run down, or give each value a row with its date"
    if page.stated:
        return (
            f"has no dates in the form '{page.stated.text}' in rows such as '{shown}'; correct or remove 'date_format'"
        )
    if any(re.fullmatch(r"\d{4}\W?[QT][1-4]|[QT][1-4]\W?\d{4}", cell, re.IGNORECASE) for cell in row[:4]):
        return f"has a row for three months, such as '{shown}'; give a row for each month"
    if re.fullmatch(r"(1[6-9]|2[0-2])\d\d", row[0]) and len(row) > 1:
        return (
            f"has years but no months in rows such as '{shown}'; add a month column, or head a column with each month, "
            "or if there is a row for each step, give the first one's date as 'start'"
        )
    return (
        f"has no dates that can be read in rows such as '{shown}'; write them as 1990-10-01, or add 'date_format'. "
        "If it has none, give the first row's date as 'start', or name it as a yearly cycle: 'monthly: {file: ...}'"
    )

"""A year and twelve values in each row, perhaps after a station and before their total, with no heading."""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._tables.body import Body, find_body
from scenarios._tables.date_cells import ANY, month_named, second_year_in, year_in
from scenarios._tables.date_columns import CONSECUTIVE, years_in
from scenarios._tables.grid import Row
from scenarios._tables.numbers import read_numbers
from scenarios._tables.page import Page
from scenarios._tables.table import Table
from scenarios._values.horizon import MONTHS

_SMALL_WORDS = {"of", "the", "in", "at", "for", "from", "to", "and", "de", "del", "du", "des", "en", "der", "von"}


def read(page: Page) -> Table | None:
    rows = [row for row in page.sample[:CONSECUTIVE] if 13 <= len(row) <= 18]
    column = next((at for at in range(4) if _counts_years([row[at] for row in rows])), None)
    if column is None or any(2 * dates.count(rows) > max(len(rows), 2) for dates in page.datings):
        return None
    # Some agencies put the first and the last year in a line above.
    spans = {at for at in page.live[:40] if len(row := page.grid.row(at)) == 2 and all(map(_is_year, row))}
    page = Page(page.grid, page.options, page.comments | spans) if spans else page
    body = find_body(page, years_in(column, ""))
    if not body or any(_is_heading(page.grid.row(at), page.grid.delimiter) for at in page.above(body.rows[0])):
        return None
    dated = [row for row in rows if _is_year(row[column])]
    second = all(
        len(row) > column + 13 and year_in(row[column + 1]) == str(int(year_in(row[column])) + 1) for row in dated
    )
    if len(body.cells) < column + 13 or not _only_totals(body, column + 1 + second):
        return None
    start = page.options.start
    first = start.month if start else 1
    months = {column + 1 + second + at: (first - 1 + at) % 12 + 1 for at in range(12)}
    if not start and (second or second_year_in(dated[0][column]) or page.options.year_named_for):
        raise Invalid("has water years and no heading of months; date its first value, as in 'start: 1990-10'")
    if not start:
        guess = "has a year and twelve values in each row, which are read as January to December"
        return body.by_months(months).noting(guess, "give the first value's month, as in 'start: 1990-01'")
    later = int(body.table.dating.stamps[ANY][:, 0].min()) - start.year
    if later not in (0, first > 1):
        name = MONTHS[first - 1].capitalize()
        raise Invalid(f"begins with the year {start.year + later}, not in {name} {start.year}; correct 'start'")
    return replace(body.by_months(months, "end" if later else "start"), started=True)


def _is_heading(row: Row, delimiter: str) -> bool:
    """Whether a line names the columns: as stations, or as months that cannot be read. A title may have any length."""
    named = sum(bool(month_named(cell)) for cell in row)
    if named <= 3 and sum(cell in _SMALL_WORDS for cell in row) > 1:
        return False
    return named > 3 or (12 <= len(row) <= 15 if delimiter == " " else sum(map(bool, row)) > 7)


def _is_year(cell: str) -> bool:
    return len(year := year_in(cell)) == 4 and year >= "1000"


def _counts_years(cells: list[str]) -> bool:
    """Stations may take turns within a year. One year alone must be a likely one."""
    years = [int(year_in(cell)) for cell in cells if _is_year(cell)]
    if len(cells) == len(years) == 1:
        return 1800 < years[0] < 2200
    steps = [abs(one - other) == 1 for one, other in pairwise(year for year, _ in groupby(years))]
    return 2 * len(years) > len(cells) and bool(steps) and sum(steps) >= 0.6 * len(steps)


def _only_totals(body: Body, first: int) -> bool:
    """Whether any numbers after the twelve are their sum or mean. Others leave it unclear which are the months."""
    style = replace(body.table.style, stated=body.table.style.mark or ".")
    values = np.stack([read_numbers(cells, style).values for cells in body.cells[first:]])
    values = values[:, ~np.isnan(values[:12]).any(axis=0)]
    total = values[:12].sum(axis=0)
    return all(
        np.isnan(extra).all() or any(np.isclose(extra, total / parts, 0.02, 0.06).mean() > 0.8 for parts in (1, 12))
        for extra in values[12:]
    )

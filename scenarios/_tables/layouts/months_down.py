"""A page a year, which its title names, with a row a month and a column for each day."""

from dataclasses import replace

from scenarios._document.problems import Invalid
from scenarios._tables.date_cells import month_in
from scenarios._tables.date_columns import CONSECUTIVE
from scenarios._tables.grid import Grid, Row
from scenarios._tables.layouts import days_across
from scenarios._tables.numbers import is_number
from scenarios._tables.page import Page
from scenarios._tables.table import Table
from scenarios._tables.titles import of_one_series, years_named


def read(page: Page) -> Table | None:
    """Each row is given its page's year, which makes a table of days across."""
    wide = (row for row in page.sample[:CONSECUTIVE] if 32 <= len(row) <= 200)
    heading = next((row for row in wide if any(own[0] == 1 for own in days_across.day_columns(row).values())), None)
    if heading is None or any(dates.count(page.sample) > 2 for dates in page.datings):
        return None
    rows: list[Row] = [[] for _ in range(page.used[-1] + 1)]
    pages: dict[str, list[str]] = {}
    titles: list[str] = []
    year = ""
    for at in page.used:
        row = page.grid.row(at)
        if row[1:] == heading[1:]:
            rows[at], year = ["year", "month", *row[1:]], ""
            titles.append(row[0])
        elif len(row) > 28 and month_in(row[0]) and any(map(is_number, row[1:])):
            if not year or any(map(any, years_named(titles))):
                pages[page.grid.place(at)], year = titles, _year(page, titles, at, not pages)
            rows[at], titles = [year, *row], []
        elif sum(map(is_number, row)) < 4:
            titles.append(" ".join(row))
    grid = Grid(rows)
    grid.delimiter, grid.legacy = page.grid.delimiter, page.grid.legacy
    table = days_across.read(Page(grid, page.options)) if pages else None
    if table and page.options.start:
        return replace(table, started=True)
    return table and of_one_series(table.noting("its years are those in the titles of its pages"), pages)


def _year(page: Page, titles: list[str], at: int, is_first: bool) -> str:
    """The year of the page that begins in this row, or both its years."""
    place, start = page.grid.place(at), page.options.start
    if start and (not is_first or month_in(page.grid.row(at)[0]) != start.month):
        raise Invalid(f"has a page from {place} that does not begin as 'start' says; correct or remove it")
    if start:
        return f"{start.year}" if start.month == 1 else f"{start.year}-{start.year + 1}"
    for years in years_named(titles):
        if len(years) == 1 or (len(years) == 2 and years[1] - years[0] == 1):
            return "-".join(map(str, years))
    raise Invalid(
        f"has months down and days across from {place}, but no one year in the lines above; "
        "put just its year above each page, or for one page give its first month as 'start'"
    )

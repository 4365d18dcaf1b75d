"""A row a year, under a heading of twelve months."""

from dataclasses import replace
from itertools import pairwise

from scenarios._tables.body import find_body
from scenarios._tables.date_cells import year_in
from scenarios._tables.date_columns import CONSECUTIVE, years_in
from scenarios._tables.grid import Row
from scenarios._tables.month_headings import month_columns
from scenarios._tables.numbers import is_number
from scenarios._tables.page import Page
from scenarios._tables.table import Table
from scenarios._tables.time_headings import is_time_heading, is_year_heading


def read(page: Page) -> Table | None:
    for numbered in (False, True):
        for at, row in enumerate(page.sample[:CONSECUTIVE]):
            if not (months := month_columns(row, numbered=numbered)):
                continue
            # Under 'date', or 'year' and 'month', the numbers 1 to 12 head the members of an ensemble.
            times = [cell for cell in row[: min(months)] if is_time_heading(cell)]
            turned = months[min(months)] != 1 and all(one % 12 + 1 == other for one, other in pairwise(months.values()))
            turned = turned and not any(map(is_number, row[: min(months)]))
            if numbered and not turned and not (times and all(map(is_year_heading, times))):
                continue
            below = page.sample[at + 1 :]
            lead = _lead(row[: min(months)], below, len(row), page.grid.delimiter == " ")
            months = {column + len(lead) - min(months): month for column, month in months.items()}
            options = [years_in(column, heading) for column, heading in enumerate(lead)]
            dates = max(options, key=lambda own: (is_time_heading(own.year_heading), own.count(below)))
            if dates.count(page.sample) and (body := find_body(page, dates)):
                if page.grid.delimiter == " " or (len(lead) > 1 and not any(lead)):
                    body = replace(body, headings=[lead + row[min(month_columns(row, numbered=numbered)) :]])
                return body.by_months(months)
            break
    return None


def _lead(lead: Row, rows: list[Row], width: int, spaced: bool) -> Row:
    """The headings before the months, one for each cell that the rows have there."""
    rows = [row for row in rows if len(row) > 3 and len(year_in(row[0])) == 4]
    for cells in (2, 3) if rows and (spaced or not lead) else ():
        ends = ((f"{int(year_in(row[0])) + 1:04}", row[cells - 1].lstrip("-/")) for row in rows)
        if all(cell in (year, year[2:]) for year, cell in ends) and max(map(len, rows)) >= cells + 12:
            return lead if len(lead) == cells else [" ".join(lead), *[""] * (cells - 1)]
    if spaced and rows and max(map(len, rows)) == width - len(lead) + 1 and is_time_heading(" ".join(lead)):
        return [" ".join(lead)]
    return lead or [""]

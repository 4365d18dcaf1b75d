"""The usual table: a row for each date, and a column for each series."""

from scenarios._tables.body import find_body
from scenarios._tables.date_cells import written_date
from scenarios._tables.date_choice import choose_dates
from scenarios._tables.page import Page
from scenarios._tables.table import Table


def read(page: Page) -> Table | None:
    along = any(sum(bool(written_date(cell)) for cell in row[:20]) > 2 for row in page.sample[:20])
    if along and not (page.datings and page.datings[0].count(page.sample) > 1):
        return None
    dates = choose_dates(page)
    return body.by_rows() if dates and (body := find_body(page, dates)) else None

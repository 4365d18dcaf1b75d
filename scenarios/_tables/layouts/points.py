"""Columns without dates that hold the points of a curve."""

from scenarios._tables.listing import find_listing
from scenarios._tables.numbers import is_number
from scenarios._tables.page import Page
from scenarios._tables.table import Table


def read(page: Page) -> Table | None:
    if not page.options.points:
        return None
    table, grid = find_listing(Page(page.grid, page.options._replace(where=()))), page.grid
    # A spoilt first or last point looks like a heading or a footnote, and no count of rows would miss it.
    places = dict(zip(page.live, grid.places(page.live).tolist(), strict=True)) if table.noun == grid.noun else {}
    above = [at for at, place in places.items() if place < table.places[0] and len(grid.row(at)) > 1]
    below = [at for at, place in places.items() if place > table.places[-1]]
    for at in above[1:][-1:] + below[:1]:
        row = grid.row(at)
        if any(column.is_data and column.place < len(row) and is_number(row[column.place]) for column in table.columns):
            guess = f"has numbers and words in {grid.place(at)}, which is not read as a point"
            table = table.noting(guess, "leave only numbers there, or none")
    return table.kept(page.options.where)

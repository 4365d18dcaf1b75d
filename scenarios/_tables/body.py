"""The dated rows of a page, which are its data, and the headings above them."""

import re
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, groupby, pairwise

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._tables.asides import without_asides
from scenarios._tables.calendars import date_model_days
from scenarios._tables.columns import name_columns, usual_heading
from scenarios._tables.date_cells import DateFormat, written_date
from scenarios._tables.date_columns import DateColumns
from scenarios._tables.dates import Dating, stamps_of
from scenarios._tables.grid import Grid, Row, as_text, check_padding
from scenarios._tables.headings import Column, folded
from scenarios._tables.numbers import is_number
from scenarios._tables.page import ABOVE, Page, beside
from scenarios._tables.table import Table
from scenarios._tables.timeline import Ints
from scenarios._tables.titles import of_one_series
from scenarios._tables.water_years import in_calendar_years


@dataclass(frozen=True, eq=False)
class Body:
    """`rows` are the page's dated rows, and `table` holds all that is known of them but their columns.

    Its cells are `given` where a layout knows better than the grid how to cut rows of different `widths`.
    """

    page: Page
    dates: DateColumns
    rows: list[int]
    widths: list[int]
    headings: list[Row]
    table: Table
    given: list[np.ndarray] | None = None

    @cached_property
    def cells(self) -> list[np.ndarray]:
        """The cells, by column."""
        if self.given is not None:
            return self.given
        check_widths(self.page.grid, self.rows, self.widths, usual_heading(self.headings, self.dates.columns))
        return self.page.grid.columns(self.rows, max(self.widths), self.table.style.mark)

    def stacked(self, columns: list[int]) -> np.ndarray:
        """These columns side by side, all as numbers or all as text."""
        blank = np.full(len(self.rows), "", dtype=object)
        found = [self.cells[column] if column < len(self.cells) else blank for column in columns]
        return np.stack(list(map(as_text, found)) if len({cells.dtype for cells in found}) > 1 else found, axis=1)

    def _named(self) -> Table:
        columns = name_columns(self.cells, self.headings, self.dates.columns)
        if self.page.options.date_column is not None:
            columns = [replace(column, problem="") for column in columns]
        named = [column for column in columns if column.is_data or column.labels or column.minor]
        return replace(self.table, columns=columns, nameless=len(named) == 1 and not named[0].labels)

    def _in_calendar_years(self, table: Table) -> Table:
        named_for = self.page.options.year_named_for
        return in_calendar_years(table, self.dates.year_heading, named_for) if self.dates.by_parts else table

    def by_rows(self) -> Table:
        """The table with a series in each column."""
        return self._in_calendar_years(self._named())

    def by_rows_dating(self) -> Dating:
        """The dates of the rows, in calendar years."""
        return self._in_calendar_years(self.table).dating

    def by_months(self, months: dict[int, int], named_for: str | None = None) -> Table:
        """The table with a year in each row, and these months in these columns."""
        series, first = Column("", (), self.stacked(list(months)).ravel()), min(months)
        named, count = self._named(), len(self.rows)
        table = self.unfolded(named, [series], {*months}, np.arange(count).repeat(12), month=[*months.values()] * count)
        problem = "the table has a column for each month, so remove 'column'"
        others = [
            *table.columns[1:],
            *(replace(own, cells=np.zeros(0)) for own in named.columns if own.place in months),
        ]
        table.columns[1:] = [replace(column, is_data=False, problem=problem) for column in others]
        table.title_units = (*(row[first] for row in self.headings if row[first:] and row[first]), *table.title_units)
        named_for = named_for or self.page.options.year_named_for
        return in_calendar_years(table, self.dates.year_heading, named_for, across=True)

    @staticmethod
    def unfolded(table: Table, series: list[Column], used: set[int], rows: Ints, **parts: Ints | list[int]) -> Table:
        """A row for each value of the `series`, which come from the `used` columns of these `rows` of the table.

        `parts` gives each its `month` or `day`. The other columns stay, to choose rows by.
        """
        others = [replace(own.of_rows(rows), is_data=False) for own in table.columns if own.place not in used]
        dating = table.dating.of_rows(rows)
        for stamps in dating.stamps.values():
            stamps[:, 3] = 0
            for part, values in parts.items():
                stamps[:, ("year", "month", "day").index(part)] = values
        columns = [*series, *others]
        return replace(table, columns=columns, dating=dating, places=table.places[rows], nameless=len(series) == 1)


def find_body(page: Page, dates: DateColumns) -> Body | None:
    """The rows that these columns date, if there are any."""
    grid, live = page.grid, page.live
    cells = [grid.column(live, column) for column in dates.columns]
    cells = _carried_down(cells) if dates.by_parts and "" in cells[0] else cells
    meanings = dates.read_all(cells)
    calendar = date_model_days(meanings, cells, dates.read)
    is_dated = sum((stamps[:, 1] for stamps in meanings.values()), np.zeros(len(live))) > 0
    numbers = np.array(live, dtype=int)
    dated, undated = numbers[is_dated].tolist(), numbers[~is_dated].tolist()
    if not dated:
        return None
    every = _data_rows(grid, live, dated, undated, dates)
    rows = without_asides(grid, every, undated, dates)
    _check_undated(grid, undated, rows, dates, page.stated)
    widths = grid.widths(rows)
    check_padding(widths)
    aside = max(every[: bisect_left(every, rows[0])], default=-1)
    headings = page.headings([at for at in page.above(rows[0]) if at > aside], max(widths), dates.columns)
    skipped = _check_between(grid, [at for at in undated if rows[0] < at < rows[-1]], headings, dates)

    example = " ".join(dates.cells(grid.row(rows[0])))
    kept = np.flatnonzero(is_dated & (numbers >= rows[0]) & (numbers <= rows[-1]))
    stamps = stamps_of(
        {order: stamps[kept] for order, stamps in meanings.items()},
        lambda row: f"{grid.place(rows[row])} has '{dates.cells(grid.row(rows[row]))[0]}'",
    )
    labels = " ".join(cell for heading in headings for cell in dates.cells(heading))
    table = Table(
        columns=[],
        dating=Dating(stamps, example, page.stated, labels, calendar),
        places=grid.places(rows),
        noun=grid.noun,
        style=page.style(rows, dates.columns, example),
        legacy=grid.legacy,
        title_units=page.title_units(rows[0]),
        skipped=skipped,
    )
    table = of_one_series(table, _titles(grid, [at for at in undated if aside < at < rows[-1]], rows, headings))
    if len(rows) < len(every):
        span = f"{grid.place(rows[0])} to {grid.place(rows[-1])}"
        table = table.noting(f"its data are taken to run from {span}, and other dated rows for notes")
    return Body(page, dates, rows, widths, headings, table.noting(dates.guess, dates.hint) if dates.guess else table)


def _carried_down(cells: list[Row]) -> list[Row]:
    """Years, and months beside days, that are written only where they change, as in merged cells."""
    last = cells[-1]
    count = sum(map(bool, last))
    for at, column in enumerate(cells[:-1]):
        if 2 * sum(bool(own) and not cell for cell, own in zip(column, last, strict=True)) > count:
            above = accumulate(column, _or_above)
            cells[at] = [cell if own else "" for cell, own in zip(above, last, strict=True)]
    return cells


def _or_above(above: str, cell: str) -> str:
    return cell or above


def _titles(grid: Grid, undated: list[int], rows: list[int], headings: list[Row]) -> dict[str, list[str]]:
    """The lines above each stretch of rows that has the heading over it, without that heading."""
    found: dict[str, list[str]] = {}
    for row, above in groupby(undated, lambda at: rows[bisect_left(rows, at)]):
        lines = [grid.row(at) for at in list(above)[-ABOVE:]]
        if headings and (row == rows[0] or headings[-1] in lines):
            found[grid.place(row)] = [" ".join(line) for line in lines if line != headings[-1]]
    return found


def _data_rows(grid: Grid, live: list[int], rows: list[int], undated: list[int], dates: DateColumns) -> list[int]:
    """The dated rows, without titles and footnotes that merely begin with a date."""

    def is_note(at: int) -> bool:
        cells = beside(grid.row(at), dates.columns)
        return not any(map(is_number, cells)) or (
            grid.delimiter == " " and sum(map(str.isalpha, cells)) > len(cells) / 2 + 1
        )

    first = next((at for at in rows if not is_note(at)), None)
    if first is None:
        return rows
    heading = max((at for at in undated if at < first), default=-1)
    last = next(at for at in reversed(rows) if not is_note(at))
    # Blank rows that directly follow the data are gaps, which a message can then point to.
    below = pairwise(live[bisect_left(live, last) :])
    footer = next((after for before, after in below if after - before > 1), live[-1] + 1)
    return rows[bisect_left(rows, heading) : bisect_left(rows, footer)]


def check_widths(grid: Grid, rows: list[int], widths: list[int], heading: Row | None) -> None:
    """Refuse rows with more cells than the heading, as when a bare 1,234 falls into two."""
    if grid.delimiter in ("", " "):
        return
    counts = Counter(widths)
    usual = len(heading) if heading else min(count for count in counts if counts[count] * 10 >= max(counts.values()))
    if max(counts) <= usual:
        return
    for at, width in zip(rows, widths, strict=True):
        if width <= usual:
            continue
        row = grid.row(at)
        padded = len(counts) == 1 and not any(row[usual:]) and (not heading or heading[-1] or not row[usual - 1])
        split = grid.delimiter == "," and any(
            re.fullmatch(r"-?\d+", one) and re.fullmatch(r"\d+(\.\d+)?", other) for one, other in pairwise(row[1:])
        )
        if any(map(is_number, row[usual:])) or (split and not padded):
            hint = "put numbers that have commas in quotes, or " * (grid.delimiter == ",")
            raise Invalid(
                f"has {width} cells in {grid.place(at)} but {usual} in {'its heading' if heading else 'other lines'}; "
                f"{hint}give every column a heading"
            )


def _check_undated(
    grid: Grid, undated: list[int], rows: list[int], dates: DateColumns, stated: DateFormat | None
) -> None:
    """Refuse a table in which data would be passed over because their dates cannot be read."""
    lost = []
    for at in undated:
        row = grid.row(at)
        cells = dates.cells(row)
        if any(map(str.isdigit, "".join(cells))) and any(map(is_number, beside(row, dates.columns))):
            if stated and not dates.by_parts and written_date(cells[0]) and rows[0] < at:
                raise Invalid(
                    f"has '{cells[0]}' in {grid.place(at)}, which does not fit '{stated.text}'; correct one of them"
                )
            if rows[0] < at < rows[-1] and cells[0][:1].isdigit():
                lost.append(at)
    if len(lost) > 2 + 0.15 * len(rows):
        shown = " ".join(dates.cells(grid.row(lost[0])))[:40]
        raise Invalid(
            f"has {len(lost)} rows whose dates cannot be read, the first '{shown}' in {grid.place(lost[0])}; "
            "write every date in one form, or add 'date_format'"
        )


def _check_between(grid: Grid, undated: list[int], headings: list[Row], dates: DateColumns) -> str:
    """Refuse a second table with other columns. Returns a note on the first undated row that has numbers."""
    known = [[folded(cell) for cell in heading if cell] for heading in headings]
    note = ""
    for at in undated:
        row = grid.row(at)
        date, others = dates.cells(row)[0], beside(row, dates.columns)
        words = [folded(cell) for cell in row if cell]
        again = date and any(folded(date) == folded(dates.cells(heading)[0]) for heading in headings)
        if again and any(others) and " ".join(words) not in map(" ".join, known):
            raise Invalid(f"has a second table with other headings from {grid.place(at)}; give each a file of its own")
        if not note and any(map(str.isdigit, date)) and any(map(is_number, others)):
            note = f"'{' '.join(dates.cells(row))[:40]}' in {grid.place(at)} is not a date"
    return note

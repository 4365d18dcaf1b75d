"""Finding the table in a grid: the rows that have a date are its data, and those above are its headings."""

import re
from bisect import bisect_left
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._tables.columns import name_columns, usual_heading
from scenarios._tables.date_cells import ANY, DateFormat, written_date
from scenarios._tables.date_columns import CONSECUTIVE, DateColumns, find_dates, is_time_heading, is_water_year
from scenarios._tables.dates import Dating, stamps_of, water_year_start
from scenarios._tables.grid import Grid, Row, cell_text, check_padding
from scenarios._tables.headings import Column, folded, units_of_titles
from scenarios._tables.numbers import Style, is_number, mark_seen
from scenarios._tables.table import Table
from scenarios._tables.timeline import Ints
from scenarios._values.horizon import MONTHS

#: So many rows above the data may be headings or name a unit.
_ABOVE = 40


class NoDates(Invalid):
    """The grid holds no dated table."""


def find_table(grid: Grid, date_format: str | None, decimal: str | None) -> Table:
    """The dated table in a grid."""
    stated = None if date_format is None else DateFormat(date_format)
    used, comments = grid.used(), grid.comments
    live = [at for at in used if at not in comments] if comments else used
    sample = _sample(grid, live)
    # The comment just above the data may be their heading.
    commented = [_uncommented(grid, at) for at in used[: bisect_left(used, live[0])][-1:]] if live else []
    dates = find_dates(commented + sample, stated)
    along = max((sum(bool(written_date(cell)) for cell in row[:20]) for row in sample[:20]), default=0)
    if along > 2 and (dates is None or dates.count(sample) < 2):
        raise NoDates("has its dates along a row; turn it so that they run down a column")
    if dates is None:
        raise NoDates(_without_dates(sample, stated))
    meanings = dates.read_all([grid.column(live, column) for column in dates.columns])
    is_dated = sum((stamps[:, 1] for stamps in meanings.values()), np.zeros(len(live))) > 0
    numbers = np.array(live, dtype=int)
    dated, undated = numbers[is_dated].tolist(), numbers[~is_dated].tolist()
    if not dated:
        raise NoDates(_without_dates(sample, stated))
    rows = _data_rows(grid, live, dated, undated, dates)
    _check_undated(grid, undated, rows, dates, stated)
    widths = grid.widths(rows)
    width = max(widths)
    check_padding(widths)
    above = used[: bisect_left(used, rows[0])][-_ABOVE:]
    headings = _headings(grid, above, width, dates)
    _check_widths(grid, rows, widths, usual_heading(headings, dates.columns))
    skipped = _check_between(grid, [at for at in undated if rows[0] < at < rows[-1]], headings, dates)

    example = " ".join(dates.cells(grid.row(rows[0])))
    spread = [grid.row(at) for at in rows[:: 1 + len(rows) // 60]]
    cells = [cell for row in spread for cell in _beside(row[:120], dates)]
    style = Style(decimal, mark_seen(cells), grid.delimiter, bool(re.match(r"\d\d?\.\d", example)))
    mark = style.stated or style.seen or ("." if grid.delimiter == "," else None)
    kept = np.flatnonzero(is_dated & (numbers >= rows[0]) & (numbers <= rows[-1]))
    columns = grid.columns(rows, width, mark)
    stamps = stamps_of(
        {order: stamps[kept] for order, stamps in meanings.items()},
        lambda row: f"{grid.place(rows[row])} has '{dates.cells(grid.row(rows[row]))[0]}'",
    )
    labels = " ".join(cell for heading in headings for cell in dates.cells(heading))
    table = Table(
        columns=[] if dates.months else name_columns(columns, headings, dates.columns),
        dating=Dating(stamps, example, stated, labels),
        places=grid.places(rows),
        noun="line" if grid.delimiter else "row",
        style=style,
        legacy=grid.legacy,
        title_units=units_of_titles([" ".join(grid.row(at))[:500] for at in above]),
        skipped=skipped,
    )
    if dates.months:
        table = _unfolded(table, columns, headings, dates)
    else:
        table.nameless = len(table.columns) == 1 and not table.columns[0].labels
    return _in_calendar_years(table, dates) if dates.by_parts else table


def _sample(grid: Grid, live: list[int]) -> list[Row]:
    """Consecutive rows from a little above where numbers begin, and then some from all the rest."""
    counts = (sum(bool(is_number(cell) or written_date(cell)) for cell in grid.row(at)[:20]) for at in live[:2000])
    start = max(0, next((at for at, count in enumerate(counts) if count > 1), 0) - _ABOVE)
    rest = live[start + CONSECUTIVE :]
    return [grid.row(at) for at in live[start : start + CONSECUTIVE] + rest[:: 1 + len(rest) // 60]]


def _without_dates(sample: list[Row], stated: DateFormat | None) -> str:
    if not sample:
        return "holds no table; it needs a date and a value in each row"
    row = next((row for row in sample[len(sample) // 2 :] if any(map(is_number, row))), sample[-1])
    shown = ", ".join(row[:4])[:60]
    if stated:
        return f"has no dates in the form '{stated.text}' in rows such as '{shown}'; correct or remove 'date_format'"
    if re.fullmatch(r"\d{4}", row[0]):
        return (
            f"has years but no months in rows such as '{shown}'; add a month column, or head a column with each month"
        )
    return f"has no dates that can be read in rows such as '{shown}'; write them as 1990-10-01, or add 'date_format'"


def _uncommented(grid: Grid, at: int) -> Row:
    first, *rest = grid.row(at)
    first = first.lstrip("#").strip()
    return [first, *rest] if first or grid.delimiter != " " else rest


def _beside(row: Row, dates: DateColumns) -> Row:
    return [cell for column, cell in enumerate(row) if column not in dates.columns]


def _data_rows(grid: Grid, live: list[int], rows: list[int], undated: list[int], dates: DateColumns) -> list[int]:
    """The dated rows, without titles and footnotes that merely begin with a date."""

    def is_note(at: int) -> bool:
        cells = _beside(grid.row(at), dates)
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


def _headings(grid: Grid, above: list[int], width: int, dates: DateColumns) -> list[Row]:
    """The rows above the data that have several cells. A comment counts only if it is last and there is no other."""
    date_cells = range(dates.columns[0], dates.columns[0] + len(dates.columns))
    rows = [grid.heading(at, width, date_cells) for at in above if at not in grid.comments]
    rows = [row for row in rows if len(row) > 1]
    if not rows and above and above[-1] in grid.comments:
        first, *rest = grid.heading(above[-1], width, date_cells)
        if len(rest) + 1 == width and (grid.delimiter != " " or is_time_heading(first.lstrip("# "))):
            rows = [[first.lstrip("# "), *rest]]
    # R leaves out the heading of its row numbers.
    at = dates.columns[0]
    return [["", *row] if len(row) == width - 1 and 0 < at < len(row) and _is_shifted(row, at) else row for row in rows]


def _is_shifted(heading: Row, date_column: int) -> bool:
    return is_time_heading(heading[date_column - 1]) and not is_time_heading(heading[date_column])


def _check_widths(grid: Grid, rows: list[int], widths: list[int], heading: Row | None) -> None:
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
        if any(map(str.isdigit, "".join(cells))) and any(map(is_number, _beside(row, dates))):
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
        date, beside = dates.cells(row)[0], _beside(row, dates)
        words = [folded(cell) for cell in row if cell]
        again = date and any(folded(date) == folded(dates.cells(heading)[0]) for heading in headings)
        if again and any(beside) and " ".join(words) not in map(" ".join, known):
            raise Invalid(f"has a second table with other headings from {grid.place(at)}; give each a file of its own")
        if not note and any(map(str.isdigit, date)) and any(map(is_number, beside)):
            note = f"'{' '.join(dates.cells(row))[:40]}' in {grid.place(at)} is not a date"
    return note


def _unfolded(table: Table, columns: list[np.ndarray], headings: list[Row], dates: DateColumns) -> Table:
    """A table with a row a year, as one with a row a month."""
    blank = np.full(table.places.size, "", dtype=object)
    by_month = [columns[column] if column < len(columns) else blank for column, _ in dates.months]
    if len({cells.dtype for cells in by_month}) > 1:
        by_month = [
            cells if cells.dtype == object else np.array(list(map(cell_text, cells.tolist())), object)
            for cells in by_month
        ]
    stamps = np.repeat(table.dating.stamps[ANY], 12, axis=0)
    stamps[:, 1] = np.tile([month for _, month in dates.months], table.places.size)
    first = dates.months[0][0]
    labels = tuple(row[first] for row in headings if len(row) > first and row[first])
    others = [
        Column(cell, (), blank, False, problem="the table has a column for each month, so remove 'column'")
        for cell in (usual_heading(headings, dates.columns) or [])
        if cell
    ]
    return replace(
        table,
        columns=[Column("", (), np.stack(by_month, axis=1).ravel()), *others],
        dating=replace(table.dating, stamps={ANY: stamps}),
        places=np.repeat(table.places, 12),
        title_units=(*labels, *table.title_units),
        nameless=True,
    )


def _in_calendar_years(table: Table, dates: DateColumns) -> Table:
    """Where a column of years turns in another month than January, they are water years, named for their end."""
    stamps: Ints = table.dating.stamps[ANY].copy()
    start = water_year_start(stamps)
    named = is_water_year(dates.year_heading) or bool(
        re.match(r"\d{4} ?[-/\N{EN DASH}] ?\d\d|WY", table.dating.example)
    )
    if start == 1 and named:
        raise Invalid(
            "has water years, but the order of its months does not show where they start; "
            "put the months in the order of the water year, or give calendar years under the heading 'year'"
        )
    if start == 1 or folded(dates.year_heading).startswith(("cal", "cy")):
        return table
    month = MONTHS[start - 1].capitalize()
    warning = (
        f"has years that turn in {month}, so {stamps[0, 0]} is read as the water year that ends in it; "
        "if that is right, head the column 'water year'"
    )
    stamps[:, 0] -= stamps[:, 1] >= start
    dating = replace(table.dating, stamps={ANY: stamps})
    return replace(table, dating=dating, remark=f", in water years from {month}", warning="" if named else warning)

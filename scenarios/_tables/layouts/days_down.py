"""The pages of a yearbook: a row a day and a column a month, with the year in a title or in a column."""

from bisect import bisect_left
from calendar import monthrange
from dataclasses import dataclass, field, replace

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._tables.codes import stray_values
from scenarios._tables.date_cells import ANY, day_in, written_date, year_in
from scenarios._tables.date_columns import CONSECUTIVE
from scenarios._tables.dates import Dating
from scenarios._tables.grid import Row, transposed
from scenarios._tables.headings import Column
from scenarios._tables.month_headings import month_columns
from scenarios._tables.numbers import is_number
from scenarios._tables.page import Page
from scenarios._tables.table import Table
from scenarios._tables.text import Spaced
from scenarios._tables.time_headings import is_day_heading, is_month_heading, is_year_heading
from scenarios._tables.titles import of_one_series, years_named
from scenarios._tables.water_years import NAME_THE_YEARS
from scenarios._values.horizon import MONTHS, days_in


@dataclass
class _Year:
    """One page: the lines that may name its year, its months in order, and each row's number, day and cells."""

    titles: list[str]
    months: list[int]
    rows: list[tuple[int, int, Row]] = field(default_factory=list)


def read(page: Page) -> Table | None:
    for at, row in enumerate(page.sample[:CONSECUTIVE]):
        if (months := _months(row)) and (column := _day_column(row, months, page.sample[at + 1 :])) is not None:
            return _dated(page, _pages(page, row, column), row[: min(months)], column)
    return None


def _dated(page: Page, pages: list[_Year], lead: Row, column: int) -> Table | None:
    if not pages:
        return None
    if page.options.cycle:
        return _cycle(page, pages, lead, column)
    years = [_first_year(page, own, alone=len(pages) == 1) for own in pages]
    table = _by_day(page, pages, [year for year, _ in years], lead, column)
    table = of_one_series(table, {page.grid.place(own.rows[0][0]): own.titles[-40:] for own in pages})
    (year, by_custom), month = years[0], MONTHS[pages[0].months[0] - 1].capitalize()
    table = table.noting("has a row a day and a column for each month")
    if page.options.start is None:
        table = table.noting(f"its first page is taken to begin in {month} {year}")
    if month == "January":
        return table
    if by_custom:
        hint = NAME_THE_YEARS * ("water year" not in " ".join(pages[0].titles).lower())
        table = table.noting(f"has a page for {year + 1}, which is read as the water year that ends in it", hint)
    return replace(table, water_years=month)


def read_cycle(page: Page) -> Table | None:
    return read(page) if page.options.cycle == "daily" else None


def _cycle(page: Page, pages: list[_Year], lead: Row, column: int) -> Table:
    """One page for every year, which has a 29 February if that has a value."""
    if len(pages) > 1:
        raise Invalid(f"has {len(pages)} pages, but a cycle has one; for a record, write 'file' without 'daily'")
    own, february = pages[0], pages[0].months.index(2)
    leap = any(day == 29 and is_number(values[february]) and values[february][0] != "-" for _, day, values in own.rows)
    year = 2000 if leap else 2001
    table = _by_day(page, pages, [year - (own.months[0] > 2)], lead, column).kept(page.options.where)
    table.dating.stamps[ANY][:, 0] = year
    return replace(table, dating=replace(table.dating, cycle=True)).noting(
        "has a row a day and a column for each month"
    )


def _by_day(page: Page, pages: list[_Year], years: list[int], lead: Row, column: int) -> Table:
    """A row for each day of the pages, which begin in these years. `lead` heads the columns before the months."""
    found = [
        (first + (month < own.months[0]), month, day, line, values[at])
        for own, first in zip(pages, years, strict=True)
        for at, month in enumerate(own.months)
        for line, day, values in own.rows
    ]
    cells, lines = np.fromiter((own[4] for own in found), object), np.array([own[3] for own in found])
    stamps = np.array([(*own[:3], 0, 0) for own in found], dtype=np.int64)
    real = stamps[:, 2] <= days_in((12 * (stamps[:, 0] - 1970) + stamps[:, 1] - 1).astype("datetime64[M]"))
    style = page.style(np.unique(lines).tolist(), tuple(range(column + 1)))
    if (strays := stray_values(cells[~real], style)[0]).size:
        year, month, day, line, cell = found[np.flatnonzero(~real)[strays[0]]]
        raise Invalid(
            f"has '{cell}' in {page.grid.place(line)} for {year}-{month:02}-{day}, which is no date; "
            "clear it, or check the year"
        )
    distinct, rows = np.unique(lines[real], return_inverse=True)
    labels = transposed([page.grid.row(line) for line in distinct.tolist()], len(lead))
    keys = [
        Column(name, (name,), labels[at][rows], is_data=False, place=at)
        for at, name in enumerate(lead)
        if name and at != column and not is_year_heading(name)
    ]
    columns = [*keys, Column("", (), cells[real], place=len(lead))]
    table = Table(columns, Dating({ANY: stamps[real]}), page.grid.places(lines[real].tolist()), legacy=page.grid.legacy)
    units = page.title_units(int(lines[0]))
    return replace(table, noun=page.grid.noun, style=style, nameless=True, started=True, title_units=units)


def _months(row: Row) -> dict[int, int]:
    """Beside a column of months, numbers head the members of an ensemble, and more than twelve head days."""
    if named := month_columns(row) or {at: month for at, (_, month) in _dated_months(row).items()}:
        return named
    months = month_columns(row, numbered=True)
    if not months or any(map(is_month_heading, row[: min(months)])):
        return {}
    return months if any(map(is_day_heading, row[:4])) or (len(row) == 13 and not is_number(row[0])) else {}


def _dated_months(row: Row) -> dict[int, tuple[int, int]]:
    """The year and month of each column, under headings such as `Jan 2001` beside one of days."""
    if not 13 <= len(row) <= 15 or not is_day_heading(row[0]):
        return {}
    stamps = {at: stamp for at, cell in enumerate(row) if (stamp := written_date(cell).get(ANY)) and not stamp[4]}
    counted = [12 * stamp[0] + stamp[1] for stamp in stamps.values()]
    in_turn = len(counted) == 12 and counted == [*range(counted[0], counted[0] + 12)]
    return {at: stamp[:2] for at, stamp in stamps.items()} if in_turn else {}


def _day_column(heading: Row, months: dict[int, int], rows: list[Row]) -> int | None:
    """The column that is headed as days, or that counts to 30 or 31 and no further and is not headed as years."""
    lead = heading[: min(months)] or [""]
    for column, name in enumerate(lead):
        cells = [row[column] for row in rows if len(row) > column + 1 and row[column][:1].isdigit()]
        days = list(map(day_in, cells))
        if any(one == 31 and other == "32" for one, other in zip(days, cells[1:], strict=False)):
            continue
        if is_day_heading(name) and any(days):
            return column
        if not is_year_heading(name) and {*days} >= {*range(1, 31)} and "00" not in cells:
            return column
    return None


def _pages(page: Page, heading: Row, column: int) -> list[_Year]:
    """A page begins under each heading, and where the days begin again."""
    pages: list[_Year] = []
    titles: list[str] = []
    months, named, fresh = _months(heading), "", False
    year_at = next(
        (at for at, cell in enumerate(heading[: min(months)]) if is_year_heading(cell) and at != column), None
    )
    for at in page.used:
        row = page.grid.row(at)
        bare = [row[0].lstrip("# "), *row[1:]] if row[0] != "#" else row[1:]
        if found := _months(bare):
            heading, months, fresh = bare, found, True
            titles += [" ".join(bare[: min(found)]), *{f"year {year}" for year, _ in _dated_months(bare).values()}]
            continue
        day = day_in(row[column]) if column < len(row) and at not in page.comments else 0
        if not (day and (fresh or pages)) or (page.grid.delimiter == " " and sum(map(_is_word, row)) > len(row) / 2):
            # A page's summary stands above the next one's title, and may hold the years of records.
            titles += [" ".join(row)] * (sum(map(is_number, row)) < 4)
            continue
        year = year_in(row[year_at]) and row[year_at] if year_at is not None and year_at < len(row) else ""
        if fresh or (year != named if year else day < pages[-1].rows[-1][1]):
            named = year or named * (year_at is not None and not titles)
            pages.append(_Year([f"year {year}"] if year else titles, list(months.values())))
        pages[-1].rows.append((at, day, _values(page, at, day, heading, months)))
        titles, fresh = [], False
    return pages


def _is_word(cell: str) -> bool:
    return cell.isalpha() and len(cell) > 3


def _values(page: Page, at: int, day: int, heading: Row, months: dict[int, int]) -> Row:
    """A row's cell for each month. Between spaces, those of the months that lack the day leave no trace."""
    row, shift = page.grid.row(at), int(min(months) == 0)
    width = len(heading) + shift
    if page.grid.delimiter == " " and len(row) < width and day > 28:
        for year in (2000, 2001):
            lacking = [column + shift for column, month in months.items() if monthrange(year, month)[1] < day]
            if len(row) + len(lacking) == width:
                cells = iter(row)
                row = ["" if column in lacking else next(cells) for column in range(width)]
    if isinstance(page.grid, Spaced) and 1 < len(row) < width:
        middle = bisect_left(page.live, at)
        near = ((line, page.grid.row(line)) for line in page.live[max(middle - 15, 0) : middle + 15])
        full = [line for line, own in near if len(own) == width and all(map(is_number, own))]
        row = (page.grid.lined_up([at, *full], width) or [row])[0]
    extra = [cell for cell in row[width:] if is_number(cell) and day_in(cell) != day]
    if extra or (page.grid.delimiter == " " and 1 < len(row) < width):
        raise Invalid(
            f"has {len(row)} cells in {page.grid.place(at)} but {width} in its heading, so their months are not clear; "
            "write NA for a missing value, and no flags or separators in numbers"
        )
    return [row[column + shift] if column + shift < len(row) else "" for column in months]


def _first_year(page: Page, own: _Year, alone: bool) -> tuple[int, bool]:
    """The calendar year of a page's first month, and whether that rests on how water years are usually named."""
    start, named_for, first = page.options.start, page.options.year_named_for, own.months[0]
    place = page.grid.place(own.rows[0][0])
    if start and (not alone or start.month != first):
        cause = f"begins in {MONTHS[first - 1].capitalize()}" if alone else "has several pages, dated by their titles"
        raise Invalid(f"{cause}; {'correct' if alone else 'remove'} 'start'")
    if start:
        return start.year, False
    for years in years_named(own.titles):
        if len(years) == 1:
            return years[0] - (first != 1 and named_for != "start"), not named_for
        if len(years) == 2 and years[1] - years[0] == 1 and first != 1:
            return years[0], False
    hint = f"give its first month, as in 'start: 1990-{first:02}'" if alone else "put just its year above each page"
    raise Invalid(f"has days down and months across from {place}, but no one year in the lines above; {hint}")

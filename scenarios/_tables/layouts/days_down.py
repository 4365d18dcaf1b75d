"""The pages of a yearbook: a row a day and a column a month, with the year in a title or in a column."""

import re
from calendar import monthrange
from dataclasses import dataclass, field, replace

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._tables.codes import stray_values
from scenarios._tables.date_cells import ANY, day_in, year_in
from scenarios._tables.date_columns import CONSECUTIVE, is_day_heading, is_year_heading
from scenarios._tables.dates import Dating
from scenarios._tables.grid import Row
from scenarios._tables.headings import Column
from scenarios._tables.month_headings import month_columns
from scenarios._tables.numbers import is_number
from scenarios._tables.page import Page
from scenarios._tables.table import Table
from scenarios._tables.water_years import NAME_THE_YEARS
from scenarios._values.horizon import MONTHS, days_in

_YEAR = re.compile(r"(?<![\d.,])(1[6-9]\d\d|2[0-2]\d\d)(?: ?[-/\N{EN DASH}] ?(\d\d)(?![\d/-]))?(?![.,]?\d)")
_NOT_A_YEAR = re.compile(
    r"(?i)\b(station|gauge|site|no|nr|id|number|code|area|elevation|altitude|datum)\W{0,4}\d+|"
    r"\d+ ?(km|mi|sq|m|ft|ha)\b|"
    r"\d+[-/.]\d\d?[-/.]\d+|\b(printed|retrieved|published|updated|issued|copyright)\b.*"
)
_CALLED_YEAR = re.compile(r"(?i)(?:year|jahr|ann[eé]e|a[nñ]n?o|\bwy)\W{1,4}(\d{4}(?: ?[-/] ?\d{2,4})?)")


@dataclass
class _Year:
    """One page: the lines that may name its year, its months in order, and each row's number, day and cells."""

    titles: list[str]
    months: list[int]
    rows: list[tuple[int, int, Row]] = field(default_factory=list)


def read(page: Page) -> Table | None:
    for at, row in enumerate(page.sample[:CONSECUTIVE]):
        if (months := _months(row)) and (column := _day_column(row, months, page.sample[at + 1 :])) is not None:
            return _dated(page, _pages(page, row, column), column)
    return None


def _dated(page: Page, pages: list[_Year], column: int) -> Table | None:
    if not pages:
        return None
    years = [_first_year(page, own, alone=len(pages) == 1) for own in pages]
    table = _by_day(page, pages, [year for year, _ in years], column)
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


def _by_day(page: Page, pages: list[_Year], years: list[int], column: int) -> Table:
    """A row for each day of the pages, which begin in these years."""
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
    table = Table([Column("", (), cells[real])], Dating({ANY: stamps[real]}), page.grid.places(lines[real].tolist()))
    units = page.title_units(int(lines[0]))
    return replace(table, noun=page.grid.noun, style=style, nameless=True, started=True, title_units=units)


def _months(row: Row) -> dict[int, int]:
    return month_columns(row) or (month_columns(row, numbered=True) if any(map(is_day_heading, row[:4])) else {})


def _day_column(heading: Row, months: dict[int, int], rows: list[Row]) -> int | None:
    """The column that is headed as days, or that counts to 31 and no further, with no full 31st row as a year has."""
    lead = heading[: min(months)] or [""]
    for column, name in enumerate(lead):
        days = [(day_in(row[column]), row) for row in rows if len(row) > column + 1 and row[column][:1].isdigit()]
        if is_day_heading(name) and any(day for day, _ in days):
            return column
        last = [sum(is_number(cell) and cell[0] != "-" for cell in row[len(lead) :]) for day, row in days if day == 31]
        if not is_year_heading(name) and last and max(last) < 12 and {day for day, _ in days} >= {*range(1, 32)}:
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
            titles.append(" ".join(bare[: min(found)]))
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
    text = "\n".join(own.titles[-40:])
    for words in (" ".join(_CALLED_YEAR.findall(text)), _NOT_A_YEAR.sub(" ", text)):
        found = _YEAR.findall(words)
        years = sorted(
            {int(year_in(f"{year}-{end}") or 0) for year, end in found if end} - {0} | {int(y) for y, _ in found}
        )
        if len(years) == 1:
            return years[0] - (first != 1 and named_for != "start"), not named_for
        if len(years) == 2 and years[1] - years[0] == 1 and first != 1:
            return years[0], False
    hint = f"give its first month, as in 'start: 1990-{first:02}'" if alone else "put just its year above each page"
    raise Invalid(f"has days down and months across from {place}, but no one year in the lines above; {hint}")

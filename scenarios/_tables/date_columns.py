"""Finding the columns that date a table's rows, from a sample of them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby, pairwise

import numpy as np

from scenarios._tables.date_cells import (
    ANY,
    CLOCK,
    CellReader,
    DateFormat,
    Meanings,
    day_in,
    excel_date,
    meaning,
    month_in,
    month_named,
    packed_date,
    seconds_in,
    third_in,
    three_numbers,
    whole,
    written_date,
    year_in,
)
from scenarios._tables.dates import is_steady
from scenarios._tables.numbers import is_number
from scenarios._tables.time_headings import (
    is_day_heading,
    is_day_of_year,
    is_month_heading,
    is_other_period,
    is_third_heading,
    is_time_heading,
    is_water_period,
    is_water_year,
    is_year_heading,
    part_columns,
    says_date,
)
from scenarios._tables.timeline import Ints

Row = list[str]

#: Dates are looked for in this many columns, and in the last.
_SEARCHED = 40
#: So many rows at the start of a sample are consecutive.
CONSECUTIVE = 150
#: Columns that date this share of the rows that the best do are their equals.
_NEARLY = 0.8
_TIME_OF_DAY = re.compile(r"[ T]([01][0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?")


@dataclass(frozen=True)
class DateColumns:
    """`read` gives the meanings of the cells in `columns`. `by_parts` is set where the year has its own column.

    `guess` says what was assumed, and `hint` how to make sure of it if only custom speaks for it.
    """

    columns: tuple[int, ...]
    read: Callable[..., Meanings]
    by_parts: bool = False
    year_heading: str = ""
    guess: str = ""
    hint: str = ""

    def cells(self, row: Row) -> Row:
        return [row[column] if column < len(row) else "" for column in self.columns]

    def of(self, row: Row) -> Meanings:
        return self.read(*self.cells(row))

    def count(self, rows: list[Row]) -> int:
        """The number of different dates in these rows."""
        return len({tuple(self.cells(row)) for row in rows if self.of(row)})

    def read_all(self, columns: list[Row]) -> dict[str, Ints]:
        """For each order, a stamp for each row of these cells. Its month is 0 where the row is no such date."""
        cells, seconds = _by_day(columns[0]) if self.read is written_date else (columns[0], 0)
        distinct: dict[tuple[str, ...], int] = {}
        rows = np.array([distinct.setdefault(row, len(distinct)) for row in zip(cells, *columns[1:], strict=True)])
        meanings: dict[str, Ints] = defaultdict(lambda: np.zeros((len(distinct), 5), dtype=np.int64))
        for at, row in enumerate(distinct):
            for order, stamp in self.read(*row).items():
                meanings[order][at] = stamp
        found = {order: stamps[rows] for order, stamps in meanings.items()}
        for stamps in found.values():
            stamps[:, 3] += seconds * (stamps[:, 1] > 0)
        return found


def _by_day(cells: Row) -> tuple[Row, Ints]:
    """The cells at midnight, and the seconds taken off them, so that a gauge's hundred rows a day are read once."""
    cut = -6 if cells[len(cells) // 2][-6:-5] in " T" else -9
    clocks = {tail: _TIME_OF_DAY.fullmatch(tail) for tail in {cell[cut:] for cell in cells}}
    seconds = {tail: seconds_in((*clock.groups(), None)) for tail, clock in clocks.items() if clock}
    days = [cell[: cut + 1] + "00:00" if cell[cut:] in seconds else cell for cell in cells]
    return days, np.array([seconds.get(cell[cut:], 0) for cell in cells])


def find_dates(rows: list[Row], stated: DateFormat | None) -> list[DateColumns]:
    """The columns that date the most rows. Among equals, the plainest form and the leftmost column come first."""
    found = _written(rows, stated)
    counts = [dates.count(rows) for dates in found]
    if not stated and max(counts, default=0) <= max(2, len(rows) / 2):
        found += _numeric(rows)
        counts += (dates.count(rows) for dates in found[len(counts) :])
    return [dates for dates, count in zip(found, counts, strict=True) if count and count >= _NEARLY * max(counts)]


def every_dating(rows: list[Row], stated: DateFormat | None) -> list[DateColumns]:
    """All the columns that date some rows."""
    return [dates for dates in (*_written(rows, stated), *_numeric(rows)) if dates.count(rows)]


def _written(rows: list[Row], stated: DateFormat | None) -> list[DateColumns]:
    single = _single(rows, stated.read if stated else written_date)
    return [*single, *_thirds(rows), *_headed_parts(rows), *_bare_parts(rows, stated), *_days_of_years(rows)]


def _searched(rows: list[Row]) -> list[int]:
    width = max(map(len, rows), default=0)
    return sorted({*range(min(width, _SEARCHED)), max(width - 1, 0)})


def _column(rows: list[Row], column: int) -> Row:
    return [row[column] for row in rows if column < len(row)]


def _single(rows: list[Row], read: CellReader) -> Iterator[DateColumns]:
    """Columns of whole dates, each with the column after it if that holds their time of day."""
    for column in _searched(rows):
        if dated := [row for row in rows if column < len(row) and read(row[column])]:
            if all(len(row) > column + 1 and CLOCK.fullmatch(row[column + 1]) for row in dated):
                yield DateColumns((column, column + 1), lambda date, time: read(f"{date} {time}") or read(date))
            else:
                yield DateColumns((column,), read)


def _of_parts(year: str, month: str, day: str = "1", hour: str = "0", minute: str = "0") -> Meanings:
    digits = year_in(year)
    second = 3600 * whole(hour, 24) + 60 * whole(minute, 59)
    return meaning(ANY, digits, month_in(month), day_in(day), second) if digits else {}


def _headed_parts(rows: list[Row]) -> Iterator[DateColumns]:
    """Columns headed year, month and so on."""
    for row in rows[:CONSECUTIVE]:
        columns = part_columns(row[:_SEARCHED])
        # A column headed 'day' may hold something else, so the reading without it is offered too.
        for count in range(len(columns), 1, -1):
            yield DateColumns(tuple(columns[:count]), _of_parts, by_parts=True, year_heading=row[columns[0]])


def _of_third(year: str, month: str, third: str) -> Meanings:
    of_year = whole(third, 36) - 3 * (month_in(month) - 1)
    day = third_in(third) or (third_in(str(of_year)) if of_year > 0 else 0) or whole(third, 31)
    return _of_parts(year, month, str(day))


def _of_third_of_year(year: str, count: str) -> Meanings:
    month, third = divmod(whole(count, 36) - 1, 3)
    return _of_parts(year, str(month + 1), str(10 * third + 1))


def _thirds(rows: list[Row]) -> Iterator[DateColumns]:
    """A year, a month and which third of it; or a year and which of its 36 thirds."""
    for at in range(5):
        dated = [row for row in rows[:CONSECUTIVE] if len(row) > at + 2 and len(year_in(row[at])) == 4]
        above = (row for row in rows[:CONSECUTIVE] if len(row) > at + 2 and is_year_heading(row[at]))
        year, second, third = next(above, [""] * (at + 3))[at : at + 3]
        if is_third_heading(second) and any(whole(row[at + 1], 36) > 3 for row in dated):
            yield DateColumns((at, at + 1), _of_third_of_year, True, year)
        elif is_third_heading(second) and is_month_heading(third):
            yield DateColumns((at, at + 2, at + 1), _of_third, True, year)
        elif not is_day_heading(second) and _counts_thirds([row[at + 1] for row in dated]):
            guess = f"counts from 1 to 36 in column {at + 2}, which are read as thirds of months from January"
            yield DateColumns((at, at + 1), _of_third_of_year, True, year, guess, "head that column 'dekad'")
        elif is_third_heading(third) or _names_thirds([row[at : at + 3] for row in dated]):
            yield DateColumns((at, at + 1, at + 2), _of_third, True, year)
        elif len(dated) > 5 and not is_day_heading(third) and all(month_in(row[at + 1]) for row in dated):
            # Three rows a month could also be three stations, which would leave no other column to count them.
            counted = [third_in(row[at + 2]) for row in dated if len(row) > at + 3]
            if counted == [1, 11, 21] * (len(dated) // 3) + [1, 11][: len(dated) % 3] and (
                not third or is_time_heading(third)
            ):
                guess = f"has 1, 2 and 3 in column {at + 3}, which are read as the thirds of a month"
                yield DateColumns((at, at + 1, at + 2), _of_third, True, year, guess, "head that column 'dekad'")


def _counts_thirds(cells: Row) -> bool:
    counts = [whole(cell, 36) for cell in cells]
    return 36 in counts and len(counts) >= 36 and all(one % 36 + 1 == other for one, other in pairwise(counts))


def _names_thirds(rows: list[Row]) -> bool:
    """Whether a year and a month have several rows, with cells such as `II` or `11-20`."""
    if len(rows) < 6 or not all(third_in(third) and not is_number(third) for *_, third in rows):
        return False
    return len({*map(tuple, rows)}) > 2 * len({(year, month) for year, month, _ in rows})


def _of_day_of_year(year: str, count: str) -> Meanings:
    if len(digits := year_in(year)) != 4 or not 0 < int(digits) < 9999 or not whole(count, 366):
        return {}
    day = date(int(digits), 1, 1) + timedelta(whole(count, 366) - 1)
    return meaning(ANY, digits, day.month, day.day) if day.year == int(digits) else {}


def _days_of_years(rows: list[Row]) -> Iterator[DateColumns]:
    """A year and its day, which is headed so, or counts on for longer than weeks would."""
    for at in range(5):
        pairs = [(row[at], row[at + 1]) for row in rows[:CONSECUTIVE] if len(row) > at + 2]
        if any(is_water_year(year) or is_water_period(count) for year, count in pairs[:40] if not year.isdigit()):
            continue
        counts = [(year, whole(count, 366) - row) for row, (year, count) in enumerate(pairs) if whole(count, 366)]
        if any(is_day_of_year(count) for year, count in pairs[:40] if not year.isdigit()):
            yield DateColumns((at, at + 1), _of_day_of_year)
        elif any(len(list(run)) > 53 for _, run in groupby(counts)):
            yield DateColumns((at, at + 1), _of_day_of_year, guess=f"column {at + 2} is read as days from 1 January")


def _bare_parts(rows: list[Row], stated: DateFormat | None) -> Iterator[DateColumns]:
    """Neighbouring columns that hold a full year, a month and perhaps a day, whatever their headings."""

    def year_first(year: str, *rest: str) -> Meanings:
        return _of_parts(year, *rest) if len(year_in(year)) == 4 else {}

    def year_last(first: str, middle: str, year: str) -> Meanings:
        if month_named(first) or month_named(middle):
            return written_date(f"{first} {middle} {year}")
        if not (whole(first, 31) and whole(middle, 31) and len(year) == 4 and whole(year, 9999) and year.isdigit()):
            return {}
        found = three_numbers(str(whole(first, 31)), str(whole(middle, 31)), year)
        return {order: stamp for order, stamp in found.items() if not stated or order == stated.order}

    for at in range(5):
        # Weeks and days of the year count from 1 as months do, but go on past 12.
        counts = [whole(row[at + 1], 366) for row in rows if len(row) > at + 1 and len(year_in(row[at])) == 4]
        if 10 * sum(count > 12 for count in counts) > len(counts):
            continue
        if (
            len(counts) > 4
            and set(counts) == {1, 2, 3, 4}
            and len(counts) <= 4 * len({row[at] for row in rows if row[at:]})
        ):
            continue  # quarters
        months = DateColumns((at, at + 1), year_first, by_parts=True)
        days = DateColumns((at, at + 1, at + 2), year_first, by_parts=True)
        # In a monthly table the third column is a day only if it is always the first or the last.
        third = [row[at + 2 :] for row in rows if months.of(row)]
        idle = {whole(cells[0], 31) if len(cells) > 1 else 0 for cells in third}
        month_days = idle == {1} or (len(idle) > 1 and min(idle) >= 28)
        # A few small numbers in every month count stations or runs.
        counted = max(idle, default=0) <= 12 and months.count(rows) > 3
        for dates in (
            days if month_days else months,
            *[days] * (month_days or not counted),
            DateColumns((at, at + 1, at + 2), year_last),
            DateColumns((at, at + 1), lambda month, year: year_first(year, month), by_parts=True),
        ):
            found = [row for row in map(dates.of, rows[:CONSECUTIVE]) if row]
            if found and is_steady(_once_each(found)) and not _headed_otherwise(rows, dates):
                yield _by_real_months(rows, dates) if dates is days else dates


def _once_each(dates: list[Meanings]) -> list[Meanings]:
    """The dates without their repeats, if each has as many rows as the next, as where stations take turns."""
    runs = [(own, len(list(run))) for own, run in groupby(filter(None, dates))]
    return (
        [own for own, _ in runs]
        if len(runs) > 4 and {count for _, count in runs[1:-1]} == {runs[1][1]} != {1}
        else dates
    )


def _by_real_months(rows: list[Row], dates: DateColumns) -> DateColumns:
    """A month that has days it should lack is counted from the water year's start, if another column fits them all."""
    year, month, day = dates.columns
    full = [row for row in rows if len(row) > day and len(year_in(row[year])) == 4 and day_in(row[day])]
    if not all(map(dates.of, full)):
        for column in range(day + 1, min(_SEARCHED, *map(len, full))):
            other = replace(dates, columns=(year, column, day), guess=f"its months are those in column {column + 1}")
            moves = {(month_in(row[column]) - month_in(row[month])) % 12 for row in full}
            if len(moves) == 1 and all(map(other.of, full)):
                return other
    return dates


def _headed_otherwise(rows: list[Row], dates: DateColumns) -> bool:
    """Whether a heading says that the columns count other periods than months."""
    return any(is_other_period(cell) for row in rows[:40] for cell in dates.cells(row))


def _numeric(rows: list[Row]) -> Iterator[DateColumns]:
    """Columns of numbers that are dates: they must step like dates, or be headed as such."""
    for column in _searched(rows):
        cells = _column(rows[:CONSECUTIVE], column)
        numbers = [cell for cell in cells if is_number(cell)]
        headings = [cell for cell in cells if cell[:1].isalpha() and is_time_heading(cell)]
        dated = any(says_date(heading) for heading in headings)
        readers = [packed_date] if _is_count(numbers) and not dated else [packed_date, excel_date]
        found = {read: [read(cell) for cell in numbers] for read in readers if numbers}
        steady = [
            read for read, own in found.items() if is_steady(_once_each(own) if dated or read is packed_date else own)
        ]
        if steady and (len(numbers) > 2 or column == 0 or headings):
            yield DateColumns((column,), steady[0])
        elif headings and numbers and all(map(packed_date, numbers)):
            yield DateColumns((column,), packed_date)


def _is_count(numbers: Row) -> bool:
    """Years and row numbers go up by one, as Excel's days do, but those have had five digits since 1927."""
    small = [whole(cell, 9999) for cell in numbers]
    return sum(bool(one) and abs(one - other) <= 1 for one, other in pairwise(small)) > len(small) / 3


def years_in(column: int, heading: str) -> DateColumns:
    """A column of years, each read as its January."""

    def read(cell: str) -> Meanings:
        year = year_in(cell)
        return meaning(ANY, year, 1) if len(year) == 4 or (year and is_time_heading(heading)) else {}

    return DateColumns((column,), read, True, heading)

"""The labels that say which month or day of a year a row is for."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise, product

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._tables.date_cells import ANY, Meanings, day_in, meaning, month_named, whole, written_date
from scenarios._tables.grid import as_text
from scenarios._tables.headings import Column
from scenarios._tables.month_headings import month_columns
from scenarios._tables.time_headings import is_day_heading, is_day_of_year, is_month_heading, is_water_period
from scenarios._tables.timeline import Ints
from scenarios._values.horizon import ONE_DAY, Dates

_SEARCHED = 40


def months_labelled(column: Column) -> Ints | None:
    """The month of each row, if the column names them, or numbers them otherwise than by counting from 1."""
    if is_month_heading(column.name) and len(column.distinct[0]) == 12 and column.distinct[0][0] not in ("0", "1"):
        numbers = np.array([whole(cell, 12) for cell in column.distinct[0]])
        if numbers.all():
            return numbers[column.distinct[1]]
    if column.cells.dtype != object or not column.cells.size or not month_named(column.cells[0]):
        return None
    cells, rows = column.distinct
    months = np.array(list(map(month_named, cells)))[rows]
    return months if months.all() else None


def days_labelled(columns: list[Column], count: int) -> tuple[list[Column], Dates | None]:
    """The columns that label the twelve months or all the days of a year, and each row's day within one year."""
    doubtful = None
    for labels, rows in _labellings(columns[:_SEARCHED], count):
        for order in sorted({order for row in rows for order in row}):
            found = [stamp[1 : 2 + (count != 12)] for row in rows if (stamp := row.get(order) or row.get(ANY))]
            if len(set(found)) == count:
                year = 2000 if (2, 29) in found else 2001
                return labels, np.array([f"{year}-{own[0]:02}-{(*own, 1)[1]:02}" for own in found], "datetime64[D]")
        doubtful = doubtful or (2 * sum(map(bool, rows)) > count and labels[0])
    if doubtful:
        noun = "month" if count == 12 else "day"
        raise Invalid(f"has labels in column '{doubtful.name}' that do not name each {noun} once; correct them")
    return [], None


def _labellings(columns: list[Column], count: int) -> Iterator[tuple[list[Column], list[Meanings]]]:
    # A month may be named in a comment beside its value.
    texts = {
        own: [cell.lstrip("#%! ") for cell in as_text(own.cells)] for own in columns if not is_water_period(own.name)
    }
    named = {column: list(map(month_named, cells)) for column, cells in texts.items()}
    months = {column: found for column, found in named.items() if any(found)}
    for column, cells in texts.items():
        numbers = [whole(cell, count) for cell in cells]
        unheaded = column is columns[0] and not column.labels and len(columns) > 1 and len(set(numbers) - {0}) == 12
        # Rows that are merely counted from 1 may start in any month.
        if numbers == [*range(1, count + 1)]:
            continue
        leads = column is columns[0] and len(columns) > 1
        if count == 12 and (found := _twelve(cells, numbered=leads or is_month_heading(column.name))):
            months[column] = found
        elif (is_month_heading(column.name) or unheaded or _runs(numbers)) and max(numbers) <= 12 and all(numbers):
            months[column] = numbers
        elif (
            count != 12
            and all(numbers)
            and max(numbers) > 31
            and (is_day_of_year(column.name) or is_day_heading(column.name) or (leads and _turns(numbers)))
        ):
            yield [column], _counted(np.datetime64(f"{2366 - count}-01-01") + (np.array(numbers) - 1) * ONE_DAY)
        elif column not in months:
            yield [column], list(map(_day_of_any_year, cells))
            if count != 12 and leads and len(set(bare := _bare_days(cells))) == count:
                yield [column], list(map(_day_of_any_year, bare))
    if count == 12:
        yield from (([own], [meaning(ANY, "2000", month) for month in found]) for own, found in months.items())
        return
    for (own, found), (other, cells) in product(months.items(), texts.items()):
        if other is not own and all(days := list(map(day_in, cells))):
            yield [own, other], [meaning(ANY, "2000", month, day) for month, day in zip(found, days, strict=True)]
    for own, found in months.items():
        days = [found[:at].count(month) + 1 for at, month in enumerate(found)]
        yield [own], [meaning(ANY, "2000", month, day) for month, day in zip(found, days, strict=True)]


def _turns(numbers: list[int]) -> bool:
    """Whether they count to their length, from somewhere in the middle."""
    return numbers[0] != 1 and all(one % len(numbers) + 1 == other for one, other in pairwise(numbers))


def _runs(numbers: list[int]) -> bool:
    """Whether each of twelve numbers stands in about thirty rows together, as the months of a year's days do."""
    runs = [len(list(run)) for _, run in groupby(numbers)]
    return len(runs) == len(set(numbers)) == 12 and sorted(runs)[1:] == [30] * 4 + [31] * 7


def _twelve(cells: list[str], *, numbered: bool) -> list[int]:
    """The months that the cells would stand for in a heading. Numbers must start elsewhere than at 1."""
    if named := month_columns(cells):
        return list(named.values())
    numbers = list(month_columns(cells, numbered=True).values()) if numbered else []
    return numbers if numbers and _turns(numbers) else []


def _bare_days(cells: list[str]) -> list[str]:
    """`31.12` and `1231` as `31/12` and `12/31`, if all the cells are such."""
    found = [re.fullmatch(r"(\d\d?)\.?(\d\d)", cell) for cell in cells]
    return [f"{match[1]}/{match[2]}" for match in found if match] if all(found) else []


def _counted(days: Dates) -> list[Meanings]:
    return [meaning(ANY, "2000", day.month, day.day) for day in days.tolist()]


def _day_of_any_year(cell: str) -> Meanings:
    """Such as `1-Oct`, `10/01` or a whole date."""
    if match := re.fullmatch(r"\d\d?([-/])\d\d?|\d\d?(\.)\d\d?\.", cell):
        return written_date(f"{cell}{match[1] or ''}2000")
    if cell.endswith(("日", "일")) and (found := written_date(f"2000年{cell}")):
        return found
    return (written_date(f"{cell} 2000") if any(map(str.isalpha, cell)) else {}) or written_date(cell)

"""Columns without dates: a value for each step from `start`, or the months or days of a yearly cycle."""

import re
from dataclasses import replace

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._tables.cycle_labels import days_labelled, months_labelled
from scenarios._tables.date_cells import ANY, excel_date, month_named
from scenarios._tables.date_columns import DateColumns
from scenarios._tables.dates import Dating, stamps_at
from scenarios._tables.grid import as_text
from scenarios._tables.listing import find_listing
from scenarios._tables.options import Start
from scenarios._tables.page import Page
from scenarios._tables.table import Table
from scenarios._tables.time_headings import is_water_period, is_year_heading
from scenarios._values.horizon import ONE_DAY, ONE_MONTH, Dates

_STEPS: dict[str, np.timedelta64] = {"month": ONE_MONTH, "week": 7 * ONE_DAY, "day": ONE_DAY}


def read(page: Page) -> Table | None:
    start, step = page.options.start, page.options.step
    if start is None or _is_dated(page):
        return None
    table = find_listing(page)
    count = table.places.size
    first = np.datetime64(f"{start.year:04}-{start.month:02}")
    if step == "month" and start.day != 1:
        raise Invalid("has a row for each step, which is a month; leave the day out of 'start'")
    times = (first if step == "month" else first + (start.day - 1) * ONE_DAY) + np.arange(count) * _STEPS[step]
    stamps = stamps_at(times)
    _check_labels(table, stamps, step)
    guess = f"has no dates, so each of its {count} rows from {table.noun} {table.places[0]} on is read as one {step}"
    return replace(table, dating=Dating({ANY: stamps}, heading="start"), started=True).noting(guess)


def _is_dated(page: Page) -> bool:
    """A few numbers may look like dates by chance, any count like Excel's, and a model counts its years from 1."""
    found = (dates for dates in page.datings if dates.read is not excel_date and not _counts_years(page, dates))
    return any(
        dates.count(page.sample) > 1 and 2 * sum(bool(dates.of(row)) for row in page.sample) > len(page.sample)
        for dates in found
    )


def _counts_years(page: Page, dates: DateColumns) -> bool:
    return dates.by_parts and next((dates.cells(row)[0] for row in page.sample if dates.of(row)), "") in ("0", "1")


def _check_labels(table: Table, stamps: np.ndarray, step: str) -> None:
    """Refuse rows whose own months or years show that they are not these steps."""
    for column in table.columns[:40]:
        months = months_labelled(column)
        if months is not None and step != "week" and (wrong := np.flatnonzero(months != stamps[:, 1])).size:
            raise Invalid(
                f"has '{as_text(column.cells)[wrong[0]]}' in {table.noun} {table.places[wrong[0]]}, which with a row a "
                f"{step} is in {stamps[wrong[0], 0]}-{stamps[wrong[0], 1]:02}; correct 'start', or the horizon's 'step'"
            )
        if is_year_heading(column.name) and abs(len(column.distinct[0]) - np.ptp(stamps[:, 0]) - 1) > 1:
            raise Invalid(
                f"has {table.places.size} rows in {len(column.distinct[0])} years, which is not one a {step}; "
                "give it dates, or a row for each step"
            )


def read_cycle(page: Page) -> Table | None:
    cycle, start = page.options.cycle, page.options.start
    if not cycle:
        return None
    table = find_listing(page)
    count = table.places.size
    if count not in ((12,) if cycle == "monthly" else (365, 366)):
        table.check_keys(None)
        needed = "twelve" if cycle == "monthly" else "365 or 366"
        raise Invalid(
            f"has {count} values from {table.noun} {table.places[0]} on, but a {cycle} cycle needs {needed}; "
            "for a longer record, write 'file' without 'monthly' or 'daily'"
        )
    labels, days = days_labelled(table.columns, count)
    if days is None:
        if start is None and any(is_water_period(column.name) for column in table.columns):
            raise Invalid("counts its rows from the start of the water year; say when that is, as in 'start: oct'")
        days = _from(start or Start(0, 1, 1), count)
    elif start and days[0] != _from(start, count)[0]:
        raise Invalid(f"labels its own rows, and they begin with {days[0].item():%B}; remove 'start'")
    columns = [replace(column, is_data=False, is_key=True) if column in labels else column for column in table.columns]
    table = replace(table, columns=columns, dating=Dating({ANY: stamps_at(days)}, cycle=True), started=True)
    if labels or start:
        return table
    # A title, or labels in an unknown language, may say otherwise.
    worded = any(
        not column.is_data
        and column.cells.dtype == object
        and column.cells[0].isalpha()
        and 8 <= len(column.distinct[0]) <= 12
        for column in columns
    )
    titles = (word for at in page.live[:5] for word in re.findall(r"[^\W\d_]{3,}", page.grid.line(at)[:200]))
    worded |= next(filter(None, map(month_named, titles)), 1) != 1
    return table.noting("has no months beside its rows, so the first is read as January", "add 'start: jan'" * worded)


def _from(start: Start, count: int) -> Dates:
    """A year of months or days from `start`, all put in one calendar year of that length."""
    year = np.datetime64("2000" if count == 366 else "2001")
    times = np.arange(year, year + 1, dtype="datetime64[M]" if count == 12 else "datetime64[D]").astype("datetime64[D]")
    first = (year + (start.month - 1) * ONE_MONTH).astype("datetime64[D]") + (start.day - 1) * (count != 12) * ONE_DAY
    return np.roll(times, -int(np.searchsorted(times, first)))

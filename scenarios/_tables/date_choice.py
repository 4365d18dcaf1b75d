"""Which columns date the rows, where several could."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import groupby, islice, product

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._tables.columns import usual_heading
from scenarios._tables.date_cells import ANY, Meanings, excel_date
from scenarios._tables.date_columns import CONSECUTIVE, DateColumns, every_dating
from scenarios._tables.dates import is_steady, times_of
from scenarios._tables.grid import Row
from scenarios._tables.headings import Column, folded, only_match
from scenarios._tables.numbers import is_number
from scenarios._tables.page import Page, beside
from scenarios._tables.time_headings import is_time_heading, is_water_year, is_year_heading
from scenarios._tables.timeline import DAY, MONTH, timeline_of
from scenarios._values.horizon import Dates

#: Headings of the dates on which a row was handled.
_CLERICAL = re.compile(r"retriev|download|publish|issue|modif|updat|creat|load|export|revis|approv|enter|extract")
_FROM = re.compile(r"start|begin|from|first|von|beginn|anfang|d[eé]but|desde|in[ií]ci|inizio")
_TO = re.compile(r"(?<![a-z])(to|bis|al|au)(?![a-z])|end|until|last|stop|through|fin|hasta")


def choose_dates(page: Page) -> DateColumns | None:
    """The columns that `date_column` names, or else those that no others contradict."""
    if page.options.date_column is not None:
        return _named(page, page.options.date_column)
    if not page.datings:
        return None
    dates, names = page.datings[0], _names(page, page.datings[0])
    own = names[dates.columns[0]]
    # Beside a column plainly headed as the date, years and months may be counted in some other way.
    plain = is_time_heading(own) and not _CLERICAL.search(folded(own))
    rivals = page.datings if plain else [*page.datings, *every_dating(page.sample, page.stated)]
    run = _run(page, dates)
    for other in rivals:
        name = names[other.columns[0]]
        if set(other.columns) & set(dates.columns) or not _is_rival(run, dates, other, name):
            continue
        if _side_by_side(page, dates, other) and not _CLERICAL.search(folded(own)):
            continue
        both = [(one, two) for row in run if (one := dates.of(row)) and (two := other.of(row))]
        if plain and other.by_parts:
            if is_year_heading(name) and not is_water_year(name) and not _agree(both):
                guess = f"has a '{own}' that differs from its '{name}' and month, and is read by the former"
                dates = replace(dates, guess=guess, hint=f"add 'date_column: {own}' or 'date_column: {name}'")
            continue
        chosen = dates
        if _bounds([pair[::-1] for pair in both], name, own) and own:
            chosen = other
        elif _agree(both):
            continue
        elif not (_bounds(both, own, name) or (plain and _CLERICAL.search(folded(name)))):
            first, second = (names[at] or at + 1 for at in (dates.columns[0], other.columns[0]))
            raise Invalid(
                f"has dates that differ in the columns '{first}' and '{second}'; "
                f"add 'date_column: {first}' or 'date_column: {second}'"
            )
        dates, own = chosen, names[chosen.columns[0]]
        dates = replace(dates, guess=f"the dates are those in column '{own or dates.columns[0] + 1}' ('date_column')")
    return dates


def _first_row(page: Page, dates: DateColumns) -> int:
    rows = ((at, page.grid.row(at)) for at in page.sampled)
    dated = (at for at, row in rows if dates.of(row) and any(map(is_number, beside(row, dates.columns))))
    return next(dated, page.sampled[-1])


def _names(page: Page, dates: DateColumns) -> Row:
    """The usual heading of each column."""
    first = _first_row(page, dates)
    above = [at for at in page.above(first) if not dates.of(page.grid.row(at))]  # the first rows may have no value
    headings = page.headings(above, len(page.grid.row(first)), dates.columns)
    return (usual_heading(headings, dates.columns) or []) + [""] * max(map(len, page.sample))


def _named(page: Page, wanted: str) -> DateColumns | None:
    found = [*page.datings, *every_dating(page.sample, page.stated)]
    if not found:
        return None
    width = max(map(len, page.sample))
    names = _names(page, found[0])[:width]
    columns = [Column(name or f"{at + 1}", (f"{at + 1}",), np.zeros(0)) for at, name in enumerate(names)]
    at = columns.index(only_match(columns, wanted, page.grid.legacy, "date_column"))
    if not (found := [dates for dates in found if at in dates.columns[: None if is_time_heading(wanted) else 1]]):
        raise Invalid(
            f"has no dates that can be read in column '{wanted}'; correct 'date_column', or add 'date_format'"
        )
    return max(found, key=lambda dates: dates.count(page.sample))


def _run(page: Page, dates: DateColumns) -> list[Row]:
    """Consecutive rows, or where many stations share each date, a row for each of some consecutive dates."""
    rows = page.sample[:CONSECUTIVE]
    if dates.count(rows) > 12:
        return rows
    groups = groupby(map(page.grid.row, page.live[:100_000]), dates.cells)
    return [next(group) for _, group in islice(groups, 40)]


def _is_rival(run: list[Row], dates: DateColumns, other: DateColumns, name: str) -> bool:
    """Whether the columns step as dates do, in most rows. Any count could be taken for Excel's days."""
    if other.read is excel_date and not is_time_heading(name):
        return False
    rows = [found for row in run if (found := other.of(row))]
    distinct = [found for found, _ in groupby(rows)]
    dated = sum(bool(dates.of(row)) for row in run)
    return len(distinct) > 1 and 2 * len(rows) > dated and is_steady(distinct)


def _side_by_side(page: Page, dates: DateColumns, other: DateColumns) -> bool:
    """Whether each has numbers of its own after it. Those of the second are refused when they are asked for."""
    row = page.grid.row(_first_row(page, other))
    between, after = row[max(dates.columns) + 1 : min(other.columns)], row[max(other.columns) + 1 :]
    return not other.by_parts and any(map(is_number, between)) and any(map(is_number, after))


def _readings(rows: list[Meanings], others: list[Meanings]) -> list[Dates]:
    """The times of these rows, in each order that they all allow. A short year is put nearest the other's full one."""
    orders = {order for row in rows for order in row}
    found = ([row.get(order) or row.get(ANY) for row in rows] for order in sorted(orders))
    stamps = [np.array(reading) for reading in found if all(reading)]
    near = np.array([next((stamp[0] for stamp in row.values() if not stamp[4]), 2050) for row in others])
    return [times_of(own, np.where(own[:, 4], near + (own[:, 0] - near + 50) % 100 - 50, own[:, 0])) for own in stamps]


def _pairs(both: list[tuple[Meanings, Meanings]]) -> list[tuple[Dates, Dates]]:
    ones, others = [one for one, _ in both], [other for _, other in both]
    return list(product(_readings(ones, others), _readings(others, ones)))


def _agree(both: list[tuple[Meanings, Meanings]]) -> bool:
    """Whether nearly every row's two dates are in one period, or for hours, in two time zones."""
    for one, two in _pairs(both):
        with suppress(Invalid):
            line = timeline_of(one)
            near = np.abs((two - one).astype(np.int64)) <= 14 * 3600 * (MONTH < line.period < DAY)
            if (near | (line.slot_of(one) == line.slot_of(two))).mean() >= 0.9:
                return True
    return False


def _bounds(both: list[tuple[Meanings, Meanings]], first: str, second: str) -> bool:
    """Whether each row runs from the one date to the other, where the next begins, and no heading says otherwise."""
    first, second = folded(first), folded(second)
    if (first or second) and not (_TO.search(second) and (_FROM.search(first) or is_time_heading(first))):
        return False
    for starts, ends in _pairs(both):
        starts, rows = np.unique(starts, return_index=True)
        early = (starts[1:] - ends[rows][:-1]).astype(np.int64)
        if early.size and (starts <= ends[rows]).all() and ((early >= 0) & (early <= DAY)).mean() >= 0.6:
            return True
    return False

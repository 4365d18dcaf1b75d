"""A row a month, and a column for each of its days: `1` to `31`, or `FLOW1` to `FLOW31`."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from scenarios._tables.body import Body, find_body
from scenarios._tables.codes import stray_values
from scenarios._tables.columns import has_numbers, is_flag
from scenarios._tables.date_choice import choose_dates
from scenarios._tables.date_columns import CONSECUTIVE
from scenarios._tables.grid import Row, as_text, transposed
from scenarios._tables.headings import Column
from scenarios._tables.page import Page
from scenarios._tables.table import Table
from scenarios._values.horizon import days_in

_NUMBERED = re.compile(r"(\D*)(\d\d?)(?:st|nd|rd|th|\.0)?(\D*|\D*[(\[].*[)\]])")
_ONLY_DAYS = "the table has a column for each day, so remove 'column'"


def read(page: Page) -> Table | None:
    wide = [row for row in page.sample[:CONSECUTIVE] if 31 <= len(row) <= 200]
    headed = any(map(day_columns, wide[:40]))
    if not headed and not (wide and 32 <= max(map(len, wide)) <= 36 and page.datings and _is_monthly(page)):
        return None
    if not (dates := choose_dates(page)) or not (found := find_body(page, dates)) or not (body := _by_month(found)):
        return None
    width, first = max(body.widths), max(dates.columns) + 1
    groups = next(filter(None, map(day_columns, reversed(body.headings))), {})
    if not headed and width - first == 31 and not any(len(row) > 30 for row in body.headings):
        groups = {"": list(range(first, width))}
    return _by_day(body, groups, headed) if groups else None


def _by_day(body: Body, groups: dict[str, list[int]], headed: bool) -> Table | None:
    """A series for each group of 31 columns, unless they hold values for the days that months lack."""
    # Years of two digits are in some century, whose leap years are nearly those of this one.
    year, month, _, _, short = next(iter(body.by_rows_dating().stamps.values())).T
    lengths = days_in((12 * (year + 2000 * short - 1970) + month - 1).astype("datetime64[M]"))
    real, width = np.arange(31) < lengths[:, None], max(body.widths)
    if [own[-1] for own in groups.values()] == [width - 1] and (width - np.array(body.widths) == 31 - lengths).all():
        body = replace(body, given=transposed([body.page.grid.row(at) for at in body.rows], width))
    series, padded = [], False
    for name, columns in groups.items():
        if is_flag(name) or not has_numbers((cells := body.stacked(columns))[real]):
            continue
        strays, padding = stray_values(cells[~real], body.table.style)
        if 2 * strays.size > (~real).sum():
            return None  # the members of an ensemble
        shown = as_text(cells[~real][strays])
        problem = f"it has '{shown[0]}' for a day that its month lacks; clear it" if strays.size else ""
        series.append(Column(name * (len(groups) > 1), (name,), cells[real], problem=problem))
        # No member of an ensemble is blank or negative on just the days that months lack.
        padded |= not stray_values(cells[real[:, -1], -1], body.table.style)[0].size
        padded |= bool(problem) or (padding and not as_text(cells[~real][:1])[0].startswith("-"))
    certain = not (padded or real.all())
    if not series or not (headed or certain):
        return None
    other, used = body.by_rows(), {column for own in groups.values() for column in own}
    other.columns = [
        replace(own, is_data=False, problem=_ONLY_DAYS) if certain and own.place in used else own
        for own in other.columns
    ]
    rows, day = np.nonzero(real)
    table = body.unfolded(other, series, used, rows, day=day + 1)
    return replace(table, other=other).noting("has a row a month and a column for each day")


def day_columns(heading: Row) -> dict[str, list[int]]:
    """For each name that is numbered from 1 to 31 and no further, its columns."""
    found: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for column, cell in enumerate(heading):
        if match := _NUMBERED.fullmatch(cell):
            name = f"{match[1].strip(' _-.')} {match[3].strip(' _-.')}".strip()
            found[name].append((int(match[2]), column))
    ordered = {name: sorted(own) for name, own in found.items()}  # a pivot table sorts them as text
    return {name: [at for _, at in own] for name, own in ordered.items() if [day for day, _ in own] == [*range(1, 32)]}


def _is_monthly(page: Page) -> bool:
    """Whether the sample has at most a row a month, so that a large daily table is not read twice."""
    found = [dated for row in page.sample if (dated := page.datings[0].of(row))]
    return any(all(row.get(order, (0, 0, 1))[2] == 1 for row in found) for order in found[0])


def _by_month(body: Body) -> Body | None:
    """The body in the order of its dates that puts each on the first or last of a month."""
    for order, stamps in body.table.dating.stamps.items():
        if (stamps[:, 2] == 1).all() or (stamps[:, 2] >= 28).all():
            return replace(body, table=replace(body.table, dating=replace(body.table.dating, stamps={order: stamps})))
    return None

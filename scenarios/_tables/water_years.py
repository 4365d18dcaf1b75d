"""Years that turn in another month than January."""

import re
from dataclasses import replace

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._tables.date_cells import ANY, second_year_in
from scenarios._tables.grid import as_text
from scenarios._tables.headings import Column, folded
from scenarios._tables.table import Table
from scenarios._tables.time_headings import is_water_year
from scenarios._tables.timeline import Ints
from scenarios._values.horizon import MONTHS

NAME_THE_YEARS = "add 'year_named_for: end', or 'year_named_for: start' if that is wrong"
_STARTS, _ENDS = re.compile(r"start|begin|commenc|\bfrom\b|年度"), re.compile(r"(?<![a-z])end")


def in_calendar_years(table: Table, heading: str, named_for: str | None, *, across: bool = False) -> Table:
    """The table dated by calendar years, if its column of years, which has this heading, holds water years.

    With its months `across`, each row is known to hold a whole year.
    """
    stamps: Ints = table.dating.stamps[ANY].copy()
    start, heading = _turning_month(stamps), folded(heading)
    second, later = _second_year(table.columns, stamps[:, 0]) if start != 1 or across else (None, False)
    words = table.dating.example.split()
    both = bool(second or any(second_year_in(" ".join(words[:count])) for count in range(1, 5)))
    named = both or is_water_year(heading) or table.dating.example.startswith("WY")
    if start == 1 and named:
        raise Invalid(
            "has water years, but the order of its months does not show where they start; "
            "put the months in the order of the water year, or give calendar years under the heading 'year'"
        )
    if start == 1 or (heading.startswith(("cal", "cy")) and not named_for):
        return table
    told = named_for or ("start" if _STARTS.search(heading) else "end" if _ENDS.search(heading) else None)
    table = replace(table, columns=[replace(own, is_data=False) if own is second else own for own in table.columns])
    return _turned(table, start, ("start" if later else "end") if both else told, warn=not named)


def _turned(table: Table, month: int, named_for: str | None, *, warn: bool) -> Table:
    """The table with its years turning in `month`. Unless told otherwise, each is named for its end."""
    stamps: Ints = table.dating.stamps[ANY].copy()
    name = MONTHS[month - 1].capitalize()
    guess = f"has years that turn in {name}, so {stamps[0, 0]} is read as the water year that ends in it"
    stamps[:, 0] += (named_for == "start") - (stamps[:, 1] >= month).astype(np.int64)
    table = replace(table, dating=replace(table.dating, stamps={ANY: stamps}), water_years=name)
    if named_for:
        return table
    return table.noting(guess, NAME_THE_YEARS * warn)


def _turning_month(stamps: Ints) -> int:
    """The month in which the years of rows dated by year and month turn, if their order shows it is not January."""
    year, month = stamps[:, 0], stamps[:, 1]
    for rows in (slice(None), slice(None, None, -1)):
        moves, turns, entered = np.diff(month[rows]) % 12, np.diff(year[rows]) != 0, month[rows][1:]
        januaries = (moves == 1) & (entered == 1)
        if (moves > 1).sum() <= 0.1 * (moves > 0).sum() and januaries.any() and not turns[januaries].any():
            starts = entered[turns & (moves == 1)]
            return int(np.bincount(starts).argmax() if starts.size else month[rows][0])
    return 1


def _second_year(columns: list[Column], years: Ints) -> tuple[Column | None, bool]:
    """The column that always holds the year after, the year before, or both years, and whether one is after."""
    some = slice(None, None, 1 + years.size // 200)
    for move in (1, -1, 0):
        wanted = [f"{year + move:04}" for year in years[some].tolist()]
        for column in columns[:40]:
            cells = [cell.lstrip("-/").zfill(2) for cell in as_text(column.cells[some])]
            short = move == 1 and len(set(wanted)) > 1 and cells == [year[2:] for year in wanted]
            if short or (move and cells == wanted) or (move >= 0 and list(map(second_year_in, cells)) == wanted):
                return column, move == 1
    return None, False

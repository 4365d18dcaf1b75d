"""A grid as every layout first sees it: a sample of its rows, the headings over them, and what could date them."""

from bisect import bisect_left
from functools import cached_property

from scenarios._document.problems import Invalid
from scenarios._tables.date_cells import DateFormat, written_date
from scenarios._tables.date_columns import CONSECUTIVE, DateColumns, find_dates
from scenarios._tables.grid import Grid, Row
from scenarios._tables.headings import units_of_titles
from scenarios._tables.numbers import Style, is_number, mark_seen
from scenarios._tables.options import Options
from scenarios._tables.time_headings import is_time_heading

#: So many rows above the data may be headings or name a unit.
ABOVE = 40


class NoDates(Invalid):
    """The grid holds no dated table."""


class Page:
    """`used` numbers the rows that are not blank, and `live` those of them that are no `comments`."""

    def __init__(self, grid: Grid, options: Options, comments: set[int] | None = None) -> None:
        self.grid, self.options, self.comments = grid, options, grid.comments if comments is None else comments
        self.stated = None if options.date_format is None else DateFormat(options.date_format)
        self.used = grid.used()
        self.live = [at for at in self.used if at not in self.comments] if self.comments else self.used

    @cached_property
    def sampled(self) -> list[int]:
        """Consecutive rows from a little above where numbers begin, and then some from all the rest."""
        rows = map(self.grid.row, self.live[:2000])
        counts = (sum(bool(is_number(cell) or written_date(cell)) for cell in row[:20]) for row in rows)
        start = max(0, next((at for at, count in enumerate(counts) if count > 1), 0) - ABOVE)
        rest = self.live[start + CONSECUTIVE :]
        return self.live[start : start + CONSECUTIVE] + rest[:: 1 + len(rest) // 60]

    @cached_property
    def sample(self) -> list[Row]:
        """Those rows, after the comment just above the data, which may be their heading."""
        commented = [self._uncommented(at) for at in self.above(self.live[0])[-1:]] if self.live else []
        return commented + [self.grid.row(at) for at in self.sampled]

    @cached_property
    def datings(self) -> list[DateColumns]:
        """The columns that could date the rows, the likeliest first."""
        return find_dates(self.sample, self.stated)

    def _uncommented(self, at: int) -> Row:
        first, *rest = self.grid.row(at)
        first = first.lstrip("#").strip()
        return [first, *rest] if first or self.grid.delimiter != " " else rest

    def above(self, row: int) -> list[int]:
        return self.used[: bisect_left(self.used, row)][-ABOVE:]

    def title_units(self, row: int) -> tuple[str, ...]:
        """What may be units in the lines above a row."""
        return units_of_titles([" ".join(self.grid.row(at))[:500] for at in self.above(row)])

    def headings(self, above: list[int], width: int, date_columns: tuple[int, ...]) -> list[Row]:
        """Those of these rows that have several cells. A comment counts only if it is last and there is no other."""
        grid, at = self.grid, min(date_columns[:1], default=0)
        date_cells = range(at, at + len(date_columns))
        rows = [grid.heading(row, width, date_cells) for row in above if row not in self.comments]
        rows = [row for row in rows if len(row) > 1 or width == 1]
        if not rows and above and above[-1] in grid.comments:
            first, *rest = grid.heading(above[-1], width, date_cells)
            named = grid.delimiter != " " or not date_columns or is_time_heading(first.lstrip("# "))
            rows = [[first.lstrip("# "), *rest]] if len(rest) + 1 == width and named else []
        # R leaves out the heading of its row numbers.
        return [["", *row] if len(row) == width - 1 and _is_shifted(row, at) else row for row in rows]

    def style(self, rows: list[int], date_columns: tuple[int, ...], date: str = "") -> Style:
        """What these rows show of their decimal mark. `date` is one of theirs, as written."""
        grid, spread = self.grid, rows[:: 1 + len(rows) // 60]
        cells = [cell for at in spread for cell in beside(grid.row(at)[:120], date_columns)]
        padded = grid.delimiter == ";" and 2 * sum("; " in grid.line(at) for at in spread) > len(spread)
        dotted = date.partition(".")[0].isdecimal() and date.find(".") in (1, 2)
        return Style(self.options.decimal, mark_seen(cells), grid.delimiter, dotted, padded)


def beside(row: Row, columns: tuple[int, ...]) -> Row:
    """The cells outside these columns."""
    return [cell for column, cell in enumerate(row) if column not in columns]


def _is_shifted(heading: Row, at: int) -> bool:
    return 0 < at < len(heading) and is_time_heading(heading[at - 1]) and not is_time_heading(heading[at])

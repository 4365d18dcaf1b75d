"""A table whose dates, headings and cells are known, and the record in one of its columns."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._tables.dates import Dating
from scenarios._tables.fit import Record
from scenarios._tables.headings import Column, choose, data_names, matching
from scenarios._tables.numbers import Numbers, Style, read_numbers
from scenarios._tables.timeline import WEEK, Ints, Timeline
from scenarios._values.horizon import ONE_DAY, ONE_MONTH, Horizon


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Faults inside are worded without their subject; this adds it."""
    try:
        yield
    except Invalid as fault:
        raise Invalid(f"{subject} {fault}") from None


def _same_weeks(timeline: Timeline, horizon: Horizon) -> bool:
    start = horizon.edges[:1]
    return horizon.step == "week" and bool(timeline.start_of(timeline.slot_of(start)) == start)


@dataclass(eq=False)
class Table:
    """`places` numbers each row as the user finds it, by `noun`. `remark` and `warning` are about its dates.

    `title_units` are the units that its titles seem to name. `nameless` is set where it holds one
    series that has no heading of its own.
    """

    columns: list[Column]
    dating: Dating
    places: Ints
    noun: str = "row"
    style: Style = field(default_factory=Style)
    legacy: bool = False
    nameless: bool = False
    title_units: tuple[str, ...] = ()
    skipped: str = ""
    remark: str = ""
    warning: str = ""
    sheet: str = ""
    _numbers: dict[int, Numbers] = field(default_factory=dict)
    _timelines: dict[tuple[np.datetime64, np.datetime64], tuple[Timeline, str]] = field(default_factory=dict)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of the columns that hold data."""
        return data_names(self.columns)

    def record(self, name: str, heading: str | None, horizon: Horizon, start_year: int | None) -> Record:
        """The column with this heading, dated as suits the horizon. Messages call the table `name`."""
        warnings = [f"{name} {self.warning}"] if self.warning else []
        with about(name):
            if self.nameless and heading is not None and not matching(self.columns, heading, self.legacy):
                warnings.append(f"{name} has no heading '{heading}', so its only series is read; remove 'column'")
                heading = None
            column = choose(self.columns, self.names, heading, self.legacy)
            timeline, remark = self._timeline(horizon, start_year)
        if timeline.period == WEEK and self.dating.weeks_end is None and not _same_weeks(timeline, horizon):
            warnings.append(
                f"{name} has a row a week, each read as dated by its first day; "
                "to make sure, head the dates 'week starting' or 'week ending'"
            )
        shown = heading.strip() if heading else column.name
        where = f"{name}, column '{shown}'" if shown else name
        with about(f"{where}:"):
            if column.problem:
                raise Invalid(column.problem)
            at = self.columns.index(column)
            if at not in self._numbers:
                self._numbers[at] = read_numbers(column.cells, self.style)
        numbers = self._numbers[at]
        return Record(
            where=where,
            timeline=timeline,
            values=numbers.values,
            garbled=numbers.garbled,
            describe=partial(self._describe, column),
            skipped=self.skipped,
            remark=remark + self.remark,
            labels=(column.labels + column.minor, self.title_units if len(self.names) == 1 else ()),
            warnings=(*warnings, f"{where}: {numbers.warning}") if numbers.warning else tuple(warnings),
        )

    def _timeline(self, horizon: Horizon, start_year: int | None) -> tuple[Timeline, str]:
        span = horizon.edges[0], horizon.edges[-1] - ONE_DAY
        if start_year is not None:
            month = np.datetime64(f"{start_year:04}-01") + horizon.month_number[0] % 12 * ONE_MONTH
            span = month.astype("datetime64[D]"), (month + 12 * ONE_MONTH).astype("datetime64[D]") - ONE_DAY
        if span not in self._timelines:
            # Dates that need no horizon to settle them are settled once, for any number of ensemble members.
            settled = next(iter(self._timelines.values()), None) if self.dating.is_plain else None
            self._timelines[span] = settled or self.dating.settle(*span)
        return self._timelines[span]

    def _describe(self, column: Column, row: int) -> str:
        cell, place = column.cells[row], f"{self.noun} {self.places[row]}"
        if not isinstance(cell, str):
            return f"{place} is blank or marked missing" if np.isnan(cell) else f"{place} holds '{cell:.12g}'"
        return f"{place} holds '{cell[:40]}'" if cell else f"{place} is blank"

"""A table whose dates, headings and cells are known, and the record in one of its columns."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import count

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._tables.calendars import stretched, without_leap_days
from scenarios._tables.codes import likely_codes, without_codes
from scenarios._tables.columns import is_incidental
from scenarios._tables.dates import Dating
from scenarios._tables.fit import TOO_COARSE, Record
from scenarios._tables.headings import Column, choose, data_names, matching
from scenarios._tables.keys import changes, chosen_rows, may_change, telling_apart, unit_named
from scenarios._tables.numbers import Numbers, Style, read_numbers
from scenarios._tables.options import Pick, Where
from scenarios._tables.timeline import MONTH, WEEK, Ints, MonthParts, Timeline, usual_distance
from scenarios._values.horizon import ONE_DAY, ONE_MONTH, Horizon

_REMARKS = {"dmy": ", day first", "mdy": ", month first"}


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
    """`places` numbers each row as the user finds it, by `noun`. `water_years` names the month in which they turn.

    `title_units` are the units that its titles seem to name. `nameless` is set where it holds one
    series that has no heading of its own, and `started` where the setting `start` dates it.
    `guesses` are the choices made in reading it, and `warnings` those that only custom speaks for.
    `other` is the same file read with a value a row, for the columns that this reading leaves out.
    """

    columns: list[Column]
    dating: Dating
    places: Ints
    noun: str = "row"
    style: Style = field(default_factory=Style)
    legacy: bool = False
    nameless: bool = False
    started: bool = False
    title_units: tuple[str, ...] = ()
    skipped: str = ""
    water_years: str = ""
    guesses: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    sheet: str = ""
    other: "Table | None" = None
    _kept: dict[Where, "Table"] = field(default_factory=dict, init=False)
    _numbers: dict[int, Numbers] = field(default_factory=dict, init=False)
    _timelines: dict[tuple[np.datetime64, np.datetime64], tuple[Timeline, str]] = field(
        default_factory=dict, init=False
    )

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of the columns that hold data."""
        return data_names(self.columns)

    def noting(self, guess: str, hint: str = "") -> "Table":
        """The table with one more guess, which is also a warning if there is a hint on how to make sure."""
        warnings = (f"{guess}; to make sure, {hint}",) * bool(hint)
        return replace(self, guesses=(*self.guesses, guess), warnings=self.warnings + warnings)

    def having(self, heading: str | None) -> "Table":
        """The reading of the file that has this column."""
        if self.other is None or heading is None or not matching(self.other.columns, heading, self.legacy):
            return self
        return self if any(column.is_data for column in matching(self.columns, heading, self.legacy)) else self.other

    def kept(self, where: Where) -> "Table":
        """The table of the rows that have these values."""
        if where and where not in self._kept:
            keys, rows = chosen_rows(self.columns, where, self.legacy)
            columns = [column.of_rows(rows, is_key=column in keys) for column in self.columns]
            columns = [
                replace(own, is_data=False) if own.is_data and is_incidental(own.name, own.cells, False) else own
                for own in columns
            ]
            self._kept[where] = replace(
                self, columns=columns, dating=self.dating.of_rows(rows), places=self.places[rows]
            )
        return self._kept[where] if where else self

    def record(self, name: str, pick: Pick, horizon: Horizon) -> Record:
        """The column that is picked, dated as suits the horizon. Messages call the table `name`."""
        heading, table = pick.column, self
        with about(name):
            self.check_keys(heading)
            if self.nameless and heading is not None and not matching(self.columns, heading, self.legacy):
                warning = f"has no heading '{heading}', so its only series is read; remove 'column'"
                table, heading = replace(self, warnings=(*self.warnings, warning)), None
            column = choose(self.columns, self.names, heading, self.legacy)
            timeline, order = self._timeline(horizon, pick.start_year)
            for label, names in self._doubtful.items():
                if not 0 <= column.place <= label.place:
                    guess = f"has {', '.join(names[:4])} in column '{label.name}', which are read as one series"
                    table = table.noting(
                        guess, f"name the rows, as in 'where: {{{label.name}: [{', '.join(names[:4])}]}}'"
                    )
        shown = heading.strip() if heading else column.name
        where = f"{name}, column '{shown}'" if shown else name
        with about(where):
            table, timeline = table._in_periods(timeline, horizon, pick.filled)
        with about(f"{where}:"):
            numbers = without_codes(self._numbers_in(column), column.cells, pick.missing)
        codes = likely_codes(numbers.values, pick.missing)
        guesses = [*table.guesses, *self.dating.guesses(timeline, order), *self._guesses(column, heading, numbers)]
        warnings = [f"{name} {warning}" for warning in table.warnings]
        return Record(
            where=where,
            timeline=timeline,
            values=numbers.values,
            garbled=numbers.garbled | np.isin(numbers.values, codes) if codes else numbers.garbled,
            describe=partial(self._describe, column),
            skipped=self.skipped,
            remark=_REMARKS.get(order, "") + (self.water_years and f", in water years from {self.water_years}"),
            labels=(column.labels + column.minor + self._units, self.title_units if len(self.names) == 1 else ()),
            warnings=(*warnings, f"{where}: {numbers.warning}") if numbers.warning else tuple(warnings),
            guesses=tuple(guesses),
            codes=codes,
            repeats=partial(telling_apart, [other for other in self.columns[:40] if other is not column]),
        )

    @cached_property
    def _units(self) -> tuple[str, ...]:
        return unit_named(self.columns) if len(self.names) == 1 else ()

    @cached_property
    def _changing(self) -> dict[Column, list[str]]:
        return {column: names for column in self.columns if not column.is_key and (names := changes(column))}

    @cached_property
    def _doubtful(self) -> dict[Column, list[str]]:
        """Labels stand before the dates, and remarks and other series after them."""
        places = {column.place for column in self.columns}
        dates = next(place for place in count() if place not in places)
        labels = (column for column in self.columns if 0 <= column.place < dates and not self.started)
        return {column: names for column in labels if (names := may_change(column))}

    def check_keys(self, heading: str | None) -> None:
        """Refuse to splice the rows of several stations, parameters or units."""
        changing = self._changing
        if changing and heading is not None:
            changing = {own: names for own, names in changing.items() if not matching([own], heading, self.legacy)}
        if changing:
            found = " and ".join(
                f"'{own.name}' ({', '.join(names[:4])}{', ...' * (len(names) > 4)})" for own, names in changing.items()
            )
            example = ", ".join(f"{own.name}: {names[0]}" for own, names in changing.items())
            raise Invalid(f"has rows of several series, by {found}; choose one, as with 'where: {{{example}}}'")

    def _in_periods(self, line: Timeline, horizon: Horizon, filled: bool) -> tuple["Table", Timeline]:
        """The periods that the rows stand for, and the table with a note of any doubt about them."""
        if line.period == MONTH and (apart := usual_distance(line.slots)) > 1:
            gap = line.label(np.setdiff1d(line.slots + 1, line.slots)[0])
            gap += self.skipped and f" ({self.skipped})"
            raise Invalid(f"has no value for {gap}: its rows are {apart} months apart, {TOO_COARSE}")
        if line.period == WEEK and self.dating.weeks_end is None:
            hint = "head the dates 'week starting' or 'week ending'" * (not _same_weeks(line, horizon))
            return self.noting("has a row a week, each read as dated by its first day", hint), line
        if isinstance(line, MonthParts) and line.cuts:
            days = ", ".join(str(cut + 1) for cut in line.cuts)
            return self.noting(f"has rows for periods from the days {days} of a month, the last to its end"), line
        if isinstance(line, MonthParts):
            return self.noting(stretched(self.dating.calendar)), line
        stated = self.dating.calendar == "noleap"
        if not filled and (model := without_leap_days(line, stated)):
            return self.noting(stretched("noleap"), "add 29 February, or 'fill'" * (not stated)), model
        return self, line

    def _numbers_in(self, column: Column) -> Numbers:
        if column.problem:
            raise Invalid(column.problem)
        at = self.columns.index(column)
        if at not in self._numbers:
            self._numbers[at] = read_numbers(column.cells, self.style)
        return self._numbers[at]

    def _guesses(self, column: Column, heading: str | None, numbers: Numbers) -> Iterator[str]:
        if heading is None and column.name and len(self.columns) > 1:
            yield f"column '{column.name}' is taken for the only one with data ('column')"
        if numbers.guess:
            yield f"{numbers.guess} ('decimal')"
        if numbers.coded:
            yield f"codes such as -999 are taken for gaps, in {numbers.coded} of its cells"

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

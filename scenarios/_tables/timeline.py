"""The regular periods that a table's rows stand for."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scenarios._document.problems import Invalid
from scenarios._values.horizon import Dates, days_in

Ints = NDArray[np.int64]

#: Periods, in seconds. Months have no one length.
MONTH, DAY, WEEK = 0, 86400, 7 * 86400


@dataclass(frozen=True, eq=False)
class Timeline:
    """Row `i` stands for period number `slots[i]`. Period 0 starts `offset` seconds after the start of 1970."""

    period: int
    slots: Ints
    offset: int = 0

    @property
    def name(self) -> str:
        """How often there is a row, in a word."""
        names = {MONTH: "monthly", WEEK: "weekly", DAY: "daily", 3600: "hourly"}
        return names.get(self.period, f"every {self.period / 60:g} minutes")

    def slot_of(self, days: Dates) -> Ints:
        """The periods that hold these times."""
        if self.period == MONTH:
            return days.astype("datetime64[M]").astype(np.int64)
        return (days.astype("datetime64[s]").astype(np.int64) - self.offset) // self.period

    def start_of(self, slots: Ints) -> Dates:
        """The times at which these periods begin."""
        if self.period == MONTH:
            return slots.astype("datetime64[M]").astype("datetime64[s]")
        return (slots * self.period + self.offset).astype("datetime64[s]")

    def label(self, slot: int | np.integer) -> str:
        """A period as messages write it."""
        precision = "M" if self.period == MONTH else "m" if self.period < DAY else "D"
        return str(self.start_of(np.array([slot]))[0].astype(f"datetime64[{precision}]")).replace("T", " ")


def distances_apart(numbers: Ints) -> Ints:
    """The distance from each different number to the next."""
    distances: Ints = np.diff(np.sort(numbers, kind="stable")).astype(np.int64)  # quickest on what is sorted already
    return distances[distances > 0]


def timeline_of(times: Dates, *, ending: bool = False) -> Timeline:
    """The periods of rows with these times, which may be in any order, repeated or incomplete.

    The period is the usual distance between rows. A week is dated by its first day, or its last if `ending`.
    """
    seconds = times.astype("datetime64[s]").astype(np.int64)
    distances = np.sort(distances_apart(seconds))
    usual = int(distances[(distances.size - 1) // 2]) if distances.size else 28 * DAY
    days: Ints = seconds // DAY
    if usual < DAY - 3600:  # an hour less, for a change of the clocks
        if DAY % usual:
            raise Invalid("has rows at uneven times of day; give one for each hour or day")
        return Timeline(usual, seconds // usual)
    apart = distances_apart(days)
    if usual < 7 * DAY - 3600 or (apart == 1).sum() > apart.size / 5:
        return Timeline(DAY, days)
    if usual < 27 * DAY:
        if (apart % 7).any():
            raise Invalid(f"has rows about {usual // DAY} days apart; give one for each day, week or month")
        first = (int(days[0]) - 6 * ending) % 7
        return Timeline(WEEK, (days - 6 * ending - first) // 7, first * DAY)
    if usual > 360 * DAY and distances.size > 1:
        raise Invalid("has a row a year; give a row or a column for each month, or use 'annual' with 'pattern'")
    return _monthly(days.astype("datetime64[D]"))


def _monthly(days: Dates) -> Timeline:
    """A month may be dated by its start, middle or end. Readings on odd days do not stand for months."""
    months = days.astype("datetime64[M]")
    day = (days - months.astype("datetime64[D]")).astype(np.int64) + 1
    usual = np.bincount(day).argmax()
    fitting = (day == 1) | (day >= np.minimum(days_in(months), 30) - 1) | (abs(day - 15) <= 1)
    fitting |= (day == usual) & (day.size > 1)
    if fitting.mean() < 0.9:
        raise Invalid("has rows on odd days, which do not stand for months; date each month by its first or last day")
    return Timeline(MONTH, months.astype(np.int64))

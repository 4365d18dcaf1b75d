"""The periods that a table's rows stand for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scenarios._document.problems import Invalid
from scenarios._values.horizon import MONTHS, ONE_DAY, Dates, Floats, days_in

Ints = NDArray[np.int64]

#: Periods, in seconds. Months have no one length.
MONTH, DAY, WEEK = 0, 86400, 7 * 86400
#: For each way to cut a month, the days on which its parts begin, and the days that may date them. 0 is the last day.
_CUTS = {
    "three rows a month": ((1, 11, 21), ((1, 11, 21), (10, 20, 0), (5, 15, 25, 26), (6, 16, 24, 25, 26))),
    "two rows a month": ((1, 16), ((1, 16), (15, 0))),
}


@dataclass(frozen=True, eq=False)
class Timeline:
    """Row `i` stands for period number `slots[i]`. Period 0 starts `offset` seconds after the start of 1970.

    A yearly `cycle` is dated within one year, which stands for any.
    """

    period: int
    slots: Ints
    offset: int = 0
    cycle: bool = False

    @property
    def most_a_day(self) -> int:
        """The most periods that one day draws on."""
        return DAY // self.period if MONTH < self.period < DAY else 1

    def covering(self, days: Dates) -> tuple[Ints, Floats | None]:
        """A row of periods for each day, and the share of each period that is in the day, unless all are alike."""
        return self.slot_of(days)[:, None] + np.arange(self.most_a_day), None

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
        start = self.start_of(np.array([slot]))[0]
        if self.cycle:
            return f"{start.item().day} " * (self.period != MONTH) + MONTHS[start.item().month - 1].capitalize()
        return str(start.astype(f"datetime64[{precision}]")).replace("T", " ")


@dataclass(frozen=True, eq=False)
class MonthParts(Timeline):
    """Periods of about `period` that fill each month, `counts` of them from January on.

    They begin `cuts` days into the month. Without those they are a model's own, stretched evenly over the real month.
    """

    counts: tuple[int, ...] = ()
    cuts: tuple[int, ...] = ()
    title: str = ""

    @property
    def name(self) -> str:
        return self.title or super().name

    @property
    def most_a_day(self) -> int:
        return 1 if self.cuts else max(self.counts) // 28 + 2

    @cached_property
    def _firsts(self) -> Ints:
        return np.cumsum([0, *self.counts])

    def _reached(self, days: Dates, later: int = 0) -> tuple[Ints, Floats]:
        """The first period of each day's month, and how many have passed since, `later` days after the day begins."""
        months = days.astype("datetime64[M]")
        year, month = np.divmod(months.astype(np.int64), 12)
        first, length = year * self._firsts[-1] + self._firsts[month], days_in(months)
        day = (days - months) // ONE_DAY + later
        if not self.cuts:
            return first, np.array(self.counts)[month] * day / length
        part = np.searchsorted(self.cuts, day, side="right") - 1
        start, stop = np.array(self.cuts)[part], np.minimum(np.array([*self.cuts[1:], 31])[part], length)
        return first, part + (day - start) / (stop - start)

    def slot_of(self, days: Dates) -> Ints:
        first, passed = self._reached(days)
        return first + passed.astype(np.int64)

    def covering(self, days: Dates) -> tuple[Ints, Floats | None]:
        first, start, stop = (column[:, None] for column in (*self._reached(days), self._reached(days, 1)[1]))
        parts = np.floor(start) + np.arange(self.most_a_day)
        shares = np.maximum(np.minimum(parts + 1, stop) - np.maximum(parts, start), 0)
        return first + np.minimum(parts, np.ceil(stop) - 1).astype(np.int64), shares

    def _split(self, slots: Ints) -> tuple[Dates, Ints, Ints]:
        """Each period's month, its place in the month, and the number of places."""
        year, rest = np.divmod(slots, self._firsts[-1])
        month = np.searchsorted(self._firsts, rest, side="right") - 1
        return (12 * year + month).astype("datetime64[M]"), rest - self._firsts[month], np.array(self.counts)[month]

    def start_of(self, slots: Ints) -> Dates:
        months, part, count = self._split(slots)
        seconds = DAY * np.array(self.cuts)[part] if self.cuts else DAY * days_in(months) * part // count
        return months.astype("datetime64[s]") + seconds.astype("timedelta64[s]")

    def label(self, slot: int | np.integer) -> str:
        (month,), (part,), _ = self._split(np.array([slot]))
        day, second = (self.cuts[part], 0) if self.cuts else divmod(part * self.period, DAY)
        return f"{month}-{day + 1:02}" + f" {second // 3600:02}:{second // 60 % 60:02}" * (self.period < DAY)


def distances_apart(numbers: Ints) -> Ints:
    """The distance from each different number to the next."""
    distances: Ints = np.diff(np.sort(numbers, kind="stable")).astype(np.int64)  # quickest on what is sorted already
    return distances[distances > 0]


def usual_distance(numbers: Ints) -> int:
    """The median distance from one different number to the next, or 0 if there is only one."""
    distances = np.sort(distances_apart(numbers))
    return int(distances[(distances.size - 1) // 2]) if distances.size else 0


def timeline_of(times: Dates, *, ending: bool = False) -> Timeline:
    """The periods of rows with these times, which may be in any order, repeated or incomplete.

    The period is the usual distance between rows. A week is dated by its first day, or its last if `ending`.
    """
    seconds = times.astype("datetime64[s]").astype(np.int64)
    usual = usual_distance(seconds) or 28 * DAY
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
            if parts := month_parts(days.astype("datetime64[D]"), ending):
                return parts
            raise Invalid(
                f"has rows about {usual // DAY} days apart; give one for each day, week or month, "
                "or three a month dated the 1st, 11th and 21st"
            )
        first = (int(days[0]) - 6 * ending) % 7
        return Timeline(WEEK, (days - 6 * ending - first) // 7, first * DAY)
    if usual > 360 * DAY and apart.size > 1:
        raise Invalid("has a row a year; give a row or a column for each month, or use 'annual' with 'pattern'")
    return _monthly(days.astype("datetime64[D]"))


def month_parts(days: Dates, ending: bool = False) -> MonthParts | None:
    """Thirds or halves of months, if all are dated by their start, all by their middle or all by their end."""
    for title, (cuts, ways) in _CUTS.items():
        for way in ways:
            months = days.astype("datetime64[M]")
            day = (days - months) // ONE_DAY + 1
            found = np.unique(np.where(day >= np.minimum(days_in(months), 30), 0, day))
            if found.size >= len(cuts) and np.isin(found, way).all():
                starts = tuple(cut - 1 for cut in cuts)
                line = MonthParts(30 // len(cuts) * DAY, day, counts=(len(cuts),) * 12, cuts=starts, title=title)
                # A period that is said to end as the next begins is the one before.
                return replace(line, slots=line.slot_of(days) - (ending and way == cuts))
    return None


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

"""Settling the order and the century of dates, from their whole column and the horizon."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._tables.calendars import in_calendar
from scenarios._tables.date_cells import ANY, DateFormat, Meanings
from scenarios._tables.timeline import DAY, Ints, Timeline, distances_apart, month_parts, timeline_of
from scenarios._values.horizon import Dates, days_in

_ORDERS = ("ymd", "ym", "dmy", "mdy", "my")
_IN_WORDS = {
    "ymd": "year, month, day",
    "ym": "year, month",
    "dmy": "day, month, year",
    "mdy": "month, day, year",
    "my": "month, year",
}
#: An order that leaves a record this many times emptier than another does is not a serious reading.
_EMPTIER = 3


@dataclass(frozen=True, eq=False)
class Dating:
    """A table's dates in each order that every row allows, as rows of `Stamp`s. `example` is the first as written.

    `calendar` names a model's calendar. The rows of a yearly `cycle` are dated within any one year.
    """

    stamps: dict[str, Ints]
    example: str = ""
    stated: DateFormat | None = None
    heading: str = ""
    calendar: str = ""
    cycle: bool = False

    def of_rows(self, rows: np.ndarray) -> "Dating":
        return replace(self, stamps={order: stamps[rows] for order, stamps in self.stamps.items()})

    @property
    def weeks_end(self) -> bool | None:
        """Whether the heading dates weeks by their end, or None if it does not say."""
        word = re.search(r"(?<![a-z])(end|start|begin|commenc|from)", self.heading.lower())
        return word[1] == "end" if word else None

    @property
    def is_plain(self) -> bool:
        """Whether the dates mean the same for every horizon."""
        return len(self.stamps) == 1 and not any(stamps[:, 4].all() for stamps in self.stamps.values())

    def settle(self, start: np.datetime64, last: np.datetime64) -> tuple[Timeline, str]:
        """The one reading of the dates that suits a horizon of these days, and its order."""
        if self.calendar not in ("", "noleap") and (model := self._in_calendar()):
            return model, ANY
        readings, faults = [], []
        for order, stamps in self.stamps.items():
            try:
                readings += [
                    (order, timeline_of(times, ending=bool(self.weeks_end))) for times in self._times(stamps, start)
                ]
            except Invalid as fault:
                faults.append(fault)
        if not readings:
            raise faults[0]
        fullest = max(_fullness(line) for _, line in readings)
        readings = [reading for reading in readings if _fullness(reading[1]) * _EMPTIER > fullest]
        # Part of a horizon is enough to settle a century, but not an order.
        covers = [_cover(line, start, last) for _, line in readings]
        one_order = len({order for order, _ in readings}) == 1
        if max(covers) == 1 or one_order:
            best = [reading for reading, cover in zip(readings, covers, strict=True) if cover == max(covers)]
            readings = best if max(covers) > 0 else [min(best, key=lambda reading: _distance(reading[1], start))]
        if len(readings) > 1:
            raise Invalid(self._question(readings))
        order, line = readings[0]
        return replace(line, cycle=self.cycle), order

    def guesses(self, line: Timeline, order: str) -> Iterator[str]:
        """What was chosen in reading the dates so."""
        if self.stated is None and order in _IN_WORDS:
            yield f"dates such as '{self.example}' are read as {_IN_WORDS[order]} ('date_format')"
        if next(iter(self.stamps.values()))[:, 4].all() and not (self.stated and self.stated.first_year):
            yield f"years of two digits are counted from {line.label(line.slots.min())[:4]} ('date_format')"

    def _in_calendar(self) -> Timeline | None:
        year, month, day, second, _ = next(iter(self.stamps.values())).T
        model = in_calendar(self.calendar, 12 * (year - 1970) + month - 1, DAY * (day - 1) + _ended(second))
        if not model and (day > days_in((12 * (year - 1970) + month - 1).astype("datetime64[M]"))).any():
            raise Invalid(f"has days of the calendar '{self.calendar}' that real years lack; give days or months")
        return model

    def _times(self, stamps: Ints, near: np.datetime64) -> list[Dates]:
        """The rows' times, in each century that could matter."""
        year, short = stamps[:, 0], stamps[:, 4].astype(bool)
        if not short.any():
            return [times_of(stamps, year)]
        year = self._unwrapped(stamps)
        if not short.all():
            shifts = np.unique((stamps[:, 0] - year)[~short])
            if shifts.size > 1:
                raise Invalid("mixes years of two and four digits in no clear order; write every year in full")
        elif self.stated and self.stated.first_year:
            shifts = np.array([-((year.min() - self.stated.first_year) // 100) * 100])
        else:
            wanted = 1970 + int(near.astype("datetime64[Y]").astype(np.int64))
            shifts = 100 * np.arange((wanted - year.max()) // 100, (wanted - year.min()) // 100 + 2)[:100]
        leap_days = (stamps[:, 1] == 2) & (stamps[:, 2] == 29)
        februaries = (12 * (year[leap_days] - 1970) + 1).astype("datetime64[M]")
        real = [shift for shift in shifts if (days_in(februaries + 12 * shift) == 29).all()]
        if not real:
            raise Invalid("has a 29 February that its century does not; write every year in full")
        return [times_of(stamps, year + shift) for shift in real]

    def _unwrapped(self, stamps: Ints) -> Ints:
        """Years of two digits, counted on through each turn of a century."""
        year = stamps[:, 0] % 100
        moves = (np.diff(year) + 50) % 100 - 50
        if not moves.size or (moves == 0).mean() > 0.3 or year.size < 4:
            return year[0] + np.concatenate([[0], np.cumsum(moves)])
        if self.stated is None:
            raise Invalid(f"has dates such as '{self.example}' whose years are not clear; add 'date_format'")
        known = np.unique(year)
        first = known[(np.diff(known, append=known[0] + 100).argmax() + 1) % known.size]
        first = self.stated.first_year % 100 if self.stated.first_year else first
        return first + (year - first) % 100

    def _question(self, readings: list[tuple[str, Timeline]]) -> str:
        spans = [f"{line.label(line.slots.min())} to {line.label(line.slots.max())}" for _, line in readings[:2]]
        (one, first), (other, second) = readings[:2]
        if one == other:
            pattern = self.stated.text if self.stated else _pattern(self.example, one)
            formats = [f"{pattern} from {line.label(line.slots.min())[:4]}" for line in (first, second)]
        else:
            formats = [_pattern(self.example, order) for order in (one, other)]
        return (
            f"has dates such as '{self.example}' that could run from {spans[0]} or from {spans[1]}; "
            f"add \"date_format: '{formats[0]}'\" or \"date_format: '{formats[1]}'\""
        )


def _pattern(example: str, order: str) -> str:
    """The format of the example in this order, to suggest."""
    parts = re.findall(r"\d+|[^\W\d_]+", example)[:3]
    if len(parts) == 1:
        digits = len(parts[0]) - 2 * len(order)
        return "".join("%Y" if letter == "y" and digits else f"%{letter}" for letter in order)
    if order == ANY:
        order = "mdy" if len(parts) == 3 else "my" if parts[0].isalpha() else "ym"
    codes = (
        "%b" if part.isalpha() else "%Y" if len(part) == 4 else f"%{letter}"
        for part, letter in zip(parts, order, strict=False)
    )
    return re.sub(r"\d+|[^\W\d_]+", lambda _: next(codes, ""), example.partition(":")[0]).strip()


def times_of(stamps: Ints, year: Ints) -> Dates:
    """The times of stamps in these years."""
    months = (12 * (year - 1970) + stamps[:, 1] - 1).astype("datetime64[M]")
    return months.astype("datetime64[s]") + (DAY * (stamps[:, 2] - 1) + _ended(stamps[:, 3]))


def stamps_at(times: Dates) -> Ints:
    """The stamps of these months or days."""
    months = times.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    day = (times.astype("datetime64[D]") - months.astype("datetime64[D]")).astype(np.int64)
    return np.stack([1970 + year, month + 1, day + 1, 0 * day, 0 * day], axis=1)


def _ended(seconds: Ints) -> Ints:
    """A table that has a 24:00 dates each period by its end."""
    return seconds - ((seconds == DAY).any() & (seconds > 0))


def _fullness(line: Timeline) -> float:
    return (distances_apart(line.slots).size + 1) / (np.ptp(line.slots) + 1)


def _cover(line: Timeline, start: np.datetime64, last: np.datetime64) -> float:
    """The share of the horizon that lies between the first row and the last."""
    first, final = line.slot_of(np.array([start, last]))
    return max(0, min(final, line.slots.max()) - max(first, line.slots.min()) + 1) / (final - first + 1)


def _distance(line: Timeline, start: np.datetime64) -> int:
    return int(np.abs(line.slots - line.slot_of(np.array([start]))).min())


def stamps_of(meanings: dict[str, Ints], describe: Callable[[int], str]) -> dict[str, Ints]:
    """The rows' stamps in each order that all of them allow, without orders that give the same dates.

    `meanings` holds a stamp for every row in every order, with month 0 where the row has no such meaning.
    """
    seen = [order for order in (*_ORDERS, ANY) if order in meanings and meanings[order][:, 1].any()]
    if seen == [ANY]:
        return {ANY: meanings[ANY]}
    found: dict[str, Ints] = {}
    misfits = []
    for order in (order for order in seen if order != ANY):
        stamps = meanings[order] + meanings.get(ANY, 0)
        if (misfit := np.flatnonzero(stamps[:, 1] == 0)).size:
            misfits.append((misfit.size, int(misfit[0])))
        elif not any(np.array_equal(stamps, other) for other in found.values()):
            found[order] = stamps
    if not found:
        raise Invalid(f"has dates in more than one order ({describe(min(misfits)[1])}); write them all in one")
    if ANY in seen:
        # A spreadsheet turns only the days up to the 12th into dates, and may swap their day and month.
        found = {order: stamps for order, stamps in found.items() if _in_order(stamps)}
        if not found:
            raise Invalid("mixes two forms of date, out of order, as if days and months were swapped; write all in one")
    return found


def _in_order(stamps: Ints) -> bool:
    moves = np.diff(times_of(stamps, stamps[:, 0]).astype(np.int64))
    return bool((moves >= 0).all() or (moves <= 0).all())


def is_steady(rows: list[Meanings]) -> bool:
    """Whether in some order most rows follow the one before by a month or a set part of one, a week, a day or less."""
    for order in (ANY, *_ORDERS):
        stamps = np.array([row[order] for row in rows if order in row], dtype=np.int64).reshape(-1, 5)
        if len(stamps) < max(1, 0.6 * len(rows)):
            continue
        times = times_of(stamps, stamps[:, 0])
        moves = np.diff(times.astype(np.int64))
        shortest = 8 if len(stamps) > 5 and month_parts(times.astype("datetime64[D]")) else 28
        for days in (moves / DAY, -moves / DAY):
            steps = ((days > 0) & (days <= 1)) | (days == 7) | ((days >= shortest) & (days <= 31))
            if steps.sum() >= 0.6 * days.size:
                return True
    return False

"""The steps of a plan and their calendar."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scenarios._problems import Invalid
from scenarios._setting import Setting
from scenarios._time_keys import HorizonKeys

__all__ = ["Horizon"]

MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
LAST_YEAR = 9998
#: NumPy warns of a bare number added to a date.
ONE_DAY, ONE_MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")

Dates = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class Horizon:
    """`edges` holds the first day of each step, and then the day after the last.

    Weeks run on from the first day, across months and years, so the last may be short.
    """

    edges: NDArray[np.datetime64]
    step: str
    water_year_start: int

    @property
    def steps(self) -> int:
        """The number of steps."""
        return self.edges.size - 1

    @cached_property
    def days(self) -> NDArray[np.float64]:
        """The length of each step in days."""
        return np.diff(self.edges).astype(float)

    @cached_property
    def months(self) -> NDArray[np.float64]:
        """The length of each step in calendar months. A day counts as its share of its own month."""
        month = self.edges.astype("datetime64[M]")
        passed = (self.edges - month.astype("datetime64[D]")).astype(float) / days_in(month)
        return np.diff(month).astype(float) + np.diff(passed)

    @cached_property
    def month_number(self) -> NDArray[np.int64]:
        """The month in which each step starts, counted from January of the year 0."""
        return self.edges[:-1].astype("datetime64[M]").astype(np.int64) + 12 * 1970

    @cached_property
    def water_year(self) -> NDArray[np.int64]:
        """The water year in which each step starts, named for the calendar year in which it ends."""
        return (self.month_number + (13 - self.water_year_start) % 12) // 12

    def label(self, step: int) -> str:
        """A step as messages write it: a month such as 1968-05, or else its first day."""
        return str(self.edges[step].astype("datetime64[M]" if self.step == "month" else "datetime64[D]"))


def days_in(months: Dates) -> NDArray[np.int64]:
    """The number of days in each month."""
    return ((months + ONE_MONTH).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(np.int64)


def months_after(day: np.datetime64, counts: NDArray[np.int64]) -> Dates:
    """The same day so many months later, or the first of the next month where there is no such day."""
    month = day.astype("datetime64[M]")
    later = month + counts * ONE_MONTH
    return later.astype("datetime64[D]") + np.minimum((day - month).astype(np.int64), days_in(later)) * ONE_DAY


def read_horizon(setting: Setting) -> Horizon | None:
    """The horizon, or None once its faults are recorded."""
    if not setting.given:
        return None
    setting.check_keys(HorizonKeys)
    step = setting["step"].read(lambda step: step.choice(["month", "week", "day"]), "month")
    start = setting["start"].read(lambda part: _first_day(part, step), None)
    lengths = [key for key in ("end", "years", "months") if setting[key].given]
    if len(lengths) != 1:
        setting.error("needs exactly one of end, years and months")
        return None
    length = setting[lengths[0]]
    first = setting["water_year_start"].read(lambda month: month_of(month.text()), None)
    if lengths == ["end"]:
        stop = length.read(lambda part: _day_after(part, step), None)
    else:
        months = length.read(Setting.count, 0) * (12 if lengths == ["years"] else 1)
        stop = None if start is None or not months else months_after(start, np.array([months]))[0]
    if start is None or stop is None:
        return None
    if not start < stop <= np.datetime64(f"{LAST_YEAR + 1}-01-01"):
        length.error(f"the horizon must end after it starts, and by the year {LAST_YEAR}")
        return None
    if step == "month":
        starts = np.arange(start, stop, dtype="datetime64[M]").astype("datetime64[D]")
    else:
        starts = np.arange(start, stop, (7 if step == "week" else 1) * ONE_DAY)
    edges = np.append(starts, stop)
    edges.flags.writeable = False
    return Horizon(edges, step, first or int(start.astype("datetime64[M]").astype(np.int64)) % 12 + 1)


def month_of(text: str) -> int:
    """The month, from 1, that a name or a number stands for."""
    word = text.strip().lower().rstrip(".")
    for number, name in enumerate(MONTHS, 1):
        if word in (str(number), f"{number:02}") or (len(word) >= 3 and name.startswith(word)):
            return number
    raise Invalid(f"'{text}' is not a month; write a name such as oct, or a number from 1 to 12")


def _date(setting: Setting) -> tuple[np.datetime64, np.datetime64 | None]:
    """A date's month, and its day if it has one."""
    match = re.fullmatch(r"(\d{4})-(\d\d?)(?:-(\d\d?)(?:[ T]00:00(?::00)?)?)?", setting.text().strip(), re.ASCII)
    if not match or not 1 <= int(match[2]) <= 12 or not int(match[1]):
        raise Invalid(f"'{setting.value}' is not a month; write the year and then the month, such as 1990-10")
    month = f"{match[1]}-{match[2]:0>2}"
    try:
        return np.datetime64(month), np.datetime64(f"{month}-{match[3]:0>2}") if match[3] else None
    except ValueError:
        raise Invalid(f"{month} has no day {match[3]}; correct the day or leave it out") from None


def _first_day(setting: Setting, step: str) -> np.datetime64:
    month, day = _date(setting)
    if day is None:
        return month.astype("datetime64[D]")
    if step == "month" and day != month:
        raise Invalid("a monthly plan starts on the first of a month; leave out the day")
    return day


def _day_after(setting: Setting, step: str) -> np.datetime64:
    month, day = _date(setting)
    after = (month + ONE_MONTH).astype("datetime64[D]")
    if day is not None and step != "month":
        return day + ONE_DAY
    if day is not None and day != month and day + ONE_DAY != after:
        raise Invalid("a monthly plan ends with a whole month; leave out the day")
    return after

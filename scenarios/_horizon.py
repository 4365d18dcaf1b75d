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


@dataclass(frozen=True, eq=False)
class Horizon:
    """`edges` holds the first day of each step, and then the day after the last."""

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
        """The length of each step in calendar months."""
        return np.ones(self.steps)

    @cached_property
    def month_number(self) -> NDArray[np.int64]:
        """The month in which each step starts, counted from January of the year 0."""
        return self.edges[:-1].astype("datetime64[M]").astype(np.int64) + 12 * 1970

    @cached_property
    def water_year(self) -> NDArray[np.int64]:
        """Each step's water year, named for the calendar year in which it ends."""
        return (self.month_number + (13 - self.water_year_start) % 12) // 12

    def label(self, step: int) -> str:
        """A step as messages write it, such as 1968-05."""
        return str(self.edges[step].astype("datetime64[M]"))


def read_horizon(setting: Setting) -> Horizon | None:
    """The horizon, or None once its faults are recorded."""
    if not setting.given:
        return None
    setting.check_keys(HorizonKeys)
    step = setting["step"].read(lambda step: step.choice(["month"]), "month")
    start = setting["start"].read(_first_month, None)
    lengths = [key for key in ("end", "years", "months") if setting[key].given]
    if len(lengths) != 1:
        setting.error("needs exactly one of end, years and months")
        return None
    length = setting[lengths[0]]
    count = length.read(_last_month if lengths == ["end"] else Setting.count, None)
    first = setting["water_year_start"].read(lambda month: month_of(month.text()), None)
    if start is None or count is None:
        return None
    months = {"end": count + 1 - start, "years": 12 * count, "months": count}[lengths[0]]
    if months < 1 or start + months > 12 * (LAST_YEAR + 1):
        length.error(f"the horizon must end after it starts, and by the year {LAST_YEAR}")
        return None
    edges = (np.arange(start, start + months + 1) - 12 * 1970).astype("datetime64[M]").astype("datetime64[D]")
    edges.flags.writeable = False
    return Horizon(edges, step, first or start % 12 + 1)


def month_of(text: str) -> int:
    """The month, from 1, that a name or a number stands for."""
    word = text.strip().lower().rstrip(".")
    for number, name in enumerate(MONTHS, 1):
        if word in (str(number), f"{number:02}") or (len(word) >= 3 and name.startswith(word)):
            return number
    raise Invalid(f"'{text}' is not a month; write a name such as oct, or a number from 1 to 12")


def _date(setting: Setting) -> tuple[int, int | None]:
    """A date's month, counted from January of the year 0, and its day if it has one."""
    match = re.fullmatch(r"(\d{4})-(\d\d?)(?:-(\d\d?)(?:[ T]00:00(?::00)?)?)?", setting.text().strip(), re.ASCII)
    if not match or not 1 <= int(match[2]) <= 12 or not int(match[1]):
        raise Invalid(f"'{setting.value}' is not a month; write the year and then the month, such as 1990-10")
    return 12 * int(match[1]) + int(match[2]) - 1, int(match[3]) if match[3] else None


def _first_month(setting: Setting) -> int:
    month, day = _date(setting)
    if day not in (None, 1):
        raise Invalid("a monthly plan starts on the first of a month; leave out the day")
    return month


def _last_month(setting: Setting) -> int:
    return _date(setting)[0]

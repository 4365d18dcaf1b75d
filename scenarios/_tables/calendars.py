"""The calendars of climate models. Each of their months is stretched over the real one, which keeps its mean."""

import re
from collections.abc import Callable
from itertools import compress

import numpy as np

from scenarios._tables.date_cells import Meanings, whole
from scenarios._tables.grid import Row
from scenarios._tables.timeline import DAY, MONTH, Ints, MonthParts, Timeline, timeline_of, usual_distance
from scenarios._values.horizon import ONE_DAY

#: The days of each month, by the calendar's name in the CF conventions.
LENGTHS = {
    "360_day": (30,) * 12,
    "noleap": (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31),
    "all_leap": (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31),
}


def in_calendar(calendar: str, months: Ints, seconds: Ints) -> MonthParts | None:
    """The periods of rows so many seconds into these months from 1970, or None if they are longer than a day."""
    firsts = np.cumsum([0, *LENGTHS[calendar]])
    times = DAY * (months // 12 * firsts[-1] + firsts[months % 12]) + seconds
    if not 0 < usual_distance(times) <= DAY:
        return None
    line = timeline_of(times.astype("datetime64[s]"))
    return MonthParts(line.period, line.slots, counts=tuple(days * line.most_a_day for days in LENGTHS[calendar]))


def without_leap_days(line: Timeline, stated: bool) -> MonthParts | None:
    """The same rows in years of 365 days, if that is `stated`, or if only the leap days are absent, two or more."""
    if isinstance(line, MonthParts) or not MONTH < line.period <= DAY:
        return None
    absent = int(np.ptp(line.slots)) + 1 - line.slots.size
    if not stated and not 2 * line.most_a_day <= absent < line.slots.size / 700:
        return None
    times = line.start_of(line.slots)
    months = times.astype("datetime64[M]")
    if ((months.astype(np.int64) % 12 == 1) & ((times - months) // ONE_DAY == 28)).any():
        return None
    model = in_calendar("noleap", months.astype(np.int64), (times - months).astype(np.int64))
    return model if model and (stated or np.ptp(model.slots) + 1 == model.slots.size) else None


def date_model_days(meanings: dict[str, Ints], columns: list[Row], read: Callable[..., Meanings]) -> str:
    """'360_day' if these cells have a 30 February and no 31st. Their `meanings` then gain the days that it adds."""
    if not meanings:
        return ""
    usual = max(meanings.values(), key=lambda stamps: np.count_nonzero(stamps[:, 1]))
    if len(columns) == 2 and _counts_to_360(usual, columns[1]):
        dated = usual[:, 1] > 0
        months, days = np.divmod([whole(cell, 360) - 1 for cell in compress(columns[1], dated)], 30)
        usual[dated, 1], usual[dated, 2] = months + 1, days + 1
        return "360_day"
    if (usual[:, 2] == 31).any() or usual[:, 4].any():
        return ""
    dated, found = usual[:, 1] > 0, []
    for row in np.flatnonzero(~dated)[: dated.size // 10].tolist():
        text = "\n".join(column[row] for column in columns)
        for match in re.finditer(r"(?:(?<![\d:])|(?<=^\d{6}))(29|30)(?![\d:])", text):
            cells = f"{text[: match.start()]}28{text[match.end() :]}".split("\n")
            found += [
                (order, row, stamp, int(match[1])) for order, stamp in read(*cells).items() if stamp[1:3] == (2, 28)
            ]
    if not any(day == 30 for *_, day in found):
        return ""
    for order, row, stamp, day in found:
        meanings.setdefault(order, np.zeros((dated.size, 5), dtype=np.int64))[row] = (*stamp[:2], day, *stamp[3:])
    return "360_day"


def _counts_to_360(stamps: Ints, cells: Row) -> bool:
    """Whether these are days of the year, and several years end with the 360th."""
    if not (stamps[:, 2] > 1).any():
        return False
    counts = np.array([whole(cell, 366) for cell in cells])[stamps[:, 1] > 0]
    return bool(counts.max() == 360 and np.unique(stamps[stamps[:, 1] > 0, 0][counts == 360]).size > 1)


def stretched(calendar: str) -> str:
    """How such a table is read, in words."""
    return f"has years of {sum(LENGTHS[calendar])} days, so each month is stretched over the real one"

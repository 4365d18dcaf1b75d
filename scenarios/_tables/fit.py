"""Laying one column of a table on a horizon: its gaps, their repair, and reading from another year."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scenarios._document.problems import Invalid
from scenarios._tables.timeline import DAY, MONTH, WEEK, Ints, Timeline, distances_apart, usual_distance
from scenarios._values.horizon import ONE_DAY, Dates, Floats, Horizon, days_in

#: Gaps are found on a grid of every period, which two stray dates could make larger than memory.
MOST_PERIODS = 50_000_000

TOO_COARSE = "and each may stand for all that time, which 'fill' would multiply; give a row for each month or day"

#: "interpolate", "monthly_mean", a number in the column's unit, or None to refuse gaps.
Fill = str | float | None


@dataclass(frozen=True, eq=False)
class Record:
    """One column, which messages call `where`: a number for each row, NaN where there is none.

    `garbled` marks cells that are neither a number nor missing, which no fill may hide. `describe`
    says what a row's cell holds, and `skipped` names a line among the data that has no date.
    `remark` says how its dates were read. `labels` holds its headings, and then its table's titles.
    `codes` are numbers that probably mark gaps. Their cells count as garbled. `guesses` are the choices that no
    setting made, and `repeats` says how to choose between two rows of one date.
    """

    where: str
    timeline: Timeline
    values: Floats
    garbled: NDArray[np.bool_]
    describe: Callable[[int], str]
    skipped: str
    remark: str
    labels: tuple[tuple[str, ...], ...]
    warnings: tuple[str, ...]
    guesses: tuple[str, ...]
    codes: tuple[float, ...]
    repeats: Callable[[int, int], str]

    @cached_property
    def ends(self) -> tuple[int, int]:
        """The first and the last period with a number."""
        slots = self.timeline.slots[~np.isnan(self.values)]
        if not slots.size:
            raise Invalid(
                f"{self.where} holds no numbers ({self.describe(0)}); write plain numbers, or choose another column"
            )
        return int(slots.min()), int(slots.max())

    def span(self) -> str:
        """The time that the numbers cover, in words."""
        return " to ".join(map(self.timeline.label, self.ends))

    def whole_years(self, month: int) -> range:
        """The calendar years in which twelve whole months of the record begin, in `month` (0 for January)."""
        start, stop = self.timeline.start_of(np.array(self.ends) + np.array([0, 1]))
        first = int((start - np.timedelta64(1, "s")).astype("datetime64[M]").astype(np.int64)) + 1
        after = int(stop.astype("datetime64[M]").astype(np.int64))
        return range(1970 - (month - first) // 12, 1970 + (after - month) // 12)


@dataclass(frozen=True, eq=False)
class Fitted:
    """A mean for each piece of the horizon. Amounts have become amounts a month, or a day if the table is finer."""

    values: Floats
    repair: str
    warning: str


def fit(record: Record, horizon: Horizon, pieces: Horizon, amounts: bool, fill: Fill, start_year: int | None) -> Fitted:
    """The record over the horizon's pieces, each of which lies within one month and one step."""
    line = record.timeline
    days = pieces.edges[:-1] if line.period == MONTH else np.arange(horizon.edges[0], horizon.edges[-1])
    read = _in_cycle(line, days) if line.cycle else days if start_year is None else _from_year(record, days, start_year)
    slots, rows_a_day = line.slot_of(read), line.most_a_day
    first, last = record.ends
    low, high = min(int(line.slots.min()), int(slots.min())), max(int(line.slots.max()), int(slots.max()) + rows_a_day)
    if max(high - low, slots.size * rows_a_day) > MOST_PERIODS:
        raise Invalid(f"{record.where} spans more than {MOST_PERIODS:,} periods; check its dates, or give daily values")
    covering, shares = line.covering(read)
    needed = covering.ravel() - low

    rows = np.bincount(line.slots - low, minlength=high - low + 1)
    grid, spoilt = np.full(rows.size, np.nan), rows > 1
    grid[line.slots - low] = record.values
    spoilt[line.slots[record.garbled] - low] = True
    grid[spoilt] = np.nan
    gaps = np.isnan(grid[needed])
    repair = warning = ""
    if gaps.any():
        _check_spacing(record, needed[gaps] + low, amounts)
        beyond = (needed < first - low) | (needed > last - low)
        if fill is not None and not beyond.all():
            grid = _filled(grid, line, low, fill)
        if (faulty := np.isnan(grid[needed]) | spoilt[needed]).any():
            at = int(faulty.argmax())
            step = int(np.searchsorted(horizon.edges, days[at // rows_a_day], side="right")) - 1
            raise Invalid(f"{record.where} {_fault(record, horizon.label(step), int(needed[at]) + low, fill)}")
        repair = _repair(line, np.unique(needed[gaps]) + low, fill)
        if beyond.any():
            warning = f"{record.where} runs from {record.span()}, so 'fill' makes up the rest of the horizon"
    if shares is not None:
        values = (grid[needed].reshape(shares.shape) * shares).sum(axis=1) / (1 if amounts else shares.sum(axis=1))
    else:
        values = grid[needed].reshape(-1, rows_a_day).mean(axis=1) if rows_a_day > 1 else grid[needed]
    if line.period != MONTH:
        values = np.add.reduceat(values, (pieces.edges[:-1] - days[0]).astype(np.int64)) / pieces.days
        if amounts and shares is None:
            values = values / 7 if line.period == WEEK else values * rows_a_day
    return Fitted(values, repair, warning)


def _from_year(record: Record, days: Dates, start_year: int) -> Dates:
    """The days of the record to read for these days."""
    months = days.astype("datetime64[M]")
    month = int(months[0].astype(np.int64)) % 12
    years = record.whole_years(month)
    if start_year not in years:
        hint = f"choose one from {years[0]} to {years[-1]}" if years else "it needs at least one"
        raise Invalid(f"{record.where} has no whole year from {start_year}-{month + 1:02} for 'start_year'; {hint}")
    passed = ((months - months[0]).astype(np.int64) + 12 * years.index(start_year)) % (12 * len(years))
    return _moved(days, (12 * (years[0] - 1970) + month + passed).astype("datetime64[M]"))


def _in_cycle(line: Timeline, days: Dates) -> Dates:
    """The days of the cycle's one year to read for these days."""
    january = line.start_of(line.slots[:1]).astype("datetime64[Y]").astype("datetime64[M]")
    return _moved(days, january + (days.astype("datetime64[M]") - days.astype("datetime64[Y]")))


def _moved(days: Dates, months: Dates) -> Dates:
    """The same days of these other months. Where February has no 29th, the 28th is read twice."""
    passed = (days - days.astype("datetime64[M]")).astype(np.int64)
    return months.astype("datetime64[D]") + np.minimum(passed, days_in(months) - 1) * ONE_DAY


def _check_spacing(record: Record, gaps: Ints, amounts: bool) -> None:
    """Refuse gaps in a stretch of evenly spaced rows, each of which may be the total until the next."""
    line = record.timeline
    if line.period != MONTH and not (amounts and line.period == DAY):
        return
    least, slack, noun = (2, 0, "months") if line.period == MONTH else (5, 3, "days")
    slots = np.unique(line.slots)
    apart = np.diff(slots)
    threes = np.stack([apart[:-2], apart[1:-1], apart[2:]]) if apart.size > 2 else np.zeros((3, 0), np.int64)
    runs = np.flatnonzero((threes.min(axis=0) >= least) & (np.ptp(threes, axis=0) <= slack))
    after = np.searchsorted(slots, gaps[~np.isin(gaps, slots)]) - 1
    if (inside := after[np.isin(after, runs[:, None] + np.arange(3))]).size:
        raise Invalid(
            f"{record.where} has rows {apart[inside[0]]} {noun} apart from {line.label(slots[inside[0]])}, {TOO_COARSE}"
        )


def check_blanks(record: Record, amounts: bool) -> None:
    """Refuse to fill a record whose values stand evenly among blank rows, as the totals of quarters may."""
    line = record.timeline
    if line.period != MONTH and not (amounts and line.period == DAY):
        return
    least, slack, noun = (2, 0, "months") if line.period == MONTH else (5, 3, "days")
    slots = line.slots[~np.isnan(record.values)]
    apart, usual = distances_apart(slots), usual_distance(slots)
    if usual >= least and apart.size > 2 and (np.abs(apart - usual) <= slack).mean() >= 0.8:
        raise Invalid(f"{record.where} has values {usual} {noun} apart from {line.label(slots.min())}, {TOO_COARSE}")


def _filled(grid: Floats, line: Timeline, low: int, fill: str | float) -> Floats:
    """The grid with its gaps repaired, as far as the method can."""
    known = ~np.isnan(grid)
    if not isinstance(fill, str):
        return np.where(known, grid, fill)
    if not known.any():
        return grid
    if fill == "interpolate":
        return np.interp(np.arange(grid.size), np.flatnonzero(known), grid[known], left=np.nan, right=np.nan)
    month = line.start_of(np.arange(grid.size) + low).astype("datetime64[M]").astype(np.int64) % 12
    counts = np.bincount(month[known], minlength=12)
    means = np.bincount(month[known], grid[known], minlength=12) / np.where(counts, counts, np.nan)
    return np.where(known, grid, means[month])


def _repair(line: Timeline, slots: Ints, fill: Fill) -> str:
    runs = np.split(slots, np.flatnonzero(np.diff(slots) > 1) + 1)
    named = [" to ".join(dict.fromkeys((line.label(run[0]), line.label(run[-1])))) for run in runs[:5]]
    rest = f" and {len(runs) - 5} more" if len(runs) > 5 else ""
    methods: dict[Fill, str] = {"interpolate": "by interpolation", "monthly_mean": "with the monthly mean"}
    how = methods.get(fill) or f"with {fill:g}"
    return f"filled {slots.size} missing value{'s' * (slots.size > 1)} {how}: {', '.join(named)}{rest}"


def _fault(record: Record, step: str, slot: int, fill: Fill) -> str:
    """Why the record has no number for a period in this step, and the hint."""
    rows = np.flatnonzero(record.timeline.slots == slot)
    cells = " and ".join(record.describe(int(row)) for row in rows[:2])
    own = record.timeline.label(slot)
    when = step if own == step else f"{own}, in the step {step}"
    if rows.size > 1:
        return f"has more than one row for {when} ({cells}); {record.repeats(int(rows[0]), int(rows[1]))}"
    if np.isin(record.values[rows], record.codes).any():
        codes = ", ".join(f"{code:.7g}" for code in record.codes)
        return (
            f"repeats {codes} and is otherwise never negative, so that may be a code for a gap ({cells}); "
            f"add 'missing: [{codes}]' if it is, or 'missing: []' if it is a true value"
        )
    if record.garbled[rows].any():
        return f"has no clear number for {when} ({cells}); correct it or clear it"
    cause = cells or record.skipped
    if record.ends[0] <= slot <= record.ends[1]:
        other = "or add 'fill: interpolate'" if fill is None else f"as 'fill: {fill}' cannot"
        return f"has no value for {when} ({cause or 'there is no such row'}); complete it, {other}"
    cause = cause and f" ({cause})"
    return f"does not cover {step}{cause}: it runs from {record.span()}; complete it or change the horizon"

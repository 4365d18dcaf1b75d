"""Limits on several links or several steps together."""

from dataclasses import field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from scenarios._document.form import Choice, Listed, given
from scenarios._document.setting import Setting, name_fault
from scenarios._parts.limit_bound import LimitBound
from scenarios._parts.part import Part, part, setting
from scenarios._parts.weighted_links import Weighted, WeightedLinks
from scenarios._series.reader import Context
from scenarios._values.duration import Duration
from scenarios._values.horizon import MONTHS, Floats, Horizon, Month
from scenarios._values.quantities import SAME_VOLUME, Quantity

_YEARLY_KEYS = ("starts", "used", "months")
_PER_YEAR = given("per", like=Choice(("year",)).schema({}))


@part(
    "limits",
    rules=(
        {"anyOf": [given("max"), given("min")]},
        {"if": {"anyOf": [given(key) for key in _YEARLY_KEYS]}, "then": _PER_YEAR},
        {"if": _PER_YEAR, "then": {"not": {"anyOf": [given("rolling"), given("share_of")]}}},
        {"not": given("rolling", "share_of")},
    ),
)
class Limit(Part):
    """A hard limit on the flow sent in one or more links: in each step, each year, or each run of steps.

    `of` and `share_of` pair the names of links with their weights. `max` and `min` have a value for each step: the
    step's volume, that of the year or the run, or a share. They are infinite where they do not apply, so a yearly
    `min` stands only in the last counted step of each whole year. `year` is the limit's year in which each step starts,
    named for the calendar year in which it ends, or 0 unless `per` is `year`. `counted` marks the steps that count.
    """

    of: Weighted = setting(
        WeightedLinks(required=True, help="The links whose flows are summed, or a mapping from link to weight.")
    )
    share_of: Weighted = setting(
        WeightedLinks(help="Links, or links with weights, of whose sum in the same step `max` and `min` are shares.")
    )
    per: str = setting(
        Choice(
            ("step", "year"),
            default="step",
            help="`step` (default) or `year`. A step belongs to the year in which it starts. A part year has the whole "
            "`max`, and no `min`.",
        )
    )
    rolling: int | None = setting(
        Duration(
            least=1,
            help="Steps, or a time such as `10 years`. The limit holds over every run of this length within the "
            "horizon, and `max` also over the shorter runs at its start.",
        )
    )
    max: Floats = setting(
        LimitBound(
            default=np.inf,
            help="The most: a flow, or with `share_of` a share, or with `per: year` or `rolling` one volume.",
        )
    )
    min: Floats = setting(LimitBound(default=-np.inf, help="The least, in the same terms."))
    starts: int = setting(
        Month(default=1, help="With `per: year`, the month in which the year turns, by default the water year's.")
    )
    used: float = setting(
        Quantity(
            ("volume",), signed=True, default=0.0, help="With `per: year`, the volume already taken in the first year."
        )
    )
    months: tuple[int, ...] = setting(
        Listed(Month(), or_one=True, default=(), help="With `per: year`, the only months that count.")
    )
    year: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    counted: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, bool))

    def _checked(self, setting: Setting, context: Context) -> Self:
        if fault := name_fault(self.name):
            setting.error(fault)
        if self._keys_agree(setting):
            self._check_volumes(setting, context)
        horizon = context.horizon
        starts = self.starts if setting["starts"].given else horizon.water_year_start
        months = tuple(sorted(set(filter(None, self.months))))
        counted = np.isin(horizon.month_number % 12 + 1, months or range(1, 13))
        if self.per == "year":
            year = replace(horizon, water_year_start=starts).water_year
            due = _ends_of_whole_years(horizon, starts, year, counted)
        else:
            year, due = np.zeros(horizon.steps, np.int64), np.arange(horizon.steps) >= (self.rolling or 1) - 1
        if context.dated and not counted.any():
            setting["months"].warn("has no month of the horizon, so the limit counts nothing; check the months")
        elif context.dated and setting["min"].given and not due.any():
            period = f"year from {MONTHS[starts - 1].title()}" if self.per == "year" else f"run of {self.rolling} steps"
            setting["min"].warn(f"never applies, since the horizon has no whole {period}; lengthen the horizon")
        least = np.where(due, np.minimum(self.min, self.max), -np.inf)
        return replace(self, starts=starts, months=months, year=year, counted=counted, min=least)

    def _keys_agree(self, setting: Setting) -> bool:
        faults = len(setting.findings.errors)
        if isinstance(setting.value, dict) and not (setting["max"].given or setting["min"].given):
            setting.error("limits nothing; add 'max' or 'min'")
        if setting["per"].word in ("", "step"):
            for key in _YEARLY_KEYS:
                if setting[key].given:
                    setting[key].error("needs 'per: year'; add that, or remove this")
        if self.per == "year" and setting["rolling"].given:
            setting["rolling"].error("cannot stand beside 'per: year'; remove one of the two, or make two limits")
        if setting["share_of"].given and (self.per == "year" or setting["rolling"].given):
            other = "per: year" if self.per == "year" else "rolling"
            setting["share_of"].error(f"holds in each step, so it cannot stand beside '{other}'; remove one of the two")
        if setting["months"].value == []:
            setting["months"].error("is empty; name the months that count, or remove it to count them all")
        return len(setting.findings.errors) == faults

    def _check_volumes(self, setting: Setting, context: Context) -> None:
        most = self.max + SAME_VOLUME * np.abs(self.max)
        if (above := self.min > most).any():
            when = "" if above.all() else f" in {context.first(above)}"
            setting["min"].error(f"is above the max{when}; lower it or raise the max")
        if self.used < 0 and all(weight >= 0 for _, weight in self.of):
            setting["used"].error(f"cannot be negative unless a weight is, but is {setting['used'].value}")
        elif setting["used"].given and self.used > most[0]:
            volumes = f"{self.used:g} {context.units.volume.name}, above the max of {self.max[0]:g}"
            setting["used"].error(f"is {volumes}; lower it or raise the max")

    @staticmethod
    def _arcs_a_step(setting: Setting) -> int:
        named = (setting[key].value for key in ("of", "share_of") if setting[key].given)
        return 2 + 2 * sum(len(links) if isinstance(links, list | dict) else 1 for links in named)


def _ends_of_whole_years(
    horizon: Horizon, starts: int, year: NDArray[np.int64], counted: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Marks the last counted step of each year that the horizon covers from its first day to its last."""
    first = (12 * (year - 1970) - (13 - starts) % 12).astype("datetime64[M]")
    whole = (horizon.edges[0] <= first) & (first + np.timedelta64(12, "M") <= horizon.edges[-1])
    steps = np.flatnonzero(counted & whole)
    ends = np.zeros(horizon.steps, bool)
    ends[steps[np.diff(year[steps], append=-1) != 0]] = True
    return ends

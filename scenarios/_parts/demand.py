"""Demands."""

from collections.abc import Iterable
from typing import Any, Self

import numpy as np

from scenarios._document.form import Choice, Count, Fields, Name, given
from scenarios._document.setting import Setting
from scenarios._parts.part import Part, Receiver, Route, part, setting
from scenarios._parts.penalty import PENALTY, Tier, has_tiers
from scenarios._parts.travel import DELAY, INITIAL_FLOW
from scenarios._series.form import Series
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats
from scenarios._values.quantities import Share

_LEVELLED = Choice(("equal", "proportionate"))


class _Demanded(Series):
    """The volumes, and whether they were given per second, day or week."""

    def read(self, setting: Setting, context: Any = None) -> Any:
        (volumes, units), supply = self.with_units(setting, context), setting.beside("supply")
        daily = {unit.per == "day" for unit in units}
        rate = volumes / (context.horizon.days if True in daily else context.horizon.months)
        if supply.word == "equal" and len(daily) > 1:
            setting.error("mixes rates per day and per month, so 'equal' has no one meaning; use one unit")
        elif supply.word == "equal" and rate.min() < rate.max() * (1 - 1e-6):
            supply.warn(
                f"'equal' never delivers more than the lowest demand, that of {context.first(rate == rate.min())}, and "
                "this demand varies; 'proportionate' gives the same share of each step's demand"
            )
        return volumes, True in daily


_SUPPLY = Choice(
    ("free", *_LEVELLED.words),
    default="free",
    help="`free` (default) lets each step differ. `equal` is a constant delivery: the same volume each month for a "
    "demand given per month or year, and the same rate for one given per second, day or week. `proportionate` is the "
    "same fraction of each step's demand. The planner finds the best level.",
)
_GROUP = Name(
    help="Demands that name the same group share one level. They are all `equal`, with one kind of time unit, or all "
    "`proportionate`."
)
_PERIOD = Choice(
    ("horizon", "year"),
    default="horizon",
    help="How long one `equal` or `proportionate` level holds: the `horizon` (default), or each water `year`.",
)
_RETURN = Fields(
    "return",
    {
        "to": Receiver(
            required=True, help="The node where it reappears. Without a delay, it cannot be one that feeds the demand."
        ),
        "fraction": Share(
            required=True, default=0.0, help="Its share of the delivery: 100% for an environmental flow."
        ),
        "delay": DELAY,
        "initial_flow": INITIAL_FLOW,
    },
    help="A part of the delivery that reappears, in the same step or after a delay.",
)


@part(
    "demands",
    nodes=True,
    no_way_out="water ends there; use its 'return' setting",
    rules=(
        {
            "if": {"anyOf": [given("group"), given("period", like=Choice(("year",)).schema({}))]},
            "then": given("supply", like=_LEVELLED.schema({})),
        },
    ),
)
class Demand(Part):
    """A use of water. Water ends there, and never more than is asked for.

    It has either a `rank`, 1 first, or `tiers`, the first lost first. `daily` is set where it was given per second,
    day or week, so that equal supply means a steady rate. A smooth penalty is one tier, with an `exponent` above 1.
    No key gives `cut`: in a run, it is the share of each step's demand that triggers withhold.
    """

    demand: Floats = setting(_Demanded("flow", required=True, help="The water asked for."), also=("daily",))
    daily: bool
    supply: str = setting(_SUPPLY)
    group: str | None = setting(_GROUP)
    period: str = setting(_PERIOD)
    min_supply: float = setting(Share(default=0.0, help="A hard floor, as a share of each step's demand."))
    tiers: tuple[Tier, ...] = setting(PENALTY, key="penalty", also=("exponent",))
    exponent: float = 1.0
    rank: int | None = setting(
        Count(excludes="penalty", help="A rank, 1 first, in place of a penalty."), key="priority"
    )
    return_to: str | None = setting(_RETURN, key="return", also=("return_fraction", "return_delay", "return_initial"))
    return_fraction: float
    return_delay: int = 0
    return_initial: Floats | float = 0.0
    cut: Floats | None = None

    def _checked(self, setting: Setting, context: Context) -> Self:
        if not setting["supply"].given or setting["supply"].word in ("free", "none"):
            needs = "needs 'supply: equal' or 'supply: proportionate'; add one or remove"
            if setting["group"].given:
                setting["group"].error(f"{needs} the group")
            if self.period == "year":
                setting["period"].error(f"{needs} the period")
        return self

    def _routes(self) -> Iterable[Route]:
        if self.return_to is not None and self.return_fraction:
            yield self.name, self.return_to
        if np.any(np.atleast_1d(self.return_initial)[: self.return_delay]):
            yield None, self.return_to

    def _routes_in_a_step(self) -> Iterable[Route]:
        return () if self.return_delay else self._routes()

    @staticmethod
    def _arcs_a_step(setting: Setting) -> int:
        tiers = len(setting["penalty"].value) if has_tiers(setting["penalty"].value) else 1
        return tiers + (setting["supply"].word in _LEVELLED.words) * ((tiers > 1) + setting["return"].given)

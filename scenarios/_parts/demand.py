"""Demands."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from scenarios._document.document import Document, Key, Keys, Place
from scenarios._document.form import Choice, Count, Fields, Form, Name, Schema, given
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._parts.part import Part, ReadOnly, Receiver, Route, part, setting
from scenarios._series.form import Series
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats
from scenarios._values.quantities import SAME_VOLUME, Share

#: Shares such as three of 33.33% are taken to cover the whole.
TIERS_COVER = 2e-4
_LEVELLED = Choice(("equal", "proportionate"))


@dataclass(frozen=True, eq=False, kw_only=True)
class Tier(ReadOnly):
    """A share of a demand, and the price of going without it."""

    share: float
    price: Floats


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


_TIER = Fields(
    "tier",
    {
        "share": Share(required=True, default=np.nan, help="The share of the demand."),
        "price": Series("price", required=True, help="The price of each volume short in this share."),
    },
    merges=False,
    required=True,
    help="The price of going short of one share of a demand.",
)


class _Penalty(Series):
    """Tiers. A plain price is a single one."""

    def read(self, setting: Setting, context: Any = None) -> Any:
        if _has_tiers(setting.value):
            return setting.read(lambda tiers: self._tiers(tiers.listed(), context), ())
        return (Tier(share=1.0, price=super().read(setting, context)),) if setting.given else ()

    def _tiers(self, entries: list[Setting], context: Context) -> tuple[Tier, ...]:
        shares, prices = zip(*(_TIER.read(entry, context).values() for entry in entries), strict=True)
        for entry, earlier, price in zip(entries[1:], prices, prices[1:], strict=False):
            if (falls := price < earlier * (1 - SAME_VOLUME)).any():
                when = context.first(falls)
                entry["price"].error(f"is below the tier before it in {when}; list tiers by rising price")
        if abs((total := float(np.sum(shares))) - 1) > TIERS_COVER:
            raise Invalid(f"the tiers' shares add up to {100 * total:g}%; they must cover 100%")
        return tuple(Tier(share=share / total, price=price) for share, price in zip(shares, prices, strict=True))

    def schema(self, shared: Schema) -> Schema:
        price, tiered = super().schema(shared), {"type": "array", "contains": {"type": "object"}}
        return {"type": price.pop("type"), "if": tiered, "then": {"items": _TIER.schema(shared)}, "else": price}

    def child(self, key: Key) -> Form:
        return _TIER if isinstance(key, int) else super().child(key)

    def scaled(self, document: Document, keys: Keys, factor: float, place: Place) -> Document:
        if not _has_tiers(tiers := document.at(*keys).data):
            return super().scaled(document, keys, factor, place)
        for at in range(len(tiers)):
            document = super().scaled(document, (*keys, at, "price"), factor, place)
        return document


def _has_tiers(penalty: Any) -> bool:
    return isinstance(penalty, list) and any(isinstance(entry, dict) for entry in penalty)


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
_PENALTY = _Penalty(
    "price",
    default=(),
    help="The price of each volume short, or tiers such as `[{share: 30%, price: 80}, {share: 70%, price: 300}]`. "
    "Tiers cover 100% with rising prices, and the first is lost first.",
)
_RETURN = Fields(
    "return",
    {
        "to": Receiver(required=True, help="The node where it reappears. It cannot be one that feeds the demand."),
        "fraction": Share(
            required=True, default=0.0, help="Its share of the delivery: 100% for an environmental flow."
        ),
    },
    help="A part of the delivery that reappears in the same step.",
)


@part(
    "demands",
    nodes=True,
    no_way_out="water ends there; use its 'return' setting",
    rules=({"if": given("group"), "then": given("supply", like=_LEVELLED.schema({}))},),
)
class Demand(Part):
    """A use of water. Water ends there, and never more than is asked for.

    It has either a `rank`, 1 first, or `tiers`, the first lost first. `daily` is set where it was given per second,
    day or week, so that equal supply means a steady rate.
    """

    demand: Floats = setting(_Demanded("flow", required=True, help="The water asked for."), also=("daily",))
    daily: bool
    supply: str = setting(_SUPPLY)
    group: str | None = setting(_GROUP)
    min_supply: float = setting(Share(default=0.0, help="A hard floor, as a share of each step's demand."))
    tiers: tuple[Tier, ...] = setting(_PENALTY, key="penalty")
    rank: int | None = setting(
        Count(excludes="penalty", help="A rank, 1 first, in place of a penalty."), key="priority"
    )
    return_to: str | None = setting(_RETURN, key="return", also=("return_fraction",))
    return_fraction: float

    def _checked(self, setting: Setting, context: Context) -> Self:
        if setting["group"].given and (not setting["supply"].given or setting["supply"].word in ("free", "none")):
            setting["group"].error("needs 'supply: equal' or 'supply: proportionate'; add one or remove the group")
        return self

    def _routes(self) -> Iterable[Route]:
        return [(self.name, self.return_to)] if self.return_to is not None and self.return_fraction else []

    @staticmethod
    def _arcs_a_step(setting: Setting) -> int:
        tiers = len(setting["penalty"].value) if _has_tiers(setting["penalty"].value) else 1
        return tiers + (setting["supply"].word in _LEVELLED.words) * ((tiers > 1) + setting["return"].given)

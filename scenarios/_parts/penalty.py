"""The price of a demand's shortage: one price, tiers, or a smooth curve."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from scenarios._document.document import Document, Key, Keys, Origin, Place
from scenarios._document.form import Fields, Form, Schema, given
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._parts.part import ReadOnly
from scenarios._series.form import Series
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats
from scenarios._values.quantities import SAME_VOLUME, Share
from scenarios._values.units import split_quantity

#: Shares such as three of 33.33% are taken to cover the whole.
TIERS_COVER = 2e-4
STEEPEST = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class Tier(ReadOnly):
    """A share of a demand, and the price of going without it."""

    share: float
    price: Floats


class _Exponent(Form):
    def parse(self, setting: Setting, context: Any) -> Any:
        exponent, unit = split_quantity(setting.value)
        if unit or not 1 <= exponent <= STEEPEST:
            raise Invalid(f"must be a number from 1 to {STEEPEST}, not {setting.value}; 2 squares the shortage")
        return exponent

    def schema(self, shared: Schema) -> Schema:
        pattern = rf"^\s*([1-{STEEPEST - 1}](\.\d*)?|{STEEPEST}(\.0*)?)\s*$"
        return {"type": ["number", "string"], "minimum": 1, "maximum": STEEPEST, "pattern": pattern}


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
_SMOOTH = Fields(
    "smooth penalty",
    {
        "price": Series("price", required=True, help="The price of each volume short when nothing is delivered."),
        "exponent": _Exponent(default=1.0, help=f"From 1, the default, which is a plain price, to {STEEPEST}."),
    },
    merges=False,
    help="A step costs `price * demand * (shortage / demand) ** exponent`.",
)


class _Penalty(Series):
    """Tiers, and an exponent. A plain or a smooth price is a single tier."""

    def read(self, setting: Setting, context: Any = None) -> Any:
        if has_tiers(setting.value):
            return setting.read(lambda tiers: _tiers(tiers.listed(), context), ()), 1.0
        if is_smooth(setting.value):
            price, exponent = _SMOOTH.read(setting, context).values()
            return (Tier(share=1.0, price=price),), exponent
        return (Tier(share=1.0, price=super().read(setting, context)),) if setting.given else (), 1.0

    def schema(self, shared: Schema) -> Schema:
        price, tiered = super().schema(shared), {"type": "array", "contains": {"type": "object"}}
        types, smooth = price.pop("type"), {"type": "object", "anyOf": [given(key) for key in _SMOOTH.keys]}
        untiered = {"if": smooth, "then": _SMOOTH.schema(shared), "else": price}
        return {"type": types, "if": tiered, "then": {"items": _TIER.schema(shared)}, "else": untiered}

    @cached_property
    def _either(self) -> Fields:
        series = super().mapping()
        return replace(series, keys={**_SMOOTH.keys, **series.keys})

    def mapping(self) -> Fields:
        return self._either

    def child(self, key: Key) -> Form:
        return _TIER if isinstance(key, int) else self._either.child(key)

    def holder_of(self, value: Any, key: Key) -> str | None:
        return "price" if is_smooth(value) and key in super().mapping().keys else None

    def expanded(self, value: Document, key: Key) -> Document:
        if key not in _SMOOTH.keys or value.data is None or is_smooth(value.data):
            return super().expanded(value, key)
        return Document({"price": value.data}, Origin(value.place(), {"price": value.origin}))

    def takes(self, value: Document, key: Key) -> bool:
        if key in _SMOOTH.keys:
            return key == "exponent" and value.data is not None
        return super().takes(value, key)

    def scaled(self, document: Document, keys: Keys, factor: float, place: Place) -> Document:
        penalty = document.at(*keys).data
        if not has_tiers(penalty):
            return _TIER.keys["price"].scaled(document, (*keys, "price") if is_smooth(penalty) else keys, factor, place)
        for at in range(len(penalty)):
            document = _TIER.keys["price"].scaled(document, (*keys, at, "price"), factor, place)
        return document


PENALTY = _Penalty(
    "price",
    default=(),
    help="The price of each volume short; or tiers such as `[{share: 30%, price: 80}, {share: 70%, price: 300}]`, "
    "which cover 100% with rising prices and are lost in that order; or a smooth one, `{price: 300, exponent: 2}`.",
)


def has_tiers(penalty: Any) -> bool:
    return isinstance(penalty, list) and any(isinstance(entry, dict) for entry in penalty)


def is_smooth(penalty: Any) -> bool:
    return isinstance(penalty, dict) and any(penalty.get(key) is not None for key in _SMOOTH.keys)


def _tiers(entries: list[Setting], context: Context) -> tuple[Tier, ...]:
    shares, prices = zip(*(_TIER.read(entry, context).values() for entry in entries), strict=True)
    for entry, earlier, price in zip(entries[1:], prices, prices[1:], strict=False):
        if (falls := price < earlier * (1 - SAME_VOLUME)).any():
            when = context.first(falls)
            entry["price"].error(f"is below the tier before it in {when}; list tiers by rising price")
    if abs((total := float(np.sum(shares))) - 1) > TIERS_COVER:
        raise Invalid(f"the tiers' shares add up to {100 * total:g}%; they must cover 100%")
    return tuple(Tier(share=share / total, price=price) for share, price in zip(shares, prices, strict=True))

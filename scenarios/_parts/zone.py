"""The worth of a reservoir's water: one price, or zones."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scenarios._document.document import Document, Key, Keys, Place
from scenarios._document.form import Fields, Form, Schema
from scenarios._document.setting import Setting
from scenarios._parts.bare_share import warn_of_bare_fraction
from scenarios._parts.part import MAY_BE_INFINITE, ReadOnly, check_magnitude
from scenarios._series.form import Series
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats
from scenarios._values.quantities import SAME_VOLUME

#: A top beyond this multiple of the greatest capacity is no rounding of it.
FAR_ABOVE = 1.1


@dataclass(frozen=True, eq=False)
class Zone(ReadOnly):
    """The storage from the zone below `up_to` a volume, and what each volume left in it after a step is worth.

    Where a reservoir's value is one price, `up_to` is infinite.
    """

    up_to: Floats = field(metadata={MAY_BE_INFINITE: True})
    price: Floats


_ZONE = Fields(
    "zone",
    {
        "up_to": Series(
            "volume", share_of="capacity", required=True, help="The top of the zone: a volume, or a share."
        ),
        "price": Series("price", required=True, help="The worth of each volume in the zone."),
    },
    merges=False,
    required=True,
    help="A band of storage, and the worth of the water in it.",
)


class _Value(Series):
    """Zones, from the bottom up. One price is a single zone with no top, so it covers storage that is added."""

    def read(self, setting: Setting, context: Any = None) -> Any:
        if has_zones(setting.value):
            return _zones(setting.listed(), context)
        if any(setting[key].given for key in _ZONE.keys):
            setting.error("zones are a list, such as [{up_to: 30%, price: 200}]; put this one in square brackets")
            return ()
        return (Zone(np.full(context.horizon.steps, np.inf), super().read(setting, context)),) if setting.given else ()

    def schema(self, shared: Schema) -> Schema:
        price, zoned = super().schema(shared), {"type": "array", "contains": {"type": "object"}}
        return {"type": price.pop("type"), "if": zoned, "then": {"items": _ZONE.schema(shared)}, "else": price}

    def child(self, key: Key) -> Form:
        return _ZONE if isinstance(key, int) else super().child(key)

    def scaled(self, document: Document, keys: Keys, factor: float, place: Place) -> Document:
        if not has_zones(zones := document.at(*keys).data):
            return super().scaled(document, keys, factor, place)
        for at in range(len(zones)):
            document = _ZONE.keys["price"].scaled(document, (*keys, at, "price"), factor, place)
        return document


VALUE = _Value(
    "price",
    default=(),
    help="The worth of each volume left at the end of a window or of the horizon; or zones from the bottom up, such "
    "as `[{up_to: 30%, price: 200}, {up_to: 100%, price: 40}]`.",
)


def has_zones(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(entry, dict) for entry in value)


def _zones(entries: list[Setting], context: Context) -> tuple[Zone, ...]:
    capacity, raised = context.part["capacity"], context.raised_capacity
    zones = [Zone(np.zeros_like(capacity), np.full_like(capacity, np.inf))]
    for entry in entries:
        faults, below = len(entry.findings.errors), zones[-1]
        values = _ZONE.read(entry, context)
        if len(entry.findings.errors) == faults:
            check_magnitude(values, entry)
        if len(entry.findings.errors) > faults:
            continue
        _warn_of_odd_top(entry["up_to"], values["up_to"], raised, context)
        top, price = np.minimum(values["up_to"], raised), values["price"]
        # A zone that ends at the capacity is in order, even if the one before it reaches into what options add.
        full = np.isclose(top, capacity, SAME_VOLUME, 0)
        if (falls := (top < below.up_to * (1 - SAME_VOLUME)) & ~full).any():
            entry["up_to"].error(
                f"is {top[falls][0]:g} in {context.first(falls)}, under the {below.up_to[falls][0]:g} of the zone "
                "before it; list zones from the bottom up, each with the storage at its top"
            )
        elif (rises := price > below.price * (1 + SAME_VOLUME)).any():
            entry["price"].error(
                f"is {price[rises][0]:g} in {context.first(rises)}, above the {below.price[rises][0]:g} of the zone "
                "below it; water is worth less the more there is, so lower it or raise that one"
            )
        zones.append(Zone(np.maximum(top, below.up_to), np.minimum(price, below.price)))
    return tuple(zones[1:])


def _warn_of_odd_top(setting: Setting, top: Floats, capacity: Floats, context: Context) -> None:
    warn_of_bare_fraction(setting, capacity.max(), 10)
    if (above := top > FAR_ABOVE * capacity.max()).any() and capacity.any():
        setting.warn(
            f"is {top[above][0]:g} in {context.first(above)}, but the reservoir holds at most {capacity.max():g}, so "
            "the zone ends at the capacity; check its unit, or write a share with the percent sign"
        )

"""Sums of money, and discounting them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scenarios._document.form import Schema
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._values.horizon import Floats, Horizon, months_after
from scenarios._values.quantities import DIGITS, LARGEST, UNITS, Factor, Quantity
from scenarios._values.units import Kind, same_currency, split_quantity

#: Below this factor, a step's money is lost in the rounding of the first year's.
LEAST_FACTOR = 1e-8


@dataclass(frozen=True)
class Money(Quantity):
    """A sum in the scenario's currency, which may be written after it."""

    kinds: tuple[Kind, ...] = ()
    default: Any = field(default=0.0, kw_only=True)

    def parse(self, setting: Setting, context: Any) -> Any:
        number, text = split_quantity(setting.value)
        currency = str(setting.at(("units", "currency")).value or UNITS.keys["currency"].default).strip()
        if text and not same_currency(text, currency):
            if "/" in text or "per" in text.split():
                raise Invalid(f"is one sum, not a price in {text}; give what is paid in all, in {currency}")
            raise Invalid(f"'{text}' is not the scenario's currency, and nothing is converted; give it in {currency}")
        if number < 0:
            raise Invalid(f"cannot be negative, but is {setting.value}; give what is paid, or 0")
        if number > LARGEST:
            raise Invalid(f"is {number:.3g}, which is too large to compute with; give it in {currency}")
        return number

    def schema(self, shared: Schema) -> Schema:
        pattern = rf"^\s*\+?{DIGITS}([eE][-+]?\d+)?\s*([^\d\s,.'/%][^/]*)?$"
        return {"type": ["number", "string"], "minimum": 0, "pattern": pattern}


class _Rate(Factor):
    def parse(self, setting: Setting, context: Any) -> Any:
        number, text = split_quantity(setting.value)
        if text not in ("", "%") and text.lower() != "percent":
            raise Invalid(f"is a share for each year, with no unit but the percent sign; write {abs(number):g}%")
        if number < 0:
            raise Invalid(f"cannot be negative, but is {setting.value}; for no discounting write 0")
        if number >= 1 and not text:
            raise Invalid(
                f"{number:g} would be {100 * number:g}% a year; write {number:g}% with the percent sign, or "
                f"{number / 100:g}"
            )
        return super().parse(setting, context)

    def schema(self, shared: Schema) -> Schema:
        bare = {"type": "string", "pattern": r"^\s*\+?0*[1-9][\d.]*\s*$"}
        return super().schema(shared) | {"exclusiveMaximum": 1, "not": bare}


DISCOUNT_RATE = _Rate(
    default=0.0,
    help="A share a year, such as `4%`, default 0. Every cost, penalty and worth is divided by one plus this after "
    "every twelve months from the start.",
)


def discount_factors(rate: float, horizon: Horizon) -> Floats | None:
    """What money in each step is worth at the start, or None if the rate is 0."""
    if not rate:
        return None
    most = int(horizon.month_number[-1] - horizon.month_number[0]) // 12
    anniversaries = months_after(horizon.edges[0], 12 * np.arange(1, most + 1))
    factors: Floats = (1 + rate) ** -np.searchsorted(anniversaries, horizon.edges[:-1], "right").astype(float)
    factors.flags.writeable = False
    return factors

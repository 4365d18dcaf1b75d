"""Numbers, amounts and lists as people write them."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

__all__ = ["count", "listed", "money", "number", "percent", "printable", "volume"]

MISSING = "-"
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
#: Controls, what reorders the text that follows, and what no file can hold. Joiners and direction marks are spelling.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def number(value: Any) -> str:
    """A number for people: about four significant figures, and all of its whole part."""
    value = float(value) + 0.0
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "unlimited"
    if 999.95 <= abs(value) < 1e15:
        return f"{value:,.0f}"
    if 1e-6 <= abs(value) < 1:
        return np.format_float_positional(value, precision=4, fractional=False, trim="-")
    return f"{value:.4g}" if abs(value) >= 1 else f"{value:.2g}"


def percent(share: Any) -> str:
    """A fraction as a percentage, which reads 0% or 100% only if it is so."""
    share = float(share)
    if math.isnan(share):
        return MISSING
    if 1e-9 < abs(share) < 0.0005:
        return "<0.1%" if share > 0 else ">-0.1%"
    if 0.9995 <= share < 1 - 1e-9:
        return ">99.9%"
    return f"{round(100 * share, 1) + 0.0:,.1f}".removesuffix(".0") + "%"


def volume(result: xr.Dataset, value: Any) -> str:
    """A volume with the result's unit."""
    return f"{number(value)} {result.attrs['volume_unit']}".strip()


def money(result: xr.Dataset, value: Any) -> str:
    """A sum with the result's currency."""
    return f"{number(value)} {result.attrs['currency']}".strip()


def energy(mwh: Any) -> str:
    """An energy in MWh, or in GWh where that is shorter."""
    return f"{number(mwh / 1000)} GWh" if abs(mwh) >= 9999.5 else f"{number(mwh)} MWh"


def power(mw: Any) -> str:
    """A power with its unit."""
    return f"{number(mw)} MW"


def count(how_many: Any, noun: str, plural: str = "") -> str:
    """As in "1 month" and "1,380 months"."""
    return f"{int(how_many):,} {noun if how_many == 1 else plural or noun + 's'}"


def how_often(times: int, out_of: int, period: str) -> str:
    """As in "in 3 of 12 months" and "in every month"."""
    return f"in every {period}" if times == out_of else f"in {times:,} of {count(out_of, period)}"


def listed(names: Iterable[Any], most: int = 5) -> str:
    """As in "a, b and c". Names beyond `most` are only counted."""
    words = [str(name) for name in names]
    if len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most:,} others"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def printable(text: Any, *, layout: bool = False) -> str:
    """The text with a space for each control character, which a terminal would obey and a workbook would refuse.

    With `layout`, tabs and line breaks stay.
    """
    if layout:
        return _UNPRINTABLE.sub(lambda found: found[0] if found[0] in "\t\n" else " ", str(text))
    return _UNPRINTABLE.sub(" ", str(text))


def quoted(names: Iterable[Any], most: int = 5) -> str:
    """As `listed`, with each name in quotes."""
    return listed((f"'{name}'" for name in names), most)

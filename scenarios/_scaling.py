"""Multiplying a setting by a factor, whatever form it was written in."""

from decimal import Decimal
from typing import Any

from scenarios._document import Document, Keys, Origin, Place, is_labelled
from scenarios._merge import as_mapping
from scenarios._paths import is_series
from scenarios._problems import Invalid
from scenarios._units import split_quantity

_QUANTITIES = (
    *("initial", "final", "area", "annual_limit", "min_supply", "fraction", "loss", "max_share", "share"),
    *("value", "values", "monthly", "annual", "scale", "growth"),
)
_UNLIMITED = ("inf", ".inf", "unlimited")


def scale(document: Document, keys: Keys, factor: float, place: Place) -> Document:
    """The document with the setting that the keys lead to multiplied by `factor`, which was written at `place`."""
    setting = document.at(*keys)
    data = setting.data
    if keys[-1] == "penalty" and isinstance(data, list) and any(isinstance(entry, dict) for entry in data):
        for at in range(len(data)):
            document = scale(document, (*keys, at, "price"), factor, place)
        return document
    if is_series(keys) and (isinstance(data, dict | list) or is_labelled(data)):
        series = as_mapping(setting)
        earlier = series.at("scale").data
        series = series.put(("scale",), Document(factor if earlier is None else _times(earlier, factor), Origin(place)))
        return document.put(keys, Document(series.data, Origin(setting.place(), series.origin.entries)))
    if not (is_series(keys) or any(key in _QUANTITIES for key in keys[2:][-2:])):
        inside = [str(key) for key in setting.names if key in _QUANTITIES or is_series((*keys, key))]
        cure = f"add one of {', '.join(inside)} to the path" if inside and len(keys) > 1 else "change it with 'set'"
        raise Invalid(f"is not a quantity or a series, so it cannot be scaled; {cure}")
    if keys[-1] == "final" and str(data).strip().lower() == "initial":
        data = _initial(document.at(*keys[:-1]))
    if keys[-1] == "area" and isinstance(data, list):
        data = [
            [*point[:-1], _times(point[-1], factor)] if isinstance(point, list) and point else point for point in data
        ]
    else:
        data = _times(data, factor)
    return document.put(keys, Document(data, Origin(place)))


def _initial(reservoir: Document) -> Any:
    """The initial storage, as a `final` that means the same volume."""
    initial = reservoir.at("initial").data
    if "%" in str(initial) and not isinstance(reservoir.at("capacity").data, str | int | float):
        raise Invalid("is 'initial', a share of a capacity that may vary; give 'final' a volume or a share to scale")
    return initial


def _times(value: Any, factor: float) -> Any:
    """A quantity, or each in a list or a mapping, multiplied. Units stay as they were typed."""
    if isinstance(value, list):
        return [_times(entry, factor) for entry in value]
    if isinstance(value, dict):
        return {key: _times(entry, factor) for key, entry in value.items()}
    if isinstance(value, str | float) and str(value).strip().lower() in _UNLIMITED:
        return value if factor > 0 else factor
    number, unit = split_quantity(value)
    # In decimals, 1.1 times 100 is 110, as it would be typed, and not a little more.
    product = float(Decimal(repr(number)) * Decimal(repr(factor)))
    return f"{product!r} {unit}" if unit else product

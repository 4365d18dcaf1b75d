"""The warning about a storage such as 0.6, which is a volume but looks like a share."""

from contextlib import suppress
from typing import Any

from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._values.units import split_quantity


def warn_of_bare_fraction(setting: Setting, capacity: float, large: float) -> None:
    """Warn of a bare number below 1, or a list or a monthly cycle of them, in a capacity of at least `large`."""
    with suppress(Invalid):
        amounts = [split_quantity(entry) for entry in _typed(setting.value)]
        most = max((amount for amount, _ in amounts), default=0.0)
        if not any(unit for _, unit in amounts) and 0 < most < 1 and capacity >= large:
            setting.warn(f"{most:g} is read as a volume, in a capacity of {capacity:g}; for a share write {most:.0%}")


def _typed(value: Any) -> list[Any]:
    if isinstance(value, dict) and len(value) == 1 and value.keys() <= {"value", "values", "monthly"}:
        (value,) = value.values()
        return list(value.values()) if isinstance(value, dict) else _typed(value)
    return value if isinstance(value, list) else [value]

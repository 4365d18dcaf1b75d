"""Reading what a user's rule answers. That happens at every step, so what was read once is kept."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from scenarios._document.document import Document, from_python, is_labelled
from scenarios._document.problems import Invalid, Problem, ScenarioError
from scenarios._document.setting import Findings, Setting, describe
from scenarios._parts.change import Change
from scenarios._parts.changeable import Changeable, changeables, settings_within
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats
from scenarios._values.quantities import LARGEST, NO_LIMIT
from scenarios._values.units import split_quantity


@dataclass(frozen=True, eq=False)
class _Slot:
    """A series that a path leads to, the bare numbers that it takes, and what 1 of each unit met so far comes to."""

    of: Changeable
    signed: bool
    #: The infinity that stands for no limit, or NaN.
    no_limit: float
    #: A share of unweighted links is at most 1.
    most: float
    units: dict[str, Floats]


class AnswerReader:
    """Turns mappings like a trigger's `set` into changes, for the basin that was read with this context."""

    def __init__(self, basin: Document, context: Context) -> None:
        self._basin, self._context = basin, context
        self._slots: dict[str, list[_Slot]] = {}
        self.horizon = context.horizon

    def read(self, answer: Any, steps: slice) -> tuple[Change, ...]:
        """The changes for these steps. Raises `ScenarioError` at the first fault."""
        if type(answer) is not dict and not isinstance(answer, Mapping):
            raise ScenarioError(
                "a rule must return None or a mapping from paths to values, such as {'sources.wells.capacity': 2}, "
                f"not {describe(answer)}"
            )
        count, changes = len(range(*steps.indices(self.horizon.steps))), []
        for typed, whole in answer.items():
            for path, value in self._within(str(typed), whole) if isinstance(whole, Mapping) else ((typed, whole),):
                try:
                    for slot in self._slots.get(path) or self._find(str(path)):
                        values, one = self._values(slot, path, value, steps, count), slot.of
                        changes.append(Change(one.section, one.name, one.setting, values, False))
                except Invalid as fault:
                    raise ScenarioError(Problem(str(fault), setting=str(path))) from None
        return tuple(changes)

    def _within(self, path: str, value: Any) -> list[tuple[str, Any]]:
        return [(own, entry.value) for own, entry in settings_within(path, _entry(path, value), self._basin)]

    def _find(self, path: str) -> list[_Slot]:
        self._slots[path] = [_slot(one) for one in changeables(path, self._basin, self._context, scales=False)]
        return self._slots[path]

    def _values(self, slot: _Slot, path: str, value: Any, steps: slice, count: int) -> Floats:
        if type(value) is float or type(value) is int:
            return self._quantity(slot, path, value, "", steps, count)
        if isinstance(value, str):
            if value.strip().lower() in NO_LIMIT:
                return self._quantity(slot, path, math.inf, "", steps, count)
            return self._quantity(slot, path, *split_quantity(value), steps, count)
        if isinstance(value, Real | Decimal) and not isinstance(value, bool | np.timedelta64):
            return self._quantity(slot, path, float(value), "", steps, count)
        if getattr(value, "ndim", None) == 0:
            if value.dtype.kind not in "fiu" or np.ma.is_masked(value):
                raise Invalid(_no_number(value))
            return self._quantity(slot, path, float(value), "", steps, count)
        if isinstance(value, Mapping) or is_labelled(value):
            return self._series(slot, path, value)[steps]
        if isinstance(value, list | tuple | np.ndarray):
            if len(value) != count:
                raise Invalid(f"has {len(value)} values, but the window has {count} steps; give one, or one a step")
            each = zip(range(*steps.indices(self.horizon.steps)), value, strict=True)
            return np.array([self._values(slot, path, entry, slice(at, at + 1), 1)[0] for at, entry in each])
        raise Invalid(_no_number(value))

    def _quantity(self, slot: _Slot, path: str, number: float, unit: str, steps: slice, count: int) -> Floats:
        if number == slot.no_limit:
            return np.full(count, number)
        if not abs(number) <= LARGEST:
            if number != number:
                raise Invalid("is NaN; give a number, or for no change leave it out")
            raise Invalid("is too large to compute with; give a finite number, and check its unit")
        if number < 0 and not slot.signed:
            raise Invalid(f"cannot be negative, but is {number:g}; keep it at 0 or above, as with max(0, ...)")
        if not unit and slot.of.setting != "hydropower.capacity":
            if number > slot.most:
                raise Invalid(f"{number:g} is not a share; write '{number:g}%', or {number / 100:g}")
            return np.full(count, float(number))
        if unit not in slot.units:
            slot.units[unit] = self._series(slot, path, f"1 {unit}".strip())
        return number * slot.units[unit][steps]

    def _series(self, slot: _Slot, path: str, value: Any) -> Floats:
        entry = _entry(path, value)
        with np.errstate(all="ignore"):
            values = slot.of.read(entry, self._basin, self._context)
        self._context.readings.clear()
        entry.findings.raise_errors()
        return values


def _no_number(value: Any) -> str:
    return f"needs a number, or text such as '2 m3/s', not {describe(value)}; for no change, leave it out"


def _entry(path: str, value: Any) -> Setting:
    document = from_python({path: value})
    return Setting(document.data, (), document, Findings())[path]


def _slot(one: Changeable) -> _Slot:
    form, limit = one.form, one.part if one.section == "limits" else None
    weights = [weight for _, weight in limit.of + limit.share_of] if limit else []
    return _Slot(
        one,
        signed=min(weights) < 0 if limit else form.signed,
        no_limit=form.default if form.default in (math.inf, -math.inf) else math.nan,
        most=1.0 if limit and limit.share_of and set(weights) == {1} else math.inf,
        units={},
    )

"""A limit on a flow that may depend on a reservoir's storage."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from scenarios._document.document import Document, Key
from scenarios._document.form import Fields, Form, Name, Schema, given
from scenarios._document.problems import Invalid, nearest
from scenarios._document.setting import Setting
from scenarios._parts.curve import Curve
from scenarios._parts.part import ReadOnly
from scenarios._parts.points import Points
from scenarios._series.form import Series
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats
from scenarios._values.quantities import Quantity, Scale, UnitName


@dataclass(frozen=True, eq=False, kw_only=True)
class ByStorage(ReadOnly):
    """A limit whose volume in step `t` is `per_step[t] * curve(storage)`, at the reservoir's storage as `t` starts."""

    reservoir: str
    curve: Curve
    per_step: Floats


class ReservoirName(Name):
    names_a_node = True

    def parse(self, setting: Setting, context: Any) -> Any:
        lakes = [name for name, kind in context.nodes.items() if kind.section.noun == "reservoir"]
        if (name := setting.text()) in lakes:
            return name
        hint = nearest(name, lakes)
        if name in context.nodes:
            raise Invalid(f"the {context.nodes[name].section.noun} '{name}' stores nothing; name a reservoir: {hint}")
        raise Invalid(f"there is no reservoir '{name}'; {hint}")


_POINTS = Points(
    Quantity(("flow",)),
    "flow",
    "[[0, 0], [120, 40]]",
    rises=False,
    required=True,
    help="A curve of `[storage, flow]`, which keeps its end values.",
)
_KEYS = Fields(
    "by storage",
    {
        "by_storage": ReservoirName(
            required=True, help="The reservoir whose storage is read at the start of each step."
        ),
        "points": _POINTS,
        "unit": UnitName(("flow",), help="The unit of the flows."),
        "scale": Scale(help="A factor on the flows."),
    },
    merges=False,
    help="A limit that depends on storage.",
)


@dataclass(frozen=True)
class FlowLimit(Series):
    """A series and None, or else the loosest values of a `ByStorage`, and that. Without a default it is a floor."""

    def read(self, setting: Setting, context: Any = None) -> Any:
        if not is_curve(setting.value):
            return super().read(setting, context), None
        if (limit := _by_storage(setting, context)) is None:
            return np.full(context.horizon.steps, np.nan), None
        return limit.per_step * (limit.curve.y.max() if self.default == np.inf else limit.curve.y.min()), limit

    def schema(self, shared: Schema) -> Schema:
        series = super().schema(shared)
        outer = {key: series.pop(key) for key in ("type", "examples") if key in series}
        return outer | {"if": {"type": "object"} | given("by_storage"), "then": _KEYS.schema(shared), "else": series}

    @cached_property
    def _either(self) -> Fields:
        series = super().mapping()
        return replace(series, keys={**_KEYS.keys, **series.keys})

    def mapping(self) -> Fields:
        return self._either

    def child(self, key: Key) -> Form:
        return super().child(key) if isinstance(key, int) else self._either.child(key)

    def leaves(self, setting: Setting) -> Iterator[tuple[Form, Setting]]:
        return _KEYS.leaves(setting) if is_curve(setting.value) else super().leaves(setting)

    def takes(self, value: Document, key: Key) -> bool:
        if is_curve(value.data):
            return key in _KEYS.keys
        return key in super().mapping().keys and super().takes(value, key)


def is_curve(value: Any) -> bool:
    return isinstance(value, dict) and any(value.get(key) is not None for key in ("by_storage", "points"))


def _by_storage(setting: Setting, context: Context) -> ByStorage | None:
    """The limit, or None once its faults are recorded."""
    faults = len(setting.findings.errors)
    _KEYS.check(setting)
    reservoir, unit, scale = (_KEYS.get(setting, key, context) for key in ("by_storage", "unit", "scale"))
    points = setting["points"].read(lambda own: _POINTS.points(own, context, unit), None)
    if points is None or len(setting.findings.errors) > faults:
        return None
    x, y, unit = points
    per_step = context.horizon.days if unit.per == "day" else context.horizon.months
    return ByStorage(reservoir=reservoir, curve=Curve(x=x, y=y * scale, extends=False), per_step=per_step.copy())

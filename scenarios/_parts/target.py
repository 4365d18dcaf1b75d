"""A reservoir's targets."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scenarios._document.document import Key
from scenarios._document.form import Count, Fields, Form, Schema
from scenarios._document.setting import Setting
from scenarios._parts.part import ReadOnly, check_magnitude
from scenarios._series.form import Series
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Target(ReadOnly):
    """A storage aimed at. A volume below it costs `penalty` in each whole step, or is a shortage of that `rank`."""

    storage: Floats
    penalty: Floats
    rank: int | None = None


_KEYS = {
    "storage": Series("volume", share_of="capacity", monthly=True, required=True, help="The storage aimed at."),
    "penalty": Series("price", monthly=True, help="The price of each volume below it, for each month."),
    "priority": Count(
        help="A rank in place of the penalty. The volume below it, summed over steps, is a shortage of that rank."
    ),
}
_HELP = "A rule curve or a reserve, with a `penalty` or a `priority`, or a list of them."
_ONE = Fields("target", _KEYS, one_of=("penalty", "priority"), help=_HELP)


class _Targets(Fields):
    """The storage, penalty and rank of the first target, and then the others."""

    def read(self, setting: Setting, context: Any = None) -> Any:
        targets = [_target(entry, context) for entry in entries(setting)]
        if not targets:
            return None, np.zeros(context.horizon.steps), None, ()
        return targets[0].storage, targets[0].penalty, targets[0].rank, tuple(targets[1:])

    def schema(self, shared: Schema) -> Schema:
        return _ONE.schema(shared) | {"type": ["object", "array"], "items": _ONE.schema(shared) | _ONE.whole()}

    def child(self, key: Key) -> Form:
        return _ONE if isinstance(key, int) else super().child(key)


TARGETS = _Targets("target", _KEYS, one_of=_ONE.one_of, help=_HELP)


def entries(setting: Setting) -> list[Setting]:
    """The settings of each target, whether or not they are in a list."""
    return setting.listed() if isinstance(setting.value, list) else [setting] * setting.given


def _target(setting: Setting, context: Context) -> Target:
    faults = len(setting.findings.errors)
    storage, penalty, rank = _ONE.read(setting, context).values()
    if len(setting.findings.errors) == faults:
        check_magnitude({"storage": storage, "penalty": penalty}, setting)
    if setting["penalty"].given and setting["priority"].given:
        setting["priority"].error("cannot stand beside a penalty; remove one of the two, or set it to null")
    elif not setting.given:
        setting.error("is empty; give it a storage and a penalty or a priority, or remove it")
    elif not (setting["penalty"].given or setting["priority"].given) and len(setting.findings.errors) == faults:
        setting["penalty"].error("is required; add 'penalty:' with a price, or 'priority:' with a rank")
    return Target(storage=storage, penalty=penalty * context.horizon.months, rank=rank)

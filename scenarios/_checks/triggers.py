"""Whether triggers can act and stop, do something, and leave each floor under its ceiling."""

from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np

from scenarios._document.setting import Setting
from scenarios._parts.basin import Basin
from scenarios._parts.change import Change, changed_part, series_of
from scenarios._parts.reservoir import Reservoir
from scenarios._parts.trigger import Trigger
from scenarios._values.quantities import SAME_VOLUME

#: The floor and the ceiling of each kind of part that has both.
_BOUNDS = {"links": ("min_flow", "capacity"), "limits": ("min", "max")}
#: Of the earlier triggers that change one part, each is tried with a later one, up to so many.
MOST_PAIRS = 20

#: A trigger, and its changes to one part.
Acting = tuple[Trigger, list[Change]]


def check_triggers(basin: Basin, triggers: Setting) -> None:
    """Record where a trigger puts a floor above a ceiling: alone, with an earlier one, or with all of those."""
    parts = {(section, part.name): part for section in _BOUNDS for part in basin.parts[section]}
    earlier: dict[tuple[str, str], list[Acting]] = {}
    for trigger in basin.triggers:
        own: dict[tuple[str, str], list[Change]] = {}
        for change in trigger.changes:
            if change.setting in _BOUNDS.get(change.section, ()):
                own.setdefault((change.section, change.name), []).append(change)
        for key, changes in own.items():
            others = earlier.setdefault(key, [])
            for company in ([], *([other] for other in others[:MOST_PAIRS]), others):
                if fault := _crossing(basin, parts[key], [*company, (trigger, changes)]):
                    triggers[trigger.name]["scale" if changes[-1].scales else "set"].error(fault)
                    break
            others.append((trigger, changes))


def _crossing(basin: Basin, part: Any, acting: list[Acting]) -> str | None:
    """What is wrong if these triggers act together, in a step in which they all can."""
    changes = [change for _, own in acting for change in own]
    (low, high), changed = _BOUNDS[changes[0].section], reduce(changed_part, changes, part)
    floor, ceiling = getattr(changed, low), getattr(changed, high)
    above = (floor > ceiling + SAME_VOLUME * np.abs(ceiling)) & np.all([one.until > 0 for one, _ in acting], axis=0)
    if not above.any():
        return None
    step, others = int(above.argmax()), _listed([one.name for one, _ in acting[:-1]])
    return (
        f"{f'together with {others}, it ' * bool(others)}puts the {low} of '{part.name}' above its {high} in "
        f"{basin.horizon.label(step)}, {floor[step]:g} against {ceiling[step]:g}; in this trigger, lower the {low} or "
        f"raise the {high} too"
    )


def warn_of_triggers(basin: Basin, triggers: Setting) -> None:
    """Record the warnings about triggers that have no faults."""
    parts: dict[tuple[str, str], Any] = {
        (section, part.name): part for section, own in basin.parts.items() for part in own
    }
    touched: set[tuple[str, str, str]] = set()
    for trigger in basin.triggers:
        setting = triggers[trigger.name]
        _warn_of_thresholds(trigger, [parts["reservoirs", name] for name in trigger.watch], setting)
        _warn_of_split_groups(basin, trigger, setting["restrict"])
        if not any(cut for _, cut in trigger.restrict) and not any(_effects(trigger, parts, touched)):
            given = any(setting[key].value for key in ("restrict", "set", "scale"))
            setting.warn(
                "does nothing, since its 'restrict', 'set' and 'scale' leave all as it is; check their values"
                if given
                else "does nothing but show in the results; add 'restrict', 'set' or 'scale'"
            )
        touched.update((change.section, change.name, change.setting) for change in trigger.changes)


def _effects(trigger: Trigger, parts: dict[tuple[str, str], Any], touched: set[tuple[str, str, str]]) -> Iterator[bool]:
    """Whether each change alters its series. One that an earlier change has `touched` may be putting it back."""
    for change in trigger.changes:
        yield (change.section, change.name, change.setting) in touched
        for series in series_of(parts[change.section, change.name], change.setting):
            yield not np.allclose(change.applied_to(series), series, SAME_VOLUME, 0)


def _warn_of_thresholds(trigger: Trigger, lakes: list[Reservoir], setting: Setting) -> None:
    initial = sum(lake.initial for lake in lakes)
    # What a step can start with is what the one before it can end with.
    least = np.append(initial, np.sum([lake.min_storage for lake in lakes], axis=0)[:-1])
    most = np.append(initial, np.sum([lake.capacity for lake in lakes], axis=0)[:-1])
    names = _listed(list(trigger.watch))
    if (trigger.below <= least).all() and (least.size > 1 or not trigger.below.any()):
        setting["below"].warn(
            f"is never above the least storage of {names}, {least.min():g}, so the trigger can never act; raise it"
        )
    elif most.size > 1 and (trigger.until > most * (1 + SAME_VOLUME))[1:].all():
        setting["until" if setting["until"].given else "below"].warn(
            f"is always above the capacity of {names}, at most {most[1:].max():g}, so the trigger can never stop; "
            "check its unit, or write a share with the percent sign"
        )


def _warn_of_split_groups(basin: Basin, trigger: Trigger, setting: Setting) -> None:
    cuts = dict(trigger.restrict)
    groups: dict[str, list[str]] = {}
    for demand in basin.demands if cuts else ():
        if demand.group is not None:
            groups.setdefault(demand.group, []).append(demand.name)
    for group, names in groups.items():
        deepest = max(names, key=lambda name: cuts.get(name, 0.0))
        if spared := [name for name in names if cuts.get(name, 0.0) < cuts.get(deepest, 0.0)]:
            setting.warn(
                f"cuts '{deepest}' more than {_listed(spared)}, but the group '{group}' shares one level, so the cut "
                "lowers them all; give them the same cut, or take one out of the group"
            )


def _listed(names: list[str]) -> str:
    shown = [f"'{name}'" for name in names[:4]] + [f"{len(names) - 4} more"] * (len(names) > 4)
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))

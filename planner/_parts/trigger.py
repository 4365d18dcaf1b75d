"""A trigger, which has no arcs of its own, and what it makes of a scenario."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np

from planner._parts.builder import Builder, Outputs, expands
from planner._parts.estimate import at_start
from planner._parts.flow import Bools, Floats
from scenarios import Change, Scenario, Trigger


@dataclass(frozen=True, eq=False, kw_only=True)
class Acted(Trigger):
    """A trigger whose changes the scenario already has, in the steps in which it `acts`."""

    acts: Bools


def _terms(trigger: Trigger) -> str:
    cuts = [f"cuts {name} by {100 * share:g}%" for name, share in trigger.restrict]
    changes = (f"{'scales' if one.scales else 'sets'} the {one.setting} of {one.name}" for one in trigger.changes)
    return ", ".join([*cuts, *dict.fromkeys(changes)])


@expands(Trigger, trigger_watch=lambda one: json.dumps(one.watch, ensure_ascii=False), trigger_terms=_terms)
def trigger(trigger: Trigger, net: Builder) -> Outputs:
    def watched(flow: Floats) -> Floats:
        return np.sum([at_start(net.lakes[name], net.bends.stored[name](flow)) for name in trigger.watch], axis=0)

    return {
        "triggered": trigger.acts.astype(float) if isinstance(trigger, Acted) else 0.0,
        "trigger_storage": watched,
        "trigger_below": trigger.below,
        "trigger_until": trigger.until,
    }


def under(scenario: Scenario, acts: Bools) -> Scenario:
    """The scenario as its triggers leave it. Each has a row of the steps in which it acts, or one value for all."""
    if not scenario.triggers:
        return scenario
    cuts: dict[str, Floats] = {}
    triggers = []
    for one, steps in zip(scenario.triggers, acts, strict=True):
        when = np.broadcast_to(steps, scenario.horizon.steps)
        triggers.append(Acted(**{entry.name: getattr(one, entry.name) for entry in fields(Trigger)}, acts=when.copy()))
        scenario = changed_in(scenario, one.changes, when)
        for name, share in one.restrict:
            cuts[name] = np.maximum(cuts.get(name, 0.0), share * when)
    demands = tuple(replace(one, cut=cuts[one.name]) if one.name in cuts else one for one in scenario.demands)
    return replace(scenario, demands=demands, triggers=tuple(triggers))


def changed_in(scenario: Scenario, changes: Sequence[Change], when: Bools) -> Scenario:
    """The scenario with these changes in these steps."""
    if not (changes and when.any()):
        return scenario
    new, sections = scenario.changed(changes), {change.section for change in changes}
    return replace(scenario, **{name: _either(when, getattr(new, name), getattr(scenario, name)) for name in sections})


def _either(when: Bools, new: Any, old: Any) -> Any:
    if new is old:
        return old
    if isinstance(new, tuple):
        return tuple(_either(when, *pair) for pair in zip(new, old, strict=True))
    if is_dataclass(old) and not isinstance(old, type):
        return replace(
            old, **{one.name: _either(when, *(getattr(x, one.name) for x in (new, old))) for one in fields(old)}
        )
    return np.where(when, new, old) if isinstance(new, np.ndarray) else new

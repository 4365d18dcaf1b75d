"""A change to one series of one part, which a trigger or a rule makes while a basin is run."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

import numpy as np

from scenarios._parts.part import Part, ReadOnly
from scenarios._values.horizon import Floats

#: The settings that can change during a run, by section.
CHANGEABLE = {
    "links": ("capacity", "min_flow", "cost", "hydropower.price", "hydropower.capacity"),
    "sources": ("capacity", "cost"),
    "demands": ("demand", "penalty"),
    "reservoirs": ("outlet_capacity",),
    "limits": ("max", "min"),
}


@dataclass(frozen=True, eq=False)
class Change(ReadOnly):
    """The `setting` of a part is set to `values`, or if it `scales` multiplied by them.

    `values` has one value a step, in the part's own terms. `setting` is as in a path, such as `hydropower.price`.
    """

    section: str
    name: str
    setting: str
    values: Floats
    scales: bool

    def applied_to(self, series: Floats) -> Floats:
        """What a series becomes. No limit, times 0, is 0."""
        if series.shape != self.values.shape:
            path = f"{self.section}.{self.name}.{self.setting}"
            raise ValueError(f"the change to {path} has {self.values.size} values, for {series.size} steps")
        if not self.scales:
            return self.values
        product: Floats = np.where(self.values == 0, 0.0, series) * self.values
        return product


def series_of(part: Any, setting: str) -> list[Floats]:
    """The arrays that a change to this setting of the part alters."""
    return [tier.price for tier in part.tiers] if setting == "penalty" else [attrgetter(setting)(part)]


def changed_part(part: Any, change: Change) -> Any:
    """The part with that one series changed. A penalty is the price of each tier."""
    if change.setting == "penalty":
        return replace(part, tiers=tuple(replace(tier, price=change.applied_to(tier.price)) for tier in part.tiers))
    key, _, inner = change.setting.partition(".")
    old = getattr(part, key)
    new = replace(old, **{inner: change.applied_to(getattr(old, inner))}) if inner else change.applied_to(old)
    return replace(part, **{key: new})


def changed_sections(basin: Any, changes: Iterable[Change]) -> Mapping[str, tuple[Part, ...]]:
    """Those sections of a basin that the changes touch, after all of them in order."""
    sections: dict[str, dict[str, Part]] = {}
    for change in changes:
        if change.setting not in CHANGEABLE.get(change.section, ()):
            raise ValueError(f"'{change.setting}' of {change.section} cannot change during a run")
        if change.section not in sections:
            sections[change.section] = {part.name: part for part in getattr(basin, change.section)}
        parts = sections[change.section]
        if change.name not in parts:
            raise ValueError(f"there is no {change.section[:-1]} '{change.name}' to change")
        parts[change.name] = changed_part(parts[change.name], change)
    return {section: tuple(parts.values()) for section, parts in sections.items()}

"""What the paths of a trigger or a rule lead to, and reading a value for it as the setting itself is read."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, cast

from scenarios._changes.paths import find, no_such_item
from scenarios._document.document import Document, Origin
from scenarios._document.problems import Invalid, Problem
from scenarios._document.setting import Findings, Setting
from scenarios._parts.by_storage import is_curve
from scenarios._parts.change import CHANGEABLE
from scenarios._parts.format import scenario_form
from scenarios._parts.limit_bound import LimitBound
from scenarios._parts.part import KINDS, check_magnitude
from scenarios._parts.penalty import has_tiers, is_smooth
from scenarios._series.form import Series
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats

_WHAT_CAN = "what can change is " + "; ".join(f"a {kind[:-1]}'s {', '.join(keys)}" for kind, keys in CHANGEABLE.items())


@dataclass(frozen=True, eq=False)
class Changeable:
    """One series of one part. `setting` is as in a path, such as `hydropower.price`."""

    section: str
    name: str
    setting: str
    part: Any

    @property
    def keys(self) -> tuple[str, ...]:
        return self.section, self.name, *self.setting.split(".")

    @property
    def form(self) -> Series:
        return cast(Series, KINDS[self.section].section.at(self.keys[1:]))

    def read(self, entry: Setting, basin: Document, context: Context) -> Floats:
        """The value of `entry`, as if it stood in the setting's place in the basin. Faults are recorded at `entry`."""
        if is_curve(entry.value):
            raise Invalid("cannot be set to depend on storage; give a quantity or a series")
        if self.setting == "penalty" and (has_tiers(entry.value) or is_smooth(entry.value)):
            raise Invalid("needs one plain price; to change tiers or a smooth penalty, use 'scale'")
        document, findings, form = basin.put(self.keys, entry.document.at(*entry.keys)), Findings(), self.form
        own, readings = Setting(entry.value, self.keys, document, findings), len(context.readings)
        # A floor is held against its ceiling only when all the changes are known.
        part, context.part = context.part, vars(self.part) | {"capacity": None}
        try:
            values: Floats = (
                form.read(own, context) if isinstance(form, LimitBound) else Series.read(form, own, context)
            )
        finally:
            context.part = part
        if not findings.errors:
            check_magnitude(values, own, replace(form, default=abs(form.default or 0)))

        def moved(found: Any) -> Any:
            return replace(found, setting=entry.path + str(found.setting).removeprefix(own.path))

        faults: list[Problem] = [*map(moved, findings.errors)]
        for fault in faults:
            entry.findings.add_error(fault)
        entry.findings.warnings += map(moved, findings.warnings)
        context.readings[readings:] = map(moved, context.readings[readings:])
        return values


def settings_within(path: str, entry: Setting, basin: Document) -> Iterator[tuple[str, Setting]]:
    """The path and its value, or if that is a mapping for a whole part or its turbines, each setting in it."""
    if isinstance(entry.value, dict) and entry.value:
        try:
            found = find(scenario_form(), basin, path, entry.document.at(*entry.keys))[0]
        except Invalid:
            found = ()
        if found and found[0] in CHANGEABLE and (len(found) <= 2 or found[2:] == ("hydropower",)):
            for key, inner in entry.named().items():
                yield from settings_within(f"{path}.{key}", inner, basin)
            return
    yield path, entry


def changeables(path: str, basin: Document, context: Context, scales: bool) -> list[Changeable]:
    """All that a path leads to. Raises `Invalid` unless each can be set, or scaled, while the basin is run."""
    found = []
    for keys in find(scenario_form(), basin, path, Document(0, Origin(basin.place()))):
        section, name, setting = str(keys[0]), str(keys[1:2] and keys[1]), ".".join(map(str, keys[2:]))
        if section in CHANGEABLE and len(keys) > 1 and name not in context.parts[section]:
            raise Invalid(no_such_item(section, name, context.parts[section]))
        if setting not in CHANGEABLE.get(section, ()):
            raise Invalid(f"cannot change during a run; {_WHAT_CAN}")
        one = Changeable(section, name, setting, context.parts[section][name])
        _refuse_what_cannot_change(one, basin.at(section, name), scales)
        found.append(one)
    return found


def _refuse_what_cannot_change(one: Changeable, typed: Document, scales: bool) -> None:
    part, name = one.part, one.name
    if getattr(part, f"{one.setting}_by_storage", None) is not None:
        raise Invalid(
            f"the {one.setting} of '{name}' depends on storage, so it cannot change during a run; as long as it does "
            f"not, {_WHAT_CAN}"
        )
    if one.setting.startswith("hydropower") and typed.at("hydropower").data is None:
        raise Invalid(f"the link '{name}' has no turbines; give it 'hydropower', with a capacity of 0 if they stand by")
    if one.section == "limits" and (part.per == "year" or part.rolling):
        raise Invalid(
            f"the limit '{name}' holds over several steps, so it cannot change during a run; for one that holds in "
            f"each step, {_WHAT_CAN}"
        )
    if one.setting == "penalty" and typed.at("penalty").data is None:
        raise Invalid(f"'{name}' is ranked, so it has no penalty to change; give it one in place of its priority")
    if one.setting == "penalty" and len(part.tiers) > 1 and not scales:
        raise Invalid(f"'{name}' has tiers, which one price cannot replace; multiply them all with a trigger's 'scale'")

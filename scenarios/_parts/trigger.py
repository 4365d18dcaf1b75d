"""Triggers, which act when storage is low."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from scenarios._changes.paths import ANY, no_such_item
from scenarios._document.document import Document, Keys, Place
from scenarios._document.form import Form, Keyed, Listed, Name, Schema
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting, name_fault
from scenarios._parts.bare_share import warn_of_bare_fraction
from scenarios._parts.by_storage import ReservoirName
from scenarios._parts.change import Change
from scenarios._parts.changeable import changeables, settings_within
from scenarios._parts.format import POLICY_FACTOR
from scenarios._parts.part import Part, check_magnitude, part, setting
from scenarios._series.form import Series
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats
from scenarios._values.quantities import SAME_VOLUME, Share


@dataclass(frozen=True)
class _Watch(Listed):
    """Reservoirs, each once. `*` is all of them."""

    entry: Form = field(default=Name(required=True))
    or_one: bool = True
    names_in = "reservoirs"

    def parse(self, setting: Setting, context: Any) -> Any:
        lakes, watched = context.parts["reservoirs"], []
        for entry in setting.listed() if isinstance(setting.value, list) else [setting]:
            if not entry.given:
                entry.error("is empty; name a reservoir, or remove it")
            every = entry.word == ANY and ANY not in lakes and lakes
            for name in lakes if every else filter(None, [ReservoirName().read(entry, context)]):
                if name in watched:
                    entry.error(f"names '{name}' twice, which would count its water twice; name it once")
                watched.append(name)
        if setting.value == []:
            raise Invalid("is empty; name at least one reservoir")
        return tuple(watched)

    def schema(self, shared: Schema) -> Schema:
        return super().schema(shared) | {"minItems": 1, "uniqueItems": True}


class _Threshold(Series):
    """Volumes, in which a share is of the total capacity of the watched reservoirs."""

    def read(self, setting: Setting, context: Any = None) -> Any:
        lakes = [context.parts["reservoirs"][name] for name in context.part["watch"]]
        whole = sum(lake.capacity for lake in lakes) if lakes else np.full(context.horizon.steps, np.nan)
        warn_of_bare_fraction(setting, float(np.max(whole)), 10)
        part, context.part = context.part, {self.share_of: whole}
        volumes = super().read(setting, context)
        context.part = part
        return volumes if setting.given or self.required else part["below"]


@dataclass(frozen=True)
class _Restrict(Keyed):
    """Demands and their cuts. `*` is each demand that is not named."""

    entry: Form = field(default=Share())
    noun: str = "demand"
    names_in = "demands"

    def parse(self, setting: Setting, context: Any) -> Any:
        demands = context.parts["demands"]
        cuts: dict[str, float] = {}
        for name, entry in setting.named().items():
            if name not in demands and name != ANY:
                kind = context.nodes.get(name)
                other = kind and f"'{name}' is a {kind.section.noun}, and only a demand can be restricted; "
                entry.error(f"{other}use 'set' or 'scale'" if other else no_such_item("demands", name, demands))
            elif not entry.given:
                entry.error("needs the share that is cut, such as 30%")
            elif (cut := self.entry.read(entry)) is not None:
                cuts |= {name: cut} if name in demands else dict.fromkeys(demands, cut) | cuts
        return tuple(cuts.items())


class _NewValue(Form):
    """A quantity or a series, whose kind is that of the setting that its path leads to."""

    def schema(self, shared: Schema) -> Schema:
        return {"type": ["number", "string", "array", "object"]}

    def scaled(self, document: Document, keys: Keys, factor: float, place: Place) -> Document:
        return Series("flow").scaled(document, keys, factor, place)


class _Paths(Keyed):
    names_paths = True


_CHANGES = {
    "set": _Paths(_NewValue(scales=True), "path", help="A mapping from paths to their values while it acts."),
    "scale": _Paths(
        replace(POLICY_FACTOR, required=False), "path", help="A mapping from paths to factors, applied after `set`."
    ),
}


@part("triggers", keys=_CHANGES, reads_others=True)
class Trigger(Part):
    """A rule that restricts demands or changes settings while storage is low.

    `below` and `until` are volumes, of the total storage as a step starts. `restrict` pairs the names of demands with
    the shares that are cut. `changes` are those of its `set` and then of its `scale`.
    """

    watch: tuple[str, ...] = setting(
        _Watch(
            required=True, default=(), help="A reservoir or several, whose total storage is read as a window starts."
        )
    )
    below: Floats = setting(
        _Threshold(
            "volume",
            share_of="capacity",
            required=True,
            help="It acts when storage is under this volume, or this share of their total capacity.",
        )
    )
    until: Floats = setting(
        _Threshold(
            "volume", share_of="capacity", help="It goes on acting while storage is under this, default `below`."
        )
    )
    restrict: tuple[tuple[str, float], ...] = setting(
        _Restrict(default=(), scales=True, help="A mapping from demands to the shares that are cut.")
    )
    changes: tuple[Change, ...] = ()

    def _checked(self, setting: Setting, context: Context) -> Self:
        if fault := name_fault(self.name):
            setting.error(fault)
        if (under := self.until < self.below * (1 - SAME_VOLUME)).any():
            setting["until"].error(
                f"is {self.until[under][0]:g} in {context.first(under)}, under the {self.below[under][0]:g} of "
                "'below'; it is the storage at which the trigger stops, so raise it, or remove it"
            )
        changes: list[Change] = []
        for key in _CHANGES:
            for typed, whole in setting[key].named().items():
                for path, entry in settings_within(typed, whole, setting.document):
                    try:
                        changes += _changes(path, entry, context, scales=key == "scale")
                    except Invalid as fault:
                        entry.error(str(fault))
        return replace(self, until=np.maximum(self.until, self.below), changes=tuple(changes))

    @staticmethod
    def _arcs_a_step(setting: Setting) -> int:
        return 0

    @staticmethod
    def _series(setting: Setting) -> int:
        paths = [path for key in _CHANGES for path in setting.document.at(*setting.keys, key).names]
        wild = [setting.document.at(path.partition(".")[0]).names for path in paths if ANY in path]
        return 2 + len(paths) + sum(map(len, wild))


def _changes(path: str, entry: Setting, context: Context, scales: bool) -> list[Change]:
    found, faults = changeables(path, entry.document, context, scales), len(entry.findings.errors)
    if scales:
        if (factor := POLICY_FACTOR.read(entry)) is None:
            return []
        check_magnitude(factor, entry)
        factors = np.full(context.horizon.steps, factor)
        changes = [Change(one.section, one.name, one.setting, factors, True) for one in found]
    elif not entry.given:
        raise Invalid("needs a value; write 'unlimited' to lift a capacity, or 0 for no floor or price")
    else:
        changes = [
            Change(one.section, one.name, one.setting, one.read(entry, entry.document, context), False) for one in found
        ]
    # Through a `*`, one series is read for each part.
    context.readings[:] = {reading.setting: reading for reading in context.readings}.values()
    return changes if len(entry.findings.errors) == faults else []

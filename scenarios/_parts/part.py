"""Declaring a kind of basin part. Its reading, paths, scaling, schema and table in the manual all follow."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from inspect import getdoc
from typing import Any, Self, TypeVar, dataclass_transform

import numpy as np

from scenarios._document.form import Fields, Form, Name, Schema, Section
from scenarios._document.problems import Invalid, nearest
from scenarios._document.setting import Setting
from scenarios._series.form import Series
from scenarios._series.reader import Context
from scenarios._values.quantities import LARGEST

#: In the metadata of a field whose size is checked where it is read.
MAY_BE_INFINITE = "may_be_infinite"
#: A way that water can take from one node to another. None is the world outside the basin.
Route = tuple[str | None, str | None]
INFLOW = Series("flow", signed=True, help="Arrives whether wanted or not. It may be negative.")


class ReadOnly:
    """A dataclass whose arrays cannot be written to."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()


@dataclass(frozen=True, eq=False, kw_only=True)
class Part(ReadOnly):
    """A named part of a basin. Its series are read-only arrays with one value a step, in the scenario's own units.

    Flows are volumes in the step, prices are the currency per volume, and areas are km2.
    """

    name: str

    def _checked(self, setting: Setting, context: Context) -> Self:
        """The part, once all that relates two of its settings is checked."""
        return self

    def _routes(self) -> Iterable[Route]:
        """The ways that it opens to water, whatever its capacities."""
        return ()

    def _routes_in_a_step(self) -> Iterable[Route]:
        """Those of its routes that take no time."""
        return self._routes()

    @staticmethod
    def _arcs_a_step(setting: Setting) -> int:
        """How many arcs it has in each step, told before any array is built."""
        return 1

    @staticmethod
    def _series(setting: Setting) -> int:
        """About how many series it has that belong to no arc of a step, told likewise."""
        return 0


@dataclass(frozen=True)
class Kind:
    """`no_way_in` and `no_way_out` say why no link may end or start at such a node.

    A kind that `reads_others` looks at the parts of earlier sections, in `Context.parts`, so it is read again after
    every change to the scenario.
    """

    section: Section
    cls: type[Part] = Part
    no_way_in: str = ""
    no_way_out: str = ""
    reads_others: bool = False

    def read(self, name: str, item: Setting, context: Context) -> Part:
        """The part. Faults are recorded on the settings, and reading goes on."""
        keys = self.section.item
        values: dict[str, Any] = {"name": name}
        keys.check(item)
        context.part, context.readings, context.inputs = values, [], {}
        for entry in fields(self.cls):
            if entry.metadata:
                key, also = entry.metadata["key"] or entry.name, entry.metadata["also"]
                faults = len(item.findings.errors)
                value = keys.get(item, key, context)
                if item[key].given and len(item.findings.errors) == faults:
                    check_magnitude(value, item[key], keys.keys[key])
                several = value.values() if isinstance(value, dict) else value
                values |= zip((entry.name, *also), several if also else [value], strict=True)
        return self.cls(**values)._checked(item, context)

    def arcs_a_step(self, item: Setting) -> int:
        return self.cls._arcs_a_step(item)

    def series(self, item: Setting) -> int:
        return self.cls._series(item)


#: Every kind of part, by its section.
KINDS: dict[str, Kind] = {}
OUTLET = Kind(Section(Form(), "outlet"), no_way_out="water there has left the basin")
P = TypeVar("P", bound=Part)


def setting(form: Form, *, key: str = "", also: tuple[str, ...] = ()) -> Any:
    """An attribute that is read from the key of the same name, or from `key`.

    A form that gives several values fills the attributes named in `also` too. An optional setting is
    optional in the constructor, so adding one breaks no program.
    """
    default = MISSING if form.required else form.default
    return field(default=default, metadata={"form": form, "key": key, "also": also})


@dataclass_transform(frozen_default=True, eq_default=False, kw_only_default=True)
def part(
    section: str,
    *,
    nodes: bool = False,
    links: bool = False,
    in_network: bool = True,
    rules: tuple[Schema, ...] = (),
    keys: Mapping[str, Form] | None = None,
    **traits: Any,
) -> Callable[[type[P]], type[P]]:
    """Makes a class the kind of part that a section of the scenario holds. Its first paragraph is the help.

    Its parts may be `nodes`, or `links` with `from` and `to`, or not `in_network` at all. `rules` are those of
    `Fields`, and `traits` of `Kind`. `keys` are further settings, which fill no attribute of their own, and which
    `_checked` reads.
    """

    def declare(cls: type[P]) -> type[P]:
        cls = dataclass(frozen=True, eq=False, kw_only=True)(cls)
        own = {one.metadata["key"] or one.name: one.metadata["form"] for one in fields(cls) if one.metadata}
        noun, about = section.removesuffix("s"), " ".join(str(getdoc(cls)).partition("\n\n")[0].split())
        item = Fields(noun, {**own, **(keys or {})}, rules=rules, help=about)
        form = Section(item, noun, nodes=nodes, links=links, in_network=in_network, help=about)
        KINDS[section] = Kind(form, cls, **traits)
        return cls

    return declare


def routes(parts: Mapping[str, Iterable[Part]], in_a_step: bool = False) -> list[Route]:
    """Every way that the parts of a basin open to water, or only those that it passes within a step."""
    every = (one for section in parts.values() for one in section)
    return [route for one in every for route in (one._routes_in_a_step() if in_a_step else one._routes())]


class Receiver(Name):
    """The name of another node, to which the part sends water."""

    names_a_node = True

    def parse(self, setting: Setting, context: Any) -> Any:
        return receiver(setting.text(), context.part["name"], context)


def receiver(name: str, sender: str | None, context: Context) -> str:
    """The name, if it is that of a node which can take water from the sender. Raises `Invalid`."""
    if (kind := node_kind(name, context)).no_way_in:
        raise Invalid(f"cannot send water to the {kind.section.noun} '{name}'; {kind.no_way_in}")
    if name == sender:
        raise Invalid(f"sends water from '{name}' to itself; name another node")
    return name


def node_kind(name: str, context: Context) -> Kind:
    if name not in context.nodes:
        raise Invalid(f"there is no node '{name}'; {nearest(name, context.nodes)}")
    kind: Kind = context.nodes[name]
    return kind


def check_magnitude(value: Any, setting: Setting, form: Form | None = None) -> None:
    """Record a fault for each number in the value that is too large to compute with, unless it is a default."""
    if isinstance(value, dict):
        for key, entry in value.items():
            check_magnitude(entry, setting[key], form and form.child(key))
    elif isinstance(value, ReadOnly) and is_dataclass(value):
        for own in fields(value):
            if (entry := getattr(value, own.name)) is not own.default and MAY_BE_INFINITE not in own.metadata:
                check_magnitude(entry, setting, form and form.child(own.name))
    elif isinstance(value, tuple):
        # Several values from one setting are made from the same numbers, so one fault tells all.
        faults = len(setting.findings.errors)
        for entry in value:
            if len(setting.findings.errors) == faults:
                check_magnitude(entry, setting, form)
    elif isinstance(value, float | np.ndarray):
        size = np.abs(value).max()
        if size > LARGEST and not (form and size == form.default):
            setting.error(f"reaches {size:.3g}, which is too large to compute with; check its unit")

"""All the parts of a basin, and reading them from a document."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from scenarios._changes.paths import same_link
from scenarios._document.problems import Problem
from scenarios._document.setting import Setting, name_fault
from scenarios._parts.demand import Demand
from scenarios._parts.format import Foresight
from scenarios._parts.junction import Junction
from scenarios._parts.limit import Limit
from scenarios._parts.link import Link
from scenarios._parts.option import Option, most_raised
from scenarios._parts.part import KINDS, OUTLET, Kind, Part
from scenarios._parts.reservoir import Reservoir
from scenarios._parts.source import Source
from scenarios._parts.trigger import Trigger
from scenarios._parts.weighted_links import Weighted
from scenarios._series.reader import Context
from scenarios._series.readings import Reading
from scenarios._values.horizon import Floats, Horizon, read_horizon
from scenarios._values.quantities import read_units


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Basin:
    """The content of a `Scenario`. A kind of part that has no attribute here is found in `parts`."""

    name: str
    description: str
    volume_unit: str
    currency: str
    horizon: Horizon
    reservoirs: tuple[Reservoir, ...]
    junctions: tuple[Junction, ...]
    sources: tuple[Source, ...]
    demands: tuple[Demand, ...]
    links: tuple[Link, ...]
    outlets: tuple[str, ...]
    warnings: tuple[Problem, ...]
    inputs: tuple[tuple[str, str], ...]
    readings: tuple[Reading, ...]
    foresight: Foresight | None
    sharing: str = "efficient"
    limits: tuple[Limit, ...] = ()
    triggers: tuple[Trigger, ...] = ()
    foresight_given: bool = False
    options: tuple[Option, ...] = ()
    works: tuple[Option, ...] = ()
    discount_rate: float = 0.0
    discount: Floats | None = None
    capital_cost: float = 0.0
    _other_parts: Mapping[str, tuple[Part, ...]] = field(default_factory=dict)

    @property
    def parts(self) -> Mapping[str, tuple[Part, ...]]:
        """The parts of the network, of every kind, by their section. Options are not among them."""
        sections = (section for section, kind in KINDS.items() if kind.section.in_network)
        return {section: getattr(self, section, self._other_parts.get(section, ())) for section in sections}

    @property
    def nodes(self) -> Mapping[str, str]:
        """The kind of every node, by name."""
        sections = ((KINDS[key].section, parts) for key, parts in self.parts.items())
        kinds = {part.name: section.noun for section, parts in sections if section.nodes for part in parts}
        return kinds | dict.fromkeys(self.outlets, "outlet")


@dataclass(frozen=True, eq=False)
class ReadPart:
    """A part of the basin, the settings that it was read from, and all else that reading it gave."""

    settings: Any
    part: Part
    warnings: list[Problem]
    readings: list[Reading]
    inputs: tuple[tuple[str, str], ...]


ReadParts = Mapping[tuple[str, str], ReadPart]


def read_context(root: Setting, tables: dict[Any, Any]) -> Context:
    """The nodes, the units, the horizon and the room that options add, which every part is read with."""
    nodes, units, horizon = _read_nodes(root), read_units(root["units"]), read_horizon(root["horizon"])
    any_year = Horizon(np.arange("2001-01", "2002-02", dtype="datetime64[M]").astype("datetime64[D]"), "month", 1)
    context = Context(units, horizon or any_year, horizon is not None, nodes, tables)
    context.raised = most_raised(root["options"], context)
    return context


def read_parts(root: Setting, context: Context, earlier: ReadParts) -> ReadParts:
    """Every part, by its section and name. One whose settings are the very same as `earlier` is not read again."""
    parts, warnings = {}, root.findings.warnings
    for section, kind in KINDS.items():
        context.parts[section] = {}
        for name, item in root[section].named().items():
            read, before = earlier.get((section, name)), len(warnings)
            if read is not None and read.settings is item.value and not kind.reads_others:
                warnings += read.warnings
            else:
                part = kind.read(name, item, context)
                read = ReadPart(item.value, part, warnings[before:], context.readings, tuple(context.inputs))
            parts[section, name], context.parts[section][name] = read, read.part
    return parts


def contents(parts: ReadParts, context: Context, files: tuple[tuple[str, str], ...]) -> dict[str, Any]:
    """The attributes of a `Basin` that follow from its parts and from the scenario's own files."""
    sections: dict[str, Any] = {
        section: tuple(read.part for key, read in parts.items() if key[0] == section) for section in KINDS
    }
    sections["demands"] = _rank_the_rest(sections["demands"], sections["reservoirs"])
    sections["limits"] = _spelled_as_links(sections["limits"], sections["links"])
    named = {entry.name: sections.pop(entry.name) for entry in fields(Basin) if entry.name in sections}
    return named | {
        "_other_parts": sections,
        "volume_unit": context.units.volume.name,
        "currency": context.units.currency,
        "horizon": context.horizon,
        "outlets": tuple(name for name, kind in context.nodes.items() if kind is OUTLET),
        "inputs": _told_apart((*files, *(file for read in parts.values() for file in read.inputs))),
        "readings": tuple(reading for read in parts.values() for reading in read.readings),
    }


def _read_nodes(root: Setting) -> dict[str, Kind]:
    """The kind of every node, by name."""
    found = [
        (name, kind, setting)
        for section, kind in KINDS.items()
        for name, setting in root[section].named().items()
        if kind.section.nodes
    ]
    found += [(entry.read(Setting.text, ""), OUTLET, entry) for entry in root["outlets"].read(Setting.listed, [])]
    nodes: dict[str, Kind] = {}
    for name, kind, setting in found:
        if fault := name_fault(name):
            setting.error(fault)
        elif name in nodes:
            setting.error(f"'{name}' is already the name of a {nodes[name].section.noun}; rename one of them")
        else:
            nodes[name] = kind
    if not found and not root.findings.errors:
        root.error("the basin is empty; add reservoirs, junctions, sources or demands")
    return nodes


def _rank_the_rest(demands: tuple[Demand, ...], reservoirs: tuple[Reservoir, ...]) -> tuple[Demand, ...]:
    """Demands with neither a price nor a rank come after all that is numbered."""
    ranks = [demand.rank for demand in demands] + [target.rank for lake in reservoirs for target in lake.targets]
    last = 1 + max(filter(None, ranks), default=0)
    return tuple(demand if demand.tiers or demand.rank else replace(demand, rank=last) for demand in demands)


def _spelled_as_links(limits: tuple[Limit, ...], links: tuple[Link, ...]) -> tuple[Limit, ...]:
    """The limits with each link under its own name, however its arrow was typed."""
    names = dict.fromkeys(link.name for link in links)

    def spelled(weighted: Weighted) -> Weighted:
        return tuple((same_link(name, names), weight) for name, weight in weighted)

    return tuple(replace(limit, of=spelled(limit.of), share_of=spelled(limit.share_of)) for limit in limits)


def _told_apart(inputs: tuple[tuple[str, str], ...]) -> tuple[tuple[str, str], ...]:
    """Files in different folders can go by one name. Later ones get a number, so that no hash is lost."""
    digests: dict[str, list[str]] = {}
    for name, digest in dict.fromkeys(inputs):
        digests.setdefault(name, []).append(digest)
    return tuple(
        (f"{name} ({at + 1})" if at else name, digest)
        for name, found in digests.items()
        for at, digest in enumerate(found)
    )

"""Checking a draft and turning its settings into arrays."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from scenarios._checks import check_basin, check_magnitudes
from scenarios._document import from_python, is_labelled
from scenarios._doubts import note_doubts
from scenarios._draft import Draft, ReadPart
from scenarios._horizon import read_horizon
from scenarios._keys import ForesightKeys, ScenarioKeys, UnitsKeys
from scenarios._model import Demand, Foresight, Scenario
from scenarios._parts import Nodes, read_demand, read_junction, read_link, read_reservoir, read_source
from scenarios._policies import check_policies
from scenarios._problems import Invalid
from scenarios._series import Context, Series
from scenarios._setting import Findings, Setting, name_fault
from scenarios._size import check_size
from scenarios._time_keys import SeriesKeys
from scenarios._units import HM3, Units, parse_unit

FORMAT = 1
T = TypeVar("T")
Reader = Callable[[str, Setting, Context, Nodes], T]


def resolve(draft: Draft, findings: Findings) -> Scenario:
    """The scenario of a draft. Raises `ScenarioError` with every fault, those already in `findings` too."""
    root = Setting(draft.document.data, (), draft.document, findings)
    if not root["format"].read(_is_known_format, not root["format"].given):
        findings.raise_errors()
    root.check_keys(ScenarioKeys)
    if not draft.parts:
        check_policies(root["policies"])
    nodes, context = _read_names(root), _read_context(root, dict(draft.shelf.tables))
    check_size(root, context.horizon.steps, draft.max_arcs)
    basis = (root["units"].value, root["horizon"].value, nodes)
    reusable = draft.parts if draft.parts and not findings.errors and basis == draft.basis else {}
    parts: dict[tuple[str, str], ReadPart] = {}

    def section(key: str, reader: Reader[T]) -> tuple[T, ...]:
        named = root[key].named()
        for name, setting in named.items():
            read = reusable.get((key, name))
            if read is not None and read.settings is setting.value:
                findings.warnings += read.warnings
            else:
                read = _read_part(reader, name, setting, context, nodes)
            parts[key, name] = read
        return tuple(parts[key, name].part for name in named)

    scenario = Scenario(
        name=root["name"].read(Setting.text, draft.name),
        description=root["description"].read(Setting.text, "").strip(),
        volume_unit=context.units.volume.name,
        currency=context.units.currency,
        horizon=context.horizon,
        reservoirs=section("reservoirs", read_reservoir),
        junctions=section("junctions", read_junction),
        sources=section("sources", read_source),
        demands=_rank_the_rest(section("demands", read_demand)),
        links=section("links", read_link),
        outlets=tuple(node for node, kind in nodes.items() if kind == "outlet"),
        warnings=(),
        inputs=_told_apart((*draft.files, *(file for read in parts.values() for file in read.inputs))),
        readings=tuple(reading for read in parts.values() for reading in read.readings),
        foresight=root["foresight"].read(_read_foresight, None),
        _draft=replace(draft, basis=basis, parts=parts),
    )
    # Objects from Python stay off the shelf, which would otherwise grow with each run of a loop over them.
    draft.shelf.tables.update({path: table for path, table in context.tables.items() if isinstance(path, Path)})
    check_basin(scenario, root)
    findings.raise_errors()
    note_doubts(scenario, root)
    return replace(scenario, warnings=tuple(dict.fromkeys(findings.warnings)))


def _read_part(reader: Reader[Any], name: str, setting: Setting, context: Context, nodes: Nodes) -> ReadPart:
    context.readings.clear()
    context._inputs.clear()
    warnings, errors = len(setting.findings.warnings), len(setting.findings.errors)
    part = reader(name, setting, context, nodes)
    if len(setting.findings.errors) == errors:
        check_magnitudes(part, setting)
    return ReadPart(setting.value, part, setting.findings.warnings[warnings:], [*context.readings], context.inputs())


def _read_context(root: Setting, tables: dict[Any, Any]) -> Context:
    units, horizon = _read_units(root["units"]), read_horizon(root["horizon"])
    if horizon is not None:
        return Context(units, horizon, tables)
    any_year = from_python({"start": "2001-01", "years": 1})
    return _Undated(units, cast(Any, read_horizon(Setting(any_year.data, (), any_year, Findings()))))


class _Undated(Context):
    """Stands in where the horizon is faulty, so that all that does not depend on it is still checked."""

    def series(self, setting: Setting, *arguments: Any, **options: Any) -> Series:
        if setting["values"].given or setting["file"].given or is_labelled(setting["value"].value):
            setting.check_keys(SeriesKeys)
        elif isinstance(setting.value, dict | str | int | float):
            return super().series(setting, *arguments, **options)
        return Series(np.full(self.horizon.steps, np.nan), ())

    def first(self, steps: np.ndarray) -> str:
        return "some steps"


def _is_known_format(setting: Setting) -> bool:
    if setting.count() != FORMAT:
        raise Invalid(f"this version reads format {FORMAT}, not {setting.value}; upgrade Basin Planner")
    return True


def _read_foresight(setting: Setting) -> Foresight | None:
    if not isinstance(setting.value, dict):
        if str(setting.value).strip().lower() != "perfect":
            raise Invalid("must be 'perfect', or steps such as {window: 24, commit: 12}")
        return None
    setting.check_keys(ForesightKeys)
    window, commit = setting["window"].read(Setting.count, 0), setting["commit"].read(Setting.count, 1)
    if 0 < window < commit:
        setting["commit"].error(f"cannot keep {commit} steps of a window of {window}; lower it")
    return Foresight(window, commit)


def _read_units(setting: Setting) -> Units:
    setting.check_keys(UnitsKeys)
    volume = setting["volume"].read(lambda part: parse_unit(part.text(), ("volume",)), HM3)
    flow = setting["flow"].read(lambda part: parse_unit(part.text(), ("flow",)), None)
    currency = setting["currency"].read(Setting.name, "EUR").strip()
    return Units(volume, flow or parse_unit(f"{volume.name}/month", ("flow",)), currency)


def _read_names(root: Setting) -> dict[str, str]:
    """The kind of every node, by name."""
    found = [
        (name, kind, setting)
        for kind in ("reservoir", "junction", "source", "demand")
        for name, setting in root[f"{kind}s"].named().items()
    ]
    found += [(entry.read(Setting.text, ""), "outlet", entry) for entry in root["outlets"].read(Setting.listed, [])]
    nodes: dict[str, str] = {}
    for name, kind, setting in found:
        if fault := name_fault(name):
            setting.error(fault)
        elif name in nodes:
            setting.error(f"'{name}' is already the name of a {nodes[name]}; rename one of them")
        else:
            nodes[name] = kind
    if not found and not root.findings.errors:
        root.error("the basin is empty; add reservoirs, junctions, sources or demands")
    return nodes


def _rank_the_rest(demands: tuple[Demand, ...]) -> tuple[Demand, ...]:
    """Demands with neither a price nor a rank come after the numbered ones."""
    last = 1 + max((demand.rank or 0 for demand in demands), default=0)
    return tuple(demand if demand.tiers or demand.rank else replace(demand, rank=last) for demand in demands)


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

"""From a file or a mapping to a checked scenario."""

import hashlib
import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from scenarios._checks import check_basin
from scenarios._document import Document, from_mapping
from scenarios._horizon import read_horizon
from scenarios._keys import ForesightKeys, ScenarioKeys, UnitsKeys
from scenarios._model import Demand, Foresight, Scenario
from scenarios._parts import Nodes, read_demand, read_junction, read_link, read_reservoir, read_source
from scenarios._problems import Invalid, ScenarioError, ScenarioWarning
from scenarios._series import Context
from scenarios._setting import Findings, Setting
from scenarios._units import HM3, Units, parse_unit
from scenarios._yaml import read_yaml

__all__ = ["load"]

FORMAT = 1
T = TypeVar("T")


def load(source: str | os.PathLike[str] | Mapping[str, Any]) -> Scenario:
    """The scenario in a YAML file, or in a mapping of the same shape.

    Raises `ScenarioError` with every fault found, and issues a `ScenarioWarning` for each doubt.
    """
    if isinstance(source, Mapping):
        scenario = resolve(from_mapping(source))
    else:
        path = Path(source)
        scenario = resolve(read_yaml(path), path.stem)
        scenario = replace(
            scenario, inputs=((path.name, hashlib.sha256(path.read_bytes()).hexdigest()), *scenario.inputs)
        )
    for doubt in scenario.warnings:
        warnings.warn(str(doubt), ScenarioWarning, stacklevel=2)
    return scenario


def resolve(document: Document, name: str = "Basin") -> Scenario:
    """Check a document and turn its settings into arrays."""
    findings = Findings()
    root = Setting(document.data, (), document, findings)
    root["format"].read(_check_format, None)
    _raise_faults(findings)
    root.check_keys(ScenarioKeys)
    root["policies"].named()
    units, horizon, nodes = _read_units(root["units"]), read_horizon(root["horizon"]), _read_names(root)
    if horizon is None:
        raise ScenarioError(findings.errors)
    context = Context(units, horizon)

    def section(key: str, reader: Callable[[str, Setting, Context, Nodes], T]) -> tuple[T, ...]:
        return tuple(reader(name, setting, context, nodes) for name, setting in root[key].named().items())

    scenario = Scenario(
        name=root["name"].read(Setting.text, name),
        description=root["description"].read(Setting.text, "").strip(),
        volume_unit=units.volume.name,
        currency=units.currency,
        horizon=horizon,
        reservoirs=section("reservoirs", read_reservoir),
        junctions=section("junctions", read_junction),
        sources=section("sources", read_source),
        demands=_rank_the_rest(section("demands", read_demand)),
        links=section("links", read_link),
        outlets=tuple(node for node, kind in nodes.items() if kind == "outlet"),
        warnings=(),
        inputs=context.inputs(),
        readings=tuple(context.readings),
        foresight=root["foresight"].read(_read_foresight, None),
        _document=document,
    )
    check_basin(scenario, root)
    _raise_faults(findings)
    return replace(scenario, warnings=tuple(findings.warnings))


def _raise_faults(findings: Findings) -> None:
    if findings.errors:
        raise ScenarioError(
            sorted(dict.fromkeys(findings.errors), key=lambda fault: (fault.file or "", fault.line or 0))
        )


def _check_format(setting: Setting) -> None:
    if setting.count() != FORMAT:
        raise Invalid(f"this version reads format {FORMAT}, not {setting.value}; upgrade Basin Planner")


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
    currency = setting["currency"].read(Setting.text, "EUR").strip()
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
        if not name.strip():
            setting.error("needs a name; put a name such as null in quotes")
        elif name in nodes:
            setting.error(f"'{name}' is already the name of a {nodes[name]}; rename one of them")
        else:
            nodes[name] = kind
    if not nodes and isinstance(root.value, dict):
        root.error("the basin is empty; add reservoirs, junctions, sources or demands")
    return nodes


def _rank_the_rest(demands: tuple[Demand, ...]) -> tuple[Demand, ...]:
    """Demands with neither a price nor a rank come after the numbered ones."""
    last = 1 + max((demand.rank or 0 for demand in demands), default=0)
    return tuple(demand if demand.tiers or demand.rank else replace(demand, rank=last) for demand in demands)

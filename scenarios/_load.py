"""From a file or a mapping to a checked scenario."""

import os
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar, cast

from scenarios._checks import check_basin
from scenarios._document import Document
from scenarios._draft import Borrowed, Draft, read_draft
from scenarios._horizon import read_horizon
from scenarios._keys import ForesightKeys, ScenarioKeys, UnitsKeys
from scenarios._model import Demand, Foresight, Scenario
from scenarios._parts import Nodes, read_demand, read_junction, read_link, read_reservoir, read_source
from scenarios._policies import Names, Values, apply_changes, check_policies
from scenarios._problems import Invalid, Problem, ScenarioError, ScenarioWarning
from scenarios._series import Context
from scenarios._setting import Findings, Setting
from scenarios._units import HM3, Units, parse_unit

__all__ = ["load"]

FORMAT = 1
T = TypeVar("T")


def load(
    source: str | os.PathLike[str] | Mapping[str, Any],
    *,
    policy: Names = None,
    set: Values = None,
    scale: Values = None,
    remove: Names = None,
) -> Scenario:
    """The scenario in a YAML file, or in a mapping of the same shape, changed as by `Scenario.modified`.

    Raises `ScenarioError` with every fault found, and issues a `ScenarioWarning` for each doubt.
    """
    return build(read_draft(source), (), policy=policy, set=set, scale=scale, remove=remove)


def build(draft: Draft, known_doubts: tuple[Problem, ...], **changes: Any) -> Scenario:
    """The scenario that a draft gives after changes. Doubts that are not yet known are issued as warnings."""
    scenario = _change_and_resolve(draft, **changes)
    for doubt in scenario.warnings:
        if doubt not in known_doubts:
            warnings.warn(str(doubt), ScenarioWarning, stacklevel=3)
    return scenario


def read_policy_tables(draft: Draft) -> None:
    """Put on the draft's shelf the tables that only its policies name."""
    for name, policy in draft.document.at("policies").names.items():
        if name not in draft.shelf.policies_read and any(word in repr(policy) for word in ("file", "sheet")):
            draft.shelf.policies_read.add(name)
            with suppress(ScenarioError):  # The fault is told to whoever asks for that policy.
                _change_and_resolve(draft, policy=name, set=None, scale=None, remove=None)


def _change_and_resolve(draft: Draft, **changes: Any) -> Scenario:
    findings = Findings(list(draft.faults), list(draft.doubts))
    document, applied = apply_changes(draft.document, draft.applied, findings, **changes)
    if len(findings.errors) > len(draft.faults):
        findings.raise_errors()
    changed = replace(draft, document=document, applied=applied, doubts=tuple(findings.warnings))
    try:
        return _resolve(changed, findings)
    except ScenarioError as error:
        names = applied[len(draft.applied) :]
        if not names:
            raise
        raise ScenarioError([_under_policies(fault, names, document) for fault in error.problems]) from None


def _under_policies(fault: Problem, names: tuple[str, ...], document: Document) -> Problem:
    """A policy can spoil a setting that it does not touch, so each fault says which were in force."""
    places = [document.place(("policies", name)) for name in names]
    notes = [
        f"'{name}'" + (f" ({place.file}, line {place.line})" if place.file else "")
        for name, place in zip(names, places, strict=True)
    ]
    return replace(fault, message=f"{fault.message} [with policy {', '.join(notes)}]")


def _resolve(draft: Draft, findings: Findings) -> Scenario:
    """Check a document and turn its settings into arrays."""
    root = Setting(draft.document.data, (), draft.document, findings)
    if not root["format"].read(_is_known_format, not root["format"].given):
        findings.raise_errors()
    root.check_keys(ScenarioKeys)
    check_policies(root["policies"])
    units, horizon, nodes = _read_units(root["units"]), read_horizon(root["horizon"]), _read_names(root)
    if horizon is None:
        findings.raise_errors()
    assert horizon is not None
    context = Context(units, horizon, tables=cast(Any, Borrowed(draft.shelf)))

    def section(key: str, reader: Callable[[str, Setting, Context, Nodes], T]) -> tuple[T, ...]:
        return tuple(reader(name, setting, context, nodes) for name, setting in root[key].named().items())

    scenario = Scenario(
        name=root["name"].read(Setting.text, draft.name),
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
        inputs=(*draft.files, *context.inputs()),
        readings=tuple(context.readings),
        foresight=root["foresight"].read(_read_foresight, None),
        _draft=draft,
    )
    check_basin(scenario, root)
    findings.raise_errors()
    return replace(scenario, warnings=tuple(findings.warnings))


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

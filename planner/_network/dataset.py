"""What every result of a basin has: its time axis, units, labels and provenance."""

import json
import warnings
from collections.abc import Iterable
from dataclasses import fields
from functools import cache
from importlib import metadata
from typing import Any

import xarray as xr

import reports
from planner._network.model import kind_of
from planner._parts.builder import EXPANDERS
from scenarios import Reading, Scenario, ScenarioWarning

#: The labels that a plan has even where the basin has no such part.
_ALWAYS = "reservoir downstream link link_from link_to source demand supply_rule return_to"
#: The labels of parts that do without a setting.
UNSET = {"loss_to": "", "link_delay": 0, "return_delay": 0, "supply_period": "horizon"}
#: Those that a plan has only where some part differs from this.
_ONLY_IF_USED = UNSET | {"limit": "", "limit_kind": "", "limit_terms": ""}
_ONLY_IF_USED |= {"trigger": "", "trigger_watch": "", "trigger_terms": None}
_READING = [entry.name for entry in fields(Reading)]


def dataset(
    scenario: Scenario, study: str, values: dict[str, Any], names: dict[str, Any], attributes: dict[str, Any]
) -> xr.Dataset:
    """A study's Dataset, with the time axis, units and provenance that every result has."""
    readings = [{key: getattr(reading, key) for key in _READING} for reading in scenario.readings]
    return reports.build_dataset(
        values,
        names,
        edges=scenario.horizon.edges,
        water_year=scenario.horizon.water_year,
        volume_unit=scenario.volume_unit,
        currency=scenario.currency,
        attributes={
            "study": study,
            "title": scenario.name,
            "description": scenario.description,
            "step": scenario.horizon.step,
            "water_year_start": scenario.horizon.water_year_start,
            "foresight": "perfect",
            "planner_version": version(),
            "scenario": scenario.to_json(),
            "input_hashes": json.dumps(dict(scenario.inputs), ensure_ascii=False),
            "applied_policies": json.dumps(scenario.applied, ensure_ascii=False),
            "readings": json.dumps(readings, ensure_ascii=False),
            "warnings": json.dumps([str(warning) for warning in scenario.warnings], ensure_ascii=False),
        }
        | ({"discount_rate": scenario.discount_rate} if scenario.discount_rate else {})
        | attributes,
    )


def whereabouts(scenario: Scenario) -> dict[str, Any]:
    """The attributes by which a study's own scenario file finds the one that it extends."""
    return {"scenario_file": scenario.file or "", "scenario_folder": scenario.folder}


def warned(plan: xr.Dataset, texts: Iterable[str], stacklevel: int) -> xr.Dataset:
    """The plan with these further warnings, which are issued too."""
    said = list(texts)
    for text in said:
        warnings.warn(text, ScenarioWarning, stacklevel=stacklevel)
    return plan.assign_attrs(warnings=json.dumps([*json.loads(plan.attrs["warnings"]), *said], ensure_ascii=False))


def labels(scenario: Scenario) -> dict[str, Any]:
    """The names of the basin's parts, and how they are joined. Empty text stands for none."""
    found: dict[str, Any] = {name: [] for name in _ALWAYS.split()}
    for section, parts in scenario.parts.items():
        # Junctions have no results but those of nodes.
        if parts and (noun := section.removesuffix("s")) != "junction":
            for label, source in {noun: "name", **EXPANDERS[kind_of(parts[0])][1]}.items():
                given = [source(part) if callable(source) else getattr(part, source) for part in parts]
                texts = ["" if value is None else value for value in given]
                if label in found:
                    found[label] = texts
                elif label not in _ONLY_IF_USED:
                    found[label] = xr.Variable(noun, texts, {"long_name": label})
                elif any(text != _ONLY_IF_USED[label] for text in texts):
                    found[label] = texts
    return found | {"node": list(scenario.nodes), "node_kind": list(scenario.nodes.values())}


@cache
def version() -> str:
    """The installed version of Basin Planner."""
    try:
        return metadata.version("basin-planner")
    except metadata.PackageNotFoundError:
        return "unknown"

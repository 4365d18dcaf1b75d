"""Folding a network flow back onto steps and names."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from importlib import metadata
from typing import Any

import numpy as np
import xarray as xr

import reports
import solvers
from planner._builder import Floats
from planner._expansion import Expansion
from planner._parts import evaporation_terms, least_storage
from scenarios import Demand, Reservoir, Scenario

#: A volume within this share of its limit is at the limit.
AT_LIMIT = 1e-9
#: A volume this close to a bound, as a share of its greatest value, differs from it only by rounding.
ROUNDING = 1e-12
Columns = dict[str, Floats]


def fold(expansion: Expansion, solution: solvers.Solution, missed: Columns | None = None) -> xr.Dataset:
    """The result Dataset of a flow on the expanded network, with any volumes by which it `missed` hard limits."""
    scenario, flow = expansion.scenario, solution.flow
    steps = scenario.horizon.steps
    zeros = np.zeros(steps)
    reservoirs = [_reservoir(expansion, reservoir, flow) for reservoir in scenario.reservoirs]
    demands = [_demand(expansion, demand, flow) for demand in scenario.demands]
    sent = [_total(expansion, flow, "link", link.name) for link in scenario.links]
    taken = [_total(expansion, flow, "abstraction", source.name) for source in scenario.sources]
    inflow = {part.name: part.inflow for part in (*scenario.reservoirs, *scenario.junctions)}  # type: ignore[attr-defined]
    potential = np.append(solution.potential, 0.0)

    columns: dict[str, Iterable[Floats]] = {
        "flow": sent,
        "loss": [link.loss * volume for link, volume in zip(scenario.links, sent, strict=True)],
        "link_capacity": [link.capacity for link in scenario.links],
        "min_flow": [link.min_flow for link in scenario.links],
        "abstraction": taken,
        "source_capacity": [source.capacity for source in scenario.sources],
        "inflow": [inflow.get(name, zeros) for name in scenario.nodes],
        "water_value": [0.0 - potential[expansion._nodes.get(("node", name), [-1] * steps)] for name in scenario.nodes],
    }
    for name in ("storage", "evaporation", "spill", "release", "capacity", "min_storage", "target_storage"):
        columns[name] = [reservoir[name] for reservoir in reservoirs]
    for name in ("required", "delivered", "shortage", "returned"):
        columns[name] = [demand[name] for demand in demands]
    values: dict[str, Any] = {name: np.reshape(list(rows), (-1, steps)).T for name, rows in columns.items()}
    paid = [link.cost * volume for link, volume in zip(scenario.links, sent, strict=True)]
    paid += [source.cost * volume for source, volume in zip(scenario.sources, taken, strict=True)]
    values["cost"] = sum([*paid, *(reservoir["cost"] for reservoir in reservoirs)], zeros)
    values["penalty"] = sum((demand["penalty"] for demand in demands), zeros)
    values["initial_storage"] = [reservoir.initial for reservoir in scenario.reservoirs]
    values["annual_limit"] = _annual_limits(scenario)
    attributes = {"objective": float(values["cost"].sum() + values["penalty"].sum()), "solver": solution.method}
    if solution.fallback:
        attributes["solver_fallback"] = solution.fallback
    return dataset(scenario, "run", values | (missed or {}), labels(scenario), attributes)


def dataset(
    scenario: Scenario, study: str, values: dict[str, Any], names: dict[str, Any], attributes: dict[str, Any]
) -> xr.Dataset:
    """A study's Dataset, with the time axis, units and provenance that every result has."""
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
            "readings": json.dumps([asdict(reading) for reading in scenario.readings], ensure_ascii=False),
            "warnings": json.dumps([str(doubt) for doubt in scenario.warnings], ensure_ascii=False),
        }
        | attributes,
    )


def labels(scenario: Scenario) -> dict[str, list[Any]]:
    """The names of the basin's parts, and how they are joined. Empty text stands for none."""
    return {
        "reservoir": [reservoir.name for reservoir in scenario.reservoirs],
        "downstream": [reservoir.downstream or "" for reservoir in scenario.reservoirs],
        "link": [link.name for link in scenario.links],
        "link_from": [link.tail for link in scenario.links],
        "link_to": [link.head for link in scenario.links],
        "source": [source.name for source in scenario.sources],
        "demand": [demand.name for demand in scenario.demands],
        "supply_rule": [demand.supply for demand in scenario.demands],
        "return_to": [demand.return_to or "" for demand in scenario.demands],
        "node": list(scenario.nodes),
        "node_kind": list(scenario.nodes.values()),
    }


def version() -> str:
    """The installed version of Basin Planner."""
    try:
        return metadata.version("basin-planner")
    except metadata.PackageNotFoundError:
        return "unknown"


def _total(expansion: Expansion, flow: Floats, role: str, name: str) -> Floats:
    return sum((flow[arcs] for arcs in expansion._arcs(role, name)), np.zeros(expansion.scenario.horizon.steps))


def _annual_limits(scenario: Scenario) -> Floats:
    """Each source's licence for the water year that each step is in."""
    year = scenario.horizon.water_year - scenario.horizon.water_year[0]
    limits = [
        np.full(year.size, np.inf) if source.licence is None else source.licence[year] for source in scenario.sources
    ]
    return np.reshape(limits, (-1, year.size)).T


def _reservoir(expansion: Expansion, reservoir: Reservoir, flow: Floats) -> Columns:
    fixed, half = evaporation_terms(reservoir)
    carried = _total(expansion, flow, "storage", reservoir.name) + _total(
        expansion, flow, "below_target", reservoir.name
    )
    storage, least = np.clip(carried / (1 + half), 0.0, reservoir.capacity), least_storage(reservoir)
    storage = np.where(np.abs(storage - least) <= ROUNDING * reservoir.capacity, least, storage)
    below = _total(expansion, flow, "downstream", reservoir.name)
    full = storage >= reservoir.capacity * (1 - AT_LIMIT)
    target = np.full(storage.size, np.nan) if reservoir.target is None else reservoir.target
    deficit = np.where(storage < target * (1 - ROUNDING), target - storage, 0.0)
    return {
        "storage": storage,
        "evaporation": fixed + half * (np.append(reservoir.initial, storage[:-1]) + storage),
        "spill": np.where(full, below, 0.0),
        "release": np.where(full, 0.0, below),
        "capacity": reservoir.capacity,
        "min_storage": reservoir.min_storage,
        "target_storage": target,
        "cost": reservoir.target_penalty * deficit,
    }


def _demand(expansion: Expansion, demand: Demand, flow: Floats) -> Columns:
    delivered = np.maximum(_total(expansion, flow, "delivery", demand.name), 0.0)
    # What rounding leaves of a full delivery is no shortage, and must not be charged for.
    delivered = np.where(delivered >= demand.demand * (1 - ROUNDING), demand.demand, delivered)
    short, penalty = demand.demand - delivered, np.zeros(delivered.size)
    for tier in demand.tiers:
        lost = np.where(short > ROUNDING * demand.demand, np.minimum(short, tier.share * demand.demand), 0.0)
        short, penalty = short - lost, penalty + lost * tier.price
    return {
        "required": demand.demand,
        "delivered": delivered,
        "shortage": demand.demand - delivered,
        "returned": demand.return_fraction * delivered,
        "penalty": penalty,
    }

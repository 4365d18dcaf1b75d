"""Planning with limited foresight."""

import json
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

import solvers
from planner._builder import MISSED, Floats
from planner._diagnosis import in_basin_terms
from planner._expansion import Expansion, expand, expand_elastic
from planner._fold import fold
from planner._objectives import aims, on_roles, stored
from planner._progress import progress_bar
from scenarios import Foresight, Scenario, ScenarioWarning

#: A miss under this share of the basin's largest flow is rounding.
ROUNDING = 1e-12
_WORDS = {
    "missed_storage": "the least storage of",
    "missed_flow": "the min_flow of",
    "missed_supply": "the min_supply of",
    "missed_balance": "the water balance of",
}


def rolling_plan(scenario: Scenario, foresight: Foresight, solver: str) -> xr.Dataset:
    """The plan of an operator who sees only a window ahead."""
    expansion, steps = expand_elastic(scenario), scenario.horizon.steps
    with in_basin_terms(expansion), progress_bar("Planning window by window", steps) as show:
        solution = solvers.solve_rolling(
            expansion.network,
            [*_least_misses(expansion), *aims(expansion)],
            arc_step=expansion._arc_steps,
            node_step=expansion._node_steps,
            window=foresight.window,
            commit=foresight.commit,
            method=solver,
            progress=show,
        )
    missed = _misses(expansion, solution.flow)
    if any(volumes.any() for volumes in missed.values()):
        _check_possible(scenario, solver)
    plan = fold(expansion, solution, missed)
    said = list(_warnings(plan, scenario))
    for text in said:
        warnings.warn(text, ScenarioWarning, stacklevel=3)
    return plan.assign_attrs(
        foresight=f"window {foresight.window}, commit {foresight.commit}",
        warnings=json.dumps([*json.loads(plan.attrs["warnings"]), *said], ensure_ascii=False),
    )


def _least_misses(expansion: Expansion) -> Iterator[solvers.Aim]:
    """Water is invented or lost only where nothing else will do; then hard limits are missed least."""
    yield solvers.Aim(on_roles(expansion, "lacking", "stranded"))
    volume, cost = stored(expansion) + on_roles(expansion, "link", "delivery"), np.zeros(expansion.network.arcs)
    for block in expansion._blocks:
        if block.tier == MISSED:
            cost[block.arcs] = -volume[block.arcs]
    yield solvers.Aim(cost)


def _misses(expansion: Expansion, flow: Floats) -> dict[str, Floats]:
    """The volume by which each limit was missed, by step and item."""
    scenario = expansion.scenario
    items = {
        "missed_storage": [reservoir.name for reservoir in scenario.reservoirs],
        "missed_flow": [link.name for link in scenario.links],
        "missed_supply": [demand.name for demand in scenario.demands],
        "missed_balance": list(scenario.nodes),
    }
    missed = {name: np.zeros((scenario.horizon.steps, len(names))) for name, names in items.items()}
    in_storage = stored(expansion)
    for block in expansion._blocks:
        if block.tier == MISSED or block.role in ("lacking", "stranded"):
            records: dict[str, tuple[str, Floats | float]] = {
                "storage": ("missed_storage", -in_storage[block.arcs]),
                "link": ("missed_flow", -1.0),
                "delivery": ("missed_supply", -1.0),
                "lacking": ("missed_balance", 1.0),
                "stranded": ("missed_balance", -1.0),
            }
            name, weight = records[block.role]
            missed[name][:, items[name].index(block.name)] += weight * flow[block.arcs]
    noise = ROUNDING * np.abs(flow[1:]).max(initial=0.0)
    return {name: np.where(np.abs(volumes) > noise, volumes, 0.0) for name, volumes in missed.items()}


def _check_possible(scenario: Scenario, solver: str) -> None:
    """Raise `InfeasibleError` if no decisions at all could have met the limits, for then none is to blame."""
    free = tuple(replace(demand, supply="free", group=None) for demand in scenario.demands)
    expansion = expand(replace(scenario, demands=free))
    with in_basin_terms(expansion):
        solvers.solve(expansion.network.replace(cost=0.0), method="highs" if solver == "highs" else "auto")


def _warnings(plan: xr.Dataset, scenario: Scenario) -> Iterator[str]:
    for name, words in _WORDS.items():
        for item, volumes in zip(plan[plan[name].dims[1]].values, np.abs(plan[name].values.T), strict=True):
            if volumes.any():
                steps = np.flatnonzero(volumes)
                yield (
                    f"with limited foresight, {words} '{item}' is missed in {steps.size} of {volumes.size} steps, "
                    f"first in {scenario.horizon.label(steps[0])}, by up to {volumes.max():.6g} {scenario.volume_unit}"
                )

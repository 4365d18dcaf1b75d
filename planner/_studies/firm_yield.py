"""Firm yield: the most that one demand can be given in every step without fail."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

import solvers
from planner._diagnosis.explain import in_basin_terms
from planner._errors import InfeasibleError
from planner._inputs import Basin, as_scenario, named
from planner._network.dataset import dataset
from planner._parts.estimate import Estimate
from planner._parts.flow import Floats
from planner._solve.best import WarmStart
from planner._solve.firm import extreme_yield, swapped, with_firm
from planner._solve.operator import foreseen, warning
from planner._solve.rounds import Settled
from planner._studies.run import best_plan
from planner._studies.service_level import Service
from planner._studies.service_yield import service_yield
from planner._tolerances import AS_ASKED, NEGLIGIBLE
from scenarios import Demand, Reservoir, Scenario, ScenarioError, ScenarioWarning

MOST_POINTS = 1000
#: The shares by which a yield on curves is lowered in turn, until a plan delivers it.
_MARGINS = (0.0, 1e-6, 1e-5, 1e-4)


def firm_yield(
    basin: Basin,
    demand: str,
    *,
    reservoir: str | None = None,
    capacities: Sequence[float] | None = None,
    points: int = 11,
    solver: str = "auto",
    reliability: float | str | None = None,
    triggers: Mapping[str, float | str] | None = None,
) -> xr.Dataset:
    """The largest `factor` on a demand's series that is delivered in full in every step, and the plan that does it.

    The demand leaves any group that it is in, every hard limit holds, and other demands are owed only
    their `min_supply`. `annual_volume` is the yield in a mean year, and `critical` marks the steps that set it.

    Two curves have `points` points each, or are left out with 0. Over `level` lies the cost of the best plan at
    each firm level. Over `size` lies the yield at other capacities of `reservoir`, which need not be named if it
    is the only one: at `capacities`, or else up to twice its own. Raises `InfeasibleError` where no plan meets
    the hard limits, or where the yield has no limit.

    With `reliability` or `triggers` it is the yield at a level of service instead. The basin is run step by step under
    its own rules, and the demand must have no shortage beyond restrictions in that share of the steps, such as 0.95 or
    "95%", or else in all. `triggers` maps names to the greatest share of water years in which each may act. The one
    curve, over `service`, is of yield against reliability. Raises `InfeasibleError` too if no factor will do.
    """
    stepped = reliability is not None or bool(triggers)
    scenario = as_scenario(basin) if stepped else foreseen(as_scenario(basin))
    firm = named(scenario, "demand", demand)
    if not firm.demand.any():
        raise ScenarioError(
            f"the demand '{demand}' is zero in every step, so no multiple of it is a yield; give it one"
        )
    if points not in (0, *range(2, MOST_POINTS + 1)):
        raise ScenarioError(f"a curve has from 2 to {MOST_POINTS} points, or 0 to leave it out, not {points}")
    if stepped:
        if reservoir is not None or capacities is not None:
            raise ScenarioError(
                "yield against capacity is found only for the firm yield, not with a reliability or a trigger's cap; "
                "leave out the reservoir and capacities, and try each size as with --set reservoirs.NAME.capacity=80"
            )
        service = Service.of(scenario, firm.name, reliability, triggers or {})
        return service_yield(scenario, firm, service, _in_a_year(scenario, firm.demand), int(points), solver)
    sized, sizes = _sizes(scenario, firm, reservoir, capacities, int(points))
    if scenario.foresight is not None:
        message = "firm yield is found with perfect foresight, so the scenario's `foresight` is set aside"
        scenario = warning(replace(scenario, foresight=None), message, stacklevel=3)

    with in_basin_terms(with_firm(scenario, firm)):
        network, found = extreme_yield(scenario, firm, solver)
    best, warm = found.solution, WarmStart()
    factor, plan = _greatest_plan(scenario, firm, network.factor(best), solver, warm, found)
    yearly = _in_a_year(scenario, firm.demand)
    critical, drawn_down = network.critical_period(best, solver)
    values: dict[str, Any] = {"factor": factor, "annual_volume": factor * yearly, "annual_demand": yearly}
    values |= {"critical": critical, "drawn_down": drawn_down}
    labels: dict[str, Any] = {}
    attributes = {"firm_demand": firm.name}
    if points:
        lowest, least = extreme_yield(scenario, firm, solver, least=True)
        levels = _levels(min(lowest.factor(least.solution), factor), factor, int(points))
        # Downwards from the yield, so that each plan starts from its neighbour's.
        lower = [_totals(_firm_plan(scenario, firm, level, solver, warm)) for level in levels[-2::-1]]
        cost, penalty, shortage = np.array([*lower[::-1], _totals(plan)]).T
        labels["level"] = levels
        values |= {"level_volume": levels * yearly, "level_objective": cost + penalty, "level_cost": cost}
        values |= {"level_penalty": penalty, "level_shortage": shortage}
    if sized is not None:
        factors = np.array([_yield_with(scenario, firm, other, solver) for other in _resized(scenario, sized, sizes)])
        labels["size"] = xr.Variable("size", sizes, {"long_name": "reservoir capacity", "units": scenario.volume_unit})
        values |= {"size_factor": factors, "size_volume": factors * yearly}
        attributes["sized_reservoir"] = sized.name
    result = plan.merge(dataset(scenario, "firm_yield", values, labels, {}), compat="override", join="override")
    result.attrs = plan.attrs | attributes | {"study": "firm_yield"}
    if not found.proved:
        result.attrs |= {"optimality": "local", "rounds": found.rounds}
    if best.fallback:
        result.attrs["solver_fallback"] = best.fallback
    return result


def _greatest_plan(
    scenario: Scenario, demand: Demand, factor: float, solver: str, warm: WarmStart, found: Settled
) -> tuple[float, xr.Dataset]:
    """The yield and its plan. On curves it is known only as well as they are kept, so a trace may have to go."""
    if found.proved:
        return factor, _firm_plan(scenario, demand, factor, solver, warm)
    for margin in _MARGINS[:-1]:
        with suppress(solvers.Uncertified):
            return factor * (1 - margin), _firm_plan(scenario, demand, factor * (1 - margin), solver, warm, found.about)
    factor *= 1 - _MARGINS[-1]
    return factor, _firm_plan(scenario, demand, factor, solver, warm, found.about)


def _in_a_year(scenario: Scenario, series: Floats) -> float:
    return float(12 * series.sum() / scenario.horizon.months.sum())


def _firm_plan(
    scenario: Scenario, demand: Demand, factor: float, solver: str, warm: WarmStart, about: Estimate | None = None
) -> xr.Dataset:
    """The best plan that gives the demand this multiple of its series. Raises `Uncertified` if none is found to."""
    firm = replace(demand, demand=factor * demand.demand, supply="free", group=None, min_supply=1.0)
    asked = f"{factor:.12g} times the demand of '{demand.name}'"
    try:
        plan = best_plan(replace(scenario, demands=swapped(scenario.demands, firm)), solver, warm, about).plan
    except InfeasibleError as error:
        if not error.limits:
            raise
        raise solvers.Uncertified(f"{asked} seemed to be firm, but no plan delivers it") from None
    gap = np.abs(plan["delivered"].sel(demand=demand.name).values - firm.demand)
    if not gap.max() <= AS_ASKED * firm.demand.max():
        raise solvers.Uncertified(f"the plan misses {asked} by {gap.max():g} {scenario.volume_unit}")
    return plan


def _levels(least: float, most: float, points: int) -> Floats:
    """Evenly spaced factors, with the inner one nearest to the demand as given moved onto it."""
    if most - least <= NEGLIGIBLE * most:
        return np.array([most])
    levels = np.linspace(least, most, points)
    if points > 2 and least + NEGLIGIBLE < 1 < most - NEGLIGIBLE:
        levels[1 + np.argmin(np.abs(levels[1:-1] - 1))] = 1.0
    return levels


def _totals(plan: xr.Dataset) -> list[float]:
    return [float(plan[name].sum()) for name in ("cost", "penalty", "shortage")]


def _sizes(
    scenario: Scenario, demand: Demand, name: str | None, capacities: Sequence[float] | None, points: int
) -> tuple[Reservoir | None, Floats]:
    """The reservoir whose capacity is varied, if any, and its capacities."""
    if name is not None:
        reservoir = named(scenario, "reservoir", name)
    elif len(scenario.reservoirs) == 1:
        reservoir = scenario.reservoirs[0]
    elif capacities is not None:
        raise ScenarioError("capacities were given without a reservoir; name the one that they are for")
    else:
        return None, np.zeros(0)
    if capacities is None:
        typical = reservoir.capacity.max() or _in_a_year(scenario, demand.demand)
        return reservoir if points else None, np.linspace(0, 2 * typical, points)
    wanted = f"capacities must be from 1 to {MOST_POINTS} volumes in {scenario.volume_unit}, none of them negative"
    try:
        sizes = np.unique(np.asarray(capacities, dtype=float))
    except (TypeError, ValueError):
        raise ScenarioError(f"{wanted}, written as bare numbers") from None
    if not (0 < sizes.size <= MOST_POINTS and np.isfinite(sizes).all() and sizes[0] >= 0):
        raise ScenarioError(wanted)
    return reservoir, sizes


def _resized(scenario: Scenario, reservoir: Reservoir, sizes: Floats) -> list[Reservoir]:
    """The reservoir at each greatest capacity. What was written as a share of the capacity keeps its share."""
    path, size = f"reservoirs.{reservoir.name}.capacity", float(reservoir.capacity.max())
    # Every setting is linear in the capacity, so one larger reservoir shows how each of them follows it.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ScenarioWarning)
        grown = scenario.modified(scale={path: 2}) if size else scenario.modified(set={path: 1})
    larger, resized = named(grown, "reservoir", reservoir.name), []
    for wanted in sizes:
        part = (wanted - size) / (larger.capacity.max() - size)
        settings: dict[str, Any] = {
            key: getattr(reservoir, key) + part * (getattr(larger, key) - getattr(reservoir, key))
            for key in ("capacity", "initial", "min_storage", "final", "dead_storage")
        }
        start = min(settings["initial"], wanted) if wanted < size else settings["initial"]
        end = start if settings["final"] == settings["initial"] else settings["final"]
        settings.update(initial=start, final=end)
        resized.append(replace(reservoir, **settings))
    return resized


def _yield_with(scenario: Scenario, demand: Demand, reservoir: Reservoir, solver: str) -> float:
    """The factor with this reservoir in place of its namesake, or NaN where no plan meets the hard limits."""
    try:
        network, found = extreme_yield(
            replace(scenario, reservoirs=swapped(scenario.reservoirs, reservoir)), demand, solver
        )
        return network.factor(found.solution)
    except solvers.Infeasible:
        return np.nan

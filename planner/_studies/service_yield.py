"""The yield at a level of service: the most that a demand can ask of a basin that is run step by step."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

import solvers
from planner._errors import InfeasibleError
from planner._network.dataset import dataset
from planner._parts.flow import Floats
from planner._progress import progress_bar
from planner._solve.firm import swapped
from planner._solve.operator import warning
from planner._solve.rounds import Settled
from planner._studies.factor_search import FactorSearch
from planner._studies.run import best_plan, stepped, stepped_plan
from planner._studies.service_level import Record, Service
from scenarios import Demand, Foresight, Scenario, ScenarioWarning

#: The yields on the curve are found to this share.
_ON_CURVE = 1e-3
#: A factor under this share of the likely one is none, and a demand of so many times all finite water has no limit.
_LEAST, _MOST = 1e-6, 1000.0


def service_yield(
    scenario: Scenario, demand: Demand, service: Service, yearly: float, points: int, solver: str
) -> xr.Dataset:
    """The run at the largest factor found to give this service. `yearly` is the demand as given, in a mean year."""
    foresight = scenario.foresight or Foresight(1, 1)
    for text in _cautions(scenario, demand):
        scenario = warning(scenario, text)
    scenario = replace(scenario, foresight=foresight)

    def trial(factor: float) -> Record:
        return service.record(stepped(_scaled(scenario, demand, factor), foresight, solver))

    search = FactorSearch(trial, *_range(scenario, demand))
    factor = _largest(search, scenario, service)
    values: dict[str, Any] = {}
    labels: dict[str, Any] = {}
    if points:
        levels, factors = _levels(service.reliability, points), []
        with progress_bar("Yield against reliability", levels.size) as advance:
            for level in levels:
                factors.append(search.bisected(replace(service, reliability=level).met_by, _ON_CURVE))
                advance()
        # Any run may turn up a larger factor, for the answer or for another point.
        if search.bisected(service.met_by) > factor:
            factor = _largest(search, scenario, service)
        for at, level in enumerate(levels):
            met_by = replace(service, reliability=level).met_by
            factors[at] = np.fmax.reduce([factors[at], *(one for one, own in search.tried.items() if met_by(own))])
        labels["service"] = levels
        values |= {"service_factor": factors, "service_volume": np.array(factors) * yearly}

    found, plan = _confirmed(scenario, demand, factor, service, foresight, solver)
    record, beyond = service.record(found), search.tried[search.next_above(factor)]
    values |= {"factor": factor, "annual_volume": factor * yearly, "annual_demand": yearly}
    values |= {"required_reliability": service.reliability, "allowed_failures": service.most_failures}
    values |= {"failing": service.failing(found), "reliability": 1 - record.failures / service.steps}
    values["reliability_binds"] = beyond.failures > service.most_failures
    labels["trial"] = sorted(search.tried)
    records = [search.tried[one] for one in labels["trial"]]
    values["trial_reliability"] = [1 - one.failures / service.steps for one in records]
    values["trial_meets"] = [service.met_by(one) for one in records]
    if scenario.triggers:
        values |= {"trigger_cap": service.caps, "allowed_years": service.most_years, "acting_years": record.years}
        values |= {"cap_binds": beyond.years > service.most_years, "trial_years": [one.years for one in records]}
    result = plan.merge(dataset(scenario, "service_yield", values, labels, {}), compat="override", join="override")
    result.attrs = plan.attrs | {"firm_demand": demand.name, "study": "service_yield"}
    return result


def _cautions(scenario: Scenario, demand: Demand) -> Iterator[str]:
    if scenario.foresight is None and scenario.foresight_given:
        yield "the yield at a level of service is found step by step, so 'foresight: perfect' is set aside"
    for name in _setters(scenario, demand.name):
        yield (
            f"the trigger '{name}' sets the demand of '{demand.name}', and the factor does not apply while it acts; "
            "use 'restrict' or 'scale' for a cut that grows with the demand"
        )
    if demand.supply == "equal" and demand.group and sum(one.group == demand.group for one in scenario.demands) > 1:
        yield (
            f"'{demand.name}' is supplied equally with the rest of the group '{demand.group}', so it fails whenever it "
            "asks for more than one of them; remove its group to see what the water allows"
        )
    if ends := [lake.name for lake in scenario.reservoirs if lake.final > lake.min_storage[-1]]:
        yield (
            f"the final storage of '{ends[0]}' comes before the demand in the last window, which may fail for that "
            "alone; remove 'final' to leave it out of the yield"
        )


def _setters(scenario: Scenario, demand: str) -> list[str]:
    """The triggers that put a series of their own in place of the demand's."""
    own = "demands", demand, "demand", False
    return [
        trigger.name
        for trigger in scenario.triggers
        if any((one.section, one.name, one.setting, one.scales) == own for one in trigger.changes)
    ]


def _scaled(scenario: Scenario, demand: Demand, factor: float) -> Scenario:
    return replace(scenario, demands=swapped(scenario.demands, replace(demand, demand=factor * demand.demand)))


def _range(scenario: Scenario, demand: Demand) -> tuple[float, float, float]:
    """The least factor to try, that which would use all the inflow, and one that no finite supply could meet."""
    lakes, asked = scenario.reservoirs, demand.demand
    inflows = [lake.inflow for lake in lakes] + [junction.inflow for junction in scenario.junctions]
    inflow = np.maximum([np.zeros(asked.size), *inflows], 0.0).sum(axis=0)
    likely = float((inflow.sum() + sum(lake.initial for lake in lakes)) / asked.sum()) or 1.0
    sizes = [inflow, *(part.capacity for key in ("reservoirs", "sources", "links") for part in getattr(scenario, key))]
    sizes += [part.max for part in scenario.limits] + [
        one.licence for one in scenario.sources if one.licence is not None
    ]
    sizes += [one.values for trigger in scenario.triggers for one in trigger.changes if "capacity" in one.setting]
    water = sum(float(np.max(size, where=np.isfinite(size), initial=0.0)) for size in sizes)
    small = max(asked[asked > 0].min(), asked.max() / _MOST)
    return _LEAST * min(likely, 1.0), likely, _MOST * max(float(water / small), likely)


def _largest(search: FactorSearch[Record], scenario: Scenario, service: Service) -> float:
    """Raises `InfeasibleError` where no factor gives the service, or any does."""
    factor = search.largest(service.met_by)
    if math.isnan(factor):
        raise InfeasibleError(_why_none(scenario, service, search.tried[0.0]))
    if math.isinf(factor):
        raise InfeasibleError(_why_any(scenario, service, search.tried[max(search.tried)]))
    return factor


def _why_none(scenario: Scenario, service: Service, idle: Record) -> str:
    faults = [
        f"the trigger '{one.name}' acts in {years} of {service.years} water years, where {most} may have it"
        for one, years, most in zip(scenario.triggers, idle.years, service.most_years, strict=True)
        if years > most
    ]
    if idle.failures > service.most_failures:
        faults.append(f"what triggers set fails in {idle.failures} of {service.steps} steps")
    return (
        f"no factor on the demand of '{service.demand}' was found to give this level of service. Even at a factor of "
        f"0, {' and '.join(faults)}; ask for less, or change the triggers"
    )


def _why_any(scenario: Scenario, service: Service, vast: Record) -> str:
    start = f"the yield of '{service.demand}' has no limit at this level of service, because"
    (demand,) = (one for one in scenario.demands if one.name == service.demand)
    if (idle := int((demand.demand == 0).sum())) >= service.steps - service.most_failures:
        return f"{start} it asks for nothing in {idle} of {service.steps} steps; ask for a higher reliability"
    setters, own = _setters(scenario, demand.name), ("demands", demand.name, "demand")
    for trigger, years in zip(scenario.triggers, vast.years, strict=True):
        zeroed = any((one.section, one.name, one.setting) == own and not one.values.any() for one in trigger.changes)
        if years and (trigger.name in setters or zeroed or (demand.name, 1.0) in trigger.restrict):
            return (
                f"{start} the trigger '{trigger.name}' takes any demand away, and that is no failure; "
                f"cap how often it acts, as with --trigger '{trigger.name}=5%'"
            )
    return (
        f"{start} any amount of water can reach it; "
        "give a capacity to the sources that feed it, or to the links on the way"
    )


def _levels(asked: float, points: int) -> Floats:
    """Evenly spaced reliabilities up to 100%, with the one that is nearest to that asked for moved onto it."""
    levels = np.linspace(max(min(0.9, 2 * asked - 1), asked / 2), 1.0, points).round(12)
    if asked < 1:
        levels[np.argmin(np.abs(levels[:-1] - asked))] = asked
    return levels


def _confirmed(
    scenario: Scenario, demand: Demand, factor: float, service: Service, foresight: Foresight, solver: str
) -> tuple[Settled, xr.Dataset]:
    """A new run at this factor, and its whole plan. Raises `Uncertified` unless it gives the service."""

    def check_possible() -> None:
        """`run` refuses limits that no decisions could meet. Here the demand's own floor is not one of them."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ScenarioWarning)
            best_plan(_scaled(scenario, replace(demand, min_supply=0.0), factor), solver)

    found = stepped(_scaled(scenario, demand, factor), foresight, solver)
    plan = stepped_plan(found, foresight, None if scenario.triggers else check_possible)
    if not service.met_by(service.record(found)):
        raise solvers.Uncertified(f"{factor:g} times the demand of '{demand.name}' fails when it is run again")
    return found, plan

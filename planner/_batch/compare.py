"""Policies side by side."""

import warnings
from collections.abc import Iterable
from functools import partial

import xarray as xr

from planner._batch.benefit import benefits
from planner._batch.gather import Gathering
from planner._batch.grid import BASE, POLICY, Axis
from planner._batch.outcome import Change, Job
from planner._inputs import Basin, as_scenario
from planner._progress import progress_bar
from scenarios import Problem, Scenario, ScenarioError, ScenarioWarning


def compare(
    basin: Basin, policies: str | Iterable[str] | None = None, *, solver: str = "auto", progress: bool = True
) -> xr.Dataset:
    """The best plan for the basin as it is, called `base`, and under each policy, over the dimension `policy`.

    `policies` defaults to all of the scenario's, and `"a+b"` combines two. A part or a step that a policy does not
    have is NaN. A policy with no plan is NaN throughout, and its `status` and `reason` say why. `net_benefit`
    is the base's objective less the policy's own and the `capital_cost` that it adds.
    """
    base = as_scenario(basin)
    asked = base.policies if policies is None else [policies] if isinstance(policies, str) else policies
    names = list(dict.fromkeys([BASE, *map(str, asked)]))
    gathering = Gathering("compare", base, {POLICY: Axis(POLICY, names).coordinate(POLICY)})
    job = Job(base, solver)
    with warnings.catch_warnings(), progress_bar("Policies", len(names), progress) as advance:
        warnings.simplefilter("ignore", ScenarioWarning)  # The result issues each of them once.
        scenarios = _scenarios(base, names)
        for number, scenario in enumerate(scenarios):
            gathering.add(number, job.solve(scenario, first=number == 0))
            advance()
    descriptions = xr.Variable(POLICY, [_description(base, name) for name in names], {"long_name": "what it does"})
    return gathering.result({"policy_description": descriptions}, partial(benefits, scenarios))


def _scenarios(base: Scenario, names: list[str]) -> list[Scenario]:
    """Each policy's scenario. The faults of all are raised together, before anything is solved."""
    scenarios = []
    problems: list[Problem] = []
    for name in names:
        try:
            scenarios.append(Change(name).applied_to(base))
        except ScenarioError as error:
            problems += error.problems
    if problems:
        raise ScenarioError(dict.fromkeys(problems))
    return scenarios


def _description(base: Scenario, name: str) -> str:
    parts = [name] if name in base.policies else name.split("+")
    return " ".join(filter(None, (base.policies.get(part.strip()) for part in parts)))

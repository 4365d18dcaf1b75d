"""Operating rules learned from the record, and their score on years that were not learned from."""

import json
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from planner._batch.request import check_means
from planner._batch.rules.curves import by_month, rule_curves, uses_of
from planner._batch.rules.folds import tested
from planner._batch.rules.scoring import OPERATIONS, Score
from planner._batch.rules.table import Values, one_step
from planner._batch.rules.years import Fold, Span, folds_of
from planner._batch.workers import cores
from planner._inputs import Basin, as_scenario
from planner._network.dataset import dataset, whereabouts
from planner._solve.operator import warning
from scenarios import Scenario, ScenarioError, ScenarioWarning


def derive_rules(
    basin: Basin,
    *,
    train: str | tuple[int, int] | None = None,
    solver: str = "auto",
    workers: int | None = None,
    progress: bool = True,
) -> xr.Dataset:
    """Each reservoir's `value` by month and zone, and how it does on years that it was not learned from.

    `train` is the first and the last water year to learn from, as `(1905, 1995)` or `"1905:1995"`, and the others are
    the test. Without it the score is cross-validated, and the rules are then learned from all years. The attribute
    `rules` holds them as JSON that `Scenario.modified` takes as `set`, and `reports.write_results` writes them to
    `rules.yaml`. The result does not depend on `workers`, by default one a core.
    """
    scenario = as_scenario(basin)
    if not scenario.reservoirs:
        raise ScenarioError("the basin has no reservoir, so there is no stored water for rules to value; add one")
    check_means(solver, workers)
    folds = folds_of(scenario.horizon, train)
    # One step of foresight brings warnings of its own, such as of delays.
    stepwise = scenario.modified(set={"foresight": one_step(scenario)})
    if scenario.discount_rate:
        stepwise = warning(stepwise, "the discount rate is set aside: rules are learned and scored without it")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ScenarioWarning)
        level = scenario.modified(set={"discount_rate": 0}) if scenario.discount_rate else scenario
        found = tested(level, folds, solver, workers or cores(), progress)
    scores = {span: own for fold in found for span, own in fold.scores.items()}
    return _result(scenario, stepwise, folds, found[-1].values, scores)


def _result(
    scenario: Scenario, stepwise: Scenario, folds: list[Fold], values: Values, scores: dict[Span, list[Score]]
) -> xr.Dataset:
    lakes, demands, years, uses = (
        scenario.reservoirs,
        scenario.demands,
        scenario.horizon.water_year,
        [*uses_of(scenario)],
    )
    storage, shortage = (np.full((len(OPERATIONS), years.size, len(own)), np.nan) for own in (lakes, demands))
    for (first, stop), own in scores.items():
        storage[:, first:stop], shortage[:, first:stop] = [one.storage for one in own], [one.shortage for one in own]
    objectives = np.array([[one.objective for one in own] for own in scores.values()])
    variables = {
        "zone_top": values.tops,
        "zone_price": values.prices,
        "rule_curve": rule_curves(scenario, values, uses),
        "mean_capacity": np.transpose([by_month(scenario, lake.capacity) for lake in lakes]),
        "objective": objectives.sum(axis=0),
        "stretch_objective": objectives,
        "missed": np.sum([[one.missed for one in own] for own in scores.values()], axis=0),
        "storage": storage,
        "shortage": shortage,
        "required": np.reshape([one.demand for one in demands], (-1, years.size)).T,
    }
    labels = {
        "operation": OPERATIONS,
        "month": np.arange(1, 13),
        "zone": 1 + np.arange(values.tops.shape[1]),
        "reservoir": [lake.name for lake in lakes],
        "demand": [one.name for one in demands],
        "rank": np.array([one.rank or 0 for one in demands]),
        "supply_rule": [one.supply for one in demands],
        "use": [use.name for use in uses],
        "stretch": 1 + np.arange(len(scores)),
        "first_year": [years[first] for first, _ in scores],
        "last_year": [years[stop - 1] for _, stop in scores],
    }
    ((first, stop),) = folds[-1].train
    attributes: dict[str, Any] = {
        "foresight": "window 1, commit 1",
        "optimality": "proved" if all(own[-1].proved for own in scores.values()) else "local",
        "validation": "held out" if folds[-1].test else "cross-validated",
        "first_year_learned": int(years[first]),
        "last_year_learned": int(years[stop - 1]),
        "rules": json.dumps(values.settings(scenario), ensure_ascii=False),
        **whereabouts(scenario),
        "trigger_names": json.dumps([one.name for one in scenario.triggers], ensure_ascii=False),
        "values_set_aside": json.dumps([lake.name for lake in lakes if lake.value], ensure_ascii=False),
    }
    return dataset(
        replace(scenario, warnings=stepwise.warnings, discount_rate=0.0), "rules", variables, labels, attributes
    )

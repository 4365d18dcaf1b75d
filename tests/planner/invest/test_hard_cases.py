import numpy as np
import pytest
import xarray as xr
import yaml

import planner
import reports
from planner._batch.outcome import FAILED, Outcome
from planner._invest.future import Asking
from tests.planner.batch.test_engines import local_cluster
from tests.planner.dams.oracle import single_dam

DEMAND = "demands.town.demand"


def valley(town=(), **changes):
    """Six dry months a year, and a lake that holds 20 of the 60 that they need."""
    return {
        "horizon": {"start": "2020-01", "years": 2},
        "reservoirs": {"lake": {"capacity": 20, "initial": 0, "inflow": {"monthly": [30] * 6 + [0] * 6}}},
        "sources": {"plant": {"capacity": 0, "cost": 40}},
        "demands": {"town": {"demand": 10, "penalty": 100, **dict(town)}},
        "links": {"lake -> town": {}, "plant -> town": {}},
        "options": {
            "raise": {"expands": "reservoirs.lake.capacity", "up_to": 100, "cost": 5000},
            "plant": {"expands": "sources.plant.capacity", "up_to": 10, "cost": 9000},
        },
    } | changes


def test_the_appraisal_by_hand():
    """A unit of storage costs 50 and saves 200. A unit a month of plant costs 900 and saves 12 times 60, or 120."""
    result = planner.invest(valley(), vary={DEMAND: [10, 5]}, workers=1)
    assert result["size"].values == pytest.approx([40, 0])
    assert (result.capital, result.objective, result.lower_bound) == pytest.approx((2000, 2000, 2000))
    assert result.net_benefit.values == pytest.approx([6000, 0], abs=1e-6)
    assert result.own_size.values == pytest.approx(np.array([[40, 0], [10, 0]]))
    assert result.regret.values == pytest.approx([0, 1500], abs=1e-6)
    assert result.nearby_total.values[0] == pytest.approx([5000, 3000, 2400, 2000, 2400, 3000])
    # In place of six units of storage, which cost 300, a unit of plant costs 240 to run.
    assert result.break_even.values[1] == pytest.approx(60 / 900, rel=0.01)


def test_a_future_that_has_no_plan_forces_the_building():
    result = planner.invest(valley({"penalty": 1, "min_supply": 0.5}), vary={DEMAND: [4, 10]}, workers=1)
    assert result["size"].values == pytest.approx([10, 0])
    assert np.isnan(result.net_benefit.values).tolist() == [False, True]


def test_the_diagnosis_names_the_future_the_limit_and_the_step():
    basin = valley({"min_supply": 1})
    with pytest.raises(
        planner.InfeasibleError, match=r"(?s)built in full.*demand = 30'.*min_supply.*2020-10"
    ) as caught:
        planner.invest(basin, vary={DEMAND: [10, 30]}, workers=1)
    assert caught.value.limits[0].item == "town"
    with pytest.raises(planner.InfeasibleError, match=r"(?s)budget is too small: it takes 2,000 EUR.*min_supply"):
        planner.invest(basin, budget=1999)
    assert planner.invest(basin, budget=2000)["size"].values == pytest.approx([40, 0])


def test_ranks_come_before_any_capital_within_the_budget():
    basin = valley({"penalty": None, "priority": 1})
    assert planner.invest(basin, sizes_only=True).capital == pytest.approx(2000)
    assert planner.invest(basin, budget=500, sizes_only=True).future_shortage == pytest.approx(60)


@pytest.mark.filterwarnings("ignore::planner.ScenarioWarning")
def test_the_works_are_also_run_as_the_basin_is_operated():
    basin = valley(triggers={"ban": {"watch": "lake", "below": 15, "restrict": {"town": "50%"}}})
    result = planner.invest(basin, sizes_only=True)
    operated = planner.run(planner.load(basin, set={"options.raise.built": 40}))
    assert (result.objective, result.attrs["operated_objective"]) == pytest.approx((2000, 2000 + operated.objective))
    assert operated.objective > 0


@pytest.mark.filterwarnings("ignore::planner.ScenarioWarning")
def test_on_curves_no_size_on_a_grid_is_clearly_better():
    basin = single_dam(1, steps=18)
    (name, lake), plain = next(iter(basin["reservoirs"].items())), planner.run(basin).objective
    basin["options"] = {"raise": {"expands": f"reservoirs.{name}.capacity", "up_to": lake["capacity"], "cost": 1}}

    def objective(share):
        return planner.run(planner.load(basin, set={"options.raise.built": share * lake["capacity"]})).objective

    basin["options"]["raise"]["cost"] = cost = plain - objective(1)
    with pytest.warns(planner.ScenarioWarning, match="only locally best"):
        result = planner.invest(basin, sizes_only=True)
    assert result.optimality == "local"
    assert result.objective <= min(share * cost + objective(share) for share in (0, 0.25, 0.5, 0.75)) + 1e-3 * abs(
        plain
    )


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), Outcome(FAILED, "its worker was lost")])
def test_a_study_that_is_cut_short_keeps_its_best_sizes_and_their_bound(fault, monkeypatch):
    calls, real = [], Asking.__call__

    def call(job, task):
        calls.append(task)
        if len(calls) < 4:
            return real(job, task)
        if isinstance(fault, Outcome):
            return fault
        raise fault

    monkeypatch.setattr(Asking, "__call__", call)
    with pytest.warns(planner.ScenarioWarning, match="best sizes so far"):
        result = planner.invest(valley())
    assert not result.finished
    assert -np.inf < result.lower_bound <= 2000 < result.objective


def test_dask_and_local_workers_give_the_same_result():
    asked = {"vary": {DEMAND: [5, 8, 10, 12]}, "budget": 2500}
    alone = planner.invest(valley(), workers=1, **asked)
    xr.testing.assert_identical(planner.invest(valley(), workers=2, **asked), alone)
    with local_cluster(1) as cluster, cluster.get_client() as client:
        xr.testing.assert_identical(planner.invest(valley(), scheduler=client, **asked), alone)


@pytest.mark.parametrize(
    ("basin", "asked", "words"),
    [
        (valley(options={}), {}, "nothing to decide"),
        (valley(), {"budget": -1}, "the budget is -1"),
        (valley(), {"vary": {"options.raise.cost": [5000, 1]}}, "one choice is made for all"),
        (valley(), {"vary": {DEMAND: [1, -1]}}, "in the future 'demands.town.demand = -1'"),
    ],
)
def test_a_bad_request_is_explained(basin, asked, words):
    with pytest.raises(planner.ScenarioError, match=words):
        planner.invest(basin, workers=1, **asked)


def test_built_yaml_keeps_works_that_were_built_in_python(tmp_path):
    (path := tmp_path / "basin.yaml").write_text(yaml.safe_dump(valley()), encoding="utf-8")
    result = planner.invest(planner.load(path).built({"raise": 0.1}), sizes_only=True)
    reports.write_results(result, tmp_path / "out", report=False)
    plan = planner.run(tmp_path / "out" / "built.yaml")
    assert (float(plan.capacity.max()), plan.objective + result.capital) == pytest.approx((30, result.objective))

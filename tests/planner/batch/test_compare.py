import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml

import planner
import reports
from reports._studies.study import study_of

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")
BASIN = {
    "horizon": {"start": "2000-01", "years": 2},
    "reservoirs": {"lake": {"capacity": 20, "initial": 10, "inflow": 4}},
    "sources": {"well": {"capacity": 1, "cost": 2}},
    "demands": {"town": {"demand": 6, "penalty": 10}},
    "links": {"lake -> town": None, "well -> town": None, "main": {"from": "lake", "to": "town"}},
    "policies": {
        "no_well": {"description": "Shut it.", "remove": ["sources.well"]},
        "farm": {"set": {"demands.farm": {"demand": 1, "penalty": 1}, "links.main.to": "farm"}},
        "short": {"set": {"horizon.years": 1}},
        "later": {"set": {"horizon.start": "2300-01"}},
        "impossible": {"set": {"demands.town.min_supply": "100%"}},
    },
}


@pytest.fixture(scope="module")
def compared():
    return planner.compare(BASIN)


def test_the_reference_comparison(shared, expected, cli):
    for name, answer in expected["compare"].items():
        policies = json.loads(cli("compare", shared / "cases" / name, "--json", "--no-report").out)["policies"]
        assert {key: own["objective"] for key, own in policies.items()} == pytest.approx(answer["objective"], rel=1e-6)


def test_totals_are_those_of_arithmetic(compared):
    # The town lacks 2 a month less the 10 in store. The well gives 1 a month at 2, and the rest costs 10.
    objective = compared.objective.to_series().to_dict()
    assert objective == pytest.approx(
        {"base": 188, "no_well": 380, "farm": 212, "short": 44, "later": 188, "impossible": np.nan}, nan_ok=True
    )
    assert compared.status.sel(policy="impossible") == "infeasible"
    assert "min_supply" in compared.reason.sel(policy="impossible").item()


@pytest.mark.parametrize("policy", ["base", "no_well", "farm", "short"])
def test_each_policy_holds_its_own_plan_and_nothing_else(policy):
    own = planner.compare(BASIN, ["no_well", "farm", "short"]).sel(policy=policy)
    plan = planner.run(planner.load(BASIN, policy=policy))
    cut = own.sel({dim: plan[dim] for dim in plan.indexes})
    for name, series in plan.data_vars.items():
        assert own[name].count() == series.count(), name
        assert own[name].attrs == series.attrs
        if name != "water_value":
            np.testing.assert_allclose(cut[name], series, atol=1e-9, err_msg=name)
    for name, measure in reports.metrics(plan).items():
        np.testing.assert_allclose(cut[name], measure)
    assert list(cut.link_to.values) == list(plan.link_to.values)


@pytest.mark.filterwarnings("ignore::xarray.SerializationWarning")
def test_horizons_that_do_not_meet_leave_no_steps_between(compared, tmp_path):
    assert compared.sizes["time"] == 48
    assert compared.step_days.sum("time").values.tolist() == [731, 731, 731, 366, 730, 0]
    compared.to_netcdf(tmp_path / "result.nc")
    again = xr.load_dataset(tmp_path / "result.nc")
    xr.testing.assert_identical(again, compared)
    assert reports.summary(again) == reports.summary(compared)


def test_the_command_reports_differences_and_an_infeasible_policy(cli):
    Path("basin.yaml").write_text(yaml.safe_dump(BASIN))
    outcome = cli("compare", "basin.yaml", "no_well+farm", "impossible", "short", "--json")
    policies = json.loads(outcome.out)["policies"]
    assert (outcome.status, list(policies)) == (0, ["base", "no_well+farm", "impossible", "short"])
    assert policies["no_well+farm"]["difference"] == {"objective": 216, "cost": -48, "penalty": 264, "shortage": 48}
    assert (policies["impossible"]["status"], policies["impossible"]["objective"]) == ("infeasible", None)
    single = json.loads(cli("run", "basin.yaml", "--policy", "short", "--json", "--no-report", "-o", "one").out)
    for key in ("objective", "cost", "penalty", "shortage", "solver", "demands"):
        assert policies["short"][key] == single[key]
    assert {"policies.png", "differences.csv"} <= {path.name for path in Path("results/basin").iterdir()}


def test_refusals(cli):
    Path("basin.yaml").write_text(yaml.safe_dump(BASIN))
    outcome = cli("compare", "basin.yaml", "no_wel")
    assert (outcome.status, "did you mean 'no_well'" in outcome.err) == (2, True)
    assert cli("compare", "basin.yaml", "--solver", "fast").status == 2
    outcome = cli("compare", "basin.yaml", "no_well", "--policy", "impossible")
    assert (outcome.status, "min_supply" in outcome.err) == (3, True)
    with pytest.raises(planner.ScenarioError, match="units"):
        planner.compare(BASIN | {"policies": {"litres": {"set": {"units.volume": "Ml"}}}})


def test_another_step_and_another_length_are_not_misreported():
    policies = {"daily": {"set": {"horizon.step": "day"}}, "short": BASIN["policies"]["short"]}
    result = planner.compare(BASIN | {"policies": policies})
    assert (result.step, result.step_days.count("time").values.tolist()) == ("step", [24, 731, 12])
    np.testing.assert_allclose(result.required.sum(["time", "demand"]), [144, 144, 72])
    words = " ".join(study_of(result).findings(result))
    assert "The totals of short cover a longer or shorter time" in words
    assert "nder short" not in words

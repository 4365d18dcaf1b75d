"""Energy in comparisons and sweeps."""

import json

import numpy as np
import pytest
import xarray as xr

import planner
import reports
from reports._output.provenance import cautions
from reports._studies.study import study_of
from tests.reports.result.test_cf import assert_keeps_cf

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning", "error::RuntimeWarning")
#: A river with no storage, whose turbines make 218 MWh of each hm3: 120 hm3 in one year and 60 in the next.
WEIR = {
    "horizon": {"start": "2001-01", "years": 2},
    "junctions": {"river": {"inflow": [10] * 12 + [5] * 12}},
    "outlets": ["sea"],
    "links": {
        "mill": {"from": "river", "to": "sea", "hydropower": {"efficiency": 0.8, "head": 100, "price": 2}},
        "river -> sea": None,
    },
    "policies": {
        "closed": {"remove": ["links.mill"]},
        "higher": {"set": {"links.mill.hydropower.head": 150}},
        "brief": {"set": {"horizon.years": None, "horizon.months": 6, "junctions.river.inflow": 10}},
        "daily": {"set": {"horizon.step": "day", "junctions.river.inflow": "1 hm3/d"}},
        "absurd": {"set": {"links.mill.min_flow": 99}},
        "dam": {
            "set": {
                "reservoirs.lake": {"capacity": 20, "initial": 5, "inflow": 3, "elevation": [[0, 100], [20, 130]]},
                "links.lake -> sea": {"hydropower": {"efficiency": 0.9, "tailwater": 90, "price": 2}},
            }
        },
    },
}


@pytest.fixture(scope="module")
def compared():
    return planner.compare(WEIR, ["closed", "higher", "absurd"])


def findings(result):
    return list(study_of(result).findings(result))


def test_runs_with_and_without_turbines_stand_together(compared):
    policies = json.loads(json.dumps(reports.summary(compared), allow_nan=False))["policies"]
    figures = {name: [own[key] for key in ("energy", "firm_energy", "revenue")] for name, own in policies.items()}
    assert figures == {
        "base": pytest.approx([218 * 180, 218 * 60, 2 * 218 * 180]),
        "closed": [0, 0, 0],
        "higher": pytest.approx([327 * 180, 327 * 60, 2 * 327 * 180]),
        "absurd": [None, None, None],
    }
    assert policies["higher"]["difference"]["firm_energy"] == pytest.approx(109 * 60)
    closed = compared.sel(policy="closed")
    xr.testing.assert_equal(closed.energy, 0 * closed.flow)
    assert [own["optimality"] for own in policies.values()] == ["proved", "proved", "proved", None]
    assert compared.attrs["optimality"] == "proved"


def test_a_comparison_without_demands_speaks_of_energy_and_gain(compared):
    said = findings(compared)
    assert said[0].startswith("As it is, the basin makes 39.24 GWh, with a firm energy of 13.08 GWh a year.")
    assert "The net gain is greatest under higher: 117,720 EUR." in said
    assert any(one.startswith("Under higher, energy rises by 19.62 GWh (50%), firm energy rises") for one in said)
    assert "short" not in " ".join(said)
    table = next(iter(study_of(compared).tables(compared))).frame
    assert table.loc["higher", "Firm energy (MWh/yr)"] == pytest.approx(327 * 60)
    assert not any("Shortage" in heading for heading in table)


def test_a_comparison_draws_energy_and_revenue(compared):
    energy, firm, revenue = reports.plot_policy_energy(compared).axes
    for axes, base in ((energy, 218 * 180), (firm, 218 * 60), (revenue, 2 * 218 * 180)):
        assert [bar.get_width() for bar in axes.patches[:3]] == pytest.approx([base, 0, 1.5 * base])
    (paid,) = reports.plot_policies(compared).axes
    assert paid.get_xlim()[0] == pytest.approx(-117_720)


def test_each_run_is_measured_over_its_own_steps():
    result = planner.compare(WEIR, ["brief", "daily"])
    assert result.firm_energy.values == pytest.approx([218 * 60, np.nan, 218 * 365], nan_ok=True)
    assert result.firm_power.values == pytest.approx([218 * 5 / 744, 218 * 10 / 744, 218 / 24])
    base = reports.energy_metrics(result.sel(policy="base"))
    assert base.firm_power == result.firm_power.sel(policy="base")
    assert base.annual_energy == pytest.approx(218 * 90, rel=1e-3)


def test_one_local_run_makes_the_result_local(tmp_path):
    result = planner.compare(WEIR, ["dam"])
    assert (result.attrs["optimality"], result.optimality.values.tolist()) == ("local", ["proved", "local"])
    assert next(cautions(result)).startswith("1 of the 2 plans is physically exact, but only locally best")
    base, dam = reports.summary(result)["policies"].values()
    assert "rounds" not in base
    assert dam["rounds"] >= 1
    reports.write_results(result, tmp_path, report=False)
    assert_keeps_cf(tmp_path / "result.nc")
    assert reports.summary(reports.open_result(tmp_path)) == reports.summary(result)


@pytest.mark.filterwarnings("error::scenarios.ScenarioWarning")
def test_the_cascades_policies_do_what_they_say():
    result = planner.compare(planner.example("cascade"))
    base, uprate, baseload, dry = reports.summary(result)["policies"].values()
    assert json.loads(result.review) == []
    assert dry["revenue"] < baseload["revenue"] < base["revenue"] < uprate["revenue"]
    assert baseload["firm_power"] > 10 * base["firm_power"]
    assert any(one.startswith("The firm power is greatest under baseload") for one in findings(result))


@pytest.mark.parametrize("totals_only", [False, True])
def test_a_sweep_has_each_runs_energy(totals_only):
    varied = {"vary_scale": {"junctions.river.inflow": [1, 2]}, "policies": ["closed", "base"]}
    result = planner.sweep(WEIR, **varied, totals_only=totals_only, workers=1)
    found = reports.summary(result)
    for name, base in (("energy", 218 * 180), ("firm_energy", 218 * 60), ("revenue", 2 * 218 * 180)):
        assert np.array(found[name]) == pytest.approx(np.array([[0, 0], [base, 2 * base]]))
    assert found["run_optimality"] == [["proved"] * 2] * 2
    assert findings(result)[0].startswith("The energy ranges from 0 MWh to 78.48 GWh")
    assert "It is least with policy closed" in findings(result)[0]
    assert findings(result)[1].endswith("It is least in the same run.")
    charts = {chart.name: chart for chart in study_of(result).charts(result)}
    assert ("response" in charts, "fan_energy" in charts) == (False, not totals_only)
    (axes,) = charts["response_firm_energy"].draw(result).axes
    assert axes.get_ylabel() == "Firm energy (MWh/yr)"
    assert axes.lines[1].get_ydata() == pytest.approx([218 * 60, 218 * 120])
    if not totals_only:
        (fan,) = charts["fan_energy"].draw(result).axes
        assert (fan.get_title("left"), fan.get_ylabel()) == ("mill", "MWh/month")

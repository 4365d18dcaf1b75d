import json

import numpy as np
import pandas as pd
import pytest

import planner
import reports
from reports._studies.study import study_of

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning", "error::RuntimeWarning")
LICENCE = {"of": ["river -> town"], "max": 50, "per": "year"}
BASIN = {
    "horizon": {"start": "2020-01", "years": 2},
    "sources": {"river": {"cost": 1}},
    "demands": {"town": {"demand": 5, "penalty": 101}},
    "outlets": ["sea"],
    "links": {"river -> town": None, "river -> sea": {"min_flow": 2, "loss": 0.5}},
    "policies": {
        "yearly": {"set": {"limits.licence": LICENCE}},
        "monthly": {"set": {"limits.licence": {"of": ["river -> town"], "max": 6}, "horizon.years": 1}},
        "slow": {"set": {"links.river -> sea": {"delay": 2, "loss_to": "sea"}}},
        "impossible": {"set": {"limits.shut": {"of": ["river -> sea"], "max": 1}}},
    },
}


@pytest.fixture(scope="module")
def compared():
    return planner.compare(BASIN, solver="highs", progress=False)


def findings(result):
    return " ".join(study_of(result).findings(result))


def test_a_comparison_has_a_limit_only_under_the_policies_that_have_it(compared):
    licence = compared.sel(limit="licence")
    assert licence["binding_share"].values == pytest.approx([np.nan, 1, 0, np.nan, np.nan], nan_ok=True)
    assert licence["total_limit_flow"].values[1:3] == pytest.approx([100, 60])
    policies = json.loads(json.dumps(reports.summary(compared), allow_nan=False))["policies"]
    assert policies["base"]["limits"] == {}
    assert policies["monthly"]["limits"]["licence"]["kind"] == "step"
    assert policies["yearly"]["limits"]["licence"]["percent_worth"] == pytest.approx(100)
    assert (
        "The limit licence is used up in every year under yearly; never binds under monthly; "
        "does not apply under base and slow."
    ) in findings(compared)
    assert [text.get_text() for text in reports.plot_policy_limits(compared).axes[0].texts][:3] == ["-", "100%", "0%"]


def test_a_plan_chosen_from_a_comparison_has_its_own_limits_and_steps(compared):
    assert reports.limit_metrics(compared.sel(policy="monthly"))["periods_in_force"].values.tolist() == [12]
    assert reports.limit_metrics(compared.sel(policy="base")).sizes["limit"] == 0


def test_runs_without_a_delay_have_nothing_under_way(compared):
    assert compared["link_delay"].sel(link="river -> sea").values[:4].tolist() == [0, 0, 0, 2]
    assert compared["under_way"].isel(time=11).sum("link").values[:4] == pytest.approx([0, 0, 0, 2])
    balance = reports.water_balance(compared).isel(policy=slice(4))
    assert abs(balance["residual"]).max() < 1e-9
    assert balance["loss"].sum("time").values == pytest.approx([24, 24, 12, 0])


def test_a_comparison_of_limits_is_saved_whole(compared, tmp_path):
    reports.write_results(compared, tmp_path, report=False)
    assert reports.open_result(tmp_path / "result.nc").identical(compared)
    assert pd.read_csv(tmp_path / "limits.csv")["Policy"].tolist() == ["yearly", "monthly"]


@pytest.mark.parametrize("totals_only", [False, True])
def test_a_sweep_shows_where_a_limit_stops_binding(totals_only):
    basin, vary = BASIN | {"limits": {"licence": LICENCE}}, {"limits.licence.max": [40, 50, 70]}
    result = planner.sweep(basin, vary=vary, totals_only=totals_only, solver="highs", workers=1, progress=False)
    assert reports.summary(result)["limits"]["licence"]["unit_worth"] == pytest.approx([100, 100, 0])
    assert "binds in 2 of 3 plans, for 100% of its periods. One more hm3 is then worth 100 EUR." in findings(result)
    charts = {chart.name: chart for chart in study_of(result).charts(result)}
    assert ("fan_limits" in charts) != totals_only
    assert charts["response_binding_1"].draw(result).axes[0].lines[0].get_ydata().tolist() == [1, 1, 0]
    spread = next(table.frame for table in study_of(result).tables(result) if table.name == "limit_spread")
    assert spread.loc["licence", ["Plans", "In which it binds", "Peak use (hm3)"]].tolist() == pytest.approx([3, 2, 60])


def test_a_long_fan_shows_how_near_each_year_comes_to_the_bound():
    limits = {"licence": LICENCE, "treaty": {"of": ["river -> sea"], "min": 30, "rolling": 12}}
    basin = BASIN | {"horizon": {"start": "2020-10", "years": 11}, "limits": limits}
    result = planner.sweep(basin, vary={"limits.licence.max": [40, 50]}, solver="highs", workers=1, progress=False)
    licence, treaty = reports.plot_fan(result, variable="limit_use").axes
    assert (licence.get_ylabel(), treaty.get_ylabel()) == ("Year's peak (hm3)", "Year's least (hm3)")
    assert licence.lines[0].get_ydata() == pytest.approx([45] * 12)
    assert licence.get_ylim()[1] > 50
    assert treaty.lines[0].get_ydata() == pytest.approx([30] * 12)
    assert not [chart for chart in study_of(result).charts(result) if chart.name.startswith("response_binding")]

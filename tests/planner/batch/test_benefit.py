"""Capital costs and discounting in comparisons and sweeps."""

import numpy as np
import pytest

import planner
import reports
from reports._output.notices import notices
from reports._studies import compare, run

#: The town lacks 1 a month, which costs 120 a year. The school, which is ranked, lacks 1 a month too.
BASIN = {
    "horizon": {"start": "2020-01", "years": 2},
    "discount_rate": "25%",
    "sources": {"well": {"capacity": 1}, "spring": {"capacity": 0}},
    "demands": {"town": {"demand": 2, "penalty": 10}, "school": {"demand": 1, "priority": 1}},
    "links": {"well -> town": None, "spring -> school": None},
    "policies": {
        "survey": {"capital_cost": 16},
        "deeper": {"use": "survey", "capital_cost": 100, "set": {"sources.well.capacity": 2}},
        "tap": {"capital_cost": 30, "set": {"sources.spring.capacity": 1}},
        "flat": {"capital_cost": 1, "set": {"discount_rate": 0, "foresight": {"window": 12, "commit": 12}}},
        "stuck": {"capital_cost": 1, "set": {"links.well -> town.min_flow": 2}},
    },
}


@pytest.fixture(scope="module")
def policies():
    return planner.compare(BASIN, ["deeper", "tap", "flat", "stuck"])


def test_the_net_benefit_is_the_present_saving_less_the_capital(policies):
    np.testing.assert_allclose(policies.objective, [216, 0, 216, 240, np.nan], atol=1e-9)
    np.testing.assert_allclose(policies.capital_cost, [0, 116, 30, 1, np.nan])
    np.testing.assert_allclose(policies.net_benefit, [0, 100, -30, -25, np.nan])
    np.testing.assert_allclose(policies.discount_factor.isel(time=-1), [0.8, 0.8, 0.8, 1, np.nan])
    found = reports.summary(policies)["policies"]
    figures = [found["deeper"][key] for key in ("capital_cost", "net_benefit", "discount_rate", "ranked_shortage")]
    assert figures == pytest.approx([116, 100, 0.25, 24])
    assert found["stuck"]["net_benefit"] is None


def test_capital_that_the_base_has_spent_is_not_counted_again():
    result = planner.compare(planner.load(BASIN, policy="survey"), ["deeper", "survey"])
    np.testing.assert_allclose([result.capital_cost, result.net_benefit], [[0, 100, 0], [0, 116, 0]])
    assert reports.summary(result)["discount_rate"] == 0.25
    assert next(notices(result)) == "All money is present value at the start, discounted at 25% a year."


def test_a_comparison_says_what_pays_and_where_that_misleads(policies, tmp_path):
    reports.write_results(policies, tmp_path, report=False)
    saved = reports.open_result(tmp_path)
    assert saved.identical(policies)
    assert [text for text in compare.findings(saved) if "capital" in text or "net benefit" in text] == [
        "The capital is repaid, with a net benefit, under deeper (100 EUR).",
        "The capital is not repaid under flat (25 EUR short) and tap (30 EUR short).",
        "Ranked shortage has no price, so the net benefit leaves out that it falls by 24 hm3 under tap.",
        "The net benefit of flat means little, since the discount rate is not the base's.",
        "The net benefit of flat counts a change of foresight as if the works had brought it.",
    ]
    assert "discount_rate" not in saved.attrs and "at rates from 0% to 25%" in next(notices(saved))
    assert "Objective (EUR),Capital cost (EUR),Net benefit (EUR)" in (tmp_path / "policies.csv").read_text()
    (axes,) = reports.plot_policy_benefit(saved).axes
    assert [text.get_text() for text in axes.texts] == ["net +100", "net -30", "net -25"]


def test_other_futures_and_no_discounting_are_told_and_no_capital_is_not_shown():
    changes = {"wet": {"scale": {"junctions.river.inflow": 2}}, "weir": {"use": "wet", "capital_cost": 1}}
    river = {"junctions": {"river": {"inflow": 0.5}}, "links": BASIN["links"] | {"river -> town": None}}
    basin = planner.load(BASIN | river | {"discount_rate": 0, "policies": changes})
    plain, built = (planner.compare(basin, name) for name in changes)
    np.testing.assert_allclose(plain.net_benefit, [0, 120])
    assert "Net benefit (EUR)" not in next(compare.tables(plain)).frame
    assert "net_benefit" not in [chart.name for chart in compare.charts(plain)]
    assert not any("present value" in text for text in notices(plain))
    inflow, flat = list(compare.findings(built))[-2:]
    assert "counts a change of inflow too" in inflow and flat.startswith("Nothing is discounted")
    with pytest.raises(reports.ReportError, match="capital cost"):
        reports.plot_policy_benefit(plain)


def test_a_sweep_keeps_the_rate_of_each_run():
    result = planner.sweep(BASIN, vary={"discount_rate": [0, 0.25]}, totals_only=True, workers=1)
    np.testing.assert_allclose(result.objective, [240, 216])
    assert reports.summary(result)["run_discount_rate"] == [0, 0.25]


def test_a_plan_gives_the_even_yearly_sum_that_has_its_present_value():
    assert "Shortages cost 216 EUR, as much in present value as 120 EUR a year." in run.findings(planner.run(BASIN))

import numpy as np
import pytest
from matplotlib.figure import Figure

import planner
import reports
from reports._plots.policies import plot_policies
from reports._plots.sweeps import plot_fan, plot_response
from reports._studies.study import study_of

INFLOW, DEMAND = "reservoirs.lake.inflow", "demands.town.demand"
BASIN = {
    "horizon": {"start": "2000-01", "months": 3},
    "reservoirs": {"lake": {"capacity": 100, "initial": 0, "inflow": 4}},
    "demands": {"town": {"demand": 6, "penalty": 10}},
    "links": {"lake -> town": None},
    "policies": {"_$x^{": {"scale": {DEMAND: 0.5}}, "firm": {"set": {"demands.town.min_supply": "100%"}}},
}


@pytest.fixture(scope="module")
def swept():
    return planner.sweep(BASIN, vary={INFLOW: [8, 1, 2, 4, 10], DEMAND: [5, 6, 7, 8]}, workers=1)


def test_the_surface_holds_the_shortage_in_the_order_of_its_values(swept):
    cells = plot_response(swept).axes[0].collections[0].get_array()
    np.testing.assert_allclose(cells, 3 * np.subtract.outer([5, 6, 7, 8], [1, 2, 4, 8, 10]).clip(0))


def test_one_dimension_gives_a_line_in_the_axes_given(swept):
    axes = Figure().add_subplot()
    assert plot_response(swept.sel({DEMAND: 6}), axes, variable="objective") is axes.figure
    assert axes.lines[0].get_xydata().tolist() == [[1, 150], [2, 120], [4, 60], [8, 0], [10, 0]]
    assert axes.get_ylabel() == "Cost plus penalty (EUR)"


def test_the_fan_is_drawn_round_the_median(swept):
    wet = swept.sel({INFLOW: 10})
    np.testing.assert_allclose(plot_fan(wet).axes[0].lines[0].get_ydata(), [3.5, 7, 10.5])
    with pytest.raises(reports.ReportError, match="series"):
        plot_fan(wet.drop_dims("time"))


def test_findings_name_the_worst_run(swept):
    words = " ".join(study_of(swept).findings(swept))
    assert "shortage in 12 of 20 plans" in words
    assert f"from 0 hm3 to 21 hm3, with a median of 7.5 hm3. It is greatest with {INFLOW} = 1, {DEMAND} = 8." in words


def test_policies_show_their_totals_or_that_they_have_no_plan():
    result = planner.compare(BASIN)
    figure = plot_policies(result)
    figure.draw_without_rendering()
    assert [text.get_text() for text in figure.axes[0].texts] == ["60", "0", "no plan (infeasible)"]
    words = " ".join(study_of(result).findings(result))
    assert "Under _$x^{, shortage falls by 6 hm3 (100%)" in words
    assert "Under firm the basin is infeasible" in words

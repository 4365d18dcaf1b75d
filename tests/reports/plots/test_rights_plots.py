import io

import pytest
from matplotlib.figure import Figure

import planner
import reports
from reports._studies.study import study_of
from tests.reports.basins import FORMULA, MATHS, SCRIPT
from tests.reports.plots.test_dam_plots import heights, texts

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning", "error::RuntimeWarning")


def keys(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def test_every_limit_has_a_panel_under_its_name_as_typed(limited):
    figure = reports.plot_limits(limited)
    figure.savefig(io.BytesIO(), dpi=30)
    assert [axes.get_title("left") for axes in figure.axes[:5]] == ["licence", FORMULA, MATHS, "treaty", SCRIPT]
    assert {"binds in 2 of 3 years", "binds in 6 of 18 months", "never binds"} <= texts(figure)
    assert "limits" in [chart.name for chart in study_of(limited).charts(limited)]


def test_a_licence_rises_from_its_earlier_use_to_its_max(limited):
    left, right = reports.plot_limits(limited, limits="licence").axes
    use, most = left.lines
    assert use.get_ydata()[:8] == pytest.approx([42, 47, 47, 50, 50, 50, 0, 5])
    assert set(most.get_ydata()) == {50}
    assert right.lines[0].get_ydata() == pytest.approx([100, 100])


def test_whole_years_show_a_total_or_a_mean_and_a_range(limited):
    licence, works = reports.plot_limits(limited, limits=["licence", FORMULA], annual=True, worth=False).axes
    assert heights(licence.collections[0]) == {50, 15}
    assert heights(works.collections[0]) == {3, 4}
    assert "range in the water year" in keys(works.figure)


def test_a_miss_is_marked_apart_from_binding(blind, limited):
    figure = reports.plot_limits(blind)
    assert {"missed", "at its min"} <= {*keys(figure)}
    assert "binds in 2 of 2 months, missed in 1" in texts(figure)
    assert heights(reports.plot_limits(blind, annual=True).axes[0].collections[2]) == {0.9, 1}
    assert keys(reports.plot_limits(limited, limits=SCRIPT)) == ["use", "max", "min"]


def test_limits_are_drawn_in_the_axes_given_and_a_wrong_name_is_refused(limited, valley):
    ax = Figure().add_subplot()
    assert reports.plot_limits(limited.sel(limit="treaty").isel(time=[0]), ax) is ax.figure
    assert ax.get_title("left") == "treaty"
    with pytest.raises(reports.ReportError, match="there is no limit 'license'"):
        reports.plot_limits(limited, limits="license")
    with pytest.raises(reports.ReportError, match="no `limit_use`"):
        reports.plot_limits(valley)


def test_water_is_valued_below_a_limit_that_leaves_it_worthless_in_store():
    basin = {
        "horizon": {"start": "2020-01", "months": 2},
        "reservoirs": {"lake": {"capacity": 50, "initial": 50}},
        "demands": {"town": {"demand": 5, "penalty": 9}},
        "links": {"lake -> town": None},
        "limits": {"works": {"of": ["lake -> town"], "max": 4}},
    }
    plan = planner.run(basin, solver="highs")
    figure = next(chart for chart in study_of(plan).charts(plan) if chart.name == "water_value").draw(plan)
    assert (keys(figure), set(figure.axes[0].lines[0].get_ydata())) == (["town"], {9})


def test_allocations_are_bars_with_their_cuts(allocated, valley):
    (axes,) = reports.plot_allocations(allocated).axes
    given, cut = ([bar.get_height() for bar in bars][:2] for bars in axes.containers)
    assert (given, cut, axes.get_title("left")) == (pytest.approx([50, 100]), pytest.approx([50, 0]), MATHS)
    assert "There are no yearly allocations." in texts(reports.plot_allocations(valley))


def test_the_schematic_and_the_origins_show_delays_and_seepage(slow, valley):
    assert {"2 months", "1 month", "seepage"} <= texts(reports.plot_schematic(slow))
    assert "seepage" not in texts(reports.plot_schematic(valley))
    assert "water under way at the start" in texts(reports.plot_origins(slow))

import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import reports
from tests.reports.basins import FORMULA, MATHS
from tests.reports.dams import MAIN, RIVER, with_turbines

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning", "error::RuntimeWarning")
PLOTS = {
    reports.plot_elevation: "Level (m)",
    reports.plot_power: "Power (MW)",
    reports.plot_power_duration: "Power (MW)",
    reports.plot_energy: "Energy (MWh)",
}


def texts(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def heights(area):
    """The upper edge of a stepped area, once for each change."""
    return set(area.get_paths()[0].vertices[:, 1].round(9)) - {0}


@pytest.mark.parametrize("plot", PLOTS)
def test_a_plot_draws_in_the_axes_given_even_for_one_step(plot, valley):
    ax = Figure().add_subplot()
    assert plot(with_turbines(RIVER | {"horizon": {"start": "2000-01", "months": 1}}, main=0), ax) is ax.figure
    assert ax.has_data()
    assert ax.get_ylabel() == PLOTS[plot]
    with pytest.raises(reports.ReportError, match="this result has no `e"):
        plot(valley)


@pytest.mark.parametrize("plot", PLOTS)
def test_a_plot_says_so_when_no_item_is_left(plot, hydro):
    assert any(text.startswith("There are no") for text in texts(plot(hydro.sel(link="bypass", reservoir="pond"))))


def test_the_level_is_drawn_against_the_zones_that_it_has(hydro):
    figure = reports.plot_elevation(hydro)
    figure.savefig(io.BytesIO(), dpi=30)
    (axes,) = figure.axes
    assert axes.get_title("left") == MATHS
    assert [line.get_ydata()[1] for line in axes.lines] == [530, 550, 502.5]
    assert 490 < axes.get_ylim()[0] < 502.5
    assert [text.get_text() for text in figure.legends[0].texts] == ["level", "dead storage", "full", "least storage"]
    with pytest.raises(reports.ReportError, match="no reservoir with an elevation curve 'pond'"):
        reports.plot_elevation(hydro, reservoirs="pond")


def test_storage_shows_dead_storage_only_where_there_is_some(hydro):
    assert "dead storage" in texts(reports.plot_storage(hydro))
    assert "dead storage" not in texts(reports.plot_storage(hydro, reservoirs="pond"))


def test_power_allows_for_the_length_of_each_month(hydro):
    main, other = reports.plot_power(hydro).axes
    assert (heights(main.collections[0]), heights(other.collections[0])) == (set(MAIN) - {0}, {2})
    assert (set(main.lines[0].get_ydata()), len(other.lines), other.get_title("left")) == ({10}, 0, FORMULA)
    (together,) = reports.plot_power(hydro, Figure().add_subplot(), annual=True).axes
    assert sorted(heights(together.collections[0])) == pytest.approx([97_920 / 8760, 101_088 / 8760, 12])


def test_the_firm_power_lies_on_the_curve_of_all_together(hydro):
    together, *each, firm = reports.plot_power_duration(hydro).axes[0].lines
    assert len(each) == 2
    assert firm.get_xydata().tolist() == [[95, 6]]
    assert together.get_xydata()[-3:] == pytest.approx(np.array([[100 * 856 / 914, 6], [100 * 884 / 914, 2], [100, 2]]))


def test_energy_is_stacked_by_year_with_part_years_marked(hydro):
    (axes,) = reports.plot_energy(hydro).axes
    _, top, parts = axes.containers
    assert [bar.get_y() + bar.get_height() for bar in top] == [26_496, 101_088, 97_920, 26_496]
    assert [bar.get_center()[0] for bar in parts] == pytest.approx([2000, 2003])
    assert axes.lines[0].get_ydata()[0] == 97_920


def test_many_turbines_keep_their_total(hydro):
    many = hydro.isel(link=[0] * 9).assign_coords(link=list("abcdefghi"))
    figure = reports.plot_energy(many)
    assert "4 others" in texts(figure)
    assert figure.axes[0].dataLim.y1 == pytest.approx(9 * 83_568)


def test_other_plots_know_energy_and_levels(hydro):
    (energy,), (level,) = (reports.plot_duration(hydro, variable=name).axes for name in ("energy", "elevation"))
    assert (energy.get_ylabel(), len(energy.lines)) == ("Energy (MWh/month)", 2)
    assert (level.get_ylabel(), len(level.lines), level.get_ylim()[0] > 490) == ("Elevation (m)", 1, True)
    assert "turbines" in texts(reports.plot_schematic(hydro))

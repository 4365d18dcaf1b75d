import io
import itertools
import sys

import matplotlib
import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.text import Text

import planner
import reports
from reports._plots.layout import lay_out
from tests.reports.basins import MATHS, VALLEY

PLOTS = [
    reports.plot_schematic,
    reports.plot_storage,
    reports.plot_supply,
    reports.plot_shortage,
    reports.plot_origins,
    reports.plot_duration,
    reports.plot_water_value,
]


@pytest.mark.parametrize("plot", PLOTS)
def test_a_plot_draws_in_the_axes_given_with_units_and_changes_no_setting(plot, valley):
    with matplotlib.rc_context({"font.size": 17}):
        before = dict(matplotlib.rcParams.copy())
        ax = Figure().add_subplot()
        assert plot(valley, ax) is ax.figure
        assert dict(matplotlib.rcParams.copy()) == before
    assert ax.has_data()
    if plot is not reports.plot_schematic:
        assert any("hm3" in axes.get_ylabel() or "%" in axes.get_ylabel() for axes in ax.figure.axes)
    assert "matplotlib.pyplot" not in sys.modules or not sys.modules["matplotlib.pyplot"].get_fignums()


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("plot", [reports.plot_schematic, reports.plot_storage, reports.plot_water_value])
def test_names_are_drawn_as_typed_when_the_user_saves(plot, awkward):
    figure = plot(reports.open_result(awkward))
    figure.savefig(io.BytesIO(), dpi=30)
    assert {MATHS, "_hidden", "湖水"} <= {text.get_text() for text in figure.findobj(Text)}


@pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning", "error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("part", [{"junctions": {"a": None}}, {"reservoirs": {"a": {"capacity": 0, "initial": 0}}}])
def test_every_plot_copes_with_next_to_nothing(part):
    plan = planner.run({"horizon": {"start": "2000-01", "months": 1}} | part, solver="highs")
    assert all(plot(plan).axes for plot in PLOTS)


def test_the_shortage_map_puts_each_month_in_its_place(by_hand):
    cells = reports.plot_shortage(by_hand, demands="town").axes[0].collections[0].get_array()
    assert cells.shape == (12, 3)
    assert {at: round(value) for at, value in np.ndenumerate(cells) if value} == {
        (2, 0): 50,
        (3, 0): 20,
        (11, 0): 10,
        (0, 1): 100,
        (5, 1): 30,
    }


def test_a_duration_curve_falls(by_hand):
    (line,) = reports.plot_duration(by_hand, variable="delivered", items=["town"]).axes[0].lines
    assert line.get_ydata()[-7:] == pytest.approx([10, 9, 8, 7, 5, 0, 0])


def test_one_item_or_one_plan_can_be_chosen(valley):
    assert [axes.get_title("left") for axes in reports.plot_storage(valley.sel(reservoir="pond")).axes] == ["pond"]
    with pytest.raises(reports.ReportError, match="no demand 'city'; the result has 'town'"):
        reports.plot_supply(valley, demands=["city"])
    both = xr.concat([valley, valley], "policy", data_vars="all").assign_coords(policy=["base", "dry"])
    with pytest.raises(reports.ReportError, match="a plan for each policy"):
        reports.plot_storage(both)
    assert len(reports.plot_storage(both.sel(policy="dry")).axes) == 2


@pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning", "error::RuntimeWarning")
def test_a_policy_chosen_from_a_comparison_is_reported_as_if_run_alone():
    policies = {
        "less": {"remove": ["sources.wells", "reservoirs.pond", "demands.mill"], "set": {"horizon.start": "2000-04"}},
        "absurd": {"set": {"links.weir -> sea.min_flow": 1000}},
    }
    basin = planner.load(VALLEY | {"policies": policies})
    compared, alone = planner.compare(basin), planner.run(basin.modified(policy="less"))
    for plot in PLOTS:
        one, other = (plot(plan, Figure().add_subplot()).axes[0] for plan in (compared.sel(policy="less"), alone))
        assert one.dataLim.bounds == pytest.approx(other.dataLim.bounds)
        assert len(one.get_children()) == len(other.get_children())
    with pytest.raises(reports.ReportError, match="no plan"):
        reports.plot_supply(compared.sel(policy="absurd"))
    own = reports.metrics(compared).sel(policy="less", demand=alone.demand.values)
    assert own.to_dataarray().values == pytest.approx(reports.metrics(alone).to_dataarray().values, nan_ok=True)
    assert abs(reports.water_balance(compared).residual).max() < 1e-9
    events = reports.shortage_events(compared)
    assert events[events.policy == "less"].shortage.sum() == pytest.approx(alone.shortage.sum())


def test_the_schematic_runs_downhill_with_widths_by_flow(valley):
    (axes,) = reports.plot_schematic(valley, highlight=["weir -> farm"]).axes
    depth = {text.get_text(): text.get_position()[1] for text in axes.texts}
    assert depth["upper"] < depth["weir"] < depth["farm"]
    assert axes.yaxis_inverted()
    assert len({patch.get_linewidth() for patch in axes.patches if not patch.get_fill()}) > 5


@pytest.mark.parametrize("seed", range(8))
def test_no_boxes_overlap_in_any_network(seed):
    rng = np.random.default_rng(seed)
    widths = {f"n{at}": rng.uniform(0.3, 1.4) for at in range(rng.integers(1, 60))}
    lines = [tuple(rng.choice(list(widths), 2).tolist()) for _ in range(rng.integers(0, 2 * len(widths)))]
    layout = lay_out(widths, lines, 8.8)
    for (one, (x, row)), (other, (other_x, other_row)) in itertools.combinations(layout.places.items(), 2):
        assert row != other_row or abs(x - other_x) > (widths[one] + widths[other]) / 2
    assert all(widths[name] / 2 <= x <= layout.width - widths[name] / 2 for name, (x, _) in layout.places.items())

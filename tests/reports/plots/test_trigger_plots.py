"""Trigger bands, and cuts apart from failures, as they are drawn."""

import numpy as np
import pytest
from matplotlib.dates import date2num
from matplotlib.figure import Figure

import reports
from reports._studies import run
from tests.reports.basins import FORMULA, MATHS, SCRIPT


def drawn(figure):
    """Each panel's title, with the names beside its strips."""
    return {axes.get_title("left"): [text.get_text() for text in axes.texts] for axes in figure.axes}


def test_each_trigger_is_on_the_panel_of_what_it_watches(droughts):
    figure = reports.plot_storage(droughts, triggers=[FORMULA, MATHS])
    assert drawn(figure) == {"lake": [FORMULA], "lake and pond together": [MATHS], "pond": []}
    lake, both, _ = figure.axes
    assert both.lines[0].get_ydata()[10:16].tolist() == [24, 14, 9, 4, 4, 9]
    band, _, strip = lake.collections
    assert band.get_paths()[0].vertices[:, 1].max() == 15
    assert [set(line.get_ydata()) for line in lake.lines if line.get_linestyle() == "--"] == [{18}]
    spans = [[path.vertices[:, 0].min(), path.vertices[:, 0].max()] for path in strip.get_paths()]
    assert spans == date2num(np.array([["2001-09", "2002-02"], ["2003-05", "2003-06"]], "datetime64[D]")).tolist()


def test_a_trigger_is_left_out_where_its_storage_is_not_shown(droughts):
    assert drawn(reports.plot_storage(droughts, reservoirs=["lake"])) == {"lake": [FORMULA]}
    assert drawn(reports.plot_storage(droughts, Figure().subplots())) == {"All 2 reservoirs": [MATHS]}
    assert drawn(reports.plot_storage(droughts, triggers=[])) == {"lake": [], "pond": []}
    assert list(drawn(reports.plot_triggers(droughts, triggers=[SCRIPT]))) == ["pond"]
    with pytest.raises(reports.ReportError, match="there is no trigger 'ban'"):
        reports.plot_storage(droughts, triggers=["ban"])


def test_many_watched_storages_get_figures_of_their_own(droughts, monkeypatch):
    monkeypatch.setattr(run, "_WATCHED", 2)
    charts = {chart.name: chart for chart in run.charts(droughts)}
    titles = [list(drawn(charts[name].draw(droughts))) for name in ("storage", "triggers", "triggers_2")]
    assert titles == [["lake", "pond"], ["lake", "lake and pond together"], ["pond"]]


def test_the_map_of_shortage_is_split(droughts):
    maps = {axes.get_title("left"): axes.collections[0].get_array() for axes in reports.plot_shortage(droughts).axes}
    assert maps["Cut by plan"][:, 1].tolist() == [50] * 4 + [0] * 8
    assert maps["Failed beyond restrictions"].sum() == maps["Failed beyond restrictions"][1, 1] == 50


def test_supply_shows_the_cut_above_the_failure(droughts):
    figure = reports.plot_supply(droughts, annual=True)
    _, failed, cut = (set(area.get_paths()[0].vertices[:, 1].round(9)) for area in figure.axes[0].collections)
    assert (failed, cut) == ({95, 100, 115, 120}, {100, 115, 120})
    assert [text.get_text() for text in figure.legends[0].texts] == ["delivered", "failed", "cut by plan", "demand"]

"""Basins large enough for presolve and the level search."""

import pytest
import yaml

import planner
import solvers
from benchmarks.make_basin import make_basin
from tests.planner.oracle import balance_error
from tests.planner.test_random_basins import assert_same_plan

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")


@pytest.mark.parametrize(("groups", "losses"), [(0, True), (1, False), (5, True)])
def test_the_simplex_and_highs_give_one_plan(groups, losses, tmp_path):
    basin = planner.load(make_basin(tmp_path, 5, 10, groups, losses, seed=3))
    plan = planner.run(basin, "simplex")
    assert balance_error(plan) < 1e-8
    assert_same_plan(plan, planner.run(basin, "highs"))


@pytest.mark.parametrize("groups", [0, 2])
def test_a_warm_start_saves_pivots_and_changes_nothing(groups, tmp_path, monkeypatch):
    settings = yaml.safe_load(make_basin(tmp_path, 5, 10, groups, losses=True).read_text())
    monkeypatch.chdir(tmp_path)
    warm = planner.WarmStart()
    planner.run(settings, warm_start=warm)
    settings["demands"]["town2"]["demand"] *= 1.05
    assert_same_plan(planner.run(settings), planner.run(settings, warm_start=warm))
    cold = solvers.solve(planner.expand(settings).network)
    assert warm._search.solution().pivots < cold.pivots / 3
    del settings["demands"]["farm0"], settings["links"]["weir0 -> farm0"]
    assert_same_plan(planner.run(settings), planner.run(settings, warm_start=warm))

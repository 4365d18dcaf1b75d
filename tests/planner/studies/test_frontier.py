import io
import json
import sys

import numpy as np
import pytest
import xarray as xr
import yaml

import planner
import reports
import solvers
from planner._cli.commands.frontier import _progress
from reports._studies.frontier import findings, plot_frontier
from tests.planner.oracle import BasinLP, random_basin

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")


def wells(**changes):
    """One month, worked by hand: the town can buy 2 at 1 and 3 at 10, and the farm 4 at 2."""
    return {
        "horizon": {"start": "2001-01", "months": 1},
        "sources": {
            "spring": {"capacity": 2, "cost": 1},
            "tanker": {"capacity": 3, "cost": 10},
            "well": {"capacity": 4, "cost": 2},
        },
        "demands": {"town": {"demand": 6, "penalty": 20}, "farm": {"demand": 4, "penalty": 1}},
        "links": {"spring -> town": {}, "tanker -> town": {}, "well -> farm": {}},
    } | changes


def points(result):
    return np.column_stack([result.cost, result.shortage])


def words(result):
    return " ".join(findings(result))


@pytest.mark.parametrize("solver", ["auto", "parametric", "ratio-labelling", "dichotomic", "simplex", "highs"])
def test_a_frontier_worked_by_hand(solver):
    result = planner.frontier(wells(), solver)
    np.testing.assert_allclose(points(result), [[0, 10], [2, 8], [10, 4], [40, 1]])
    np.testing.assert_allclose(result.marginal_cost, [1, 2, 10, np.nan])
    np.testing.assert_allclose(result.demand_shortage.sel(demand=["town", "farm"]), [[6, 4], [4, 4], [4, 0], [1, 0]])
    assert result.knee.values.tolist() == [False, False, True, False]
    assert (result.plan_cost, result.plan_shortage) == pytest.approx((32, 5))
    assert result.attrs["solver"] == ("parametric" if solver == "auto" else solver)
    assert "3.2 hm3 less shortage for no more money, or cost 24 EUR less" in words(result)


def test_penalties_as_the_second_axis():
    result = planner.frontier(wells(), shortage="penalty")
    np.testing.assert_allclose(points(result), [[0, 124], [2, 84], [32, 24], [40, 20]])
    assert (result.shortage.units, result.marginal_cost.units, result.demand_shortage.units) == ("EUR", "1", "hm3")
    assert "penalty of 24 EUR, which is on the frontier" in words(result)


def test_a_demand_without_a_penalty_is_named_when_penalties_are_the_axis():
    basin = wells(demands={"town": {"demand": 6, "priority": 1}, "farm": {"demand": 4, "priority": 2}})
    with pytest.warns(planner.ScenarioWarning, match="no penalty: 'town', 'farm'"):
        result = planner.frontier(basin, shortage="penalty")
    assert "only water that carries no penalty" in words(result)


@pytest.mark.parametrize("seed", range(24))
def test_random_basins_match_a_linear_programme(seed):
    basin, axis = random_basin(seed, losses=seed % 4 > 0), "penalty" if seed % 3 == 0 else "volume"
    lp = BasinLP(basin)
    if lp.minimise({}, hold=False) is None:
        with pytest.raises(planner.InfeasibleError):
            planner.frontier(basin, shortage=axis)
        return
    result = planner.frontier(basin, shortage=axis)
    second = lp.shortage() if axis == "volume" else lp.penalty
    cost, shortage, rate = result.cost.values, result.shortage.values, result.marginal_cost.values[:-1]
    assert (np.diff(rate, prepend=0) > 0).all()
    assert shortage[-1] == pytest.approx(lp.minimise(second, hold=False), abs=1e-6)
    for at, weight in [(0, 0.0), *list(enumerate(rate))[:: 1 + rate.size // 8]]:
        blend = lp.cost | {key: weight * value for key, value in second.items()}
        assert cost[at] + weight * shortage[at] == pytest.approx(lp.minimise(blend, hold=False), rel=1e-8, abs=1e-6)
    if axis == "volume":
        np.testing.assert_allclose(result.demand_shortage.sum("demand"), shortage, atol=1e-9)


@pytest.mark.parametrize("seed", range(30, 36))
def test_the_frontier_does_not_depend_on_units(seed):
    try:
        result = planner.frontier(random_basin(seed))
    except planner.InfeasibleError:
        return
    for volume, factor in (("m3", 1e6), ("km3", 1e-3)):
        other = planner.frontier(random_basin(seed, volume=volume, factor=factor))
        np.testing.assert_allclose(points(other) / [1, factor], points(result), rtol=1e-9, atol=1e-9)
        assert other.knee.equals(result.knee)


def test_the_reference_frontier(shared, expected, cli):
    for solver in ("auto", "dichotomic"):
        outcome = cli("frontier", shared / "cases/two-dams.yaml", "--json", "--no-report", "--solver", solver)
        wanted = expected["frontier"]["two-dams.yaml"]["points"]
        np.testing.assert_allclose(json.loads(outcome.out)["points"], wanted, rtol=1e-6)


def test_the_reference_choices_lie_on_the_colorado_frontier(shared, expected):
    result = planner.frontier(shared / "cases/colorado.yaml")
    for choice in expected["choose"]["colorado.yaml"]:
        assert np.interp(-choice["max_shortage"], -result.shortage, result.cost) == pytest.approx(choice["cost"])


def test_a_budget_at_a_corner_gives_that_corners_plan():
    basin = planner.example("starter")
    corner = planner.frontier(basin).where(lambda result: result.knee, drop=True)
    plan = planner.choose(basin, budget=corner.cost.item())
    assert plan.shortage.sum() == pytest.approx(corner.shortage.item())


def test_nothing_comes_out_as_exactly_nothing():
    demands = {
        "town": {"demand": "0.37 m3/s", "supply": "equal", "penalty": 0.7},
        "farm": {"demand": 0.1, "penalty": 3},
    }
    links = {"spring -> town": {"loss": 0.07}, "tanker -> town": {}, "well -> farm": {"loss": 0.3}}
    basin = wells(horizon={"start": "2001-01", "years": 7}, demands=demands, links=links)
    for solver in ("parametric", "dichotomic"):
        for axis in ("volume", "penalty"):
            result = planner.frontier(basin, solver, shortage=axis)
            assert (result.cost[0], result.shortage[-1], result.demand_shortage[-1].sum()) == (0, 0, 0)


@pytest.mark.parametrize(
    ("capacity", "reason"), [(9, "it meets every demand"), (1, "spending more cannot lower the shortage")]
)
def test_a_single_point_is_explained(capacity, reason, cli, tmp_path):
    basin = wells(sources={name: {"capacity": capacity} for name in ("spring", "tanker", "well")})
    (tmp_path / "free.yaml").write_text(yaml.safe_dump(basin))
    outcome = cli("frontier", "free.yaml")
    assert outcome.status == 0
    assert "single point" in outcome.out
    assert reason in outcome.out


def test_a_basin_without_demands_has_one_point():
    result = planner.frontier(wells(demands={}, links={"spring -> sea": {"min_flow": 1}}, outlets=["sea"]))
    assert points(result).tolist() == [[1, 0]]


def test_the_command_writes_results_that_read_back(cli, tmp_path):
    (tmp_path / "wells.yaml").write_text(yaml.safe_dump(wells()))
    outcome = cli("frontier", "wells.yaml", "--json", "--scale", "sources.tanker.cost=2", "--shortage", "volume")
    assert (outcome.status, outcome.err) == (0, "")
    said = json.loads(outcome.out)
    assert (said["points"][-1], said["knee"], said["marginal_cost"]) == ([70, 1], 2, [1, 2, 20, None])
    folder = tmp_path / "results" / "wells"
    assert {"frontier.csv", "frontier.png", "demand_shortage.csv"} <= {path.name for path in folder.iterdir()}
    saved = xr.load_dataset(folder / "result.nc")
    assert reports.summary(saved) == said
    saved.to_netcdf(tmp_path / "again.nc")
    assert xr.load_dataset(tmp_path / "again.nc").identical(saved)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--shortage", "money"], 2, "volume"),
        (["--solver", "guess"], 2, "parametric, ratio-labelling, dichotomic"),
        (["--solver", "ratio-labelling", "--set", "demands.town.supply=equal"], 2, "equal-flow groups"),
        (["--set", "demands.town.min_supply=100%"], 3, "min_supply"),
    ],
)
def test_failures_are_explained(arguments, status, message, cli, tmp_path):
    (tmp_path / "wells.yaml").write_text(yaml.safe_dump(wells()))
    outcome = cli("frontier", "wells.yaml", *arguments)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err


def test_the_plot_marks_the_knee_and_the_plan():
    curve, knee, plan = plot_frontier(planner.frontier(wells())).axes[0].lines
    assert curve.get_xydata().shape == (4, 2)
    np.testing.assert_allclose([knee.get_xydata()[0], plan.get_xydata()[0]], [[10, 4], [32, 5]])


def test_progress_shows_on_a_terminal(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    screen = Terminal()
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    with _progress() as progress:
        planner.frontier(wells(), progress=progress)
    assert "shortage down to 1 at a cost of 40" in screen.getvalue()


def test_an_interrupt_stops_the_trace_and_writes_nothing(cli, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    trace = solvers.frontier
    monkeypatch.setattr(solvers, "frontier", lambda *given, **named: trace(*given, **named | {"progress": interrupt}))
    (tmp_path / "wells.yaml").write_text(yaml.safe_dump(wells()))
    assert cli("frontier", "wells.yaml").status == 130
    assert not (tmp_path / "results").exists()


def test_limited_foresight_moves_only_the_scenarios_own_plan():
    perfect = planner.load(planner.example("starter"))
    rolling = perfect.modified(set={"foresight": {"window": 3, "commit": 3}})
    result = planner.frontier(rolling)
    np.testing.assert_allclose(points(result), points(planner.frontier(perfect)))
    assert result.plan_cost == pytest.approx(planner.run(rolling).cost.sum())
    assert "assumes perfect foresight" in words(result)

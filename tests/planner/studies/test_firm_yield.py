import json

import numpy as np
import pytest
import xarray as xr
import yaml

import planner
import reports
import solvers
from reports._studies.firm_yield import plot_storage_yield
from tests.planner.oracle import BasinLP, at, balance_error, random_basin

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")
INFLOW = [9, 9, 9, 1, 0, 2, 0, 9, 9, 3, 1, 9]


def lake(demand=2, inflow=INFLOW, **settings):
    """Full after March, it gives its 10 and the 3 that arrive by July in four months: 3.25 a month."""
    return {
        "horizon": {"start": "2000-01", "months": len(inflow)},
        "reservoirs": {"lake": {"capacity": 10, "initial": "100%", "inflow": inflow} | settings},
        "demands": {"town": {"demand": demand, "penalty": 50}},
        "links": {"lake -> town": {"cost": 3}},
    }


def sequent_peak(inflow, draft):
    """The storage that a full reservoir needs, and the first and last step of the drawdown that needs it."""
    deficit, start, worst = 0.0, 0, (0.0, 0, 0)
    for step, (arrives, leaves) in enumerate(zip(inflow, draft, strict=True)):
        start = start if deficit else step
        deficit = max(0.0, deficit + leaves - arrives)
        worst = max(worst, (deficit, start, step))
    return worst


def lp_yield(basin, name):
    lp, spec = BasinLP(basin), basin["demands"][name]
    lp.equal = [(row, rhs) for row, rhs in lp.equal if not _is_own(row, name)]
    lp.bounds["factor"] = (0, None)
    for step in range(lp.steps):
        lp.bounds["delivered", name, step] = (0, None)
        lp.equal.append(({("delivered", name, step): 1, "factor": -at(spec["demand"], step)}, 0))
    least = lp.minimise({"factor": -1})
    return None if least is None else -least


def _is_own(row, name):
    """Whether the row ties this demand's delivery to its shortage or its group."""
    return any(key[:2] == ("delivered", name) for key in row) and any(key[0] in ("short", "level") for key in row)


@pytest.mark.parametrize("solver", solvers.METHODS)
def test_a_lake_worked_by_hand(solver):
    result = planner.firm_yield(lake(), "town", solver=solver, points=3)
    summary = reports.summary(result)
    assert (summary["factor"], summary["annual_volume"]) == pytest.approx((1.625, 39))
    assert summary["critical_period"] == {"start": "2000-04", "end": "2000-07", "steps": 4, "reservoirs": ["lake"]}
    np.testing.assert_allclose(result.level, [0, 1, 1.625])
    np.testing.assert_allclose(result.level_objective, [0, 72, 117])
    np.testing.assert_allclose(result["size"], [0, 10, 20])
    np.testing.assert_allclose(result.size_volume, [0, 39, 12 * 45 / 8], atol=1e-9)
    np.testing.assert_allclose(result.delivered, 3.25)


@pytest.mark.parametrize("seed", range(8))
def test_one_reservoir_agrees_with_the_sequent_peak_method(seed):
    rng = np.random.default_rng(seed)
    inflow, demand = rng.gamma(1, 3, 60), rng.uniform(0.5, 2, 60)
    result = planner.firm_yield(lake(demand.tolist(), inflow.tolist()), "town", capacities=[4, 25], points=0)
    storage, first, last = sequent_peak(inflow, result.factor.item() * demand)
    assert storage == pytest.approx(10)
    assert np.flatnonzero(result.critical).tolist() == list(range(first, last + 1))
    assert [sequent_peak(inflow, factor * demand)[0] for factor in result.size_factor.values] == pytest.approx([4, 25])


@pytest.mark.parametrize("seed", range(30))
def test_random_basins_match_a_linear_programme(seed):
    basin = random_basin(seed, losses=seed % 3 > 0)
    factor = lp_yield(basin, "user0")
    if factor is None:
        with pytest.raises(planner.InfeasibleError, match="hard limit"):
            planner.firm_yield(basin, "user0")
        return
    result = planner.firm_yield(basin, "user0", points=2)
    assert result.factor == pytest.approx(factor, abs=1e-8)
    assert balance_error(result) < 1e-8
    assert not result.shortage.sel(demand="user0").any()
    assert result.critical.any()


def test_other_demands_are_owed_only_their_floor_and_the_group_is_left():
    basin = lake()
    shared = {"demand": 2, "supply": "equal", "group": "both"}
    basin["demands"] = {"town": shared | {"priority": 2, "min_supply": 1}, "farm": shared | {"priority": 1}}
    basin["demands"]["farm"]["min_supply"] = 0.75
    basin["links"]["lake -> farm"] = {}
    result = planner.firm_yield(basin, "town", points=2)
    assert result.factor == pytest.approx((3.25 - 1.5) / 2)
    np.testing.assert_allclose(result.level_shortage, [0, 6], atol=1e-9)


def test_the_cost_curve_starts_at_the_least_level_that_has_a_plan():
    basin = lake() | {"junctions": {"spring": {"inflow": 1}}}
    basin["links"]["spring -> town"] = {}
    np.testing.assert_allclose(planner.firm_yield(basin, "town", points=2).level, [0.5, 2.125])


def test_a_pipe_that_sets_the_yield_is_no_drawdown():
    basin = lake(demand=[1, 1, 1, 1, 1, 2, 1, 1, 1, 1, 1, 0])
    basin["links"]["lake -> town"] = {"capacity": 1}
    summary = reports.summary(planner.firm_yield(basin, "town", points=0))
    assert summary["factor"] == pytest.approx(0.5)
    assert summary["critical_period"] == {"start": "2000-06", "end": "2000-06", "steps": 1, "reservoirs": []}


def test_resizing_keeps_shares_as_shares_and_volumes_as_volumes():
    for settings in ({"min_storage": "20%", "final": "initial"}, {"min_storage": 2, "initial": 3}, {"capacity": 0}):
        curve = planner.firm_yield(lake(**settings), "town", capacities=[5, 40], points=0).size_factor
        for size in (5, 40):
            alone = planner.firm_yield(lake(**settings | {"capacity": size}), "town", points=0)
            assert curve.sel(size=size) == pytest.approx(alone.factor.item())
    too_small = planner.firm_yield(lake(min_storage=2), "town", capacities=[1, 10], points=0)
    assert [point["factor"] for point in reports.summary(too_small)["capacity_curve"]] == [None, pytest.approx(1.375)]


def test_limited_foresight_is_set_aside_with_a_warning():
    with pytest.warns(planner.ScenarioWarning, match="perfect foresight"):
        result = planner.firm_yield(lake() | {"foresight": {"window": 1, "commit": 1}}, "town", points=0)
    assert result.factor == pytest.approx(1.625)


def test_the_command_writes_curves_and_a_result_that_reads_back(cli, tmp_path):
    (tmp_path / "lake.yaml").write_text(yaml.safe_dump(lake()))
    outcome = cli("yield", "lake.yaml", "town", "--json", "--points", 3, "--scale", "demands.town.demand=2")
    assert json.loads(outcome.out)["factor"] == pytest.approx(0.8125)
    folder = tmp_path / "results" / "lake"
    for name in ("cost_curve.csv", "cost_curve.png", "capacity_curve.csv", "capacity_curve.png", "drawdown.png"):
        assert (folder / name).is_file()
    assert reports.summary(xr.load_dataset(folder / "result.nc")) == json.loads(outcome.out)
    assert "2000-04 to 2000-07" in cli("yield", "lake.yaml", "town", "--no-report", "--points", 0).out


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (["twon"], 2, "did you mean 'town'"),
        (["town", "--reservoir", "pond"], 2, "no reservoir 'pond'; choose from lake"),
        (["town", "--capacities", "1,big"], 2, "bare numbers"),
        (["town", "--capacities", "-1"], 2, "negative"),
        (["town", "--capacities", "nan"], 2, "volumes"),
        (["town", "--points", 1], 2, "from 2"),
        (["town", "--set", "demands.town.demand=0"], 2, "zero in every step"),
        (["town", "--solver", "guess"], 2, "choose from"),
        (["town", "--set", "sources.sea={}", "--set", "links.sea -> town={}"], 3, "has no limit"),
        (["town", "--set", "reservoirs.lake={inflow: -1, min_storage: 1}"], 3, "hard limit"),
    ],
)
def test_what_has_no_yield_is_said_in_words(cli, tmp_path, arguments, status, said):
    (tmp_path / "lake.yaml").write_text(yaml.safe_dump(lake()))
    outcome = cli("yield", "lake.yaml", *arguments)
    assert outcome.status == status
    assert said in " ".join(outcome.err.split())
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("case", ["two-dams.yaml", "oroville-firm.yaml", "colorado.yaml"])
def test_reference_yields(shared, expected, case):
    known = expected["yield"][case]
    result = planner.firm_yield(shared / "cases" / case, known["demand"], solver="simplex", points=0)
    assert result.factor == pytest.approx(known["factor"], rel=1e-6)


def test_of_several_reservoirs_none_is_resized_unless_named(cli, tmp_path):
    basin = lake()
    basin["reservoirs"]["pond"] = {"capacity": 2, "initial": 2, "downstream": "lake"}
    (tmp_path / "lake.yaml").write_text(yaml.safe_dump(basin))
    assert "--reservoir" in cli("yield", "lake.yaml", "town", "--no-report", "--points", 2).out
    assert cli("yield", "lake.yaml", "town", "--capacities", 5).status == 2
    with pytest.raises(reports.ReportError, match="no capacity curve"):
        plot_storage_yield(planner.firm_yield(basin, "town", points=0))
    result = planner.firm_yield(basin, "town", reservoir="pond", capacities=[0, 2], points=0)
    assert result.size_factor.values == pytest.approx([13 / 8, 15 / 8])


def test_the_cost_curve_starts_at_exactly_no_supply():
    result = planner.firm_yield(planner.example(), "Porto Grande", points=2)
    assert result["level"].values[0] == 0

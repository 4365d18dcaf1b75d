import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml

import planner
import reports
from planner._batch import outcome as outcomes
from planner._batch.checkpoint import FILE
from planner._cli.ranges import parse_values

ROOT = Path(__file__).parents[3]
INFLOW, DEMAND = "reservoirs.lake.inflow", "demands.town.demand"


def write_basin(folder, dry=1):
    """Synthetic: a lake that holds nothing, so each month's shortage is the demand of 6 less its inflow."""
    rows = [f"{2000 + at // 12}-{at % 12 + 1:02},{(2, 4, 8)[at // 12]},{dry},7" for at in range(36)]
    (folder / "flows.csv").write_text("\n".join(["month,observed,trace_dry,trace_wet", *rows]))
    basin = {
        "horizon": {"start": "2000-01", "years": 2},
        "reservoirs": {"lake": {"capacity": 0, "initial": 0, "inflow": {"file": "flows.csv", "column": "observed"}}},
        "demands": {"town": {"demand": 6, "penalty": 10}},
        "links": {"lake -> town": None},
        "policies": {"thrift": {"scale": {DEMAND: 0.5}}, "firm": {"set": {"demands.town.min_supply": "50%"}}},
    }
    (folder / "basin.yaml").write_text(yaml.safe_dump(basin))
    return folder / "basin.yaml"


@pytest.fixture
def basin(tmp_path):
    return write_basin(tmp_path)


@pytest.fixture
def runs(monkeypatch):
    """The scenarios that this process solves."""
    made, real = [], outcomes.run

    def counted(scenario, *arguments, **options):
        made.append(scenario)
        return real(scenario, *arguments, **options)

    monkeypatch.setattr(outcomes, "run", counted)
    return made


def test_every_combination_is_labelled_and_right(basin, tmp_path):
    result = planner.sweep(
        basin, vary={DEMAND: [6, 10]}, vary_scale={INFLOW: np.array([0.5, 1, 2])}, policies=["base", "firm"], workers=1
    )
    assert result.shortage.dims == ("policy", DEMAND, INFLOW, "time", "demand")
    demand, factor = result[DEMAND], result[INFLOW]
    short = 12 * ((demand - 2 * factor).clip(0) + (demand - 4 * factor).clip(0))
    np.testing.assert_allclose(result.objective.sel(policy="base"), 10 * short)
    firm = result.sel(policy="firm")
    np.testing.assert_allclose(firm.total_shortage.squeeze(), short.where(2 * factor >= demand / 2))
    assert ((firm.status == "infeasible") == firm.objective.isnull()).all()
    result.to_netcdf(tmp_path / "result.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "result.nc"), result)


def test_totals_alone_keep_the_same_metrics(basin):
    full, totals = (
        planner.sweep(basin, vary={DEMAND: [1, 3, 6]}, totals_only=only, workers=1) for only in (False, True)
    )
    assert "time" not in totals.dims
    xr.testing.assert_allclose(reports.metrics(totals), reports.metrics(full))
    np.testing.assert_allclose(totals.total_shortage, full.shortage.sum("time"))


def test_an_ensemble_from_columns(basin):
    result = planner.sweep(basin, ensemble="reservoirs.*.inflow", workers=1)
    assert result.objective.to_series().to_dict() == {"observed": 720, "trace_dry": 1200, "trace_wet": 0}
    assert planner.sweep(basin, ensemble=INFLOW, members="trace_*", workers=1).member.size == 2
    with pytest.raises(planner.ScenarioError, match=INFLOW):
        planner.sweep(basin, ensemble=DEMAND)


def test_an_ensemble_from_start_years_wraps_round_the_record(basin):
    result = planner.sweep(basin, start_years=True, policies=["base", "thrift"], workers=1)
    assert result.start_year.values.tolist() == [2000, 2001, 2002]
    assert result.objective.values.tolist() == [[720, 240, 480], [120, 0, 120]]
    with pytest.raises(planner.ScenarioError, match="2000 to 2002"):
        planner.sweep(basin, start_years=[1999])


def test_a_failed_run_loses_nothing_else(basin, monkeypatch):
    real = outcomes.run

    def faulty(scenario, *arguments, **options):
        if scenario.demands[0].demand[0] == 7:
            raise MemoryError("no room")
        return real(scenario, *arguments, **options)

    monkeypatch.setattr(outcomes, "run", faulty)
    result = planner.sweep(basin, vary={DEMAND: [-1, 7, 8]}, workers=1)
    assert result.status.values.tolist() == ["invalid", "failed", "solved"]
    assert ["negative" in result.reason.values[0], "no room" in result.reason.values[1]] == [True, True]
    assert result.objective.values[2] == 1200


def test_saved_runs_are_used_only_while_their_inputs_are_unchanged(basin, tmp_path, runs):
    other = tmp_path / "other"
    other.mkdir()

    def sweep(dry, demands, **options):
        write_basin(other, dry)
        runs.clear()
        inflows = [{"file": str(other / "flows.csv"), "column": "trace_dry"}]
        result = planner.sweep(
            basin, vary={INFLOW: inflows, DEMAND: demands}, workers=1, checkpoint=tmp_path, **options
        )
        return result.objective.values.ravel().tolist(), len(runs) - 1  # The base is always run.

    assert sweep(1, [6, 7]) == ([1200, 1440], 2)
    assert sweep(1, [5, 6, 7]) == ([960, 1200, 1440], 1)
    assert sweep(2, [6, 7]) == ([960, 1200], 2)
    assert sweep(2, [6, 7], totals_only=True)[1] == sweep(2, [6, 7], solver="highs")[1] == 2
    (tmp_path / FILE).write_bytes(b"damaged" * 100)
    assert sweep(2, [6, 7]) == ([960, 1200], 2)


def test_a_killed_sweep_resumes(basin, cli, runs):
    arguments = ["sweep", str(basin), "--vary", f"{DEMAND}=1:10:1", "--workers", "1", "--no-report", "--json"]
    dies_in_the_seventh = (
        "import os, planner._cli, planner._batch.outcome as o\n"
        "real = o.run\n"
        "o.run = lambda s, *a, **k: os._exit(9) if s.demands[0].demand[0] == 7 else real(s, *a, **k)\n"
        "planner._cli.main()"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    assert subprocess.run([sys.executable, "-c", dies_in_the_seventh, *arguments], env=environment).returncode == 9
    assert "Resuming" in cli(*arguments).err
    assert [scenario.demands[0].demand[0] for scenario in runs[1:]] == [7, 8, 9, 10]
    assert not Path("results/basin", FILE).exists()
    cli(*arguments, "-o", "whole")
    xr.testing.assert_identical(xr.load_dataset("results/basin/result.nc"), xr.load_dataset("whole/result.nc"))


def test_the_command_counts_runs_and_writes_its_files(basin, cli):
    outcome = cli("sweep", basin, "--vary-scale", f"{INFLOW}=1:2:0.5", "--vary-policy", "base,firm", "--json")
    summary = json.loads(outcome.out)
    assert (outcome.status, summary["runs"], summary["failed"]) == (0, 6, 1)
    assert summary["shortage"] == [[72, 36, 24], [None, 36, 24]]
    assert summary["failures"][0]["run"] == {"policy": "firm", INFLOW: 1}
    assert {"result.nc", "runs.csv", "response.png", "fan.png"} <= set(os.listdir("results/basin"))


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ([], 2, "nothing to sweep"),
        (["--vary", "demands.twon.demand=1,2"], 2, "did you mean 'town'"),
        (["--vary", DEMAND], 2, "PATH=a,b,c"),
        (["--vary", f"{DEMAND}=1,1.0"], 2, "twice"),
        (["--vary", f"{DEMAND}=1,000,2,000"], 2, "commas"),
        (["--vary", f"{DEMAND}=1:2"], 2, "first:last:step"),
        (["--vary", f"{DEMAND}=1:2:0"], 2, "never lead"),
        (["--vary", f"{DEMAND}=-1,-2"], 2, "negative"),
        (["--vary", f"{DEMAND}=0:1:1e-40"], 2, "limit is 1,000,000"),
        (["--vary", f"{DEMAND}=1:1001:1", "--vary-scale", f"{INFLOW}=1:1000:1"], 2, "1,001,000 runs"),
        (["--vary", f"{DEMAND}=1,2", "--max-runs", "1"], 2, "--max-runs"),
        (["--vary", f"{DEMAND}=1,2", "--workers", "0"], 2, "at least 1"),
        (["--vary", f"{DEMAND}=1,2", "--solver", "fast"], 2, "simplex"),
        (["--vary", "policy=base,thrif"], 2, "did you mean 'thrift'"),
        (["--vary", f"{DEMAND}=9", "--policy", "firm"], 3, "min_supply"),
    ],
)
def test_refusals(basin, cli, arguments, status, said):
    outcome = cli("sweep", basin, *arguments)
    assert outcome.status == status
    assert said in outcome.err


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.6:1:0.1", ["0.6", "0.7", "0.8", "0.9", "1"]),
        ("1:0.5:0.25", ["1", "0.75", "0.5"]),
        ("0:1:0.4", ["0", "0.4", "0.8", "1"]),
        ("0:1:0.3333", ["0", "0.3333", "0.6666", "1"]),
        ("5:5:1", ["5"]),
        ("100:300:100 m3/s", ["100 m3/s", "200 m3/s", "300 m3/s"]),
        ("10%:20%:5%, 50%", ["10%", "15%", "20%", "50%"]),
        ("perfect,{window: 2, commit: 1},null", ["perfect", {"window": "2", "commit": "1"}, None]),
        ("O'Neil,'a,b',2000-01", ["O'Neil", "a,b", "2000-01"]),
    ],
)
def test_lists_and_ranges(text, values):
    assert list(parse_values("--vary", text)) == values


@pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")
def test_any_path_makes_a_dimension_that_can_be_saved_and_drawn(tmp_path):
    name = "a/b $x^{ 水"
    basin = {"horizon": {"start": "2000-01", "months": 1}, "sources": {name: {"capacity": 1}}}
    basin |= {"demands": {"town": {"demand": 3}}, "links": {f"{name} -> town": None}}
    path = f"sources.{name}.capacity"
    vary = {path: ["1 hm3/month", 2], "foresight": ["perfect"]}
    result = planner.sweep(basin, vary=vary, vary_scale={path: [1, 2], "*.*.demand": [1, 2]}, workers=1)
    assert result.total_shortage.values.ravel().tolist() == [2, 5, 1, 4, 1, 4, 0, 2]
    reports.write_results(result, tmp_path)
    xr.testing.assert_identical(reports.open_result(tmp_path), result)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(basin, monkeypatch):
    reader, writer = os.openpty()
    monkeypatch.setenv("TERM", "xterm")
    with open(writer, "w", encoding="utf-8") as terminal, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", terminal)
        planner.sweep(basin, vary={DEMAND: [1, 2]}, workers=1)
        assert b"0/2" in os.read(reader, 10_000)
    os.close(reader)

import json
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr

import solvers
from solvers._mincost import solve as dispatch


def test_demo_writes_results_and_plots(cli):
    outcome = cli("demo", "-o", "out")
    assert outcome.status == 0
    assert "Porto Grande" in outcome.out
    assert {"result.nc", "storage.csv", "storage.png", "supply.png"} <= {path.name for path in Path("out").iterdir()}


def test_the_starter_runs_and_json_is_all_that_is_printed(cli):
    assert cli("init", "mine").status == 0
    outcome = cli("run", "mine/basin.yaml", "--json", "--no-report")
    summary = json.loads(outcome.out)
    assert (summary["solver"], outcome.err.count("Warning")) == ("simplex", 0)
    assert summary["objective"] == pytest.approx(summary["cost"] + summary["penalty"])
    assert xr.load_dataset("results/basin/result.nc").objective == summary["objective"]
    assert not list(Path("results/basin").glob("*.png"))


def test_init_overwrites_nothing(cli):
    Path("basin.yaml").write_text("mine")
    assert cli("init", ".").status == 2
    assert Path("basin.yaml").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["run", "absent.yaml"], "absent.yaml"),
        (["demo", "--solver", "fast"], "simplex"),
        (["run", "."], "cannot be read"),
    ],
)
def test_bad_arguments_exit_with_status_2(cli, arguments, said):
    outcome = cli(*arguments)
    assert outcome.status == 2
    assert said in outcome.err


def test_a_failed_certificate_falls_back_only_under_auto(cli, monkeypatch):
    def wrong(net, start):
        raise solvers.Uncertified("node 3 is out of balance")

    monkeypatch.setitem(dispatch._METHODS, "simplex", wrong)
    cli("init", ".")
    summary = json.loads(cli("run", "basin.yaml", "--json", "--no-report").out)
    assert summary["solver"] == "highs"
    assert "node 3" in summary["solver_fallback"]
    assert cli("run", "basin.yaml", "--solver", "simplex").status == 1


def test_help_loads_no_numerical_library():
    code = "import sys, planner._cli; print({'numba', 'xarray', 'numpy'} & set(sys.modules))"
    root = Path(__file__).parents[2]
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=root).stdout == "set()\n"

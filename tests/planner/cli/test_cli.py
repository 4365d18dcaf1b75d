import json
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr

import solvers
from solvers._mincost import solve as dispatch
from tests.scenarios.basins import VALLEY, write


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
        (["demo", "--set", "links.Weir -"], "PATH=VALUE"),
        (["demo", "--set", "name={a"], "closing bracket"),
        (["demo", "--scale", "demands.*.demand=lots"], "lots"),
        (["demo", "--policy", "dry"], "dry_future"),
        (["demo", "--max-arcs", "100"], "limit of 100"),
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
    root = Path(__file__).parents[3]
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=root).stdout == "set()\n"


def test_options_change_the_scenario_as_a_policy_would(cli, tmp_path):
    write(tmp_path, VALLEY + "policies:\n  big: {scale: {demands.farm.demand: 2}}\n")
    options = ["--policy", "big", "--scale", "demands.*.demand=1.5", "--scale", "demands.farm.demand=2"]
    options += ["--set", "demands.town.demand={annual: 40}", "--set", "demands.town.supply=null"]
    demands = json.loads(cli("run", "basin.yaml", "--json", "--no-report", *options).out)["demands"]
    assert (demands["town"]["required"], demands["farm"]["required"]) == pytest.approx((60, 72))


def test_check_tries_every_policy_and_lists_all_their_faults(cli, tmp_path):
    write(tmp_path, VALLEY + "policies:\n  a: {remove: [demands.twon]}\n  b: {set: {sources.well.cots: 1}}\n")
    outcome = cli("check", "basin.yaml")
    assert outcome.status == 2
    assert all(said in outcome.err for said in ("2 problems", "line 38", "'town'", "line 39", "'cost'"))


def test_check_gives_the_warnings_of_policies_and_writes_nothing(cli, tmp_path):
    write(tmp_path, VALLEY + "policies:\n  shut: {remove: [links.well -> town], description: '[bold]Shut'}\n")
    outcome = cli("check", "basin.yaml")
    assert (outcome.status, "[bold]Shut" in outcome.out, "1 warning." in outcome.out) == (0, True, True)
    summary = json.loads(cli("check", "basin.yaml", "--json").out)
    assert summary["horizon"] == {"start": "2020-01", "end": "2020-12", "step": "month", "steps": 12}
    assert summary["warnings"] == [outcome.err.removeprefix("Warning: ").strip()]
    assert not Path("results").exists()


def test_check_shows_how_each_series_was_read(cli, tmp_path):
    write(tmp_path)
    (row,) = [
        row for row in cli("check", "basin.yaml").out.splitlines() if row.startswith("reservoirs.St. Anne.inflow")
    ]
    assert all(said in row for said in (" 9 ", "hm3/month", "2020-01 to 2021-12", "flows.csv"))


def test_check_puts_values_and_triggers_in_words(cli, tmp_path):
    valued = VALLEY.replace("    final:", "    value: [{up_to: 30%, price: 200}, {up_to: 100%, price: 40}]\n    final:")
    acts = "restrict: {farm: 30%}, set: {sources.well.capacity: 1 hm3/d}, scale: {demands.town.penalty: 2}"
    write(tmp_path, f"{valued}triggers:\n  low: {{watch: St. Anne, below: 40%, until: 60, {acts}}}\n")
    assert json.loads(cli("check", "basin.yaml", "--json").out)["rules"] == {
        "reservoirs.St. Anne.value": "the water left is worth 200 EUR/hm3 up to 30 hm3, then 40 EUR/hm3 up to the "
        "capacity",
        "triggers.low": "when [St. Anne] holds under 40 hm3, and until it holds 60 hm3: cuts [farm] by 30%; makes "
        "sources.well.capacity 29 to 31 hm3 a month; multiplies demands.town.penalty by 2",
        "foresight": "one month at a time, since there are triggers",
    }


def test_check_puts_options_capital_and_the_rate_in_words(cli, tmp_path):
    more = (
        "discount_rate: 25%\npolicies: {lining: {capital_cost: 12000}}\noptions:\n"
        "  deeper: {expands: sources.well.capacity, up_to: 9 Ml/d, cost: 5000, fixed_cost: 70, from: 2021-03}\n"
        "  main: {expands: links.St. Anne -> town.capacity, up_to: 4, built: 1}\n"
    )
    write(tmp_path, VALLEY.replace("years: 1", "years: 2").replace("[1, 2, 3, 4, 5, 6, 6, 5, 4, 3, 2, 1]", "3") + more)
    assert json.loads(cli("check", "basin.yaml", "--json").out)["rules"] == {
        "options.main": "is built: adds 1 hm3/month to the capacity of [St. Anne -> town]",
        "options.deeper": "may add up to 9 Ml/d to the capacity of [well] from 2021-03, for 5,000 EUR at full size "
        "plus 70 EUR if any is built, discounted to 80%",
        "policies.lining.capital_cost": "12,000 EUR in all, paid at the start",
        "discount_rate": "25% a year, so money in 2021-12 counts for 80%",
    }


def test_the_schema_names_the_keys_and_allows_no_others(cli):
    schema = json.loads(cli("schema").out)
    assert {"extends", "horizon", "reservoirs", "policies"} <= set(schema["properties"])
    assert {"demand", "return", "priority"} <= set(schema["$defs"]["DemandKeys"]["properties"])
    assert all(mapping["additionalProperties"] is False for mapping in (schema, *schema["$defs"].values()))
    assert schema["else"]["properties"]["reservoirs"]["additionalProperties"]["required"] == ["capacity", "initial"]


def test_loading_a_scenario_needs_no_slow_library():
    code = "import sys, scenarios as s; s.load(s.example()); print({'networkx', 'pydantic', 'pandas'} & {*sys.modules})"
    root = Path(__file__).parents[3]
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=root).stdout == "set()\n"

"""`planner invest`, and the scenario file that it writes."""

import json
import os
from pathlib import Path

import pytest
import yaml

import planner
from planner._invest import appraisal
from tests.reports.works import TOWN

AWKWARD = "no: #1, [é.x]"
QUICK = "--workers", 1, "--no-report"


def write(**changes):
    Path("basin.yaml").write_text(yaml.safe_dump(TOWN | changes), encoding="utf-8")


def test_the_file_of_works_extends_the_scenario_and_gives_the_objective(cli):
    plant = TOWN["options"]["plant"] | {"up_to": "300 Ml/d", "from": "2020-06"}
    write(options={"1e3": TOWN["options"]["raise"], AWKWARD: plant}, discount_rate="5%")
    outcome = cli("invest", "basin.yaml", "--json", "--budget", 1000, *QUICK)
    found = json.loads(outcome.out)
    assert (outcome.status, found["finished"], found["budget"]) == (0, True, 1000)
    assert found["sizes"] == pytest.approx({"1e3": 0, AWKWARD: 100})
    assert (found["capital"], found["lower_bound"]) == pytest.approx((1000, found["objective"]), rel=1e-4)
    assert yaml.safe_load(Path("results/basin/built.yaml").read_text("utf-8")) == {
        "extends": "../../basin.yaml",
        "options": {name: {"built": size} for name, size in found["sizes"].items()},
    }
    run = json.loads(cli("run", "results/basin/built.yaml", "--json", "--no-report").out)
    assert run["objective"] + found["capital"] == pytest.approx(found["objective"], rel=1e-12)


def test_the_file_keeps_the_changes_in_force_and_a_sweep_of_it_gives_each_future(cli):
    write(policies={"dry": {"scale": {"reservoirs.*.inflow": 0.8}}, "dear": {"set": {"sources.plant.cost": 60}}})
    changes = "--policy", "dry", "--scale", "demands.town.demand=1.1", "--set", "demands.town.penalty=120"
    futures = "--vary-scale", "reservoirs.lake.inflow=0.4,1", "--vary-policy", "base,dear"
    found = json.loads(cli("invest", "basin.yaml", *changes, *futures, "--sizes-only", "--json", *QUICK).out)
    each = found["by_future"]["future_objective"]
    assert not {"regret", "break_even"} & {*found, *found["by_future"]}
    assert len(set(each)) == len(found["futures"]) == 4
    swept = json.loads(cli("sweep", "results/basin/built.yaml", *futures, "--json", *QUICK).out)
    assert [one for row in swept["objective"] for one in row] == pytest.approx(each, rel=1e-12)


def test_with_limited_foresight_the_file_gives_the_figure_as_operated(cli):
    write(foresight={"window": 1}, demands={"town": {"demand": 10, "penalty": {"monthly": [100] * 11 + [900]}}})
    found = json.loads(cli("invest", "basin.yaml", "--budget", 500, "--sizes-only", "--json", *QUICK).out)
    assert found["operated_objective"] > found["objective"]
    plan = planner.run("results/basin/built.yaml")
    assert plan.objective + found["capital"] == pytest.approx(found["operated_objective"])


def test_an_unfinished_study_is_saved_says_so_first_and_fails(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    write()
    monkeypatch.setattr(appraisal, "plans", interrupt)
    outcome = cli("invest", "basin.yaml", *QUICK)
    assert outcome.status == 1
    assert outcome.out.splitlines()[1].startswith("Unfinished study")
    assert "locally best" not in outcome.out
    assert "did not finish" in outcome.err.splitlines()[-1]
    assert Path("results/basin/built.yaml").read_text("utf-8").startswith("# The study did not finish")

    assert cli("report", "results/basin", "-o", "again").status == 0
    assert {"report.html", "works.png", "works.csv"} <= set(os.listdir("again"))
    assert planner.run("again/built.yaml").objective == pytest.approx(3200)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--budget", -1), "at least 0"),
        (("--vary", "demands.town.demand"), "--vary needs PATH=a,b,c"),
        (("--vary", "demands.town.demand=1,2,3", "--max-runs", 2), "the limit is 2"),
    ],
)
def test_a_bad_request_gets_a_message(cli, flags, words):
    write()
    outcome = cli("invest", "basin.yaml", *flags)
    assert (outcome.status, words in outcome.err) == (2, True)

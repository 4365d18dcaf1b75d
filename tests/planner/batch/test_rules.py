"""Learned rules on synthetic basins, against an operator and a dynamic programme that share no code with them."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

import planner
import reports
from planner._batch.rules.curves import rule_curves, uses_of
from planner._batch.rules.scoring import foreseeing, score_of
from planner._batch.rules.table import Values
from planner._batch.rules.years import folds_of, stretch_of

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")

#: The town asks for 8 a month. The first 4 that it lacks cost 1 each, and the rest 10.
TIERS = [{"share": "50%", "price": 1}, {"share": "50%", "price": 10}]
#: All of a year's water arrives in January, and each of these amounts is as likely.
FLOODS = 20, 60, 100, 140
TRAIN, TEST = np.random.default_rng(3).permutation(np.repeat(FLOODS, 6)), np.random.default_rng(4).choice(FLOODS, 40)


def valley(floods, lake="lake", **more):
    inflow = np.outer(floods, np.eye(12)[0]).ravel().tolist()
    return {
        "horizon": {"start": "2001-01", "years": len(floods)},
        "reservoirs": {lake: {"capacity": 160, "initial": 80, "inflow": inflow}},
        "demands": {"town": {"demand": 8, "penalty": TIERS}},
        "links": {"main": {"from": lake, "to": "town"}},
    } | more


def penalty(sent):
    return (8 - sent) + 9 * np.maximum(4 - sent, 0)


def operate(floods, worth):
    """The cost of sending, month by month, the amount that is best if what is left has this worth."""
    held, total, sent = 80, 0.0, np.arange(8, -1, -1)
    for flood in floods:
        for month in range(12):
            left = held + flood * (month == 0) - sent
            costs = np.where(left >= 0, penalty(sent) - worth[month][left.clip(0, 160)], np.inf)
            best = int(costs.round(9).argmin())
            held, total = min(left[best], 160), total + penalty(sent[best])
    return total


def best_worth():
    """Stochastic dynamic programming over whole volumes: the worth of each storage at the end of each month."""
    worth, sent = np.zeros((12, 161)), np.arange(9)
    for month in list(range(11, -1, -1)) * 30:
        left = np.add.outer(FLOODS if month == 0 else (0,), np.arange(161))[..., None] - sent
        gains = np.where(left >= 0, worth[month][left.clip(0, 160)] - penalty(sent), -np.inf)
        worth[month - 1] = gains.max(axis=2).mean(axis=0)
    return worth


def said(result):
    return " ".join(reports.summary(result)["findings"])


@pytest.fixture(scope="module")
def learned():
    return planner.derive_rules(valley([*TRAIN, *TEST]), train=(2001, 2024), workers=1)


def test_the_score_is_that_of_an_operator_who_follows_the_values(learned):
    filled = np.diff(np.minimum.outer(np.arange(161), np.append(0, learned.zone_top[0])), axis=1)
    worth = learned.zone_price.values[:, 0] @ filled.T
    perfect = planner.run(valley(TEST)).objective
    assert learned.objective.values == pytest.approx([operate(TEST, 0 * worth), operate(TEST, worth), perfect])
    assert learned.storage.sel(time=learned.water_year <= 2024).isnull().all()


def test_the_rules_come_close_to_a_dynamic_programme_that_knows_the_odds(learned):
    without, rules, _ = learned.objective.values
    assert without - rules > 0.95 * (without - operate(TEST, best_worth())) > 0
    assert (learned.zone_price.diff("zone") <= 0).all()


def test_neither_the_test_years_nor_the_workers_change_the_rules():
    one, other = (
        planner.derive_rules(valley([flood, *TRAIN[:4], flood]), train="2002:2005", workers=workers)
        for flood, workers in ((0, 1), (500, 3))
    )
    assert one.rules == other.rules
    assert reports.summary(one)["test"] == [[2001, 2001], [2006, 2006]]
    # From 80 with no inflow, ten months are served and two cost 44 each. Spread evenly, 16 are short at 1.
    assert one.stretch_objective.sel(operation=["without", "perfect"]).values == pytest.approx(
        np.tile([88, 16], (2, 1))
    )
    assert "The record is too short" in said(one)
    assert "The test is too short" in said(one)
    assert "no gap to close" in said(other)
    assert reports.summary(other)["gap_closed"] is None


def test_rules_that_do_harm_are_said_to(learned):
    assert said(learned).startswith("The rules close")
    harmful = learned.assign(objective=("operation", [10.0, 12.0, 6.0]))
    assert said(harmful).startswith("The rules do worse than none")
    assert reports.summary(harmful)["gap_closed"] == -0.5


def test_weekly_water_is_worth_what_it_saves_until_the_lake_refills():
    basin = valley([], horizon={"start": "2001-01-01", "years": 3, "step": "week"})
    basin["reservoirs"]["lake"] = {"capacity": 100, "initial": 0, "inflow": {"monthly": [2000] + [0] * 11}}
    basin["demands"]["town"]["penalty"] = 5
    basin["links"]["main"] |= {"loss": "20%", "cost": 1}
    june = planner.derive_rules(basin, train=(2001, 2002), workers=1).zone_price.sel(month=6).values[0]
    # From mid-June the town draws 10 a month, 65 in all. Each unit saves 80% of 5, and costs 1 to send.
    assert june[:5].tolist() == [3] * 5
    assert june[8:].tolist() == [0] * 2


def test_priced_uses_are_cut_to_protect_a_ranked_one():
    basin = valley([100, 20, 140, 20, 100, 20, 20])
    basin["demands"] = {"town": {"demand": 4, "priority": 1}, "farm": {"demand": 4, "penalty": 1, "supply": "equal"}}
    basin["links"]["lake -> farm"] = {}
    basin["reservoirs"]["lake"]["value"] = 1000
    basin["triggers"] = {"low": {"watch": "lake", "below": 2, "restrict": {"farm": "10%"}}}
    result = planner.derive_rules(basin, train=(2001, 2004), workers=1)
    town = reports.summary(result)["ranked_shortage"]["town"]
    assert town["perfect"] <= town["rules"] < town["without"]
    assert result.shortage.sel(operation="without", demand="farm")[48:60].sum() == 0
    for words in ("Ranked demands ('town')", "Triggers ('low')", "proportionate supply ('farm')", "values ('lake')"):
        assert words in said(result)


def test_the_command_writes_rules_that_keep_the_changes_and_give_the_score(cli):
    name, basin = "no: #1, [é.x]", valley([100, 20, 140, 60, 20, 60], "no: #1, [é.x]")
    lake = basin["reservoirs"][name]
    Path("in").mkdir()
    months = pd.period_range("2001-01", periods=72, freq="M").rename("month")
    pd.DataFrame({"synthetic": lake["inflow"]}, months).to_csv("in/flows.csv")
    lake["inflow"] = {"file": "flows.csv"}
    basin |= {"foresight": {"window": 6, "commit": 3}, "policies": {"dry": {"scale": {"reservoirs.*.inflow": 0.9}}}}
    Path("in/basin.yaml").write_text(yaml.safe_dump(basin), encoding="utf-8")
    changes = "--policy", "dry", "--scale", "demands.town.demand=1.1"
    outcome = cli("rules", "in/basin.yaml", "--train", "2001:2004", *changes, "-o", "out/a", "--json", "--no-report")
    score = json.loads(outcome.out)["objective"]
    test = {"horizon": {"start": "2005-01", "years": 2}}
    plan = planner.run(planner.load("out/a/rules.yaml", set=test, policy="dry"))
    assert (plan.objective, plan.reservoir.item()) == (pytest.approx(score["rules"]), name)
    assert plan.inflow.sum() == pytest.approx(72)
    assert score["rules"] != score["without"]

    assert cli("report", "out/a/result.nc", "-o", "again").status == 0
    assert {"report.html", "rule_curves.png", "storage.png", "shortage.png"} <= set(os.listdir("again"))
    assert planner.run(planner.load("again/rules.yaml", set=test)).objective == plan.objective


def test_rules_extend_an_unchanged_file_and_never_themselves(learned, tmp_path):
    (tmp_path / "my basin #1.yaml").write_text(yaml.safe_dump(valley([*TRAIN, *TEST])), encoding="utf-8")
    file, out = tmp_path / "my basin #1.yaml", tmp_path / "out"
    assert planner.load(file, scale={"demands.town.demand": 2}).file is None
    for extended in ("../my basin #1.yaml", "rules-basin.yaml"):
        basin = planner.load(file)
        notes = {"scenario_file": basin.file, "scenario_folder": basin.folder, "scenario": basin.to_json()}
        reports.write_results(
            learned.assign_attrs(notes, input_hashes=json.dumps(dict(basin.inputs))), out, report=False
        )
        file = out / "rules.yaml"
        assert yaml.safe_load(file.read_text(encoding="utf-8"))["extends"] == extended
        zones = planner.load(file).reservoirs[0].value
        assert zones[0].price[:12] == pytest.approx(learned.zone_price.values[:, 0, 0])


def test_cross_validation_tests_every_year_and_then_learns_from_all(tmp_path):
    basin = valley([100, 20, 60])
    lake = basin["reservoirs"]["lake"]
    lake["inflow"] = pd.Series(lake["inflow"], pd.period_range("2001-01", periods=36, freq="M"))
    result = planner.derive_rules(basin, workers=1)
    xr.testing.assert_identical(result, planner.derive_rules(basin, workers=2))
    summary = reports.summary(result)
    assert (summary["train"], summary["test"]) == ([2001, 2003], [[2001, 2001], [2002, 2002], [2003, 2003]])
    assert result.storage.notnull().all()
    reports.write_results(result, tmp_path, report=False)
    assert "extends" not in yaml.safe_load((tmp_path / "rules.yaml").read_text(encoding="utf-8"))
    assert "objects from Python" in said(result)


def test_folds_never_share_a_step_with_their_test():
    *folds, last = folds_of(planner.load(valley(TRAIN)).horizon, None)
    steps = [[[step for span in spans for step in range(*span)] for spans in fold] for fold in folds]
    assert all(sorted(train + test) == list(range(288)) for train, test in steps)
    assert [step for _, test in steps for step in test] == list(range(288))
    assert last == (((0, 288),), ())


def test_a_basin_with_curves_limits_and_delays_scores_as_it_runs():
    basin = valley([60, 100, 20], junctions={"weir": {}}, outlets=["sea"])
    curves = {"area": [[0, 0.1], [40, 1], [160, 2]], "evaporation": 50, "elevation": [[0, 100], [160, 140]]}
    basin["reservoirs"]["lake"] |= curves
    basin["reservoirs"]["pond"] = {"capacity": 10, "initial": 5, "inflow": 1}
    basin["links"] |= {
        "lake -> weir": {"capacity": 1, "hydropower": {"tailwater": 90, "efficiency": "90%", "price": 0.002}},
        "weir -> pond": {"delay": 1, "initial_flow": 1},
        "pond -> town": {},
        "pond -> sea": {},
    }
    basin["limits"] = {"licence": {"of": "main", "per": "year", "max": 70}}
    result = planner.derive_rules(basin, train=(2002, 2003), workers=1)
    assert "is not shorter than the foresight window" in result.warnings
    inflow = basin["reservoirs"]["lake"]["inflow"]
    test = planner.load(basin, set={"horizon.years": 1, "reservoirs.lake.inflow": inflow[:12]})
    ways = {"foresight": {"window": 1}}, json.loads(result.rules), {}
    assert result.objective.values == pytest.approx([planner.run(test.modified(set=way)).objective for way in ways])


def test_a_stretch_starts_as_the_horizon_does():
    basin = valley([60, 60, 60], limits={"treaty": {"of": "main", "rolling": 6, "min": 30}})
    basin["links"]["main"] |= {"delay": 1, "initial_flow": 3}
    alone = planner.load(basin, set={"horizon.years": 1, "reservoirs.lake.inflow": [60] + [0] * 11})
    basin["reservoirs"]["lake"]["final"] = 100
    score = score_of(foreseeing(stretch_of(planner.load(basin), (24, 36)), "auto"))
    assert (score.objective, score.missed) == (pytest.approx(planner.run(alone).objective), 0)


def test_a_curve_lies_where_the_value_passes_what_the_use_pays_at_the_dam():
    basin = valley([60])
    basin["links"]["main"] |= {"loss": "20%", "cost": 0.5}
    basin["reservoirs"] |= {"upper": {"capacity": 90, "initial": 0, "downstream": "lake"}}
    basin["reservoirs"] |= {"apart": {"capacity": 90, "initial": 0}}
    basin["demands"]["town"]["demand"] = {"monthly": [0] + [8] * 11}
    scenario = planner.load(basin)
    # The tiers pay 0.3 and 7.5 there.
    values = Values(np.tile([30.0, 60, 90], (3, 1)), np.tile([8, 0.4, 0.3], (12, 3, 1)))
    curves = rule_curves(scenario, values, list(uses_of(scenario)))
    np.testing.assert_array_equal(curves[1], [[60, 30], [60, 30], [np.nan, np.nan]])
    assert np.isnan(curves[0]).all()


@pytest.mark.parametrize(
    ("train", "words"),
    [
        ("2001", "the first and the last water year"),
        ("2001-2003", "as in 2001:2003"),
        ("2003:2001", "write 2001:2003"),
        ("1990:2002", "water years are 2001 to 2004"),
        ("2001:2004", "no year to test on"),
        ("2002:2002", "too short"),
    ],
)
def test_bad_training_years_are_refused(train, words):
    with pytest.raises(planner.ScenarioError, match=words):
        planner.derive_rules(valley(FLOODS), train=train)


@pytest.mark.parametrize(
    ("basin", "words"),
    [
        (valley(FLOODS[:2]), "record is too short"),
        (valley(FLOODS, reservoirs={}, sources={"lake": {}}), "no reservoir"),
        (valley(FLOODS, demands={"town": {"demand": 8}}), "a 'penalty' in place of a 'priority'"),
    ],
)
def test_a_basin_that_can_teach_nothing_is_refused(basin, words):
    with pytest.raises(planner.ScenarioError, match=words):
        planner.derive_rules(basin, workers=1)

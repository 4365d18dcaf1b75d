"""The yield at a level of service, against an operating policy that is stepped here."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import yaml

import planner
import reports
from planner._studies.service_level import Service
from reports._studies.service_yield import findings
from scenarios import ScenarioError, ScenarioWarning

#: Five and a half years, of which the last half is dry.
INFLOW = np.append(np.random.default_rng(3).gamma(1.2, 8, 60).round(1), [0.0] * 6)
ALERT = {"watch": "lake", "below": 15, "until": 25, "restrict": {"town": "30%"}}
#: With this, a draining lake fails unless some step happens to leave it under 20.
STOP = {"stop": {"watch": "lake", "below": 20, "restrict": {"town": "100%"}}}


def basin(inflow=INFLOW, capacity=40, town=None, lake=None, **more):
    return {
        "horizon": {"start": "2000-01", "months": len(inflow)},
        "reservoirs": {
            "lake": {"capacity": capacity, "initial": "100%", "inflow": list(map(float, inflow))} | (lake or {})
        },
        "demands": {"town": {"demand": 1} | (town or {})},
        "links": {"lake -> town": None},
    } | more


def draining(**more):
    return basin([0] * 10, 100, **more)


def with_farm(made, **farm):
    made["demands"]["farm"], made["links"]["lake -> farm"] = farm, None
    return made


def policy(factors, cut=0.0):
    """The failing months and the years of `ALERT` at each factor, if all that is allowed is released while it lasts."""
    factors = np.atleast_1d(factors)
    held, acts, failures = np.full(factors.size, 40.0), np.zeros(factors.size, bool), np.zeros(factors.size, int)
    years = np.zeros((6, factors.size), bool)
    for month, inflow in enumerate(INFLOW):
        acts = held < np.where(acts, 25, 15)
        years[month // 12] |= acts
        left = held + inflow - factors * (1 - cut * acts)
        failures += left < -1e-6 * factors
        held = left.clip(0, 40)
    return failures, years.sum(axis=0)


def said(result):
    return " ".join(findings(result))


GRID = np.arange(1, 30, 0.0005)


def test_the_yield_and_its_curve_are_those_of_the_standard_operating_policy():
    result = planner.firm_yield(basin(), "town", reliability=0.95, points=3)
    failures, _ = policy(GRID)
    assert result.service.values.tolist() == [0.9, 0.95, 1]
    assert float(result.factor) == pytest.approx(GRID[failures <= 3].max(), abs=0.0005)
    assert result.service_factor.values == pytest.approx([GRID[failures <= n].max() for n in (6, 3, 0)], rel=1.1e-3)
    assert (1 - result.trial_reliability.values) * 66 == pytest.approx(policy(result.trial.values)[0])
    assert float(result.annual_volume) == pytest.approx(12 * float(result.factor))
    assert float(result.reliability) == pytest.approx(reports.metrics(result).time_reliability.item())
    summary = reports.summary(result)
    assert (summary["monotonic"], summary["smaller_factors_that_fail"]) == (True, [])
    assert summary["foresight"] == "window 1, commit 1"


@pytest.mark.parametrize(
    ("asked", "failures", "years", "binds"),
    [
        ({"triggers": {"alert": "100%"}}, 0, 6, (True, False)),
        ({"reliability": "90%", "triggers": {"alert": 1 / 3}}, 6, 2, (False, True)),
    ],
)
def test_restrictions_are_no_failures_and_a_cap_counts_part_years(asked, failures, years, binds):
    result = planner.firm_yield(basin(triggers={"alert": ALERT}), "town", points=0, **asked)
    failed, acted = policy(GRID, cut=0.3)
    assert float(result.factor) == pytest.approx(GRID[(failed <= failures) & (acted <= years)].max(), abs=0.0005)
    assert result.trial_years.values[:, 0].tolist() == policy(result.trial.values, cut=0.3)[1].tolist()
    assert (result.reliability_binds.item(), result.cap_binds.item()) == binds
    assert result.restricted.any()


def test_the_largest_of_several_ranges_is_found_saved_and_reported(cli):
    """Factors pass up to 33.3, from 40 to 50, and from 80 to 100."""
    Path("basin.yaml").write_text(yaml.safe_dump(draining(triggers={"a=b": STOP["stop"]})))
    outcome = cli("yield", "basin.yaml", "town", "--trigger", "a=b=100%", "--points", 2, "-o", "out", "--no-report")
    assert "a factor of 100 on" in outcome.out
    assert "What binds is the reliability: at a factor of 100.001" in outcome.out
    assert "A smaller demand is not always safe" in outcome.out
    assert "does not fall steadily" in outcome.out
    result = reports.open_result("out")
    summary = json.loads(json.dumps(reports.summary(result), allow_nan=False))
    assert summary["triggers"] == {"a=b": {"cap": 1, "years": 1, "allowed": 1, "binds": False}}
    assert [point["factor"] for point in summary["reliability_curve"]] == [None, 100]
    smaller = summary["smaller_factors_that_fail"]
    assert {factor > 50 for factor in smaller} == {True, False}
    assert all(100 / 3 < factor <= 40 or 50 < factor <= 80 for factor in smaller)
    curve = reports.plot_yield_reliability(result).axes
    assert (len(curve), curve[0].lines[0].get_ydata().tolist()) == (2, [1200])
    assert [len(row.get_paths()) for row in reports.plot_service(result).axes[0].collections] == [0, 1]


@pytest.mark.parametrize(("share", "steps", "allowed"), [("95%", 912, 45), (0.9, 10, 1), ("93%", 100, 7), (1, 912, 0)])
def test_a_share_allows_whole_steps_whatever_its_last_digits(share, steps, allowed):
    assert Service.of(planner.load(basin([0] * steps)), "town", share, {}).most_failures == allowed


def test_the_run_is_that_of_the_scenario_with_its_window_floors_and_other_demands():
    made = draining(town={"priority": 2, "min_supply": "100%"}, foresight={"window": 2})
    made = planner.load(with_farm(made, demand=5, priority=1))
    with pytest.warns(ScenarioWarning, match="min_supply of 'town' is missed in 5 of 10"):
        result = planner.firm_yield(made, "town", reliability="50%", points=0)
    # The farm has 5 a month until a window sees the town's floor in danger: for three months.
    assert float(result.factor) == pytest.approx(85 / 5)
    assert result.attrs["foresight"] == "window 2, commit 1"
    assert "Other demands go short, by 35 hm3" in said(result)
    assert "the least supply of town in 5 months" in said(result)


def test_perfect_foresight_is_set_aside_and_steps_without_demand_are_met():
    made = draining(town={"demand": [1, 0] * 5}, foresight="perfect")
    with pytest.warns(ScenarioWarning, match="'foresight: perfect' is set aside"):
        result = planner.firm_yield(made, "town", reliability="90%", points=0)
    assert float(result.factor) == 25
    assert "asks for nothing in 5 of 10 months" in said(result)


def test_a_trigger_that_sets_the_demand_is_not_multiplied():
    made = draining(triggers={"low": {"watch": "lake", "below": 50, "set": {"demands.town.demand": 2}}})
    with pytest.warns(ScenarioWarning, match="factor does not apply"):
        result = planner.firm_yield(made, "town", reliability=1, points=0)
    assert float(result.factor) == 100 - 9 * 2


def test_the_yield_is_zero_if_a_step_has_no_water():
    result = planner.firm_yield(draining(lake={"initial": 0}), "town", reliability="95%", points=0)
    assert float(result.factor) == 0
    assert "is zero" in said(result)


@pytest.mark.parametrize(
    ("made", "asked", "why"),
    [
        (draining(lake={"initial": 10}, triggers=STOP), {"triggers": {"stop": 0}}, "factor of 0, the trigger 'stop'"),
        (draining(triggers=STOP), {"reliability": 0.9}, "no limit.*'stop' takes any demand away"),
        (draining(town={"demand": [1, 0] * 5}), {"reliability": 0.5}, "no limit.*nothing in 5 of 10"),
        (
            draining(sources={"sea": {}}, links={"lake -> town": None, "sea -> town": None}),
            {"reliability": 1},
            "no limit.*any amount of water",
        ),
    ],
)
def test_no_factor_and_no_limit_are_explained(made, asked, why):
    with pytest.raises(planner.InfeasibleError, match=why):
        planner.firm_yield(made, "town", points=0, **asked)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--reliability 95", "write 95% with the percent sign"),
        ("--reliability 0", "above 0%"),
        ("--reliability 101%", "from 0% to 100%"),
        ("--reliability nan", "must be a share"),
        ("--trigger stop=5", "write 5% with the percent sign"),
        ("--trigger stpo=5%", "did you mean 'stop'?"),
        ("--trigger stop=a=5%", "no trigger 'stop=a'"),
        ("--trigger stop", "NAME=SHARE"),
        ("--trigger stop=5% --trigger stop=6%", "twice"),
        ("--reliability 95% --capacities 1,2", "only for the firm yield"),
    ],
)
def test_bad_options_are_refused(cli, options, words):
    Path("basin.yaml").write_text(yaml.safe_dump(draining(triggers=STOP)))
    outcome = cli("yield", "basin.yaml", "town", *options.split())
    assert (outcome.status, words in outcome.err) == (2, True)


@pytest.mark.parametrize("asked", [{"reliability": True}, {"reliability": math.inf}, {"triggers": ["stop"]}])
def test_bad_arguments_are_refused(asked):
    with pytest.raises(ScenarioError, match="share"):
        planner.firm_yield(draining(triggers=STOP), "town", **asked)

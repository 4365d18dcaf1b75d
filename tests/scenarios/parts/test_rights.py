"""Limits, travel times, seepage, yearly levels and smooth penalties, on a synthetic river: read, checked, changed."""

import json
import pickle
import tracemalloc
import warnings

import numpy as np
import pytest

import scenarios
from tests.scenarios.basins import content, problems

RIVER = """\
horizon: {start: 2020-01, years: 2}
reservoirs:
  St. Anne: {capacity: 100, initial: 50, inflow: 5, downstream: weir}
  aquifer: {capacity: 200, initial: 100}
junctions:
  weir: {inflow: 10}
sources:
  wells:
demands:
  town: {demand: 5, penalty: {price: 300, exponent: 2}}
  farms:
    demand: 4
    penalty: 50
    supply: proportionate
    period: year
    return: {to: weir, fraction: 20%, delay: 1, initial_flow: 0.5}
outlets: [sea]
links:
  St. Anne -> town:
  wells -> town:
  pump: {from: weir, to: St. Anne, delay: 2, initial_flow: [1, 2]}
  weir -> farms: {loss: {monthly: [5, 5, 5, 10, 10, 20, 20, 20, 10, 5, 5, 5], unit: '%'}, loss_to: aquifer}
  weir -> sea:
limits:
  works: {of: [St. Anne -> town, wells->town], max: 100 Ml/d}
  licence: {of: [pump], max: 30 hm3, per: year, starts: apr, used: 12}
  summer: {of: weir -> farms, min: 2, max: 8, per: year, months: [aug, may, jun, jul]}
  treaty: {of: {weir -> sea: 1, pump: -0.5}, min: 20, rolling: 6}
  blend: {of: [wells -> town], max: 25%, share_of: [wells -> town, St. Anne -> town]}
"""
LAKE, WELLS = "St. Anne -> town", "wells -> town"


@pytest.fixture
def load(tmp_path):
    def load(old="", new="", **changes):
        assert old in RIVER
        (tmp_path / "river.yaml").write_text(RIVER.replace(old, new, 1))
        with warnings.catch_warnings(action="ignore", category=scenarios.ScenarioWarning):
            return scenarios.load(tmp_path / "river.yaml", **changes)

    return load


def part(basin, name):
    return next(one for parts in basin.parts.values() for one in parts if one.name == name)


def due(basin, name):
    return [basin.horizon.label(step) for step in np.flatnonzero(np.isfinite(part(basin, name).min))]


def line_of(text):
    return RIVER[: RIVER.index(text)].count("\n") + 1


def test_every_form_of_limit_is_read_without_a_warning_and_survives_pickling(load):
    basin = pickle.loads(pickle.dumps(load()))
    works, licence, summer, treaty, blend = basin.limits
    assert basin.warnings == ()
    assert (works.of, works.per, works.year.any()) == (((LAKE, 1), (WELLS, 1)), "step", False)
    assert works.max[:2] == pytest.approx([3.1, 2.9])
    assert (licence.starts, licence.used, set(licence.max), set(licence.min)) == (4, 12, {30}, {-np.inf})
    assert licence.year.tolist() == [2020] * 3 + [2021] * 12 + [2022] * 9
    assert (summer.months, np.flatnonzero(summer.counted).tolist()) == ((5, 6, 7, 8), [4, 5, 6, 7, 16, 17, 18, 19])
    assert (treaty.of[1], treaty.min.tolist()) == (("pump", -0.5), [-np.inf] * 5 + [20] * 19)
    assert (blend.share_of, set(blend.max)) == (((WELLS, 1), (LAKE, 1)), {0.25})
    assert not any(array.flags.writeable for array in (works.max, works.min, works.year, works.counted))


def test_links_and_demands_are_read(load):
    basin = load()
    town, farms, pump, canal = (part(basin, name) for name in ("town", "farms", "pump", "weir -> farms"))
    assert (town.exponent, [(tier.share, tier.price[0]) for tier in town.tiers]) == (2, [(1, 300)])
    assert (farms.period, farms.return_delay, farms.return_initial[0], farms.exponent) == ("year", 1, 0.5, 1)
    assert (pump.delay, pump.initial_flow[:3].tolist(), pump.loss) == (2, [1, 2, 0], 0.0)
    assert (canal.loss_to, canal.loss[2:6].tolist()) == ("aquifer", [0.05, 0.1, 0.1, 0.2])


@pytest.mark.parametrize(
    ("changes", "steps"),
    [
        ({}, ["2020-08", "2021-08"]),
        ({"limits.summer.starts": "jul"}, ["2021-06"]),
        ({"horizon.water_year_start": "oct", "limits.summer.months": None}, ["2021-09"]),
        ({"horizon.months": 23}, ["2020-08"]),
        ({"horizon.step": "week", "links.pump.initial_flow": None}, ["2020-08-26", "2021-08-25"]),
    ],
)
def test_a_yearly_min_is_due_in_the_last_counted_step_of_each_whole_year(load, changes, steps):
    assert due(load(set=changes), "summer") == steps


@pytest.mark.parametrize(
    ("step", "typed", "steps", "warned"),
    [
        ("day", "3 d", 3, False),
        ("day", "2 weeks", 14, False),
        ("day", "36 h", 2, True),
        ("week", "10 days", 1, True),
        ("month", "1 year", 12, False),
        ("month", "3 d", 0, True),
        ("month", 24, 24, False),
    ],
)
def test_a_time_is_rounded_to_steps(load, step, typed, steps, warned):
    basin = load("delay: 2, initial_flow: [1, 2]", f"delay: {typed}", set={"horizon.step": step})
    assert part(basin, "pump").delay == steps
    assert [f"rounded to {steps}" in one.message for one in basin.warnings] == [True] * warned


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("wells->town]", "wells -> twon]", "did you mean 'wells -> town'?"),
        ("[pump]", "[weir -> St. Anne]", "is named 'pump'"),
        ("[pump]", "[wells]", "'wells' is a source, but a limit is on links"),
        ("wells->town]", "St. Anne->town]", "twice"),
        ("1, pump: -0.5", "0", "only weights of 0"),
        (", max: 100 Ml/d", "", "add 'max' or 'min'"),
        ("min: 2,", "min: 9,", "is above the max; lower it"),
        ("100 Ml/d", "100 Ml/d, min: 3", "is above the max in 2020-02"),
        ("used: 12", "used: 31", "above the max of 30"),
        ("used: 12", "used: -1", "cannot be negative"),
        ("100 Ml/d", "-1", "cannot be negative"),
        ("100 Ml/d", "30 hm3", "add 'per: year' or 'rolling'"),
        ("100 Ml/d", "25%", "needs 'share_of'"),
        ("100 Ml/d", "3, months: [may]", "needs 'per: year'"),
        ("30 hm3", "30 Ml/d", "the volume for the whole year"),
        ("30 hm3", "[30, 20]", "needs one volume for the year"),
        ("25%", "25", "write 25%"),
        ("25%", "2 m3/s", "must be a share"),
        ("25%", "25%, rolling: 3", "cannot stand beside 'rolling'"),
        ("rolling: 6", "rolling: 6, per: year", "cannot stand beside 'per: year'"),
        ("rolling: 6", "rolling: 3 d", "less than a step"),
        ("delay: 2, initial_flow: [1, 2]", "delay: 25", "longer than the horizon of 24"),
        ("delay: 1,", "delay: 3 years,", "longer than the horizon of 24"),
        ("[1, 2]", "[1, 2, 3]", "has 3 values, but the delay is 2"),
        (", delay: 1, initial_flow: 0.5", "", "give the return a 'delay'"),
        ("delay: 2, initial_flow: [1, 2]", "initial_flow: 1", "needs the link's 'delay'"),
        ("loss_to: aquifer", "loss_to: wells", "make it a reservoir"),
        (", unit: '%'", "", "is 500% in 2020-01"),
        ("demand: 5,", "demand: 5, period: year,", "needs 'supply: equal' or 'supply: proportionate'"),
        ("exponent: 2", "exponent: 4.5", "from 1 to 4"),
        ("exponent: 2", "exponent: 0.9", "from 1 to 4"),
    ],
)
def test_a_fault_is_told_once_with_its_line_and_its_cure(load, old, new, said):
    (fault,) = problems(load, old, new)
    assert said in fault.message
    assert (fault.file.endswith("river.yaml"), fault.line) == (True, line_of(old))


def test_a_group_has_one_period(load):
    (fault,) = problems(
        load, set={"demands.town": {"supply": "proportionate", "group": "a"}, "demands.farms.group": "a"}
    )
    assert "give them the same period" in fault.message


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"horizon.months": 11}, {"limits.summer.min": "no whole year from January"}),
        ({"limits.treaty.rolling": 25}, {"limits.treaty.min": "no whole run of 25 steps"}),
        ({"limits.works.max": "30 hm3/yr"}, {"limits.works.max": "add 'per: year' for a total"}),
        ({"links.weir -> farms.loss": None}, {"links.weir -> farms.loss_to": "add a 'loss'"}),
        ({"limits.blend.share_of": "wells->town"}, {"limits.blend.share_of": "add the other links"}),
        ({"links.pump.delay": 0}, {"links.pump.initial_flow": "has no effect"}),
        ({"foresight": {"window": 12, "commit": 12}}, {}),
        ({"foresight": {"window": 24}}, {}),
        ({"foresight": {"window": 18, "commit": 6}}, {"demands.farms.period": "first in 2020-07"}),
        (
            {"foresight": {"window": 2}, "demands.farms.period": None, "links.weir -> sea.delay": 5},
            {"links.pump.delay": "at least 3 steps"},
        ),
        (
            {"foresight": {"window": 12, "commit": 12}, "demands.farms.return.delay": 12},
            {"demands.farms.return.delay": "at least 13 steps"},
        ),
    ],
)
def test_warnings(load, changes, said):
    found = {one.setting: one.message for one in load(set=changes).warnings}
    assert found.keys() == said.keys()
    assert all(said[setting] in message for setting, message in found.items())


@pytest.mark.parametrize(
    ("changes", "old", "new"),
    [
        ({"scale": {"limits.licence.max": 0.5}}, "30 hm3", "15 hm3"),
        ({"scale": {"limits.*.used": 2}}, "used: 12", "used: 24"),
        ({"scale": {"limits.blend.max": 2}}, "25%", "50%"),
        ({"scale": {"limits.treaty.rolling": 1.1}}, "rolling: 6", "rolling: 7"),
        ({"scale": {"limits.treaty.of.pump": 2}}, "-0.5", "-1"),
        ({"scale": {"links.*.loss": 2}}, "unit: '%'", "unit: '%', scale: 2"),
        ({"scale": {"links.*.initial_flow": 2}}, "[1, 2]", "[2, 4]"),
        ({"scale": {"demands.*.return.delay": 3}}, "delay: 1", "delay: 3"),
        ({"scale": {"demands.town.penalty": 2}}, "price: 300", "price: 600"),
        ({"set": {"demands.town.penalty.growth": "3%"}}, "price: 300", "price: {value: 300, growth: 3%}"),
        ({"set": {"demands.*.penalty.exponent": 2}}, "penalty: 50", "penalty: {price: 50, exponent: 2}"),
        ({"set": {"limits.licence.max": "unlimited"}}, "30 hm3", "unlimited"),
        ({"set": {"limits.treaty.of.weir->sea": 2}}, "sea: 1", "sea: 2"),
        ({"set": {f"limits.licence.of.{LAKE}": 2}}, "[pump]", f"{{pump: 1, {LAKE}: 2}}"),
        ({"set": {"limits.summer.of.pump": 1}}, "of: weir -> farms", "of: [weir -> farms, pump]"),
        ({"set": {f"limits.works.of.{WELLS}": None}}, ", wells->town", ""),
        ({"set": {"limits.more": {"of": "pump", "max": 2}}}, "town]}\n", "town]}\n  more: {of: pump, max: 2}\n"),
        ({"remove": f"limits.*.of.{LAKE}"}, f"[{LAKE}, ", "["),
        ({"remove": "limits.licence"}, "  licence:", "  # licence:"),
        ({"remove": "links.*.loss_to"}, ", loss_to: aquifer", ""),
        ({"remove": "demands.town.penalty.exponent"}, "{price: 300, exponent: 2}", "300"),
    ],
)
def test_a_change_is_the_same_as_an_edit(load, changes, old, new):
    changed = load(**changes)
    assert content(changed) == content(load(old, new)) != content(load())
    with warnings.catch_warnings(action="ignore", category=scenarios.ScenarioWarning):
        assert content(scenarios.load(json.loads(changed.to_json()))) == content(changed)


def test_a_policy_that_takes_out_a_limited_link_is_told_how_to_mend_the_limits(load):
    faults = problems(load, "limits:", "policies:\n  shut: {remove: sources.wells}\nlimits:", policy="shut")
    assert {fault.line for fault in faults} == {line_of("limits:") + 1}
    assert "remove 'limits.works.of.wells->town'" in faults[0].message
    assert "or remove limits.blend" in faults[1].message
    mended = load(remove=["sources.wells", "limits.works.of.wells->town", "limits.blend"])
    assert part(mended, "works").of == ((LAKE, 1),)


def test_a_link_that_is_put_back_stays_limited(load):
    basin = load(remove="links.weir -> sea", set={"links.weir->sea": {"capacity": 30}})
    assert part(basin, "treaty").of[0] == ("weir->sea", 1)


def test_a_policy_cannot_take_out_the_node_that_a_loss_reaches(load):
    (fault,) = problems(load, remove="reservoirs.aquifer")
    assert "set links.weir -> farms.loss_to anew" in fault.message


def test_the_new_series_can_change_their_column_as_an_ensemble_does(load, tmp_path):
    rows = "".join(f"{2020 + at // 12}-{at % 12 + 1:02},0.1,0.2\n" for at in range(24))
    (tmp_path / "futures.csv").write_text("month,a,b\n" + rows)
    paths = ["demands.town.penalty.price", "links.pump.initial_flow", "links.pump.loss", "limits.blend.max"]
    basin = load(set={path: {"file": str(tmp_path / "futures.csv"), "column": "a"} for path in paths})
    assert [reading.setting for reading in basin.readings if reading.data_columns()] == [
        paths[at] for at in (0, 2, 1, 3)
    ]
    other = basin.modified(set={f"{path}.column": "b" for path in paths})
    town, pump, blend = (part(other, name) for name in ("town", "pump", "blend"))
    assert [town.tiers[0].price[0], pump.initial_flow[0], np.max(pump.loss), blend.max[0]] == pytest.approx([0.2] * 4)


def test_limits_count_towards_the_size(load):
    assert load(remove="limits", max_arcs=24 * 25).limits == ()
    assert "past the limit" in problems(load, max_arcs=24 * 25)[0].message


def test_long_runs_and_delays_take_no_more_memory_than_short_ones(load):
    def peak(steps):
        lengths = dict.fromkeys(("limits.treaty.rolling", "links.pump.delay", "demands.farms.return.delay"), steps)
        tracemalloc.start()
        try:
            load(", initial_flow: [1, 2]", "", set={"horizon.step": "day", "horizon.years": 30} | lengths)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(10_000) < 1.5 * peak(2)


def test_check_puts_each_rule_in_words(load, cli):
    load()
    rules = json.loads(cli("check", "river.yaml", "--json").out)["rules"]
    assert rules == {
        "demands.town.penalty": "price x demand x (shortage / demand) ^ 2",
        "demands.farms.period": "one proportionate level for each year from January",
        "demands.farms.return.delay": "reaches weir after 1 month",
        "links.pump.delay": "reaches St. Anne after 2 months",
        "links.weir -> farms.loss_to": "the loss reaches aquifer in the same month",
        "limits.works": f"[{LAKE}] + [{WELLS}] is at most 2.8 to 3.1 hm3 in each month",
        "limits.licence": "[pump] is at most 30 hm3 in each year from April, with 12 already used in the first",
        "limits.summer": "[weir -> farms] is at least 2 and at most 8 hm3 in each year from January, counting only "
        "May, Jun, Jul, Aug",
        "limits.treaty": "[weir -> sea] - 0.5 x [pump] is at least 20 hm3 in every run of 6 months",
        "limits.blend": f"[{WELLS}] is at most 25% of [{WELLS}] + [{LAKE}] in each month",
    }
    shown = cli("check", "river.yaml").out
    assert all(words in shown for words in ("5 links, 5 limits", *rules.values()))


def test_check_does_not_take_a_concentration_for_a_percentage(load, cli):
    load(f"[{WELLS}], max: 25%", f"{{{WELLS}: 70, {LAKE}: 10}}, max: 25")
    said = json.loads(cli("check", "river.yaml", "--json").out)["rules"]["limits.blend"]
    assert said == f"70 x [{WELLS}] + 10 x [{LAKE}] is at most 25 x ([{WELLS}] + [{LAKE}]) in each month"

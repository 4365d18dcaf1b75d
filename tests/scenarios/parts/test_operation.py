"""Storage values, triggers, and the changes that triggers and rules make."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import yaml

import scenarios
from scenarios import Change, Foresight, ScenarioWarning
from tests.scenarios.basins import content, problems

TEXT = """\
horizon: {start: 2021-01, months: 3}
reservoirs:
  lake: {capacity: [100, 80, 100], initial: 50, min_storage: 5, downstream: sea}
  St. Anne: {capacity: 100, initial: 50}
sources:
  plant: {capacity: 0, cost: 50}
  well: {capacity: {by_storage: lake, points: [[0, 0], [100, 2]]}}
demands:
  town: {demand: 10, penalty: {price: 100, exponent: 2}, supply: equal}
  farm: {demand: 4, penalty: [{share: 50%, price: 10}, {share: 50%, price: 30}]}
  fish: {demand: 1, priority: 1}
outlets: [sea]
links:
  lake -> town: {capacity: 12, min_flow: 2}
  lake -> fish:
  lake -> farm:
  St. Anne -> farm: {hydropower: {efficiency: 90%, head: 50, price: 40}}
  plant -> town:
  well -> town:
limits:
  works: {of: [lake -> town, plant -> town], max: 20, min: 1}
  blend: {of: [plant -> town], max: 50%, share_of: [lake -> town, plant -> town]}
  licence: {of: [well -> town], max: 9, per: year}
triggers:
  alert:
    watch: [lake, St. Anne]
    below: 45%
    until: 110
    restrict: {farm: 30%}
    set: {sources.plant.capacity: 6, links.St. Anne -> farm.cost: 2}
"""
DAYS = np.array([31, 28, 31])
BASE = scenarios.load(yaml.safe_load(TEXT))
pytestmark = pytest.mark.filterwarnings("error::scenarios.ScenarioWarning")


def with_trigger(text, **others):
    settings = {"watch": "lake", "below": 20} | yaml.safe_load(f"{{{text}}}")
    return BASE.modified(set={"triggers.low": settings, **others})


def with_value(text, **others):
    return BASE.modified(set={"reservoirs.lake.value": yaml.safe_load(text), **others})


def listed(changes):
    return [(f"{one.section}.{one.name}.{one.setting}", one.values.round(9).tolist(), one.scales) for one in changes]


def zones(basin):
    return [(zone.up_to.tolist(), zone.price.tolist()) for zone in basin.reservoirs[0].value]


def test_zones_follow_the_capacity_and_one_price_has_no_top():
    assert zones(BASE) == []
    assert zones(with_value("0.001 EUR/m3")) == [([np.inf] * 3, [1000] * 3)]
    basin = with_value("[{up_to: 25%, price: [9, 8, 7]}, {up_to: 90, price: 4}, {up_to: 100%, price: 0}]")
    assert zones(basin) == [([25, 20, 25], [9, 8, 7]), ([90, 80, 90], [4] * 3), ([100, 80, 100], [0] * 3)]
    scaled = basin.modified(set={"reservoirs.lake.value[2].up_to": 50}, scale={"reservoirs.*.value": 2})
    assert zones(scaled)[:2] == [([25, 20, 25], [18, 16, 14]), ([50] * 3, [8] * 3)]
    assert zones(basin.modified(remove="reservoirs.lake.value[1]")) == zones(basin)[1:]


@pytest.mark.parametrize("step", ["week", "day"])
def test_a_value_is_not_scaled_by_the_length_of_the_step(step):
    months = {"monthly": list(range(12, 0, -1))}
    daily = {"horizon.step": step, "reservoirs.lake.capacity": 100}
    (zone,) = with_value(str([{"up_to": months | {"unit": "%"}, "price": months}]), **daily).reservoirs[0].value
    assert [zone.up_to[0], zone.up_to[-1], zone.price[0], zone.price[-1]] == pytest.approx([12, 10, 12, 10])


@pytest.mark.parametrize(
    ("value", "setting", "words"),
    [
        ("[{up_to: 50%, price: 2}, {up_to: 45, price: 1}]", "[2].up_to", "is 45 in 2021-01, under the 50"),
        ("[{up_to: 10, price: 2}, {up_to: 45, price: [1, 3, 1]}]", "[2].price", "is 3 in 2021-02, above the 2"),
        ("[{up_to: 10, price: -2}]", "[1].price", "cannot be negative"),
        ("[{up_to: 10, price: 1.0e+70}]", "[1].price", "too large"),
        ("{up_to: 10, price: 2}", "", "square brackets"),
    ],
)
def test_a_faulty_value_is_refused(value, setting, words):
    (fault,) = problems(with_value, value)
    assert fault.setting == f"reservoirs.lake.value{setting}" and words in fault.message


def test_a_trigger_is_read_in_volumes_and_follows_the_parts_that_it_names():
    (alert,) = BASE.triggers
    assert (alert.watch, alert.restrict) == (("lake", "St. Anne"), (("farm", 0.3),))
    assert (alert.below.tolist(), alert.until.tolist()) == ([90, 81, 90], [110] * 3)
    assert BASE.modified(set={"reservoirs.lake.capacity": 120}).triggers[0].below.tolist() == [99] * 3
    low = with_trigger("watch: '*', restrict: {fish: 0, '*': 10%, farm: 1}").triggers[1]
    assert (low.watch, dict(low.restrict)) == (alert.watch, {"town": 0.1, "farm": 1, "fish": 0})
    assert low.until.tolist() == [20] * 3


def test_triggers_make_the_foresight_one_step_unless_it_is_written():
    changes = ({}, {"set": {"foresight": "perfect"}}, {"set": {"foresight.window": 2}}, {"remove": "triggers.alert"})
    found = [(one.foresight, one.foresight_given, len(one.triggers)) for one in (BASE.modified(**c) for c in changes)]
    assert found == [(Foresight(1, 1), False, 1), (None, True, 1), (Foresight(2, 1), True, 1), (None, False, 0)]


@pytest.mark.parametrize(
    "changes",
    [
        "set: {links.lake->town.capacity: 6 m3/s, links.lake -> town.min_flow: 13, sources.*.cost: [1, -2, 3]}",
        "set: {links.St. Anne -> farm: {cost: 3, hydropower: {price: 0.1 EUR/kWh, capacity: 2}}}",
        "set: {reservoirs.lake.outlet_capacity: {annual: 24}, links.lake -> town.capacity: unlimited}",
        "set: {limits.works.max: 9 m3/s, limits.works.min: 2, limits.blend.max: 80%, demands.farm.demand: 1}",
        "set: {sources.plant.capacity: 4}, scale: {sources.plant.capacity: 50%, demands.*.penalty: 2}",
    ],
)
def test_a_triggers_changes_give_what_a_policy_gives(changes):
    basin = with_trigger(changes)
    by_policy = content(BASE.modified(remove="triggers", **yaml.safe_load(f"{{{changes}}}")))
    assert content(replace(basin.changed(basin.triggers[1].changes), triggers=(), foresight=None)) == by_policy


def test_a_change_alters_only_its_arrays():
    basin = with_trigger(
        "set: {demands.town.demand: 1 m3/s, demands.town.penalty: 7}, scale: {links.lake -> fish.capacity: 0}"
    )
    changed = basin.changed(basin.triggers[1].changes)
    town = changed.demands[0]
    assert town.demand == pytest.approx(DAYS * 0.0864)
    assert (town.daily, town.exponent, town.tiers[0].price.tolist(), town.cut) == (False, 2, [7] * 3, None)
    assert changed.links[1].capacity.tolist() == [0] * 3 and not changed.links[1].capacity.flags.writeable
    assert changed.sources is basin.sources and basin.demands[0].demand.tolist() == [10] * 3


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (Change("sources", "plant", "cost", np.ones(2), False), "2 values, for 3 steps"),
        (Change("sources", "works", "cost", np.ones(3), False), "no source 'works'"),
        (Change("links", "lake -> town", "loss", np.ones(3), False), "cannot change"),
    ],
)
def test_a_change_that_does_not_fit_is_refused(change, words):
    with pytest.raises(ValueError, match=words):
        BASE.changed([change])


@pytest.mark.parametrize(
    ("text", "setting", "words"),
    [
        ("watch: lakes", "watch", "did you mean 'lake'?"),
        ("watch: [lake, town]", "watch[2]", "stores nothing"),
        ("watch: [lake, lake]", "watch[2]", "twice"),
        ("until: 21%", "until", "is 16.8 in 2021-02, under the 20"),
        ("restrict: {twon: 5%}", "restrict.twon", "did you mean 'town'?"),
        ("restrict: {plant: 5%}", "restrict.plant", "is a source"),
        ("restrict: {town: 120%}", "restrict.town", "from 0% to 100%"),
        ("set: {sources.plnt.cost: 1}", "set.sources.plnt.cost", "did you mean 'plant'?"),
        ("set: {sources.plant.cots: 1}", "set.sources.plant.cots", "did you mean 'cost'?"),
        ("set: {sources.plant.capacity: [1, -1, 1]}", "set.sources.plant.capacity", "negative, but is in 2021-02"),
        ("set: {sources.plant.capacity: {unit: m3/s, value: x}}", "set.sources.plant.capacity.value", "finite number"),
        ("set: {sources.plant.capacity: {by_storage: lake}}", "set.sources.plant.capacity", "depend on storage"),
        ("set: {sources.well.capacity: 1}", "set.sources.well.capacity", "depends on storage"),
        ("set: {reservoirs.lake.capacity: 1}", "set.reservoirs.lake.capacity", "a reservoir's outlet_capacity"),
        ("set: {horizon.step: day}", "set.horizon.step", "cannot change during a run"),
        ("set: {limits.licence.max: 1}", "set.limits.licence.max", "over several steps"),
        ("set: {demands.farm.penalty: 1}", "set.demands.farm.penalty", "has tiers"),
        ("set: {demands.town.penalty: {price: 1}}", "set.demands.town.penalty", "one plain price"),
        ("scale: {demands.fish.penalty: 2}", "scale.demands.fish.penalty", "is ranked"),
        ("scale: {links.lake -> town.hydropower.price: 2}", "scale.links.lake -> town.hydropower.price", "no turbines"),
        ("set: {links.lake -> town.capacity: [3, 1, 3]}", "set", "above its capacity in 2021-02, 2 against 1"),
        ("scale: {limits.works.min: 30}", "scale", "the min of 'works' above its max"),
    ],
)
def test_a_faulty_trigger_is_refused(text, setting, words):
    (fault,) = problems(with_trigger, text)
    assert fault.setting == f"triggers.low.{setting}" and words in fault.message


def test_triggers_that_cross_a_floor_only_together_are_refused_where_both_can_act():
    earlier = {"triggers.alert.set.links.lake -> town.capacity": 5, "triggers.alert.until": None}
    later = "set: {links.lake -> town.min_flow: 8}"
    (fault,) = problems(with_trigger, later, **earlier)
    assert fault.setting == "triggers.low.set" and fault.message.startswith("together with 'alert', it puts")
    apart = with_trigger(f"below: [0, 20, 20], {later}", **earlier, **{"triggers.alert.below": [150, 0, 0]})
    assert len(apart.triggers) == 2


def test_a_fault_in_a_triggers_value_has_its_own_line(tmp_path):
    (tmp_path / "basin.yaml").write_text(TEXT.replace("capacity: 6,", "capacity: 6 hm3,"))
    (fault,) = problems(scenarios.load, tmp_path / "basin.yaml")
    assert (fault.line, fault.setting) == (TEXT.count("\n"), "triggers.alert.set.sources.plant.capacity")


GROUP = {f"demands.{name}": {"supply": "proportionate", "group": "all"} for name in ("town", "fish")}
RANKED = {f"demands.{name}": {"penalty": None, "priority": 2} for name in ("town", "farm")}


@pytest.mark.parametrize(
    ("read", "text", "others", "words"),
    [
        (with_trigger, "", {}, "does nothing but"),
        (with_trigger, "restrict: {town: 0}, scale: {links.lake -> fish.capacity: 2}", {}, "leave all as it is"),
        (with_trigger, "restrict: {town: 1}, below: 5", {}, "can never act"),
        (with_trigger, "restrict: {town: 1}, until: 101", {}, "can never stop"),
        (with_trigger, "restrict: {farm: 1}, watch: St. Anne, below: 0.45", {}, "for a share write 45%"),
        (with_trigger, "restrict: {farm: 1}, watch: St. Anne, below: [0.4, 0.5, 0]", {}, "for a share write 50%"),
        (with_trigger, "restrict: {town: 10%}", GROUP, "cuts 'town' more than 'fish'"),
        (with_trigger, "restrict: {town: 1}", {"links.plant -> town.delay": 1}, "which triggers bring by default"),
        (with_value, "5", {"links.plant -> lake": {"delay": 1}}, "counts only water that has arrived"),
        (with_value, "5", RANKED, "ranks come before money"),
        (with_value, "[{up_to: 3000, price: 1}]", {}, "holds at most 100"),
        (with_value, "[{up_to: 0.3, price: 1}]", {}, "for a share write 30%"),
    ],
)
def test_what_is_probably_a_slip_is_warned_of(read, text, others, words):
    with pytest.warns(ScenarioWarning, match=words):
        assert len(read(text, **others).warnings) == 1


def test_sound_triggers_bring_no_warning():
    assert with_trigger("until: 100%, restrict: {town: 10%, fish: 10%}", **GROUP).warnings == ()
    assert with_trigger("set: {sources.plant.capacity: 0}").warnings == ()  # It undoes what the alert sets.


def test_paths_reach_the_entries_of_a_trigger():
    (alert,) = BASE.modified(
        remove="triggers.alert.set.links.St. Anne->farm.cost",
        set={"triggers.alert.restrict.town": "10%", "triggers.alert.scale.links.St. Anne -> farm.hydropower.price": 2},
        scale={"triggers.*.set.sources.plant.capacity": 0.5, "triggers.alert.restrict": 2, "triggers.*.below": 0.5},
    ).triggers
    assert (alert.restrict, alert.below[0]) == ((("farm", 0.6), ("town", 0.2)), 45)
    assert listed(alert.changes) == [
        ("sources.plant.capacity", [3] * 3, False),
        ("links.St. Anne -> farm.hydropower.price", [2] * 3, True),
    ]
    assert "did you mean 'alert'?" in problems(BASE.modified, set={"triggers.alret.below": 5})[0].message
    assert "did you mean 'farm'?" in problems(BASE.modified, remove="triggers.alert.restrict.farms")[0].message


def test_a_file_that_extends_another_merges_a_trigger_key_by_key(tmp_path):
    (tmp_path / "base.yaml").write_text(TEXT)
    (tmp_path / "more.yaml").write_text(
        "extends: base.yaml\ntriggers:\n  alert:\n    restrict: {town: 5%}\n"
        "    set: {links.St. Anne->farm.cost: null, sources.plant.cost: 9}\n"
    )
    basin = scenarios.load(tmp_path / "more.yaml")
    assert basin.triggers[0].restrict == (("farm", 0.3), ("town", 0.05))
    assert [path for path, *_ in listed(basin.triggers[0].changes)] == ["sources.plant.capacity", "sources.plant.cost"]
    assert content(scenarios.load(yaml.safe_load(basin.to_json()))) == content(basin)


@pytest.mark.parametrize(
    ("path", "cures"),
    [
        ("demands.farm", ["triggers.alert.restrict.farm", "triggers.alert.set.links.St. Anne -> farm.cost"]),
        ("links.St. Anne -> farm", ["triggers.alert.set.links.St. Anne -> farm.cost"]),
    ],
)
def test_a_part_that_a_trigger_names_is_removed_only_with_the_mention(path, cures):
    found = problems(BASE.modified, remove=path)
    assert [fault.message.split("; remove '")[1].partition("'")[0] for fault in found] == cures
    assert len(BASE.modified(remove=[path, *cures]).triggers[0].changes) == 1


def test_a_watched_reservoir_is_not_removed_unnoticed():
    found = problems(BASE.modified, remove="reservoirs.St. Anne")
    assert "which triggers.alert.watch still names; set triggers.alert.watch anew" in found[0].message


def test_the_series_of_triggers_count_towards_the_size():
    basin = yaml.safe_load(TEXT)
    assert len(scenarios.load(basin, max_arcs=150).triggers) == 1
    basin["triggers"] = dict.fromkeys(map(str, range(20)), basin["triggers"]["alert"])
    assert "past the limit of 150" in problems(scenarios.load, basin, max_arcs=150)[0].message


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("sources.plant.capacity", 3, [3, 3]),
        ("sources.plant.capacity", np.float32(0.5), [0.5, 0.5]),
        ("sources.plant.capacity", np.array(2), [2, 2]),
        ("sources.plant.capacity", "2 m3/s", DAYS[1:] * 0.1728),
        ("sources.plant.capacity", "unlimited", [np.inf] * 2),
        ("sources.plant.capacity", np.array([1, 2]), [1, 2]),
        ("sources.plant.capacity", {"monthly": list(range(12))}, [1, 2]),
        ("sources.plant", {"cost": -4}, [-4, -4]),
        ("demands.town.penalty", "1 EUR/Ml", [1000, 1000]),
        ("links.St. Anne -> farm.hydropower.capacity", 2, DAYS[1:] * 48),
        ("limits.blend.max", "20%", [0.2, 0.2]),
    ],
)
def test_a_rules_answer_has_a_value_for_each_step_of_the_window(path, value, expected):
    (change,) = BASE.read_changes({path: value}, slice(1, 3))
    assert change.values == pytest.approx(expected) and not change.scales


def test_a_rules_bare_number_is_a_volume_whatever_the_step_and_the_unit_of_flows():
    basin = BASE.modified(set={"horizon.step": "day", "units.flow": "m3/s", "reservoirs.lake.capacity": 100})
    answer, expected = {"demands.*.demand": 2}, [(f"demands.{one.name}.demand", [2], False) for one in basin.demands]
    assert listed(basin.read_changes(answer, slice(40, 41))) == expected
    assert listed(pickle.loads(pickle.dumps(basin)).read_changes(answer, slice(0, 1))) == expected


def test_a_window_of_a_scenario_reads_answers_in_its_own_steps():
    window = replace(BASE, horizon=replace(BASE.horizon, edges=BASE.horizon.edges[1:3]))
    (change,) = window.read_changes({"sources.plant.capacity": "1 hm3/d"}, slice(None))
    assert change.values.tolist() == [28]


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ([1], "must return None or a mapping"),
        ({"sources.plnt.cost": 1}, "sources.plnt.cost: there is no source 'plnt'; did you mean 'plant'?"),
        ({"reservoirs.lake.inflow": 1}, "cannot change during a run"),
        ({"sources.plant.cost": np.nan}, "sources.plant.cost: is NaN"),
        ({"sources.plant.cost": np.inf}, "too large"),
        ({"sources.plant.cost": 10**400}, "too large"),
        ({"sources.plant.capacity": -1}, "cannot be negative"),
        ({"sources.plant.capacity": "-1 m3/s"}, "cannot be negative"),
        ({"sources.plant.capacity": "1 km2"}, "a unit of area"),
        ({"sources.plant.capacity": True}, "needs a number"),
        ({"sources.plant.capacity": np.True_}, "needs a number"),
        ({"sources.plant.capacity": np.ma.masked}, "needs a number"),
        ({"sources.plant.capacity": None}, "leave it out"),
        ({"sources.plant.capacity": [1, 2]}, "has 2 values"),
        ({"limits.blend.max": 20}, "not a share"),
    ],
)
def test_a_faulty_answer_is_refused(answer, words):
    (fault,) = problems(BASE.read_changes, answer, slice(0, 1))
    assert words in str(fault)

"""Options, capital costs and the discount rate."""

import pickle
import warnings

import numpy as np
import pytest
import yaml

import scenarios
from tests.scenarios.basins import content, problems

TEXT = """\
horizon: {start: 2021-01, months: 3}
reservoirs:
  St. Anne: {capacity: [100, 80, 100], initial: 50%, final: 10%, min_storage: 4, dead_storage: 5%, inflow: 9}
sources:
  plant: {capacity: 0}
  well:
demands:
  town: {demand: 5, penalty: 10}
links:
  St. Anne -> town: {capacity: 3}
  plant -> town:
  well -> town: {capacity: {by_storage: St. Anne, points: [[0, 1], [100, 2]]}}
options:
  dam: {expands: reservoirs.St. Anne.capacity, up_to: 40, cost: 800, fixed_cost: 50 EUR, from: 2021-02}
  gates: {expands: reservoirs.St. Anne.capacity, up_to: 0.01 km3, cost: 90}
  main: {expands: links.St. Anne->town.capacity, up_to: 100 Ml/d, cost: 70}
  desal: {expands: sources.plant.capacity, up_to: 2, cost: 60}
policies:
  a: {capital_cost: 5}
  b: {capital_cost: 20, use: a}
  c: {capital_cost: 100, use: [a, b]}
"""
BASE = scenarios.load(yaml.safe_load(TEXT))
LAKE = "reservoirs.St. Anne"


def warned(**changes):
    with warnings.catch_warnings(action="ignore", category=scenarios.ScenarioWarning):
        return [(one.setting, one.message) for one in BASE.modified(**changes).warnings]


def test_options_are_read_in_their_own_units_and_build_nothing():
    assert [(one.name, one.section, one.item, one.up_to, one.unit, one.first) for one in BASE.options] == [
        ("dam", "reservoirs", "St. Anne", 40, "hm3", 1),
        ("gates", "reservoirs", "St. Anne", 0.01, "km3", 0),
        ("main", "links", "St. Anne -> town", 100, "Ml/d", 0),
        ("desal", "sources", "plant", 2, "hm3/month", 0),
    ]
    np.testing.assert_allclose([one.added for one in BASE.options], [[0, 40, 40], [10] * 3, [3.1, 2.8, 3.1], [2] * 3])
    assert (BASE.options[0].cost, BASE.options[0].fixed_cost, BASE.options[0].discount) == (800, 50, 1)
    assert (BASE.discount, BASE.works, BASE.warnings, "options" in BASE.parts) == (None, (), (), False)
    assert content(BASE) == content(BASE.modified(remove="options"))


def test_building_adds_to_capacities_and_leaves_shares_as_they_are():
    shares = {
        f"{LAKE}.target": {"storage": "50%", "penalty": 1},
        f"{LAKE}.value": [{"up_to": "25%", "price": 2}, {"up_to": 130, "price": 1}, {"up_to": "100%", "price": 0}],
        "triggers.low": {"watch": "St. Anne", "below": "40%", "restrict": {"town": 0.1}},
    }
    basin = BASE.modified(set=shares)
    typed = basin.modified(set={"options.dam.built": 10, "options.gates.built": "5 hm3", "options.main.built": 100})
    built = basin.built({"dam": 0.25, "gates": 0.5, "main": 1})
    for one in (typed, built, built.modified(), pickle.loads(pickle.dumps(built))):
        assert content(one) == content(typed)
        assert [option.name for option in one.options] == ["desal"]
        assert [option.built_share for option in one.works] == pytest.approx([0.25, 0.5, 1])
    expected = content(basin)
    expected["reservoirs"]["St. Anne"]["capacity"] = [105, 95, 115]
    expected["links"]["St. Anne -> town"]["capacity"] = [6.1, 5.8, 6.1]
    assert content(built) == expected
    assert [zone.up_to.tolist() for zone in built.reservoirs[0].value] == [[25, 20, 25], [130] * 3, [130] * 3]
    assert content(typed.modified(remove="options.*.built")) == content(basin)


def test_a_size_is_converted_between_flows_by_the_mean_month():
    (main,) = BASE.modified(set={"options.main.built": "1.521875 hm3/month"}).works
    assert main.built_share == pytest.approx(0.5)


@pytest.mark.parametrize("shares", [{"dma": 1}, {"dam": 1.1}, {"dam": -0.1}, {"dam": np.nan}])
def test_only_a_share_of_an_option_on_offer_can_be_built(shares):
    with pytest.raises(ValueError, match=r"on offer|from 0 to 1"):
        BASE.built(shares)


@pytest.mark.parametrize(
    ("horizon", "turns"),
    [
        ({"start": "2020-10", "months": 25}, ["2021-10", "2022-10"]),
        ({"start": "2020-02-29", "months": 13, "step": "day"}, ["2021-03-01"]),
        ({"start": "2020-01-15", "months": 25, "step": "week"}, ["2021-01-20", "2022-01-19"]),
    ],
)
def test_money_is_discounted_after_every_twelve_months(horizon, turns):
    changes = {"horizon": horizon, f"{LAKE}.capacity": 100, "discount_rate": "25%", "options.dam.from": turns[0]}
    basin = BASE.modified(set=changes)
    assert [basin.horizon.label(step + 1) for step in np.flatnonzero(np.diff(basin.discount))] == turns
    assert np.unique(basin.discount)[::-1] == pytest.approx([1, 0.8, 0.64][: len(turns) + 1])
    assert [option.discount for option in basin.options[:2]] == [0.8, 1]
    assert basin.modified(scale={"discount_rate": 4}).options[0].discount == 0.5


@pytest.mark.parametrize(("date", "first"), [("2021-01", 0), ("2021-01-11", 1), ("2021-01-12", 2), ("2021-02", 4)])
def test_service_starts_with_the_first_step_on_or_after_the_date(date, first):
    weekly = {"horizon.start": "2021-01-04", "horizon.step": "week", f"{LAKE}.capacity": 100, "options.dam.from": date}
    assert BASE.modified(set=weekly).options[0].first == first


def test_each_policy_in_force_is_paid_for_once():
    assert [BASE.modified(policy=name).capital_cost for name in (None, "a", "b", "c", "b+a")] == [0, 5, 25, 125, 25]
    assert BASE.modified(policy="b").modified(policy="c").capital_cost == 125


def test_paths_reach_options_only_by_their_section():
    basin = BASE.modified(
        set={"sources.well.cost": 1}, scale={"*.*.cost": 3, "options.*.up_to": 2, "options.dam.cost": 2}
    )
    assert [(one.up_to, one.cost) for one in basin.options[::2]] == [(80, 1600), (200, 70)]
    assert basin.sources[1].cost[0] == 3


@pytest.mark.parametrize(
    ("gone", "left"),
    [
        (["sources.plant", "options.desal"], "dam gates main"),
        (["sources"], "dam gates main"),
        (["links.St. Anne -> town"], "dam gates desal"),
        (["links.well -> town", "sources.well", LAKE], "desal"),
    ],
)
def test_an_option_goes_with_its_part(gone, left):
    assert [option.name for option in BASE.modified(remove=gone).options] == left.split()


def test_a_file_that_extends_another_builds_its_options_and_changes_its_costs(tmp_path):
    (tmp_path / "base.yaml").write_text(TEXT)
    more = "extends: base.yaml\noptions: {desal: {built: 1.5}, dam: {built: 0}}\npolicies: {a: {capital_cost: 6}}"
    (tmp_path / "built.yaml").write_text(more)
    basin = scenarios.load(tmp_path / "built.yaml", policy="b")
    assert (basin.sources[0].capacity.tolist(), len(basin.options), basin.capital_cost) == ([1.5] * 3, 2, 26)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("sources.plant.", "sources.plnat.", 17, "there is no source 'plnat'; did you mean 'plant'?"),
        ("sources.plant.", "links.plant.", 17, "is a source; write sources.plant.capacity"),
        ("sources.plant.", "plant.", 17, "write sources.plant.capacity"),
        ("plant.capacity", "plant.cost", 17, "'cost' cannot be expanded"),
        ("plant.capacity", "plant", 17, "names no setting"),
        ("sources.plant.capacity", "demands.town.demand", 17, "the capacity of a reservoir, link or source"),
        ("sources.plant.", "sources.well.", 17, "so it is unlimited; give it one, or 'capacity: 0'"),
        ("{capacity: 0}", "{capacity: unlimited}", 17, "is unlimited; give it a number"),
        ("sources.plant.", "links.well -> town.", 17, "depends on storage"),
        ("up_to: 2,", "up_to: -2,", 17, "must be above 0"),
        ("up_to: 2,", "up_to: 0,", 17, "must be above 0"),
        ("up_to: 2,", "up_to: unlimited,", 17, "cannot be unlimited"),
        ("up_to: 2,", "up_to: 1e200,", 17, "too large"),
        ("up_to: 2,", "up_to: 2 hm3,", 17, "needs a time"),
        ("up_to: 2,", "size: 2,", 17, "did you mean 'up_to'?"),
        ("up_to: 40,", "up_to: 40 m3/s,", 14, "this needs one of volume"),
        ("up_to: 40,", "up_to: 40, built: 41,", 14, "above the largest size, 40; lower it"),
        ("up_to: 40,", "up_to: 40, built: -1,", 14, "cannot be negative"),
        ("cost: 800", "cost: -800", 14, "cannot be negative"),
        ("cost: 800", "cost: 2 EUR/m3", 14, "is one sum, not a price"),
        ("50 EUR", "50 USD", 14, "give it in EUR"),
        ("2021-02}", "2020-12}", 14, "before the horizon, 2021-01 to 2021-03"),
        ("2021-02}", "2021-03-02}", 14, "starts on or after 2021-03-02; give an earlier date"),
        ("capital_cost: 5}", "capital_cost: -5}", 19, "cannot be negative"),
        ("policies:", "discount_rate: 5\npolicies:", 18, "write 5% with the percent sign, or 0.05"),
        ("policies:", "discount_rate: 1\npolicies:", 18, "would be 100% a year"),
        ("policies:", "discount_rate: -2%\npolicies:", 18, "cannot be negative"),
        ("{capacity: 3}", "{capacity: 3, min_flow: 4}", 10, "is above the capacity"),
        ("final: 10%", "final: 120", 3, "above the last step's capacity"),
    ],
)
def test_a_fault_is_told_once_with_its_line_and_cure(old, new, line, words, tmp_path):
    (tmp_path / "basin.yaml").write_text(TEXT.replace(old, new, 1))
    (fault,) = problems(scenarios.load, tmp_path / "basin.yaml")
    assert (fault.line, words in fault.message) == (line, True), fault


STANDBY = {"watch": "St. Anne", "below": "40%", "set": {"sources.plant.capacity": 1}}
AREA = {f"{LAKE}.area": [[0, 1], [120, 5]], f"{LAKE}.evaporation": 10}


@pytest.mark.parametrize(
    ("changes", "setting", "words"),
    [
        ({"options.desal.cost": None}, "options.desal", "costs nothing"),
        (AREA, "options.gates.up_to", "takes 'St. Anne' to 150, past the end of its area curve at 120"),
        ({f"{LAKE}.elevation": [[0, 1], [100, 9]]}, "options.gates.up_to", "its elevation curve at 100"),
        ({f"{LAKE}.initial": 105}, f"{LAKE}.initial", "above the capacity of 100"),
        ({"triggers.low": STANDBY}, "triggers.low.set", "the option 'desal' adds nothing while it acts"),
        ({"discount_rate": "99%", "horizon.years": 30, f"{LAKE}.capacity": 100}, "discount_rate", "from 2048-01 on"),
    ],
)
def test_what_is_probably_a_slip_is_warned_of(changes, setting, words):
    ((where, message),) = warned(set=changes)
    assert (where, words in message) == (setting, True), message


@pytest.mark.parametrize(
    "changes",
    [
        AREA | {"options.dam.built": 10},
        {f"{LAKE}.initial": 105, "options.gates.built": 0.01},
        {"options.desal.cost": None, "options.desal.built": 1},
        {"triggers.low": {"watch": "St. Anne", "below": 120, "scale": {"sources.plant.capacity": 2}}},
        {LAKE: {"capacity": 0, "min_storage": 0, "area": [[0, 0], [50, 3]], "evaporation": 10}},
        {LAKE: {"capacity": 0.05, "min_storage": 0, "inflow": 300, "elevation": [[0, 0], [60, 30]]}},
    ],
)
def test_checks_allow_for_what_options_add(changes):
    assert warned(set=changes) == []


def test_a_policy_that_builds_an_option_is_asked_for_its_capital_cost():
    settings = yaml.safe_load(TEXT)
    settings["policies"]["raise"] = {"set": {"options.dam.built": 10}}
    basin = scenarios.load(settings)
    with pytest.warns(scenarios.ScenarioWarning, match="give this policy a 'capital_cost'"):
        basin.modified(policy="raise")
    assert basin.modified(policy="a+raise").warnings == ()

import json
import pickle
import shutil

import numpy as np
import pandas as pd
import pytest

import planner
import scenarios
from tests.scenarios.basins import FLOWS, VALLEY, content, edited, problems, write

pytestmark = pytest.mark.filterwarnings("error::scenarios.ScenarioWarning")
FIRST_POLICY_LINE = VALLEY.count("\n") + 2


@pytest.fixture
def valley(tmp_path):
    return lambda text=VALLEY, **changes: scenarios.load(write(tmp_path, text), **changes)


@pytest.mark.parametrize(
    ("change", "old", "new"),
    [
        ({"set": {"reservoirs.St. Anne.capacity": 80}}, "0.1 km3", "80"),
        ({"set": {"reservoirs.St. Anne": {"capacity": 80}}}, "0.1 km3", "80"),
        ({"set": {"reservoirs": {"St. Anne": {"capacity": 80}}}}, "0.1 km3", "80"),
        ({"set": {"reservoirs.St. Anne.min_storage": None}}, "min_storage: 10", ""),
        ({"set": {"reservoirs.St. Anne": {"min_storage": None}}}, "min_storage: 10", ""),
        ({"set": {"reservoirs.St. Anne.inflow": {"value": 7}}}, "{file: flows.csv, column: wet}", "7"),
        ({"set": {"reservoirs.*.inflow.column": "dry"}}, "column: wet", "column: dry"),
        ({"set": {"reservoirs.St. Anne.target.storage": 40}}, "storage: 30", "storage: 40"),
        ({"set": {"demands.town.demand.scale": 2}}, "2 m3/s", "4 m3/s"),
        ({"set": {"demands.farm.penalty[2].price": 35}}, "price: 30", "price: 35"),
        ({"set": {"demands.farm.penalty": [{"share": 1, "price": 3}]}}, "[{share: 40%", "3 #"),
        ({"set": {"links.St. Anne->town.capacity": 4}}, "capacity: 10", "capacity: 4"),
        ({"set": {"links.*.capacity": 4}}, "capacity: 10", "capacity: 4"),
        ({"set": {"sources.well.2.cost": 7}}, "cost: 50", "cost: 7"),
        ({"set": {"horizon.end": "2020-12"}}, "years: 1", "months: 12"),
        ({"set": {"horizon": {"months": 12}}}, "years: 1", "months: 12"),
        ({"set": {"foresight.window": 6}}, "outlets", "foresight: {window: 6}\noutlets"),
        ({"set": {"links.weir -> town": None}}, "links:", "links:\n  weir -> town:"),
        ({"scale": {"reservoirs.St. Anne.capacity": 1.1}}, "0.1 km3", "110"),
        ({"scale": {"reservoirs.St. Anne.initial": "120%"}}, "initial: 50%", "initial: 60%"),
        ({"scale": {"reservoirs.St. Anne.final": 0.5}}, "final: initial", "final: 25"),
        ({"scale": {"reservoirs.St. Anne.inflow": 0.8}}, "column: wet", "column: wet, scale: 0.8"),
        ({"scale": {"reservoirs.St. Anne.evaporation": 2}}, "30, 20]", "30, 20], scale: 2"),
        ({"scale": {"reservoirs.St. Anne.area": 2}}, "[[0, 1], [100, 500 ha]]", "[[0, 2], [100, 10]]"),
        ({"scale": {"reservoirs.*.target.storage": 2}}, "storage: 30", "storage: 60"),
        ({"scale": {"junctions.weir.inflow": 2}}, "[1, 2, 3", "[2, 4, 6, 8, 10, 12, 12, 10, 8, 6, 4, 2] #"),
        ({"scale": {"sources.*.capacity": 2}}, "capacity: 2,", "capacity: 4,"),
        ({"scale": {"sources.well.2.capacity": 0}}, "unlimited", "0"),
        ({"scale": {"*.*.annual_limit": 0.5}}, "annual_limit: 12", "annual_limit: 6"),
        ({"scale": {"demands.town.demand": 1.5}}, "2 m3/s", "3 m3/s"),
        ({"scale": [("demands.farm.demand", 2), ("demands.farm.demand", 3)]}, "annual: 24", "annual: 144"),
        ({"scale": {"demands.farm.penalty": 2}}, "10}, {share: 60%, price: 30", "20}, {share: 60%, price: 60"),
        ({"scale": {"demands.farm.return.fraction": 2}}, "20%", "40%"),
        ({"scale": {"links.*.loss": 2}}, "loss: 5%", "loss: 0.1"),
        ({"remove": "links.weir->farm"}, "weir -> farm:", ""),
        ({"remove": ["demands.farm.return"]}, "return: {to: sea, fraction: 20%}", ""),
    ],
)
def test_a_change_gives_what_editing_the_file_gives(valley, change, old, new):
    basin = valley()
    before = content(basin)
    assert content(basin.modified(**change)) == content(valley(**change)) == content(valley(edited(old, new)))
    assert content(basin) == before


def test_a_removed_node_takes_its_links_along(valley):
    basin = valley().modified(remove=["sources.*", "links.main"])
    assert (basin.sources, [link.name for link in basin.links]) == (
        (),
        ["St. Anne -> town", "weir -> farm", "weir -> sea"],
    )


POLICIES = """\
policies:
  half: {scale: {sources.well.capacity: 0.5}, description: Half the well.}
  dear: {use: [half], set: {sources.well.cost: 9}}
  capped: {use: half, set: {sources.well.annual_limit: 3}}
  anew:
    scale: {sources.well.capacity: 3}
    set: {sources.well: {capacity: 7}, links.well -> farm: {}}
    remove: [sources.well]
    use: [half]
"""


def test_policies_apply_in_the_order_use_remove_set_scale(valley):
    basin = valley(VALLEY + POLICIES, policy="anew")
    assert (basin.sources[-1].capacity[0], basin.sources[-1].licence) == (21, None)
    assert [link.head for link in basin.links if link.tail == "well"] == ["farm"]


def test_a_policy_that_two_others_use_is_applied_once(valley):
    basin = valley(VALLEY + POLICIES)
    assert basin.policies == {"half": "Half the well.", "dear": "", "capped": "", "anew": ""}
    chained = basin.modified(policy="dear").modified(policy="capped")
    for both in (basin.modified(policy="dear+capped"), basin.modified(policy=["base", "dear", "capped"]), chained):
        well = both.sources[0]
        assert (well.capacity[0], well.cost[0], well.licence[0]) == (1, 9, 3)
        assert both.applied == ("half", "dear", "capped")


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("set: {reservoirs.St. Ann.capacity: 5}", "did you mean 'St. Anne'"),
        ("set: {reservoirs.St. Anne.capcity: 5}", "did you mean 'capacity'"),
        ("set: {sources.wel.capacity: 5}", "did you mean 'well'"),
        ("set: {sources.wel: {capacity: 5}}", "did you mean 'well'"),
        ("set: {sources.well.capcity: {value: 5}}", "did you mean 'capacity'"),
        ("set: {demands.twon: {penalty: 5}}", "did you mean 'town'"),
        ("set: {links.weir -> frm.capacity: 5}", "did you mean 'weir -> farm'"),
        ("set: {junctions.wier.inflow: null}", "did you mean 'weir'"),
        ("set: {reservoir.St. Anne.capacity: 5}", "did you mean 'reservoirs'"),
        ("set: {town.demand: 5}", "did you mean 'demands.town.demand'"),
        ("set: {demands.*.priority: 1}", "matches nothing"),
        ("set: {demands.town.demand: 5 hm3}", "hm3/month"),
        ("set: {demands.farm.penalty.price: 1}", "penalty[1]"),
        ("scale: {sources.well.2.annual_limit: 2}", "matches nothing"),
        ("scale: {demands.town.supply: 2}", "cannot be scaled"),
        ("scale: {reservoirs.St. Anne.target: 2}", "storage, penalty"),
        ("scale: {links.*.loss: 30}", "100%"),
        ("scale: {demands.*.demand: -20%}", "0.8"),
        ("scale: {demands.*.demand: +10%}", "1.1"),
        ("remove: [demands.frm]", "did you mean 'farm'"),
        ("remove: [junctions.weir]", "reservoirs.St. Anne.downstream"),
        ("use: [othr]", "did you mean 'other'"),
        ("use: [bad]", "bad -> bad"),
        ("scal: {demands.*.demand: 2}", "did you mean 'scale'"),
    ],
)
def test_a_fault_in_a_policy_points_at_the_policy(valley, body, said):
    (problem,) = problems(valley, f"{VALLEY}policies:\n  bad:\n    {body}\n  other:\n", policy="bad")
    assert (problem.file[-10:], problem.line) == ("basin.yaml", FIRST_POLICY_LINE + 1)
    assert said in problem.message


def test_a_setting_that_a_policy_spoils_names_the_policy(valley):
    text = f"{VALLEY}policies:\n  low: {{set: {{reservoirs.St. Anne.capacity: 5}}}}\n"
    (problem,) = problems(valley(text).modified, policy="low")
    assert problem.setting == "reservoirs.St. Anne.min_storage"
    assert f"'low' (line {FIRST_POLICY_LINE})" in problem.message


def test_an_unknown_policy_gets_the_nearest_name(valley):
    assert "did you mean 'dear'" in problems(valley(VALLEY + POLICIES).modified, policy="half+daer")[0].message


CHILD = """\
extends: ../base/basin.yaml
horizon: {end: 2020-12}
reservoirs:
  St. Anne: {min_storage: null}
junctions:
  weir: {inflow: {file: flows.csv, column: dry}}
links:
  St. Anne->town: {capacity: 4}
  weir -> sea:
"""


def test_extends_merges_items_and_reads_each_table_beside_the_file_that_names_it(tmp_path):
    write(tmp_path / "base", VALLEY + POLICIES)
    child = write(tmp_path / "child", CHILD)
    (child.parent / "flows.csv").write_text(FLOWS.replace(",2\n", ",3\n").replace(",8,", ",0,"))
    basin = scenarios.load(child)
    twin = edited("min_storage: 10", "").replace("capacity: 10", "capacity: 4").replace("[1, 2, 3", "3 #")
    assert content(basin) == content(scenarios.load(write(tmp_path / "twin", twin)))
    assert "half" in basin.policies
    assert len(dict(basin.inputs)) == len(set(dict(basin.inputs).values())) == 4

    changed = basin.modified(policy="anew", scale={"reservoirs.*.inflow": 2})
    assert "extends" not in json.loads(changed.to_json())
    (child.parent / "resolved.yaml").write_text(changed.to_json())
    assert content(scenarios.load(child.parent / "resolved.yaml")) == content(changed)


def test_faults_name_the_file_of_the_chain_that_holds_them(tmp_path):
    write(tmp_path, edited("cost: 5,", "cost: five,"))
    found = problems(scenarios.load, write(tmp_path, "extends: basin.yaml\nsources:\n  well: {capacity: x}", "c.yaml"))
    assert [(problem.file[-6:], problem.line) for problem in found] == [("n.yaml", 19), ("c.yaml", 3)]


@pytest.mark.parametrize(("parent", "said"), [("a.yaml", "a.yaml -> b.yaml -> a.yaml"), ("basn.yaml", "'basin.yaml'")])
def test_a_cycle_or_a_misspelling_in_extends(tmp_path, parent, said):
    write(tmp_path)
    write(tmp_path, f"extends: {parent}", "b.yaml")
    (problem,) = problems(scenarios.load, write(tmp_path, "extends: b.yaml", "a.yaml"))
    assert problem.file.endswith("b.yaml")
    assert said in problem.message


@pytest.mark.parametrize(("body", "said"), [("units: {volume: Gl}", "now read in Gl"), ("sources: {well: }", "remove")])
def test_extending_in_a_way_that_surprises_gets_a_warning(tmp_path, body, said):
    write(tmp_path)
    with pytest.warns(scenarios.ScenarioWarning, match=said):
        scenarios.load(write(tmp_path, f"extends: basin.yaml\n{body}", "child.yaml"))


def test_a_pickled_scenario_is_changed_without_its_files(tmp_path):
    folder = tmp_path / "study"
    path = write(folder, VALLEY + "policies:\n  other: {set: {reservoirs.St. Anne.inflow: {file: b.csv, column: dry}}}")
    (folder / "b.csv").write_text(FLOWS.replace(",2\n", ",4\n"))
    sent = pickle.dumps(scenarios.load(path), protocol=4)
    assert b"pathlib" not in sent  # which one system could not read from another
    shutil.rmtree(folder)
    basin = pickle.loads(sent)
    assert not basin.reservoirs[0].inflow.flags.writeable
    assert basin.modified(set={"reservoirs.*.inflow.column": "dry"}).reservoirs[0].inflow[0] == 2
    other = basin.modified(policy="other")
    assert other.reservoirs[0].inflow[0] == 4
    assert [name for name, _ in other.inputs] == ["basin.yaml", "b.csv"]


def test_a_change_reads_again_only_the_parts_that_it_touches(valley):
    basin = valley()
    changed = basin.modified(scale={"demands.town.demand": 2})
    assert changed.reservoirs[0] is basin.reservoirs[0]
    assert changed.inputs == basin.inputs
    assert changed.readings == valley(scale={"demands.town.demand": 2}).readings
    later = basin.modified(set={"horizon.start": "2021-01"})
    assert later.demands[0].demand[1] == pytest.approx(2 * 0.0864 * 28)


def test_a_warning_is_issued_once_and_kept(valley):
    with pytest.warns(scenarios.ScenarioWarning, match="60%"):
        basin = valley(edited("initial: 50%", "initial: 0.6").replace("min_storage: 10", ""))
    assert len(basin.modified(set={"sources.well.cost": 1}).warnings) == 1


def test_later_edits_to_a_mapping_do_not_reach_the_scenario():
    settings = {"horizon": {"start": "2020-01", "months": 2}, "junctions": {"j": {"inflow": [1, 2]}}}
    settings |= {"outlets": ["sea"], "links": {"j -> sea": None}}
    basin = scenarios.load(settings)
    settings["junctions"]["j"]["inflow"][0] = 9
    assert basin.modified(scale={"junctions.j.inflow": np.float32(2)}).junctions[0].inflow.tolist() == [2, 4]


@pytest.mark.parametrize("kind", ["Series", "DataArray"])
def test_labelled_data_can_be_set_scaled_and_told_apart(valley, kind):
    def flows(value):
        series = pd.Series(value, pd.date_range("2020-01", periods=12, freq="MS", name="time"))
        return series if kind == "Series" else series.to_xarray().copy()

    data, path = flows(4.0), "reservoirs.St. Anne.inflow"
    basin = valley().modified(set={path: data})
    data[:] = 0
    assert basin.modified(scale={path: 2}).reservoirs[0].inflow.tolist() == [8] * 12
    assert kind in json.loads(basin.to_json())["reservoirs"]["St. Anne"]["inflow"]
    assert basin.to_json() == basin.modified(set={path: flows(4.0)}).to_json()
    assert basin.to_json() != basin.modified(set={path: flows(5.0)}).to_json()


def test_every_policy_of_the_island_has_a_plan_and_moves_it_the_right_way():
    island = scenarios.load(scenarios.example())
    with pytest.warns(scenarios.ScenarioWarning, match="with limited foresight"):
        cost = {name: planner.run(island.modified(policy=name)).objective for name in ("base", *island.policies)}
        blind = planner.run(island.modified(set={"foresight.window": 1})).objective
    assert max(cost["raise_dam"], cost["fix_leaks"], cost["reuse"]) < cost["base"] < cost["adapt"] < cost["dry_future"]
    assert cost["base"] < cost["drought_plan"] < 0.75 * blind

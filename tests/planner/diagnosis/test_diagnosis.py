import copy
import pickle
from itertools import combinations

import numpy as np
import pytest

import planner
from tests.planner.oracle import BasinLP, random_basin

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")
RIVER = [30, 30, 25, 20, 15, 12, 5, 11, 12, 15, 20, 25]


def refusal(solver="auto", **parts):
    with pytest.raises(planner.InfeasibleError) as caught:
        planner.run({"horizon": {"start": "2020-01", "years": 1}, "outlets": ["sea"]} | parts, solver)
    return caught.value


def rows(error):
    return [(limit.item, limit.setting, limit.step, round(limit.missing, 6)) for limit in error.limits]


def test_the_reference_case_is_named_on_the_command_line(cli, shared, expected):
    ((name, answer),) = expected["infeasible"].items()
    outcome = cli("run", shared / "cases" / name)
    assert outcome.status == 3
    for words in (answer["item"], answer["setting"], f"{answer['missing']} hm3 in {answer['step']}"):
        assert words in outcome.err


@pytest.mark.parametrize("solver", ["simplex", "highs"])
@pytest.mark.parametrize(("factor", "least"), [(1, 10), (1, 5.01), (1000, 5000.01)])
def test_a_minimum_flow_is_named_however_small_the_miss(solver, factor, least):
    inflow = [factor * volume for volume in RIVER]
    error = refusal(solver, junctions={"weir": {"inflow": inflow}}, links={"weir -> sea": {"min_flow": least}})
    assert rows(error) == [("weir -> sea", "min_flow", "2020-07", round(least - 5 * factor, 6))]
    again = pickle.loads(pickle.dumps(error))
    assert (str(again), again.limits) == (str(error), error.limits)


def test_an_equal_supply_points_at_the_dry_step():
    error = refusal(
        junctions={"weir": {"inflow": RIVER}},
        demands={"town": {"demand": 10, "supply": "equal", "min_supply": "80%"}},
        links={"weir -> town": None, "weir -> sea": None},
    )
    assert rows(error) == [("town", "min_supply", "2020-07", 3)]
    assert "supply: equal" in str(error)


def test_a_group_that_contradicts_its_floors_is_the_cause():
    equal = {"supply": "equal", "group": "towns"}
    error = refusal(
        sources={"well": None},
        demands={"big": {"demand": 10, "min_supply": "50%", **equal}, "small": {"demand": 4, **equal}},
        links={"well -> big": None, "well -> small": None},
    )
    assert {row[1::2] for row in rows(error)} == {("supply", 1)}
    assert "group 'towns'" in str(error)
    assert "min_supply of the demand 'big'" in str(error)


def test_evaporation_is_named():
    lake = {"capacity": 50, "initial": 15, "min_storage": 5, "evaporation": 100, "area": 10}
    error = refusal(reservoirs={"lake": lake})
    assert rows(error) == [("lake", "min_storage", "2020-11", 1), ("lake", "min_storage", "2020-12", 2)]
    assert "evaporation of the reservoir 'lake'" in str(error)


def test_inflow_with_no_way_out_is_named_and_a_reach_that_runs_dry_is_not():
    error = refusal(
        junctions={"weir": {"inflow": [3, -2, 3, 7.5, *[3] * 8]}},
        demands={"town": {"demand": 3}},
        links={"weir -> town": None},
    )
    assert rows(error) == [("weir", "inflow", "2020-04", 4.5)]
    assert "no way out for 4.5 hm3" in str(error)


def test_one_licence_is_fewer_than_two_floors():
    town = {"demand": 2, "min_supply": "100%"}
    error = refusal(
        sources={"well": {"annual_limit": 12}},
        demands={"a": town, "b": town},
        links={"well -> a": None, "well -> b": None},
    )
    assert rows(error) == [("well", "annual_limit", "2020-01", 36)]


def test_a_final_storage_out_of_reach():
    error = refusal(reservoirs={"lake": {"capacity": 50, "initial": 10, "min_storage": 5, "inflow": 1, "final": 30}})
    assert rows(error) == [("lake", "final", "2020-12", 8)]


def without(basin, limits):
    """The basin with these limits gone."""
    basin = copy.deepcopy(basin)
    for section, item, setting in limits:
        del basin[section][item][setting]
    return basin


@pytest.mark.parametrize("seed", range(25))
def test_no_smaller_set_of_limits_cures_a_random_basin(seed):
    basin, rng = random_basin(seed), np.random.default_rng(seed)
    for demand in basin["demands"].values():
        demand["min_supply"] = float(rng.choice([0.3, 0.9]))
    for lake in basin["reservoirs"].values():
        lake.pop("final", None)
    for link in basin["links"].values():
        link.pop("min_flow", None)

    def feasible(limits):
        return BasinLP(without(basin, limits)).minimise({}, hold=False) is not None

    if feasible([]):
        assert planner.run(basin).objective is not None
        return
    settings = {"demands": ("min_supply", "supply"), "sources": ("capacity", "annual_limit")}
    settings |= {"links": ("capacity",), "reservoirs": ("min_storage",)}
    limits = [(part, item, key) for part in settings for item in basin[part] for key in settings[part]]
    limits = [(part, item, key) for part, item, key in limits if key in basin[part][item]]
    named = {(limit.item, limit.setting) for limit in refusal(**basin).limits}
    relaxed = [limit for limit in limits if limit[1:] in named]
    if len(relaxed) < len(named):
        assert not feasible(limits)
        return
    assert feasible(relaxed)
    assert not any(feasible(fewer) for fewer in combinations(limits, min(len(relaxed) - 1, 2)))


@pytest.mark.parametrize("solver", ["simplex", "highs"])
def test_an_unbounded_plan_names_its_loop(solver):
    links = {"a -> b": {"cost": -3}, "b -> c": {"cost": 1}, "c -> a": None, "c -> sea": None}
    error = refusal(solver, junctions={"a": {"inflow": 1}, "b": None, "c": None}, links=links)
    assert error.loop == ("a -> b", "b -> c", "c -> a")
    assert "'a -> b', the link 'b -> c'" in str(error)
    error = refusal(solver, sources={"well": None}, links={"well -> sea": {"cost": [0, 0, -1, *[0] * 9]}})
    assert error.loop == ("well", "well -> sea")
    assert "2020-03" in str(error)


@pytest.mark.parametrize(("narrow", "other"), [("link", "source"), ("source", "link")])
def test_a_link_is_not_taken_for_a_source_of_its_name(narrow, other):
    capacities, town = {narrow: 1, other: 9}, {"demand": 2, "min_supply": "100%"}
    error = refusal(
        sources={"import": {"capacity": capacities["source"]}},
        junctions={"works": None},
        demands={"a": town, "b": town, "c": town},
        links={"import": {"from": "import", "to": "works", "capacity": capacities["link"]}}
        | dict.fromkeys(["works -> a", "works -> b", "works -> c"]),
    )
    assert f"capacity of the {narrow} 'import' is too small by 5 hm3" in str(error)
    assert f"the {other} 'import'" not in str(error)
    assert {(limit.section, limit.item, limit.setting) for limit in error.limits} == {
        (f"{narrow}s", "import", "capacity")
    }

"""A vast part of the basin that is joined to nothing changes no study's answer for the rest."""

import copy

import numpy as np
import pytest

import planner
import solvers
from tests.planner.oracle import random_basin

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")


def beside_vast_lakes(basin, lakes, size=1e6):
    """Each lake serves its own city in full, at no cost."""
    basin, rng, steps = copy.deepcopy(basin), np.random.default_rng(0), basin["horizon"]["months"]
    priced = any("penalty" in demand for demand in basin.setdefault("demands", {}).values())
    for k in range(lakes):
        lake = {"capacity": 40 * size, "initial": 20 * size, "inflow": size * rng.uniform(5, 9, steps)}
        basin.setdefault("reservoirs", {})[f"vast{k}"] = lake | {"evaporation": 50, "area": [[0, 1], [40 * size, size]]}
        city = {"demand": size * rng.uniform(1, 4, steps), "penalty" if priced else "priority": 1}
        basin["demands"][f"city{k}"], basin["links"][f"vast{k} -> city{k}"] = city, {"loss": 0.1}
    return basin


def assert_same(alone, beside, *names):
    for name in names:
        own = {dim: alone[dim] for dim in alone[name].dims if dim not in ("time", "point")}
        np.testing.assert_allclose(beside[name].sel(own), alone[name], atol=1e-5, err_msg=name)


@pytest.mark.parametrize("seed", [0, 2, 4, 5, 7, 8, 12, 17, 20, 26, 29, 32, 34, 36])
def test_every_study_gives_the_same_answer(seed):
    alone = random_basin(seed)
    beside = beside_vast_lakes(alone, 1 + seed % 12)
    frontier = planner.frontier(alone)
    assert_same(frontier, planner.frontier(beside), "cost", "shortage")
    cost, shortage = (float(frontier[axis][[0, -1]].mean()) + 1e-3 for axis in ("cost", "shortage"))
    for study in (
        planner.run,
        lambda basin: planner.run(basin | {"foresight": {"window": 2}}),
        planner.choose,
        lambda basin: planner.choose(basin, budget=cost),
        lambda basin: planner.choose(basin, max_shortage=shortage),
    ):
        assert_same(study(alone), study(beside), "storage", "flow", "delivered", "abstraction")
    assert_same(*(planner.firm_yield(basin, "user0", points=0) for basin in (alone, beside)), "factor")
    assert_same(*(planner.security(basin, "user0", max_share=0.6) for basin in (alone, beside)), "secure_supply")


VILLAGE = {
    "units": {"volume": "m3"},
    "horizon": {"start": "2020-01", "months": 12},
    "reservoirs": {"lake": {"capacity": 5e9, "initial": 2.5e9, "inflow": 2.5e8}},
    "sources": {"well": {"cost": 0.01, "capacity": 9000}},
    "demands": {"village": {"demand": 10_000, "penalty": 1}, "city": {"demand": 2.5e8, "penalty": 1}},
    "links": {"well -> village": None, "lake -> city": None},
}


@pytest.mark.parametrize("asked", [{"budget": 600}, {"max_shortage": 60_000}])
@pytest.mark.parametrize("joined", [{}, {"lake -> village": {"cost": 5}}], ids=["apart", "joined"])
def test_a_budget_and_a_ceiling_hold_for_a_village_beside_a_great_lake(asked, joined):
    plan = planner.choose(VILLAGE | {"links": VILLAGE["links"] | joined}, **asked)
    assert (float(plan.cost.sum()), float(plan.shortage.sum())) == pytest.approx((600, 60_000))


def test_a_ceiling_just_out_of_reach_is_refused_beside_a_great_lake():
    with pytest.raises(planner.InfeasibleError, match="The nearest that can be reached is 12000 m3"):
        planner.choose(VILLAGE, max_shortage=11_999)


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_vast_lakes_hide_no_missed_limit(solver):
    weir = {"horizon": {"start": "2020-01", "months": 2}, "junctions": {"weir": {"inflow": 1}}, "outlets": ["sea"]}
    with pytest.raises(planner.InfeasibleError) as caught:
        planner.run(beside_vast_lakes(weir | {"links": {"weir -> sea": {"min_flow": [1, 1.002]}}}, 8), solver)
    assert [(limit.setting, limit.missing) for limit in caught.value.limits] == [("min_flow", pytest.approx(0.002))]


def test_the_certificate_judges_a_separate_part_by_its_own_flows():
    net = solvers.Network([1, *[1e8] * 9], np.arange(10), -1)
    solution = solvers.solve(net)
    wrong = solvers.Solution(solution.flow + np.eye(10)[0] * 0.01, solution.potential, solution.level, 0.0, "")
    with pytest.raises(solvers.Uncertified, match="node 0 is out of balance"):
        solvers.certify(net, wrong)

"""Neither other units, nor a vast part of the basin that is joined to nothing, change any study's answer."""

import copy
from contextlib import suppress

import numpy as np
import pytest

import planner
import solvers
from planner._network.model import build_model
from planner._solve.tradeoff import totals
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


def repriced(settings, factor):
    if isinstance(settings, list):
        return [repriced(entry, factor) for entry in settings]
    if not isinstance(settings, dict):
        return settings
    return {
        key: entry * factor if key in ("cost", "penalty", "price") and np.isscalar(entry) else repriced(entry, factor)
        for key, entry in settings.items()
    }


def strained(seed, volume="hm3", factor=1.0):
    """A random basin. One seed in three has floors that are hard to keep, with foresight or at all."""
    basin = random_basin(seed, volume=volume, factor=factor)
    if seed % 3 == 1:
        basin["demands"]["user0"]["min_supply"] = 0.7
        for lake in basin["reservoirs"].values():
            lake["final"] = 20 * factor
    return basin


#: How each variant is made, and by how much its volumes and its sums of money are larger.
VARIANTS = {
    "vast lakes": (lambda seed: beside_vast_lakes(strained(seed), 1 + seed % 12), 1, 1),
    "m3 and cents": (lambda seed: repriced(strained(seed, "m3", 1e6), 100), 1e6, 100),
    "km3 and millions": (lambda seed: repriced(strained(seed, "km3", 1e-3), 1e-6), 1e-3, 1e-6),
}
PLAN = "storage flow delivered abstraction cost penalty"


def studies(seed):
    """Each study, given a basin and its factors on volumes and on money, and the variables that are its answer."""
    yield "run", lambda basin, *_: planner.run(basin), PLAN
    missed = " missed_storage missed_flow missed_supply missed_balance"
    yield "foresight", lambda basin, *_: planner.run(basin | {"foresight": {"window": 2}}), PLAN + missed
    yield "frontier", lambda basin, *_: planner.frontier(basin), "cost shortage knee plan_cost plan_shortage"
    yield "compromise", lambda basin, *_: planner.choose(basin), PLAN
    firm = "factor critical drawn_down level_cost delivered"
    yield "yield", lambda basin, *_: planner.firm_yield(basin, "user0", points=3), firm
    secure = "secure_supply supply_without_shares only_route"
    yield "security", lambda basin, *_: planner.security(basin, "user0", max_share=0.6), secure
    with suppress(planner.InfeasibleError):
        frontier = planner.frontier(strained(seed))
        cost, short = (float(frontier[axis][[0, -1]].mean()) + 1e-3 for axis in ("cost", "shortage"))
        yield "budget", lambda basin, _, money: planner.choose(basin, budget=cost * money), PLAN
        yield "ceiling", lambda basin, volume, _: planner.choose(basin, max_shortage=short * volume), PLAN


def outcome(study, *arguments):
    try:
        return study(*arguments)
    except planner.InfeasibleError as error:
        return error


def assert_same(plain, other, names, volume, money):
    assert type(other) is type(plain), (plain, other)
    if isinstance(plain, planner.InfeasibleError):
        expected = [(one.item, one.setting, one.step, pytest.approx(one.missing, abs=1e-6)) for one in plain.limits]
        assert [(one.item, one.setting, one.step, one.missing / volume) for one in other.limits] == expected
        assert str(other).partition("Also")[2] == str(plain).partition("Also")[2]
        return
    for name in names.split():
        factor = {"hm3": volume, "EUR": money}.get(plain[name].attrs.get("units"), 1)
        own = {dim: plain[dim] for dim in plain[name].dims if dim not in ("time", "point", "level")}
        np.testing.assert_allclose(other[name].sel(own) / factor, plain[name] * 1.0, atol=1e-5, err_msg=name)
        if name.startswith("missed"):
            assert np.count_nonzero(other[name]) == np.count_nonzero(plain[name])


@pytest.mark.parametrize("seed", [1, 2, 4, 5, 7, 8, 10, 12, 13, 17, 20, 26, 85, 220])
def test_every_study_gives_the_same_answer(seed):
    for _, study, names in studies(seed):
        plain = outcome(study, strained(seed), 1, 1)
        for make, volume, money in VARIANTS.values():
            assert_same(plain, outcome(study, make(seed), volume, money), names, volume, money)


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


def test_vast_lakes_hide_no_limit_that_foresight_misses():
    basin = {
        "horizon": {"start": "2020-01", "months": 2},
        "reservoirs": {"pond": {"capacity": 2, "initial": 2}},
        "demands": {"farm": {"demand": [1, 0.002], "min_supply": 1}, "park": {"demand": [1, 0]}},
        "links": {"pond -> farm": {}, "pond -> park": {}},
        "foresight": {"window": 1},
    }
    plan = planner.run(beside_vast_lakes(basin, 2, size=1e9))
    assert plan.missed_supply.sel(demand="farm").values.tolist() == pytest.approx([0, 0.002])


def test_vast_lakes_hide_no_small_yield_miss_or_cost():
    well = {"horizon": {"start": "2020-01", "months": 3}, "sources": {"well": {"capacity": 1e-4, "cost": 1}}}
    well |= {"demands": {"hut": {"demand": 2e-4, "penalty": 9}}, "links": {"well -> hut": {}}}
    basin = beside_vast_lakes(well, 8, size=1e9)
    result = planner.firm_yield(basin, "hut", points=0)
    assert (result.factor, result.critical.values.tolist()) == (pytest.approx(0.5), [True, False, False])
    model = build_model(planner.load(basin))
    assert totals(model, solvers.solve(model.network).flow) == pytest.approx((3e-4, 3e-4))
    basin = beside_vast_lakes(well | {"links": {"well -> hut": {"min_flow": [0, 0, 1.1e-4]}}}, 8)
    with pytest.raises(planner.InfeasibleError) as caught:
        planner.run(basin)
    assert [(limit.step, limit.missing) for limit in caught.value.limits] == [("2020-03", pytest.approx(1e-5))]


@pytest.mark.parametrize("method", ["newton", "simplex", "highs"])
@pytest.mark.parametrize("size", [1e6, 1e8, 1e12])
def test_vast_arcs_change_no_balanced_flow(method, size):
    """Three pipes that may each bring half deliver twice what the two thin ones carry."""
    tail, head, upper = [0, 0, 0, *[2, 3] * 5], [1, 1, 1, *[3, 2] * 5], [1e-4, 2e-4, 1, *[size] * 10]
    net = solvers.Network(np.zeros(4), tail, head, upper=upper)
    assert solvers.max_balanced_flow(net, 0, 1, [0.5] * 3 + [np.inf] * 10, method=method).value == pytest.approx(6e-4)

"""Small basins whose best plan can be worked out by hand."""

import numpy as np
import pytest

import planner


def run(months, links, **sections):
    links = links if isinstance(links, dict) else dict.fromkeys(links)
    return planner.run({"horizon": {"start": "2020-01", "months": months}, "links": links, **sections}, "simplex")


@pytest.mark.parametrize("worth", [{}, {"penalty": 40}, {"penalty": 0}])
@pytest.mark.parametrize("depth", [0, 90])
def test_one_reservoir_follows_the_standard_operating_policy(worth, depth):
    inflow = np.random.default_rng(1).gamma(0.6, 16, 240)
    lake = {"capacity": 50, "initial": 20, "inflow": inflow + 0.5, "evaporation": depth, "area": [[0, 1], [50, 3]]}
    plan = run(240, ["lake -> town"], reservoirs={"lake": lake}, demands={"town": {"demand": 9, **worth}})
    storage, half = 20.0, depth / 1000 * 0.04 / 2
    for t in range(240):
        there = storage * (1 - half) + inflow[t] + 0.5 - depth / 1000
        delivered = min(9, there)
        storage = min(50, (there - delivered) / (1 + half))
        assert (plan.delivered[t, 0], plan.storage[t, 0]) == pytest.approx((delivered, storage), abs=1e-8)
    assert plan.release.sum() == 0
    assert plan.spill.sum() > 0


def test_no_price_or_loss_outweighs_a_rank():
    demands = {"village": {"demand": 4, "priority": 1}, "factory": {"demand": 1e4, "penalty": 1e12}}
    links = {"weir -> village": {"loss": 0.999, "cost": 1e6}, "weir -> factory": None}
    plan = run(1, links, junctions={"weir": {"inflow": 5000}}, demands=demands)
    assert plan.delivered.values[0] == pytest.approx([4, 1000])


def test_water_waits_upstream_until_it_is_needed():
    lakes = {"top": {"capacity": 30, "initial": 30, "downstream": "low"}, "low": {"capacity": 30, "initial": 5}}
    plan = run(4, ["low -> town"], reservoirs=lakes, demands={"town": {"demand": 4}})
    assert plan.release.sel(reservoir="top").values == pytest.approx([0, 3, 4, 4])


def test_surplus_goes_to_empty_storage_then_to_a_link_and_last_over_the_spillway():
    lakes = {"full": {"capacity": 10, "initial": 10, "inflow": 9}, "spare": {"capacity": 4, "initial": 0}}
    plan = run(1, {"full -> spare": None, "full -> sea": {"capacity": 3}}, reservoirs=lakes, outlets=["sea"])
    assert plan.flow.values[0] == pytest.approx([4, 3])
    assert plan.spill.values[0] == pytest.approx([2, 0])


def test_a_free_source_is_taken_only_as_needed():
    basin = {"reservoirs": {"lake": {"capacity": 50, "initial": 6}}, "demands": {"town": {"demand": 4}}}
    plan = run(3, ["well -> lake", "lake -> town"], sources={"well": None}, **basin)
    assert plan.abstraction.values[:, 0] == pytest.approx([0, 2, 4])


@pytest.mark.parametrize("worth", [{"priority": 2}, {"penalty": 9}])
@pytest.mark.parametrize("supply", ["free", "equal", "proportionate"])
def test_tied_demands_share_in_proportion(worth, supply):
    demands = {"a": {"demand": 40, "supply": supply, **worth}, "b": {"demand": 80, "supply": supply, **worth}}
    plan = run(3, ["weir -> a", "weir -> b"], junctions={"weir": {"inflow": 60}}, demands=demands)
    np.testing.assert_allclose(plan.delivered, [[20, 40]] * 3, rtol=1e-8)


def test_a_user_behind_a_small_pipe_takes_what_it_can_and_the_others_share_the_rest():
    demands = {"a": {"demand": 40}, "b": {"demand": 80}, "c": {"demand": 50}}
    links = {"weir -> a": None, "weir -> b": None, "weir -> c": {"capacity": 6}}
    plan = run(1, links, junctions={"weir": {"inflow": 60}}, demands=demands)
    np.testing.assert_allclose(plan.delivered, [[18, 36, 6]], rtol=1e-8)


def test_fair_shares_count_the_tiers_already_lost():
    def farm(cheap):
        return {"demand": 100, "penalty": [{"share": cheap, "price": 1}, {"share": 1 - cheap, "price": 5}]}

    demands = {"a": farm(0.1), "b": farm(0.3)}
    plan = run(1, ["weir -> a", "weir -> b"], junctions={"weir": {"inflow": 100}}, demands=demands)
    np.testing.assert_allclose(plan.delivered, [[50, 50]], rtol=1e-8)


def test_water_is_worth_what_one_more_unit_saves():
    links = {"weir -> town": {"loss": 0.2, "cost": 3}}
    plan = run(1, links, junctions={"weir": {"inflow": 5}}, demands={"town": {"demand": 9, "penalty": 100}})
    assert plan.water_value.sel(node="weir").item() == pytest.approx(0.8 * 100 - 3)


def test_a_loop_that_earns_without_limit_has_no_best_plan():
    with pytest.raises(planner.InfeasibleError, match="without limit"):
        run(1, {"a -> b": {"cost": -2}, "b -> a": {"cost": 1}}, junctions={"a": None, "b": None})


WINDOWS = pytest.mark.parametrize("foresight", ["perfect", {"window": 1}, {"window": 3}])


@WINDOWS
def test_reservoirs_that_tie_fall_to_equal_shares_of_their_live_storage(foresight):
    lakes = {"big": {"capacity": 100, "initial": 84, "min_storage": 20}, "small": {"capacity": 40, "initial": 32}}
    parts = {"reservoirs": lakes, "demands": {"town": {"demand": 12}}, "foresight": foresight}
    plan = run(6, ["big -> town", "small -> town"], **parts)
    share = 0.8 - 0.1 * np.arange(1, 7)
    np.testing.assert_allclose(plan.storage.T, [20 + 80 * share, 40 * share], atol=1e-6)


@WINDOWS
def test_a_trace_of_evaporation_moves_no_water_unless_a_demand_gains(foresight):
    def lakes(demand):
        top = {"capacity": 90, "initial": 70, "downstream": "low", "evaporation": 60, "area": [[0, 0], [90, 5]]}
        low = {"capacity": 300, "initial": 30, "evaporation": 60, "area": [[0, 0], [300, 14]]}
        return {"reservoirs": {"top": top, "low": low}, "demands": {"town": {"demand": demand}}}

    assert not run(8, ["low -> town"], foresight=foresight, **lakes(2)).release.any()
    assert run(8, ["low -> town"], **lakes(15)).release[0, 0] > 60


@WINDOWS
def test_equal_mains_are_used_alike_in_every_step(foresight):
    mains = {name: {"from": "works", "to": "town", "capacity": 6} for name in ("old", "new", "spare")}
    plan = run(24, mains, sources={"works": {"cost": 2}}, demands={"town": {"demand": 8}}, foresight=foresight)
    assert sorted(plan.flow.values[0]) == [0, 2, 6]
    assert (plan.flow == plan.flow[0]).all()

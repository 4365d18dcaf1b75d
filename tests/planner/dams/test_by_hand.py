"""Small dams whose plans can be worked out by hand."""

import json

import numpy as np
import pytest
import yaml

import planner
import solvers

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")
WINDOWS = pytest.mark.parametrize("foresight", ["perfect", {"window": 1}, {"window": 3, "commit": 2}])
BOWL = [[0, 0], [3, 2], [12, 5], [40, 8]]


def basin(months, text, foresight="perfect"):
    return {
        "horizon": {"start": "2021-01", "months": months},
        "outlets": ["sea"],
        "foresight": foresight,
    } | yaml.safe_load(text)


def stepped(held, taken, depth):
    """The storage after a step in the bowl, by halving."""
    low, high = -100.0, held
    for _ in range(60):
        end = (low + high) / 2
        lost = depth * np.interp((held + end) / 2, *np.transpose(BOWL))
        low, high = (end, high) if held - taken - lost > end else (low, end)
    return end


def bowl(months=18, foresight="perfect"):
    lake = f"{{capacity: 40, initial: 40, evaporation: 150, area: {BOWL}}}"
    return basin(
        months,
        f"{{reservoirs: {{lake: {lake}}}, demands: {{town: {{demand: 1}}}}, links: {{lake -> town: }}}}",
        foresight,
    )


def test_the_yield_of_a_bowl_is_that_of_stepping_its_curve():
    factor, held = planner.firm_yield(bowl(), "town", points=0).factor.item(), 40.0
    for _ in range(18):
        held = stepped(held, factor, 0.15)
    assert held == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("step", ["week", "day"])
@pytest.mark.parametrize("foresight", ["perfect", {"window": 20, "commit": 20}])
def test_finer_steps_follow_the_curve_too(step, foresight):
    made = bowl(2, foresight)
    made["horizon"]["step"], made["reservoirs"]["lake"]["initial"] = step, 13
    plan, held = planner.run(made), 13.0
    for taken, storage in zip(plan.required.values[:, 0], plan.storage.values[:, 0], strict=True):
        held = stepped(held, taken, 0.15 * taken)  # The demand is 1 a month.
        assert storage == pytest.approx(held, abs=1e-4)


@WINDOWS
def test_nothing_is_drawn_below_dead_storage_and_the_sun_goes_on(foresight):
    text = """
    reservoirs: {lake: {capacity: 60, initial: 21, dead_storage: 12, evaporation: 200, area: 10}}
    demands: {town: {demand: 1}}
    links: {lake -> town: }
    """
    plan = planner.run(basin(12, text, foresight))
    np.testing.assert_allclose(plan.delivered[:, 0], [1] * 3 + [0] * 9, atol=1e-9)
    np.testing.assert_allclose(plan.storage[:, 0], [18, 15, 12, 10, 8, 6, 4, 2, 0, 0, 0, 0], atol=1e-9)
    np.testing.assert_allclose(plan.evaporation[:, 0], [2] * 9 + [0] * 3, atol=1e-9)
    assert "'lake' runs dry" in plan.attrs["warnings"]


def test_a_lake_is_kept_open_for_a_first_rank_before_a_second_gets_any():
    text = """
    reservoirs: {lake: {capacity: 60, initial: 19, evaporation: 200, area: 10}}
    demands: {town: {demand: 0.25, priority: 1}, farm: {demand: 9, priority: 2}}
    links: {lake -> town: , lake -> farm: }
    """
    plan = planner.run(basin(14, text))
    np.testing.assert_allclose(plan.delivered.T, [[0.25] * 8 + [0] * 6, [1] + [0] * 13], atol=1e-9)


@WINDOWS
def test_no_water_is_released_or_bought_for_an_empty_lake_to_lose(foresight):
    text = """
    reservoirs:
      top: {capacity: 40, initial: 15, downstream: pan}
      pan: {capacity: 90, initial: 0, evaporation: 250, area: 8}
    sources: {plant: {cost: 70}}
    demands: {town: {demand: 3, penalty: 100}}
    links: {top -> town: , plant -> pan: , plant -> town: , pan -> town: }
    """
    plan = planner.run(basin(6, text, foresight))
    assert plan.objective == pytest.approx(70 * 3)
    assert not plan.evaporation.any()


def test_water_that_must_pass_an_empty_lake_pays_its_loss_only_while_it_passes():
    text = """
    reservoirs:
      top: {capacity: 40, initial: 20, downstream: pan}
      pan: {capacity: 90, initial: 0, evaporation: 250, area: 8}
    demands: {town: {demand: 3}}
    links: {pan -> town: }
    """
    np.testing.assert_allclose(planner.run(basin(9, text)).delivered[:, 0], [3] * 4 + [0] * 5, atol=1e-9)


def test_a_route_that_loses_more_than_it_passes_on_is_closed():
    text = """
    junctions: {reach: {inflow: -5}}
    sources: {plant: {cost: 10}}
    demands: {town: {demand: 1}}
    links: {plant -> reach: , reach -> town: , plant -> town: {cost: 1}}
    """
    assert planner.run(basin(2, text)).objective == pytest.approx(22)


@WINDOWS
def test_a_reach_loses_no_more_than_flows_in_it(foresight):
    text = """
    junctions: {spring: {inflow: [7, 2, 0, 5]}, reach: {inflow: -3}}
    demands: {town: {demand: 4}}
    links: {spring -> reach: , reach -> town: }
    """
    plan = planner.run(basin(4, text, foresight))
    np.testing.assert_allclose(plan.delivered[:, 0], [4, 0, 0, 2])
    np.testing.assert_allclose(plan.inflow.sel(node="reach"), [-3, -2, 0, -3])


@WINDOWS
def test_more_than_the_outlet_passes_leaves_only_from_a_full_lake(foresight):
    text = """
    reservoirs: {lake: {capacity: 30, initial: 28, inflow: [0, 15, 0, 1], outlet_capacity: 2, downstream: weir}}
    junctions: {weir: }
    demands: {town: {demand: 9}}
    links: {weir -> town: , weir -> sea: }
    """
    plan = planner.run(basin(4, text, foresight))
    np.testing.assert_allclose(plan.delivered[:, 0], [2, 9, 2, 2])
    np.testing.assert_allclose(plan.storage[:, 0], [26, 30, 28, 27])


@pytest.mark.parametrize(("months", "foresight"), [(5, "perfect"), (5, {"window": 2}), (120, "perfect")])
def test_baseflow_is_a_share_of_the_storage_at_the_start_of_each_step(months, foresight):
    text = """
    reservoirs: {chalk: {capacity: 400, initial: 300, inflow: 10}}
    links:
      chalk -> sea: {loss: 5%, min_flow: &curve {by_storage: chalk, points: [[0, 0], [400, 80]]}, capacity: *curve}
    """
    plan = planner.run(basin(months, text, foresight))
    np.testing.assert_allclose(plan.flow[:, 0], 10 + 50 * 0.8 ** np.arange(months), rtol=1e-6)
    np.testing.assert_allclose(plan.min_flow, plan.flow, rtol=1e-6)


def test_a_rank_keeps_up_the_storage_that_its_pump_needs():
    text = """
    reservoirs: {lake: {capacity: 100, initial: 100}}
    sources: {well: {capacity: {by_storage: lake, points: [[20, 0], [60, 8], [100, 9]]}}}
    demands: {town: {demand: 6, priority: 1}, farm: {demand: 40, priority: 2}}
    links: {well -> town: , lake -> farm: }
    """
    plan = planner.run(basin(4, text))
    np.testing.assert_allclose(plan.delivered.T, [[6] * 4, [40, 10, 0, 40]], atol=1e-4)


FIXED_HEAD = """
reservoirs: {lake: {capacity: 90, initial: 50}}
links: {lake -> sea: {hydropower: {efficiency: 0.8, head: 50, capacity: 4 MW, price: [30, 60, 45]}}}
"""


def test_a_fixed_head_is_linear_and_keeps_its_power_limit():
    plan = planner.run(basin(3, FIXED_HEAD))
    np.testing.assert_allclose(plan.energy[:, 0], [0, 4 * 28 * 24, 2.725 * 0.8 * 50 * 50 - 4 * 28 * 24])
    assert plan.objective == pytest.approx(-plan.revenue.sum())
    assert (plan.optimality, plan.attrs.get("rounds")) == ("proved", None)


HEAD = """
reservoirs: {lake: {capacity: 80, initial: 80, elevation: [[0, 200], [20, 230], [80, 260]]}}
links: {lake -> sea: {capacity: 30, hydropower: {efficiency: 0.8, tailwater: 190, price: 10}}}
"""


@WINDOWS
def test_the_head_is_that_of_the_mean_storage_and_the_flow_is_cut_to_the_power_limit(foresight):
    plan = planner.run(basin(1, HEAD, foresight))
    assert (plan.energy.item(), plan.elevation.item()) == pytest.approx((2.725 * 0.8 * 62.5 * 30, 245))
    cut = planner.load(basin(1, HEAD, foresight), set={"links.lake -> sea.hydropower.capacity": "2834 MWh/month"})
    assert planner.run(cut).flow.item() == pytest.approx(20, rel=1e-5)  # at a head of 65 m


def test_a_floor_above_the_power_limit_leaves_no_plan():
    made = planner.load(basin(3, FIXED_HEAD), set={"links.lake -> sea.min_flow": [0, 30, 0]})
    with pytest.raises(planner.InfeasibleError, match=r"min_flow of the link 'lake -> sea' is missed by 5\.33"):
        planner.run(made)


def test_a_floor_that_the_true_curve_cannot_meet_is_named():
    made = bowl(40)
    made["demands"]["town"]["min_supply"] = 1
    with pytest.raises(planner.InfeasibleError, match="min_supply of the demand 'town'"):
        planner.run(made)


def test_windows_carry_on_a_licence_and_record_a_missed_floor():
    made = bowl(14, {"window": 2})
    made["sources"], made["links"]["well -> town"] = {"well": {"annual_limit": 6}}, None
    made["reservoirs"]["lake"]["final"], made["demands"]["town"]["demand"] = 20, 5
    plan = planner.run(made)
    np.testing.assert_allclose(plan.abstraction.groupby("water_year").sum()[:, 0], [6, 1])
    assert plan.missed_storage[-1, 0] == pytest.approx(20)


def test_studies_of_one_network_use_the_basin_about_its_best_plan_and_say_so(tmp_path):
    made = basin(4, HEAD) | {"demands": {"town": {"demand": 5, "penalty": 1200}}}
    made["links"]["lake -> town"] = None
    best = planner.run(made).objective
    with pytest.warns(planner.ScenarioWarning, match="linearised"):
        network = planner.expand(made).network
    assert solvers.solve(network).objective == pytest.approx(best, rel=0.01)
    with pytest.warns(planner.ScenarioWarning, match="linearised"):
        planner.export(made, tmp_path / "dam.mps")
    assert "linearised" in planner.frontier(made).attrs["warnings"]


def test_security_keeps_to_an_outlet_and_says_what_it_sets_aside():
    text = """
    reservoirs: {lake: {capacity: 30, initial: 28, outlet_capacity: 2, downstream: weir}}
    junctions: {weir: }
    demands: {town: {demand: 9}}
    links: {weir -> town: , lake -> town: {capacity: {by_storage: lake, points: [[0, 0], [30, 5]]}}, weir -> sea: }
    """
    with pytest.warns(planner.ScenarioWarning, match="taken at their greatest"):
        assert planner.security(basin(1, text), "town").secure_supply.item() == pytest.approx(7)


def test_the_review_suggests_dead_storage_for_a_floor_that_is_fed():
    def remarks(floor):
        text = f"""
        reservoirs:
          top: {{capacity: 40, initial: 40, final: 0, downstream: pan}}
          pan: {{capacity: 90, initial: 12, {floor}: 10, evaporation: 250, area: 8}}
        """
        return json.loads(planner.run(basin(4, text)).attrs["review"])

    (remark,) = remarks("min_storage")
    assert (remark["item"], remark["step"], remark["setting"]) == ("pan", "2021-02", "dead_storage")
    assert remark["text"].startswith("6 hm3 is sent")
    assert remarks("dead_storage") == []


def test_foresight_does_no_worse_than_none_through_long_spells_below_dead_storage():
    rng, made = np.random.default_rng(1), bowl(120)
    inflow = np.repeat(rng.gamma(0.7, 8, 60), 2) * np.maximum(0, np.sin(np.arange(120) / 1.9))
    made["reservoirs"]["lake"] |= {"dead_storage": 6, "inflow": inflow.tolist()}
    made["demands"]["town"]["demand"] = 3
    stepwise = planner.run(made | {"foresight": {"window": 1}})
    assert planner.run(made).shortage.sum() <= stepwise.shortage.sum() + 1e-4

"""Fair sharing and ranked targets, by hand and against a linear programme."""

import highspy
import numpy as np
import pytest

import planner
import reports
from tests.planner.oracle import BasinLP, at, balance_error, random_basin

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")
WINDOWS = pytest.mark.parametrize("foresight", ["perfect", {"window": 1}, {"window": 3, "commit": 2}])


def basin(months, links, **sections):
    links = links if isinstance(links, dict) else dict.fromkeys(links)
    return {"horizon": {"start": "2020-01", "months": months}, "links": links, **sections}


def leak(sharing, **more):
    towns = {"near": {"demand": 12}, "far": {"demand": 6}}
    links = {"weir -> near": None, "weir -> far": {"loss": "2%"}}
    return basin(4, links, junctions={"weir": {"inflow": 9}}, demands=towns, sharing=sharing, **more)


@WINDOWS
@pytest.mark.parametrize("solver", ["simplex", "highs"])
def test_a_leak_starves_no_town_of_the_same_rank(foresight, solver):
    share = 9 / (12 + 6 / 0.98)
    plan = planner.run(leak("fair", foresight=foresight), solver)
    np.testing.assert_allclose(plan.delivered / plan.required, share, atol=0.005)
    assert plan.attrs["sharing"] == "fair"
    assert planner.run(leak("efficient", foresight=foresight), solver).delivered.values[0] == pytest.approx([9, 0])


@pytest.mark.parametrize(("window", "expected"), [(8, [7] * 8), (1, [10] * 5 + [6, 0, 0])])
def test_a_stock_is_spread_over_the_steps_in_view(window, expected):
    parts = {"reservoirs": {"lake": {"capacity": 90, "initial": 56}}, "demands": {"town": {"demand": 10}}}
    plan = planner.run(basin(8, ["lake -> town"], sharing="fair", foresight={"window": window}, **parts))
    np.testing.assert_allclose(plan.delivered[:, 0], expected, atol=1e-6)


def ranked(seed):
    made = random_basin(seed, steps=2 + seed % 9)
    for number, demand in enumerate(made["demands"].values()):
        demand.pop("penalty", None)
        demand["priority"] = 1 + (number + seed) % 3 // 2
    return made


@pytest.mark.parametrize("first", [0, 30])
def test_the_worst_shortages_are_those_of_a_linear_programme(first):
    """Each rank's worst share short, and then the worst of those that are clearly better off, and so on."""
    compared = 0
    for seed in range(first, first + 30):
        made = ranked(seed)
        lp = BasinLP(made)
        if lp.minimise({}) is None:
            continue
        plan = planner.run(made | {"sharing": "fair"})
        assert balance_error(plan) < 1e-7
        for names in lp.ranks():
            asked = {(name, t): at(made["demands"][name]["demand"], t) for name in names for t in range(lp.steps)}
            short = {(n, t): plan.shortage.sel(demand=n).values[t] / size for (n, t), size in asked.items() if size}
            while short:
                worst, level = max(short.values()), ("worst", len(lp.bounds))
                lp.bounds[level], kept = (0, None), len(lp.at_most)
                lp.at_most += [({("short", *key, 0): 1, level: -asked[key]}, 0) for key in short]
                assert worst == pytest.approx(lp.minimise({level: 1}, hold=False), abs=0.01), seed
                compared += worst > 0
                del lp.at_most[kept:]
                for key in [key for key in short if short[key] > worst - 0.01]:
                    lp.at_most.append(({("short", *key, 0): 1}, (short.pop(key) + 1e-9) * asked[key]))
    assert compared > 40


@pytest.mark.parametrize("seed", [14, 17, 40])
@pytest.mark.parametrize("foresight", ["perfect", {"window": 2}])
def test_fair_shares_do_not_depend_on_the_solver(seed, foresight):
    made = random_basin(seed) | {"sharing": "fair", "foresight": foresight}
    np.testing.assert_allclose(*(planner.run(made, solver).delivered for solver in ("simplex", "highs")), atol=1e-5)


def reserve(target, **more):
    demands = {"town": {"demand": 5, "priority": 1}, "farm": {"demand": 12, "priority": 4}}
    lakes = {"lake": {"capacity": 80, "initial": 60, "target": target}}
    return basin(5, ["lake -> town", "lake -> farm"], reservoirs=lakes, demands=demands, **more)


def test_a_ranked_reserve_stops_the_ranks_after_it():
    plan = planner.run(reserve({"storage": 35, "priority": 2}, foresight={"window": 1}))
    np.testing.assert_allclose(plan.delivered.T, [[5] * 5, [12, 3, 0, 0, 0]])
    assert plan.objective == 0
    foreseen = planner.run(reserve({"storage": 30, "priority": 2}))
    np.testing.assert_allclose(foreseen.delivered.T, [[5] * 5, [5, 0, 0, 0, 0]])


def test_each_target_is_in_the_result_the_plot_and_reach_of_a_policy():
    targets = [{"storage": 20, "priority": 2}, {"storage": "70%", "penalty": 3}]
    made = reserve(targets, policies={"lower": {"set": {"reservoirs.lake.target[1].storage": 10}}})
    made["reservoirs"]["pond"] = {"capacity": 1, "initial": 0}
    plan = planner.run(made)
    np.testing.assert_array_equal(plan.target_storage[0], [56, np.nan])
    np.testing.assert_array_equal(plan.target_storage_2[0], [20, np.nan])
    assert plan.objective == pytest.approx(3 * (56 - plan.storage[:, 0]).clip(0).sum())
    drawn = [line.get_ydata()[-1] for line in reports.plot_storage(plan.sel(reservoir="lake")).axes[0].lines]
    assert {56, 20} <= set(drawn)
    assert planner.compare(made).storage.sel(reservoir="lake")[:, -1].values == pytest.approx([20, 10])


def test_crossing_targets_of_any_rank_or_price_agree_with_a_linear_programme():
    compared = 0
    for seed in range(60):
        rng, made = np.random.default_rng(seed), ranked(seed)
        for lake in made["reservoirs"].values():
            lake.pop("target", None)
        lp, of_rank, priced = BasinLP(made), {1: {}, 2: {}, 3: {}}, {}
        if not made["reservoirs"] or lp.minimise({}) is None:
            continue
        for name, lake in made["reservoirs"].items():
            lake["target"] = []
            for number in range(rng.integers(1, 4)):
                levels, worth = rng.uniform(0, 40, lp.steps).round(1).tolist(), int(rng.integers(1, 7))
                lake["target"].append({"storage": levels, "priority" if worth < 4 else "penalty": worth})
                for t, level in enumerate(levels):
                    key = "under", name, number, t
                    lp.bounds[key], of_rank.get(worth, priced)[key] = (0, None), worth if worth > 3 else 1
                    lp.at_most.append(({key: -1, ("storage", name, t): -1}, -level))
        plan = planner.run(made)
        for rank, under in of_rank.items():
            names = [name for name, demand in made["demands"].items() if demand["priority"] == rank]
            levels = {key: made["reservoirs"][key[1]]["target"][key[2]]["storage"][key[3]] for key in under}
            lacks = sum(max(top - plan.storage.sel(reservoir=key[1]).values[key[3]], 0) for key, top in levels.items())
            least = lp.minimise(under | lp.shortage(names))
            assert lacks + plan.shortage.sel(demand=names).sum() == pytest.approx(least, rel=1e-6, abs=1e-6), seed
        assert plan.objective == pytest.approx(lp.minimise(lp.cost | priced), abs=1e-4), seed
        compared += 1
    assert compared > 25


@pytest.mark.parametrize("study", [planner.choose, planner.frontier])
def test_a_trade_off_says_that_it_sets_these_aside(study):
    with pytest.warns(planner.ScenarioWarning) as caught:
        study(reserve({"storage": 30, "priority": 2}, sharing="fair"))
    said = " ".join(str(warning.message) for warning in caught)
    assert "'sharing: fair' is set aside" in said
    assert "ranked target of 'lake' is set aside" in said


def test_an_export_holds_fair_shares(tmp_path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(planner.export(leak("fair"), tmp_path / "leak.mps")))
    solver.run()
    flows = zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)
    far = [flow for name, flow in flows if "delivery" in name and "far" in name]
    assert far == pytest.approx([6 * 9 / (12 + 6 / 0.98)] * 4, abs=0.03)

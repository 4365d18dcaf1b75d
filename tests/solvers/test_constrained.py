import numpy as np
import pytest

import solvers
from solvers import OUTSIDE, Network
from tests.solvers.oracle import assert_feasible, lp_optimum, random_network

PAPERS = ["parametric-search", "ratio-circulation", "two-cycles"]
KNAPSACK = Network([], [OUTSIDE] * 3, OUTSIDE, cost=[-7, -5, -5], upper=1), [6, 5, 5], 10


def problem(seed, **kind):
    """A network, weights, and a bound that is inside their range, at an end of it, or beyond."""
    net, rng = random_network(seed, **kind), np.random.default_rng([seed, 1])
    weight = rng.integers(-3, 7, net.arcs) * (rng.random(net.arcs) < rng.choice([0.2, 0.7, 1.0])) + 0.0
    if not kind.get("whole") and rng.random() < 0.4:
        weight *= rng.uniform(0.5, 1.5, net.arcs)
    least, most = lp_optimum(net, weight), lp_optimum(net, -weight)
    least = least if isinstance(least, float) else -40.0 - (most if isinstance(most, float) else 0)
    most = -most if isinstance(most, float) else least + 200
    share = rng.choice([0.0, 1.0, -0.1, 1.1, rng.random() / 4, rng.random()], p=[0.1, 0.05, 0.05, 0.05, 0.35, 0.4])
    return net, weight, least + share * (most - least), bool(rng.random() < 0.4)


def agrees(net, weight, bound, equality, method, integer=False):
    """Compare with the LP or MIP, and return the answer or the error's class."""
    room = 1e-11 * (1 + abs(bound))
    limits = [(weight, bound + room), (-weight, room - bound)][: 1 + equality]
    best = lp_optimum(net, limits=limits, integer=integer)
    if not isinstance(best, float):
        with pytest.raises(best):
            solvers.constrained(net, weight, bound, equality, integer, method=method)
        return best
    found = solvers.constrained(net, weight, bound, equality, integer, method=method)
    assert_feasible(net, found.flow)
    assert found.total == pytest.approx(weight @ found.flow)
    assert bound - (1e-7 if equality else np.inf) <= found.total <= bound + 1e-7
    assert found.objective == pytest.approx(net.cost @ found.flow)
    assert not integer or (found.flow == np.round(found.flow)).all()
    if found.optimal:
        assert found.lower_bound == found.objective == pytest.approx(best, rel=1e-7, abs=1e-6)
    else:
        assert (integer, method) == (True, "two-cycles")
        assert found.lower_bound - 1e-6 <= best <= found.objective + 1e-6
    if np.isfinite(found.multiplier):
        relaxed = lp_optimum(net, net.cost + found.multiplier * weight)
        assert relaxed - found.multiplier * bound == pytest.approx(best, rel=1e-6, abs=1e-6)
    return found


def verdicts(results):
    return {result if isinstance(result, type) else "solved" for result in results}


EVERY_VERDICT = {"solved", solvers.Infeasible, solvers.Unbounded}


@pytest.mark.parametrize(("method", "count"), [("auto", 90), ("highs", 40)])
def test_any_network_agrees_with_an_lp(method, count):
    assert verdicts([agrees(*problem(seed), method) for seed in range(count)]) == EVERY_VERDICT


@pytest.mark.parametrize("method", PAPERS)
def test_the_papers_methods_agree_with_an_lp(method):
    results = [agrees(*problem(seed, gains=False, groups=0, size=8), method) for seed in range(60)]
    assert verdicts(results) == EVERY_VERDICT
    assert {result.method for result in results if not isinstance(result, type)} == {method}


def test_whole_flows_agree_with_a_mip():
    problems = [problem(seed, whole=True, size=6) for seed in range(40)]
    results = [agrees(net, weight, round(bound), exact, "auto", True) for net, weight, bound, exact in problems]
    assert {"solved", solvers.Infeasible} <= verdicts(results)


def test_two_cycles_brackets_the_best_whole_flow():
    problems = [problem(seed, whole=True, gains=False, groups=0, size=7) for seed in range(40)]
    results = [agrees(net, weight, bound, False, "two-cycles", True) for net, weight, bound, _ in problems]
    assert {result.optimal for result in results if not isinstance(result, type)} == {True, False}


def test_two_cycles_makes_no_false_claim_on_the_knapsack():
    found = solvers.constrained(*KNAPSACK, integer=True, method="two-cycles")
    assert (found.objective, found.optimal, found.lower_bound) == (-7, False, -11)


@pytest.mark.parametrize("equality", [False, True])
def test_auto_fills_the_knapsack(equality):
    found = solvers.constrained(*KNAPSACK, equality, integer=True)
    assert (found.objective, found.optimal, found.flow.tolist()) == (-10, True, [0, 1, 1])


@pytest.mark.parametrize("method", ["auto", *PAPERS])
def test_the_constraint_alone_may_bound_the_cost(method):
    net = Network([], [OUTSIDE] * 2, OUTSIDE, cost=[-3, 1], upper=[np.inf, 4])
    found = solvers.constrained(net, [2, -1], 1e6, method=method)
    assert (found.flow.tolist(), found.multiplier) == ([500_002, 4], 1.5)
    with pytest.raises(solvers.Unbounded):
        solvers.constrained(net.replace(upper=np.inf), [2, -1], 1e6, method=method)


@pytest.mark.parametrize("method", ["auto", *PAPERS])
def test_a_bound_out_of_reach_names_the_nearest(method):
    net, weight, _ = KNAPSACK
    with pytest.raises(solvers.Infeasible, match=r"least total weight of any flow is 0$"):
        solvers.constrained(net, weight, -1, method=method)
    with pytest.raises(solvers.Infeasible, match=r"greatest total weight of any flow is 16$"):
        solvers.constrained(net, weight, 17, equality=True, method=method)


@pytest.mark.parametrize("method", ["auto", *PAPERS])
def test_a_weightless_negative_cycle_is_used(method):
    net = Network([0, 0], [0, 1, 0], [1, 0, 1], cost=[-1, 0, 5], upper=3)
    assert solvers.constrained(net, [0, 0, 1], 1, equality=True, method=method).flow.tolist() == [2, 3, 1]


@pytest.mark.parametrize("method", PAPERS)
def test_rounding_in_the_data_is_no_obstacle(method):
    net = Network([0.1 + 0.2, -0.3], 0, [1, 1], cost=[1, 2])
    found = solvers.constrained(net, [0.1 * 3, 0.1], 0.09, equality=True, method=method)
    assert found.flow == pytest.approx([0.3, 0])
    assert not -np.inf < found.multiplier < -100


def test_auto_wastes_no_weight():
    net = Network([1], 0, [OUTSIDE] * 3, cost=1)
    assert solvers.constrained(net, [3, 1, 2], 5).total == 1


def test_no_limit_is_a_bound():
    found = solvers.constrained(*KNAPSACK[:2], np.inf)
    assert (found.objective, found.total) == (-17, 16)


@pytest.mark.parametrize("scale", [1e-6, 1e7])
def test_the_answer_does_not_depend_on_units(scale):
    for seed in range(15):
        net, weight, bound, equality = problem(seed)
        try:
            found = solvers.constrained(net, weight, bound, equality)
        except (solvers.Infeasible, solvers.Unbounded):
            continue
        scaled = net.replace(supply=net.supply * scale, lower=net.lower * scale, upper=net.upper * scale)
        other = solvers.constrained(scaled, weight * scale, bound * scale**2, equality)
        assert other.objective / scale == pytest.approx(found.objective, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        *[({"gain": 0.5}, {"method": method}, "gains") for method in PAPERS],
        *[({"group": 0}, {"method": method}, "groups") for method in PAPERS],
        *[({}, {"method": method, "integer": True}, "whole flows") for method in ("simplex", *PAPERS[:2])],
        ({}, {"method": "two-cycles", "integer": True, "equality": True}, "exact weight"),
        ({}, {"method": "guess"}, "no method"),
    ],
)
def test_a_named_method_refuses_what_it_cannot_solve(changes, options, words):
    net, weight, bound = KNAPSACK
    with pytest.raises(solvers.Unsupported, match=f"{words}.*auto"):
        solvers.constrained(net.replace(**changes), weight, bound, **options)


@pytest.mark.parametrize("method", PAPERS)
def test_the_exact_methods_state_their_size_limit(method):
    with pytest.raises(solvers.Unsupported, match=r"at most \d+ arcs, and this network has 5000"):
        solvers.constrained(Network([], [OUTSIDE] * 5000, OUTSIDE), 1, 1, method=method)


@pytest.mark.parametrize(("weight", "bound"), [([1, 2], 1), ([1, np.nan, 1], 1), ("heavy", 1), (1, np.nan), (1, None)])
def test_malformed_arguments_are_refused(weight, bound):
    with pytest.raises(ValueError, match=r"weight|bound"):
        solvers.constrained(KNAPSACK[0], weight, bound)


def test_holding_a_total_ranks_further_costs_as_an_lp_does():
    checked = 0
    for seed in range(45):
        net, weight, bound, equality = problem(seed, whole=True)
        net = net.replace(cost=np.round(net.cost / 5), lower=np.maximum(net.lower, -9), upper=np.minimum(net.upper, 30))
        try:
            found = solvers.constrained(net, weight, bound, equality)
        except solvers.Infeasible:
            continue
        search, rng = found.holding(weight), np.random.default_rng(seed)
        costs = [net.cost, *rng.integers(-1, 2, (2, net.arcs))]
        for cost in costs:
            search.minimise(cost)
        flow = search.solution().flow
        assert weight @ flow == pytest.approx(found.total, abs=1e-8)
        limits = [(weight, found.total + 1e-10), (-weight, 1e-10 - found.total)]
        for cost in costs:
            assert cost @ flow == pytest.approx(lp_optimum(net, cost, limits=limits), abs=1e-5)
            limits.append((cost, cost @ flow + 1e-10))
        checked += 1
    assert checked > 20


@pytest.mark.parametrize(("most_groups", "seeds"), [(400, range(20)), (0, range(20, 28))], ids=["simplex", "highs"])
def test_holding_a_total_shares_fairly(monkeypatch, most_groups, seeds):
    """The shares are fairest if no flow that keeps the total is better along their gradient."""
    monkeypatch.setattr("solvers._constrained.holding.MOST_GROUPS", most_groups)
    checked = 0
    for seed in seeds:
        net, weight, bound, _ = problem(seed, whole=True, size=8)
        net = net.replace(cost=0, lower=np.maximum(net.lower, -9), upper=np.minimum(net.upper, 30))
        try:
            found = solvers.constrained(net, weight, bound, equality=True)
        except solvers.Infeasible:
            continue
        size = (net.upper - net.lower) * (np.random.default_rng(seed).random(net.arcs) < 0.5)
        search = found.holding(weight)
        search.share_fairly(size, net.upper)
        flow = search.solution().flow
        assert weight @ flow == pytest.approx(bound, abs=1e-7)
        slope = np.divide(flow - net.upper, size, out=np.zeros(net.arcs), where=size > 0)
        limits = [(weight, bound + 1e-10), (-weight, 1e-10 - bound)]
        assert slope @ flow == pytest.approx(lp_optimum(net, slope, limits=limits), abs=1e-6)
        checked += 1
    assert checked > len(seeds) / 3

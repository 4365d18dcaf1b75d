import pickle
import tracemalloc
from fractions import Fraction
from itertools import pairwise, permutations

import numpy as np
import pytest

import solvers
from solvers._columns import columns_of
from solvers._errors import Uncertified
from solvers._frontier import frontier as dispatch
from solvers._frontier import walk
from solvers._frontier.parametric import _Parametric
from tests.solvers.oracle import assert_feasible, lp_optimum, random_network

METHODS = ("parametric", "ratio-labelling", "dichotomic")


def second_cost(net, seed):
    rng = np.random.default_rng([seed, 2])
    whole = (net.cost == np.round(net.cost)).all()
    return rng.integers(-3, 9, net.arcs).astype(float) if whole else rng.uniform(-3, 9, net.arcs)


def assert_is_the_frontier(net, cost2, points):
    """The ends are least, every edge is supported, and every point is a strict turn."""
    assert points[0, 0] == pytest.approx(lp_optimum(net), abs=1e-7)
    assert points[-1, 1] == pytest.approx(lp_optimum(net, cost2), abs=1e-7)
    run, fall = np.diff(points[:, 0]), -np.diff(points[:, 1])
    assert (run > 1e-9).all()
    assert (fall > 1e-9).all()
    assert (np.diff(run / fall) > 1e-9).all()
    for point, weight in zip(points, run / fall, strict=False):
        mix = np.array([1, weight]) / (1 + weight)
        assert point @ mix == pytest.approx(lp_optimum(net, mix @ [net.cost, cost2]), abs=1e-7)


def check_against_lp(net, cost2, methods):
    verdicts = [verdict for verdict in (lp_optimum(net), lp_optimum(net, cost2)) if isinstance(verdict, type)]
    if verdicts:
        for method in methods:
            with pytest.raises(verdicts[0]):
                solvers.frontier(net, cost2, method=method)
        return 0
    track = np.arange(net.arcs) % 4 - 1
    results = [solvers.frontier(net, cost2, method=method, track=track) for method in methods]
    assert_is_the_frontier(net, cost2, results[0].points)
    for method, result in zip(methods, results, strict=True):
        assert result.method == method
        np.testing.assert_allclose(result.points, results[0].points, atol=1e-7)
        for i in {0, len(result) // 2, len(result) - 1}:
            flow = result.flow(i)
            assert_feasible(net, flow)
            np.testing.assert_allclose([net.cost @ flow, cost2 @ flow], result.points[i], atol=1e-7)
            np.testing.assert_allclose(result.tracked[i], np.bincount(track + 1, flow)[1:], atol=1e-7)
    return len(results[0])


@pytest.mark.parametrize(("gains", "groups"), [(False, 0), (True, 0), (False, 1), (True, 3)])
def test_every_method_agrees_with_an_lp(gains, groups):
    methods = ("parametric", "dichotomic") if gains or groups else METHODS
    corners = 0
    for seed in range(30):
        net = random_network(seed, gains=gains, groups=groups)
        corners += check_against_lp(net, second_cost(net, seed), methods)
    assert corners > 60


def transport(seed, nodes, arcs, whole=True, gain=1.0):
    """A network large enough for most subtrees to be small, with some arcs that are free both ways."""
    rng = np.random.default_rng(seed)
    tail, head = rng.integers(-1, nodes, (2, arcs))
    cost, cost2 = rng.integers(-2, 30, (2, arcs)) + (0 if whole else rng.random((2, arcs)))
    lower, upper = -rng.integers(0, 4, arcs) * (rng.random(arcs) < 0.1), rng.integers(1, 9, arcs)
    idle = rng.random(arcs) < 0.1
    flow = rng.integers(0, 2, arcs)
    supply = (np.bincount(tail + 1, flow, nodes + 1) - np.bincount(head + 1, gain * flow, nodes + 1))[1:]
    return solvers.Network(supply, tail, head, np.where(idle, 0, cost), lower, upper, gain), cost2


@pytest.mark.parametrize("whole", [True, False])
def test_labels_and_ratios_are_kept_up_in_larger_networks(whole):
    for seed in range(2):
        net, cost2 = transport(seed, 90, 400, whole)
        reference = solvers.frontier(net, cost2, method="dichotomic").points
        assert len(reference) > 30
        for method in METHODS[:2]:
            np.testing.assert_allclose(solvers.frontier(net, cost2, method=method).points, reference, rtol=1e-11)


@pytest.mark.parametrize(("method", "gain"), [("parametric", 0.9), ("ratio-labelling", 1.0)])
def test_flows_are_rebuilt_in_any_order_across_pauses(method, gain, monkeypatch):
    monkeypatch.setattr(walk, "WORK_BETWEEN_PAUSES", 2000)
    monkeypatch.setattr(walk, "WORK_A_COLUMN", 2)
    net, cost2 = transport(5, 60, 250, gain=gain)
    calls = []
    result = solvers.frontier(net, cost2, method=method, progress=lambda *state: calls.append(state))
    assert len(calls) > 5
    assert calls[-1][1:] == pytest.approx(result.points[-1])
    forwards = [result.flow(i) for i in range(len(result))]
    np.testing.assert_allclose(forwards @ np.array([net.cost, cost2]).T, result.points, rtol=1e-11)
    restored = pickle.loads(pickle.dumps(result))
    for i in np.random.default_rng(0).permutation(len(result))[:25]:
        assert (restored.flow(i) == forwards[i]).all()
    assert (result.flow(-1) == forwards[-1]).all()
    with pytest.raises(IndexError, match="no corner"):
        result.flow(len(result))


def assignment(cost):
    size = len(cost)
    rows, columns = np.divmod(np.arange(size * size), size)
    return solvers.Network(np.repeat([1, -1], size), rows, size + columns, np.ravel(cost), upper=1)


def lower_hull(points):
    hull = []
    for point in sorted(points):
        if hull and point[1] >= hull[-1][1]:
            continue
        while len(hull) > 1:
            before, after = (Fraction(b[0] - a[0], a[1] - b[1]) for a, b in pairwise([*hull[-2:], point]))
            if before < after:
                break
            hull.pop()
        hull.append(point)
    return [list(point) for point in hull]


@pytest.mark.parametrize("most", [10, 10**13])
def test_the_integer_form_is_exact_where_products_overflow(most):
    for seed in range(5):
        cost, cost2 = np.random.default_rng(seed).integers(0, most, (2, 5, 5))
        every = [tuple(int(c[range(5), pick].sum()) for c in (cost, cost2)) for pick in permutations(range(5))]
        result = solvers.frontier(assignment(cost), cost2.ravel(), method="ratio-labelling")
        assert result.points.tolist() == lower_hull(every)


BIG = 10**13


@pytest.mark.parametrize(
    "options",
    [
        [(0, 2 * BIG + 1), (BIG, BIG), (2 * BIG - 1, 0)],
        [(0, 2 * BIG + 1), (BIG - 1, BIG + 1), (2 * BIG - 1, 0)],
        [(0, 2 * BIG + 1), (BIG, BIG + 1), (2 * BIG + 1, 0)],
        [(0, 2 * BIG + 1), (BIG + 1, BIG), (2 * BIG + 3, 0)],
        [(BIG + 2, 0), (BIG + 1, 1), (BIG, 5), (BIG + 3, 0)],
    ],
)
def test_the_integer_form_sees_one_unit_in_huge_costs(options):
    cost, cost2 = np.transpose(options)
    net = solvers.Network([1], 0, -1, cost=cost, upper=1)
    result = solvers.frontier(net, cost2)
    assert (result.method, result.points.tolist()) == ("ratio-labelling", lower_hull(options))


@pytest.mark.parametrize("method", METHODS)
def test_the_published_assignment_instance(method, shared, expected):
    numbers = np.array((shared / "data/networks/assignment-200.txt").read_text().split(), dtype=float)
    cost, cost2 = numbers[1:].reshape(2, 200, 200)
    published = np.loadtxt(shared / "data/networks/assignment-200-nondominated.txt", dtype=int).tolist()
    points = solvers.frontier(assignment(cost), cost2.ravel(), method=method).points.tolist()
    assert len(points) == expected["frontier"]["assignment-200.txt"]["corners"]
    assert points == lower_hull(published)


@pytest.mark.parametrize("method", METHODS)
def test_ties_at_the_ends_and_points_along_an_edge_are_no_corners(method):
    options = np.array([(0, 9), (0, 6), (1, 4), (2, 2), (3, 0), (5, 0)]) / 7
    net = solvers.Network([1], 0, -1, cost=options[:, 0])
    np.testing.assert_allclose(solvers.frontier(net, options[:, 1], method=method).points, options[[1, 4]])


@pytest.mark.parametrize("method", METHODS)
def test_frontiers_of_one_point(method):
    net = solvers.Network([2], 0, -1, cost=[1, 3])
    assert solvers.frontier(net, [1, 5], method=method).points.tolist() == [[2, 2]]
    assert solvers.frontier(net, 0, method=method).flow(0).tolist() == [2, 0]
    assert solvers.frontier(solvers.Network([], [], []), [], method=method).points.tolist() == [[0, 0]]


@pytest.mark.parametrize("method", METHODS)
def test_small_corners_survive_after_a_huge_cost_is_shed(method):
    net = solvers.Network([1.1], 0, -1, cost=[0, 1, 2, 4])
    cost2 = np.array([1e9, 0.7, 0.3, 0.1])
    points = solvers.frontier(net, cost2, method=method).points
    np.testing.assert_allclose(points, 1.1 * np.column_stack([net.cost, cost2]), rtol=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_an_unbounded_second_cost_names_its_arcs(method):
    net = solvers.Network([0, 0], [0, 1, 0], [1, 0, -1], cost=1)
    with pytest.raises(solvers.Unbounded, match="second cost") as caught:
        solvers.frontier(net, [-1, 0, 0], method=method)
    assert caught.value.arcs == (0, 1)


def test_what_a_method_cannot_do_is_refused():
    net = solvers.Network([1, 0], [0, 0, 1], [1, 1, -1], cost=[1, 2, 0])
    for changed in (net.replace(gain=0.9), net.replace(group=[0, 0, -1])):
        with pytest.raises(solvers.Unsupported, match="use parametric"):
            solvers.frontier(changed, 1, method="ratio-labelling")
    with pytest.raises(solvers.Unsupported, match="choose from"):
        solvers.frontier(net, 1, method="guess")
    with pytest.raises(solvers.Unsupported, match="dichotomic can"):
        solvers.frontier(net, 1, method="parametric", solver="highs")
    for bad in ([1, 2], [1, np.nan, 2], "cheap"):
        with pytest.raises(ValueError, match="cost2"):
            solvers.frontier(net, bad)
    with pytest.raises(ValueError, match="track"):
        solvers.frontier(net, 1, track=0.5)


def test_only_auto_falls_back_and_it_says_so(monkeypatch):
    def spoilt(*_):
        raise Uncertified("spoilt")

    monkeypatch.setitem(dispatch._WALKS, "parametric", spoilt)
    net = solvers.Network([1], 0, -1, cost=[1, 2])
    result = solvers.frontier(net, [2, 1])
    assert (result.method, result.points.tolist()) == ("dichotomic", [[1, 2], [2, 1]])
    assert "spoilt" in result.fallback
    with pytest.raises(Uncertified):
        solvers.frontier(net, [2, 1], method="parametric")


def test_auto_labels_ratios_only_on_dense_whole_networks():
    dense, cost2 = transport(0, 10, 100)
    assert solvers.frontier(dense, cost2).method == "ratio-labelling"
    assert solvers.frontier(dense.replace(gain=np.where(dense.head < 0, 0.5, 1)), cost2).method == "parametric"
    assert solvers.frontier(*transport(0, 10, 30)).method == "parametric"
    assert solvers.frontier(dense, cost2, solver="highs").method == "dichotomic"


def test_a_walk_that_goes_wrong_is_withheld(monkeypatch):
    net, cost2 = transport(1, 20, 80, gain=0.9)
    open_ledger = walk.open_ledger

    def with_a_wrong_cost(*given):
        ledger = open_ledger(*given)
        ledger.second[:] = np.roll(ledger.second, 1)
        return ledger

    monkeypatch.setattr(walk, "open_ledger", with_a_wrong_cost)
    with pytest.raises(Uncertified):
        solvers.frontier(net, cost2, method="parametric")


@pytest.mark.parametrize("group", [-1, [0, -1, -1]])
def test_a_pause_forgives_rounding_where_the_two_costs_cancel_and_nothing_more(group):
    net = solvers.Network([1], 0, -1, cost=[3, 0, 7], upper=[2, 2, 0.1], group=group)
    stopped = _Parametric(dispatch.problem_of(net, [-1, 0, -2]), columns_of(net))
    stopped.resume(until=1)
    assert stopped.ledger.status["weight"] == 3
    stopped.ledger.status["weight"] = 3 - 1e-10
    stopped.check(at_end=False)
    stopped.ledger.status["weight"] = 3 - 1e-6
    with pytest.raises(Uncertified):
        stopped.check(at_end=False)


def test_memory_does_not_grow_with_corners_times_arcs():
    net, cost2 = transport(0, 600, 3000, whole=False, gain=0.9)
    solvers.frontier(*transport(0, 5, 10, gain=0.9))
    tracemalloc.start()
    result = solvers.frontier(net, cost2)
    result.flow(-1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(result) > 1000
    assert peak < 8 * net.arcs * len(result) / 3

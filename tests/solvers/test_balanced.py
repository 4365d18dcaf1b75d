from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

import solvers
from solvers._balanced import simplex as cui
from solvers._balanced.problem import problem_of
from tests.solvers.oracle import equations, random_network

METHODS = ("simplex", "newton", "highs", "auto")


def random_case(seed, *, constant=False, size=10):
    """Loops, parallel and closed arcs, unreachable nodes, and in most cases very many ties."""
    rng = np.random.default_rng(seed)
    nodes = int(rng.integers(2, size))
    arcs = int(rng.integers(1, 9 * nodes))
    tail, head = rng.integers(0, nodes, (2, arcs))
    tail[rng.random(arcs) < 0.1], head[rng.random(arcs) < 0.1] = 0, 1
    upper = [np.ones(arcs), rng.integers(0, 4, arcs), rng.integers(0, 40, arcs), rng.uniform(0, 20, arcs)][seed % 4]
    upper = np.where(rng.random(arcs) < rng.choice([0, 0, 0.2, 0.7]), np.inf, upper)
    shares = [0.1, 0.2, 0.25, 1 / 3, 0.4, 0.5, 1.0]
    alpha = [rng.choice(shares), rng.choice([*shares, 0, 2, np.inf], arcs), rng.uniform(0, 0.7, arcs).round(2)]
    beta = [0, 0, rng.integers(0, 3, arcs), rng.uniform(0, 1, arcs).round(1)]
    net = solvers.Network(np.zeros(nodes), tail, head, upper=upper)
    return net, alpha[0 if constant else rng.integers(3)], beta[rng.integers(3 if constant else 4)]


def best_value(net, alpha, beta, integer=False):
    """From node 0 to node 1 by a linear programme: the value, or the error that a solver must raise."""
    matrix, rhs, bounds = equations(net)
    rows = np.column_stack([matrix.toarray(), np.arange(rhs.size) == 1])
    rhs[1] = 0
    alpha, beta = np.broadcast_to(alpha, net.arcs), np.broadcast_to(beta, net.arcs)
    shares = np.column_stack([np.diag(net.gain), np.zeros((net.arcs, net.groups)), -alpha])[alpha < np.inf]

    if integer:
        # SciPy's HiGHS gives wrong answers where a whole variable has a fractional bound.
        bounds[: net.arcs] = zip(np.ceil(net.lower), np.floor(net.upper), strict=True)

    def run(aim, whole):
        return linprog(
            np.append(np.zeros(len(bounds)), aim),
            *(shares, beta[alpha < np.inf], rows[1:], rhs[1:], [*bounds, (0, None)]),
            integrality=(np.arange(len(bounds) + 1) < net.arcs) * whole,
            options={"presolve": False, "mip_rel_gap": 0},
        )

    result = run(-1, False)
    if integer and result.status == 0:
        result = run(-1, True)
    if result.status == 0:
        return -result.fun
    return solvers.Unbounded if run(0, integer).status == 0 else solvers.Infeasible


def agrees(net, alpha, beta, methods, integer=False):
    """Check the methods against the programme, and return its answer."""
    best = best_value(net, alpha, beta, integer)
    for method in methods:
        if isinstance(best, type):
            with pytest.raises(best):
                solvers.max_balanced_flow(net, 0, 1, alpha, beta, integer, method=method)
            continue
        found = solvers.max_balanced_flow(net, 0, 1, alpha, beta, integer, method=method)
        assert found.value == pytest.approx(best, rel=1e-7, abs=1e-5 if integer else 1e-8), method
        arriving = net.gain * found.flow
        balance = np.bincount(net.tail + 1, found.flow, net.nodes + 1) - np.bincount(
            net.head + 1, arriving, net.nodes + 1
        )
        np.testing.assert_allclose(balance[2:], [-found.value, *net.supply[2:]], atol=1e-7)
        share = np.where(np.isinf(alpha), np.inf, np.nan_to_num(alpha, posinf=0) * found.value + beta)
        room = np.minimum(net.upper - found.flow, share - arriving)
        assert (room > -1e-7).all()
        assert (found.flow >= net.lower).all()
        if integer:
            assert not (found.flow % 1).any()
        else:
            assert (room[found.cut] < 1e-7).all()
        if not net.groups:
            others = np.setdiff1d(np.flatnonzero(net.gain > 0), found.cut)
            graph = nx.DiGraph([(0, 0), (1, 1), *zip(net.tail[others], net.head[others], strict=True)])
            assert not nx.has_path(graph, 0, 1)
    return best


def mains(*capacities):
    return solvers.Network([0, 0], 0, 1, upper=capacities)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_three_mains_with_a_share_of_40_percent_give_10(method, integer):
    found = solvers.max_balanced_flow(mains(10, 4, 2), 0, 1, 0.4, integer=integer, method=method)
    assert (found.value, *found.flow) == pytest.approx((10, 4, 4, 2))
    assert found.cut.tolist() == [0, 1, 2]
    assert found.method == method.replace("auto", "newton")


def test_every_method_agrees_with_a_linear_programme():
    answers = [agrees(*random_case(seed), METHODS[:3]) for seed in range(300)]
    assert answers.count(0) > 20
    assert answers.count(solvers.Unbounded) > 5
    assert len(set(answers)) > 80


def test_whole_flows_with_a_constant_share_agree_with_an_integer_programme():
    answers = [agrees(*random_case(seed, constant=True, size=7), METHODS[:2], True) for seed in range(80)]
    assert len(set(answers)) > 15


def test_whole_flows_with_varying_shares_agree_with_an_integer_programme():
    answers = [agrees(*random_case(seed, size=7), ["auto"], True) for seed in range(80)]
    assert len(set(answers)) > 15


@pytest.mark.parametrize("integer", [False, True])
def test_auto_is_exact_with_gains_groups_bounds_and_supplies(integer):
    answers = []
    for seed in range(40 if integer else 120):
        net = random_network(seed, groups=seed % 2, whole=integer, size=7)
        if net.nodes > 1:
            net = net.replace(upper=np.minimum(net.upper, 30), lower=np.maximum(net.lower, -30)) if integer else net
            answers.append(agrees(net, 0.6, 5, ["auto"], integer))
    assert solvers.Infeasible in answers
    assert len(set(answers)) > 10


def test_the_cut_with_losses_is_full_and_parts_the_sink_from_the_source():
    answers = set()
    for seed in range(80):
        net, alpha, beta = random_case(seed)
        answers.add(agrees(net.replace(gain=np.resize([1, 0.9, 0.5], net.arcs)), alpha, beta, ["auto"]))
    assert len(answers) > 20


def test_the_simplex_and_newton_agree_on_larger_degenerate_networks():
    for seed in range(60):
        net, alpha, beta = random_case(seed, size=200)
        net = net.replace(upper=np.minimum(net.upper, 50))
        first, second = (solvers.max_balanced_flow(net, 0, 1, alpha / 8, beta, method=name) for name in METHODS[:2])
        assert first.value == pytest.approx(second.value, rel=1e-9)


def exact(value):
    return Fraction(value).limit_denominator(10**6)


def vectors(basis):
    """The vectors (4.6) and (4.7) of the tree's arcs, written out in full. Checks condition (ii) on the way."""
    order = sorted(np.flatnonzero(basis.nodes["parent"] >= 0))
    under = {node: set() for node in order}
    for start in order:
        node = start
        while node != basis.sink:
            under[node].add(start)
            node = basis.nodes["parent"][node]
    upper, lower = [], []
    for node in order:
        arc = basis.arcs[basis.nodes["arc"][node]]
        eta, xi, alpha, beta = (exact(arc[name]) for name in ("eta", "xi", "alpha", "beta"))
        toward = 1 if arc["tail"] == node else -1
        for rate, gap, side in ((eta, xi, -1), (eta - alpha, xi - beta, 1)):
            if rate:
                vector = (-gap / rate, *(toward * (other in under[node]) / rate for other in order))
                (upper if rate * side > 0 else lower).append(vector)
            elif not gap:
                assert toward == side
    return upper, lower


def test_every_basis_is_strongly_feasible_and_its_vector_rises_so_none_can_recur():
    degenerate = 0
    for seed in range(120):
        net, alpha, beta = random_case(4 * seed + seed % 2, constant=True)
        alpha, beta = np.full(net.arcs, alpha), np.full(net.arcs, beta, dtype=float)
        problem = problem_of(net.nodes, net.tail, net.head, 0, 1, np.minimum(net.upper, 3), alpha, beta)
        inside, via = cui.search_tree(problem.graph, problem.capacity > 0, 0)
        if not inside[1]:
            continue
        basis, last, outcome = cui._first_basis(problem, inside, via), (-1,), cui.PAUSED
        while outcome == cui.PAUSED:
            (upper, lower), pivots = vectors(basis), basis.tally["pivots"][0]
            outcome = cui._pivot(basis, problem.graph, 1)
            if basis.tally["pivots"][0] > pivots:
                assert min(upper) > max([last, *lower])
                degenerate += min(upper)[0] == last[0]
                last = min(upper)
    assert degenerate > 200


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_the_answer_does_not_depend_on_the_unit_or_on_a_huge_capacity(method, unit):
    found = solvers.max_balanced_flow(mains(1e14 * unit, 4 * unit, 2 * unit), 0, 1, 0.4, method=method)
    assert found.value / unit == pytest.approx(10, rel=1e-12)


def test_highs_finds_a_delivery_that_only_huge_capacities_limit():
    for seed in (568, 1663):
        net, alpha, beta = random_case(seed, size=25)
        net = net.replace(upper=np.minimum(net.upper, 1e12))
        for parts in (1, 2, 3, 5):
            values = [solvers.max_balanced_flow(net, 0, 1, alpha / parts, beta, method=name).value for name in METHODS]
            assert values == pytest.approx([values[0]] * 4, rel=1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("count", [3, 7, 10, 49])
def test_shares_that_make_a_whole_do_so_in_spite_of_rounding(method, count):
    assert solvers.max_balanced_flow(mains(*[5] * count), 0, 1, 1 / count, method=method).value == pytest.approx(
        5 * count
    )
    with pytest.raises(solvers.Unbounded):
        solvers.max_balanced_flow(mains(*[np.inf] * count), 0, 1, 1 / count, method=method)


def test_whole_shares_are_not_lost_to_rounding_and_sparse_answers_are_found():
    assert solvers.max_balanced_flow(mains(29, 29, 29, 13), 0, 1, 0.29, integer=True).value == 100
    # Only multiples of 100,000 split into these two shares.
    assert solvers.max_balanced_flow(mains(1e6, 1e6), 0, 1, [0.31417, 0.68583], integer=True).value == 1_400_000


@pytest.mark.parametrize("method", METHODS[:2])
def test_a_single_main_gives_zero_and_is_the_whole_cut(method):
    net = solvers.Network(np.zeros(5), [0, 0, 0, 2, 0, 4], [2, 2, 2, 1, 3, 1], upper=9)
    found = solvers.max_balanced_flow(net, 0, 1, 0.4, method=method)
    assert (found.value, found.cut.tolist(), found.flow.any()) == (0, [3], False)


@pytest.mark.parametrize("method", METHODS)
def test_the_outside_may_be_either_end_and_a_network_may_have_no_arcs(method):
    for tail, head in ((-1, 0), (0, -1)):
        net = solvers.Network([0], tail, head, upper=[10, 4, 2])
        assert solvers.max_balanced_flow(net, tail, head, 0.4, method=method).value == pytest.approx(10)
    assert solvers.max_balanced_flow(solvers.Network([0, 0], [], []), 0, 1, 0.4, method=method).value == 0


@pytest.mark.parametrize("method", METHODS[:2])
@pytest.mark.parametrize("change", [{"gain": 0.9}, {"lower": 1}, {"group": 0}, {"supply": [0, 0, 1]}])
def test_a_named_method_refuses_what_it_cannot_solve(method, change):
    with pytest.raises(solvers.Unsupported, match="use auto"):
        solvers.max_balanced_flow(mains(10, 4, 2).replace(**change), 0, 1, 0.4, method=method)
    with pytest.raises(solvers.Unsupported, match="constant"):
        solvers.max_balanced_flow(mains(10, 4, 2), 0, 1, [0.4, 0.5, 0.4], integer=True, method=method)


@pytest.mark.parametrize(
    "arguments", [(0, 0, 0.4), (0, 2, 0.4), (0.5, 1, 0.4), (0, 1, -0.1), (0, 1, np.nan), (0, 1, [1, 1]), (0, 1, 1, -1)]
)
def test_malformed_arguments_are_refused(arguments):
    with pytest.raises(ValueError, match=r"must|give one"):
        solvers.max_balanced_flow(mains(10, 4, 2), *arguments)

"""Each equal-flow method takes the steps of its own section of Ahuja, Orlin, Sechi and Zuddas."""

from itertools import groupby, pairwise
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import solvers
from solvers import OUTSIDE
from solvers._basis import primal
from solvers._basis.layout import FLOATING_ROOT
from solvers._columns import columns_of
from solvers._equalflow import combinatorial, parametric_simplex
from solvers._equalflow.problem import Problem
from tests.solvers.oracle import lp_optimum
from tests.solvers.tracing import incidence, lp_solution, spy

SEEDS = range(4)
MONTHS, MOST = 6, 100


def town(seed):
    """Each month has three wells, a store into the next, a dear import and an equal delivery that pays.

    The imports make every level from 0 to `MOST` feasible, as the paper assumes, and no flow at all is feasible.
    """
    rng = np.random.default_rng(seed)
    arcs = []
    for month in range(MONTHS):
        arcs += [(OUTSIDE, month, rng.uniform(1, 20), rng.integers(3, 30), -1) for _ in range(3)]
        arcs += [(month, (month + 1) % MONTHS, rng.uniform(0, 2), rng.integers(3, 15), -1)]
        arcs += [(OUTSIDE, month, rng.uniform(40, 50), 128, -1), (month, OUTSIDE, -16, MOST, 0)]
    tail, head, cost, upper, group = zip(*arcs, strict=True)
    return solvers.Network(np.zeros(MONTHS), tail, head, cost, upper=upper, group=group)


def cost_at(net, level):
    grouped = net.group >= 0
    return lp_optimum(net.replace(lower=np.where(grouped, level, 0), upper=np.where(grouped, level, net.upper)))


def best_level(net):
    return lp_solution(net).x[-1]


def assert_pieces_of_the_curve(net, ends, slopes):
    """The pieces are all those of the linear programme's cost curve, from level 0 to its lowest point."""
    levels = np.append(0, ends)
    costs = np.array([cost_at(net, level) for level in levels])
    assert len(ends) >= 5
    assert levels[-1] == pytest.approx(best_level(net))
    assert (np.diff(levels) > 1e-6).all()
    assert slopes == pytest.approx(np.diff(costs) / np.diff(levels))
    # A convex curve that meets a chord's middle follows the whole chord, so no corner was skipped.
    assert [cost_at(net, level) for level in (levels[1:] + levels[:-1]) / 2] == pytest.approx(
        (costs[1:] + costs[:-1]) / 2
    )
    assert (np.diff(slopes) > 1e-6).all()


@pytest.fixture
def solves(monkeypatch):
    """Each minimum-cost flow at a fixed level."""
    return spy(
        monkeypatch,
        Problem,
        "solve_at",
        lambda point, problem, level, _: SimpleNamespace(level=level, problem=problem, flow=point.flow.copy()),
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_simplex_pivots_between_spanning_trees_and_good_two_trees(seed, monkeypatch, solves):
    net, real, bases = town(seed), primal.pivot, {}

    def one_pivot(basis, _):
        outcome = real(basis, 1)
        owners = basis.nodes[:-1]
        basic = set(owners["arc"][owners["kind"] != FLOATING_ROOT].tolist())
        bases[int(basis.tally["pivots"][0])] = basic, basis.arcs.copy(), basis.flows.copy()
        return outcome

    monkeypatch.setattr(primal, "pivot", one_pivot)
    found = solvers.solve(net, method="simplex")
    assert list(bases) == list(range(1, found.pivots + 1))
    assert not solves

    two_tree_levels, costs = set(), []
    for basic, arcs, flows in bases.values():
        # The level is the last column, and takes a unit from every month.
        level, flow, ends = flows["value"][-1], flows["value"][:-1], arcs[["tail", "head"]][:-1].tolist()
        outflow = incidence(MONTHS + 1, arcs["tail"][:-1], arcs["head"][:-1])[:MONTHS]
        assert outflow @ flow == pytest.approx(np.full(MONTHS, -level))
        resting = [arc for arc in range(flow.size) if arc not in basic]
        assert all(flow[arc] in (flows["lower"][arc], flows["upper"][arc]) for arc in resting)
        forest = nx.MultiGraph([ends[arc] for arc in basic])
        forest.add_nodes_from(range(MONTHS + 1))
        assert nx.is_forest(forest)
        apart = sorted(set(range(MONTHS)) - nx.node_connected_component(forest, MONTHS))
        assert nx.number_connected_components(forest) == 1 + bool(apart)
        if apart:
            # Figure 2: the level shares out what the arcs at their bounds bring to the second tree.
            assert level == pytest.approx(-outflow[apart][:, resting].sum(axis=0) @ flow[resting] / len(apart))
            two_tree_levels.add(round(level, 6))
        else:
            assert level in (0, MOST)
        costs.append(arcs["cost"] @ flows["value"])
    assert len(two_tree_levels) >= 3
    assert all(len(after[0] - before[0]) <= 1 for before, after in pairwise(bases.values()))
    assert (np.diff(costs) <= 1e-9).all()
    assert costs[-1] == pytest.approx(lp_optimum(net))


@pytest.mark.parametrize("seed", SEEDS)
def test_parametric_simplex_passes_each_corner_by_dual_pivots_on_an_optimal_tree(seed, monkeypatch, solves):
    net = town(seed)
    searches = spy(monkeypatch, Problem, "route")

    def note(outcome, graph, tree, distance, flat, record):
        return SimpleNamespace(
            pieces=record[: tree.tally["pieces"][0]].copy(),
            arcs={arc for arc in tree.nodes["arc"].tolist() if arc >= 0},
            flow=tree.flow.copy(),
            potential=tree.potential.copy(),
            pivots=int(tree.tally["pivots"][0]),
            searches=len(searches),
        )

    monkeypatch.setattr(parametric_simplex, "PIECES_BETWEEN_PAUSES", 1)
    trees = spy(monkeypatch, parametric_simplex, "_pivot", note)
    found = solvers.solve(net, method="parametric-simplex")
    assert [solve.level for solve in solves] == [0, found.level[0]]
    assert trees
    assert trees[0].searches == trees[-1].searches, "a shortest path was sought between pivots"
    assert_pieces_of_the_curve(net, *np.vstack([tree.pieces for tree in trees]).T)

    columns = columns_of(net)
    # The last pivot stops short, where the slope is zero.
    for before, tree in pairwise(trees[:-1]):
        reduced = columns.cost[:-1] - tree.potential[columns.tail] + tree.potential[columns.head]
        basic = np.isin(np.arange(reduced.size), list(tree.arcs))
        spanning = nx.MultiGraph(list(zip(columns.tail[basic], columns.head[basic], strict=True)))
        assert nx.is_tree(spanning) and len(spanning) == MONTHS + 1
        assert reduced[basic] == pytest.approx(0, abs=1e-9)
        assert (tree.flow == np.where(reduced > 0, 0, columns.upper[:-1]))[~basic].all()
        assert 1 <= len(tree.arcs - before.arcs) <= tree.pivots - before.pivots


@pytest.mark.parametrize("seed", SEEDS)
def test_combinatorial_steps_from_corner_to_corner_at_rates_from_shortest_paths(seed, monkeypatch, solves):
    net = town(seed)
    columns = columns_of(net)
    # The rates are routed on arcs that are either shut or unlimited: problem (12).
    routed = spy(monkeypatch, Problem, "route", lambda _, problem, bounds, rate, *rest: (bounds.copy(), rate.copy()))
    steps = spy(monkeypatch, combinatorial, "_advance", lambda step, *_: (step, *routed[-1]))
    found = solvers.solve(net, method="combinatorial")
    assert [solve.level for solve in solves] == [0, found.level[0]]
    slopes = [columns.cost @ np.append(rate, 1) for _, _, rate in steps]
    assert_pieces_of_the_curve(net, np.cumsum([step for step, _, _ in steps]), slopes)
    for _, bounds, rate in steps:
        assert np.isin(bounds, (-np.inf, 0, np.inf)).all()
        assert (rate == np.round(rate)).all() and np.abs(rate).max() <= MONTHS


def test_a_corner_where_many_arcs_fill_costs_a_pivot_each_but_one_combinatorial_step(monkeypatch):
    # Every month has wells of 2, 3 and 9 units at costs of 1, 2 and 7, and a unit delivered is worth 5.
    months = np.arange(MONTHS)
    net = solvers.Network(
        np.zeros(MONTHS),
        np.append(np.full(3 * MONTHS, OUTSIDE), months),
        np.append(np.tile(months, 3), np.full(MONTHS, OUTSIDE)),
        np.repeat([1, 2, 7, -5], MONTHS),
        upper=np.repeat([2, 3, 9, 14], MONTHS),
        group=np.repeat([-1, -1, -1, 0], MONTHS),
    )
    steps = spy(monkeypatch, combinatorial, "_advance")
    solvers.solve(net, method="combinatorial")
    assert steps == [2, 3]
    # A pivot for each month at levels 0 and 2. At level 5 each adds 5 to a slope of -18, so the fourth is the last.
    assert solvers.solve(net, method="parametric-simplex").pivots == 2 * MONTHS + 4


@pytest.mark.parametrize("seed", SEEDS)
def test_binary_search_solves_at_both_ends_and_then_at_each_middle(seed, solves):
    net = town(seed)
    best, low, high, expected = best_level(net), 0, MOST, [0, MOST]
    # Figure 8, with a typical flow as the unit of its 1 / K**2.
    while high - low > columns_of(net).scale / MONTHS**2:
        expected.append(middle := (low + high) / 2)
        low, high = (middle, high) if middle < best else (low, middle)
    solvers.solve(net, method="binary-search")
    levels = [solve.level for solve in solves]
    assert len(expected) >= 8
    assert levels[: len(expected)] == expected
    crossings = levels[len(expected) :]
    assert len(crossings) <= 3
    assert all(low < level < high for level in crossings)


@pytest.mark.parametrize("seed", SEEDS)
def test_capacity_scaling_solves_each_rounded_problem_and_halves_the_step(seed, solves):
    net = town(seed)
    solvers.solve(net, method="capacity-scaling")
    # The first solve only finds a feasible flow, and the last run of them has the true capacities.
    _, *phases, finish = (list(run) for _, run in groupby(solves, lambda solve: id(solve.problem)))
    assert len(phases) >= 8, "the step must come down from 128 to 1"
    for number, (phase, following) in enumerate(pairwise([*phases, finish])):
        step = 128 / 2**number
        rounded = net.replace(upper=np.where(net.group < 0, net.upper // step * step, net.upper))
        assert phase[0].problem.bounds[:, 1].tolist() == rounded.upper[columns_of(net).loose].tolist()
        assert all((np.append(solve.flow, solve.level) % step == 0).all() for solve in phase if solve.level < MOST)
        kept = following[0].level
        neighbours = [level for level in (kept - step, kept + step) if 0 <= level <= MOST]
        # The walk declines a move that saves under a thousandth of what its tangent promised, and no
        # tangent promises more than the deliveries pay.
        declined = 0.001 * step * -net.cost[net.group == 0].sum()
        assert cost_at(rounded, kept) <= min((cost_at(rounded, level) for level in neighbours), default=0) + declined


@pytest.mark.parametrize(
    "method", ["simplex", "parametric-simplex", "combinatorial", "binary-search", "capacity-scaling"]
)
def test_whole_flows_begin_with_the_steps_of_the_named_method(method, monkeypatch, solves):
    kernels = [(primal, "pivot"), (parametric_simplex, "_pivot"), (combinatorial, "_advance")]
    calls = [spy(monkeypatch, *kernel) for kernel in kernels]

    def trace(integer):
        for notes in (solves, *calls):
            notes.clear()
        solvers.solve(town(0), integer, method=method)
        return [[solve.level for solve in solves], *map(list, calls)]

    for real, whole in zip(trace(False), trace(True), strict=True):
        assert whole[: len(real)] == real
        assert bool(whole) == bool(real)

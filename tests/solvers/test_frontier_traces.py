"""Each frontier method takes the steps that Raith and Sedeño-Noda give it."""

from copy import deepcopy
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

import solvers
from solvers._columns import columns_of
from solvers._frontier import dichotomic, parametric, ratio_labelling
from solvers._frontier.ledger import PAUSED
from tests.solvers.tracing import circulation, incidence, lp_solution, spy

SEEDS = range(3)
NODES, ARCS = 24, 120
#: Ratio labelling takes its integer form where the costs are whole. A division by 1024 keeps the ratios as they are.
FORMS = pytest.mark.parametrize("unit", [1, 1 / 1024], ids=["integer", "heap"])


def case(seed, unit=1):
    net, cost2 = circulation(seed, NODES, ARCS)
    return net.replace(cost=net.cost * unit), cost2 * unit


def pivot_by_pivot(monkeypatch, module):
    """Copies of the kernel's arguments before each pivot, and after the last."""
    real, states = module._advance, []

    def advance(basis, ledger, *rest):
        *kept, afresh, _ = rest
        outcome = real(basis, ledger, *kept, afresh, ledger.status["pivots"][0])
        while outcome == PAUSED:
            assert ledger.status["work"][0] > 0, "the walk is too long to be made without a pause"
            states.append(deepcopy((basis, ledger, *kept)))
            outcome = real(basis, ledger, *kept, False, ledger.status["pivots"][0] + 1)
        return outcome

    monkeypatch.setattr(module, "_advance", advance)
    return states


def priced(net, cost2, basis):
    """Each arc's ratio (4) and the node that it could bring flow to, from nothing but the tree and the flow."""
    loose, tree = columns_of(net).loose, basis.nodes["arc"][:-1]
    # The artificial arcs come after the real ones, and cost nothing.
    costs = np.vstack([np.column_stack([net.cost, cost2])[loose], np.zeros((NODES, 2))])
    matrix = incidence(NODES + 1, basis.arcs["tail"], basis.arcs["head"])[:NODES]
    potentials = np.linalg.solve(matrix[:, tree].T, costs[tree])
    empty = basis.flows["value"][:ARCS] == 0
    first, second = (costs - matrix.T @ potentials)[:ARCS].T * np.where(empty, 1, -1)
    ratio = np.divide(first, -second, out=np.full(ARCS, np.inf), where=second < -1e-9)
    return SimpleNamespace(ratio=ratio, node=np.where(empty, net.head[loose], net.tail[loose]), potentials=potentials)


def assert_least_ratios_enter(found, states, prices):
    assert len(states) > len(found) > 20
    for before, (_, ledger, *_) in zip(prices, states[1:], strict=False):
        assert before.ratio[ledger.status["entering"][0]] == pytest.approx(before.ratio.min())
    assert prices[-1].ratio.min() == np.inf
    # One pivot after another leads through every corner.
    assert {tuple(point) for point in found.points} <= {tuple(ledger.running[:2]) for _, ledger, *_ in states}


def work_and_nodes_moved(states, prices):
    """For each pivot, the arcs that it priced or traced, and the number of nodes whose potentials it changed."""
    work = -np.diff([ledger.status["work"][0] for _, ledger, *_ in states])
    moved = [(np.abs(one.potentials - other.potentials) > 1e-9).any(axis=1).sum() for one, other in pairwise(prices)]
    return work, np.array(moved)


@pytest.mark.parametrize("seed", SEEDS)
def test_parametric_keeps_a_ratio_for_every_arc_and_pivots_on_the_least(seed, monkeypatch):
    net, cost2 = case(seed)
    states = pivot_by_pivot(monkeypatch, parametric)
    found = solvers.frontier(net, cost2, method="parametric")
    prices = [priced(net, cost2, basis) for basis, *_ in states]
    assert_least_ratios_enter(found, states, prices)
    for (_, ledger, _, ratios), expected in zip(states, prices, strict=True):
        keys = ratios.tree[ratios.tree.size // 2 :][:ARCS]
        # Arcs that are due at the present weight are keyed by their slopes instead.
        later = expected.ratio > ledger.status["weight"][0] + 1e-9
        np.testing.assert_allclose(keys[later], expected.ratio[later])


@FORMS
@pytest.mark.parametrize("seed", SEEDS)
def test_ratio_labelling_keeps_the_least_ratio_into_each_node(seed, unit, monkeypatch):
    net, cost2 = case(seed, unit)
    states = pivot_by_pivot(monkeypatch, ratio_labelling)
    found = solvers.frontier(net, cost2, method="ratio-labelling")
    prices = [priced(net, cost2, basis) for basis, *_ in states]
    assert_least_ratios_enter(found, states, prices)
    for (_, _, labels, _, queue), expected in zip(states, prices, strict=True):
        least = np.full(NODES + 1, np.inf)
        np.minimum.at(least, expected.node, expected.ratio)
        held = labels.nodes["arc"]
        np.testing.assert_allclose(np.where(held >= 0, expected.ratio[held], np.inf), least, atol=1e-9)
        keys = queue.keys[:, 0]
        if unit == 1:
            assert np.isinf(keys).all()
        else:
            np.testing.assert_allclose(keys, least, atol=1e-9)
            assert (keys[queue.items[np.arange(NODES) // 2]] <= keys[queue.items[1:]]).all()
    # The point of the labels: a pivot that moves one node prices few arcs. A large subtree falls back on them all.
    work, moved = work_and_nodes_moved(states, prices)
    assert np.median(work[moved == 1]) < ARCS < work[8 * moved > NODES].min()


@FORMS
def test_the_heap_form_pivots_on_the_top_of_its_heap_and_the_integer_form_scans(unit, monkeypatch):
    net, cost2 = case(0, unit)
    advance, states = ratio_labelling._advance, pivot_by_pivot(monkeypatch, ratio_labelling)
    solvers.frontier(net, cost2, method="ratio-labelling")
    assert states
    basis, ledger, labels, at_node, queue = states[0]
    expected = priced(net, cost2, basis)
    # Both forms choose alike, so only a heap with the wrong node on top shows which of them reads it.
    held = labels.nodes["arc"]
    worst = max(np.flatnonzero(held >= 0), key=lambda node: expected.ratio[held[node]])
    queue.items[0], misled = worst, held[worst]
    advance(basis, ledger, labels, at_node, queue, False, 1)
    assert misled != expected.ratio.argmin()
    assert ledger.status["entering"][0] == (expected.ratio.argmin() if unit == 1 else misled)


@pytest.mark.parametrize("seed", SEEDS)
def test_dichotomic_solves_at_the_normal_of_each_chord(seed, monkeypatch):
    net, cost2 = circulation(seed, 8, 26)
    costs = np.array([net.cost, cost2])

    def point(first, second):
        return costs @ lp_solution(net, first * net.cost + second * cost2).x.round()

    def weights(left, right):
        run, fall = right[0] - left[0], left[1] - right[1]
        middle = point(fall, run)
        is_edge = (middle - left) @ (fall, run) == 0
        return [run / fall] + ([] if is_edge else weights(left, middle) + weights(middle, right))

    expected = weights(point(1e5, 1), point(1, 1e5))
    sums = spy(monkeypatch, dichotomic, "solve_from", lambda _, summed, *rest: summed.cost)
    found = solvers.frontier(net, cost2, method="dichotomic")
    assert len(found) >= 8
    # One solve finds each corner between the ends, and one proves each edge.
    assert len(sums) == 2 * len(found) - 3
    np.testing.assert_allclose(sums, [net.cost + weight * cost2 for weight in expected], atol=1e-6)

"""Cui's simplex raises the delivery from zero by pivots, and Newton's method lowers it from above by cuts."""

from itertools import pairwise, product

import numpy as np
import pytest
from scipy.optimize import brentq

import solvers
from solvers._balanced import newton, simplex
from tests.solvers.tracing import incidence, spy

NODES, SOURCE, SINK = 8, 0, 7


def mains(seed):
    """Every node feeds the next three. The data are real, so no two cuts tie."""
    rng = np.random.default_rng(seed)
    tail, head = np.array([(i, j) for i in range(NODES) for j in range(i + 1, min(i + 4, NODES))]).T
    upper = rng.uniform(2, 10, tail.size) * np.where((tail == SOURCE) | (head == SINK), 4, 1)
    net = solvers.Network(np.zeros(NODES), tail, head, upper=upper)
    alpha, beta = rng.uniform(0.05, 0.35, tail.size), rng.uniform(0, 1, tail.size)
    alpha[(tail == SOURCE) | (head == SINK)] += 0.3
    return net, alpha, beta, lambda z: np.minimum(upper, alpha * z + beta)


def test_newton_tries_the_value_of_each_minimum_cut_in_turn(monkeypatch):
    wanted = spy(monkeypatch, newton, "max_flow", lambda _, graph, capacity, source, sink, z: z)
    sides = np.array([(True, *side, False) for side in product((False, True), repeat=NODES - 2)])
    longest = 0
    for seed in (0, 1, 2, 20, 33, 40):
        net, alpha, beta, limits = mains(seed)
        cuts = sides[:, net.tail] & ~sides[:, net.head]
        # (2.11) for every cut, the source's own first and the sink's last.
        values = [brentq(lambda z, cut, limits: cut @ limits(z) - z, 0, 1000, (cut, limits)) for cut in cuts]
        expected = [min(values[0], values[-1])]
        while expected[-1] > min(values):
            expected.append(values[np.argmin(cuts @ limits(expected[-1]))])
        wanted.clear()
        found = solvers.max_balanced_flow(net, SOURCE, SINK, alpha, beta, method="newton")
        # One maximum flow comes first, to find a cut of finite value.
        assert wanted[1:] == pytest.approx(expected)
        assert found.iterations == len(expected)
        longest = max(longest, len(expected))
    assert longest >= 3


@pytest.mark.parametrize("seed", range(6))
def test_simplex_raises_the_delivery_until_a_tree_arc_meets_a_bound_and_exchanges_it(seed, monkeypatch):
    net, alpha, beta, limits = mains(seed)
    matrix = incidence(NODES, net.tail, net.head)[:SINK]

    def flow_at(state, z):
        """(3.4): the tree carries what the arcs on their bounds leave over."""
        flow, tree = np.where(state == simplex.FULL, limits(z), 0.0), state == simplex.TREE
        flow[tree] = np.linalg.solve(matrix[:, tree], z * (np.arange(SINK) == SOURCE) - matrix @ flow)
        return flow

    def broken(state, z):
        flow = flow_at(state, z)
        return np.flatnonzero((flow < -1e-10) | (flow > limits(z) + 1e-10)).tolist()

    def note(_, basis, *rest):
        return basis.arcs["state"].copy(), float(basis.tally["z"][0])

    monkeypatch.setattr(simplex, "STEPS_BETWEEN_PAUSES", 1)
    first, steps = spy(monkeypatch, simplex, "_install", note), spy(monkeypatch, simplex, "_pivot", note)
    flows = spy(monkeypatch, newton, "max_flow")
    found = solvers.max_balanced_flow(net, SOURCE, SINK, alpha, beta, method="simplex")
    assert not flows
    exchanges = [(old, new, z) for (old, _), (new, z) in pairwise(first + steps) if (old != new).any()]
    assert found.iterations == len(exchanges) >= 5
    for old, new, z in exchanges:
        (leaving,) = np.flatnonzero((old == simplex.TREE) & (new != simplex.TREE))
        assert np.count_nonzero(old != new) == 2
        assert not broken(old, z)
        assert leaving in broken(old, z + 1e-6)
        assert flow_at(new, z) == pytest.approx(flow_at(old, z))
    deliveries = [z for _, z in first + steps]
    assert deliveries == sorted(deliveries)
    assert (deliveries[0], deliveries[-1]) == pytest.approx((0, found.value))
    assert found.flow == pytest.approx(flow_at(steps[-1][0], found.value))

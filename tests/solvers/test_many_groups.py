"""Networks in which most of the basis is levels, so that the coupling system has blocks of every size."""

import numpy as np
import pytest

import solvers
from tests.solvers.oracle import assert_feasible, lp_optimum


def coupled(seed):
    """Groups of two to four arcs, and in some seeds one that spans the network. It has a flow."""
    rng = np.random.default_rng(seed)
    nodes = int(rng.integers(5, 90))
    sizes = np.append(rng.integers(2, 5, rng.integers(17, 2 * nodes + 18)), np.full(int(seed % 3 == 0), 60))
    group = np.append(np.repeat(np.arange(sizes.size), sizes), np.full(rng.integers(nodes, 3 * nodes), -1))
    tail = rng.integers(-1, nodes, group.size)
    head = rng.integers(-1, nodes, group.size) if seed % 2 else (tail + rng.integers(1, 4, group.size)) % nodes
    ratio = rng.choice([1.0, 1.0, 2.0, -1.0, 0.3], group.size)
    gain = rng.choice([1.0, 1.0, 0.5, 0.9], group.size) if seed % 4 < 2 else np.ones(group.size)
    flow = np.where(group >= 0, ratio * rng.integers(0, 4, sizes.size + 1)[group], rng.integers(0, 5, group.size))
    supply = np.zeros(nodes + 1)
    np.add.at(supply, tail, flow)
    np.add.at(supply, head, -gain * flow)
    below, above = rng.integers(1, 9, (2, group.size)) * (rng.random((2, group.size)) < 0.93)
    cost = rng.integers(-5, 9, group.size)
    return solvers.Network(supply[:-1], tail, head, cost, flow - below, flow + above, gain, group, ratio)


@pytest.mark.parametrize("seed", range(40))
def test_the_least_cost_is_a_linear_programmes(seed):
    net = coupled(seed)
    best = solvers.solve(net, method="simplex")
    assert_feasible(net, best.flow)
    assert best.objective == pytest.approx(lp_optimum(net), abs=1e-6)


@pytest.mark.parametrize("seed", range(40, 46))
def test_the_frontier_has_every_weighted_optimum(seed):
    net, rng = coupled(seed), np.random.default_rng(seed)
    second = rng.integers(-5, 9, net.arcs)
    points = solvers.frontier(net, second, solver="simplex").points
    for rate in (0.1, 1, 7):
        assert (points @ [1, rate]).min() == pytest.approx(lp_optimum(net, net.cost + rate * second), abs=1e-6)

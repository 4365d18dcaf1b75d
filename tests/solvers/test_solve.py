from dataclasses import replace

import numpy as np
import pytest

import solvers
from solvers._certificate import check_infeasible
from tests.solvers.oracle import assert_feasible, lp_optimum, random_network


@pytest.mark.parametrize("batch", range(10))
def test_random_networks_match_a_linear_programme(batch):
    for seed in range(50 * batch, 50 * batch + 50):
        net = random_network(
            seed, gains=seed % 3 > 0, groups=[0, 1, 3, 8][seed % 4], size=[6, 14, 60, 14, 30][seed % 5]
        )
        least = lp_optimum(net)
        for method in ("simplex", "highs"):
            if isinstance(least, type):
                with pytest.raises(least):
                    solvers.solve(net, method=method)
            else:
                solution = solvers.solve(net, method=method)
                assert solution.objective == pytest.approx(least, rel=1e-8, abs=1e-8), seed
                assert_feasible(net, solution.flow)


@pytest.mark.parametrize("seed", range(40))
def test_a_second_cost_is_least_among_the_optima_of_the_first(seed):
    net = random_network(seed, whole=True, feasible=1)
    net = net.replace(lower=np.maximum(net.lower, -40), upper=np.minimum(net.upper, 40))
    first = np.sign(net.cost) * (np.arange(net.arcs) % 3 == 0)
    search = solvers.Lexicographic(net, method="simplex")
    search.minimise(first)
    search.minimise(net.cost)
    least = lp_optimum(net, first)
    assert first @ search.solution().flow == pytest.approx(least, abs=1e-8)
    assert search.solution().objective == pytest.approx(lp_optimum(net, limits=[(first, least + 1e-10)]), abs=1e-6)


@pytest.mark.parametrize("size", [1e-9, 1.0, 1e9])
@pytest.mark.parametrize("unlimited", [np.inf, 1e12, 1e30])
def test_a_slight_infeasibility_is_found_at_any_scale(size, unlimited):
    net = solvers.Network(
        [size, 0, -size], [0, 1, 0, 1], [1, 2, 1, 0], 1, 0, [unlimited, 0.9999 * size, unlimited, unlimited]
    )
    with pytest.raises(solvers.Infeasible):
        solvers.solve(net, method="simplex")


def test_no_artificial_cost_outweighs_a_chain_of_losses():
    net = solvers.Network([0] * 19 + [-1], np.arange(-1, 19), np.arange(20), cost=1, gain=0.5)
    assert solvers.solve(net, method="simplex").objective == pytest.approx(2**21 - 2)


def test_a_degenerate_assignment_ends():
    tail, head = np.divmod(np.arange(3600), 60)
    net = solvers.Network([1] * 60 + [-1] * 60, tail, head + 60, (tail * head) % 3)
    assert solvers.solve(net).objective == lp_optimum(net)


def test_an_empty_network_costs_nothing():
    assert solvers.solve(solvers.Network([], [], [])).objective == 0


def test_the_certificate_refuses_wrong_answers():
    net = solvers.Network([4, -4], [0, 0, 0], [1, 1, 1], [1, 2, 5], upper=[1, 9, 9], group=[0, 0, -1])
    best = solvers.solve(net)
    assert (best.flow.tolist(), best.level.tolist(), best.objective) == ([1, 1, 2], [1], 13)
    for flow, level, fault in (
        ([1, 1, 3], 1, "balance"),
        ([2, 2, 0], 2, "bounds"),
        ([1, 2, 1], 1, "level"),
        ([0, 0, 4], 0, "group 0"),
    ):
        with pytest.raises(solvers.Uncertified, match=fault):
            solvers.certify(net, replace(best, flow=np.array(flow, float), level=np.array([level], float)))
    with pytest.raises(solvers.Uncertified, match="reduced cost"):
        solvers.certify(net, replace(best, potential=np.zeros(2)))
    with pytest.raises(solvers.Uncertified, match="no proof"):
        check_infeasible(net, np.array([1.0, 0.0]))


@pytest.mark.parametrize(
    ("change", "said"),
    [({"head": [2]}, "head"), ({"cost": np.nan}, "cost"), ({"tail": [0.5]}, "whole"), ({"upper": [1, 2]}, "2 values")],
)
def test_malformed_arrays_are_refused(change, said):
    with pytest.raises(ValueError, match=said):
        solvers.Network(**{"supply": [1, -1], "tail": [0], "head": [1]} | change)


@pytest.mark.parametrize("seed", range(30))
def test_gains_and_bounds_over_many_orders_of_magnitude_are_certified(seed):
    rng = np.random.default_rng(seed)
    tail = rng.integers(-1, 150, 600)
    head = np.clip(tail + rng.integers(-4, 5, 600), -1, 149)
    gain, flow = 10 ** rng.uniform(-3, 0.1, 600), rng.integers(0, 5, 600)
    supply = np.bincount(tail + 1, flow, 151) - np.bincount(head + 1, gain * flow, 151)
    upper = np.where(rng.random(600) < 0.2, 1e12, flow + rng.integers(0, 8, 600))
    net = solvers.Network(supply[1:], tail, head, rng.integers(0, 10, 600), 0, upper, gain)
    assert solvers.solve(net, method="simplex").objective == pytest.approx(lp_optimum(net), rel=1e-7)

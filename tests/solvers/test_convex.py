import numpy as np
import pytest

import solvers
from tests.solvers.oracle import assert_feasible, lp_optimum, random_network


def curved(seed):
    net, rng = random_network(seed, feasible=1, size=10), np.random.default_rng(seed)
    net = net.replace(lower=np.maximum(net.lower, -9), upper=np.minimum(net.upper, 30))
    size = (net.upper - net.lower) * (rng.random(net.arcs) < 0.6)
    return net, solvers.Convex(size, net.upper, rng.uniform(1, 30, net.arcs), rng.choice([1.5, 2, 3, 4], net.arcs))


def least(net, convex, method):
    aim = solvers.Aim(net.cost, "priced", convex=convex)
    if method == "rolling":
        steps = {"arc_step": np.zeros(net.arcs), "node_step": np.zeros(net.nodes)}
        return solvers.solve_rolling(net, [aim], **steps, window=1, commit=1).flow
    search = solvers.Lexicographic(net, method=method)
    return search.solution(search.pursue([aim])).flow


@pytest.mark.parametrize(("method", "seeds"), [("simplex", 40), ("rolling", 20), ("highs", 6)])
def test_no_flow_is_better_along_the_gradient(method, seeds):
    """A convex cost can fall by no more than its tangent does."""
    for seed in range(seeds):
        net, convex = curved(seed)
        if method == "rolling":
            net = net.replace(group=-1, head=np.where(net.tail == net.head, -1, net.head), supply=0 * net.supply)
            net = net.replace(lower=np.minimum(net.lower, 0))
        flow = least(net, convex, method)
        assert_feasible(net, flow)
        share = np.divide(convex.full - flow, convex.size, out=np.zeros(net.arcs), where=convex.size > 0).clip(0)
        slope = net.cost - convex.price * convex.exponent * share ** (convex.exponent - 1)
        assert slope @ flow - lp_optimum(net, slope) <= 1e-4 * (convex.price @ convex.size) + 1e-7


def test_two_squares_share_in_inverse_proportion_to_their_prices():
    net = solvers.Network([8], [0, 0], [-1, -1], upper=6)
    convex = solvers.Convex(net.upper, net.upper, np.array([1.0, 3.0]), np.full(2, 2.0))
    assert least(net, convex, "auto") == pytest.approx([3, 5], abs=1e-5)


def test_a_held_total_refuses_a_curve():
    net = solvers.Network([8], [0, 0], [-1, -1], upper=6)
    search = solvers.constrained(net, [1, 0], 3).holding([1, 0])
    with pytest.raises(solvers.Unsupported, match="chords"):
        search.minimise_priced(0, solvers.Convex(net.upper, net.upper, np.ones(2), np.full(2, 2.0)))

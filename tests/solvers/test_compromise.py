import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import solvers
from solvers import OUTSIDE, Network
from solvers._constrained.exact import Exact
from solvers._constrained.scaling import least_circulation
from tests.solvers.oracle import assert_feasible, equations, lp_optimum, random_network

METHODS = ["auto", "bisection", "parametric-search"]
#: One unit goes by one of four routes, whose two costs are the corners of the frontier, or by two worse ones.
ROUTES = Network([1], 0, [OUTSIDE] * 6, cost=[0, 0, 1, 4, 10, 12]), [12, 10, 5, 1, 0, 0]


def best_achievement(net, cost2, aspiration, reservation):
    """The paper's problem BMCP' as a linear programme, or the error that a solver must raise."""
    matrix, rhs, bounds = equations(net)
    rows = np.column_stack([[net.cost, cost2], np.zeros((2, net.groups)), reservation - aspiration])
    matrix = sparse.hstack([matrix, np.zeros((matrix.shape[0], 1))])
    goal = np.append(np.zeros(net.arcs + net.groups), -1)
    result = linprog(goal, rows, reservation, matrix, rhs, [*bounds, (None, None)], options={"presolve": False})
    if result.status == 0:
        return -result.fun
    return solvers.Infeasible if lp_optimum(net, np.zeros(net.arcs)) is solvers.Infeasible else solvers.Unbounded


def agrees(seed, method, **kind):
    net, rng = random_network(seed, **kind), np.random.default_rng([seed, 2])
    cost2 = rng.integers(-4, 9, net.arcs) * (rng.random(net.arcs) < 0.8) - net.cost * (rng.random() < 0.5)
    ideal = np.array([lp_optimum(net, cost) for cost in (net.cost, cost2)])
    aspiration = np.array([least if isinstance(least, float) else 0.0 for least in ideal]) + rng.integers(-20, 20, 2)
    reservation = aspiration + rng.integers(1, 90, 2)
    best = best_achievement(net, cost2, aspiration, reservation)
    if isinstance(best, type):
        with pytest.raises(best):
            solvers.compromise(net, cost2, aspiration, reservation, method=method)
        return best
    found = solvers.compromise(net, cost2, aspiration, reservation, method=method)
    assert_feasible(net, found.flow)
    assert found.point == pytest.approx((net.cost @ found.flow, cost2 @ found.flow))
    assert found.achievement == pytest.approx(best, abs=1e-7)
    least = lp_optimum(
        net, net.cost + cost2, limits=[(net.cost, found.point[0] + 1e-9), (cost2, found.point[1] + 1e-9)]
    )
    assert least is solvers.Unbounded or least == pytest.approx(sum(found.point), abs=1e-5), "not efficient"
    assert method == "auto" or found.method == method
    return "end" if found.multiplier in (0, np.inf) else "between"


@pytest.mark.parametrize("method", METHODS)
def test_agrees_with_an_lp_and_is_efficient(method):
    kind = {"gains": False, "groups": 0, "size": 8} if method == "parametric-search" else {}
    assert {agrees(seed, method, **kind) for seed in range(70)} == {
        *("end", "between"),
        *(solvers.Infeasible, solvers.Unbounded),
    }


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("aspiration", "reservation", "point", "achievement"),
    [
        ((0, 0), (10, 10), (19 / 7, 19 / 7), 51 / 70),
        ((0, 0), (2, 10), (1, 5), 0.5),
        ((-10, 50), (0, 60), (0, 10), 0),
        ((50, -20), (60, -10), (10, 0), -1),
    ],
)
def test_answers_worked_by_hand(method, aspiration, reservation, point, achievement):
    found = solvers.compromise(*ROUTES, aspiration, reservation, method=method)
    assert (*found.point, found.achievement) == pytest.approx((*point, achievement))


@pytest.mark.parametrize("method", METHODS)
def test_a_trade_off_without_ends(method):
    net = Network([], [OUTSIDE] * 2, OUTSIDE, cost=[-1, 2])
    assert solvers.compromise(net, [1, -1], (-10, 10), (0, 20), method=method).point == pytest.approx((-10, 10))


def test_capacity_scaling_finds_the_least_cost_however_large_the_numbers():
    for seed in range(25):
        net = random_network(seed, gains=False, groups=0, feasible=1)
        net = net.replace(
            lower=np.maximum(net.lower, -9), upper=np.minimum(net.upper, 30) * 7.0 ** (np.arange(net.arcs) % 9)
        )
        exact = Exact(net)
        flow = least_circulation(exact.graph, exact.graph.capped(0), exact.prices(net.cost).whole)
        assert all(0 <= amount <= upper for amount, upper in zip(flow, exact.graph.upper, strict=True))
        assert net.cost @ exact.flow(flow) == pytest.approx(lp_optimum(net), rel=1e-9)


@pytest.mark.parametrize(
    ("changes", "words"), [({"gain": 0.5}, "gains"), ({"group": 0}, "groups")], ids=["gains", "groups"]
)
def test_parametric_search_refuses_what_it_cannot_solve(changes, words):
    with pytest.raises(solvers.Unsupported, match=f"{words}.*bisection"):
        solvers.compromise(ROUTES[0].replace(**changes), ROUTES[1], (0, 0), (1, 1), method="parametric-search")


@pytest.mark.parametrize("reservation", [(1, 0), (-1, 1), (1, np.inf), (1, 2, 3), 5, "high"])
def test_malformed_levels_are_refused(reservation):
    with pytest.raises(ValueError, match="reservation"):
        solvers.compromise(*ROUTES, (0, 0), reservation)

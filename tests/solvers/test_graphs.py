import networkx as nx
import numpy as np
import pytest

import solvers
from tests.solvers.oracle import random_network

FIELDS = ("supply", "tail", "head", "cost", "lower", "upper", "gain", "group", "ratio")


def test_a_network_comes_back_the_same():
    for seed in range(50):
        net = random_network(seed)
        again = solvers.from_networkx(solvers.to_networkx(net))
        for name in FIELDS:
            np.testing.assert_array_equal(getattr(again, name), getattr(net, name))


def test_networkx_finds_the_same_least_cost_on_our_graph():
    for seed in range(30):
        net = random_network(seed, gains=False, groups=0, whole=True, feasible=1)
        net = net.replace(lower=0, cost=np.abs(net.cost))
        assert nx.min_cost_flow_cost(solvers.to_networkx(net)) == pytest.approx(solvers.solve(net).objective)


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_networkxs_conventions_and_defaults_are_read(kind):
    graph = kind()
    graph.add_nodes_from([("lake", {"demand": -9}), ((1, 2), {}), (-1, {"demand": 9})])
    graph.add_edge("lake", (1, 2), capacity=4)
    graph.add_edge((1, 2), -1, weight=2)
    graph.add_edge("lake", -1, weight=7)
    solution = solvers.solve(solvers.from_networkx(graph))
    assert solution.objective == nx.min_cost_flow_cost(graph) == 43
    assert solution.flow.tolist() == [4, 5, 4]


def test_any_node_can_be_the_outside_and_a_graph_can_be_empty():
    assert solvers.from_networkx(nx.DiGraph([("sea", "a")]), outside="sea").tail.tolist() == [-1]
    assert solvers.from_networkx(nx.MultiDiGraph()).arcs == 0


@pytest.mark.parametrize(
    ("graph", "said"),
    [
        (nx.Graph([(0, 1)]), "directed"),
        (nx.DiGraph([(0, 1, {"weight": 1, "cost": 2})]), "disagree"),
        (nx.DiGraph([(0, 1, {"capacity": "wide"})]), r"capacity of \(0, 1\) must be a number"),
    ],
)
def test_a_doubtful_graph_is_refused(graph, said):
    with pytest.raises(ValueError, match=said):
        solvers.from_networkx(graph)

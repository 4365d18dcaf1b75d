"""The three algorithms for one side constraint, told apart by the moves that they make.

`parametric-search` is Katoh's, and is traced with the compromise.
"""

from fractions import Fraction
from itertools import product
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import solvers
from solvers import OUTSIDE
from solvers._constrained import ratio_circulation, two_cycles
from solvers._constrained.cycles import Search
from tests.solvers.oracle import lp_optimum
from tests.solvers.tracing import circulation, spy

SEEDS = range(4)
#: Each loop is a cycle by itself. Three add weight and save 6, 5 and 1 a unit; three shed it and cost 1, 2 and 9.
LOOPS = solvers.Network([], [OUTSIDE] * 6, OUTSIDE, [-6, -5, -1, 1, 2, 9], upper=[2, 2, 2, 1, 1, 4])
WEIGHT = [1, 1, 1, -1, -1, -1]


def dense(direction, arcs):
    return np.array([direction.get(arc, 0) for arc in range(arcs)], dtype=object)


@pytest.fixture
def pairs(monkeypatch):
    """Each pair of cycles that is chosen."""
    return spy(monkeypatch, two_cycles, "_best_pair")


@pytest.fixture
def moves(monkeypatch, pairs):
    """Each move of the flow, with the latest pair of cycles. Those that only make the flow basic are left out.

    The networks here are whole circulations, so the exact graph has their arcs and units, and starts empty.
    """
    push, make_basic, made = Search.push, Search.make_basic, []

    def watched_push(search, *arguments):
        before = np.array(search.flow, dtype=object)
        push(search, *arguments)
        made.append(SimpleNamespace(before=before, change=search.flow - before, pair=pairs[-1] if pairs else None))

    def unwatched_make_basic(search):
        count = len(made)
        make_basic(search)
        del made[count:]

    monkeypatch.setattr(Search, "push", watched_push)
    monkeypatch.setattr(Search, "make_basic", unwatched_make_basic)
    return made


@pytest.fixture
def circulations(monkeypatch):
    """The multiplier and the answer of each of Algorithm 1's least-cost circulations."""
    return spy(monkeypatch, ratio_circulation, "_least", lambda flow, search, multiplier, _: (multiplier, list(flow)))


def residual_cycle(net, flow, direction):
    """The direction as an array, once it is shown to be one simple cycle with room on every arc."""
    assert all(flow[arc] < net.upper[arc] if sense > 0 else flow[arc] > 0 for arc, sense in direction.items())
    assert set(direction.values()) <= {1, -1}
    graph = nx.MultiDiGraph([(net.tail[arc], net.head[arc])[::sense] for arc, sense in direction.items()])
    assert nx.is_strongly_connected(graph) and len(graph) == len(direction)
    return dense(direction, net.arcs)


def test_ratio_circulation_moves_round_many_cycles_at_once(moves, circulations):
    solvers.constrained(LOOPS, WEIGHT, 0, equality=True, method="ratio-circulation")
    # At 0 the three loops that save are filled, for 24 over a weight of 6. At that ratio of 4 the first two of each
    # sign pay. They add 4 and shed 2, so the former are halved.
    assert circulations[:2] == [(0, [2, 2, 2, 0, 0, 0]), (4, [2, 2, 0, 1, 1, 0])]
    assert [move.change.tolist() for move in moves] == [[1, 1, 0, 1, 1, 0]]
    # Once the flow is basic only the second loop still pays at 4, and at its own ratio nothing does.
    assert [multiplier for multiplier, _ in circulations[2:]] == [4, 5]


@pytest.mark.parametrize("seed", SEEDS)
def test_ratio_circulation_takes_every_move_from_least_cost_circulations(seed, monkeypatch, moves, circulations):
    net, weight = circulation(seed, 7, 24)
    moves_before = spy(monkeypatch, ratio_circulation, "_least", lambda *_: len(moves))
    solvers.constrained(net, weight, 0, equality=True, method="ratio-circulation")
    assert len(circulations) > len(moves) > 0
    for multiplier, flow in circulations:
        priced = net.cost + float(multiplier) * weight
        assert priced @ flow == pytest.approx(lp_optimum(net, priced))
    for number, move in enumerate(moves):
        assert weight @ move.change == 0 > net.cost @ move.change
        # An arc moves only towards its flow in one of the circulations found since the last move.
        found = np.array([flow for _, flow in circulations])[np.equal(moves_before, number)]
        assert ((found - move.before) * move.change > 0).any(axis=0)[move.change != 0].all()


@pytest.mark.parametrize("integer", [False, True])
def test_two_cycles_moves_round_two_loops_at_a_time(integer, moves, circulations):
    solvers.constrained(LOOPS, WEIGHT, 0, equality=not integer, integer=integer, method="two-cycles")
    # The bound on whole flows comes from a real-valued search, which has one more loop for its slack.
    changes = [move.change for move in moves if move.change.size == LOOPS.arcs]
    assert len(changes) >= 2
    assert all(np.count_nonzero(change) == 2 for change in changes)
    assert sum(changes).tolist() == [2, 0, 0, 1, 1, 0]
    assert not circulations


@pytest.mark.parametrize("seed", SEEDS)
def test_two_cycles_balances_a_cycle_of_each_sign_and_goes_to_a_bound(seed, moves):
    net, weight = circulation(seed, 7, 24)
    solvers.constrained(net, weight, 0, equality=True, method="two-cycles")
    assert len(moves) >= 5
    for move in moves:
        assert move.pair
        rising, falling = (residual_cycle(net, move.before, cycle) for cycle in move.pair)
        assert weight @ rising > 0 > weight @ falling
        direction = rising * Fraction(1, weight @ rising) - falling * Fraction(1, weight @ falling)
        assert net.cost @ direction < 0
        room = np.where(direction > 0, net.upper.astype(int) - move.before, move.before)
        step = min(room[arc] / abs(direction[arc]) for arc in np.flatnonzero(direction))
        assert move.change.tolist() == (step * direction).tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_whole_two_cycles_takes_the_best_whole_amounts_on_each_pair(seed, moves, pairs):
    net, weight = circulation(seed, 7, 24)
    found = solvers.constrained(net, weight, 500, integer=True, method="two-cycles")

    def best_saving(flow, pair):
        """Step 4 of Algorithm 3, by trying all amounts up to twice the widest arc."""
        cycles = [residual_cycle(net, flow, cycle) if cycle else np.zeros(net.arcs) for cycle in pair]
        flows = (flow + np.array(list(product(range(19), repeat=2))) @ np.array(cycles)).astype(float)
        allowed = (flows >= 0).all(axis=1) & (flows <= net.upper).all(axis=1) & (flows @ weight <= 500)
        return net.cost @ flow - (flows[allowed] @ net.cost).min()

    whole = [move for move in moves if move.change.size == net.arcs]
    assert len(whole) >= 3
    assert sum(move.change for move in whole).tolist() == found.flow.tolist()
    for move in whole:
        assert (move.change % 1 == 0).all()
        assert -net.cost @ move.change == best_saving(move.before, move.pair) > 0
    assert best_saving(found.flow, pairs[-1]) == 0

"""Katoh's two searches for the multiplier, told apart by the multipliers at which they solve."""

from fractions import Fraction
from itertools import pairwise
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import solvers
from solvers import OUTSIDE
from solvers._compromise.parametric_search import Katoh
from solvers._constrained.sums import Sums
from tests.solvers.tracing import circulation, lp_solution, spy

#: One unit takes one of these routes. Each is a corner, and k ties with k + 1 at (2k + 1) / (399 - 2k).
CORNERS = np.array([(k**2, (200 - k) ** 2) for k in range(201)])


@pytest.mark.parametrize("reservation", [(9000, 50_000), (30_000, 31_000), (70_000, 2000)])
@pytest.mark.parametrize("aspiration", [(0, 0), (-3000, 500)])
def test_bisection_halves_its_interval_until_two_corners_prove_adjacent(aspiration, reservation, monkeypatch):
    first, second = CORNERS.T
    net, span = solvers.Network([1], 0, [OUTSIDE] * len(CORNERS), first), np.subtract(reservation, aspiration)
    achieved = (reservation - CORNERS) / span
    last_over = np.flatnonzero(achieved[:, 0] > achieved[:, 1])[-1]
    costs = spy(monkeypatch, Sums, "least", lambda _, sums, cost: cost)
    solvers.compromise(net, second, aspiration, reservation, method="bisection")
    assert np.array_equal(costs[:2], [first, second])
    # The first route has no first cost.
    multipliers = [cost[0] / second[0] for cost in costs[2:]]

    low, high, over, under, halvings, met_again = 0, 1, 0, 200, 0, False
    for multiplier in multipliers:
        tie = (first[under] - first[over]) / (second[over] - second[under])
        if met_again and multiplier == pytest.approx(tie):
            continue
        share = (low + high) / 2
        assert multiplier == pytest.approx(span[0] / span[1] * share / (1 - share))
        corner = np.argmin(first + multiplier * second)
        met_again, halvings = corner in (over, under), halvings + 1
        low, high, over, under = (share, high, corner, under) if corner <= last_over else (low, share, over, corner)
    assert (over, under) == (last_over, last_over + 1)
    assert multipliers[-1] == pytest.approx(tie)
    assert 6 <= halvings <= 16


def by_compromise(net, cost2):
    ends = [np.array([net.cost, cost2]) @ lp_solution(net, cost).x for cost in (net.cost, cost2)]
    found = solvers.compromise(net, cost2, np.min(ends, axis=0), np.max(ends, axis=0), method="parametric-search")
    return found.point[1]


def by_side_constraint(net, cost2):
    """Section 6 of the paper."""
    bound = np.mean([cost2 @ lp_solution(net, cost).x for cost in (net.cost, cost2)]).round() + 0.5
    solvers.constrained(net, cost2, bound, method="parametric-search")
    return bound


@pytest.mark.parametrize("solve", [by_compromise, by_side_constraint])
def test_parametric_search_runs_with_the_multiplier_unknown_and_solves_at_medians(solve, monkeypatch):
    corners = spy(monkeypatch, Katoh, "corner", lambda _, search, multiplier, side: multiplier)
    real_positive, real_path, batches, paths = Katoh._positive, Katoh._shortest_path, [], []

    # These two note what they are given, since the search ends by raising through them.
    def positive(search, values):
        batches.append(SimpleNamespace(values=values, first_solve=len(corners)))
        return real_positive(search, values)

    def shortest_path(search, source, sink):
        path, transport = real_path(search, source, sink), search.transport
        paths.append((path, source, sink, transport.ends, list(transport.flow), search.lengths))
        return path

    monkeypatch.setattr(Katoh, "_positive", positive)
    monkeypatch.setattr(Katoh, "_shortest_path", shortest_path)
    most_roots = paths_checked = 0
    for seed in range(4):
        for notes in (corners, batches, paths):
            notes.clear()
        net, cost2 = circulation(seed, 7, 24)
        total = solve(net, cost2)
        unknown = -lp_solution(net, A_ub=[cost2], b_ub=[total]).ineqlin.marginals[0]
        assert batches
        # Before the symbolic run, only the two ends of the trade-off are solved.
        assert batches[0].first_solve == 2
        assert float(corners[-1]) == pytest.approx(unknown, rel=1e-9)
        unknown, (low, high) = corners[-1], corners[:2]

        starts = [batch.first_solve for batch in batches]
        for batch, (start, stop) in zip(batches, pairwise([*starts, len(corners)]), strict=True):
            roots = sorted({Fraction(-constant, slope) for constant, slope in batch.values if slope})
            # A critical value may be solved at from both sides.
            for critical in dict.fromkeys(corners[start:stop]):
                left = [root for root in roots if low < root < high]
                assert critical in left[(len(left) - 1) // 2 : len(left) // 2 + 1]
                low, high = (critical, high) if critical < unknown else (low, critical)
                most_roots = max(most_roots, len(left))
            assert high == unknown or not any(low < root < high for root in roots)

        # Megiddo's invariant: the run so far is one that the true multiplier would have taken.
        for path, source, sink, ends, flow, lengths in paths:
            length = [constant * unknown.denominator + slope * unknown.numerator for constant, slope in lengths]
            residual = nx.MultiDiGraph()
            for (tail, head), amount, own in zip(ends, flow, length, strict=True):
                residual.add_weighted_edges_from([(tail, head, own), (head, tail, -own)][: 1 + (amount > 0)])
            assert sum(sense * length[arc] for arc, sense in path) == nx.bellman_ford_path_length(
                residual, source, sink
            )
        paths_checked += len(paths)
    assert most_roots >= 4
    assert paths_checked >= 10

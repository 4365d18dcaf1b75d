"""Watching an algorithm at work. Every method finds the same optimum, so only its steps tell it from the others."""

import numpy as np
from scipy.optimize import linprog

import solvers
from tests.solvers.oracle import equations


def spy(monkeypatch, owner, name, note=lambda result, *arguments: result):
    """A list that gains `note(result, *arguments)` whenever a call of `owner.name` returns."""
    real, notes = getattr(owner, name), []

    def watched(*arguments):
        result = real(*arguments)
        notes.append(note(result, *arguments))
        return result

    monkeypatch.setattr(owner, name, watched)
    return notes


def circulation(seed, nodes, arcs, *, dearest=1000, widest=9):
    """Whole data, no loops, and a second cost that pulls against the first. Wide costs make ties rare."""
    rng = np.random.default_rng(seed)
    tail = rng.integers(0, nodes, arcs)
    head = (tail + rng.integers(1, nodes, arcs)) % nodes
    cost, noise = rng.integers(-dearest, dearest + 1, (2, arcs))
    return solvers.Network(np.zeros(nodes), tail, head, cost, upper=rng.integers(1, widest + 1, arcs)), noise - cost


def lp_solution(net, cost=None, **more):
    """SciPy's result, for its flows, levels and duals."""
    matrix, rhs, bounds = equations(net)
    cost = np.append(net.cost if cost is None else cost, np.zeros(net.groups))
    result = linprog(cost, A_eq=matrix, b_eq=rhs, bounds=bounds, **more)
    assert result.status == 0
    return result


def incidence(nodes, tail, head):
    """A column for each arc, with 1 at its tail and -1 at its head."""
    return np.eye(nodes)[:, tail] - np.eye(nodes)[:, head]

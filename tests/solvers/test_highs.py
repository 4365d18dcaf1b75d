"""HiGHS can be stopped, takes numbers of any size, and fails in words."""

import _thread
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import highspy
import numpy as np
import pytest

import solvers
from solvers import _highs


def tangle(seed, nodes, dear=1.0):
    """Every node can trade with the outside, so there is a flow. Three costs in ten are `dear` times the rest."""
    rng, arcs, every, outside = np.random.default_rng(seed), 4 * nodes, np.arange(nodes), np.full(nodes, -1)
    tail, head = (
        np.r_[rng.integers(0, nodes, arcs), every, outside],
        np.r_[rng.integers(0, nodes, arcs), outside, every],
    )
    cost = rng.uniform(1, 9, tail.size) * np.where(rng.random(tail.size) < 0.3, dear, 1)
    upper = np.r_[rng.integers(1, 9, arcs), np.full(2 * nodes, np.inf)]
    gain = np.r_[rng.choice([0.5, 1], arcs), np.ones(2 * nodes)]
    return solvers.Network(rng.integers(-9, 9, nodes), tail, head, cost=cost, upper=upper, gain=gain)


CALLS = {
    "least cost": lambda net: solvers.solve(net, method="highs"),
    "whole": lambda net: solvers.solve(net, True, method="highs"),
    "balanced": lambda net: solvers.max_balanced_flow(net.replace(upper=net.upper.clip(0, 9)), -1, 0, 0.6),
}


@pytest.mark.parametrize("call", CALLS)
def test_ctrl_c_stops_highs_before_it_is_done(call, monkeypatch):
    real, models, heard = highspy.Highs.run, [], threading.Event()

    def run(model):
        """Presses Ctrl-C, and stands still as presolve does until the caller has heard it."""
        models.append((model, threading.current_thread()))
        _thread.interrupt_main()
        heard.wait(60)
        return real(model)

    monkeypatch.setattr(highspy.Highs, "run", run)
    monkeypatch.setattr(_highs, "GRACE", 0.0)
    with pytest.raises(KeyboardInterrupt):
        CALLS[call](tangle(0, 600))
    heard.set()
    ((model, thread),) = models
    thread.join()
    assert model.getModelStatus().name == "kInterrupt"


def test_any_thread_gets_the_same_answer():
    nets = [tangle(seed, 600) for seed in range(2)]
    with ThreadPoolExecutor(2) as pool:
        aside = [solution.objective for solution in pool.map(CALLS["least cost"], nets)]
    assert aside == [CALLS["least cost"](net).objective for net in nets]
    assert aside == pytest.approx([solvers.solve(net, method="simplex").objective for net in nets])


def test_a_vast_supply_is_not_taken_for_infinity():
    net = solvers.Network([1e22, 1, 1], [0, 1, 2], -1, cost=[0, 2, 3], upper=[np.inf, 2, 2])
    assert solvers.solve(net, method="highs").flow.tolist() == [1e22, 1, 1]


def test_costs_too_far_apart_for_the_dual_simplex_are_solved_or_refused_but_never_called_unbounded():
    solved = 0
    for seed in range(30):
        net = tangle(seed, 30, dear=1e22)
        search = solvers.Lexicographic(net, method="simplex")
        search.minimise(np.where(net.cost > 9, net.cost, 0))
        search.minimise(np.where(net.cost > 9, 0, net.cost))
        with suppress(solvers.Uncertified):
            assert solvers.solve(net, method="highs").objective == pytest.approx(net.cost @ search.solution().flow)
            solved += 1
    assert solved >= 20


@pytest.mark.parametrize("call", CALLS)
def test_no_status_is_shown_bare(call, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda model: highspy.HighsStatus.kError)
    with pytest.raises(solvers.Uncertified, match=r"HiGHS lost too much precision .* bring the largest costs"):
        CALLS[call](tangle(0, 5))

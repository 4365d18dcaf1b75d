"""A study withholds an answer that is not what was asked, whatever a solver says of it."""

from dataclasses import replace

import numpy as np
import pytest

import planner
import solvers
from planner._solve.firm import FirmNetwork

#: The frontier's corners are (0, 6), (2, 4) and (12, 2), and the scenario's own plan is the second.
BASIN = {
    "horizon": {"start": "2020-01", "months": 1},
    "junctions": {"weir": {}},
    "sources": {"well": {"capacity": 2, "cost": 1}, "tanker": {"capacity": 2, "cost": 5}},
    "demands": {"town": {"demand": 6, "penalty": 3}},
    "links": {"well -> weir": {}, "weir -> town": {"capacity": 3}, "tanker -> town": {"max_share": 0.4}},
}


def spoil(monkeypatch, owner, name, change):
    real = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **named: change(real(*given, **named)))


@pytest.mark.parametrize(("asked", "axis"), [({"budget": 1}, "cost"), ({"max_shortage": 5}, "shortage")])
def test_a_plan_past_its_limit_is_withheld(asked, axis, monkeypatch):
    real = solvers.constrained
    monkeypatch.setattr(
        solvers, "constrained", lambda net, weight, limit, **how: real(net, weight, limit + 1e-4, **how)
    )
    with pytest.raises(solvers.Uncertified, match=f"the plan's {axis} is"):
        planner.choose(BASIN, **asked)


def test_a_compromise_that_the_tie_rule_has_left_is_withheld(monkeypatch):
    monkeypatch.setattr(solvers.Compromise, "holding", lambda self, *_, **__: solvers.Lexicographic(self._net))
    with pytest.raises(solvers.Uncertified, match="the plan's shortage is 6 hm3"):
        planner.choose(BASIN)


def test_a_yield_that_no_plan_delivers_is_withheld(monkeypatch):
    spoil(monkeypatch, FirmNetwork, "factor", lambda factor: 1.0001 * factor)
    with pytest.raises(solvers.Uncertified, match="no plan delivers it"):
        planner.firm_yield(BASIN, "town", points=0)


@pytest.mark.parametrize(
    ("points", "said"),
    [
        ([[0, 6], [2, 4], [12, 4.5]], "does not fall"),
        ([[0, 6], [2, 4], [7, 3.5], [12, 2]], "blend of its neighbours"),
        ([[0, 6], [12, 2]], "own plan is better"),
        ([[3, 3.8], [12, 2]], "own plan is better"),
    ],
)
def test_a_frontier_that_cannot_be_one_is_withheld(points, said, monkeypatch):
    spoil(monkeypatch, solvers, "frontier", lambda found: replace(found, points=np.array(points, dtype=float)))
    with pytest.raises(solvers.Uncertified, match=said):
        planner.frontier(BASIN)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda found: replace(found, value=found.value * 0.99), "share of 'tanker -> town'"),
        (lambda found: replace(found, value=found.value * 1.01), "balance of 'town'"),
        (lambda found: replace(found, value=found.value * 1.1, flow=found.flow * 1.1), "balance of 'well'"),
        (lambda found: replace(found, value=found.value * 2, flow=found.flow * 2), "capacity of 'weir -> town'"),
    ],
)
def test_a_secure_supply_that_its_flows_do_not_bring_is_withheld(change, said, monkeypatch):
    spoil(monkeypatch, solvers, "max_balanced_flow", change)
    with pytest.raises(solvers.Uncertified, match=said):
        planner.security(BASIN, "town")

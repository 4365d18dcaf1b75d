"""What makes one plan better than another: ranks, then money, then the operator's tie rule."""

import hashlib
from collections.abc import Iterator

import numpy as np

import solvers
from planner._builder import Block, Floats, Ints
from planner._diagnosis import in_basin_terms
from planner._expansion import Expansion
from planner._parts import evaporation_terms
from planner._warm import WarmStart


def best_flow(expansion: Expansion, solver: str, warm_start: WarmStart | None = None) -> solvers.Solution:
    """The flow of the best plan, with the potentials of the priced objective."""
    with in_basin_terms(expansion):
        after = None if warm_start is None else warm_start._search
        search = solvers.Lexicographic(expansion.network, method=solver, after=after)
        solution = search.solution(search.pursue(aims(expansion), steps_left=_steps_left(expansion)))
    if warm_start is not None:
        warm_start._search = search
    return solution


def break_ties(expansion: Expansion, search: solvers.Lexicographic) -> None:
    """Narrow equally good plans down to the one that an operator would choose."""
    search.pursue(_tie_rule(expansion), steps_left=_steps_left(expansion))


def aims(expansion: Expansion) -> Iterator[solvers.Aim]:
    """Everything that a plan pursues, in order."""
    demands = expansion.scenario.demands
    for rank in sorted({demand.rank for demand in demands if demand.rank is not None}):
        yield solvers.Aim(expansion._shortage({demand.name for demand in demands if demand.rank == rank}))
    yield solvers.Aim(expansion.network.cost, "priced")
    yield from _tie_rule(expansion)


def _tie_rule(expansion: Expansion) -> Iterator[solvers.Aim]:
    yield solvers.Aim(-on_roles(expansion, "delivery"), "early")
    yield _fair_shares(expansion)
    yield solvers.Aim(on_roles(expansion, "abstraction"), "early")
    yield solvers.Aim(-stored(expansion))
    yield solvers.Aim(_spilled(expansion))
    yield solvers.Aim(on_roles(expansion, "link", "downstream"), "early")
    yield solvers.Aim(_by_lot(expansion))


def _steps_left(expansion: Expansion) -> Ints:
    return expansion.scenario.horizon.steps - expansion._arc_steps


def on_roles(expansion: Expansion, *roles: str) -> Floats:
    """Arc costs whose total is the flow in these roles."""
    cost = np.zeros(expansion.network.arcs)
    for block in expansion._with_role(*roles):
        cost[block.arcs] = 1.0
    return cost


def _fair_shares(expansion: Expansion) -> solvers.Aim:
    """For each delivery arc, its demand, and the flow that would leave the demand short of nothing."""
    net = expansion.network
    size, full = np.zeros((2, net.arcs))
    for demand in expansion.scenario.demands:
        lost_so_far = np.zeros(demand.demand.size)
        for arcs in expansion._arcs("delivery", demand.name):
            size[arcs], full[arcs] = demand.demand, lost_so_far + net.upper[arcs]
            lost_so_far += net.upper[arcs] - net.lower[arcs]
    return solvers.Aim(size, "fair", full)


def stored(expansion: Expansion) -> Floats:
    """Arc costs whose total is the storage, summed over steps."""
    cost = np.zeros(expansion.network.arcs)
    for reservoir in expansion.scenario.reservoirs:
        for role in ("storage", "below_target"):
            for arcs in expansion._arcs(role, reservoir.name):
                cost[arcs] = 1 / (1 + evaporation_terms(reservoir)[1])
    return cost


def _spilled(expansion: Expansion) -> Floats:
    """Water that leaves the basin over a spillway. Losses count too, or leaky canals would be used to hide it."""
    net, cost = expansion.network, np.zeros(expansion.network.arcs)
    for block in expansion._with_role("downstream"):
        cost[block.arcs] = net.head[block.arcs] == solvers.OUTSIDE
    for block in expansion._with_role("link"):
        cost[block.arcs] = 1 - net.gain[block.arcs]
    return cost


def _by_lot(expansion: Expansion) -> Floats:
    """Costs from 1 to 2 that depend on names and steps alone, and are too irregular to tie."""
    cost = np.zeros(expansion.network.arcs)
    for block in expansion._with_role(
        "link", "downstream", "abstraction", "storage", "below_target", "delivery", "lacking", "stranded"
    ):
        cost[block.arcs] = 1 + _lots(block)
    return cost


def _lots(block: Block) -> Floats:
    label = f"{block.role} {block.tier} {block.name}".encode(errors="replace")
    return np.frombuffer(hashlib.shake_128(label).digest(4 * (block.arcs.stop - block.arcs.start)), "<u4") / 2.0**32

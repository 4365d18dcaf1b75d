"""What makes one plan better than another: ranks, then money, then the operator's tie rule."""

import hashlib

import numpy as np

import solvers
from planner._builder import Block, Floats
from planner._diagnosis import in_basin_terms
from planner._expansion import Expansion
from planner._parts import evaporation_terms
from planner._warm import WarmStart


def best_flow(expansion: Expansion, solver: str, warm_start: WarmStart | None = None) -> solvers.Solution:
    """The flow of the best plan, with the potentials of the priced objective."""
    demands = expansion.scenario.demands
    with in_basin_terms(expansion):
        search = solvers.Lexicographic(expansion.network, method=solver, after=warm_start and warm_start._search)
        for rank in sorted({demand.rank for demand in demands if demand.rank is not None}):
            search.minimise(expansion._shortage({demand.name for demand in demands if demand.rank == rank}))
        potential = search.minimise_priced(expansion.network.cost)
        break_ties(expansion, search)
        if warm_start is not None:
            warm_start._search = search
        return search.solution(potential)


def break_ties(expansion: Expansion, search: solvers.Lexicographic) -> None:
    """Narrow equally good plans down to the one that an operator would choose."""
    steps = expansion.scenario.horizon.steps
    remaining = np.arange(steps, 0, -1) / steps
    search.minimise(expansion._shortage(weight=remaining))
    search.share_fairly(*_shares(expansion))
    search.minimise(_on_roles(expansion, remaining, "abstraction"))
    search.minimise(-_stored(expansion))
    search.minimise(_spilled(expansion))
    search.minimise(_on_roles(expansion, remaining, "link", "downstream"))
    search.minimise(_by_lot(expansion))


def _on_roles(expansion: Expansion, weight: Floats, *roles: str) -> Floats:
    cost = np.zeros(expansion.network.arcs)
    for block in expansion._with_role(*roles):
        cost[block.arcs] = weight
    return cost


def _shares(expansion: Expansion) -> tuple[Floats, Floats]:
    """For each delivery arc, its demand, and the flow that would leave the demand short of nothing."""
    size, full = np.zeros((2, expansion.network.arcs))
    for demand in expansion.scenario.demands:
        lost_so_far = np.zeros(demand.demand.size)
        for arcs in expansion._arcs("delivery", demand.name):
            lost_so_far += expansion.network.upper[arcs]
            size[arcs], full[arcs] = demand.demand, lost_so_far
    return size, full


def _stored(expansion: Expansion) -> Floats:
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
    for block in expansion._with_role("link", "downstream", "abstraction", "storage", "below_target", "delivery"):
        cost[block.arcs] = 1 + _lots(block)
    return cost


def _lots(block: Block) -> Floats:
    label = f"{block.role} {block.tier} {block.name}".encode(errors="replace")
    return np.frombuffer(hashlib.shake_128(label).digest(4 * (block.arcs.stop - block.arcs.start)), "<u4") / 2.0**32

"""What makes one plan better than another: ranks, then money, then the operator's tie rule."""

import hashlib
from collections.abc import Iterator

import numpy as np

import solvers
from planner._network.model import Model
from planner._parts.builder import Tally
from planner._parts.flow import Floats


def aims(model: Model) -> Iterator[solvers.Aim]:
    """Everything that a plan pursues, in order."""
    for rank in model.ranks:
        yield solvers.Aim(model.shortage(rank))
    yield solvers.Aim(model.network.cost, "priced")
    yield from tie_rule(model)


def tie_rule(model: Model) -> Iterator[solvers.Aim]:
    """What narrows equally good plans down to the one that an operator would choose."""
    yield solvers.Aim(-model.weights(delivery.flow for delivery in model.deliveries.values()), "early")
    yield _fair_shares(model)
    yield solvers.Aim(model.weights(model.tallies[Tally.ABSTRACTED]), "early")
    yield solvers.Aim(-model.weights(model.tallies[Tally.STORED]))
    yield solvers.Aim(model.weights(model.tallies[Tally.WASTED]))
    yield solvers.Aim(model.weights(model.tallies[Tally.MOVED]), "early")
    yield solvers.Aim(_by_lot(model))


def _fair_shares(model: Model) -> solvers.Aim:
    """For each delivery arc, its demand, and the flow that would leave the demand short of nothing."""
    net = model.network
    size, full = np.zeros((2, net.arcs))
    for delivery in model.deliveries.values():
        lost_so_far = np.zeros(delivery.demand.size)
        for block in delivery.flow.blocks:
            arcs, span = block.arcs, block.span
            size[arcs], full[arcs] = delivery.demand[span], lost_so_far[span] + net.upper[arcs]
            lost_so_far[span] += net.upper[arcs] - net.lower[arcs]
    return solvers.Aim(size, "fair", full)


def _by_lot(model: Model) -> Floats:
    """Costs from 1 to 2 that depend on names and steps alone, and are too irregular to tie."""
    cost = np.zeros(model.network.arcs)
    for block in model.blocks:
        if block.periods.are_steps:
            label = f"{block.role} {block.tier} {block.item.name}".encode(errors="replace")
            lots = np.frombuffer(hashlib.shake_128(label).digest(4 * block.periods.first.size), "<u4")
            cost[block.arcs] = 1 + lots[block.span] / 2.0**32
    return cost

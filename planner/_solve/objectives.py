"""What makes one plan better than another: ranks, then money, then the operator's tie rule."""

import hashlib
from collections.abc import Collection, Iterable, Iterator
from typing import Literal

import numpy as np

import solvers
from planner._network.model import Model
from planner._parts.builder import Tally
from planner._parts.flow import Floats, Flow
from planner._solve.outflow import leaving_reservoirs


def aims(model: Model) -> Iterator[solvers.Aim]:
    """Everything that a plan pursues, in order."""
    yield from ranks(model)
    yield money(model)
    if model.scenario.sharing == "fair":
        # This evens out what the ranks left within a zone, which serving now would push to its ends.
        yield _shares(model, "fair", _demands(model, model.ranks))
    yield from tie_rule(model)


def money(model: Model) -> solvers.Aim:
    """Cost plus penalty, less the worth of the water left. A smooth penalty takes the place of its arcs' own price."""
    left = -model.weights(flow for flow, _ in model.worths) if model.worths else None
    curved = [smooth for smooth in model.smooth.values() if smooth.curved]
    if not curved:
        return solvers.Aim(model.network.cost, "priced", at_end=left)
    cost, (size, price, exponent) = model.network.cost.copy(), np.zeros((3, model.network.arcs))
    for smooth in curved:
        arcs = smooth.flow.blocks[0].arcs
        cost[arcs], size[arcs], price[arcs], exponent[arcs] = 0.0, smooth.demand, smooth.price, smooth.exponent
    return solvers.Aim(cost, "priced", convex=solvers.Convex(size, size, price, exponent), at_end=left)


def ranks(model: Model) -> Iterator[solvers.Aim]:
    """What comes before any price."""
    for rank in model.ranks:
        if model.scenario.sharing == "fair":
            yield _shares(model, "leximin", _demands(model, [rank]))
        yield solvers.Aim(model.shortage(rank))


def tie_rule(model: Model) -> Iterator[solvers.Aim]:
    """What narrows equally good plans down to the one that an operator would choose."""
    yield solvers.Aim(-model.weights(delivery.flow for delivery in model.deliveries.values()), "early")
    yield _shares(model, "fair", _demands(model, [None, *model.ranks]))
    yield solvers.Aim(model.weights(model.tallies[Tally.ABSTRACTED]), "early")
    yield solvers.Aim(leaving_reservoirs(model))
    yield _shares(model, "fair", model.stores)
    yield from least_spill(model)
    yield solvers.Aim(model.weights(model.tallies[Tally.WASTED]))
    yield solvers.Aim(model.weights(model.tallies[Tally.MOVED]), "early")
    yield solvers.Aim(_by_lot(model), "early")


def least_spill(model: Model) -> Iterator[solvers.Aim]:
    """A spillway is the last way out. Used in place of another, it would hold its lake full in the next round."""
    if model.tallies[Tally.SPILT]:
        yield solvers.Aim(model.weights(model.tallies[Tally.SPILT]), "early")


def _demands(model: Model, ranks: Collection[int | None]) -> list[tuple[Flow, Floats]]:
    return [(delivery.flow, delivery.demand) for delivery in model.deliveries.values() if delivery.rank in ranks]


def _shares(model: Model, kind: Literal["fair", "leximin"], wholes: Iterable[tuple[Flow, Floats]]) -> solvers.Aim:
    """Volumes as shares of their wholes. A volume's arcs fall short in the order of its terms."""
    net = model.network
    size, full = np.zeros((2, net.arcs))
    for flow, whole in wholes:
        lost_so_far = np.zeros(whole.size)
        for block, volume in flow.terms:
            arcs, span = block.arcs, block.span
            size[arcs], full[arcs] = whole[span] / volume, lost_so_far[span] + net.upper[arcs]
            lost_so_far[span] += net.upper[arcs] - net.lower[arcs]
    return solvers.Aim(size, kind, full)


def _by_lot(model: Model) -> Floats:
    """Costs from 1 to 2 that depend on names alone, and are too irregular to tie."""
    cost = np.zeros(model.network.arcs)
    for block in model.blocks:
        if block.periods.are_steps and block.way:
            label = f"{block.role} {block.tier} {block.item.name}".encode(errors="replace")
            cost[block.arcs] = 1 + int.from_bytes(hashlib.shake_128(label).digest(4)) / 2.0**32
    return cost

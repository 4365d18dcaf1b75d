"""A plan's totals in each separate system of a basin, so that a vast one hides no change in a small one."""

import numpy as np

from planner._network.model import CONSTANT, Model
from planner._parts.flow import Floats


def totals_of(model: Model, terms: Floats) -> Floats:
    """Two rows, with a column a system: the sum of the arcs' terms, and that of their sizes."""
    size = len(model.nodes) + 1
    return np.array([np.bincount(model.arc_systems, own, size)[:-1] for own in (terms, np.abs(terms))])


def true_cost(model: Model, flow: Floats) -> Floats:
    """The totals of cost and penalty on the true curves, less the worth of the water left and a constant."""
    approximations = model.bends.approximations
    paid = (model.network.cost - model.weights(one.terms for one in approximations)) * flow
    if model.worths:
        paid -= model.worth * flow
    paid[CONSTANT] = 0.0
    for one in approximations:
        paid[one.terms.blocks[0].arcs] += one.true(flow)
    for smooth in model.smooth.values():
        for block in smooth.flow.blocks:
            paid[block.arcs] = 0.0
        paid[smooth.flow.blocks[0].arcs] = smooth.penalty(smooth.flow(flow)) - smooth.price * smooth.demand
    return totals_of(model, paid)


def changes(one: Floats, other: Floats, share: float) -> Floats:
    """By how much each system's total is greater in the first, or 0 where that is within a share of its size."""
    gap = one[0] - other[0]
    return np.where(np.abs(gap) > share * np.maximum(one[1], other[1]), gap, 0.0)

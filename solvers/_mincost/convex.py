"""Costs that grow as a power of an arc's shortfall."""

from dataclasses import dataclass

import numpy as np

from solvers._arrays import Floats, Ints

__all__ = ["Convex"]


@dataclass(frozen=True, eq=False)
class Convex:
    """An arc costs `price * size * (abs(full - flow) / size) ** exponent`. Each field has one value an arc.

    This holds where `size` and `price` are positive. Such arcs must have finite bounds, an exponent above 1, and a
    positive ratio if they are in a group.
    """

    size: Floats
    full: Floats
    price: Floats
    exponent: Floats


def squares(size: Floats, full: Floats) -> Convex:
    """The cost whose slope is the share by which an arc is over its `full` flow."""
    return Convex(size, full, np.full(size.size, 0.5), np.full(size.size, 2.0))


def of_arcs(convex: Convex, arcs: Ints) -> Convex:
    """The costs of these arcs alone. Those that are not curved have no size."""
    size, price = convex.size[arcs], convex.price[arcs]
    return Convex(np.where((size > 0) & (price > 0), size, 0.0), convex.full[arcs], price, convex.exponent[arcs])


def slopes(convex: Convex, flow: Floats) -> Floats:
    """What one more unit costs on each arc."""
    curved = convex.size > 0
    over = np.divide(flow - convex.full, convex.size, out=np.zeros(flow.size), where=curved)
    exponent = np.where(curved, convex.exponent, 1.0)
    return np.asarray(np.where(curved, convex.price, 0.0) * exponent * np.sign(over) * np.abs(over) ** (exponent - 1))

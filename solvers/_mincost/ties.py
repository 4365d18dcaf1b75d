"""Which arcs an optimum leaves free."""

import numpy as np

from solvers._arrays import Bools
from solvers._certificate import Prices, at_bounds
from solvers._network import Network
from solvers._solution import Solution
from solvers._tolerances import TIED


def tied_arcs(net: Network, solution: Solution) -> Bools:
    """The arcs that may differ between optimal flows. A group's arcs are all in or all out."""
    prices = Prices.of(net, solution.potential)
    at_lower, at_upper = at_bounds(net, solution.flow)
    dear, cheap = prices.signs(TIED)
    fixed = net.lower == net.upper
    free = ~((dear & at_lower) | (cheap & at_upper) | fixed)
    grouped = np.flatnonzero(net.group >= 0)
    group, moves = net.group[grouped], net.ratio[grouped] != 0
    held = np.logical_or(*prices.of_levels(net).signs(TIED))
    held &= np.bincount(group, (at_lower | at_upper)[grouped] & moves, net.groups) > 0
    held[group[fixed[grouped] & moves]] = True
    free[grouped] = ~held[group] & moves
    # A level that alone can change the cost cannot move either. Left free, it would take part in every later pivot.
    costly = net.group[free & (net.cost != 0)]
    if costly.size and costly.min() == costly.max() >= 0:
        terms = (net.cost * net.ratio)[net.group == costly[0]]
        if abs(terms.sum()) > TIED * np.abs(terms).sum():
            free[net.group == costly[0]] = False
    return free

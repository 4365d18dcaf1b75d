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
    return free

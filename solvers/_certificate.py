"""Checks of an answer that use the network alone, and nothing from the method that found it."""

from dataclasses import dataclass

import numpy as np

from solvers._arrays import Bools, Floats
from solvers._columns import level_bounds
from solvers._errors import Uncertified
from solvers._mincost.movable import connected_parts
from solvers._network import Network, outflow, scale_of, throughput
from solvers._solution import Solution
from solvers._tolerances import COST_NOISE, FEASIBLE, FLOW_NOISE, OPTIMAL, flow_floor, largest, least_floor

__all__ = ["certify"]


def certify(net: Network, solution: Solution) -> None:
    """Raise `Uncertified` unless the solution is feasible and its potentials prove it optimal."""
    check_feasible(net, solution.flow, solution.level)
    if not np.isfinite(solution.potential).all():
        raise Uncertified("a potential is not finite")
    prices = Prices.of(net, solution.potential)
    at_lower, at_upper = at_bounds(net, solution.flow)
    dear, cheap = prices.signs(OPTIMAL)
    wrong = (net.group < 0) & ((dear & ~at_lower) | (cheap & ~at_upper))
    if wrong.any():
        arc = int(np.argmax(wrong))
        raise Uncertified(f"arc {arc} could still move at a reduced cost of {prices.reduced[arc]:g}")
    if net.groups:
        # A level is held by any one of its arcs that stands at a bound.
        rising, falling = (net.group >= 0) & (net.ratio > 0), (net.group >= 0) & (net.ratio < 0)
        dear, cheap = prices.of_levels(net).signs(OPTIMAL)
        dear[net.group[(rising & at_lower) | (falling & at_upper)]] = False
        cheap[net.group[(rising & at_upper) | (falling & at_lower)]] = False
        if (dear | cheap).any():
            raise Uncertified(f"the level of group {np.argmax(dear | cheap)} could still move and lower the cost")


def check_feasible(net: Network, flow: Floats, level: Floats) -> None:
    """Raise `Uncertified` unless the flow meets every balance, bound and group."""
    if not (np.isfinite(flow).all() and np.isfinite(level).all()):
        raise Uncertified("a flow is not finite")
    least = least_floor(flow, scale_of(net))
    # The floors of separate parts take time to find, and most flows pass without them.
    if _fault(net, flow, level, least, least) and (fault := _fault(net, flow, level, *flow_floors(net, flow))):
        raise Uncertified(fault)


def _fault(net: Network, flow: Floats, level: Floats, at_node: Floats | float, at_arc: Floats | float) -> str:
    """The first balance, bound or group that the flow misses by more than these floors and its own rounding."""
    error = np.abs(outflow(net, flow) - net.supply)
    if (error > at_node).any() and (wrong := error > FEASIBLE * throughput(net, flow) + at_node).any():
        return f"node {np.argmax(wrong)} is out of balance by {error[np.argmax(wrong)]:g}"
    slack = FEASIBLE * np.abs(flow) + at_arc
    if (wrong := (flow + slack < net.lower) | (flow - slack > net.upper)).any():
        return f"arc {np.argmax(wrong)} is outside its bounds"
    arcs = np.flatnonzero(net.group >= 0)
    if (wrong := np.abs(flow[arcs] - net.ratio[arcs] * level[net.group[arcs]]) > slack[arcs]).any():
        return f"arc {arcs[np.argmax(wrong)]} does not follow its group's level"
    return ""


def check_infeasible(net: Network, potential: Floats) -> None:
    """Raise `Uncertified` unless these potentials prove that no flow exists (Farkas's lemma).

    Weighted by them, the balances ask for more than any flow within the bounds can give.
    """
    if not np.isfinite(potential).all():
        raise Uncertified("a potential is not finite")
    prices = Prices.of(net.replace(cost=0.0), potential)
    single = net.group < 0
    terms = [net.supply * potential]
    for part, lower, upper, counted in (
        (prices, net.lower, net.upper, single),
        (prices.of_levels(net), *level_bounds(net), np.ones(net.groups, dtype=bool)),
    ):
        best = np.where(part.reduced > 0, lower, upper)
        dear, cheap = part.signs(OPTIMAL)
        counted = counted & (dear | cheap | (np.isfinite(best) & np.logical_or(*part.signs(0.0))))
        terms.append(part.reduced[counted] * best[counted])
    if not sum(term.sum() for term in terms) > FLOW_NOISE * sum(np.abs(term).sum() for term in terms):
        raise Uncertified("no flow was found, but there is no proof that none exists")


def at_bounds(net: Network, flow: Floats) -> tuple[Bools, Bools]:
    """Which arcs stand at their lower bound, and which at their upper."""
    own = FEASIBLE * np.abs(flow)
    above, below, floor = flow - own - net.lower, net.upper - flow - own, flow_floor(net.supply, flow, scale_of(net))
    nearest = np.minimum(above, below)
    if ((nearest <= floor) & (nearest > least_floor(flow, scale_of(net)))).any():
        floors = flow_floors(net, flow)[1]
        return above <= floors, below <= floors
    return above <= floor, below <= floor


def flow_floors(net: Network, flow: Floats) -> tuple[Floats, Floats]:
    """The error allowed in each node's balance, and in each arc's bounds, however small their own terms.

    It is that of `flow_floor`, but less in a part of the network that is cut off from the rest and has only small
    flows. A great lake elsewhere must not hide what a village lacks.
    """
    part = connected_parts(net)
    greatest = np.zeros(net.arcs)
    np.maximum.at(greatest, part, np.abs(flow))
    least, most = least_floor(flow, scale_of(net)), flow_floor(net.supply, flow, scale_of(net))
    at_arc, at_node = np.minimum(least + FEASIBLE * greatest[part], most), np.full(net.nodes + 1, least)
    at_node[net.tail], at_node[net.head] = at_arc, at_arc
    return at_node[:-1], at_arc


@dataclass(frozen=True, eq=False)
class Prices:
    """Reduced costs, with the size of the terms that make up each and the rounding error in any."""

    reduced: Floats
    terms: Floats
    noise: Floats | float

    @staticmethod
    def of(net: Network, potential: Floats) -> "Prices":
        """The prices of the arcs."""
        padded = np.append(potential, 0.0)
        at_tail, at_head = padded[net.tail], net.gain * padded[net.head]
        terms = np.abs(net.cost) + np.abs(at_tail) + np.abs(at_head)
        # A fixed arc's cost, which may be a large constant, is in no potential.
        dearest = largest(net.cost[net.lower < net.upper]) or min(1.0, largest(potential))
        return Prices(net.cost - at_tail + at_head, terms, 10 * COST_NOISE * dearest)

    def of_levels(self, net: Network) -> "Prices":
        """The prices of the levels, from those of the arcs."""
        arcs = np.flatnonzero(net.group >= 0)
        group, ratio = net.group[arcs], net.ratio[arcs]
        reduced, terms, weight = (
            np.bincount(group, values, net.groups).astype(float)
            for values in (ratio * self.reduced[arcs], np.abs(ratio) * self.terms[arcs], np.abs(ratio))
        )
        return Prices(reduced, terms, weight * self.noise)

    def signs(self, tolerance: float) -> tuple[Bools, Bools]:
        """Where the reduced cost is clearly positive, and where clearly negative."""
        margin = tolerance * self.terms + self.noise
        return self.reduced > margin, self.reduced < -margin

"""Where a plan leaves room to move a little more water: its residual network, with gains set aside."""

from collections.abc import Iterable

import numpy as np

import solvers
from planner._network.model import Model
from planner._parts.flow import Bools, Floats, Ints
from planner._solve.noise import flow_noise
from planner._tolerances import NEGLIGIBLE, ROUNDING
from scenarios import Demand


def rank_of(demand: Demand) -> float:
    """Priced demands come after every rank."""
    return np.inf if demand.rank is None else demand.rank


class Room:
    """Demands are taken whole: their own arcs are left out, and so are those by which limits give way."""

    def __init__(self, model: Model, flow: Floats) -> None:
        self._model, self._flow, net = model, flow, model.network
        self._noise = flow_noise(net, flow, ROUNDING) + NEGLIGIBLE * np.abs(flow)
        self.counted = np.zeros(net.arcs, dtype=bool)
        for block in model.limits:
            self.counted[block.arcs] = block.way and block.item.section != "demands"
        self.rises = self.counted & (net.upper - flow > self._noise)
        self._falls = self.counted & (flow - net.lower > self._noise)
        #: For each joint limit, the arcs that it keeps from rising, and those that it keeps from falling.
        self.held: dict[str, tuple[Ints, Ints]] = {}
        of_group = np.zeros(net.groups, dtype=np.int64)
        metered = np.flatnonzero(self.counted & (net.group >= 0))
        of_group[net.group[metered]] = metered
        for hold in model.holds:
            up, down = (of_group[hold.group[steps]] for steps in hold.steps(flow))
            self.rises[up] = self._falls[down] = False
            earlier = self.held.get(hold.item.name, (up[:0], down[:0]))
            self.held[hold.item.name] = np.append(earlier[0], up), np.append(earlier[1], down)
        #: The best rank of the targets that each arc's flow counts towards.
        self.reserved = np.full(net.arcs, np.inf)
        for shortfall, rank in model.shortfalls:
            for block, weight in shortfall.terms:
                self.reserved[block.arcs] = np.minimum(self.reserved[block.arcs], np.where(weight, rank, np.inf))

    def short(self, demand: Demand) -> Bools:
        """The steps in which a demand lacks water that no trigger has cut."""
        allowed = 1.0 if demand.cut is None else 1 - demand.cut
        return np.asarray(self._delivered(demand) < demand.demand * (allowed - NEGLIGIBLE))

    def moves(self, rank: float) -> tuple[Ints, Ints]:
        """The nodes from and to which water can be moved at no loss to a target of this rank or a better."""
        net = self._model.network
        falls = self._falls & ((self.reserved > rank) | np.isinf(self.reserved))
        return np.append(net.tail[self.rises], net.head[falls]), np.append(net.head[self.rises], net.tail[falls])

    def dry(self, rank: float, yielding: Iterable[Demand]) -> Bools:
        """The nodes to which no more water can be brought for this rank, even by cutting the `yielding` demands."""
        start, end = self.moves(rank)
        label = np.full(self._model.network.nodes + 1, np.inf)
        label[end[start == solvers.OUTSIDE]] = 0.0
        for demand in yielding:
            spare = self._delivered(demand) > (demand.min_supply + NEGLIGIBLE) * demand.demand
            label[self._model.at(demand.name)[spare]] = 0.0
        return solvers.least_reaching(start, end, label[:-1]) > 0

    def _delivered(self, demand: Demand) -> Floats:
        return self._model.deliveries[demand.name].flow(self._flow)

"""A basin whose hard limits can all give way, and trials in which only some of them do."""

from collections.abc import Collection

import numpy as np

import solvers
from planner._network.model import build_model
from planner._parts.estimate import Estimate
from planner._parts.flow import Floats, Flow
from planner._parts.limit import Kind, Slack
from planner._solve.noise import greatest_in_part, small_volume
from planner._tolerances import LEAST_MISS, NEGLIGIBLE
from scenarios import Scenario


class Elastic:
    """The basin's model with slack arcs for all of its `limits`."""

    def __init__(self, scenario: Scenario, about: Estimate | None = None) -> None:
        self.model = build_model(scenario, set(Kind) - {Kind.BALANCE}, priced=False, about=about)
        self.limits, self.network = self.model.slacks, self.model.network
        self._parts = solvers.connected_parts(self.network)
        noise = LEAST_MISS * small_volume(self.network, self._parts)
        self._noise = {limit: Flow(tuple((one, 1.0) for one in limit.missed.blocks))(noise) for limit in self.limits}

    def opened(self, limits: Collection[Slack]) -> solvers.Network:
        """The network in which only these limits give way."""
        closed = self.cost(set(self.limits).difference(limits)) != 0
        lower, upper = (np.where(closed, 0.0, bound) for bound in (self.network.lower, self.network.upper))
        return self.network.replace(lower=lower, upper=upper)

    def cost(self, limits: Collection[Slack]) -> Floats:
        """Arc costs whose total is the volume by which these limits are missed."""
        return self.model.weights(limit.missed for limit in limits)

    def missing(self, limit: Slack, flow: Floats) -> Floats:
        """The volume by which a flow misses the limit in each step."""
        missing = limit.missed(flow)
        return np.where(missing > self._noise[limit], missing, 0.0)

    def pressing(self, limits: Collection[Slack], potential: Floats) -> list[Slack]:
        """Those of the limits whose giving way would, by these potentials, lessen the misses."""
        net, padded = self.network, np.append(potential, 0.0)
        saving = (padded[net.tail] - net.gain * padded[net.head]) * (net.lower < net.upper)
        # A miss costs 1 a volume, so a part whose potentials are all far less than that has only rounding in them.
        least = NEGLIGIBLE * np.maximum(greatest_in_part(self._parts, padded[net.tail]), 1.0)
        return [
            limit
            for limit in limits
            if any((saving[block.arcs] * volume > least[block.arcs]).any() for block, volume in limit.missed.terms)
        ]

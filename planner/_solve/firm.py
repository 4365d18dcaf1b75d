"""The network whose level is a firm yield, and the period that sets it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import solvers
from planner._errors import InfeasibleError
from planner._network.model import Model
from planner._parts.builder import Tally
from planner._parts.flow import Floats
from planner._solve.best import pursue, rescuer
from planner._solve.noise import flow_noise
from planner._solve.objectives import least_spill
from planner._solve.rounds import Settled, in_rounds
from planner._solve.starts import OTHER_STATES
from planner._tolerances import EXACT, NEGLIGIBLE
from scenarios import Demand, Part, Scenario

#: Droughts whose yields differ by less than this share may count as alike.
_TRACE = 1e-6


@dataclass(frozen=True, eq=False)
class FirmNetwork:
    """The basin with one demand as a proportionate group of its own, whose level is the factor and has no ceiling."""

    model: Model
    demand: Demand
    deliveries: slice

    @staticmethod
    def of(model: Model, demand: Demand) -> "FirmNetwork":
        (deliveries,) = model.deliveries[demand.name].flow.blocks
        return FirmNetwork(model, demand, deliveries.arcs)

    def extreme(self, solver: str, least: bool = False) -> solvers.Solution:
        """A flow with the greatest factor, or the least: that is above 0 where water has no other way out."""
        net = self.model.network
        cost, upper = np.zeros(net.arcs), net.upper.copy()
        cost[self.deliveries], upper[self.deliveries] = 1.0 if least else -1.0, np.inf
        model, net = self.model, net.replace(cost=cost, upper=upper)
        try:
            if not model.bends:
                return solvers.solve(net, method=solver)
            # The next round is made from this flow, so water that the yield does not need must stay where it is.
            kept = solvers.Aim(-model.weights(model.tallies[Tally.STORED]))
            search = solvers.Lexicographic(net, method=solver)
            return search.solution(pursue(model, search, [solvers.Aim(cost, "priced"), *least_spill(model), kept]))
        except solvers.Unbounded:
            raise InfeasibleError(
                f"the yield of '{self.demand.name}' has no limit, because any amount of water can reach it; "
                "give a capacity to the sources that feed it, or to the links on the way"
            ) from None

    def factor(self, solution: solvers.Solution) -> float:
        """The demand's level, exactly zero where only rounding is delivered."""
        if (solution.flow <= flow_noise(self.model.network, solution.flow))[self.deliveries].all():
            return 0.0
        return float(solution.level[self.model.network.group[self.deliveries.start]])

    def critical_period(self, best: solvers.Solution, solver: str) -> tuple[Any, Any]:
        """The steps that set the yield, and the reservoirs that are drawn down in them.

        They are the steps in which more water would raise the yield. For a lone reservoir that is the classical
        period from full to empty. Where several stretches bind at once, it is the one that counts for most,
        and of droughts that are alike the earliest.
        """
        model, net = self.model, self.model.network
        scenario, worth, noise = model.scenario, self._worth(best, solver), flow_noise(net, best.flow)
        weight = np.maximum(worth[net.tail[self.deliveries]], 0.0) * self.demand.demand
        weight[weight < NEGLIGIBLE * weight.max()] = 0.0
        drawn = np.zeros((len(scenario.reservoirs), weight.size), dtype=bool)
        stores = [block for flow in model.tallies[Tally.STORED] for block in flow.blocks]
        for row, reservoir in zip(drawn, scenario.reservoirs, strict=True):
            parts = [block.arcs for block in stores if block.item == ("reservoirs", reservoir.name)]
            spare = np.sum([best.flow[arcs] - net.lower[arcs] for arcs in parts], axis=0)
            spare = np.append(reservoir.initial - reservoir.min_storage[0], spare)
            holds = spare > max(NEGLIGIBLE * np.abs(spare).max(), noise[parts[0]].max())
            row[:] = (worth[net.tail[parts[0]]] > NEGLIGIBLE * worth.max()) & (holds[:-1] | holds[1:])
        binding = (weight > 0) | drawn.any(axis=0)
        stretch = np.cumsum(~binding)
        critical = binding & (stretch == np.argmax(np.bincount(stretch, weight)))
        return critical, drawn[:, critical].any(axis=1)

    def _worth(self, best: solvers.Solution, solver: str) -> Floats:
        """What more water at each node adds to the yield. Later steps are offered a trace more, which settles ties."""
        net, steps = self.model.network, self.demand.demand.size
        parts = solvers.connected_parts(net)
        own, nodes = parts == parts[self.deliveries.start], np.zeros(net.nodes + 1, dtype=bool)
        nodes[net.tail[own]] = nodes[net.head[own]] = True
        cost, upper = np.zeros(net.arcs), np.where(own, net.upper, 0.0)
        cost[self.deliveries], upper[self.deliveries] = -1.0, np.inf
        trace = _TRACE * (self.factor(best) or 1.0) * self.demand.demand * np.arange(1, steps + 1) / steps
        offered = solvers.Network(
            net.supply * nodes[:-1],
            np.append(net.tail, np.full(steps, solvers.OUTSIDE)),
            np.append(net.head, net.tail[self.deliveries]),
            cost=np.pad(cost, (0, steps)),
            lower=np.pad(np.where(own, net.lower, 0.0), (0, steps)),
            upper=np.append(upper, trace),
            gain=np.append(net.gain, np.ones(steps)),
            group=np.append(net.group, np.full(steps, -1)),
            ratio=np.append(net.ratio, np.ones(steps)),
        )
        try:
            return -solvers.solve(offered, method=solver).potential
        except solvers.SolverError:  # The first answer is as true, though it may name another of the droughts.
            return -best.potential


def with_firm(scenario: Scenario, demand: Demand) -> Scenario:
    """The scenario with this demand as a proportionate group of its own."""
    alone = replace(demand, supply="proportionate", period="horizon", group=None, min_supply=0.0)
    alone = replace(alone, tiers=(), exponent=1.0, rank=1)
    return replace(scenario, demands=swapped(scenario.demands, alone))


def extreme_yield(scenario: Scenario, demand: Demand, solver: str, least: bool = False) -> tuple[FirmNetwork, Settled]:
    """An exact flow with the greatest factor, or the least, and its network."""
    alone = with_firm(scenario, demand)
    found = in_rounds(
        alone,
        lambda model: FirmNetwork.of(model, demand).extreme(solver, least),
        rescue=rescuer(alone, solver),
        better=lambda one, other: (
            one.solution.objective < other.solution.objective - EXACT * abs(other.solution.objective)
        ),
        starts=OTHER_STATES,
    )
    return FirmNetwork.of(found.model, demand), found


def swapped(parts: tuple[Any, ...], new: Part) -> tuple[Any, ...]:
    """The parts with a new one in place of its namesake."""
    return tuple(new if part.name == new.name else part for part in parts)

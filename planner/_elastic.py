"""A basin whose hard limits can give way: each has slack arcs, whose flow is the volume by which it is missed."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np

import solvers
from planner._builder import Floats, Ints
from planner._expansion import Expansion, expand
from planner._parts import evaporation_terms, least_storage
from scenarios import Demand, Reservoir, Scenario

#: A miss under this share of the basin's typical volume is rounding. The solvers forgive ten times as much.
ROUNDING = 1e-10
#: A potential under this share of the largest is zero.
NO_PRICE = 1e-9
_DEFAULTS = {"lower": 0.0, "upper": np.inf, "gain": 1.0, "group": -1, "ratio": 1.0}


class Kind(IntEnum):
    """Kinds of limit, in the order in which one would rather relax them."""

    RULE = 0
    FLOOR = 1
    STORAGE_FLOOR = 2
    CAPACITY = 3
    # The rest are facts more than choices, and are relaxed only where nothing else will do.
    LOSS = 4
    DEAD_END = 5
    DAM = 6


@dataclass(frozen=True, eq=False)
class Limit:
    """One setting of one item. Each unit on `arcs[i]` misses it by `volume[i]`, in the step `steps[i]`.

    `volume` is negative where the arc carries a negative flow.
    """

    item: str
    setting: str
    kind: Kind
    arcs: Ints
    steps: Ints
    volume: Floats


class Elastic:
    """The basin's network without costs, with slack arcs for all of its `limits`."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.limits: list[Limit] = []
        self._plain = _without_choices(scenario)
        net = self._plain.network
        self._arrays = {name: [getattr(net, name).copy()] for name in ("tail", "head", *_DEFAULTS)}
        self._nodes, self._arcs = net.nodes, net.arcs
        self._groups: dict[tuple[bool, str], int] = {}
        self._add_limits()
        arrays = {name: np.concatenate(parts) for name, parts in self._arrays.items()}
        self.network = solvers.Network(np.pad(net.supply, (0, self._nodes - net.nodes)), **arrays)
        sizes = np.abs(np.concatenate([net.supply, net.lower[1:]]))
        self._noise = ROUNDING * float(np.quantile(sizes[sizes > 0], 0.25)) if sizes.any() else 0.0

    def at(self, name: str) -> Ints:
        """A basin node in each step."""
        return self._plain._nodes["node", name]

    def opened(self, limits: Collection[Limit]) -> solvers.Network:
        """The network in which only these limits give way."""
        lower, upper = self.network.lower.copy(), self.network.upper.copy()
        for limit in set(self.limits).difference(limits):
            lower[limit.arcs] = upper[limit.arcs] = 0.0
        return self.network.replace(lower=lower, upper=upper)

    def cost(self, limits: Collection[Limit], by_step: Floats | None = None) -> Floats:
        """Arc costs whose total is the volume by which these limits are missed, with a weight for each step."""
        cost = np.zeros(self.network.arcs)
        for limit in limits:
            cost[limit.arcs] = limit.volume * (1.0 if by_step is None else by_step[limit.steps])
        return cost

    def missing(self, limit: Limit, flow: Floats) -> Floats:
        """The volume by which a flow misses the limit in each step."""
        missing = np.bincount(limit.steps, flow[limit.arcs] * limit.volume, self.scenario.horizon.steps)
        return np.where(missing > self._noise, missing, 0.0)

    def pressing(self, limits: Collection[Limit], potential: Floats) -> list[Limit]:
        """Those of the limits whose giving way would, by these potentials, lessen the misses."""
        net, padded = self.network, np.append(potential, 0.0)
        saving, least = padded[net.tail] - net.gain * padded[net.head], NO_PRICE * np.abs(padded).max()
        return [limit for limit in limits if (saving[limit.arcs] * limit.volume > least).any()]

    def _add_limits(self) -> None:
        scenario, horizon = self.scenario, self.scenario.horizon
        outside = np.full(horizon.steps, solvers.OUTSIDE)
        for link in scenario.links:
            beside = self._beside("link", link.name)
            self._floor(link.name, "min_flow", Kind.FLOOR, link.min_flow, beside)
            self._ceiling(link.name, "capacity", Kind.CAPACITY, link.capacity, beside)
        for source in scenario.sources:
            self._ceiling(
                source.name, "capacity", Kind.CAPACITY, source.capacity, self._beside("abstraction", source.name)
            )
            if source.licence is not None:
                firsts = np.unique(horizon.water_year, return_index=True)[1]
                self._limit(source.name, "annual_limit", Kind.CAPACITY, firsts, self._beside("licence", source.name))
        for demand in scenario.demands:
            self._add_demand(demand)
        for reservoir in scenario.reservoirs:
            self._add_reservoir(reservoir)
        parts: tuple[Any, ...] = (*scenario.reservoirs, *scenario.junctions)
        for part in parts:
            here = self.at(part.name)
            self._floor(part.name, "inflow", Kind.LOSS, -part.inflow, {"tail": here, "head": outside})
            self._limit(part.name, "inflow", Kind.DEAD_END, np.arange(here.size), {"tail": here, "head": outside})

    def _add_reservoir(self, reservoir: Reservoir) -> None:
        name, beside = reservoir.name, self._beside("storage", reservoir.name)
        (fixed, half), least = evaporation_terms(reservoir), least_storage(reservoir)
        self._floor(name, "min_storage", Kind.STORAGE_FLOOR, reservoir.min_storage, beside, 1 + half)
        self._floor(name, "final", Kind.STORAGE_FLOOR, least - reservoir.min_storage, beside, 1 + half)
        self._ceiling(name, "capacity", Kind.DAM, reservoir.capacity, beside, 1 + half)
        lost = np.maximum(fixed, fixed + half * (np.append(reservoir.initial, least[:-1]) + least))
        self._floor(name, "evaporation", Kind.LOSS, lost, {"tail": self.at(name), "head": solvers.OUTSIDE})

    def _add_demand(self, demand: Demand) -> None:
        """Under a rule of supply the delivery passes a node of its own, and leaves by the group's arc or around it."""
        horizon = self.scenario.horizon
        if demand.supply != "free":
            (arcs,), steps = self._plain._arcs("delivery", demand.name), np.arange(horizon.steps)
            onward = self._beside("delivery", demand.name) | {"tail": self._nodes + steps}
            self._nodes += horizon.steps
            self._arrays["head"][0][arcs], self._arrays["gain"][0][arcs] = onward["tail"], 1.0
            key = (demand.group is None, demand.name if demand.group is None else demand.group)
            ratio = (
                demand.demand if demand.supply == "proportionate" else horizon.days if demand.daily else horizon.months
            )
            self._append(
                horizon.steps, onward | {"group": self._groups.setdefault(key, len(self._groups)), "ratio": ratio}
            )
            more, less = (self._append(steps.size, onward | ends) for ends in ({}, {"lower": -np.inf, "upper": 0.0}))
            signs = np.repeat([1.0, -1.0], steps.size)
            self.limits.append(Limit(demand.name, "supply", Kind.RULE, np.append(more, less), np.tile(steps, 2), signs))
        floor = demand.min_supply * demand.demand
        self._floor(demand.name, "min_supply", Kind.FLOOR, floor, self._beside("delivery", demand.name))

    def _beside(self, role: str, name: str) -> dict[str, Any]:
        """The settings of arcs parallel to a part's own."""
        (arcs,) = self._plain._arcs(role, name)
        return {key: self._arrays[key][0][arcs].copy() for key in ("tail", "head", "gain")}

    def _floor(
        self, item: str, setting: str, kind: Kind, least: Floats, arcs: dict[str, Any], carried: Floats | float = 1.0
    ) -> None:
        """Slack that takes back up to `least`. An arc carries `carried` for each unit of volume."""
        slack = arcs | {"lower": -least * carried, "upper": 0.0}
        self._limit(item, setting, kind, np.arange(least.size), slack, -1 / carried, least > 0)

    def _ceiling(
        self, item: str, setting: str, kind: Kind, most: Floats, arcs: dict[str, Any], carried: Floats | float = 1.0
    ) -> None:
        self._limit(item, setting, kind, np.arange(most.size), arcs, 1 / carried, np.isfinite(most))

    def _limit(
        self,
        item: str,
        setting: str,
        kind: Kind,
        steps: Ints,
        arcs: dict[str, Any],
        volume: Floats | float = 1.0,
        where: Any = slice(None),
    ) -> None:
        def chosen(values: Any) -> Any:
            return np.broadcast_to(values, steps.shape)[where]

        if count := steps[where].size:
            added = self._append(count, {key: chosen(values) for key, values in arcs.items()})
            self.limits.append(Limit(item, setting, kind, added, steps[where], chosen(volume)))

    def _append(self, count: int, settings: dict[str, Any]) -> Ints:
        for name, values in (_DEFAULTS | settings).items():
            self._arrays[name].append(np.broadcast_to(values, count))
        self._arcs += count
        return np.arange(self._arcs - count, self._arcs)


def _without_choices(scenario: Scenario) -> Expansion:
    """The basin with one arc a step for each storage and delivery. Targets and tiers only put prices on choices."""
    return expand(
        replace(
            scenario,
            reservoirs=tuple(replace(reservoir, target=None) for reservoir in scenario.reservoirs),
            demands=tuple(replace(demand, supply="free", tiers=(), rank=1) for demand in scenario.demands),
        )
    )

"""A basin, expanded over time into a flow network, with all that its parts declared."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import solvers
from planner._parts.bends import Bends
from planner._parts.builder import EXPANDERS, Builder, Delivery, Outputs, Tally
from planner._parts.by_storage import BY_STORAGE, gauged
from planner._parts.estimate import Estimate, State
from planner._parts.flow import Block, Floats, Flow, Ints, Item, Nodes, Periods
from planner._parts.limit import Hold, Kind, Limit, Slack
from planner._parts.smooth import Smooth
from scenarios import Part, Scenario

#: The first arc carries a fixed 1, so that its cost is the constant term of an objective.
CONSTANT = 0
_DEFAULTS = {"tail": 0, "head": 0, "group": -1, "cost": 0.0, "lower": 0.0, "upper": np.inf, "gain": 1.0, "ratio": 1.0}


@dataclass(frozen=True, eq=False)
class Model:
    """The costs of `network` give cost plus penalty."""

    scenario: Scenario
    network: solvers.Network
    blocks: tuple[Block, ...]
    nodes: Nodes
    outputs: dict[Item, Outputs]
    slacks: tuple[Slack, ...]
    tallies: dict[Tally, list[Flow]]
    deliveries: dict[str, Delivery]
    stores: list[tuple[Flow, Floats]]
    shortfalls: list[tuple[Flow, int]]
    limits: dict[Block, tuple[tuple[str, Limit], ...]]
    about: Estimate
    bends: Bends
    holds: list[Hold]
    smooth: dict[str, Smooth]
    worths: list[tuple[Flow, Floats]]

    @cached_property
    def arc_steps(self) -> Ints:
        """Each arc's step, or -1 if it belongs to none."""
        return np.concatenate([np.where(block.periods.are_steps, block.steps, -1) for block in self.blocks])

    @cached_property
    def deciding_steps(self) -> Ints:
        """The same, but an arc whose flow follows from the last step's storage has that step."""
        steps = self.arc_steps.copy()
        for block in self.blocks:
            if block.role.endswith(BY_STORAGE):
                steps[block.arcs] = np.maximum(block.steps - 1, 0)
        return steps

    @cached_property
    def node_steps(self) -> Ints:
        """Each node's step, or -1 if it belongs to none."""
        return _steps(self.nodes, self.network.nodes)

    @cached_property
    def node_places(self) -> Ints:
        """Each node's position in `nodes`, which it shares with the same node in other steps. The outside has -1."""
        places = np.full(self.network.nodes + 1, solvers.OUTSIDE)
        for place, (numbers, _) in enumerate(self.nodes.values()):
            places[numbers] = place
        return places

    @cached_property
    def arc_systems(self) -> Ints:
        """For each arc, the first place of all the nodes that it is joined to in any step, or one past the last."""
        net, first, places = self.network, [block.arcs.start for block in self.blocks], np.arange(len(self.nodes))
        tail, head = self.node_places[net.tail[first]], self.node_places[net.head[first]]
        system = solvers.least_reaching(np.append(tail, head), np.append(head, tail), places)
        of_block = np.append(system, places.size).astype(np.int64)[np.maximum(tail, head)]
        return np.repeat(of_block, [block.steps.size for block in self.blocks])

    @cached_property
    def delivery_blocks(self) -> list[Block]:
        return [block for delivery in self.deliveries.values() for block in delivery.flow.blocks]

    def at(self, name: str) -> Ints:
        """A basin node in each step."""
        return self.nodes["node", name][0]

    def weights(self, flows: Iterable[Flow]) -> Floats:
        """Arc costs whose total is that of these volumes."""
        weights = np.zeros(self.network.arcs)
        for block, weight in (term for flow in flows for term in flow.terms):
            weights[block.arcs] += weight
        return weights

    def shortage(self, rank: int | None = None) -> Floats:
        """Arc costs whose total is the shortage of this rank, or that of all demands."""
        flows = [delivery.flow for delivery in self.deliveries.values() if rank in (None, delivery.rank)]
        cost = self.weights(flow for flow, own in self.shortfalls if own == rank) - self.weights(flows)
        cost[CONSTANT] = sum(self.network.upper[block.arcs].sum() for flow in flows for block in flow.blocks)
        return cost

    @property
    def worth(self) -> Floats:
        """Arc costs whose total is the worth of the water that is left at the end."""
        cost = self.weights(flow for flow, _ in self.worths) * (self.arc_steps == self.scenario.horizon.steps - 1)
        cost[CONSTANT] = sum(constant[-1] for _, constant in self.worths)
        return cost

    @property
    def offset(self) -> float:
        """The part of the first arc's cost that belongs to approximations, and not to penalties."""
        return sum(approximation.constant for approximation in self.bends.approximations)

    @property
    def ranks(self) -> list[int]:
        """The ranks of demands and targets, the first first."""
        ranks = {delivery.rank for delivery in self.deliveries.values() if delivery.rank is not None}
        return sorted(ranks | {rank for _, rank in self.shortfalls})


def build_model(
    scenario: Scenario, relaxed: Collection[Kind] = (), *, priced: bool = True, about: Estimate | None = None
) -> Model:
    """The basin's network, linear `about` an estimate, in which limits of the `relaxed` kinds can give way."""
    parts = [(section, part) for section, own in scenario.parts.items() for part in own]
    net = Builder(scenario, relaxed, priced, about or Estimate(), gauged(part for _, part in parts))
    once = Periods(np.zeros(1, dtype=np.int64), np.zeros_like(net.outside), ("",))
    net.arcs("constant", net.outside[:1], net.outside[:1], periods=once, lower=1.0, upper=1.0)
    # Parts are taken by name, so that not even rounding depends on the order of the file.
    for name, kind in sorted(scenario.nodes.items()):
        if kind != "outlet":
            net.item = Item(f"{kind}s", name)
            net.new_nodes("node")
    outputs, order = {}, list(EXPANDERS)
    for section, part in sorted(parts, key=lambda pair: (order.index(kind_of(pair[1])), pair[1].name)):
        net.item = Item(section, part.name)
        outputs[net.item] = EXPANDERS[kind_of(part)][0](part, net)
    network, nodes = _network(net)
    blocks, slacks = tuple(block for block, _ in net.blocks), tuple(net.slacks.values())
    declared = net.tallies, net.deliveries, net.stores, net.shortfalls, net.limits, net.about, net.bends
    return Model(scenario, network, blocks, nodes, outputs, slacks, *declared, net.holds, net.smooth, net.worths)


def kind_of(part: Part) -> type:
    """The class whose function expands this part."""
    for kind in type(part).__mro__:
        if kind in EXPANDERS:
            return kind
    raise TypeError(f"no function expands a {type(part).__name__}; write one with @expands")


def _steps(nodes: Nodes, count: int) -> Ints:
    steps = np.full(count, -1)
    for numbers, periods in nodes.values():
        steps[numbers] = periods.first if periods.are_steps else -1
    return steps


def _network(net: Builder) -> tuple[solvers.Network, Nodes]:
    """The network and its nodes, which are renumbered step by step, the order that solves fastest."""
    arrays: dict[str, Any] = {name: np.full(net.arc_count, value) for name, value in _DEFAULTS.items()}
    for block, settings in net.blocks:
        for name, values in settings.items():
            arrays[name][block.arcs] = values
    delivered = (block.arcs for delivery in net.deliveries.values() for block in delivery.flow.blocks)
    arrays["cost"][CONSTANT] = -sum((arrays["cost"][arcs] * arrays["upper"][arcs]).sum() for arcs in delivered)
    for approximation in net.bends.approximations:
        arrays["cost"][CONSTANT] += approximation.constant
        for block, weight in approximation.terms.terms:
            arrays["cost"][block.arcs] += weight
    for name, states in net.about.states.items():
        for block in net.bends.leaving.get(name, Flow()).blocks:
            shut = states[block.steps] >= State.SHUT
            arrays["upper"][block.arcs][shut] = arrays["lower"][block.arcs][shut]
    supply = np.zeros(net.node_count)
    for nodes, volume in net.supplies:
        supply[nodes] += volume
    order = np.argsort(_steps(net.nodes, net.node_count) % (net.horizon.steps + 1), kind="stable")  # -1 comes last
    number = np.full(order.size + 1, solvers.OUTSIDE)
    number[order] = np.arange(order.size)
    arrays |= {"supply": supply[order], "tail": number[arrays["tail"]], "head": number[arrays["head"]]}
    for array in arrays.values():
        array.flags.writeable = False  # which spares the network a copy
    return solvers.Network(**arrays), {key: (number[nodes], periods) for key, (nodes, periods) in net.nodes.items()}

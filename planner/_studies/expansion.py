"""The expanded network as users get it, and the names of its nodes and arcs."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import solvers
from planner._inputs import Basin, as_scenario
from planner._network.model import Model
from planner._parts.flow import Block, Nodes
from planner._parts.smooth import in_chords
from planner._solve.best import linearised
from planner._solve.operator import foreseen
from scenarios import Horizon, Scenario, ScenarioWarning

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False)
class Expansion:
    """`network` is the basin over time. Its costs give cost plus penalty less any `end_value`, and no ranks."""

    scenario: Scenario
    network: solvers.Network
    _blocks: tuple[Block, ...]
    _nodes: Nodes

    def to_networkx(self) -> "nx.MultiDiGraph":
        """The network as a graph with nodes such as `("lake", "1990-10")`, and one called `"outside"`.

        It is `solvers.to_networkx` of the network, with those names. Nodes also have their `supply`, and
        edges the `role` that they play and the `name` of the part that they belong to.
        """
        import networkx as nx

        nodes = _each_node(self._nodes, self.scenario.horizon)
        labels = {node: (name, time) if role == "node" else (name, time, role) for node, role, name, time in nodes}
        graph = solvers.to_networkx(self.network)
        for _, data in graph.nodes(data=True):
            data["supply"] = 0.0 - data["demand"]
        blocks = [block for block in self._blocks for _ in range(block.arcs.start, block.arcs.stop)]
        for *_, arc, data in graph.edges(keys=True, data=True):
            data.update(role=blocks[arc].role, name=blocks[arc].item.name)
        graph.name = self.scenario.name
        return nx.relabel_nodes(graph, labels)


def expand(basin: Basin) -> Expansion:
    """The time-expanded network of a scenario, a scenario file or a mapping.

    A basin that is not linear is linearised about its best plan, and smooth penalties become tiers, with a warning.
    """
    scenario = foreseen(as_scenario(basin))
    tiered, said = in_chords(scenario)
    model, more = linearised(tiered)
    for message in said + more:
        warnings.warn(message, ScenarioWarning, stacklevel=2)
    return Expansion(scenario, model.network.replace(cost=model.network.cost - model.worth), model.blocks, model.nodes)


def names(model: Model) -> tuple[list[str], list[str]]:
    """Names for nodes, such as "lake 1990-10", and for arcs, such as "storage lake 1990-10"."""
    horizon, nodes = model.scenario.horizon, [""] * model.network.nodes
    for node, role, name, time in _each_node(model.nodes, horizon):
        nodes[node] = f"{name} {time}" if role == "node" else f"{role} {name} {time}"
    arcs, steps = [], [horizon.label(step) for step in range(horizon.steps)]
    for block in model.blocks:
        tier = f" tier {block.tier + 1}" if block.tier else ""
        arcs += [f"{block.role} {block.item.name}{tier} {time}".strip() for time in block.periods.names or steps]
    return nodes, arcs


def _each_node(nodes: Nodes, horizon: Horizon) -> Iterator[tuple[int, str, str, str]]:
    """Each node's number, role, name and time."""
    steps = [horizon.label(step) for step in range(horizon.steps)]
    for (role, name), (numbers, periods) in nodes.items():
        for node, time in zip(numbers.tolist(), periods.names or steps, strict=True):
            yield node, role, name, time

"""A basin, expanded over time into a flow network."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

import solvers
from planner import _parts
from planner._builder import Block, Builder, Floats, Ints, with_role
from planner._inputs import Basin, as_scenario
from scenarios import Scenario

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["Expansion", "expand"]

#: The first arc carries a fixed 1, so that its cost is the constant term of an objective.
CONSTANT = 0


@dataclass(frozen=True, eq=False)
class Expansion:
    """`network` is the basin over time. Its costs give cost plus penalty; ranks are not in them."""

    scenario: Scenario
    network: solvers.Network
    _blocks: tuple[Block, ...]
    _nodes: dict[tuple[str, str], Ints]

    def to_networkx(self) -> "nx.MultiDiGraph":
        """The network as a graph with nodes such as `("lake", "1990-10")`, and one called `"outside"`.

        It is `solvers.to_networkx` of the network, with those names. Nodes also have their `supply`, and
        edges the `role` that they play and the `name` of the part that they belong to.
        """
        import networkx as nx

        horizon, labels = self.scenario.horizon, {}
        steps = [horizon.label(step) for step in range(horizon.steps)]
        for (role, name), nodes in self._nodes.items():
            times = [str(year) for year in np.unique(horizon.water_year)] if role == "licence" else steps
            for node, time in zip(nodes.tolist(), times, strict=True):
                labels[node] = (name, time) if role == "node" else (name, time, role)
        graph = solvers.to_networkx(self.network)
        for _, data in graph.nodes(data=True):
            data["supply"] = 0.0 - data["demand"]
        blocks = [block for block in self._blocks for _ in range(block.arcs.start, block.arcs.stop)]
        for *_, arc, data in graph.edges(keys=True, data=True):
            data.update(role=blocks[arc].role, name=blocks[arc].name)
        graph.name = self.scenario.name
        return nx.relabel_nodes(graph, labels)

    def _with_role(self, *roles: str) -> list[Block]:
        return with_role(self._blocks, *roles)

    @cached_property
    def _by_part(self) -> dict[tuple[str, str], list[slice]]:
        found: dict[tuple[str, str], list[slice]] = {}
        for block in self._blocks:
            found.setdefault((block.role, block.name), []).append(block.arcs)
        return found

    @cached_property
    def _arc_steps(self) -> Ints:
        """Each arc's step, or -1 if it belongs to none."""
        steps, each = np.full(self.network.arcs, -1), np.arange(self.scenario.horizon.steps)
        for block in self._blocks:
            if block.role not in ("constant", "licence"):
                steps[block.arcs] = each
        return steps

    @property
    def _node_steps(self) -> Ints:
        """Each node's step, or -1 if it belongs to none."""
        steps = np.full(self.network.nodes, -1)
        for (role, _), nodes in self._nodes.items():
            if role != "licence":
                steps[nodes] = np.arange(nodes.size)
        return steps

    def _arcs(self, role: str, name: str) -> list[slice]:
        """The arcs of one part in one role: a slice for each tier, and none if it has no such arcs."""
        return self._by_part.get((role, name), [])

    def _shortage(self, names: Collection[str] | None = None) -> Floats:
        """Arc costs whose total is the shortage of these demands, or of all."""
        cost = np.zeros(self.network.arcs)
        for block in self._with_role("delivery"):
            if names is None or block.name in names:
                cost[block.arcs] = -1.0
                cost[CONSTANT] += self.network.upper[block.arcs].sum()
        return cost


def expand(basin: Basin) -> Expansion:
    """The time-expanded network of a scenario, a scenario file or a mapping."""
    scenario = as_scenario(basin)
    return _expand(scenario, Builder(scenario.horizon.steps))


def expand_elastic(scenario: Scenario) -> Expansion:
    """As `expand`, with further arcs by which hard limits can be missed."""
    return _expand(scenario, Builder(scenario.horizon.steps, elastic=True))


def _expand(scenario: Scenario, builder: Builder) -> Expansion:
    # Parts are taken by name, so that not even rounding depends on the order of the file.
    for name, kind in sorted(scenario.nodes.items()):
        if kind != "outlet":
            builder.add_nodes("node", name)
    builder.add_arcs("constant", "", builder.outside[:1], builder.outside[:1], lower=1.0, upper=1.0)
    sections: tuple[tuple[Any, Any], ...] = (
        (scenario.reservoirs, _parts.add_reservoir),
        (scenario.junctions, _parts.add_junction),
        (scenario.sources, _parts.add_source),
        (scenario.links, _parts.add_link),
        (scenario.demands, _parts.add_demand),
    )
    for parts, add in sections:
        for part in sorted(parts, key=lambda part: part.name):
            add(builder, part, scenario.horizon)
    arrays: dict[str, Any] = builder.arrays()
    cost, upper = arrays["cost"], arrays["upper"]
    cost[CONSTANT] = -sum(
        (cost[block.arcs] * upper[block.arcs]).sum() for block in with_role(builder.blocks, "delivery")
    )
    for array in arrays.values():
        array.flags.writeable = False  # which spares the network a copy
    return Expansion(scenario, solvers.Network(**arrays), tuple(builder.blocks), builder.nodes)

"""Assembling a time-expanded network from blocks of arcs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import solvers

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
#: The tier of arcs whose flow, never positive, undercuts the hard floor of their role.
MISSED = -1


@dataclass(frozen=True)
class Block:
    """Consecutive arcs that play one `role` for one named part of the basin, usually one a step.

    Names are unique among nodes and among links, so a role and a name identify a block. `tier`
    tells apart the blocks of one demand.
    """

    role: str
    name: str
    arcs: slice
    tier: int = 0


class Builder:
    """Hands out nodes, collects arcs, and makes the `Network`. If `elastic`, hard limits can be missed."""

    def __init__(self, steps: int, elastic: bool = False) -> None:
        self.steps, self.elastic = steps, elastic
        self.blocks: list[Block] = []
        self.nodes: dict[tuple[str, str], Ints] = {}
        self.outside = np.full(steps, solvers.OUTSIDE)
        self._node_count = self._arc_count = 0
        self._node_steps: list[Ints] = [np.zeros(0, dtype=np.int64)]
        self._groups: dict[tuple[str, str], int] = {}
        self._supplies: list[tuple[Ints, Floats | float]] = []
        self._arcs: list[tuple[slice, dict[str, ArrayLike]]] = []

    def add_nodes(self, role: str, name: str, count: int | None = None) -> Ints:
        """New nodes, one a step unless `count` says otherwise."""
        nodes = self._node_count + np.arange(self.steps if count is None else count)
        self._node_count += nodes.size
        self.nodes[role, name] = nodes
        self._node_steps.append(np.arange(self.steps) if count is None else np.full(count, self.steps))
        return nodes

    def at(self, name: str | None) -> Ints:
        """A basin node in each step. Outlets, and None, are the outside."""
        return self.outside if name is None else self.nodes.get(("node", name), self.outside)

    def add_supply(self, nodes: Ints, volume: Floats | float) -> None:
        self._supplies.append((nodes, volume))

    def add_arcs(self, role: str, name: str, tail: Ints, head: Ints, tier: int = 0, **settings: Any) -> slice:
        """New arcs, with any of the settings that `Network` takes."""
        arcs = slice(self._arc_count, self._arc_count + tail.size)
        self._arc_count = arcs.stop
        self.blocks.append(Block(role, name, arcs, tier))
        self._arcs.append((arcs, {"tail": tail, "head": head, **settings}))
        return arcs

    def allow_miss(self, role: str, name: str, tail: Ints, head: Ints, floor: Floats, **settings: Any) -> None:
        """In an elastic network, add the arcs that undercut a floor."""
        if self.elastic and floor.any():
            self.add_arcs(role, name, tail, head, MISSED, lower=-floor, upper=0.0, **settings)

    def allow_imbalance(self, name: str) -> None:
        """In an elastic network, let a node lack water or keep what it cannot pass on."""
        if self.elastic:
            self.add_arcs("lacking", name, self.outside, self.at(name))
            self.add_arcs("stranded", name, self.at(name), self.outside)

    def group(self, key: tuple[str, str]) -> int:
        """The number of the equal-flow group with this key."""
        return self._groups.setdefault(key, len(self._groups))

    def arrays(self) -> dict[str, NDArray[np.generic]]:
        """The arguments of `Network`. Nodes are renumbered step by step, the order that solves fastest."""
        defaults = {
            "tail": 0,
            "head": 0,
            "group": -1,
            "cost": 0.0,
            "lower": 0.0,
            "upper": np.inf,
            "gain": 1.0,
            "ratio": 1.0,
        }
        arrays = {name: np.full(self._arc_count, value) for name, value in defaults.items()}
        for arcs, settings in self._arcs:
            for name, values in settings.items():
                arrays[name][arcs] = values
        supply = np.zeros(self._node_count)
        for nodes, volume in self._supplies:
            supply[nodes] += volume
        order = np.argsort(np.concatenate(self._node_steps), kind="stable")
        number = np.full(order.size + 1, solvers.OUTSIDE)
        number[order] = np.arange(order.size)
        self.nodes = {key: number[nodes] for key, nodes in self.nodes.items()}
        return arrays | {"supply": supply[order], "tail": number[arrays["tail"]], "head": number[arrays["head"]]}


def with_role(blocks: Iterable[Block], *roles: str) -> list[Block]:
    """The blocks that play one of these roles."""
    return [block for block in blocks if block.role in roles]

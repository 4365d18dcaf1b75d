"""A plain network in exact arithmetic, as the circulations that can be added to one feasible flow."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from solvers._arrays import Floats
from solvers._errors import Infeasible, Unsupported
from solvers._network import Network, scale_of
from solvers._tolerances import flow_floor

Number = int | Fraction
Flow = list[Number]
#: A change of flow on each arc that moves. A cycle has 1 or -1 on each.
Direction = dict[int, Number]


def exactly(value: float) -> Fraction:
    """The number as it is written, so that 0.1 and 0.2 make 0.3."""
    return Fraction(repr(float(value)))


def total(cost: Sequence[Number], flow: Sequence[Number] | Direction) -> Number:
    """The cost of a flow or a direction."""
    amounts = flow.items() if isinstance(flow, dict) else enumerate(flow)
    return sum(cost[arc] * amount for arc, amount in amounts)


def require_plain(net: Network, method: str, most_arcs: int, instead: str = "auto") -> None:
    """Refuse a network that an exact method cannot take."""
    if net.has_gains or net.groups:
        reason = "gains or losses" if net.has_gains else "equal-flow groups"
        raise Unsupported(f"{method} cannot solve a network with {reason}; use {instead}")
    if net.arcs > most_arcs:
        raise Unsupported(
            f"{method} works in exact arithmetic, on at most {most_arcs} arcs, and this network has {net.arcs}; "
            f"use {instead}"
        )


@dataclass
class Graph:
    """Arcs that carry from 0 to `upper`, or any amount if that is None. `start` is a feasible flow."""

    nodes: int
    tail: list[int] = field(default_factory=list)
    head: list[int] = field(default_factory=list)
    upper: list[int | None] = field(default_factory=list)
    start: list[int] = field(default_factory=list)

    def add(self, tail: int, head: int, upper: int | None) -> None:
        self.tail.append(tail)
        self.head.append(head)
        self.upper.append(upper)
        self.start.append(0)

    def room(self, flow: Sequence[Number], arc: int, sense: Number) -> Number | None:
        """How far an arc's flow can rise, or fall if `sense` is negative; None for no limit."""
        upper = self.upper[arc]
        return flow[arc] if sense < 0 else None if upper is None else upper - flow[arc]

    def residual(self, flow: Sequence[Number]) -> Iterator[tuple[int, int, int, int]]:
        """Each way in which an arc can move: from, to, the arc, and 1 or -1."""
        for arc, (tail, head, upper) in enumerate(zip(self.tail, self.head, self.upper, strict=True)):
            if upper is None or flow[arc] < upper:
                yield tail, head, arc, 1
            if flow[arc] > 0:
                yield head, tail, arc, -1

    def reach(self) -> int:
        """More than any arc carries in a basic flow."""
        return 1 + sum(upper or 0 for upper in self.upper) + sum(self.start)

    def capped(self, cap: int) -> list[int]:
        """The upper bounds, with `cap` for no limit."""
        return [cap if upper is None else upper for upper in self.upper]


@dataclass(frozen=True)
class Prices:
    """A cost in whole numbers: a flow on the graph costs `offset + unit * total(whole, flow)`."""

    whole: list[int]
    unit: Fraction
    offset: Fraction

    def of(self, flow: Sequence[Number]) -> Fraction:
        return self.offset + self.unit * total(self.whole, flow)

    def in_whole(self, value: Fraction) -> Fraction:
        return (value - self.offset) / self.unit


class Exact:
    """A network's `graph`, in which the outside is a node and flows are counted in the data's smallest unit.

    An arc is measured from its lower bound, or turned round if it has only an upper one, or split
    in two if it has neither. With `whole`, the unit is 1 and bounds move inwards to whole numbers.
    """

    def __init__(self, net: Network, *, whole: bool = False) -> None:
        lower, upper = (np.ceil(net.lower), np.floor(net.upper)) if whole else (net.lower, net.upper)
        if (lower > upper).any():
            raise Infeasible(f"arc {np.argmax(lower > upper)} has no {'whole ' * whole}flow between its bounds")
        if whole and (net.supply != np.round(net.supply)).any():
            raise Infeasible("no whole-number flow meets a supply that is not whole")
        data = np.concatenate([net.supply, lower, upper])
        self._parts = math.lcm(*(exactly(value).denominator for value in data[np.isfinite(data)]))
        self._base = [self._count(value) for value in np.where(np.isinf(lower), np.nan_to_num(upper, posinf=0), lower)]
        self._origin: list[tuple[int, int]] = []
        self.graph = Graph(net.nodes + 1)
        excess = [self._count(value) for value in net.supply]
        excess.append(-sum(excess))
        for arc, base in enumerate(self._base):
            tail, head = int(net.tail[arc]) % self.graph.nodes, int(net.head[arc]) % self.graph.nodes
            excess[tail] -= base
            excess[head] += base
            if np.isinf(lower[arc]):
                self.graph.add(head, tail, None)
                self._origin.append((arc, -1))
            if np.isfinite(lower[arc]) or np.isinf(upper[arc]):
                self.graph.add(tail, head, self._count(upper[arc]) - base if np.isfinite(upper[arc]) else None)
                self._origin.append((arc, 1))
        _route(self.graph, excess)
        # Supplies that were computed in floating point add up only to within rounding.
        rounding = 0.0 if self._parts == 1 else flow_floor(net.supply, self.flow(self.graph.start), scale_of(net))
        if Fraction(max(map(abs, excess)), self._parts) > rounding:
            raise Infeasible("no flow meets every balance and bound")

    def prices(self, cost: Floats) -> Prices:
        """A cost on the network's arcs, as one on the graph's."""
        values = [exactly(value) for value in cost]
        parts = math.lcm(*(value.denominator for value in values))
        whole = [int(values[arc] * parts) * sense for arc, sense in self._origin]
        return Prices(whole, Fraction(1, parts * self._parts), Fraction(total(values, self._base), self._parts))

    def flow(self, flow: Iterable[Number]) -> Floats:
        """A flow on the graph as one on the network. Arcs that were added to the graph are left out."""
        amounts: Flow = list(self._base)
        for (arc, sense), amount in zip(self._origin, flow, strict=False):
            amounts[arc] += sense * amount
        return np.array([float(Fraction(amount, self._parts)) for amount in amounts])

    def _count(self, value: float) -> int:
        return int(exactly(value) * self._parts)


def _route(graph: Graph, excess: list[int]) -> None:
    """Send as much excess as can go to nodes that lack flow, along paths of fewest arcs."""
    flow = graph.start
    while True:
        leaving: list[list[tuple[int, int, int]]] = [[] for _ in excess]
        for tail, head, arc, sense in graph.residual(flow):
            leaving[tail].append((head, arc, sense))
        paths: dict[int, tuple[int, Direction]] = {node: (node, {}) for node, left in enumerate(excess) if left > 0}
        queue = deque(paths)
        while queue and excess[queue[0]] >= 0:
            source, path = paths[node := queue.popleft()]
            for head, arc, sense in leaving[node]:
                if head not in paths:
                    paths[head] = source, path | {arc: sense}
                    queue.append(head)
        if not queue:
            return
        source, path = paths[sink := queue[0]]
        rooms = (graph.room(flow, arc, sense) for arc, sense in path.items())
        amount = int(min(excess[source], -excess[sink], *(room for room in rooms if room is not None)))
        for arc, way in path.items():
            flow[arc] += amount * int(way)
        excess[source] -= amount
        excess[sink] += amount

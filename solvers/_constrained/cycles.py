"""Cycles of the residual graph: finding them, pairing them, and pushing flow round them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from solvers._constrained.exact import Direction, Flow, Graph, Number, total
from solvers._errors import Unbounded


@dataclass
class Search:
    """A `flow` on a graph that is being improved, with a whole `cost` and `weight` for each arc."""

    graph: Graph
    cost: list[int]
    weight: list[int]
    flow: Flow

    def priced(self, multiplier: Fraction) -> list[int]:
        """Whole numbers in proportion to `cost + multiplier * weight`."""
        top, bottom = multiplier.as_integer_ratio()
        return [bottom * cost + top * weight for cost, weight in zip(self.cost, self.weight, strict=True)]

    def ratio(self, direction: Direction) -> Fraction:
        """The multiplier at which a direction is worth nothing."""
        return Fraction(-total(self.cost, direction), total(self.weight, direction))

    def step(self, direction: Direction) -> Fraction | None:
        """How far the flow can move in a direction; None for no limit."""
        rooms = ((self.graph.room(self.flow, arc, rate), max(rate, -rate)) for arc, rate in direction.items())
        return min((Fraction(room, rate) for room, rate in rooms if room is not None), default=None)

    def push(self, direction: Direction, most: Number | None = None) -> None:
        """Move as far as the bounds and `most` allow."""
        step = min((limit for limit in (self.step(direction), most) if limit is not None), default=None)
        if step is None:
            raise Unbounded()
        for arc, rate in direction.items():
            amount = self.flow[arc] + step * rate
            self.flow[arc] = amount.numerator if amount.denominator == 1 else amount

    def balanced(self, one: Direction, other: Direction) -> Direction:
        """The combination of two directions that leaves the weight as it is; they go forwards if their signs differ."""
        weights = total(self.weight, one), total(self.weight, other)
        sign = 1 if weights[1] > 0 else -1
        return combined((sign * weights[1], one), (-sign * weights[0], other))

    def reach_weight(self, target: Number, *, whole: bool = False) -> bool:
        """Push round cycles until the weight is `target`, or with `whole` has passed it. False if it cannot be."""
        sign = 1 if total(self.weight, self.flow) > target else -1
        while (gap := sign * (total(self.weight, self.flow) - target)) > 0:
            cycle = negative_cycle(self.graph, self.flow, [sign * weight for weight in self.weight])
            if cycle is None:
                return False
            most = Fraction(gap, -sign * total(self.weight, cycle))
            self.push(cycle, math.ceil(most) if whole else most)
        return True

    def make_basic(self) -> None:
        """Move, at no extra cost or weight, until the arcs between their bounds are a forest and at most one more.

        There are finitely many such flows, so a search that improves from one to the next must end.
        """
        while direction := self._weightless_direction():
            cost = total(self.cost, direction)
            if cost > 0 or (cost == 0 and self.step(direction) is None):
                direction = combined((-1, direction))
            self.push(direction)

    def _weightless_direction(self) -> Direction | None:
        first = None
        for cycle in _free_cycles(self.graph, self.flow):
            if total(self.weight, cycle) == 0:
                return cycle
            if first is not None:
                return self.balanced(first, cycle)
            first = cycle
        return None


def combined(*terms: tuple[Number, Direction]) -> Direction:
    """The sum of these multiples of directions."""
    result: Direction = {}
    for times, direction in terms:
        for arc, rate in direction.items():
            result[arc] = result.get(arc, 0) + times * rate
    return {arc: rate for arc, rate in result.items() if rate}


def negative_cycle(graph: Graph, flow: Sequence[Number], cost: Sequence[int]) -> Direction | None:
    """A residual cycle of negative cost, by Bellman and Ford's method, or None if there is none."""
    moves = [(tail, head, sense * cost[arc], arc, sense) for tail, head, arc, sense in graph.residual(flow)]
    label = [0] * graph.nodes
    parent: dict[int, tuple[int, int, int]] = {}
    while True:
        changed = []
        for tail, head, length, arc, sense in moves:
            if label[tail] + length < label[head]:
                label[head], parent[head] = label[tail] + length, (tail, arc, sense)
                changed.append(head)
        if not changed:
            return None
        reached_from: dict[int, int] = {}
        for walk, node in enumerate(changed):
            while node in parent and node not in reached_from:
                reached_from[node] = walk
                node = parent[node][0]
            if reached_from.get(node) == walk:
                cycle: Direction = {}
                while parent[node][1] not in cycle:
                    node, arc, cycle[arc] = parent[node]
                return cycle


def decomposed(graph: Graph, circulation: Direction) -> Iterator[tuple[Number, Direction]]:
    """A circulation as amounts on cycles that all move each arc the way that it does."""
    left = dict(circulation)
    leaving: dict[int, list[int]] = {}
    for arc, amount in left.items():
        leaving.setdefault(graph.tail[arc] if amount > 0 else graph.head[arc], []).append(arc)
    for node in leaving:
        while leaving[node]:
            path: dict[int, int] = {}
            here = node
            while here not in path:
                arc = path[here] = leaving[here][-1]
                here = graph.tail[arc] + graph.head[arc] - here
            loop = list(path)[list(path).index(here) :]
            cycle: Direction = {path[stop]: 1 if left[path[stop]] > 0 else -1 for stop in loop}
            amount = min(sense * left[arc] for arc, sense in cycle.items())
            for stop in loop:
                left[path[stop]] -= amount * cycle[path[stop]]
                if left[path[stop]] == 0:
                    leaving[stop].pop()
            yield amount, cycle


def _free_cycles(graph: Graph, flow: Flow) -> Iterator[Direction]:
    """Independent cycles of arcs that can move both ways."""
    touching: dict[int, list[int]] = {}
    for arc, (amount, upper) in enumerate(zip(flow, graph.upper, strict=True)):
        if amount > 0 and amount != upper:
            for node in (graph.tail[arc], graph.head[arc]):
                touching.setdefault(node, []).append(arc)
    path: dict[int, Direction] = {}
    seen = set()
    for root in touching:
        queue = [] if root in path else [root]
        path.setdefault(root, {})
        for node in queue:
            for arc in touching[node]:
                if arc not in seen:
                    seen.add(arc)
                    other = graph.tail[arc] + graph.head[arc] - node
                    onward = path[node] | {arc: 1 if graph.tail[arc] == node else -1}
                    if other in path:
                        yield combined((1, onward), (-1, path[other]))
                    else:
                        path[other] = onward
                        queue.append(other)

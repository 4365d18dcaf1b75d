"""Katoh, "An Efficient Algorithm for Bicriteria Minimum-Cost Circulation Problem", sections 3 to 6.

The answer is a blend of two adjacent corners, which tie for `first + multiplier * second` at one
unknown multiplier. Following Megiddo, a strongly polynomial circulation algorithm is run with that
multiplier as a symbol. A comparison of two costs then depends on which side of a critical value the
multiplier lies, and solving at that value tells. Shortest paths are found in parallel rounds, and
each round's comparisons are settled together by solving at medians of their critical values. The run
cannot end without meeting the multiplier itself. Departures from the paper:

- The circulation algorithm is Orlin's, not Galil and Tardos's, and the parallel rounds are Bellman
  and Ford's. The whole is still strongly polynomial, with a different bound.
- The solves just below and above a value are lexicographic, which needs no epsilon. They also make
  the test of Lemma 6 and the solve at the value itself needless.
- The paper allows infinite bounds but not what follows from them. Here they get a finite cap, and a
  cap that binds is raised until it is proved not to matter or the problem is proved unbounded.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from solvers._constrained.exact import Flow, Graph, Number, total
from solvers._constrained.scaling import Transport, least_from, path_to
from solvers._errors import Unbounded, Uncertified

MOST_ARCS = 400
#: A cost as a function of the multiplier: its constant and its slope.
Linear = tuple[int, int]
#: A node's distance, with the parent, arc and direction that give it.
Label = tuple[Linear, tuple[int, int, int]]


@dataclass(frozen=True)
class Point:
    """A flow that is least for `first + multiplier * second`, or for `second` alone if that is infinite."""

    flow: Flow
    multiplier: Fraction | float


class _Found(Exception):
    """Ends the symbolic run once the answer is known."""

    def __init__(self, point: Point) -> None:
        self.point = point


@dataclass
class Katoh:
    """The efficient flow within `upper` at which `excess`, which falls as `second` is weighted more, is zero."""

    graph: Graph
    upper: list[int]
    first: list[int]
    second: list[int]
    excess: Callable[[Flow], Number]

    def solve(self) -> Point:
        """That flow, or the end of the trade-off that comes nearest."""
        self.low, self.high = Fraction(0), Fraction(1 + sum(map(abs, self.first)))
        self.last: list[int] = self.graph.start
        cheapest = self.corner(self.low, 1)
        if self.excess(cheapest) <= 0:
            return Point(cheapest, self.low)
        lightest = self.corner(self.high, 1)
        if self.excess(lightest) >= 0:
            return Point(lightest, math.inf)
        self.transport = Transport(self.graph, self.upper)
        self.lengths = list(zip(self.transport.lengths(self.first), self.transport.lengths(self.second), strict=True))
        try:
            self.transport.solve(self._shortest_path)
        except _Found as found:
            return found.point
        raise Uncertified("the parametric search ended without meeting its multiplier")

    def corner(self, multiplier: Fraction, side: int) -> Flow:
        """The optimum just above a multiplier, or just below it if `side` is -1."""
        top, bottom = multiplier.as_integer_ratio()
        decisive = 1 + sum(map(abs, self.second))
        cost = [decisive * (bottom * a + top * b) + side * b for a, b in zip(self.first, self.second, strict=True)]
        self.last = least_from(self.graph, self.upper, cost, self.last)
        return list(self.last)

    def blend(self, over: Flow, under: Flow) -> Flow:
        """The flow between these two that has no excess: equations (21) and (22)."""
        if self.excess(under) == 0:
            return under
        share = Fraction(self.excess(under), self.excess(under) - self.excess(over))
        return [b + share * (a - b) for a, b in zip(over, under, strict=True)]

    def _test(self, critical: Fraction) -> None:
        """Step 2 (v) to (vii): learn on which side of a critical value the multiplier lies."""
        under = self.corner(critical, 1)
        if self.excess(under) > 0:
            self.low = critical
        elif self.excess(over := self.corner(critical, -1)) < 0:
            self.high = critical
        else:
            raise _Found(Point(self.blend(over, under), critical))

    def _positive(self, values: list[Linear]) -> list[bool]:
        """Which of these are positive at the unknown multiplier, by a binary search on their roots (section 5)."""
        while True:
            (a, b), (c, d) = self.low.as_integer_ratio(), self.high.as_integer_ratio()
            ends = [(b * constant + a * slope, d * constant + c * slope) for constant, slope in values]
            roots = {
                Fraction(-value[0], value[1])
                for value, (low, high) in zip(values, ends, strict=True)
                if low < 0 < high or high < 0 < low
            }
            if not roots:
                return [low > 0 or high > 0 for low, high in ends]
            self._test(sorted(roots)[len(roots) // 2])

    def _shortest_path(self, source: int, sink: int) -> list[tuple[int, int]]:
        """In each round every node whose label changed offers one to its neighbours, and the offers play off."""
        moves, flow, lengths = self.transport.moves, self.transport.flow, self.lengths
        labels: dict[int, Label] = {source: ((0, 0), (source, 0, 0))}
        changed = [source]
        while changed:
            offers: dict[int, list[Label]] = {}
            for node in changed:
                (constant, slope), (parent, _, _) = labels[node]
                for head, arc, sense in moves[node]:
                    if (sense > 0 or flow[arc]) and head != parent:
                        distance = constant + sense * lengths[arc][0], slope + sense * lengths[arc][1]
                        if head not in offers:
                            offers[head] = [labels[head]] if head in labels else []
                        offers[head].append((distance, (node, arc, sense)))
            self._play_off(list(offers.values()))
            changed = [node for node, (best,) in offers.items() if best is not labels.get(node)]
            labels.update((node, offers[node][0]) for node in changed)
        return path_to(sink, source, {node: parent for node, (_, parent) in labels.items()})

    def _play_off(self, contests: list[list[Label]]) -> None:
        """Leave in each list only its least label, the earliest of equals."""
        while contests := [labels for labels in contests if len(labels) > 1]:
            pairs = [pair for labels in contests for pair in zip(labels[::2], labels[1::2], strict=False)]
            beaten = self._positive([(one[0][0] - other[0][0], one[0][1] - other[0][1]) for one, other in pairs])
            winners = (pair[lost] for pair, lost in zip(pairs, beaten, strict=True))
            for labels in contests:
                even = len(labels) // 2 * 2
                labels[:even] = [next(winners) for _ in range(even // 2)]


def without_caps(
    graph: Graph, side: list[int], value: int, solve: Callable[[list[int]], Point], rank: Callable[[Flow], list[Number]]
) -> Point:
    """Run `solve`, which needs finite bounds, on a graph that has unlimited arcs.

    `rank` gives whether a flow misses the constraint, its objective and its tie-break, each to be least in
    turn. No basic flow on the line `side @ flow == value` carries as much as `ample`, so if twice that
    does better still, there is no limit. Otherwise the smallest cap that does as well is sought, since
    needlessly huge flows would lose their precision as floats.
    """
    cap = graph.reach()
    point = solve(graph.capped(cap))
    unlimited = [arc for arc, upper in enumerate(graph.upper) if upper is None]
    if all(point.flow[arc] < cap for arc in unlimited):
        return point
    ample = cap + abs(value) + cap * sum(map(abs, side))
    best = solve(graph.capped(2 * ample))
    wanted, beyond = rank(solve(graph.capped(ample)).flow), rank(best.flow)
    if wanted[0] > 0:
        return best
    if wanted[1] != beyond[1]:
        raise Unbounded()
    wanted = wanted if wanted == beyond else wanted[:2]
    while rank(point.flow)[: len(wanted)] != wanted:
        cap *= 8
        point = solve(graph.capped(cap))
    return Point(point.flow, best.multiplier)


def side_constraint(
    graph: Graph, cost: list[int], weight: list[int], bound: Fraction, equality: bool, misses: Callable[[Flow], bool]
) -> Point:
    """Section 6: the least cost at a weight of at most, or exactly, `bound`; failing that, the nearest weight.

    The paper has only "at most". Where every cheapest flow is too light, "exactly" is "at least".
    """

    def solve(upper: list[int]) -> Point:
        search = Katoh(graph, upper, cost, weight, lambda flow: total(weight, flow) - bound)
        point = search.solve()
        if not equality or search.excess(point.flow) >= 0:
            return point
        turned = Katoh(graph, upper, cost, [-own for own in weight], lambda flow: bound - total(weight, flow)).solve()
        if turned.multiplier == 0:
            return Point(search.blend(turned.flow, point.flow), turned.multiplier)
        return Point(turned.flow, -turned.multiplier)

    def rank(flow: Flow) -> list[Number]:
        return [misses(flow), total(cost, flow), total(weight, flow)]

    return without_caps(graph, weight, int(abs(bound)) + 1, solve, rank)

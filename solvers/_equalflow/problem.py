"""The equal-flow problem with its level as a parameter: Ahuja, Orlin, Sechi and Zuddas, section 3.

At a fixed level it is an ordinary minimum-cost flow, the paper's P(level), and its least cost is
convex in the level. The paper takes every level to be feasible. Here the feasible ones form an
interval, and a level outside it yields a cut that says how far away the interval is at least.
"""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from solvers._arrays import Bools, Floats
from solvers._certificate import certify
from solvers._columns import columns_of
from solvers._equalflow.paths import NONE, graph_of, price_unlimited, route, search_space
from solvers._errors import Infeasible, Unbounded, Uncertified
from solvers._network import Network
from solvers._solution import Solution, Start
from solvers._tolerances import CANCELLED, COST_NOISE, ENTERS, OVERSHOOT, flow_floor, largest

#: As shares of the error that the certificate allows a flow: an excess that is not worth sending, a
#: distance that counts as standing on a bound, and a stranded excess that is only rounding.
DUST, NEAR, STRANDED = 0.001, 0.03, 0.5
#: Rounding that spoils the balances is cleared by working them out afresh, at most this often.
REFINEMENTS = 6
#: Newton steps on cuts or tangents converge in a few rounds, so this many mean that rounding has won.
ROUNDS = 500


@dataclass(frozen=True, eq=False)
class Point:
    """A level, with a flow on the loose arcs that is optimal for the potentials.

    Where the level is not feasible the flow is out of balance, and `cut` is the reason.
    """

    level: float
    flow: Floats
    potential: Floats
    cut: Floats | None = None


class Problem:
    """A network without gains and with at most one group. The outside is the last node.

    Each unit of level takes `draw` from the nodes and costs `level_cost`. The level is measured in
    flow on the group's largest arc, and lies between `limit[-1]` and `limit[1]`.
    """

    def __init__(self, net: Network) -> None:
        self.columns = columns = columns_of(net)
        arcs, self.nodes = columns.loose.size, net.nodes + 1
        self.tail, self.head, self.cost = columns.tail, columns.head, columns.cost[:arcs]
        self.bounds = np.column_stack([columns.lower[:arcs], columns.upper[:arcs]])
        self.supply = np.append(columns.supply, 0.0)
        self.draw = np.bincount(columns.entry_node, columns.entry_value, self.nodes).astype(float)
        self.level_cost, self.limit = 0.0, {-1: 0.0, 1: 0.0}
        if net.groups:
            self.level_cost = float(columns.cost[-1])
            self.limit = {-1: float(columns.lower[-1]), 1: float(columns.upper[-1])}
        self.total_draw = float(np.abs(self.draw).sum())
        self.graph = graph_of(self.nodes, self.tail, self.head, self.cost, 0.1 * COST_NOISE * largest(self.cost))
        self.search = search_space(self.graph)
        #: Shortest paths and pivots so far. Copies of the problem count into the same list.
        self.steps = [0]
        #: A walk along the curve that takes more steps than this is going round in rounding errors.
        self.most_steps = 100_000 + 200 * (arcs + self.nodes)

    def within(self, bounds: Floats) -> "Problem":
        """The same problem with other bounds on its arcs."""
        other = copy(self)
        other.bounds = bounds
        return other

    def first_point(self, start: Start | None = None) -> Point:
        """The optimum at the feasible level nearest to zero, or to that of `start`."""
        return self._nearest_feasible(start, self.first_potentials())

    def any_point(self, start: Start | None = None) -> Point:
        """A feasible flow, found without regard to cost."""
        free = copy(self)
        free.cost = np.zeros(self.cost.size)
        free.graph = graph_of(self.nodes, self.tail, self.head, free.cost, 0.0)
        return free._nearest_feasible(start, np.zeros(self.nodes))

    def first_potentials(self) -> Floats:
        """Potentials at which no arc would carry an endless flow. Where there are none, there is no optimum."""
        potential, via, back = np.zeros(self.nodes), np.full(self.nodes, NONE), np.full(self.nodes, NONE)
        node = price_unlimited(self.graph, self.bounds, potential, via, back)
        if node == NONE:
            return potential - potential[-1]
        self.any_point()
        cycle = np.zeros(self.cost.size, dtype=bool)
        while not cycle[via[node]]:
            cycle[via[node]], node = True, back[node]
        raise Unbounded(arcs=self.columns.loose[cycle])

    def _nearest_feasible(self, start: Start | None, potential: Floats) -> Point:
        columns = self.columns
        values = np.clip(0.0, columns.lower, columns.upper) if start is None else columns.values(start.flow)
        level = float(values[-1]) if columns.net.groups else 0.0
        point = Point(level, values[: self.cost.size], potential)
        tried: set[float] = set()
        while level not in tried and len(tried) < ROUNDS:
            tried.add(level)
            point = self.solve_at(level, point)
            if point.cut is None:
                return point
            side, wall = self.wall(point.cut)
            if side == 0:
                break
            level = self.allowed(wall)
        if len(tried) == ROUNDS:
            raise Uncertified("the search for a feasible level is not converging")
        raise Infeasible("no flow meets every balance and bound")

    def solve_at(self, level: float, near: Point) -> Point:
        """The optimum at this level, by shortest paths from the flow and potentials of another point."""
        flow, potential, reduced = near.flow, near.potential.copy(), self.reduced(near.potential)
        wanted = np.where(reduced > 0, self.bounds[:, 0], self.bounds[:, 1])
        flow = np.where((reduced != 0) & np.isfinite(wanted), wanted, flow)
        excess, floor = self._excess(level, flow), self.floor(level, flow)
        for _ in range(REFINEMENTS):
            tiny = min(DUST * floor, OVERSHOOT * self.columns.scale)
            cut = self.route(self.bounds, flow, potential, excess, tiny)
            stranded, excess, floor = excess * (cut != 0), self._excess(level, flow), self.floor(level, flow)
            if largest(excess - stranded) <= NEAR * floor:
                break
        return Point(level, flow, potential, cut if largest(excess * cut) > STRANDED * floor else None)

    def rebalanced(self, point: Point) -> Point:
        """The point, cleared of the rounding that a long walk leaves in its balances."""
        return replace(point, flow=self.solve_at(point.level, point).flow)

    def route(self, bounds: Floats, flow: Floats, potential: Floats, excess: Floats, tiny: float) -> Floats:
        """`paths.route` on this network. Returns the cut."""
        cut, paths = route(self.graph, self.search, bounds, flow, potential, excess, tiny)
        self.steps[0] += paths
        return cut

    def _excess(self, level: float, flow: Floats) -> Floats:
        arriving = np.bincount(self.head, flow, self.nodes) - np.bincount(self.tail, flow, self.nodes)
        excess = self.supply - level * self.draw + arriving
        excess[-1] = 0.0
        return excess

    def floor(self, level: float, flow: Floats) -> float:
        """The error that the certificate allows in a flow like this."""
        return flow_floor(self.columns.net.supply, np.append(flow, level), self.columns.scale)

    def allowed(self, level: float) -> float:
        """The nearest level that the group's own arcs allow."""
        return min(max(level, self.limit[-1]), self.limit[1])

    def wall(self, cut: Floats) -> tuple[int, float]:
        """The side (1 for above) on which a cut shuts levels out, and from where. Side 0 shuts out all."""
        drawn = float((cut * self.draw).sum())
        if abs(drawn) <= CANCELLED * np.abs(cut * self.draw).sum():
            return 0, np.nan
        across = cut[self.tail] - cut[self.head]
        arcs = np.flatnonzero(across)
        capacity = (across[arcs] * self.bounds[arcs, (across[arcs] > 0).astype(int)]).sum()
        return (1 if drawn < 0 else -1), float((cut * self.supply).sum() - capacity) / drawn

    def reduced(self, potential: Floats) -> Floats:
        """The arcs' reduced costs, exactly zero where they are only rounding."""
        at_tail, at_head = potential[self.tail], potential[self.head]
        reduced = self.cost - at_tail + at_head
        reduced[np.abs(reduced) <= 10 * self.graph.noise + COST_NOISE * (np.abs(at_tail) + np.abs(at_head))] = 0.0
        return reduced

    def slope(self, potential: Floats) -> float:
        """The level's reduced cost: the slope of the tangent to the cost curve that these potentials define."""
        slope = self.level_cost - float((self.columns.entry_value * potential[self.columns.entry_node]).sum())
        return slope if abs(slope) > self.slope_noise(potential) else 0.0

    def slope_noise(self, potential: Floats) -> float:
        """The size of a slope that is only rounding."""
        terms = np.abs(self.columns.entry_value * potential[self.columns.entry_node]).sum()
        return float(ENTERS * (abs(self.level_cost) + terms) + self.graph.noise * self.total_draw)

    def downhill(self, point: Point) -> int:
        """The only direction in which the level might lower the cost, or 0 if the potentials rule out both."""
        sense = -int(np.sign(self.slope(point.potential)))
        return sense if sense and point.level != self.limit[sense] else 0

    def endless(self, moving: Bools) -> Unbounded:
        """The error for a level that lowers the cost for ever, taking these loose arcs along."""
        return Unbounded(arcs=np.union1d(self.columns.loose[moving], self.columns.grouped))

    def solution(self, point: Point, method: str) -> Solution:
        """The network's certified solution, from a point whose potentials prove its level best."""
        columns = self.columns
        levels = np.zeros(columns.net.groups)
        levels[-1:] = point.level
        solution = columns.solution(np.append(point.flow, levels), point.potential[:-1], method, self.steps[0])
        certify(columns.net, solution)
        return solution

"""The parametric network simplex, with gains and groups.

Raith and Sedeño-Noda, "Finding extreme supported solutions of biobjective network flow problems",
section 3: a basis that is optimal for `first + weight * second` stays so until the weight reaches
the least ratio (4) of a column's two reduced costs, and that column enters.

The paper has neither gains nor groups; here the pivots are those of the main solver's basis, and
a level is a column like any other. The paper's method prices every arc at every pivot. This one
prices only the columns at nodes whose potentials changed, and keeps the ratios in a tournament.
The lexicographic start of section 3.1 is reached by the pivots at weight zero.
"""

from typing import NamedTuple

import numpy as np

from solvers._arrays import Floats
from solvers._basis.layout import BETWEEN, IDLE, NONE, Basis
from solvers._basis.potentials import reprice
from solvers._columns import Columns, columns_of
from solvers._compiled import inner, kernel
from solvers._frontier.ledger import ARRIVED, PAUSED, UNBOUNDED, Ledger, pivot
from solvers._frontier.problem import Problem, Progress, Trace
from solvers._frontier.queues import Incidence, enter, incidence, tournament, winner
from solvers._frontier.second_potentials import (
    Potentials,
    allocate_potentials,
    is_top,
    lifted,
    relabel_below,
    relift,
    touch_if_basic,
)
from solvers._frontier.walk import Walk, follow
from solvers._tolerances import CANCELLED, COST_NOISE, ENTERS, largest


class Ratios(NamedTuple):
    """What it takes to know each column's ratio."""

    tree: Floats
    at_node: Incidence
    levels: Floats  # [level]: its column times the two potentials, and the size of the terms in each
    noise: Floats  # the rounding error in any reduced cost, for each cost
    edge: Floats  # the ratio of the edge last travelled


def parametric(problem: Problem, progress: Progress) -> Trace:
    """The points at which the parametric simplex turns."""
    return follow(_Parametric(problem, columns_of(problem.net)), progress)


class _Parametric(Walk):
    def __init__(self, problem: Problem, columns: Columns) -> None:
        super().__init__(problem, columns)
        basis, arcs = self.basis, columns.loose.size
        dearest = [largest(cost[:arcs]) or largest(cost) for cost in (columns.cost, self.ledger.second)]
        self.prices = allocate_potentials(basis)
        self.ratios = Ratios(
            tournament(basis.state.size),
            incidence(basis),
            np.zeros((columns.unit.size, 4)),
            COST_NOISE * np.array(dearest),
            np.zeros(1),
        )

    def advance(self, afresh: bool, until: int) -> int:
        if afresh:
            for sums in (self.prices.both, self.prices.unlifted, self.ratios.levels):
                sums[:] = 0.0
            self.prices.levels[:] = self.ledger.second[self.basis.tally["first_level"][0] :]
        return _advance(self.basis, self.ledger, self.prices, self.ratios, afresh, until)

    def potentials(self) -> Floats:
        return self.prices.both


@kernel
def _advance(basis: Basis, ledger: Ledger, prices: Potentials, ratios: Ratios, afresh: bool, until: int) -> int:
    status = ledger.status[0]
    if afresh:
        reprice(basis)
        for index in range(basis.nodes.size - 1):
            if is_top(basis, index):
                relabel_below(basis, prices, ledger.second, index)
    entering = leaving = NONE
    while True:
        relift(basis, prices)
        _rerate(basis, ledger, prices, ratios, afresh, entering, leaving)
        if status.work <= 0 or status.pivots >= until:
            return PAUSED
        entering = winner(ratios.tree)
        if entering == NONE:
            # Levels are priced by running sums, so the end counts only on fresh ones.
            status.work = 0
            return ARRIVED if afresh or not ratios.levels.size else PAUSED
        ratio, _, sense = _ratio(basis, ledger, prices, ratios, entering)
        status.weight = max(status.weight, ratio)
        turns = abs(ratio - ratios.edge[0]) > CANCELLED * ratio
        step, leaving, held, afloat = pivot(basis, ledger, entering, sense, turns)
        if step == np.inf:
            return UNBOUNDED
        if turns and step > 0.0:
            ratios.edge[0] = ratio
        for top in (afloat, held):
            if top != NONE:
                relabel_below(basis, prices, ledger.second, top)
        if entering >= basis.tally[0].first_level:
            touch_if_basic(basis, entering - basis.tally[0].first_level)
        afresh = False


@inner
def _rerate(
    basis: Basis, ledger: Ledger, prices: Potentials, ratios: Ratios, everything: bool, entered: int, left: int
) -> None:
    """Publish the potentials that changed, and rate again the columns that they touch and the two that swapped."""
    tally, status, at_node = basis.tally[0], ledger.status[0], ratios.at_node
    count = _publish(basis, prices, ratios)
    if everything or 3 * count > basis.nodes.size:
        for column in range(tally.arcs):
            _rate(basis, ledger, prices, ratios, column)
        status.work -= tally.arcs
    else:
        for k in range(count):
            start, stop = at_node.start[prices.changed[k]], at_node.start[prices.changed[k] + 1]
            for entry in range(start, stop):
                if basis.state[at_node.arc[entry]] != IDLE:
                    _rate(basis, ledger, prices, ratios, at_node.arc[entry])
            status.work -= stop - start
        for column in (entered, left):
            if 0 <= column < tally.arcs or column >= tally.first_level:
                _rate(basis, ledger, prices, ratios, column)
    rows, levels = basis.levels.by_node, basis.state.size - tally.first_level
    every_level = everything or 3 * count > levels
    for k in range(1 if every_level else count):
        index = prices.changed[k]
        start, stop = (0, levels) if every_level else (rows.start[index], rows.start[index + 1])
        for entry in range(start, stop):
            _rate(basis, ledger, prices, ratios, tally.first_level + (entry if every_level else rows.place[entry]))
        status.work -= stop - start


@inner
def _publish(basis: Basis, prices: Potentials, ratios: Ratios) -> int:
    """Bring `prices.both` up to date, keep in `changed` only the nodes that did change, and count them."""
    rows, count = basis.levels.by_node, 0
    for k in range(prices.changes[0]):
        index = prices.changed[k]
        prices.is_changed[index] = False
        old_first, old_second = prices.both[index, 0], prices.both[index, 1]
        first, second = lifted(basis, prices, index)
        if first != old_first or second != old_second:
            prices.both[index, 0], prices.both[index, 1] = first, second
            prices.changed[count] = index
            count += 1
            for entry in range(rows.start[index], rows.start[index + 1]):
                level, value = rows.place[entry], rows.value[entry]
                ratios.levels[level, 0] += value * (first - old_first)
                ratios.levels[level, 1] += value * (second - old_second)
                # Sizes only grow, since a running sum keeps the rounding error of all that it has held.
                ratios.levels[level, 2] += abs(value) * max(abs(first) - abs(old_first), 0.0)
                ratios.levels[level, 3] += abs(value) * max(abs(second) - abs(old_second), 0.0)
    prices.changes[0] = 0
    return count


@inner
def _rate(basis: Basis, ledger: Ledger, prices: Potentials, ratios: Ratios, column: int) -> None:
    """Enter a column in the tournament. Of those due at the present weight, the steepest goes first."""
    ratio, slope, _ = _ratio(basis, ledger, prices, ratios, column)
    enter(ratios.tree, column, slope if ratio <= ledger.status[0].weight * (1 + CANCELLED) else ratio)


@inner
def _ratio(basis: Basis, ledger: Ledger, prices: Potentials, ratios: Ratios, column: int) -> tuple[float, float, float]:
    """The weight at which a column must enter, the second cost's slope when it does, and its direction."""
    arc, state, cost2, both = basis.arcs[column], basis.state[column], ledger.second[column], prices.both
    level = column - basis.tally[0].first_level
    if level < 0:
        at_tail, at_head = both[arc.tail, 1], arc.gain * both[arc.head, 1]
        second, terms = cost2 - at_tail + at_head, abs(at_tail) + abs(at_head)
    else:
        second, terms = cost2 - ratios.levels[level, 1], ratios.levels[level, 3]
    sense = -np.sign(second) if state == BETWEEN else float(state)
    if sense * second >= -(ENTERS * (abs(cost2) + terms) + ratios.noise[1]):
        return np.inf, 0.0, 0.0
    if level < 0:
        at_tail, at_head = both[arc.tail, 0], arc.gain * both[arc.head, 0]
        first, terms = arc.cost - at_tail + at_head, abs(at_tail) + abs(at_head)
    else:
        first, terms = arc.cost - ratios.levels[level, 0], ratios.levels[level, 2]
    is_free = sense * first <= CANCELLED * (abs(arc.cost) + terms) + ratios.noise[0]
    return 0.0 if is_free else -first / second, sense * second, sense

"""The ratio-labelling algorithm, for networks without gains or groups.

Raith and Sedeño-Noda, "Finding extreme supported solutions of biobjective network flow problems",
section 4. Each node is labelled with the least ratio among the arcs that could bring it more flow.
After a pivot only the arcs at the subtree that moved are priced; if it holds an eighth of the
nodes or more, all are. Both forms of section 5.2 are here. The heap form keeps real ratios in a
binary heap. The integer form never divides: it compares ratios by cross-multiplying, and scans the labels.

Three departures. A corner is the point after the last pivot at one ratio, where lines 12 to 14
print the first. Line 8 has the entering arc's ends swapped. And the paper relabels the side of the
cut whose incoming ratios rise, which half the time is the large side with the root; here it is always
the subtree, and an outside node is relabelled if the arc of its label came from there.
"""

from copy import deepcopy

import numpy as np

from solvers._arrays import Floats, Records
from solvers._basis.forest import next_below
from solvers._basis.layout import NONE, Basis
from solvers._columns import Columns, columns_of
from solvers._compiled import inner, kernel
from solvers._errors import Unbounded, Unsupported
from solvers._frontier.labels import Labels, allocate_labels, clear, compute_label, differ, offer, scan_labels
from solvers._frontier.ledger import ARRIVED, PAUSED, UNBOUNDED, Ledger, pivot
from solvers._frontier.problem import EXACT_BELOW, Problem, Progress, Trace
from solvers._frontier.queues import Heap, Incidence, heap, incidence, rekey
from solvers._frontier.walk import Walk, follow
from solvers._tolerances import ENTERS

#: A subtree with one in this many of the nodes is large.
LARGE = 8


def ratio_labelling(problem: Problem, progress: Progress, heap_form: bool = False) -> Trace:
    """The points at which the algorithm turns. The integer form runs where both costs are whole, unless `heap_form`."""
    columns = columns_of(problem.net)
    if columns.grouped.size or (columns.gain != 1).any():
        raise Unsupported(
            f"ratio-labelling cannot handle {'equal-flow groups' if columns.grouped.size else 'gains or losses'}; "
            "use parametric or dichotomic"
        )
    return follow(_Labelling(problem, columns, heap_form), progress)


class _Labelling(Walk):
    def __init__(self, problem: Problem, columns: Columns, heap_form: bool) -> None:
        super().__init__(problem, columns)
        basis = self.basis
        cost = np.column_stack([basis.arcs["cost"], self.ledger.second])
        # A reduced cost is the sum of the costs around one cycle.
        longest = np.sort(np.abs(cost), axis=0)[-basis.nodes.size :].sum(axis=0)
        exact = bool(not heap_form and (cost == np.round(cost)).all() and (longest < EXACT_BELOW).all())
        if problem.is_whole:
            basis.tally["overshoot"] = 0.0
        self.labels, self.at_node = allocate_labels(basis, cost, exact), incidence(basis)
        self.queue = heap(basis.nodes.size)
        if exact and ENTERS * longest[0] > 0.1:
            self._settle_first_cost()

    def _settle_first_cost(self) -> None:
        """The main solver's tolerance can hide a whole unit of such large costs, so finish its work exactly."""
        labels, ledger, first = self.labels, deepcopy(self.ledger), self.basis.arcs["cost"]
        self.labels = allocate_labels(self.basis, np.column_stack([np.zeros(first.size), first]), True)
        while (outcome := self.resume()) != ARRIVED:
            if outcome == UNBOUNDED:
                raise Unbounded("the first cost falls without limit", self.ray())
        self.labels, self.ledger = labels, ledger

    def advance(self, afresh: bool, until: int) -> int:
        return _advance(self.basis, self.ledger, self.labels, self.at_node, self.queue, afresh, until)

    def potentials(self) -> Floats:
        return np.column_stack([self.labels.nodes["potential"], self.labels.nodes["potential2"]])


@kernel
def _advance(
    basis: Basis, ledger: Ledger, labels: Labels, at_node: Incidence, queue: Heap, afresh: bool, until: int
) -> int:
    status, nodes, state, ground = ledger.status[0], basis.nodes, basis.state, basis.nodes.size - 1
    top, entered_at = ground if afresh else NONE, NONE
    while True:
        size = _update_potentials(nodes, labels, top)
        if LARGE * size > ground:
            status.work -= _label_all(labels, state)
        elif entered_at != NONE:
            status.work -= _label_around(labels, state, at_node, size, entered_at) + labels.exact * ground
        _requeue(labels, queue)
        if status.work <= 0 or status.pivots >= until:
            return PAUSED
        entered_at = scan_labels(labels) if labels.exact else queue.items[0]
        best = labels.nodes[entered_at]
        if best.arc == NONE:
            return ARRIVED
        status.weight = max(status.weight, -best.first / best.second)
        turns = differ(labels.exact, best.first, best.second, labels.edge[0], labels.edge[1])
        sense = 1.0 if best.rising else -1.0
        step, _, top, _ = pivot(basis, ledger, int(best.arc), sense, turns)
        if step == np.inf:
            return UNBOUNDED
        if turns and step > 0.0:
            labels.edge[0], labels.edge[1] = best.first, best.second


@inner
def _update_potentials(nodes: Records, labels: Labels, top: int) -> int:
    """Reprice a subtree, list its nodes, and count them."""
    index, size = top, 0
    while index != NONE:
        if index != nodes.size - 1:
            node, parent, arc = labels.nodes[index], labels.nodes[nodes[index].parent], labels.arcs[nodes[index].arc]
            sign = 1.0 if arc.tail == index else -1.0
            node.potential, node.potential2 = parent.potential + sign * arc.cost, parent.potential2 + sign * arc.cost2
        labels.subtree[size] = index
        index, size = next_below(nodes, index, top), size + 1
    return size


@inner
def _label_all(labels: Labels, state: Records) -> int:
    for node in range(labels.nodes.size):
        clear(labels, node)
    for column in range(labels.arcs.size):
        offer(labels, column, state[column])
    return labels.arcs.size


@inner
def _label_around(labels: Labels, state: Records, at_node: Incidence, size: int, entered_at: int) -> int:
    """Lines 15 and 21 to 34: relabel the subtree's nodes and their neighbours. Returns the arcs visited."""
    work = 0
    for k in range(size):
        clear(labels, labels.subtree[k])
        labels.nodes[labels.subtree[k]].in_subtree = True
    for k in range(size):
        node = labels.subtree[k]
        for entry in range(at_node.start[node], at_node.start[node + 1]):
            column = at_node.arc[entry]
            other = labels.arcs[column].tail + labels.arcs[column].head - node
            if labels.nodes[other].arc == column and not labels.nodes[other].in_subtree:
                work += compute_label(labels, state, at_node, other)
            offer(labels, column, state[column])
        work += at_node.start[node + 1] - at_node.start[node]
    for k in range(size):
        labels.nodes[labels.subtree[k]].in_subtree = False
    return work if size else compute_label(labels, state, at_node, entered_at)


@inner
def _requeue(labels: Labels, queue: Heap) -> None:
    """Give the heap the labels that have changed."""
    for k in range(labels.changes[0]):
        node = labels.nodes[labels.changed[k]]
        node.is_changed = False
        rekey(queue, labels.changed[k], -node.first / node.second if node.second else np.inf, node.second)
    labels.changes[0] = 0

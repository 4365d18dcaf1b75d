"""Problem (P) of Cui, "A Network Simplex Method for the Maximum Balanced Flow Problem", section 2."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers._arrays import Bools, Floats, Ints
from solvers._balanced.dinic import Graph, graph_of, reached

#: Shares that miss a total of 1 by this little, as ten of 0.1 do, make a whole.
WHOLE = 1e-10
NO_LIMIT = "the flow can grow without limit"


class Answer(NamedTuple):
    """A greatest balanced flow, and the arcs that limit it."""

    value: float
    flow: Floats
    cut: Ints
    iterations: int


@dataclass(frozen=True, eq=False)
class Problem:
    """When `z` is delivered, an arc carries at most `min(capacity, alpha * z + beta)`.

    As the paper assumes, `beta <= capacity`, and the two are equal exactly where `alpha` is 0.
    """

    nodes: int
    tail: Ints
    head: Ints
    source: int
    sink: int
    capacity: Floats
    alpha: Floats
    beta: Floats

    @cached_property
    def graph(self) -> Graph:
        """The arcs at each node."""
        return graph_of(self.nodes, self.tail, self.head)

    @cached_property
    def full_at(self) -> Floats:
        """The delivery from which an arc's capacity binds, and no longer its share."""
        shared = self.alpha > 0
        full_at = np.zeros(self.alpha.size)
        full_at[shared] = (self.capacity[shared] - self.beta[shared]) / self.alpha[shared]
        return full_at

    def limits(self, z: float) -> Floats:
        """What each arc may carry when `z` is delivered (2.9)."""
        return np.minimum(self.capacity, self.alpha * z + self.beta)

    def leaving(self, side: Bools) -> Ints:
        """The arcs that leave a set of nodes."""
        return np.flatnonzero(side[self.tail] & ~side[self.head])

    def cut_value(self, cut: Ints) -> float:
        """The greatest `z` that these arcs can carry between them (2.11).

        Their total limit is concave in `z`, and so the least of its linear pieces. Only a piece
        with a slope under 1 ever falls below `z`.
        """
        cut = cut[np.argsort(self.full_at[cut])]
        slope = np.append(np.cumsum(self.alpha[cut][::-1])[::-1], 0.0)
        start = np.append(np.cumsum(self.beta[cut][::-1])[::-1], 0.0) + np.append(0.0, np.cumsum(self.capacity[cut]))
        falls = slope < 1 - WHOLE
        return float((start[falls] / (1 - slope[falls])).min())

    def trimmed(self, cut: Ints) -> Ints:
        """The cut without the arcs that it does not need to part the sink from the source."""
        usable = np.ones(self.tail.size, dtype=bool)
        usable[cut] = False
        cut = self.leaving(reached(self.graph, usable, self.source))
        usable[:] = True
        usable[cut] = False
        return cut[reached(self.graph, usable, self.sink, backwards=True)[self.head[cut]]]


def problem_of(
    nodes: int, tail: Ints, head: Ints, source: int, sink: int, capacity: Floats, alpha: Floats, beta: Floats
) -> Problem:
    """The problem in the paper's form. An infinite `alpha` or `beta` is no limit."""
    capacity = np.where(alpha == 0, np.minimum(capacity, beta), capacity)
    shared = (alpha > 0) & (alpha < np.inf) & (beta < capacity)
    # A flow without cycles puts no more than the whole on any arc, so larger shares gain nothing.
    alpha = np.where(shared, np.minimum(alpha, 1.0), 0.0)
    return Problem(nodes, tail, head, source, sink, capacity, alpha, np.where(shared, beta, capacity))

"""Which nodes can be reached from which."""

import numpy as np
from numpy.typing import ArrayLike

from solvers._arrays import Floats, Ints
from solvers._compiled import kernel

__all__ = ["least_reaching"]


def least_reaching(tail: ArrayLike, head: ArrayLike, label: ArrayLike) -> Floats:
    """For each node, the least `label` of the nodes from which the arcs lead to it, its own included.

    Give `inf` to the nodes that have no label. Arcs that touch the outside are passed over.
    """
    tails, heads, labels = np.array(tail, np.int64), np.array(head, np.int64), np.array(label, np.float64)
    if tails.ndim != 1 or tails.shape != heads.shape or labels.ndim != 1:
        raise ValueError("tail and head need one value an arc, and label one a node")
    if max(tails.max(initial=-1), heads.max(initial=-1)) >= labels.size:
        raise ValueError(f"an arc ends beyond the {labels.size} nodes that have a label")
    seeds = np.flatnonzero(labels < np.inf)
    _spread(tails, heads, labels, seeds[np.argsort(labels[seeds], kind="stable")])
    return labels


@kernel
def _spread(tail: Ints, head: Ints, label: Floats, seeds: Ints) -> None:
    first, following, stack = np.full(label.size, -1), np.empty(tail.size, np.int64), np.empty(label.size, np.int64)
    for arc in range(tail.size):
        if tail[arc] >= 0 and head[arc] >= 0:
            following[arc], first[tail[arc]] = first[tail[arc]], arc
    for seed in seeds:
        stack[0], count = seed, 1
        while count:
            count -= 1
            node = stack[count]
            arc, first[node] = first[node], -1
            while arc >= 0:
                if label[head[arc]] > label[seed]:
                    label[head[arc]], stack[count] = label[seed], head[arc]
                    count += 1
                arc = following[arc]

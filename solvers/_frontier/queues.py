"""Finding the least of many keys that keep changing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._arrays import Floats, Ints
from solvers._basis.layout import NONE, Basis
from solvers._compiled import inner


class Incidence(NamedTuple):
    """The arcs at node `i` are `arc[start[i]:start[i + 1]]`."""

    start: NDArray[np.uint32]
    arc: NDArray[np.uint32]


def incidence(basis: Basis) -> Incidence:
    """The real arcs at each node, and at the ground."""
    arcs = basis.arcs[: basis.tally["arcs"][0]]
    ends = np.column_stack([arcs["tail"], arcs["head"]]).ravel().astype(np.int64)
    start = np.cumsum(np.bincount(ends + 1, minlength=basis.nodes.size + 1))
    return Incidence(start.astype(np.uint32), (np.argsort(ends, kind="stable") // 2).astype(np.uint32))


def tournament(size: int) -> Floats:
    """A binary tree whose second half holds the keys, and each entry of whose first half is its lesser child."""
    return np.full(2 << max(size - 1, 1).bit_length(), np.inf)


@inner
def enter(tree: Floats, item: int, key: float) -> None:
    """Change an item's key. Few changes travel far, since most keys win nothing."""
    at = tree.size // 2 + item
    while at and tree[at] != key:
        tree[at] = key
        key = min(key, tree[at ^ 1])
        at >>= 1


@inner
def winner(tree: Floats) -> int:
    """The item of least finite key, or NONE."""
    if tree[1] == np.inf:
        return NONE
    at = 1
    while at < tree.size // 2:
        at = 2 * at + (tree[2 * at + 1] < tree[2 * at])
    return at - tree.size // 2


class Heap(NamedTuple):
    """A binary heap of all the items, by a pair of keys."""

    keys: Floats  # [item, 2]
    items: Ints
    places: Ints


def heap(size: int) -> Heap:
    """A heap in which every key is infinite."""
    return Heap(np.full((size, 2), np.inf), np.arange(size, dtype=np.int64), np.arange(size, dtype=np.int64))


@inner
def rekey(queue: Heap, item: int, key: float, tie: float) -> None:
    """Change an item's keys, and sift it up or down."""
    keys, items, places = queue
    keys[item, 0], keys[item, 1] = key, tie
    at = places[item]
    while True:
        other = (at - 1) // 2
        if at == 0 or not _precedes(keys, item, items[other]):
            other = 2 * at + 1
            if other + 1 < items.size and _precedes(keys, items[other + 1], items[other]):
                other += 1
            if other >= items.size or not _precedes(keys, items[other], item):
                return
        items[at], places[items[other]] = items[other], at
        items[other], places[item] = item, other
        at = other


@inner
def _precedes(keys: Floats, item: int, other: int) -> bool:
    return keys[item, 0] < keys[other, 0] or (keys[item, 0] == keys[other, 0] and keys[item, 1] < keys[other, 1])

"""A network as a linear programme in free-format MPS."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from solvers._formats.fields import written
from solvers._network import OUTSIDE, Network

#: Some solvers refuse long names.
LONGEST_NAME = 80


def mps_lines(net: Network, nodes: Sequence[str], arcs: Sequence[str], comments: Sequence[str]) -> Iterator[str]:
    """A row for each node's balance and each arc in a group; a column for each arc and each group's level."""
    rows, columns = _identifiers("n", nodes), _identifiers("a", arcs)
    grouped = np.flatnonzero(net.group >= 0)
    yield from (f"* {comment}" for comment in comments)
    yield from ("NAME network", "ROWS", " N cost")
    yield from (f" E {row}" for row in rows)
    yield from (f" E equal{arc}" for arc in grouped)
    yield "COLUMNS"
    loop = net.tail == net.head
    ends = net.tail.tolist(), np.where(loop, OUTSIDE, net.head).tolist()
    entries = zip(columns, *ends, written(1 - net.gain * loop), written(-net.gain), written(net.cost), strict=True)
    for arc, (column, tail, head, leaves, arrives, cost) in enumerate(entries):
        yield f" {column} cost {cost}"
        for node, value in ((tail, leaves), (head, arrives)):
            if node != OUTSIDE and value != "0":
                yield f" {column} {rows[node]} {value}"
        if net.group[arc] >= 0:
            yield f" {column} equal{arc} 1"
    for group in range(net.groups):
        members = grouped[(net.group[grouped] == group) & (net.ratio[grouped] != 0)]
        yield f" level{group} cost 0"
        yield from map(f" level{group} equal{{}} {{}}".format, members, written(-net.ratio[members]))
    yield "RHS"
    yield from (f" supply {row} {value}" for row, value in zip(rows, written(net.supply), strict=True) if value != "0")
    yield "BOUNDS"
    for column, lower, upper in zip(columns, written(net.lower), written(net.upper), strict=True):
        yield from _bounds(column, lower, upper)
    yield from (f" FR bound level{group}" for group in range(net.groups))
    yield "ENDATA"


def _bounds(column: str, lower: str, upper: str) -> Iterator[str]:
    if lower == upper:
        yield f" FX bound {column} {lower}"
        return
    if lower == "-inf":
        yield f" {'FR' if upper == 'inf' else 'MI'} bound {column}"
    elif lower != "0" or upper.startswith("-"):
        # Readers take a negative upper bound on its own to mean that there is no lower one.
        yield f" LO bound {column} {lower}"
    if upper != "inf":
        yield f" UP bound {column} {upper}"


def _identifiers(letter: str, names: Sequence[str]) -> list[str]:
    """Names that any reader takes, made unique by their numbers."""
    unsafe = re.compile(r"[^A-Za-z0-9]+")
    return [unsafe.sub("_", f"{letter}{at} {name}")[:LONGEST_NAME].rstrip("_") for at, name in enumerate(names)]

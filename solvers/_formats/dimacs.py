"""The DIMACS format for minimum-cost flow: `p min NODES ARCS`, `n NODE SUPPLY`, `a FROM TO LOWER UPPER COST`."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._errors import Unbounded
from solvers._formats.fields import bounds, numbers, require, shown, written
from solvers._formats.named import FormatError, NamedNetwork
from solvers._network import OUTSIDE, Network
from solvers._tolerances import CANCELLED

_FORMS = {"p": "p min NODES ARCS", "n": "n NODE SUPPLY", "a": "a FROM TO LOWER UPPER COST"}
#: A file may declare any number of nodes. Those that it never mentions are kept only up to this many.
MOST_IDLE_NODES = 100_000


def read_dimacs(text: str) -> NamedNetwork:
    """The network in a DIMACS file. Beyond the standard, numbers may have decimals and a bound may be `inf`."""
    fields, lines = _sorted_lines(text)
    nodes, arcs = _sizes(fields["p"], lines)
    supplied, supplies = (fields["n"][at::3] for at in (1, 2))
    tails, heads, lower, upper, cost = (fields["a"][at::6] for at in range(1, 6))
    at_node = _node_numbers(supplied, lines["n"], nodes)
    first = np.isin(np.arange(at_node.size), np.unique(at_node, return_index=True)[1])
    require(first, lines["n"], lambda at: f"node {at_node[at]} has a supply already; give it one n line")
    amounts = numbers(supplies, lines["n"], "supply")
    tail, head = (_node_numbers(ends, lines["a"], nodes) for ends in (tails, heads))
    (least, most), costs = bounds(lower, upper, lines["a"]), numbers(cost, lines["a"], "cost")
    if tail.size != arcs:
        fault = f"this line announces {arcs} arcs, but the file has {tail.size}"
        raise FormatError(f"{fault}; correct the count, or see whether the file was cut short", lines["p"][0])

    if nodes <= at_node.size + 2 * arcs + MOST_IDLE_NODES:
        kept = np.arange(1, nodes + 1)
        at_node, tail, head = at_node - 1, tail - 1, head - 1
    else:
        kept = np.unique(np.concatenate([at_node, tail, head]))
        at_node, tail, head = (np.searchsorted(kept, ids) for ids in (at_node, tail, head))
    network = Network(np.bincount(at_node, amounts, kept.size), tail, head, costs, least, most)
    names = list(map(str, kept.tolist()))
    tails, heads = (np.array(names, dtype=object)[ends].tolist() for ends in (tail, head))
    return NamedNetwork(network=network, format="DIMACS", nodes=names, tails=tails, heads=heads, lines=lines["a"])


def _sorted_lines(text: str) -> tuple[dict[str, list[str]], dict[str, list[int]]]:
    """For each kind of line, all its fields in one list, and its line numbers."""
    widths = {kind: len(form.split()) for kind, form in _FORMS.items()}
    fields: dict[str, list[str]] = {kind: [] for kind in _FORMS}
    lines: dict[str, list[int]] = {kind: [] for kind in _FORMS}
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        kind = words[0].lower() if words else "c"
        if widths.get(kind) == len(words):
            fields[kind] += words
            lines[kind].append(number)
        elif kind in _FORMS:
            raise FormatError(f"this line needs {widths[kind]} fields; write it as '{_FORMS[kind]}'", number)
        elif kind[0] != "c":
            raise FormatError(f"a line cannot start with {shown(words[0])}; use p, n, a, or c for a comment", number)
    return fields, lines


def _sizes(fields: list[str], lines: dict[str, list[int]]) -> tuple[int, int]:
    first = min(lines["p"][:1] + lines["n"][:1] + lines["a"][:1], default=None)
    if lines["p"][:1] != [first]:
        raise FormatError(f"the line '{_FORMS['p']}' must come before the nodes and arcs; add it", first)
    if len(lines["p"]) > 1:
        raise FormatError("this is a second p line; a file holds one network", lines["p"][1])
    if fields[1].lower() != "min":
        raise FormatError(f"the problem is {shown(fields[1])}; only 'min', minimum-cost flow, can be read", first)
    for count in fields[2:]:
        if not (count.isdecimal() and len(count) < 16):
            raise FormatError(f"{shown(count)} is not a count; write the line as '{_FORMS['p']}'", first)
    return int(fields[2]), int(fields[3])


def _node_numbers(texts: Sequence[str], lines: Sequence[int], nodes: int) -> Ints:
    ids = numbers(texts, lines, "node")
    legal = (ids >= 1) & (ids <= nodes) & (ids == np.floor(ids))
    require(legal, lines, lambda at: f"there is no node {shown(texts[at])}; the p line numbers them from 1 to {nodes}")
    return ids.astype(np.int64)


def dimacs_lines(
    net: Network, nodes: Sequence[str], comments: Sequence[str], warn: Callable[[str], object]
) -> Iterator[str]:
    """The lines of a DIMACS file with the same least cost. Raises `FormatError` where there can be none.

    The outside becomes a last node that balances the others, and a missing bound one that no
    corner of the feasible flows reaches. `warn` is told of numbers that other readers may misread.
    """
    head = np.where(net.gain == 0, OUTSIDE, net.head)
    for found, feature in (
        (((net.gain != 1) & (head != OUTSIDE)).any(), "gains or losses"),
        (net.groups, "equal-flow groups"),
    ):
        if found:
            raise FormatError(f"DIMACS cannot hold {feature}, which this network has; write it as MPS or GraphML")
    tail, head = (np.where(ends == OUTSIDE, net.nodes, ends) for ends in (net.tail, head))
    supply, names = net.supply, list(nodes)
    if max(tail.max(initial=-1), head.max(initial=-1)) == net.nodes:
        rest = -supply.sum()
        supply = np.append(supply, rest if abs(rest) > CANCELLED * np.abs(supply).sum() else 0.0)
        names.append("outside")
    lower, upper = _finite_bounds(net, supply, tail, head)
    if doubt := _misread(np.concatenate([supply, net.cost, net.lower, net.upper]), np.concatenate([lower, upper])):
        warn(doubt)
    yield from (f"c {comment}" for comment in comments)
    yield from (f"c node {number} is {name}" for number, name in enumerate(names, 1))
    yield f"p min {supply.size} {net.arcs}"
    supplied = np.flatnonzero(supply)
    yield from map("n {} {}".format, (supplied + 1).tolist(), written(supply[supplied]))
    columns = (tail + 1).tolist(), (head + 1).tolist(), written(lower), written(upper), written(net.cost)
    yield from map("a {} {} {} {} {}".format, *columns)


def _misread(given: Floats, limits: Floats) -> str:
    """Many readers keep each number in an integer of 32 bits. `limits` include those that stand for no bound."""
    given, faults = given[np.isfinite(given)], []
    if (broken := given[given != np.round(given)]).size:
        faults.append(f"some numbers have decimals, such as {written(broken[:1])[0]}")
    for values, what in ((given, "some numbers pass"), (limits, "the bound that stands for no limit passes")):
        if (large := values[(values < -(2**31)) | (values >= 2**31)]).size:
            faults.append(f"{what} 32 bits, at {written(large[:1])[0]}")
            break
    effect = "which a DIMACS reader for whole numbers of 32 bits will refuse or misread"
    return f"{', and '.join(faults)}, {effect}; change the units, or write it as MPS" if faults else ""


def _finite_bounds(net: Network, supply: Floats, tail: Ints, head: Ints) -> tuple[Floats, Floats]:
    from solvers._mincost.solve import solve

    falls, rises = net.lower == -np.inf, net.upper == np.inf
    if ((rises & (net.cost < 0)) | (falls & (net.cost > 0))).any():
        rays = Network(0 * supply, tail, head, net.cost, np.where(falls, -np.inf, 0), np.where(rises, np.inf, 0))
        try:
            solve(rays)
        except Unbounded:
            raise FormatError(
                "DIMACS needs a capacity on every arc, and any would hide that this network's cost falls "
                "without limit; write it as MPS or GraphML"
            ) from None
    sizes = np.maximum(np.abs(np.where(falls, 0, net.lower)), np.abs(np.where(rises, 0, net.upper)))
    beyond = np.ceil(np.abs(supply).sum() + sizes.sum()) + 1
    return np.where(falls, -beyond, net.lower), np.where(rises, beyond, net.upper)

"""Cutting a window out of a network over time, and keeping its first steps."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._arrays import Floats, Ints
from solvers._compiled import kernel
from solvers._network import OUTSIDE, Network

#: The step of a node or an arc that belongs to no one step.
TIMELESS = -1


class Timeline(NamedTuple):
    """A network with its nodes and arcs sorted by step, and what has been settled so far.

    Those of step `t` run from `start[t + 1]` to `start[t + 2]`; the timeless ones come first.
    """

    tail: Ints
    head: Ints
    gain: Floats
    lower: Floats
    upper: Floats
    group: Ints
    ratio: Floats
    arc_step: Ints
    node_step: Ints
    arcs_by_step: Ints
    arc_start: Ints
    nodes_by_step: Ints
    node_start: Ints
    supply: Floats  # with what the settled arcs bring and take
    flow: Floats
    potential: Floats
    arcs: Ints  # the window's arcs,
    nodes: Ints  # its nodes,
    place: Ints  # and each node's number in it, or -1


class Watch(NamedTuple):
    """Totals that are read from the last settled step, each with a row of `weights` that has one for each arc.

    Rolling pauses before a step for which one of the `readings` is under its row of `low`, or not under `high`.
    """

    weights: Floats
    low: Floats
    high: Floats
    readings: Floats


def timeline(net: Network, arc_step: Ints, node_step: Ints, steps: int) -> Timeline:
    """The network before any window is settled."""

    arc_step, node_step = np.array(arc_step), np.array(node_step)
    (arcs_by_step, arc_start), (nodes_by_step, node_start) = _by_step(arc_step, steps), _by_step(node_step, steps)
    return Timeline(
        **{
            name: _read_only(getattr(net, name))
            for name in ("tail", "head", "gain", "lower", "upper", "group", "ratio")
        },
        arc_step=arc_step,
        node_step=node_step,
        arcs_by_step=arcs_by_step,
        arc_start=arc_start,
        nodes_by_step=nodes_by_step,
        node_start=node_start,
        supply=np.append(net.supply, 0.0),
        flow=np.clip(0.0, net.lower, net.upper),
        potential=np.zeros(net.nodes),
        arcs=np.zeros(net.arcs, np.int64),
        nodes=np.zeros(net.nodes, np.int64),
        place=np.full(net.nodes + 1, OUTSIDE),
    )


def _read_only(values: NDArray[Any]) -> NDArray[Any]:
    """Arrays of one kind spare the kernels a second compilation."""
    view = np.ascontiguousarray(values).view()
    view.flags.writeable = False
    return view


@kernel
def _by_step(step: Ints, steps: int) -> tuple[Ints, Ints]:
    start, order = np.zeros(steps + 3, np.int64), np.empty(step.size, np.int64)
    for own in step:
        start[own + 3] += 1
    start = np.cumsum(start)
    for index in range(step.size):
        order[start[step[index] + 2]] = index
        start[step[index] + 2] += 1
    return order, start[:-1]


@kernel
def open_window(line: Timeline, first: int, stop: int) -> tuple[int, int]:
    """List the nodes and arcs of these steps, and the timeless ones that they touch. Returns how many of each."""
    nodes = arcs = 0
    for at in range(line.node_start[first + 1], line.node_start[stop + 1]):
        node = line.nodes_by_step[at]
        line.nodes[nodes], line.place[node] = node, nodes
        nodes += 1
    timed = nodes
    for at in range(line.arc_start[first + 1], line.arc_start[stop + 1]):
        arc = line.arcs[arcs] = line.arcs_by_step[at]
        arcs += 1
        for node in (line.tail[arc], line.head[arc]):
            if node != OUTSIDE and line.node_step[node] == TIMELESS and line.place[node] == OUTSIDE:
                line.nodes[nodes], line.place[node] = node, nodes
                nodes += 1
    for at in range(line.arc_start[1] if nodes > timed else 0):
        arc = line.arcs_by_step[at]
        if line.place[line.tail[arc]] != OUTSIDE or line.place[line.head[arc]] != OUTSIDE:
            line.arcs[arcs] = arc
            arcs += 1
    return nodes, arcs


@kernel
def close_window(line: Timeline, nodes: int, arcs: int, keep: int) -> None:
    """Settle the flows of the steps before `keep`, by moving them into the supplies."""
    for at in range(arcs):
        arc = line.arcs[at]
        if TIMELESS < line.arc_step[arc] < keep:
            line.supply[line.tail[arc]] -= line.flow[arc]
            line.supply[line.head[arc]] += line.gain[arc] * line.flow[arc]
    for at in range(nodes):
        line.place[line.nodes[at]] = OUTSIDE


@kernel
def in_range(line: Timeline, watch: Watch, arcs: int, step: int) -> bool:
    """Take the readings from the window that was last open, and say whether rolling may go on at this step."""
    goes_on = True
    for row in range(watch.readings.size if step < watch.low.shape[1] else 0):
        reading = 0.0
        for at in range(arcs):
            if line.arc_step[line.arcs[at]] == step - 1:
                reading += watch.weights[row, line.arcs[at]] * line.flow[line.arcs[at]]
        watch.readings[row] = reading
        goes_on = goes_on and watch.low[row, step] <= reading < watch.high[row, step]
    return goes_on


@kernel
def largest_window(line: Timeline, firsts: Ints, stops: Ints) -> tuple[int, int]:
    """The most nodes, and the most arcs, that any of these windows has."""
    most_nodes = most_arcs = 0
    for number in range(firsts.size):
        nodes, arcs = open_window(line, firsts[number], stops[number])
        close_window(line, nodes, arcs, firsts[number])
        most_nodes, most_arcs = max(most_nodes, nodes), max(most_arcs, arcs)
    return most_nodes, most_arcs

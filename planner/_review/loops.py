"""Water that is sent round a loop within one step, so that the loop's losses get rid of it."""

from collections.abc import Iterator

import numpy as np

from planner._parts.flow import Bools, Floats, Ints
from planner._review.remark import Remark, Subject, earning, quoted
from planner._tolerances import NEGLIGIBLE


def wasteful_loops(subject: Subject) -> Iterator[Remark]:
    """A loop that a `min_flow` forces is meant, and so is one that earns money with water that is worth keeping."""
    scenario = subject.scenario
    links, lakes = scenario.links, [lake for lake in scenario.reservoirs if lake.downstream]
    place = {name: at for at, name in enumerate(scenario.nodes)}
    ends = [*((link.tail, link.head) for link in links), *((lake.name, str(lake.downstream)) for lake in lakes)]
    if not any(np.any(link.loss) for link in links):
        return
    tail, head = np.array([[place[end] for end in pair] for pair in ends]).T
    ways = np.flatnonzero(_without_dead_ends(tail, head))
    if not ways.size:
        return
    used = np.zeros((ways.size, scenario.horizon.steps), dtype=bool)
    for row, way in zip(used, ways, strict=True):
        if way < len(links):
            link, sent = links[way], subject.series("flow", links[way].name)
            unwanted = subject.series("water_value", link.tail) < 0
            row[:] = _above(sent, link.min_flow) & (~earning(link) | unwanted) & (link.delay == 0)
        else:
            row[:] = _above(sum(subject.series(name, ends[way][0]) for name in ("spill", "release")), 0.0)
    kept_at = {name for name, kind in scenario.nodes.items() if kind != "outlet"}
    rows, step = np.nonzero(used)
    taken, offset = ways[rows], step * len(place)
    kept = _without_dead_ends(tail[taken] + offset, head[taken] + offset)
    for loop, steps in _loops(taken[kept], step[kept], tail, head):
        own = [links[way] for way in loop if way < len(links)]
        if lost := sum(subject.series("loss", link.name)[steps].sum() for link in own if link.loss_to not in kept_at):
            text = (
                f"water is sent round the loop of {quoted(link.name for link in own)} only to be lost, "
                f"{subject.when(steps)}: those links lose {lost:.4g} {scenario.volume_unit}. No operator can do that; "
                "give the surplus a way to an outlet with no 'cost' and enough 'capacity'"
            )
            yield Remark("loop", own[0].name, subject.label(steps[0]), "cost", text, warning=True)


def _above(volumes: Floats | int, floor: Floats | float) -> Bools:
    return np.asarray(volumes - floor > NEGLIGIBLE * np.max(volumes))


def _without_dead_ends(tail: Ints, head: Ints) -> Bools:
    """The arcs that lie on a loop or between two. Most plans have none, which spares them the search for loops."""
    arcs, nodes = np.arange(tail.size), max(tail.max(initial=0), head.max(initial=0)) + 1
    while arcs.size:
        fed, drained = np.zeros((2, nodes), dtype=bool)
        fed[head[arcs]] = drained[tail[arcs]] = True
        if (kept := fed[tail[arcs]] & drained[head[arcs]]).all():
            break
        arcs = arcs[kept]
    return np.isin(np.arange(tail.size), arcs)


def _loops(way: Ints, step: Ints, tail: Ints, head: Ints) -> Iterator[tuple[list[int], Ints]]:
    """The ways of each set of loops that share a node, and the steps in which water goes round any of them."""
    if not way.size:
        return
    import networkx as nx

    timed = nx.DiGraph(zip(*(zip(end[way].tolist(), step.tolist(), strict=True) for end in (tail, head)), strict=True))
    ring = {node: number for number, nodes in enumerate(nx.strongly_connected_components(timed)) for node in nodes}
    closed = np.array([ring[tail[one], time] == ring[head[one], time] for one, time in zip(way, step, strict=True)])
    way, step = way[closed], step[closed]
    for nodes in nx.connected_components(nx.Graph(zip(tail[way].tolist(), head[way].tolist(), strict=True))):
        own = np.isin(tail[way], list(nodes))
        yield np.unique(way[own]).tolist(), np.unique(step[own])

"""Solving with limited foresight."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solvers._arrays import Ints
from solvers._certificate import check_feasible
from solvers._mincost.convex import of_arcs
from solvers._mincost.lexicographic import Aim, Lexicographic
from solvers._network import OUTSIDE, Network, scale_of
from solvers._rolling import small
from solvers._rolling.windows import TIMELESS, Timeline, close_window, open_window, timeline
from solvers._solution import Solution

__all__ = ["solve_rolling"]

#: Windows of up to this many arcs, without groups, are solved in compiled code, about this many arcs at a time.
SMALL, BATCH = 2000, 100_000


def solve_rolling(
    net: Network,
    aims: Sequence[Aim],
    *,
    arc_step: ArrayLike,
    node_step: ArrayLike,
    window: int,
    commit: int,
    method: str = "auto",
    progress: Callable[[int], None] | None = None,
) -> Solution:
    """Pursue the aims over `window` steps, keep the flows of the first `commit`, and move on.

    Steps count from 0. An arc joins nodes of its own step or later ones; beyond the window they count
    as the outside. Step -1 marks a node, with its arcs from outside, that every window touching it sees.
    Each window picks its own levels, so `level` is empty. A window that reaches the end is kept whole.
    `progress` is told how many more steps are settled.
    """
    arc_steps, node_steps = np.asarray(arc_step, dtype=np.int64), np.asarray(node_step, dtype=np.int64)
    if not 1 <= commit <= window:
        raise ValueError(f"commit must be from 1 to the window of {window}, not {commit}")
    if arc_steps.shape != (net.arcs,) or node_steps.shape != (net.nodes,):
        raise ValueError("arc_step needs one step an arc, and node_step one a node")
    steps = 1 + int(max(arc_steps.max(initial=0), node_steps.max(initial=0)))
    line = timeline(net, arc_steps, node_steps, steps)
    firsts = np.arange(0, max(steps - window, 0) + commit, commit)
    stops, keeps = np.minimum(firsts + window, steps), np.append(firsts[1:], steps)
    run_small = _small_windows(net, line, aims, firsts, stops, keeps) if method in ("auto", "simplex") else None

    total = Solution(line.flow, line.potential, np.zeros(0), 0.0, "simplex")
    number, search = 0, None
    while number < firsts.size:
        settled = run_small(number) if run_small else 0
        if not settled:
            search, part = _solve_window(net, line, aims, firsts[number], stops[number], keeps[number], method, search)
            total = replace(total, pivots=total.pivots + part.pivots)
            if total.fallback is None:
                total = replace(total, method=part.method, fallback=part.fallback)
        first, number = firsts[number], number + (settled or 1)
        if progress:
            progress(int(keeps[number - 1] - first))
    check_feasible(net.replace(group=-1), line.flow, total.level)
    return replace(total, flow=line.flow + 0.0, objective=float((net.cost * line.flow).sum()))


def _small_windows(
    net: Network, line: Timeline, aims: Sequence[Aim], firsts: Ints, stops: Ints, keeps: Ints
) -> Callable[[int], int] | None:
    """A function that settles a batch of windows from a given one and says how many, if they are small."""
    nodes, arcs = (int((start[stops + 1] - start[firsts + 1]).max()) for start in (line.node_start, line.arc_start))
    if net.groups or arcs > SMALL or ((net.tail == net.head) & (net.tail != OUTSIDE)).any():
        return None
    most = np.array([nodes, arcs])
    for first, stop in zip(firsts, stops, strict=True) if (line.node_step == TIMELESS).any() else ():
        counts = open_window(line, first, stop)
        close_window(line, *counts, first)
        most = np.maximum(most, counts)
    basis = small.room_for(int(most[0]), int(most[1]), scale_of(net))
    table = small.table_of(aims, net.arcs)

    def settle(number: int) -> int:
        batch = slice(number, number + BATCH // (arcs + 1))
        return small.solve_windows(line, basis, table, stops[batch], keeps[batch], firsts[number])

    return settle


def _solve_window(
    net: Network,
    line: Timeline,
    aims: Sequence[Aim],
    first: int,
    stop: int,
    keep: int,
    method: str,
    last: Lexicographic | None,
) -> tuple[Lexicographic, Solution]:
    counts = open_window(line, first, stop)
    nodes, arcs = line.nodes[: counts[0]], line.arcs[: counts[1]]
    settings = {name: getattr(net, name)[arcs] for name in ("cost", "lower", "upper", "gain", "ratio")}
    settings["group"] = np.unique(np.append(net.group[arcs], -1), return_inverse=True)[1][:-1] - 1
    part = Network(line.supply[nodes], line.place[net.tail[arcs]], line.place[net.head[arcs]], **settings)
    search = Lexicographic(part, method=method, after=last)
    cut = (_of_arcs(aim, arcs) for aim in aims)
    solution = search.solution(search.pursue(cut, steps_left=stop - line.arc_step[arcs]))
    line.flow[arcs], line.potential[nodes] = solution.flow, solution.potential
    close_window(line, *counts, keep)
    return search, solution


def _of_arcs(aim: Aim, arcs: Ints) -> Aim:
    full = None if aim.full is None else aim.full[arcs]
    return replace(aim, weights=aim.weights[arcs], full=full, convex=aim.convex and of_arcs(aim.convex, arcs))

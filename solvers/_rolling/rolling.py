"""Solving with limited foresight."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solvers._arrays import Floats, Ints
from solvers._certificate import check_feasible
from solvers._mincost.convex import of_arcs
from solvers._mincost.lexicographic import Aim, Lexicographic
from solvers._network import OUTSIDE, Network, scale_of
from solvers._rolling import small
from solvers._rolling.loading import Room, room_for
from solvers._rolling.windows import TIMELESS, Watch, close_window, in_range, largest_window, open_window, timeline
from solvers._solution import Solution

__all__ = ["Rolling", "solve_rolling"]

#: Windows of up to this many arcs are solved in compiled code, about this many arcs at a time.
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
    rolling = Rolling(net, aims, arc_step=arc_step, node_step=node_step, window=window, commit=commit, method=method)
    rolling.advance(0, progress)
    solution = rolling.solution()
    check_feasible(net.replace(group=-1), solution.flow, solution.level)
    return solution


class Rolling:
    """`solve_rolling` in stages, between which another network with the same nodes and supplies may take over.

    One that is made `beside` another shares with it all that settled steps have sent ahead. `watch` is a row of
    arc weights for each total to be read from the last settled step, and then a row of lows and one of highs for each,
    with a value for each step. Rolling pauses before a step for which a total is under its low, or not under its high.
    """

    def __init__(
        self,
        net: Network,
        aims: Sequence[Aim],
        *,
        arc_step: ArrayLike,
        node_step: ArrayLike,
        window: int,
        commit: int,
        method: str = "auto",
        watch: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None,
        beside: "Rolling | None" = None,
    ) -> None:
        arc_steps, node_steps = np.asarray(arc_step, dtype=np.int64), np.asarray(node_step, dtype=np.int64)
        if not 1 <= commit <= window:
            raise ValueError(f"commit must be from 1 to the window of {window}, not {commit}")
        if min(arc_steps.min(initial=0), node_steps.min(initial=0)) < TIMELESS:
            raise ValueError("steps count from 0, and -1 is none")
        if arc_steps.shape != (net.arcs,) or node_steps.shape != (net.nodes,):
            raise ValueError("arc_step needs one step an arc, and node_step one a node")
        if beside is not None and not np.array_equal(net.supply, beside._net.supply):
            raise ValueError("networks that take over from each other must have the same nodes and supplies")
        steps = 1 + int(max(arc_steps.max(initial=0), node_steps.max(initial=0)))
        weights, low, high = (np.array(rows, dtype=float, ndmin=2) for rows in watch or [np.zeros((0, 0))] * 3)
        if watch and not (weights.shape[1] == net.arcs and low.shape == high.shape == (len(weights), steps)):
            raise ValueError("each total that is watched needs one weight an arc, and a low and a high for each step")
        self._net: Network = net
        self._aims, self._method = aims, method
        self._watch, self._line = (
            Watch(weights, low, high, np.zeros(len(low))),
            timeline(net, arc_steps, node_steps, steps),
        )
        if beside is not None:
            self._line = self._line._replace(supply=beside._line.supply)
        self._firsts = np.arange(0, max(steps - window, 0) + commit, commit)
        self._stops, self._keeps = np.minimum(self._firsts + window, steps), np.append(self._firsts[1:], steps)
        self._small = self._room() if method in ("auto", "simplex") else None
        self._search: Lexicographic | None = None
        self._total = Solution(self._line.flow, self._line.potential, np.zeros(0), 0.0, "simplex")

    @property
    def readings(self) -> Floats:
        """The totals that are watched, at the last pause."""
        return self._watch.readings.copy()

    def advance(self, first: int, progress: Callable[[int], None] | None = None) -> int:
        """Settle windows from this step, where the last pause was, and return the step of the next pause or the end."""
        number, (_, low, high, readings) = int(np.searchsorted(self._firsts, first)), self._watch
        while True:
            number += self._settle_small(number) or self._settle_one(number)
            first, before = int(self._keeps[number - 1]), first
            if progress:
                progress(first - before)
            if number == self._firsts.size or (
                readings.size and ((readings < low[:, first]) | (readings >= high[:, first])).any()
            ):
                return first

    def solution(self) -> Solution:
        """The flows and potentials, which hold for the steps that this network has settled."""
        flow = self._line.flow + 0.0
        return replace(self._total, flow=flow, objective=float(self._net.cost @ flow))

    def _room(self) -> tuple[Room, small.Table] | None:
        """What compiled code needs, if the windows are small."""
        net, line, firsts, stops = self._net, self._line, self._firsts, self._stops
        grouped = np.cumsum(np.bincount(line.arc_step[net.group >= 0] + 2, minlength=line.arc_start.size))
        most = [
            int((start[stops + 1] - start[firsts + 1]).max()) for start in (line.node_start, line.arc_start, grouped)
        ]
        if most[1] > SMALL or grouped[1] or ((net.tail == net.head) & (net.tail != OUTSIDE)).any():
            return None
        if (line.node_step == TIMELESS).any():
            most[:2] = largest_window(line, firsts, stops)
        table, curved = small.table_of(self._aims, net.arcs)
        return room_for(most[0], most[1], most[2], net, curved, scale_of(net)), table

    def _settle_small(self, number: int) -> int:
        if self._small is None:
            return 0
        (room, table), first = self._small, self._firsts[number]
        batch = slice(number, number + 1 + BATCH // (room.column.size + 1))
        return small.solve_windows(self._line, room, table, self._watch, self._stops[batch], self._keeps[batch], first)

    def _settle_one(self, number: int) -> int:
        net, line, stop, keep = self._net, self._line, self._stops[number], self._keeps[number]
        counts = open_window(line, self._firsts[number], stop)
        nodes, arcs = line.nodes[: counts[0]], line.arcs[: counts[1]]
        settings = {name: getattr(net, name)[arcs] for name in ("cost", "lower", "upper", "gain", "ratio")}
        settings["group"] = np.unique(np.append(net.group[arcs], -1), return_inverse=True)[1][:-1] - 1
        part = Network(line.supply[nodes], line.place[net.tail[arcs]], line.place[net.head[arcs]], **settings)
        search = self._search = Lexicographic(part, method=self._method, after=self._search)
        cut = (_of_arcs(aim, arcs) for aim in self._aims)
        solution = search.solution(search.pursue(cut, steps_left=stop - line.arc_step[arcs]))
        line.flow[arcs], line.potential[nodes] = solution.flow, solution.potential
        close_window(line, *counts, keep)
        in_range(line, self._watch, counts[1], keep)
        self._total = replace(self._total, pivots=self._total.pivots + solution.pivots)
        if self._total.fallback is None:
            self._total = replace(self._total, method=solution.method, fallback=solution.fallback)
        return 1


def _of_arcs(aim: Aim, arcs: Ints) -> Aim:
    full, at_end = (None if values is None else values[arcs] for values in (aim.full, aim.at_end))
    return Aim(aim.weights[arcs], aim.kind, full, aim.convex and of_arcs(aim.convex, arcs), at_end)

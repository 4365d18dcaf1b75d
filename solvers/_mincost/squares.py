"""Sharing shortfalls in proportion, as far as a network allows.

An arc that carries `x` falls short by the share `(full - x) / size`. The flow that minimises the
sum of `size` times the square of that share is unique, and where flow can be traded one for one it
makes the largest share as small as it can be, then the next, and so on (Fujishige's
lexicographically optimal base). It is found by scaling: each round replaces the squares by a few
straight pieces about the present flow, solves that ordinary problem, and narrows the pieces.
"""

from collections.abc import Callable

import numpy as np

from solvers._arrays import Floats
from solvers._certificate import Prices
from solvers._errors import Uncertified
from solvers._mincost.movable import around, connected_to, prune
from solvers._network import Network
from solvers._solution import Solution, Start
from solvers._tolerances import FINEST, FLOW_NOISE, largest, typical

#: Pieces on each side of the present flow, and how much narrower they get each round.
PIECES, NARROWING = 6, 4.0
#: The width at which a first round that moved nothing is tried again.
PROBE = 2.0**-26
#: A round that reaches the end of its pieces is repeated at the same width, at most this often.
MOST_REPEATS = 200
#: An arc whose reduced cost is this many widths is done moving: later rounds change a slope by under two.
DECIDED = 256.0
#: No arc needs to move by more than this many times the pieces' total, even through gains.
REACH = 1e3

Solver = Callable[[Network, Start | None], Solution]


def least_squares(net: Network, flow: Floats, size: Floats, full: Floats, solve: Solver) -> Floats:
    """The fairest flow, from any feasible one. Arcs of `size` zero do not count, and no other is in a group."""
    flow = flow.copy()
    shared = size > 0
    # Each arc's slope at the present flow, less the potentials found so far, so that it shrinks with the width.
    slope = np.divide(flow - full, size, out=np.zeros(net.arcs), where=shared)
    live, width, repeats = np.arange(net.arcs), 1 / NARROWING, 0
    while width >= FINEST and shared[live].any():
        part = around(net, flow, live)
        change, reduced = _round(part, flow[live], size[live] * width, slope[live] / width, solve)
        flow[live] = np.clip(flow[live] + change, part.lower, part.upper)
        moved = np.divide(change, size[live], out=np.zeros(live.size), where=shared[live])
        slope[live] = reduced * width + moved
        if width == 1 / NARROWING and largest(moved) < FINEST:
            # What looked like a tie is often none. If even fine pieces move nothing, the flow is the fairest.
            change = _round(part, flow[live], size[live] * PROBE, slope[live] / PROBE, solve)[0]
            if (np.abs(change) <= FINEST * size[live])[shared[live]].all():
                break
        repeats += 1
        if repeats > MOST_REPEATS:
            raise Uncertified("the fair shares are not converging")
        if largest(moved) < (PIECES - 0.5) * width:
            width, repeats = width / NARROWING, 0
            free = prune(part, (np.abs(reduced) < DECIDED) | (part.group >= 0))
            live = live[connected_to(part, free, shared[live])]
    return flow


def _round(net: Network, flow: Floats, piece: Floats, slope: Floats, solve: Solver) -> tuple[Floats, Floats]:
    """The best change of flow, and `slope` reduced by its potentials. The slope rises by 1 with each `piece`."""
    plain, shared = np.flatnonzero(piece == 0), np.flatnonzero(piece > 0)
    number = np.tile(np.arange(-PIECES, PIECES), shared.size)
    cut = np.repeat(shared, 2 * PIECES)
    down, up, reach = net.lower - flow, net.upper - flow, REACH * PIECES * piece.sum()
    noise = FLOW_NOISE * np.maximum(np.abs(flow), typical(flow))
    down[down > -noise], up[up < noise] = 0.0, 0.0
    length = np.clip((number + 1) * piece[cut], down[cut], up[cut]) - np.clip(number * piece[cut], down[cut], up[cut])
    number, cut, length = number[length > 0], cut[length > 0], length[length > 0]
    arcs = np.concatenate([plain, cut])
    pieces = Network(
        np.zeros(net.nodes),
        net.tail[arcs],
        net.head[arcs],
        np.concatenate([slope[plain], slope[cut] + number + 0.5]),
        np.concatenate([np.maximum(down[plain], -reach), np.where(number < 0, -length, 0.0)]),
        np.concatenate([np.minimum(up[plain], reach), np.where(number < 0, 0.0, length)]),
        net.gain[arcs],
        net.group[arcs],
        net.ratio[arcs],
    )
    solution = solve(pieces, Start(np.zeros(arcs.size)))
    change = np.bincount(arcs, solution.flow, net.arcs).astype(float)
    return change, Prices.of(net.replace(cost=slope), solution.potential).reduced

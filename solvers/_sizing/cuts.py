"""How one network's least costs change with the capacities of some arcs.

A least cost is convex in the capacities, and the reduced costs of full arcs are its slopes (Benders, "Partitioning
procedures for solving mixed-variables programming problems"). A later objective is not convex while the earlier ones
are held, but its sum with them is, whatever their weights. So those are raised until the sum keeps the earlier ones.
"""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._certificate import Prices
from solvers._errors import Infeasible
from solvers._mincost.solve import solve_from
from solvers._network import Network
from solvers._solution import Solution, Start, basis_of
from solvers._tolerances import largest

__all__ = ["Cuts", "cuts_at"]

#: An earlier objective is kept if it rises by less than this share of its terms.
KEPT = 1e-10
#: A weight that does not keep it is multiplied by this, at most so many times.
RAISED, RAISES = 4.0, 14


@dataclass(frozen=True, eq=False)
class Cuts:
    """At some sizes, each objective's least value in turn, or infinity without a flow, and the size of its `terms`.

    At any other sizes, `weights @ values` is at least `heights + slopes @ (those sizes - these)`, row by row. A row
    without weights says which sizes have a flow at all.
    """

    values: Floats
    terms: Floats
    weights: Floats
    heights: Floats
    slopes: Floats
    #: A few bits an arc, from which a later call starts.
    bases: tuple[bytes, ...] = ()
    #: False where the network only stands in for something that is not convex, so that the cuts may not hold far away.
    exact: bool = True


def cuts_at(
    net: Network,
    costs: Sequence[Floats],
    arcs: Ints,
    growth: Floats,
    sizes: Floats,
    *,
    after: Cuts | None = None,
    method: str = "auto",
    flow: Callable[[Floats], None] | None = None,
) -> Cuts:
    """The cuts of `costs`, which are minimised in turn, when the `arcs` have `sizes @ growth` more capacity.

    The arcs are in no group. `after` is an earlier answer for the same network, which only saves time. `flow` is
    given the best flow. Raises `Infeasible` if no capacities at all would give a flow.
    """
    if (net.group[arcs] >= 0).any():
        raise ValueError("an arc that grows cannot be in a group; put another in series with it")
    upper, count = net.upper.copy(), len(costs)
    upper[arcs] += sizes @ growth
    net, table = net.replace(upper=upper), np.array(costs)
    known = after if after is not None and len(after.bases) == count else None
    weights, dearest = np.eye(count), [largest(cost[net.lower < net.upper]) or 1.0 for cost in costs]
    values, terms, heights, slopes, bases = np.zeros(count), np.zeros(count), np.zeros(count), [], []
    start = None
    for level in range(count):
        row = weights[level]
        if level:
            row[:level] = (
                known.weights[level, :level]
                if known
                else 2 * weights[level - 1, :level] * dearest[level] / dearest[level - 1]
            )
        start = _unpacked(net, known.bases[level]) if known else start
        for _ in range(RAISES + 1):
            weighted, used = net.replace(cost=row @ table), row.copy()
            try:
                best = solve_from(weighted, start, method)
            except Infeasible:
                return _lacking(net, arcs, growth, count, method)
            start, found = Start(best.flow, basis_of(best)), np.einsum("la,a->l", table, best.flow)
            if not (risen := (found > values + KEPT * terms)[:level]).any():
                break
            row[: risen.argmax() + 1] *= RAISED
        row[:], values[level], terms[level] = used, found[level], np.abs(table[level] * best.flow).sum()
        heights[level] = best.objective
        slopes.append(_slopes(weighted, best, arcs, growth))
        bases.append(_packed(net, best))
    if flow:
        flow(best.flow)
    return Cuts(values, terms, weights, heights, np.array(slopes), tuple(bases))


def _slopes(net: Network, best: Solution, arcs: Ints, growth: Floats) -> Floats:
    return growth @ np.minimum(Prices.of(net, best.potential).reduced[arcs], 0.0)


def _lacking(net: Network, arcs: Ints, growth: Floats, count: int, method: str) -> Cuts:
    """The cut of the least flow that must pass beside the arcs."""
    every, beside = np.append(np.arange(net.arcs), arcs), np.arange(net.arcs + arcs.size) >= net.arcs
    same = {name: getattr(net, name)[every] for name in ("tail", "head", "gain", "group", "ratio")}
    lower, upper = np.where(beside, 0.0, net.lower[every]), np.where(beside, np.inf, net.upper[every])
    best = solve_from(eased := Network(net.supply, cost=1.0 * beside, lower=lower, upper=upper, **same), None, method)
    slopes = _slopes(eased, best, arcs, growth)[None]
    return Cuts(np.full(count, np.inf), np.zeros(count), np.zeros((1, count)), np.array([best.objective]), slopes)


def _packed(net: Network, best: Solution) -> bytes:
    basic = basis_of(best)
    bits = best.flow >= net.upper, best.flow <= net.lower, np.zeros(net.arcs, bool) if basic is None else basic
    return zlib.compress(best.level.tobytes() + np.packbits(bits).tobytes(), 1)


def _unpacked(net: Network, packed: bytes) -> Start | None:
    raw = np.frombuffer(zlib.decompress(packed), np.uint8)
    if raw.size != 8 * net.groups + -(-3 * net.arcs // 8):
        return None
    level = np.append(raw[: 8 * net.groups].view(float), 0.0)
    full, empty, basic = np.unpackbits(raw[8 * net.groups :], count=3 * net.arcs).astype(bool).reshape(3, -1)
    flow = np.where(full, net.upper, np.where(empty, net.lower, 0.0))
    flow = np.where(net.group >= 0, net.ratio * level[net.group], np.where(np.isfinite(flow), flow, 0.0))
    return Start(flow, basic)

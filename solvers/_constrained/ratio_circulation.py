"""Algorithm 1 of the paper on the minimal circulation with one side constraint: whole circulations.

The residual circulation with the best ratio of cost to weight is sought through least-cost
circulations for `cost + multiplier * weight`. Each is split into its cycles that add weight and those
that shed it, the heavier part is scaled down until the two cancel, and the flow moves along their
sum. Departures from the paper:

- The multiplier follows Dinkelbach's rule, not a binary search, since that ends on the exact ratio.
- The paper stops when a circulation has only one sign, which proves nothing until the multiplier is
  that circulation's own ratio and no other is negative there.
- Negative cycles of no weight, which the paper overlooks, are cancelled too.
- Each step goes as far as the bounds allow and the flow is then made basic, so the search ends at
  the exact optimum.
"""

import math
from fractions import Fraction

from solvers._constrained.cycles import Search, combined, decomposed
from solvers._constrained.exact import Direction, Number, total
from solvers._constrained.scaling import least_from


def ratio_circulation(search: Search) -> Fraction:
    """Lower the cost to its least at the present weight. Returns the multiplier that proves it."""
    multiplier, best = Fraction(0), search.graph.start
    while True:
        search.make_basic()
        parts: dict[int, Direction] = {}
        while not (direction := _improving(search, parts)):
            if parts:
                multiplier = search.ratio(parts.get(1) or parts[-1])
            best = _least(search, multiplier, best)
            found = _negative_parts(search, multiplier, best)
            if not found:
                return multiplier
            parts |= found
        search.push(direction)


def _least(search: Search, multiplier: Fraction, near: list[int]) -> list[int]:
    """The paper's problem IPP. Any room at all on the unlimited arcs shows every way in which the flow can move."""
    cap = max([search.graph.reach() + 2 * math.ceil(max(search.flow, default=0)), *near])
    return least_from(search.graph, search.graph.capped(cap), search.priced(multiplier), near)


def _negative_parts(search: Search, multiplier: Fraction, best: list[int]) -> dict[int, Direction]:
    """The circulation that leads to `best`, split by the sign of its cycles' weights; empty if it saves nothing."""
    graph, priced = search.graph, search.priced(multiplier)
    circulation = {arc: new - old for arc, (old, new) in enumerate(zip(search.flow, best, strict=True)) if new != old}
    if total(priced, circulation) == 0:
        return {}
    cycles: dict[int, list[tuple[Number, Direction]]] = {}
    for amount, cycle in decomposed(graph, circulation):
        weight = total(search.weight, cycle)
        if weight or total(search.cost, cycle):
            cycles.setdefault((weight > 0) - (weight < 0), []).append((amount, cycle))
    return {sign: combined(*terms) for sign, terms in cycles.items()}


def _improving(search: Search, parts: dict[int, Direction]) -> Direction:
    """The parts scaled so that their weights cancel; empty if there is only one sign."""
    terms: list[tuple[Number, Direction]] = [(1, parts.get(0, {}))]
    if 1 in parts and -1 in parts:
        weights = {sign: sign * total(search.weight, parts[sign]) for sign in (1, -1)}
        terms += [(Fraction(min(weights.values()), weights[sign]), parts[sign]) for sign in (1, -1)]
    return combined(*terms)

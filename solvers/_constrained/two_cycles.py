"""Algorithms 2 and 3 of the paper on the minimal circulation with one side constraint: pairs of cycles.

A flow that meets the constraint is improved along two residual cycles at once, one that adds weight
and one that sheds it. Departures from the paper:

- It takes the cycles with the best ratio of cost to weight, which are hard to find when both signs
  exist. Newton's search on the multiplier finds better and better ones, and ends in a pair that
  improves the flow, often not the best, or in a proof that there is none.
- Negative cycles of no weight, which the paper overlooks, are cancelled too.
- After each step the real-valued flow is made basic, so the search ends at the exact optimum.
- The paper's Theorem 3, that Algorithm 3 finds the best whole flow, is false: that problem contains
  knapsack. `whole_two_cycles` only finds a flow that no such pair improves.
"""

from fractions import Fraction

from solvers._constrained.cycles import Search, combined, negative_cycle
from solvers._constrained.exact import Direction, Number, total

#: Whole amounts on a cycle are tried one by one up to this, and then by doubling.
TRIED_SINGLY = 256


def two_cycles(search: Search) -> Fraction:
    """Algorithm 2: lower the cost to its least at the present weight. Returns the multiplier that proves it."""
    while True:
        search.make_basic()
        cycles, multiplier = _climb(search, 1)
        if multiplier is not None and cycles:
            return multiplier
        if multiplier is not None:
            # No cycle adds weight, so any multiplier will do at which none gains by shedding it.
            return min([Fraction(0), *map(search.ratio, _climb(search, -1)[0])])
        if total(search.weight, cycles[-1]) == 0:
            search.push(cycles[-1])
        else:
            search.push(search.balanced(*_best_pair(search, cycles + _climb(search, -1)[0])))


def whole_two_cycles(search: Search, bound: Number) -> None:
    """Algorithm 3: lower the cost in whole steps, keeping the weight at most `bound`, until the pair cannot."""
    while True:
        cycles = _climb(search, 1)[0] + _climb(search, -1)[0]
        if weightless := [cycle for cycle in cycles if total(search.weight, cycle) == 0]:
            search.push(weightless[0])
            continue
        spare = bound - total(search.weight, search.flow)
        rising, falling = _best_pair(search, cycles)
        moves = _whole_moves(search, rising, falling, spare) + _whole_moves(search, falling, rising, spare)
        best = min(moves, key=lambda move: total(search.cost, move), default={})
        if total(search.cost, best) >= 0:
            return
        search.push(best, 1)


def _climb(search: Search, sign: int) -> tuple[list[Direction], Fraction | None]:
    """Ever better cycles whose weight has this sign, until one of another sign is negative too.

    If none is, the multiplier at which no cycle is negative comes with them.
    """
    cycles: list[Direction] = []
    multiplier = Fraction(-sign * (1 + sum(map(abs, search.cost))))
    while cycle := negative_cycle(search.graph, search.flow, search.priced(multiplier)):
        cycles.append(cycle)
        if sign * total(search.weight, cycle) <= 0:
            return cycles, None
        multiplier = search.ratio(cycle)
    return cycles, multiplier


def _best_pair(search: Search, cycles: list[Direction]) -> tuple[Direction, Direction]:
    """The cycles that save most for each unit of weight added, and cost least for each unit shed."""
    rising = [cycle for cycle in cycles if total(search.weight, cycle) > 0]
    falling = [cycle for cycle in cycles if total(search.weight, cycle) < 0]
    return max(rising, key=search.ratio, default={}), min(falling, key=search.ratio, default={})


def _whole_moves(search: Search, tried: Direction, fitted: Direction, spare: Number) -> list[Direction]:
    """For each whole amount on one cycle, the move with the best whole amount on the other."""
    # The amounts x and y must keep a * x + b * y <= limit. Arcs that the two cycles use alike share a row.
    rows: dict[tuple[Number, Number], Number] = {(0, -1): 0}
    limits = [((total(search.weight, tried), total(search.weight, fitted)), spare)]
    for arc in tried | fitted:
        for sense in (1, -1):
            if (room := search.graph.room(search.flow, arc, sense)) is not None:
                limits.append(((sense * tried.get(arc, 0), sense * fitted.get(arc, 0)), room))
    for rates, limit in limits:
        rows[rates] = min(limit, rows.get(rates, limit))
    doublings = max(int(limit) for limit in rows.values()).bit_length()
    costs = total(search.cost, tried), total(search.cost, fitted)
    options = []
    for x in (*range(TRIED_SINGLY), *(TRIED_SINGLY << k for k in range(doublings))):
        left = [(b, limit - a * x) for (a, b), limit in rows.items()]
        least = max(-(limit // -b) for b, limit in left if b < 0)
        most = min((limit // b for b, limit in left if b > 0), default=least)
        if least <= most and all(limit >= 0 for b, limit in left if b == 0):
            options.append((x, most if costs[1] < 0 else least))
    x, y = min(options, key=lambda amounts: costs[0] * amounts[0] + costs[1] * amounts[1])
    return [combined((x, tried), (y, fitted))]

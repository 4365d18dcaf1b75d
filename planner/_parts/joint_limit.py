"""A limit on several links or several steps together, as a network.

Its sum is kept in nodes of its own, one a step. An arc in the group of each link's meter brings that link's weighted
flow, and the arc that leaves carries the sum, between the limit's bounds. Within a year or a run, that arc leads on to
the next step's node. A step's flow is taken out again when it falls out of a run, so the length of a run costs nothing.
"""

import calendar
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

import scenarios
from planner._parts.builder import Builder, Outputs, expands
from planner._parts.flow import Bools, Floats, Flow, Ints, Valued, Values
from planner._parts.limit import Hold, Kind, Limit
from planner._parts.link import meter
from planner._tolerances import NEGLIGIBLE


@dataclass(frozen=True, eq=False, kw_only=True)
class Resumed(scenarios.Limit):
    """A limit in a later window. In each step, what came before the window adds `brought` to its sum, or takes it."""

    brought: Floats


def _kind(limit: scenarios.Limit) -> str:
    return "share" if limit.share_of else "rolling" if limit.rolling else limit.per


def _terms(limit: scenarios.Limit) -> str:
    def summed(terms: tuple[tuple[str, float], ...]) -> str:
        return ", ".join(name if weight == 1 else f"{weight:g} x {name}" for name, weight in terms)

    months = f", counting {', '.join(calendar.month_abbr[month] for month in limit.months)}" if limit.months else ""
    over = {
        "step": "in each step",
        "year": f"a year from {calendar.month_name[limit.starts]}{months}",
        "rolling": f"over any {limit.rolling} steps in a row",
        "share": f"as a share of {summed(limit.share_of)}",
    }
    return f"{summed(limit.of)}, {over[_kind(limit)]}"


class _Row(NamedTuple):
    """One bounded sum. `size` is that of its terms, against which rounding is judged."""

    total: Flow
    least: Floats
    most: Floats
    size: Flow
    reach: Ints

    def binds(self, flow: Floats) -> tuple[Bools, Bools]:
        """The steps in which the sum stands at its upper bound, and at its lower."""
        total, size = self.total(flow), self.size(flow)
        noise = NEGLIGIBLE * np.maximum(np.abs(total), size.max())
        return total >= self.most - noise, total <= self.least + noise

    def holds(self, weight: Values, flow: Floats) -> tuple[Bools, Bools]:
        """The steps in which a link of this weight cannot carry more, and in which it cannot carry less."""
        counts = (np.append(0, np.cumsum(binding)) for binding in self.binds(flow))
        full, empty = (count[self.reach + 1] > count[:-1] for count in counts)
        adds, takes = np.greater(weight, 0), np.less(weight, 0)
        return (full & adds) | (empty & takes), (empty & adds) | (full & takes)


@expands(scenarios.Limit, limit_kind=_kind, limit_terms=_terms)
def joint_limit(limit: scenarios.Limit, net: Builder) -> Outputs:
    weights: dict[str, Floats] = {name: np.where(limit.counted, weight, 0.0) for name, weight in limit.of}
    own = sum((weight * net.sent[name] for name, weight in weights.items()), Flow())
    common: Outputs = {"limit_flow": own, "limit_period": limit.year.astype(float)}
    return {**(_shares(limit, net, own) if limit.share_of else _volumes(limit, net, weights)), **common}


def _volumes(limit: scenarios.Limit, net: Builder, weights: Mapping[str, Values]) -> Outputs:
    step = reach = net.steps.first
    most, stepwise = limit.max, net.in_windows
    if limit.rolling:
        reach = np.minimum(step + min(limit.rolling, step.size), step.size) - 1
    elif limit.per == "year":
        reach = np.searchsorted(limit.year, limit.year, side="right") - 1
        # A window may end at any step. Otherwise only the year's end counts, and the solver merges the steps before it.
        most = most if stepwise else np.where(reach == step, most, np.inf)
    row = _row(limit, net, "sum", weights, limit.min, most, reach)

    def binds(flow: Floats) -> Floats:
        full, empty = row._replace(most=limit.max).binds(flow)
        return np.where(full, 1.0, -1.0 * empty) + 0.0

    def value(flow: Floats, potentials: list[Floats]) -> Floats:
        (price,), (full, empty) = potentials, row.holds(1.0, flow)
        if limit.rolling:
            # With limited foresight the next step's price is another window's.
            price, (full, empty) = price - np.append(price[1:], 0.0) * (not stepwise), row.binds(flow)
        elif limit.per == "year" and not stepwise:
            first = np.searchsorted(limit.year, limit.year)
            price, full, empty = price[first], full[first], empty[first]
        return np.maximum(np.maximum(price * full, -price * empty), 0.0) + 0.0

    return {
        "limit_use": lambda flow: row.total(flow),
        "limit_max": _shown(limit.max),
        "limit_min": _shown(limit.min),
        "limit_binds": binds,
        "limit_value": Valued((row.total.blocks[0],), value),
    }


def _shares(limit: scenarios.Limit, net: Builder, own: Flow) -> Outputs:
    """Each share is a row of its own: the sum less that share of the whole is at most, or at least, zero."""
    whole = sum((weight * net.sent[name] for name, weight in limit.share_of), Flow())
    rows: dict[int, _Row] = {}
    for sign, role, share in ((1, "max share", limit.max), (-1, "min share", limit.min)):
        if (given := np.isfinite(share)).any():
            weights: dict[str, Values] = dict(limit.of)
            for name, weight in limit.share_of:
                weights[name] = weights.get(name, 0.0) - weight * np.where(given, share, 0.0)
            least, most = [np.full(given.size, -sign * np.inf), np.where(given, 0.0, sign * np.inf)][::sign]
            rows[sign] = _row(limit, net, role, weights, least, most, net.steps.first)

    def standing(sign: int, flow: Floats) -> Bools:
        return rows[sign].binds(flow)[sign < 0]

    def binds(flow: Floats) -> Floats:
        flowing = np.abs(whole(flow)) > NEGLIGIBLE * np.abs(whole(flow)).max()
        return np.select([standing(sign, flow) & flowing for sign in rows], list(rows), 0).astype(float)

    def value(flow: Floats, potentials: list[Floats]) -> Floats:
        prices = [sign * price * standing(sign, flow) for sign, price in zip(rows, potentials, strict=True)]
        return np.asarray(np.maximum(np.max(prices, axis=0), 0.0) + 0.0)

    return {
        "limit_use": own,
        "limit_max": lambda flow: _shown(limit.max) * whole(flow),
        "limit_min": lambda flow: _shown(limit.min) * whole(flow),
        "limit_binds": binds,
        "limit_value": Valued(tuple(row.total.blocks[0] for row in rows.values()), value),
    }


def _row(
    limit: scenarios.Limit,
    net: Builder,
    role: str,
    weights: Mapping[str, Values],
    least: Floats,
    most: Floats,
    reach: Ints,
) -> _Row:
    """The sum of the weighted links, in which each step's flow counts up to the step that is its `reach`."""
    nodes, step, size = net.new_nodes(role), net.steps.first, Flow()
    for tier, (name, weight) in enumerate(sorted(weights.items())):
        follow = partial(net.arcs, tail=net.outside, head=nodes, tier=tier, lower=-np.inf, way=False)
        follow(f"term of {role}", group=meter(net, name), ratio=weight)
        if limit.rolling:
            follow(f"expired term of {role}", group=meter(net, name), ratio=-weight, lag=limit.rolling)
        size += np.abs(weight) * net.sent[name]
    net.supply(nodes, limit.brought if isinstance(limit, Resumed) else limit.used * (step == 0))
    onward = np.where((reach > step) | bool(limit.rolling), np.append(nodes[1:], net.outside[0]), net.outside)
    when = "in the run to" if limit.rolling else "in the year to" if limit.per == "year" else "in"
    floor, ceiling = Limit("min", least, missed_as="missed_limit"), Limit("max", most, missed_as="missed_limit")
    if any(weight < 0 for _, weight in limit.of) or (most < 0).any():
        # Sending less may not bring such a sum down, so an earlier decision can put its ceiling out of reach.
        ceiling = replace(ceiling, kind=Kind.FLOOR)
    periods = replace(net.steps, when=when)
    total = net.arcs(role, nodes, onward, lower=[-np.inf, floor], upper=ceiling, periods=periods, way=False)
    row = _Row(total, least, most, size, reach)
    net.holds += [Hold(net.item, meter(net, name), partial(row.holds, weight)) for name, weight in weights.items()]
    return row


def _shown(bound: Floats) -> Floats:
    return np.where(np.isfinite(bound), bound, np.nan)

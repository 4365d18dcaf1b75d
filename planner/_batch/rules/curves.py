"""Rule curves: the storage below which the worth of a reservoir's water passes what a use would pay for it."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from planner._batch.rules.table import Values
from planner._parts.flow import Floats
from planner._parts.flow import Values as Series
from planner._tolerances import NEGLIGIBLE
from scenarios import Demand, Scenario

#: A smooth penalty is cut by degrees, so it has a curve for each of these cuts.
_CUTS = 0.1, 0.25, 0.5


class Use(NamedTuple):
    """A part of a demand, and the price of going without it in each step."""

    name: str
    demand: Demand
    price: Floats


def uses_of(scenario: Scenario) -> Iterator[Use]:
    """Each tier of each priced demand, the first lost first."""
    for demand in scenario.demands:
        if demand.exponent > 1:
            for cut in _CUTS:
                price = demand.exponent * cut ** (demand.exponent - 1) * demand.tiers[0].price
                yield Use(f"{demand.name}, by over {cut:.0%}", demand, price)
            continue
        for number, tier in enumerate(demand.tiers, 1):
            part = f", tier {number} ({100 * tier.share:.3g}%)" * (len(demand.tiers) > 1)
            yield Use(demand.name + part, demand, tier.price)


def rule_curves(scenario: Scenario, values: Values, uses: list[Use]) -> Floats:
    """By month, reservoir and use. NaN where the use asks for nothing, or the reservoir cannot serve it."""
    curves = np.full((12, len(scenario.reservoirs), len(uses)), np.nan)
    for at, use in enumerate(uses):
        pays, asks = _pays(scenario, use), by_month(scenario, use.demand.demand) > 0
        for place, lake in enumerate(scenario.reservoirs):
            if (pay := pays.get(lake.name)) is not None:
                held = values.prices[:, place] > pay[:, None] * (1 + NEGLIGIBLE)
                level = np.minimum((held * values.tops[place]).max(axis=1), by_month(scenario, lake.capacity))
                curves[:, place, at] = np.where(asks & np.isfinite(pay), level, np.nan)
    return curves


def by_month(scenario: Scenario, series: Series) -> Floats:
    """The mean of each calendar month, from January."""
    month = scenario.horizon.month_number % 12
    return np.asarray(np.bincount(month, np.broadcast_to(series, month.size), 12) / np.bincount(month, minlength=12))


def _pays(scenario: Scenario, use: Use) -> dict[str, Floats]:
    """What the use pays for a volume at each node, in each month, by the best open route that takes no time."""
    mean = partial(by_month, scenario)
    ways: list[tuple[str, str | None, Series, Series, Series]] = [
        (link.tail, link.head, mean(1 - link.loss), mean(link.cost), mean(np.sign(link.capacity)))
        for link in scenario.links
        if not link.delay
    ]
    ways += [(lake.name, lake.downstream, 1.0, 0.0, 1.0) for lake in scenario.reservoirs]
    ways += [
        (one.name, one.return_to, one.return_fraction, 0.0, 1.0) for one in scenario.demands if not one.return_delay
    ]
    pays = {use.demand.name: mean(use.price)}
    for _ in scenario.nodes:
        before = dict(pays)
        for tail, head, gain, cost, is_open in ways:
            if head in pays and tail != use.demand.name:
                usable = np.isfinite(pays[head]) & (np.multiply(gain, is_open) > 0)
                offer = np.where(usable, gain * np.where(usable, pays[head], 0.0) - cost, -np.inf)
                if tail not in pays or (offer > pays[tail]).any():
                    pays[tail] = np.maximum(offer, pays.get(tail, -np.inf))
        if all(before.get(name) is pay for name, pay in pays.items()):
            break
    return pays

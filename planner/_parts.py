"""How each kind of basin part becomes nodes and arcs, for all steps at once."""

from typing import Any

import numpy as np

from planner._builder import Builder, Floats
from scenarios import Demand, Horizon, Junction, Link, Reservoir, Source, Tier


def evaporation_terms(reservoir: Reservoir) -> tuple[Floats, Floats]:
    """`fixed` and `half` such that a step's evaporation is `fixed + half * (start + end storage)`."""
    return reservoir.evaporation * reservoir.area_when_empty, reservoir.evaporation * reservoir.area_slope / 2


def least_storage(reservoir: Reservoir) -> Floats:
    """The hard floor in each step, with `final` in the last."""
    least = reservoir.min_storage.copy()
    least[-1] = max(least[-1], reservoir.final)
    return least


def add_reservoir(builder: Builder, reservoir: Reservoir, horizon: Horizon) -> None:
    """A storage arc carries `(1 + half) * storage`: the storage, and its own part of this step's evaporation.

    The arc's gain takes off that part and the next step's. Storage below a target is a negative
    flow on a parallel arc, so that its penalty needs no constant.
    """
    name, here = reservoir.name, builder.at(reservoir.name)
    fixed, half = evaporation_terms(reservoir)
    builder.add_supply(here, reservoir.inflow - fixed)
    builder.add_supply(here[:1], reservoir.initial * (1 - half[0]))
    onward, gain = np.append(here[1:], builder.outside[0]), np.append((1 - half[1:]) / (1 + half[:-1]), 1.0)
    lower, upper = least_storage(reservoir) * (1 + half), reservoir.capacity * (1 + half)
    if reservoir.target is not None:
        target, price = reservoir.target * (1 + half), reservoir.target_penalty / (1 + half)
        below: dict[str, Any] = {"lower": np.minimum(lower - target, 0), "upper": np.minimum(upper - target, 0)}
        builder.add_arcs("below_target", name, here, onward, gain=gain, cost=-price, **below)
        lower, upper = np.maximum(lower, target), np.maximum(upper, target)
    builder.add_arcs("storage", name, here, onward, gain=gain, lower=lower, upper=upper)
    builder.add_arcs("downstream", name, here, builder.at(reservoir.downstream))
    builder.allow_miss("storage", name, here, onward, least_storage(reservoir) * (1 + half), gain=gain)
    builder.allow_imbalance(name)


def add_junction(builder: Builder, junction: Junction, horizon: Horizon) -> None:
    builder.add_supply(builder.at(junction.name), junction.inflow)
    builder.allow_imbalance(junction.name)


def add_source(builder: Builder, source: Source, horizon: Horizon) -> None:
    """A licensed source draws from one node a water year."""
    origin = builder.outside
    if source.licence is not None:
        years = builder.add_nodes("licence", source.name, source.licence.size)
        builder.add_arcs("licence", source.name, builder.outside[: years.size], years, upper=source.licence)
        origin = years[horizon.water_year - horizon.water_year[0]]
    builder.add_arcs(
        "abstraction", source.name, origin, builder.at(source.name), upper=source.capacity, cost=source.cost
    )


def add_link(builder: Builder, link: Link, horizon: Horizon) -> None:
    ends = builder.at(link.tail), builder.at(link.head)
    gain = 1 - link.loss if ends[1] is not builder.outside else 1.0
    builder.add_arcs("link", link.name, *ends, lower=link.min_flow, upper=link.capacity, cost=link.cost, gain=gain)
    builder.allow_miss("link", link.name, *ends, link.min_flow, cost=link.cost, gain=gain)


def tiers_of(demand: Demand) -> tuple[Tier, ...]:
    """A ranked demand has one tier, without a price."""
    return demand.tiers or (Tier(share=1.0, price=np.zeros(demand.demand.size)),)


def add_demand(builder: Builder, demand: Demand, horizon: Horizon) -> None:
    """Each tier is a `delivery` arc that earns its price; what it could still carry is the shortage.

    Equal and proportionate supply put the delivery in a group. Their return flow is a further arc
    of that group, so a basin needs no gains for it.
    """
    name, here, tiers = demand.name, builder.at(demand.name), tiers_of(demand)
    end = builder.at(demand.return_to if demand.return_fraction else None)
    grouped: dict[str, Any] = {}
    if demand.supply != "free":
        key = ("own", name) if demand.group is None else ("named", demand.group)
        ratio = demand.demand if demand.supply == "proportionate" else horizon.days if demand.daily else horizon.months
        grouped = {"group": builder.group(key), "ratio": ratio}
        if end is not builder.outside:
            back = demand.return_fraction * ratio
            builder.add_arcs("return", name, builder.outside, end, group=grouped["group"], ratio=back)
            end = builder.outside
        if len(tiers) > 1 or (builder.elastic and demand.min_supply):
            split = builder.add_nodes("tiers", name)
            builder.add_arcs("supply", name, here, split, upper=demand.demand, **grouped)
            here, grouped = split, {}
    gain = 1.0 if end is builder.outside else demand.return_fraction
    # The hard floor falls on the dearest tiers, which would be the last to go in any case.
    dearer = np.cumsum([0.0, *(tier.share for tier in tiers[:0:-1])])[::-1]
    for number, tier in enumerate(tiers):
        floor = tier.share if demand.min_supply == 1 else np.clip(demand.min_supply - dearer[number], 0, tier.share)
        bounds = {"lower": floor * demand.demand, "upper": tier.share * demand.demand}
        builder.add_arcs("delivery", name, here, end, number, gain=gain, cost=-tier.price, **bounds, **grouped)
    builder.allow_miss("delivery", name, here, end, demand.min_supply * demand.demand, gain=gain, cost=-tiers[-1].price)

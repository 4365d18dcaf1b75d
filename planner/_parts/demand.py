"""A demand as a network."""

from functools import partial
from typing import Any

import numpy as np

from planner._parts.builder import Builder, Outputs, expands
from planner._parts.flow import Floats, Flow, Ints, Values
from planner._parts.limit import Kind, Limit
from planner._parts.smooth import Smooth
from planner._parts.travel import travel
from planner._tolerances import ROUNDING
from scenarios import Demand, Tier

_SPANS = {"horizon": "", "year": " of that water year"}


@expands(Demand, supply_rule="supply", return_to="return_to", return_delay="return_delay", supply_period="period")
def demand(demand: Demand, net: Builder) -> Outputs:
    """Each tier is a `delivery` arc that earns its price. A ranked demand has one tier, without a price."""
    tiers = demand.tiers if demand.tiers and net.priced else (Tier(share=1.0, price=np.zeros(demand.demand.size)),)
    here, end = net.at(demand.name), net.at(demand.return_to if demand.return_fraction else None)
    if demand.name in net.reached_late:
        net.stranded(Limit("initial_flow", called="the delayed inflow", note="; lower its links' initial_flow"))
    if demand.cut is not None:
        gate = net.new_nodes("restriction")
        net.arcs("restriction", here, gate, upper=(1 - demand.cut) * demand.demand)
        here = gate
    levelled, smooth = demand.supply != "free", demand.exponent > 1 and net.priced
    here, end, settings = _at_one_level(demand, net, here, end) if levelled else (here, end, {})
    if end is not net.outside:
        settings |= {"gain": demand.return_fraction, "lag": demand.return_delay}
    note = f"; with 'supply: {demand.supply}' that lowers the delivery in every step" + _SPANS[demand.period]
    floor = partial(Limit, "min_supply", note=note * levelled, missed_as="missed_supply", levelled=levelled)
    least: Values = demand.min_supply if demand.cut is None else np.minimum(demand.min_supply, 1 - demand.cut)
    flow = Flow()
    if smooth and demand.min_supply and Kind.FLOOR in net.relaxed:
        # A curve prices the whole delivery, so the floor gives way before it, not beside it.
        met = net.new_nodes("least supply")
        net.arcs("least supply", here, met, lower=floor(least * demand.demand))
        here, least = met, 0.0
    # The hard floor falls on the dearest tiers, which would be the last to go in any case.
    dearer = np.cumsum([0.0, *(tier.share for tier in tiers[:0:-1])])[::-1]
    for number, tier in enumerate(tiers):
        share = np.where(np.equal(least, 1), tier.share, np.clip(least - dearer[number], 0, tier.share))
        lower, upper = floor(share * demand.demand), tier.share * demand.demand
        flow += net.arcs("delivery", here, end, tier=number, lower=lower, upper=upper, cost=-tier.price, **settings)
    net.deliver(flow, demand.demand, demand.rank)
    if smooth:
        price = np.sum([tier.share * tier.price for tier in tiers], axis=0)
        net.smooth[demand.name] = Smooth(
            flow, demand.demand, net.discounted(price), demand.exponent, curved=len(tiers) == 1
        )

    def delivered(solved: Floats) -> Floats:
        """What rounding leaves of a full delivery is no shortage."""
        volume = np.maximum(flow(solved), 0.0)
        return np.where(volume >= demand.demand * (1 - ROUNDING), demand.demand, volume)

    def returned(solved: Floats) -> Floats:
        return demand.return_fraction * delivered(solved)

    outputs = {"delivered": delivered, "shortage": lambda solved: demand.demand - delivered(solved)}
    if (cut := demand.cut) is not None:
        outputs["restricted"] = lambda solved: np.minimum(cut * demand.demand, demand.demand - delivered(solved))
    if net.has_delayed_returns:
        ways = travel(net, demand.return_to, returned, demand.return_delay, demand.return_initial)
        outputs |= zip(("return_arrived", "return_under_way"), ways, strict=True)
    return {"required": demand.demand, "returned": returned, **outputs}


def _at_one_level(demand: Demand, net: Builder, here: Ints, end: Ints) -> tuple[Ints, Ints, dict[str, Any]]:
    """The ends of the delivery under equal or proportionate supply, and its group, unless an arc before it has that.

    The return flow is a further arc of the group, so that a basin needs no gains for it.
    """
    horizon, loose = net.horizon, Kind.LEVEL in net.relaxed
    key = ("own", demand.name) if demand.group is None else ("named", demand.group)
    group = net.group((*key, demand.period), net.water_years if demand.period == "year" else None)
    ratio = demand.demand if demand.supply == "proportionate" else horizon.days if demand.daily else horizon.months
    if end is not net.outside and not loose:
        net.arcs("return", net.outside, end, group=group, ratio=demand.return_fraction * ratio, lag=demand.return_delay)
        end = net.outside
    if not (len(demand.tiers) > 1 or loose or (Kind.FLOOR in net.relaxed and demand.min_supply)):
        return here, end, {"group": group, "ratio": ratio}
    called = f"supply: {demand.supply}" + ("" if demand.group is None else f" (group '{demand.group}')")
    split, most = net.new_nodes("tiers"), np.inf if loose else demand.demand
    net.arcs("supply", here, split, upper=most, group=group, ratio=ratio, level=Limit("supply", called=called))
    return split, end, {}

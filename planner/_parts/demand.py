"""A demand as a network."""

from typing import Any

import numpy as np

from planner._parts.builder import Builder, Outputs, expands
from planner._parts.flow import Floats, Flow, Ints
from planner._parts.limit import Kind, Limit
from planner._tolerances import ROUNDING
from scenarios import Demand, Tier


@expands(Demand, supply_rule="supply", return_to="return_to")
def demand(demand: Demand, net: Builder) -> Outputs:
    """Each tier is a `delivery` arc that earns its price. A ranked demand has one tier, without a price."""
    tiers = demand.tiers if demand.tiers and net.priced else (Tier(share=1.0, price=np.zeros(demand.demand.size)),)
    here, end = net.at(demand.name), net.at(demand.return_to if demand.return_fraction else None)
    levelled = demand.supply != "free"
    here, end, grouped = _at_one_level(demand, net, here, end) if levelled else (here, end, {})
    gain, flow = 1.0 if end is net.outside else demand.return_fraction, Flow()
    note = f"; with 'supply: {demand.supply}' that lowers the delivery in every step" * levelled
    # The hard floor falls on the dearest tiers, which would be the last to go in any case.
    dearer = np.cumsum([0.0, *(tier.share for tier in tiers[:0:-1])])[::-1]
    for number, tier in enumerate(tiers):
        share = tier.share if demand.min_supply == 1 else np.clip(demand.min_supply - dearer[number], 0, tier.share)
        floor = Limit("min_supply", share * demand.demand, note=note, missed_as="missed_supply", levelled=levelled)
        most = tier.share * demand.demand
        flow += net.arcs(
            "delivery", here, end, tier=number, lower=floor, upper=most, gain=gain, cost=-tier.price, **grouped
        )
    net.deliver(flow, demand.demand, demand.rank)

    def delivered(solved: Floats) -> Floats:
        """What rounding leaves of a full delivery is no shortage."""
        volume = np.maximum(flow(solved), 0.0)
        return np.where(volume >= demand.demand * (1 - ROUNDING), demand.demand, volume)

    return {
        "required": demand.demand,
        "delivered": delivered,
        "shortage": lambda solved: demand.demand - delivered(solved),
        "returned": lambda solved: demand.return_fraction * delivered(solved),
    }


def _at_one_level(demand: Demand, net: Builder, here: Ints, end: Ints) -> tuple[Ints, Ints, dict[str, Any]]:
    """The ends of the delivery under equal or proportionate supply, and its group, unless an arc before it has that.

    The return flow is a further arc of the group, so that a basin needs no gains for it.
    """
    horizon, loose = net.horizon, Kind.LEVEL in net.relaxed
    group = net.group(("own", demand.name) if demand.group is None else ("named", demand.group))
    ratio = demand.demand if demand.supply == "proportionate" else horizon.days if demand.daily else horizon.months
    if end is not net.outside and not loose:
        net.arcs("return", net.outside, end, group=group, ratio=demand.return_fraction * ratio)
        end = net.outside
    if not (len(demand.tiers) > 1 or loose or (Kind.FLOOR in net.relaxed and demand.min_supply)):
        return here, end, {"group": group, "ratio": ratio}
    called = f"supply: {demand.supply}" + ("" if demand.group is None else f" (group '{demand.group}')")
    split, most = net.new_nodes("tiers"), np.inf if loose else demand.demand
    net.arcs("supply", here, split, upper=most, group=group, ratio=ratio, level=Limit("supply", called=called))
    return split, end, {}

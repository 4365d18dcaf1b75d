"""A link as a network."""

from planner._parts.builder import Builder, Outputs, Tally, expands
from planner._parts.limit import Limit
from scenarios import Link


@expands(Link, link_from="tail", link_to="head")
def link(link: Link, net: Builder) -> Outputs:
    """Losses count as waste, or leaky canals would be used to hide a spill. Into an outlet they make no difference."""
    gain = 1.0 if net.at(link.head) is net.outside else 1 - link.loss
    sent = net.arcs(
        "link",
        net.at(link.tail),
        net.at(link.head),
        gain=gain,
        cost=link.cost,
        lower=Limit("min_flow", link.min_flow, shown_as="min_flow", missed_as="missed_flow"),
        upper=Limit("capacity", link.capacity),
    )
    net.tally(Tally.WASTED, (1 - gain) * sent)
    net.tally(Tally.MOVED, sent)
    return {"flow": sent, "loss": link.loss * sent}

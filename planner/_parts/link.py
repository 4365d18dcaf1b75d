"""A link as a network."""

from dataclasses import replace
from typing import Any

import numpy as np

from planner._parts.builder import Builder, Outputs, Tally, expands
from planner._parts.by_storage import through, true_limit
from planner._parts.flow import Ints
from planner._parts.hydropower import Turbines
from planner._parts.limit import Limit
from planner._parts.travel import travel
from scenarios import Link


@expands(Link, link_from="tail", link_to="head", loss_to="loss_to", link_delay="delay")
def link(link: Link, net: Builder) -> Outputs:
    """Losses count as waste, or leaky canals would be used to hide a spill. Into an outlet they make no difference."""
    (end, last), cost = _arrival(link, net), link.cost
    floor = Limit("min_flow", link.min_flow, shown_as="min_flow", missed_as="missed_flow")
    ceiling = Limit("capacity", link.capacity)
    if by := link.capacity_by_storage:
        end, ceiling = through(net, by, "capacity", end), replace(ceiling, shown=true_limit(net, by))
    if by := link.min_flow_by_storage:
        end = through(net, by, "min_flow", end, "missed_flow")
        floor = replace(floor, bound=0.0, shown=true_limit(net, by))
    bounded = None
    turbines = link.hydropower and Turbines(link.hydropower, net.lakes.get(link.tail), net)
    if turbines and link.hydropower and (np.isfinite(link.hydropower.capacity).any() or net.scenario.triggers):
        shown, most = ceiling.shown or (lambda _: link.capacity), np.minimum(link.capacity, turbines.most)
        ceiling = Limit("capacity", most, called="capacity or power limit", shown=shown)
        if net.relaxed or (most < floor.bound).any():
            # One arc's bounds cannot cross, so a limit that may be below the floor needs an arc of its own.
            race = net.new_nodes("tailrace")
            net.pass_on(bounded := net.arcs("turbines", race, end, upper=ceiling, **last))
            end, last, ceiling = race, {}, replace(ceiling, bound=np.inf)
    if turbines:
        cost = cost + turbines.cost
    sent = net.sent[link.name] = net.arcs("link", net.at(link.tail), end, cost=cost, lower=floor, upper=ceiling, **last)
    lost = link.loss * sent
    if _seeps(link, net):
        net.arcs("seepage", net.outside, net.at(link.loss_to), group=meter(net, link.name), ratio=link.loss, way=False)
    elif net.at(link.head) is not net.outside:
        net.tally(Tally.WASTED, lost)
    net.tally(Tally.MOVED, sent)
    outputs: dict[str, Any] = {"flow": sent, "loss": lost}
    if net.has_delayed_links:
        ways = travel(net, link.head, (1 - link.loss) * sent, link.delay, link.initial_flow)
        outputs |= zip(("arrived", "under_way"), ways, strict=True)
    return {**outputs, **(turbines.outputs(sent, bounded or sent) if turbines else {})}


def meter(net: Builder, link: str) -> Ints:
    """For each step, the group whose level is the flow sent along a link that seeps or has a joint limit."""
    return net.group(("link", link), net.steps)


def _seeps(link: Link, net: Builder) -> bool:
    return net.at(link.loss_to) is not net.outside


def _arrival(link: Link, net: Builder) -> tuple[Ints, dict[str, Any]]:
    """Where the link's arcs end, and the settings of the last: its loss, its delay and its meter.

    Where the flow is spread over several arcs side by side, one more arc behind them takes those settings.
    """
    end = net.at(link.head)
    last: dict[str, Any] = {}
    if end is not net.outside and (np.ndim(link.loss) or link.loss):
        last["gain"] = 1 - link.loss
    if end is not net.outside and link.delay:
        last["lag"] = link.delay
    if metered := _seeps(link, net) or link.name in net.limited_links:
        last["group"] = meter(net, link.name)
    by_storage = link.capacity_by_storage or link.min_flow_by_storage
    if not ((last and by_storage) or (metered and (net.relaxed or link.hydropower))):
        return end, last
    arrival = net.new_nodes("arrival")
    net.pass_on(net.arcs("arrival", arrival, end, **last))
    return arrival, {}

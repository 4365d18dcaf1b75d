"""A link as a network."""

from dataclasses import replace

import numpy as np

from planner._parts.builder import Builder, Outputs, Tally, expands
from planner._parts.by_storage import through, true_limit
from planner._parts.hydropower import Turbines
from planner._parts.limit import Limit
from scenarios import Link


@expands(Link, link_from="tail", link_to="head")
def link(link: Link, net: Builder) -> Outputs:
    """Losses count as waste, or leaky canals would be used to hide a spill. Into an outlet they make no difference."""
    end, cost = net.at(link.head), link.cost
    gain = arriving = 1.0 if end is net.outside else 1 - link.loss
    floor = Limit("min_flow", link.min_flow, shown_as="min_flow", missed_as="missed_flow")
    ceiling = Limit("capacity", link.capacity)
    if gain != 1 and (link.capacity_by_storage or link.min_flow_by_storage):
        arrival = net.new_nodes("arrival")
        net.pass_on(net.arcs("arrival", arrival, end, gain=gain))
        end, gain = arrival, 1.0
    if by := link.capacity_by_storage:
        end, ceiling = through(net, by, "capacity", end), replace(ceiling, shown=true_limit(net, by))
    if by := link.min_flow_by_storage:
        end = through(net, by, "min_flow", end, "missed_flow")
        floor = replace(floor, bound=0.0, shown=true_limit(net, by))
    bounded = None
    turbines = link.hydropower and Turbines(link.hydropower, net.lakes.get(link.tail), net)
    if turbines and link.hydropower and np.isfinite(link.hydropower.capacity).any():
        shown, most = ceiling.shown or (lambda _: link.capacity), np.minimum(link.capacity, turbines.most)
        ceiling = Limit("capacity", most, called="capacity or power limit", shown=shown)
        if net.relaxed or (most < floor.bound).any():
            # One arc's bounds cannot cross, so a limit that may be below the floor needs an arc of its own.
            race = net.new_nodes("tailrace")
            net.pass_on(bounded := net.arcs("turbines", race, end, gain=gain, upper=ceiling))
            end, gain, ceiling = race, 1.0, replace(ceiling, bound=np.inf)
    if turbines:
        cost = cost + turbines.cost
    sent = net.arcs("link", net.at(link.tail), end, gain=gain, cost=cost, lower=floor, upper=ceiling)
    net.tally(Tally.WASTED, (1 - arriving) * sent)
    net.tally(Tally.MOVED, sent)
    return {"flow": sent, "loss": link.loss * sent, **(turbines.outputs(sent, bounded or sent) if turbines else {})}

"""A source as a network."""

import numpy as np

from planner._parts.builder import Builder, Outputs, Tally, expands
from planner._parts.by_storage import through, true_limit
from planner._parts.limit import Limit
from scenarios import Source


@expands(Source)
def source(source: Source, net: Builder) -> Outputs:
    """A licensed source draws from one node a water year."""
    origin, annual_limit = net.outside, np.full(net.horizon.steps, np.inf)
    if source.licence is not None:
        years = net.water_years
        stock, licence = net.new_nodes("licence", years), Limit("annual_limit", source.licence)
        net.arcs("licence", net.outside[years.first], stock, periods=years, upper=licence)
        origin, annual_limit = stock[years.of_step], source.licence[years.of_step]
    end, capacity = net.at(source.name), Limit("capacity", source.capacity)
    if by := source.capacity_by_storage:
        end, capacity = through(net, by, "capacity", end), Limit("capacity", source.capacity, shown=true_limit(net, by))
    taken = net.arcs("abstraction", origin, end, upper=capacity, cost=source.cost)
    net.tally(Tally.ABSTRACTED, taken)
    return {"abstraction": taken, "annual_limit": annual_limit}

"""A junction as a network."""

from planner._parts.bends import Pool
from planner._parts.builder import Builder, Outputs, expands
from scenarios import Junction


@expands(Junction)
def junction(junction: Junction, net: Builder) -> Outputs:
    unmet = net.inflow(junction.inflow)[0]
    if junction.inflow.min() >= 0:
        return {"inflow": junction.inflow}
    net.bends.pools[junction.name] = Pool(net.states(), unmet, -junction.inflow)
    return {"inflow": lambda flow: junction.inflow + unmet(flow)}

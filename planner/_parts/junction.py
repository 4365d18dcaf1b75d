"""A junction as a network."""

from planner._parts.builder import Builder, Outputs, expands
from scenarios import Junction


@expands(Junction)
def junction(junction: Junction, net: Builder) -> Outputs:
    net.inflow(junction.inflow)
    return {"inflow": junction.inflow}

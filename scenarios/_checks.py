"""Checks that concern several parts of a basin at once."""

from collections import defaultdict

import numpy as np

from scenarios._model import Demand, Scenario
from scenarios._setting import Setting


def check_basin(scenario: Scenario, root: Setting) -> None:
    """Record the faults and doubts that no single part shows."""
    _check_ranks(scenario, root["demands"])
    _check_groups(scenario, root["demands"])
    _check_returns(scenario, root["demands"])


def _check_ranks(scenario: Scenario, demands: Setting) -> None:
    priced = next((demand.name for demand in scenario.demands if demands[demand.name]["penalty"].given), None)
    for demand in scenario.demands:
        setting = demands[demand.name]
        if priced is not None and not (setting["penalty"].given or setting["priority"].given):
            setting.error(f"has neither a penalty nor a priority, so it would silently outrank '{priced}'; give it one")


def _check_groups(scenario: Scenario, demands: Setting) -> None:
    first: dict[str, Demand] = {}
    for demand in scenario.demands:
        if demand.group is None or demand.supply == "free":
            continue
        other, setting = first.setdefault(demand.group, demand), demands[demand.name]["group"]
        if demand.supply != other.supply:
            setting.error(f"'{other.name}' in this group is {other.supply}; a group is all equal or all proportionate")
        elif demand.supply == "equal" and demand.daily != other.daily:
            setting.error(
                f"this demand and '{other.name}' have different time units, one per day, second or week and one "
                "per month or year; give an equal group one kind"
            )
        elif demand.supply == "equal" and not np.allclose(demand.demand, other.demand, 1e-9, 0, equal_nan=True):
            setting.warn(
                f"this demand differs from that of '{other.name}', yet an equal group gets the same volume each; "
                "'supply: proportionate' gives each the same share"
            )


def onward(scenario: Scenario) -> dict[str, set[str]]:
    """The nodes to which each node can send water directly."""
    following = defaultdict(set)
    for link in scenario.links:
        following[link.tail].add(link.head)
    for reservoir in scenario.reservoirs:
        if reservoir.downstream is not None:
            following[reservoir.name].add(reservoir.downstream)
    for demand in scenario.demands:
        if demand.return_to is not None and demand.return_fraction:
            following[demand.name].add(demand.return_to)
    return following


def _check_returns(scenario: Scenario, demands: Setting) -> None:
    returning = [demand for demand in scenario.demands if demand.return_to is not None]
    if not returning:
        return
    import networkx as nx  # Slow to import, and most basins have no need of it.

    following = onward(scenario)
    graph = nx.DiGraph(following)
    for demand in returning:
        setting, to = demands[demand.name]["return"], demand.return_to
        if demand.name in following[str(to)]:
            setting.error(
                f"'{to}' feeds this demand, so the same water would be used over and over; return it lower down"
            )
        elif to in graph and demand.name in graph and nx.has_path(graph, to, demand.name):
            loop = " -> ".join(nx.shortest_path(graph, to, demand.name))
            setting.warn(f"the returned water can come back ({loop}) and be used over and over in one step")

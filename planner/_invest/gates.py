"""A basin's network in which the options' sizes are only the capacities of some arcs."""

from typing import Any, NamedTuple

import numpy as np

import solvers
from planner._network.model import Model
from planner._parts.flow import Floats, Flow, Ints, Item
from scenarios import Scenario

_EXPANDED = {"links": "flow", "sources": "abstraction"}


class Gated(NamedTuple):
    """The first arguments of `solvers.cuts_at`. The costs are each rank's shortage, and then money."""

    network: solvers.Network
    costs: list[Floats]
    arcs: Ints
    growth: Floats


def gated(model: Model, scenario: Scenario) -> Gated:
    """The `model` has every option built in full. A gate before each part has the capacity of the part as it is."""
    net, steps = model.network, scenario.horizon.steps
    items = list(dict.fromkeys(Item(option.section, option.item) for option in scenario.options))
    gates = np.arange(len(items) * steps).reshape(-1, steps)
    tail, entries, upper = net.tail.copy(), np.zeros_like(gates), np.zeros(gates.shape)
    growth = np.zeros((len(scenario.options), *gates.shape))
    for at, item in enumerate(items):
        flow = (
            model.outputs[item][_EXPANDED[item.section]] if item.section in _EXPANDED else model.bends.stored[item.name]
        )
        assert isinstance(flow, Flow)
        first, volume = flow.terms[0]
        (part,) = (part for part in scenario.parts[item.section] if part.name == item.name)
        entries[at], upper[at] = net.tail[first.arcs], vars(part)["capacity"] / volume
        for block in flow.blocks:
            tail[block.arcs] = net.nodes + gates[at]
        for number, option in enumerate(scenario.options):
            growth[number, at] = option.added / volume * ((option.section, option.item) == item)
    new: dict[str, Any] = {
        "head": net.nodes + gates,
        "upper": upper,
        "lower": 0.0,
        "gain": 1.0,
        "group": -1,
        "ratio": 1.0,
    }
    arrays = {name: np.append(getattr(net, name), np.broadcast_to(own, gates.shape)) for name, own in new.items()}
    network = solvers.Network(np.append(net.supply, np.zeros(gates.size)), np.append(tail, entries), **arrays)
    costs = [
        np.append(cost, np.zeros(gates.size)) for cost in (*map(model.shortage, model.ranks), net.cost - model.worth)
    ]
    return Gated(network, costs, net.arcs + gates.ravel(), growth.reshape(len(growth), -1))

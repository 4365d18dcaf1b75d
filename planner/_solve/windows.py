"""Cutting a window out of a scenario, and joining the windows' plans into one."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

import solvers
from planner._network.model import CONSTANT, build_model
from planner._parts.estimate import Estimate, at_start
from planner._parts.flow import Block, Floats, Item
from planner._parts.limit import Kind
from planner._solve.revision import Round
from planner._solve.rounds import Settled
from planner._tolerances import AS_ASKED
from scenarios import Curve, Scenario


class Stitching:
    """The steps kept so far: their flows, potentials and estimates, and the state that they leave."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, steps = scenario, scenario.horizon.steps
        self._series: defaultdict[Any, Floats] = defaultdict(lambda: np.zeros(steps))
        self._estimates: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        self._found: list[tuple[int, bool, solvers.Solution]] = []
        self.storage = {lake.name: lake.initial for lake in scenario.reservoirs}
        self.licence = {one.name: one.licence.copy() for one in scenario.sources if one.licence is not None}

    def add(self, found: Settled, first: int, keep: int) -> None:
        """Keep the steps of a window's plan from `first` up to `keep`."""
        model, flow, count, horizon = found.model, found.solution.flow, keep - first, self._scenario.horizon
        for block in model.blocks:
            if block.periods.are_steps:
                kept = block.steps < count
                self._series[_key(block)][first + block.steps[kept]] = flow[block.arcs][kept]
        for key, (nodes, periods) in model.nodes.items():
            if periods.are_steps:
                self._series[key][first:keep] = found.solution.potential[nodes[:count]]
        about = found.about
        lakes = {lake.name: about.storages(lake) for lake in model.scenario.reservoirs}
        start, end = ({name: own[at] for name, own in lakes.items()} for at in (0, 1))
        for field, series in {"start": start, "end": end, "states": about.states, "shift": about.shift}.items():
            for name, values in series.items():
                if name not in self._estimates[field]:
                    self._estimates[field][name] = np.zeros(horizon.steps, values.dtype)
                self._estimates[field][name][first:keep] = values[:count]
        for name in self.storage:
            self.storage[name] = float(_output(found, Item("reservoirs", name), "storage")[count - 1])
        for name, left in self.licence.items():
            years = horizon.water_year[first:keep] - horizon.water_year[0]
            np.subtract.at(left, years, _output(found, Item("sources", name), "abstraction")[:count])
        self._found.append((found.rounds, found.settled, replace(found.solution, flow=flow[:0], potential=flow[:0])))

    def whole(self, relaxed: Collection[Kind]) -> Settled:
        """The plan over the whole horizon. Raises `Uncertified` unless it balances and is on the true curves."""
        # Each step keeps the pieces of the curves on which its own window read them.
        about = Estimate(**self._estimates)
        model = build_model(self._scenario, relaxed, about=about)
        net = model.network
        flow, potential = np.zeros(net.arcs), np.zeros(net.nodes)
        for block in model.blocks:
            flow[block.arcs] = self._series[_key(block)][block.steps] if block.periods.are_steps else 0.0
        for key, (nodes, periods) in model.nodes.items():
            potential[nodes] = self._series[key] if periods.are_steps else 0.0
        ends, flow[CONSTANT] = np.array([net.tail, net.head]) % (net.nodes + 1), 1.0

        def at_nodes(sign: float) -> Floats:
            return (
                np.bincount(ends[0], flow, net.nodes + 1) + sign * np.bincount(ends[1], net.gain * flow, net.nodes + 1)
            )[:-1]

        for block in model.blocks[CONSTANT + 1 :]:
            if not block.periods.are_steps:  # It brings what the steps of its period take.
                flow[block.arcs] = at_nodes(-1.0)[net.head[block.arcs]]
        size = np.zeros(len(model.nodes))
        np.maximum.at(size, model.node_places[:-1], np.abs(at_nodes(1.0)) + np.abs(net.supply))
        if (np.abs(at_nodes(-1.0) - net.supply) > AS_ASKED * size[model.node_places[:-1]] + 1e-13 * size.max()).any():
            raise solvers.Uncertified("the windows do not join into one water balance")
        rounds, settled, solutions = zip(*self._found, strict=True)
        told = next((one for one in solutions if one.fallback), solutions[0])
        solution = replace(told, flow=flow, potential=potential, objective=float(net.cost @ flow))
        if not (now := Round(model, solution)).on_curves:
            raise now.refusal()
        return Settled(model, solution, max(rounds), False, all(settled))


def window_of(scenario: Scenario, first: int, stop: int, kept: Stitching) -> Scenario:
    """The scenario of these steps alone, from the state that the earlier ones have left."""
    horizon = scenario.horizon
    years = horizon.water_year[[first, stop - 1]] - horizon.water_year[0]
    sections: dict[str, Any] = {}
    for section, parts in scenario.parts.items():
        cut = []
        for part in parts:
            changes: dict[str, Any] = {}
            if section == "reservoirs":
                changes = {"initial": kept.storage[part.name]} | ({"final": 0.0} if stop < horizon.steps else {})
            elif section == "sources" and part.name in kept.licence:
                changes = {"licence": np.maximum(kept.licence[part.name][years[0] : years[1] + 1], 0.0)}
            cut.append(_cut(part, slice(first, stop), horizon.steps, changes))
        sections[section] = tuple(cut)
    named = {section: sections.pop(section) for section in list(sections) if hasattr(scenario, section)}
    shorter = replace(horizon, edges=horizon.edges[first : stop + 1])
    return replace(scenario, horizon=shorter, _other_parts=sections, **named)


def carried_on(found: Settled, passed: int, window: Scenario) -> Estimate:
    """A first estimate for a window, from the plan of the one that began so many steps before it."""
    bends, flow = found.model.bends, found.solution.flow
    steps = np.minimum(passed + np.arange(window.horizon.steps), found.model.scenario.horizon.steps - 1)
    lakes = [lake for lake in window.reservoirs if lake.name in bends.curves]
    end = {lake.name: np.clip(bends.stored[lake.name](flow)[steps], 0.0, lake.capacity) for lake in lakes}
    sent = {name: turbine.sent(flow)[steps] for name, turbine in bends.turbines.items()}
    return Estimate({lake.name: at_start(lake, end[lake.name]) for lake in lakes}, end, sent=sent)


def _cut(value: Any, steps: slice, size: int, changes: dict[str, Any] | None = None) -> Any:
    """The value with every series in it cut down to these steps."""
    if isinstance(value, np.ndarray):
        return value[steps] if value.size == size else value
    if isinstance(value, tuple):
        return tuple(_cut(entry, steps, size) for entry in value)
    if is_dataclass(value) and not isinstance(value, Curve | type):
        own = {entry.name: _cut(getattr(value, entry.name), steps, size) for entry in fields(value)}
        return replace(value, **(own | (changes or {})))
    return value


def _key(block: Block) -> tuple[Any, ...]:
    return block.item, block.role, block.tier, block.tag


def _output(found: Settled, item: Item, name: str) -> Floats:
    output = found.model.outputs[item][name]
    assert callable(output)
    return output(found.solution.flow)

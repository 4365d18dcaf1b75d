"""Joining the windows' plans into one."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

import solvers
from planner._network.model import CONSTANT, build_model
from planner._parts.estimate import Estimate, at_start
from planner._parts.flow import Block, Floats
from planner._parts.limit import Kind
from planner._solve.past import Past
from planner._solve.revision import Round
from planner._solve.rounds import Settled
from planner._tolerances import AS_ASKED
from scenarios import Scenario


class Stitching:
    """The steps kept so far: their flows, potentials and estimates, and the state that they leave."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, steps = scenario, scenario.horizon.steps
        self._series: defaultdict[Any, Floats] = defaultdict(lambda: np.zeros(steps))
        self._estimates: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        self._found: list[tuple[int, bool, solvers.Solution]] = []
        self.past = Past(scenario)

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
        self.past.add(model, flow, first, keep)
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


def carried_on(found: Settled, passed: int, window: Scenario) -> Estimate:
    """A first estimate for a window, from the plan of the one that began so many steps before it."""
    bends, flow = found.model.bends, found.solution.flow
    steps = np.minimum(passed + np.arange(window.horizon.steps), found.model.scenario.horizon.steps - 1)
    lakes = [lake for lake in window.reservoirs if lake.name in bends.curves]
    end = {lake.name: np.clip(bends.stored[lake.name](flow)[steps], 0.0, lake.capacity) for lake in lakes}
    sent = {name: turbine.sent(flow)[steps] for name, turbine in bends.turbines.items()}
    return Estimate({lake.name: at_start(lake, end[lake.name]) for lake in lakes}, end, sent=sent)


def _key(block: Block) -> tuple[Any, ...]:
    return block.item, block.role, block.tier, block.tag

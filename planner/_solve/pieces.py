"""Joining flows that were found on several networks, each for some of the steps."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

import solvers
from planner._network.model import CONSTANT, Model
from planner._parts.flow import Block, Bools, Floats, Ints
from planner._tolerances import AS_ASKED


class Pieces:
    """Flows and potentials by what they stand for, whatever their numbers in a network."""

    def __init__(self, steps: int) -> None:
        self._series: defaultdict[Any, Floats] = defaultdict(lambda: np.zeros(steps))
        self._told: solvers.Solution | None = None

    def add(
        self, model: Model, solution: solvers.Solution, kept: Bools, first: int = 0, steps: Ints | None = None
    ) -> None:
        """Take the `kept` steps of a model that begins with the step `first`, whose arcs these `steps` decide."""
        own = slice(first, first + kept.size)
        for block in model.blocks:
            if block.periods.are_steps:
                where = kept[block.span if steps is None else steps[block.arcs]]
                np.copyto(self._series[_key(block)][own][block.span], solution.flow[block.arcs], where=where)
        for key, (nodes, periods) in model.nodes.items():
            if periods.are_steps:
                np.copyto(self._series[key][own], solution.potential[nodes], where=kept)
        if self._told is None or (solution.fallback and not self._told.fallback):
            self._told = solution

    def on(self, model: Model) -> solvers.Solution:
        """The flow on a model of all the steps. Raises `Uncertified` unless it balances."""
        net = model.network
        flow, potential = np.zeros(net.arcs), np.zeros(net.nodes)
        for block in model.blocks:
            if block.periods.are_steps:
                flow[block.arcs] = self._series[_key(block)][block.span]
        for key, (nodes, periods) in model.nodes.items():
            if periods.are_steps:
                potential[nodes] = self._series[key]
        flow[CONSTANT] = 1.0
        out, into = (
            np.bincount(ends + 1, part, net.nodes + 1)[1:]
            for ends, part in ((net.tail, flow), (net.head, net.gain * flow))
        )
        for block in model.blocks[CONSTANT + 1 :]:
            if not block.periods.are_steps:  # It brings what the steps of its period take.
                flow[block.arcs] = into[net.head[block.arcs]] = out[net.head[block.arcs]]
        passing, error = np.abs(out + into) + np.abs(net.supply), np.abs(out - into - net.supply)
        noise = 1e-13 * passing.max()
        if any(error[nodes].max() > AS_ASKED * passing[nodes].max() + noise for nodes, _ in model.nodes.values()):
            raise solvers.Uncertified("the windows do not join into one water balance")
        assert self._told is not None
        return replace(self._told, flow=flow, potential=potential, objective=float(net.cost @ flow))


def _key(block: Block) -> tuple[Any, ...]:
    return block.item, block.role, block.tier, block.tag

"""Joining the windows' plans into one."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np

from planner._network.model import build_model
from planner._parts.by_storage import gauged
from planner._parts.estimate import Estimate, at_start
from planner._parts.limit import Kind
from planner._solve.past import Past
from planner._solve.pieces import Pieces
from planner._solve.revision import Round
from planner._solve.rounds import Settled
from scenarios import Scenario


class Stitching:
    """The steps kept so far: their flows, potentials and estimates, and the state that they leave."""

    def __init__(self, scenario: Scenario) -> None:
        self._steps = scenario.horizon.steps
        self._estimates: defaultdict[str, Any] = defaultdict(dict)
        self._found: list[tuple[int, bool, bool]] = []
        self._pieces, self.past = Pieces(self._steps), Past(scenario)

    def add(self, found: Settled, about: Estimate, first: int, keep: int) -> None:
        """Keep the steps of a window's plan from `first` up to `keep`. `about` is `found.about`."""
        model, count = found.model, keep - first
        self._pieces.add(model, found.solution, np.arange(model.scenario.horizon.steps) < count, first)
        lakes = {lake.name: about.storages(lake) for lake in model.scenario.reservoirs}
        start, end = ({name: own[at] for name, own in lakes.items()} for at in (0, 1))
        parts: dict[str, Any] = {"start": start, "end": end, "states": about.states, "shift": about.shift}
        for field, series in parts.items():
            for name, values in series.items():
                if name not in self._estimates[field]:
                    self._estimates[field][name] = np.zeros(self._steps, values.dtype)
                self._estimates[field][name][first:keep] = values[:count]
        self.past.add(model, found.solution.flow, first, keep)
        self._found.append((found.rounds, found.proved, found.settled))

    def whole(self, scenario: Scenario, relaxed: Collection[Kind]) -> Settled:
        """The plan over the whole horizon. Raises `Uncertified` unless it balances and is on the true curves."""
        # Each step keeps the pieces of the curves on which its own window read them.
        model = build_model(scenario, relaxed, about=Estimate(**self._estimates))
        if not (now := Round(model, self._pieces.on(model))).on_curves:
            raise now.refusal()
        rounds, proved, settled = zip(*self._found, strict=True)
        linear = not (model.bends.errors or any(own.states.any() for own in now.courses.values()))
        return Settled(model, now.solution, max(rounds), linear and all(proved), all(settled))


def has_curves(scenario: Scenario) -> bool:
    """Whether any part is read from a curve of storage."""
    return (
        any(lake.area_curve is not None and lake.evaporation.any() for lake in scenario.reservoirs)
        or any(link.hydropower and link.hydropower.tailwater is not None for link in scenario.links)
        or bool(gauged(part for parts in scenario.parts.values() for part in parts))
    )


def carried_on(found: Settled, passed: int, window: Scenario) -> Estimate:
    """A first estimate for a window, from the plan of the one that began so many steps before it."""
    bends, flow = found.model.bends, found.solution.flow
    steps = np.minimum(passed + np.arange(window.horizon.steps), found.model.scenario.horizon.steps - 1)
    lakes = [lake for lake in window.reservoirs if lake.name in bends.curves]
    end = {lake.name: np.clip(bends.stored[lake.name](flow)[steps], 0.0, lake.capacity) for lake in lakes}
    sent = {name: turbine.sent(flow)[steps] for name, turbine in bends.turbines.items()}
    return Estimate({lake.name: at_start(lake, end[lake.name]) for lake in lakes}, end, sent=sent)

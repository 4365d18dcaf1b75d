"""A user's own operating rule, which is asked once before each window."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from planner._errors import RuleError
from planner._network.model import Model
from planner._parts.flow import Floats, Item
from planner._parts.trigger import changed_in
from scenarios import Change, Scenario, ScenarioError


@dataclass(frozen=True, eq=False)
class RuleState:
    """What a rule knows before the window that begins with `step`, counted from 0, at `time`.

    `storage` has each reservoir's volume at that moment, and `flow` each link's volumes in the steps so far.
    """

    step: int
    time: pd.Timestamp
    storage: Mapping[str, float]
    flow: Mapping[str, Floats]


Rule = Callable[[RuleState], Mapping[str, Any] | None]


class _SoFar(Mapping[str, Floats]):
    def __init__(self, series: Mapping[str, Floats], steps: int) -> None:
        self._series, self._steps = series, steps

    def __getitem__(self, name: str) -> Floats:
        return np.broadcast_to(self._series[name][: self._steps], self._steps)  # which is read-only

    def __iter__(self) -> Iterator[str]:
        return iter(self._series)

    def __len__(self) -> int:
        return len(self._series)


class Consulted:
    """A rule in a run: what it has been shown, and what it has set."""

    def __init__(self, scenario: Scenario, rule: Rule) -> None:
        self._scenario, self._rule, steps = scenario, rule, scenario.horizon.steps
        self._storage = {lake.name: np.full(steps + 1, lake.initial) for lake in scenario.reservoirs}
        self._flow = {link.name: np.zeros(steps) for link in scenario.links}
        self._set: dict[tuple[str, str, str], tuple[Change, Floats]] = {}
        self._asked = -1
        self._answer: Mapping[str, Any] | None = None

    def show(self, model: Model, flow: Floats, first: int) -> None:
        """Take in a plan from this step on. The rule only ever sees those of its steps that have been kept."""
        for section, result, shown, late in (
            ("reservoirs", "storage", self._storage, 1),
            ("links", "flow", self._flow, 0),
        ):
            for name, series in shown.items():
                read = model.outputs[Item(section, name)][result]
                assert callable(read)
                series[first + late : first + late + model.scenario.horizon.steps] = read(flow)

    def changes(self, first: int, stop: int) -> tuple[Change, ...]:
        """What the rule sets before the step `first`, for the steps up to `stop`."""
        scenario, horizon = self._scenario, self._scenario.horizon
        if first > self._asked:
            storage = MappingProxyType({name: float(series[first]) for name, series in self._storage.items()})
            state = RuleState(first, pd.Timestamp(horizon.edges[first]), storage, _SoFar(self._flow, first))
            try:
                self._asked, self._answer = first, self._rule(state)
            except Exception as error:
                what = f"{type(error).__name__}: {error}"
                raise RuleError(f"the rule failed before {self.place(first)} with {what}") from error
        try:
            return () if self._answer is None else scenario.read_changes(self._answer, slice(first, stop))
        except ScenarioError as error:
            faults = [
                replace(one, message=f"{one.message} [from the rule, {self.place(first)}]") for one in error.problems
            ]
            raise ScenarioError(faults) from None

    def place(self, step: int) -> str:
        return f"step {step}, {self._scenario.horizon.label(step)}"

    def agrees(self, changes: tuple[Change, ...], first: int, keep: int) -> int:
        """Ask before each later step up to `keep`, and return the first for which the answer is another."""
        for step in range(first + 1, keep):
            new = self.changes(step, step + 1)
            if len(new) != len(changes) or any(
                _series(one) != _series(old) or one.values[0] != old.values[step - first]
                for one, old in zip(new, changes, strict=True)
            ):
                return step
        return keep

    def keep(self, changes: tuple[Change, ...], first: int, keep: int) -> None:
        for change in changes:
            if _series(change) not in self._set:
                self._set[_series(change)] = change, np.full(self._scenario.horizon.steps, np.nan)
            self._set[_series(change)][1][first:keep] = change.values[: keep - first]

    def realised(self, scenario: Scenario) -> Scenario:
        """The scenario with all that the rule has set."""
        for change, values in self._set.values():
            scenario = changed_in(scenario, [replace(change, values=values)], ~np.isnan(values))
        return scenario


def _series(change: Change) -> tuple[str, str, str]:
    return change.section, change.name, change.setting

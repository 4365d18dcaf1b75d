"""Who changes the basin before each window: its triggers, and then any rule of the user's."""

import warnings
from dataclasses import replace

import numpy as np

from planner._inputs import first_of
from planner._parts.flow import Bools, Floats
from planner._parts.trigger import under
from planner._solve.rule import Consulted, Rule
from planner._tolerances import NEGLIGIBLE
from scenarios import Change, Problem, Scenario, ScenarioError, ScenarioWarning


class Operator:
    """`acts` has a row for each trigger, with the steps so far in which it has acted."""

    def __init__(self, scenario: Scenario, rule: Rule | None = None) -> None:
        self._scenario, self.rule = scenario, rule and Consulted(scenario, rule)
        triggers, steps = scenario.triggers, scenario.horizon.steps
        self.acts = np.zeros((len(triggers), steps), dtype=bool)
        sizes = {lake.name: lake.capacity.max() for lake in scenario.reservoirs}
        # A storage that only rounding keeps from a level is not under it.
        noise = NEGLIGIBLE * np.array([sum(sizes[name] for name in one.watch) for one in triggers])[:, None]
        self._below = np.reshape([one.below for one in triggers], (-1, steps)) - noise
        self._until = np.reshape([one.until for one in triggers], (-1, steps)) - noise

    def levels(self, acting: Bools, steps: slice) -> Floats:
        """The storage under which each trigger acts in these steps, if these were acting in the one before."""
        return np.where(acting[:, None], self._until[:, steps], self._below[:, steps])

    def acting(self, window: Scenario, first: int) -> Bools:
        """The triggers that act in a window that begins with this step."""
        held = {lake.name: lake.initial for lake in window.reservoirs}
        readings = np.array([sum(held[name] for name in one.watch) for one in window.triggers])
        return readings < self.levels(self.acts[:, first - 1] & bool(first), slice(first, first + 1))[:, 0]

    def changes(self, first: int, stop: int) -> tuple[Change, ...]:
        """What the rule sets for these steps."""
        return self.rule.changes(first, stop) if self.rule else ()

    def keep(self, acts: Bools, changes: tuple[Change, ...], first: int, keep: int) -> None:
        """Record what was done in these steps."""
        self.acts[:, first:keep] = acts[:, : keep - first]
        if self.rule:
            self.rule.keep(changes, first, keep)

    def realised(self) -> Scenario:
        """The scenario as it was operated."""
        scenario = under(self._scenario, self.acts)
        return self.rule.realised(scenario) if self.rule else scenario


def directed(window: Scenario, acts: Bools, changes: tuple[Change, ...]) -> Scenario:
    """The window under these triggers, and with a rule's changes."""
    return under(window, acts).changed(changes) if changes else under(window, acts)


def check_bounds(window: Scenario, acting: Bools, by_rule: bool) -> None:
    """Raise `ScenarioError` where what was set leaves a floor above its ceiling."""
    if not (by_rule or acting.any()):
        return
    crossed = [(f"links.{one.name}", "min_flow", "capacity", one.min_flow > one.capacity) for one in window.links]
    crossed += [(f"limits.{one.name}", "min", "max", one.min > one.max) for one in window.limits]
    for path, floor, ceiling, steps in crossed:
        if steps.any():
            who = [f"the trigger '{one.name}'" for one, acts in zip(window.triggers, acting, strict=True) if acts]
            raise ScenarioError(
                f"{path}: under {' and '.join([*who, *['the rule'] * by_rule])}, its {floor} is above its {ceiling} in "
                f"{window.horizon.label(int(steps.argmax()))}; set both together"
            )


def foreseen(scenario: Scenario, why: str = "this study has perfect foresight") -> Scenario:
    """The scenario without its triggers, which need a run step by step, and with a warning that says so."""
    if not scenario.triggers:
        return scenario
    names = first_of([one.name for one in scenario.triggers])
    return warning(replace(scenario, triggers=()), f"triggers are set aside, since {why}: {names}")


def warning(scenario: Scenario, text: str, stacklevel: int = 4) -> Scenario:
    """The scenario with one more warning, which is issued too."""
    warnings.warn(text, ScenarioWarning, stacklevel=stacklevel)
    return replace(scenario, warnings=(*scenario.warnings, Problem(text)))

"""A level of service: how often a demand may fail and triggers may act, and how a run is counted against it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

import numpy as np

from planner._inputs import named
from planner._network.fold import read
from planner._parts.flow import Bools, Floats, Ints, Item
from planner._solve.rounds import Settled
from planner._tolerances import FAILURE, ROUNDING
from scenarios import Scenario, ScenarioError

Share = float | str


class Record(NamedTuple):
    """The steps in which a run fails the demand, and the water years in which each trigger acts, counted."""

    failures: int
    years: Ints


@dataclass(frozen=True, eq=False)
class Service:
    """`caps` has a share of the water years for each trigger of the scenario, or NaN for one that may always act."""

    demand: str
    reliability: float
    caps: tuple[float, ...]
    steps: int
    years: int

    @staticmethod
    def of(scenario: Scenario, demand: str, reliability: Share | None, triggers: Mapping[str, Share]) -> "Service":
        """The level that a user asks for. Raises `ScenarioError`."""
        if not (share := 1.0 if reliability is None else _share(reliability, "the reliability", "95%")):
            raise ScenarioError("the reliability must be above 0%, which any demand would meet; try 95%")
        if not isinstance(triggers, Mapping):
            raise ScenarioError("triggers must map names to shares of the water years, as in {'alert': '5%'}")
        caps = {
            named(scenario, "trigger", name).name: _share(cap, f"the cap on the trigger '{name}'", "5%")
            for name, cap in triggers.items()
        }
        horizon, every = scenario.horizon, tuple(caps.get(one.name, math.nan) for one in scenario.triggers)
        return Service(demand, share, every, horizon.steps, np.unique(horizon.water_year).size)

    @property
    def most_failures(self) -> int:
        """The steps that may fail."""
        return _whole(1 - self.reliability, self.steps)

    @property
    def most_years(self) -> Ints:
        """The water years in which each trigger may act."""
        return np.array([self.years if math.isnan(cap) else _whole(cap, self.years) for cap in self.caps], dtype=int)

    def failing(self, run: Settled) -> Bools:
        """The steps in which the demand is short of more than its restrictions."""
        short, cut, asked = (
            _series(run, "demands", self.demand, key) for key in ("shortage", "restricted", "required")
        )
        fails: Bools = short - cut > FAILURE * asked
        return fails

    def record(self, run: Settled) -> Record:
        """A part year counts as a year."""
        scenario = run.model.scenario
        acts = [_series(run, "triggers", one.name, "triggered") > 0 for one in scenario.triggers]
        years = [np.unique(scenario.horizon.water_year[steps]).size for steps in acts]
        return Record(int(self.failing(run).sum()), np.array(years, dtype=int))

    def met_by(self, record: Record) -> bool:
        return record.failures <= self.most_failures and bool((record.years <= self.most_years).all())


def _series(run: Settled, section: str, name: str, variable: str) -> Floats:
    """What the plan would show, without the time that it takes to make one. Zero where the part has no such result."""
    output = run.model.outputs[Item(section, name)].get(variable, 0.0)
    return np.broadcast_to(read(run.model, run.solution, output), run.model.scenario.horizon.steps)


def _whole(share: float, count: int) -> int:
    """The most that are within the share. 1 - 0.9 of 10 is 1, though its digits fall short of that."""
    return math.floor((share + ROUNDING) * count)


def _share(given: Share, what: str, example: str) -> float:
    text = given.strip() if isinstance(given, str) else ""
    try:
        number = (
            float(given) if isinstance(given, Real) and not isinstance(given, bool) else float(text.removesuffix("%"))
        )
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ScenarioError(f"{what} must be a share, such as {example}, not {given!r}")
    if text.endswith("%"):
        number /= 100
    elif 1 < number <= 100:
        raise ScenarioError(
            f"{what} is {number:g}, which is not a share; write {number:g}% with the percent sign, or {number / 100:g}"
        )
    if not 0 <= number <= 1:
        raise ScenarioError(f"{what} must be from 0% to 100%, not {given}")
    return number

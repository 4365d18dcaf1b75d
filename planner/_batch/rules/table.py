"""Learned values as people read them: rounded, by month and zone, and as the settings of a scenario."""

import math
from typing import Any, NamedTuple

import numpy as np

from planner._batch.rules.worth import ZONES, Levels
from planner._parts.flow import Floats
from planner._tolerances import EXACT
from scenarios import Scenario

DIGITS = 3
#: A price below this share of its reservoir's highest is written as 0.
_SLIGHT = 1e-4
#: How far through its month the mean step ends.
_STEP_ENDS = {"month": 1.0, "week": 0.6, "day": 0.5}


class Values(NamedTuple):
    """`tops` is by reservoir and zone. `prices` is by month from January, reservoir and zone."""

    tops: Floats
    prices: Floats

    def settings(self, scenario: Scenario) -> dict[str, Any]:
        """What makes the scenario follow these values, as `set` takes it."""
        volume, lakes = scenario.volume_unit, {}
        raised = {work.item for work in scenario.works if work.section == "reservoirs"}
        for at, lake in enumerate(scenario.reservoirs):
            prices, tops = self.prices[:, at].T, [f"{_plain(top)} {volume}" for top in self.tops[at]]
            if lake.name not in raised:  # whose shares are those of the lake as it was
                tops[-1] = "100%"
            # A zone whose prices are those of the one above is part of it.
            ends = np.flatnonzero(np.diff(prices, axis=0, append=0.0).any(axis=1))
            zones = [{"up_to": tops[zone], "price": {"monthly": list(map(_plain, prices[zone]))}} for zone in ends]
            lakes[lake.name] = {"value": zones or 0}
        return {"foresight": one_step(scenario), "reservoirs": lakes}


def one_step(scenario: Scenario) -> dict[str, int]:
    """The setting `foresight`, which must also undo any longer `commit`."""
    return {"window": 1} | ({"commit": 1} if scenario.foresight and scenario.foresight.commit > 1 else {})


def tabled(worth: Floats, levels: Levels, step: str) -> Values:
    """The values for the ends of steps, from the `worth` at the start of each month.

    Prices are rounded down, so that water which is worth just what a use pays is not withheld from it.
    """
    prices = worth + _STEP_ENDS[step] * (np.roll(worth, -1, axis=0) - worth)
    prices = np.where(prices > _SLIGHT * prices.max(axis=(0, 2), keepdims=True), prices, 0.0)
    tops = np.transpose([levels.storage((zone + 1) / ZONES) for zone in range(ZONES)])
    for own, live in zip(tops, levels.top - levels.floor, strict=True):
        own[:-1] = np.minimum(own[:-1].round(_decimals(live or 1.0)), own[-1])
    return Values(tops, np.minimum.accumulate(np.vectorize(_rounded_down)(prices), axis=2))


def _decimals(number: float) -> int:
    return DIGITS - 1 - math.floor(math.log10(number))


def _rounded_down(price: float) -> float:
    if not price:
        return 0.0
    decimals = _decimals(price)
    return round(math.floor(price * (1 + EXACT) * 10.0**decimals) / 10.0**decimals, decimals)


def _plain(number: float) -> int | float:
    return int(number) if number == int(number) else float(number)

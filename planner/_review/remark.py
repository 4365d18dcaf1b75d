"""What a check is given, and what it says."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from planner._network.fold import item_places
from planner._network.model import Model
from planner._parts.flow import Bools, Floats, Ints
from planner._review.room import Room
from planner._review.routes import Routes
from planner._tolerances import NEGLIGIBLE
from scenarios import Demand, Foresight, Link, Scenario

#: How many items a remark names before it only counts the rest.
NAMED = 4


class Remark(NamedTuple):
    """`text` names the `item`, the first `step` and the `setting` that cures it. A `warning` is also issued as one."""

    check: str
    item: str
    step: str
    setting: str
    text: str
    warning: bool = False


@dataclass(frozen=True, eq=False)
class Subject:
    """A plan, the flow that it was folded from, and how it was made: `by_rank` is False where ranks were set aside."""

    plan: xr.Dataset
    model: Model
    flow: Floats
    foresight: Foresight | None = None
    by_rank: bool = True

    @property
    def scenario(self) -> Scenario:
        return self.model.scenario

    @cached_property
    def room(self) -> Room:
        return Room(self.model, self.flow)

    @cached_property
    def routes(self) -> Routes:
        return Routes(self.scenario)

    @cached_property
    def _places(self) -> dict[str, dict[str, int]]:
        return item_places(self.scenario)

    def series(self, variable: str, item: str) -> Floats:
        """One item's column of the plan."""
        values = self.plan.variables[variable]
        return np.asarray(values.values[:, self._places[str(values.dims[1])][item]])

    def lacking(self, demand: Demand) -> Bools:
        """The steps in which a demand is short by more than any trigger has cut."""
        short = self.series("shortage", demand.name)
        if demand.cut is None:
            return short > 0
        return short > np.where(demand.cut > 0, demand.cut + NEGLIGIBLE, 0.0) * demand.demand

    def label(self, step: int) -> str:
        return self.scenario.horizon.label(int(step))

    def when(self, steps: Ints) -> str:
        """As in "in 2020-08", or "in 3 months, first in 2020-08"."""
        first = f"in {self.label(steps[0])}"
        return first if steps.size == 1 else f"in {steps.size:,} {self.scenario.horizon.step}s, first {first}"


def earning(link: Link) -> Bools:
    """The steps in which water is sent along a link for a benefit."""
    return (link.cost < 0) | (link.hydropower is not None and link.hydropower.price > 0)


def quoted(names: Iterable[str]) -> str:
    """As in "'a', 'b' and 3 others"."""
    return listed([f"'{name}'" for name in names])


def listed(words: list[str]) -> str:
    """As in "a, b and 3 others"."""
    if len(words) > NAMED + 1:
        words = [*words[:NAMED], f"{len(words) - NAMED:,} others"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))

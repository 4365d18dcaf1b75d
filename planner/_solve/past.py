"""What the steps kept so far hand on to the next window, and that window as a scenario of its own."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from planner._network.model import Model
from planner._parts.flow import Floats, Item, Values, within
from planner._parts.joint_limit import Resumed
from scenarios import Curve, Demand, Limit, Link, Part, Reservoir, Scenario, Source

#: The results that a later window starts from, by section.
_KEPT = {
    "reservoirs": ("storage",),
    "sources": ("abstraction",),
    "links": ("flow", "loss"),
    "demands": ("returned",),
    "limits": ("limit_use", "limit_flow"),
}


class Past:
    """A part that carries state from step to step has its results in `_KEPT`, and a method here that resumes it."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._steps = scenario, scenario.horizon.steps
        self._series: defaultdict[tuple[str, str], Floats] = defaultdict(lambda: np.zeros(self._steps))
        self._resume: dict[str, Callable[[Any, slice], Part]] = {
            "reservoirs": self._reservoir,
            "sources": self._source,
            "links": self._link,
            "demands": self._demand,
            "limits": self._limit,
        }

    def add(self, model: Model, flow: Floats, first: int, keep: int) -> None:
        """Keep the steps of a window's plan from `first` up to `keep`."""
        for section, results in _KEPT.items():
            for part in filter(_has_state, self._scenario.parts[section]):
                for result in results:
                    read = model.outputs[Item(section, part.name)][result]
                    assert callable(read)
                    self._series[result, part.name][first:keep] = read(flow)[: keep - first]

    def window(self, first: int, stop: int) -> Scenario:
        """The scenario of these steps alone, from the state that the earlier ones have left."""
        scenario, steps = self._scenario, slice(first, stop)
        sections: dict[str, Any] = {
            section: tuple(
                self._resume[section](part, steps) if _has_state(part) else self._cut(part, steps) for part in parts
            )
            for section, parts in scenario.parts.items()
        }
        named = {section: sections.pop(section) for section in list(sections) if hasattr(scenario, section)}
        shorter = replace(scenario.horizon, edges=scenario.horizon.edges[first : stop + 1])
        return replace(
            scenario, horizon=shorter, discount=self._cut(scenario.discount, steps), _other_parts=sections, **named
        )

    def _reservoir(self, lake: Reservoir, steps: slice) -> Part:
        initial = float(self._series["storage", lake.name][steps.start - 1]) if steps.start else lake.initial
        return replace(self._cut(lake, steps), initial=initial, final=lake.final * (steps.stop == self._steps))

    def _source(self, source: Source, steps: slice) -> Part:
        assert source.licence is not None
        year = self._scenario.horizon.water_year
        left = source.licence[year[steps.start] - year[0] : year[steps.stop - 1] - year[0] + 1].copy()
        taken = self._series["abstraction", source.name][np.searchsorted(year, year[steps.start]) : steps.start]
        left[0] = max(left[0] - taken.sum(), 0.0)
        return replace(self._cut(source, steps), licence=left)

    def _link(self, link: Link, steps: slice) -> Part:
        sent, lost = (self._earlier(result, link.name, steps, link.delay) for result in ("flow", "loss"))
        return replace(self._cut(link, steps), initial_flow=sent - lost + _first(link.initial_flow, link.delay, steps))

    def _demand(self, demand: Demand, steps: slice) -> Part:
        delay = demand.return_delay
        arriving = self._earlier("returned", demand.name, steps, delay) + _first(demand.return_initial, delay, steps)
        return replace(self._cut(demand, steps), return_initial=arriving)

    def _limit(self, limit: Limit, steps: slice) -> Part:
        first, brought = steps.start, np.zeros(steps.stop - steps.start)
        if limit.rolling:
            brought -= self._earlier("limit_flow", limit.name, steps, limit.rolling)
        if not first:
            brought[0] += limit.used
        elif limit.rolling or limit.year[first] == limit.year[first - 1]:
            brought[0] += self._series["limit_use", limit.name][first - 1]
        own = self._cut(limit, steps)
        return Resumed(**{entry.name: getattr(own, entry.name) for entry in fields(own)}, brought=brought)

    def _earlier(self, result: str, name: str, steps: slice, lag: int) -> Floats:
        """For each step, the kept result of so many steps before it, or 0 where there is none."""
        then = np.arange(steps.start, steps.stop) - lag
        return np.where((then >= 0) & (then < steps.start), self._series[result, name][np.maximum(then, 0)], 0.0)

    def _cut(self, value: Any, steps: slice) -> Any:
        """The value with every series in it cut down to these steps."""
        if isinstance(value, np.ndarray):
            return value[steps] if value.size == self._steps else value
        if isinstance(value, tuple):
            return tuple(self._cut(entry, steps) for entry in value)
        if is_dataclass(value) and not isinstance(value, Curve | type):
            return replace(
                value, **{entry.name: self._cut(getattr(value, entry.name), steps) for entry in fields(value)}
            )
        return value


def _has_state(part: Part) -> bool:
    match part:
        case Source():
            return part.licence is not None
        case Link():
            return part.delay > 0
        case Demand():
            return part.return_delay > 0
        case Limit():
            return bool(part.rolling) or part.per == "year"
    return isinstance(part, Reservoir)


def _first(initial: Values, delay: int, steps: slice) -> Floats:
    """What arrives in these steps of the water that was under way before the horizon."""
    return np.where(np.arange(steps.start, steps.stop) < delay, within(initial, steps), 0.0)

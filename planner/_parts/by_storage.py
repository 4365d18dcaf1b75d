"""Limits that depend on a reservoir's storage, as a network."""

from collections.abc import Iterable

import numpy as np

from planner._parts.bends import Read
from planner._parts.builder import Builder
from planner._parts.estimate import at_start
from planner._parts.flow import Floats, Flow, Ints
from planner._parts.limit import Limit
from scenarios import ByStorage, Part


def gauged(parts: Iterable[Part]) -> set[str]:
    """The reservoirs on whose storage a limit depends."""
    return {value.reservoir for part in parts for value in vars(part).values() if isinstance(value, ByStorage)}


def gauge(net: Builder, reservoir: str) -> Ints:
    """For each step, the group whose level is the reservoir's storage at its end."""
    return np.array([net.group(("storage", reservoir, step)) for step in range(net.horizon.steps)])


def true_limit(net: Builder, by: ByStorage) -> Read:
    """The limit in each step of a plan."""
    lake, stored = net.lakes[by.reservoir], net.bends.stored
    return lambda flow: by.per_step * by.curve(at_start(lake, stored[lake.name](flow)))


def through(net: Builder, by: ByStorage, setting: str, end: Ints, missed_as: str = "") -> Ints:
    """New nodes from which water passes to `end` within the limit, which is a floor if it is `missed_as` something.

    On the estimate's piece of the curve the limit is `fixed + slope * storage`. One arc is in the storage's group and
    carries the second term, so that every objective sees what storage does to the limit. The other has the rest.
    """
    lake = net.lakes[by.reservoir]
    start = net.about.storages(lake)[0]
    slope = by.per_step * by.curve.slope(start)
    fixed = by.per_step * by.curve(start) - slope * start
    entry, first = net.new_nodes(f"{setting} of {net.item.noun}"), net.steps.first == 0
    lower, upper = (np.where(first, slope * lake.initial, far) for far in (-np.inf, np.inf))
    groups = np.append(-1, gauge(net, lake.name)[:-1])
    moving = net.arcs(f"{setting} by storage", entry, end, group=groups, ratio=slope, lower=lower, upper=upper)
    limit = Limit(setting, fixed, missed_as=missed_as)
    if missed_as:
        nothing = np.minimum(fixed, -np.abs(slope) * max(lake.capacity.max(), lake.initial))
        passed = moving + net.arcs(setting, entry, end, lower=[nothing, limit])
        # What limited foresight misses of a floor is recorded, so it is no error of the curve.
        passed = Flow(tuple(term for term in passed.terms if term[0].tier >= 0))
    else:
        passed = moving + net.arcs(setting, entry, end, lower=-np.inf, upper=limit)
    net.pass_on(passed)
    true, size = true_limit(net, by), by.per_step * np.abs(by.curve.y).max()

    def error(flow: Floats) -> Floats:
        most = true(flow)
        beyond = (passed(flow) - most) * (-1 if missed_as else 1)
        return np.asarray(beyond / np.maximum(np.maximum(most, 1e-3 * size), np.finfo(float).tiny))

    net.bends.errors.append((net.item, setting, error))
    net.bends.curves.setdefault(lake.name, []).append(lambda start, _: by.curve.slope(start))
    return entry

"""Limits that depend on a reservoir's storage, as a network."""

from collections.abc import Iterable

import numpy as np

from planner._parts.bends import Read
from planner._parts.builder import Builder
from planner._parts.estimate import at_start
from planner._parts.flow import Bools, Floats, Flow, Ints
from planner._parts.limit import Limit
from planner._tolerances import EXACT
from scenarios import ByStorage, Curve, Part

#: How the role ends of the arcs that carry a multiple of the last step's storage.
BY_STORAGE = "by storage"


def gauged(parts: Iterable[Part]) -> set[str]:
    """The reservoirs on whose storage a limit depends."""
    return {value.reservoir for part in parts for value in vars(part).values() if isinstance(value, ByStorage)}


def gauge(net: Builder, reservoir: str) -> Ints:
    """For each step, the group whose level is the reservoir's storage at its end."""
    return net.group(("storage", reservoir), net.steps)


def true_limit(net: Builder, by: ByStorage) -> Read:
    """The limit in each step of a plan."""
    lake, stored = net.lakes[by.reservoir], net.bends.stored
    return lambda flow: by.per_step * by.curve(at_start(lake, stored[lake.name](flow)))


def through(net: Builder, by: ByStorage, setting: str, end: Ints, missed_as: str = "") -> Ints:
    """New nodes from which water passes to `end` within the limit, which is a floor if it is `missed_as` something.

    On the estimate's piece of the curve the limit is `fixed + slope * storage`. One arc is in the storage's group and
    carries the second term, so that every objective sees what storage does to the limit. The other has the rest.
    """
    lake, key = net.lakes[by.reservoir], f"{setting} {net.item}"
    start = net.about.storages(lake)[0] + net.about.shift.get(key, 0.0)
    slope = by.per_step * by.curve.slope(start)
    fixed = by.per_step * by.curve(start) - slope * start
    entry, first = net.new_nodes(f"{setting} of {net.item.noun}"), net.steps.first == 0
    lower, upper = (np.where(first, slope * lake.initial, far) for far in (-np.inf, np.inf))
    groups = np.append(-1, gauge(net, lake.name)[:-1])
    moving = net.arcs(f"{setting} {BY_STORAGE}", entry, end, group=groups, ratio=slope, lower=lower, upper=upper)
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

    def shift(flow: Floats) -> Floats:
        held = at_start(lake, net.bends.stored[lake.name](flow))
        return _where_to_read(by.curve, held, passed(flow) / by.per_step, error(flow) > EXACT) - held

    if not missed_as:
        net.bends.shifts[key] = shift
    net.bends.errors.append((net.item, setting, error))
    net.bends.curves.setdefault(lake.name, []).append(lambda start, _: by.curve.slope(start))
    return entry


def _where_to_read(curve: Curve, held: Floats, passed: Floats, too_much: Bools) -> Floats:
    """The storages at which to take the pieces of a capacity's curve.

    A plan that passed too much is shown the piece that would allow its flow, since the piece at its own storage may
    be flat and teach it nothing. One that stopped where the capacity ends is shown that it may go lower.
    """
    most, nudge = np.maximum.accumulate(curve.y), EXACT * np.ptp(curve.x)
    above = np.clip(np.searchsorted(most, passed), 1, most.size - 1)
    allowing = (curve.x[above - 1] + curve.x[above]) / 2
    at_its_end = (curve(held - nudge) <= 0) & (passed <= EXACT * most[-1]) & (held > nudge)
    return np.where(too_much & (curve.x[above] > held), allowing, np.where(at_its_end, held - nudge, held))

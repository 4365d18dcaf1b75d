"""A reservoir as a network."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from planner._parts.bends import Pool, Read
from planner._parts.builder import Builder, Outputs, Tally, expands
from planner._parts.by_storage import gauge, through, true_limit
from planner._parts.estimate import State, at_start
from planner._parts.flow import Floats, Flow, Ints, Values
from planner._parts.limit import Kind, Limit
from planner._tolerances import NEGLIGIBLE, ROUNDING
from scenarios import Reservoir

#: At 1, a step would evaporate all that a unit of storage adds to the lake.
_STEEPEST = 0.99


@expands(Reservoir, downstream="downstream")
def reservoir(lake: Reservoir, net: Builder) -> Outputs:
    """A step's evaporation is `fixed + half * (start + end storage)`, on the estimate's piece of the area curve."""
    fixed, half = _evaporation(lake, net)
    has_outlet = lake.outlet_capacity_by_storage is not None or bool(np.isfinite(lake.outlet_capacity).any())
    states = net.states(State.SPILLING if has_outlet else State.OPEN)
    least = np.append(lake.min_storage[:-1], max(lake.min_storage[-1], lake.final))
    stored, levels = _storage(lake, net, half, least, states)
    outlet, spillway = _dam(lake, net, states if has_outlet else None)
    below, here = outlet + spillway, net.at(lake.name)
    unmet, stranded = net.inflow(lake.inflow, fixed, Kind.DAMMED, fixed + half * lake.capacity.max())
    net.supply(here[:1], lake.initial * (1 - half[0]))
    net.loss(Limit("evaporation", np.maximum(fixed, fixed + half * (at_start(lake, least) + least))))
    net.store(stored, lake.capacity - np.clip(lake.dead_storage, lake.min_storage, lake.capacity))
    net.tally(Tally.WASTED, below * (net.at(lake.downstream) is net.outside))
    net.tally(Tally.MOVED, below)
    if has_outlet:
        net.tally(Tally.SPILT, spillway)
    net.bends.stored[lake.name] = stored

    def storage(flow: Floats) -> Floats:
        held = np.clip(stored(flow), 0.0, lake.capacity)
        for floor in (least, lake.dead_storage) if lake.dead_storage else (least,):
            held = np.where(np.abs(held - floor) <= ROUNDING * lake.capacity, floor, held)
        return held

    def wanted(flow: Floats) -> Floats:
        held = storage(flow)
        return fixed + half * (at_start(lake, held) + held)

    def spared(flow: Floats) -> Floats:
        """What is unmet falls on evaporation first, and then on negative inflow."""
        return np.minimum(unmet(flow), np.maximum(wanted(flow), 0.0)) if unmet.terms else np.zeros(half.size)

    def spill(flow: Floats) -> Floats:
        return np.where(storage(flow) >= lake.capacity * (1 - NEGLIGIBLE), below(flow), 0.0)

    outputs: dict[str, Any] = {
        "inflow": (lambda flow: lake.inflow + unmet(flow) - spared(flow)) if unmet.terms else lake.inflow,
        "storage": storage,
        "evaporation": lambda flow: wanted(flow) - spared(flow),
        "spill": spill,
        "release": lambda flow: below(flow) - spill(flow),
        "capacity": lake.capacity,
        "min_storage": lake.min_storage,
        **{f"target_storage{f'_{at + 1}' * (at > 0)}": level for at, level in enumerate(levels)},
        **({"dead_storage": lake.dead_storage} if lake.dead_storage else {}),
        **({"storage_value": lambda flow: net.discounted(worth_of(lake, storage(flow)))} if lake.value else {}),
        **_elevations(lake, storage, levels),
    }
    room = None
    if has_outlet:
        by = lake.outlet_capacity_by_storage
        most = outputs["outlet_capacity"] = true_limit(net, by) if by else lambda _: lake.outlet_capacity
        room = partial(_room, outlet, most)
    if lake.area_curve is not None and lake.evaporation.any():
        _check_area(lake, net, storage, wanted)
    lack = fixed - lake.inflow
    if has_outlet or lake.dead_storage or unmet.terms or (lack > 0).any():
        net.bends.pools[lake.name] = Pool(
            *(states, unmet, lack, storage, lake.initial, lake.capacity, least, lake.dead_storage),
            lack_when_dead=lack + 2 * half * lake.dead_storage,
            kept=1 / (1 + half),
            carried=(1 - half) / (1 + half),
            spillway=spillway,
            stranded=stranded,
            outlet_room=room,
        )
    return outputs


def _evaporation(lake: Reservoir, net: Builder) -> tuple[Floats, Floats]:
    if lake.area_curve is None:
        return lake.evaporation * lake.area_when_empty, lake.evaporation * lake.area_slope / 2
    mean = np.mean(net.about.storages(lake), axis=0)
    # On a steeper piece, a flatter line through the same point will do.
    half = np.clip(lake.evaporation * lake.area_curve.slope(mean) / 2, -_STEEPEST, _STEEPEST)
    return lake.evaporation * lake.area_curve(mean) - 2 * half * mean, half


def _check_area(lake: Reservoir, net: Builder, storage: Read, wanted: Read) -> None:
    area = lake.area_curve
    assert area is not None

    def error(flow: Floats) -> Floats:
        held = storage(flow)
        true = lake.evaporation * area((at_start(lake, held) + held) / 2)
        return np.asarray(np.abs(true - wanted(flow)) / (lake.capacity.max() or 1.0))

    net.bends.errors.append((net.item, "area curve", error))
    net.bends.curves.setdefault(lake.name, []).append(lambda start, end: area.slope((start + end) / 2))


def _storage(lake: Reservoir, net: Builder, half: Floats, least: Floats, states: Ints) -> tuple[Flow, list[Floats]]:
    """The storage, and the levels of its targets from the highest down.

    A storage arc carries `(1 + half) * storage`: the storage, and its own part of this step's evaporation. The
    arc's gain takes off that part and the next step's. What a zone below a target lacks is a negative flow on a
    parallel arc, so that its penalty needs no constant.
    """
    here, (low, high) = net.at(lake.name), _allowed(lake, net, least, states)
    onward: dict[str, Any] = {"head": here, "lag": 1, "gain": np.append((1 - half[1:]) / (1 + half[:-1]), 1.0)}
    if lake.name in net.gauged:
        held = net.new_nodes("gauge")
        net.arcs("gauge", held, group=gauge(net, lake.name), ratio=1 + half, **onward)
        onward = {"head": held}
    bounds = [own * (1 + half) for own in (low, np.maximum(low, lake.min_storage), np.maximum(low, least), high)]

    def zone(role: str, part_of: Callable[[Floats], Floats], **settings: Any) -> Flow:
        """Arcs for the part of the storage that lies in one zone."""
        empty, floor, final, full = map(part_of, bounds)
        floors = [
            Limit(setting, bound, Kind.STORAGE_FLOOR, missed_as="missed_storage")
            for setting, bound in (("min_storage", floor), ("final", final))
        ]
        settings |= {"lower": [empty, *floors], "upper": Limit("capacity", full, Kind.DAM), "volume": 1 / (1 + half)}
        return net.arcs(role, here, stays=True, **onward, **settings)

    targets, values = (lake.targets, lake.value) if net.priced else ((), ())
    may_end = (net.steps.first == half.size - 1) | net.in_windows
    aimed_at = list(np.sort([target.storage for target in targets], axis=0)[::-1])
    # Levels may cross, so the zones lie between them as they stand in each step, from the top down.
    edges = [*aimed_at, *(one.up_to * may_end for one in values if np.isfinite(one.up_to).all())]
    levels = [*np.sort(edges, axis=0)[::-1], np.full(half.size, -np.inf)]
    tops, zones, worth = [level * (1 + half) for level in levels], Flow(), Flow()

    def worth_up_to(level: Values) -> Floats:
        return net.discounted(np.max([one.price * (one.up_to >= level) for one in values], axis=0) / (1 + half))

    for number, (top, bottom) in enumerate(pairwise(tops)):
        above = [(target, (target.storage >= levels[number]) / (1 + half)) for target in targets]
        price = sum(target.penalty * counts for target, counts in above)
        own = zone("zone" if values else "below_target", partial(_lacking, bottom, top), cost=-price, tier=number)
        zones += own
        for target, counts in above:
            if target.rank is not None:
                net.fall_short(own * -counts, target.rank)
        if values:
            worth += own * worth_up_to(levels[number])
    rest = zone("storage", partial(np.maximum, tops[0]))
    if values:
        # Only a zone without a top covers the last arc, which carries all that the others do not lack.
        highest, price = np.maximum(levels[0], 0.0), worth_up_to(np.inf)
        constant = net.discounted(worth_of(lake, highest)) - price * highest * (1 + half)
        net.worths.append((worth + rest * price, constant))
    return (rest + zones) * (1 / (1 + half)), aimed_at


def worth_of(lake: Reservoir, held: Floats) -> Floats:
    """The worth of this storage at the end of each step."""
    filled = np.diff([0 * held, *(np.minimum(held, zone.up_to) for zone in lake.value)], axis=0)
    return np.sum([zone.price * volume for zone, volume in zip(lake.value, filled, strict=True)], axis=0)


def _allowed(lake: Reservoir, net: Builder, least: Floats, states: Ints) -> tuple[Floats, Floats]:
    """The least and most storage that the states and the estimate's reach allow. Neither is a limit of the user's."""
    low = np.minimum(lake.dead_storage, lake.capacity) * (states <= State.OPEN)
    low, high = np.where(states == State.FULL, lake.capacity, low), lake.capacity * (states != State.DRY)
    if (reach := net.about.reach.get(lake.name)) is not None:
        end = net.about.end[lake.name]
        low, high = np.clip(end - reach, low, high), np.clip(end + reach, low, high)
    return low, np.clip(least, high, lake.capacity)


def _dam(lake: Reservoir, net: Builder, states: Ints | None) -> tuple[Flow, Flow]:
    """What passes the outlet and the spillway. Without `states` the outlet has no limit, and serves for both."""
    here, below, called = net.at(lake.name), net.at(lake.downstream), "the spillway of"
    if states is None:
        return net.arcs("downstream", here, below, called=called), Flow()
    by = lake.outlet_capacity_by_storage
    gate = through(net, by, "outlet_capacity", below) if by else below
    limit = Limit("outlet_capacity", lake.outlet_capacity)
    outlet = net.arcs("downstream", here, gate, upper=limit, called="the outlet of")
    return outlet, net.arcs("downstream", here, below, upper=np.where(states < 0, np.inf, 0.0), tier=1, called=called)


def _room(outlet: Flow, most: Read, flow: Floats) -> Floats:
    return most(flow) - outlet(flow)


def _elevations(lake: Reservoir, storage: Read, targets: list[Floats]) -> Outputs:
    if (elevation := lake.elevation) is None:
        return {}
    zones = {"capacity": lake.capacity, "min_storage": lake.min_storage, "target": targets[0] if targets else 0.0}
    zones["dead_storage"] = lake.dead_storage
    levels = {f"{name}_elevation": elevation(np.asarray(level)) for name, level in zones.items() if np.any(level)}
    return {"elevation": lambda flow: elevation(storage(flow)), **levels}


def _lacking(bottom: Floats, top: Floats, held: Floats) -> Floats:
    """What a zone lacks, as a negative volume."""
    return np.asarray(np.clip(held, bottom, top) - top)

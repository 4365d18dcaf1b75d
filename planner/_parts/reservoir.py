"""A reservoir as a network."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from planner._parts.builder import Builder, Outputs, Tally, expands
from planner._parts.flow import Floats, Flow
from planner._parts.limit import Kind, Limit
from planner._tolerances import NEGLIGIBLE, ROUNDING
from scenarios import Reservoir


@expands(Reservoir, downstream="downstream")
def reservoir(lake: Reservoir, net: Builder) -> Outputs:
    """A step's evaporation is `fixed + half * (start + end storage)`.

    So a storage arc carries `(1 + half) * storage`: the storage, and its own part of this step's evaporation. The
    arc's gain takes off that part and the next step's. What a zone below a target lacks is a negative flow on a
    parallel arc, so that its penalty needs no constant.
    """
    here = net.at(lake.name)
    fixed, half = lake.evaporation * lake.area_when_empty, lake.evaporation * lake.area_slope / 2
    least = np.append(lake.min_storage[:-1], max(lake.min_storage[-1], lake.final))
    gain = np.append((1 - half[1:]) / (1 + half[:-1]), 1.0)

    def zone(role: str, part_of: Callable[[Floats], Floats], **settings: Any) -> Flow:
        """Arcs for the part of the storage that lies in one zone."""
        empty, floor, final, full = (part_of(own * (1 + half)) for own in (0, lake.min_storage, least, lake.capacity))
        floors = [
            Limit(setting, bound, Kind.STORAGE_FLOOR, missed_as="missed_storage")
            for setting, bound in (("min_storage", floor), ("final", final))
        ]
        bounds: dict[str, Any] = {"lower": [empty, *floors], "upper": Limit("capacity", full, Kind.DAM)}
        return net.arcs(role, here, here, lag=1, gain=gain, volume=1 / (1 + half), **bounds, **settings)

    targets = lake.targets if net.priced else ()
    # Targets may cross, so the zones lie between their levels as they stand in each step, from the top down.
    levels = [*np.sort([target.storage for target in targets], axis=0)[::-1], np.full(half.size, -np.inf)]
    tops, zones = [level * (1 + half) for level in levels], Flow()
    for number, (top, bottom) in enumerate(pairwise(tops)):
        above = [(target, (target.storage >= levels[number]) / (1 + half)) for target in targets]
        price = sum(target.penalty * counts for target, counts in above)
        own = zone("below_target", partial(_lacking, bottom, top), cost=-price, tier=number)
        zones += own
        for target, counts in above:
            if target.rank is not None:
                net.fall_short(own * -counts, target.rank)
    carried = zone("storage", partial(np.maximum, tops[0])) + zones
    below = net.arcs("downstream", here, net.at(lake.downstream), called="the spillway of")
    net.inflow(lake.inflow, fixed, Kind.DAMMED)
    net.supply(here[:1], lake.initial * (1 - half[0]))
    net.loss(Limit("evaporation", np.maximum(fixed, fixed + half * (np.append(lake.initial, least[:-1]) + least))))
    net.store(carried * (1 / (1 + half)), lake.capacity - lake.min_storage)
    net.tally(Tally.WASTED, below * (net.at(lake.downstream) is net.outside))
    net.tally(Tally.MOVED, below)

    def storage(flow: Floats) -> Floats:
        held = np.clip(carried(flow) / (1 + half), 0.0, lake.capacity)
        return np.where(np.abs(held - least) <= ROUNDING * lake.capacity, least, held)

    def evaporation(flow: Floats) -> Floats:
        held = storage(flow)
        return fixed + half * (np.append(lake.initial, held[:-1]) + held)

    def spill(flow: Floats) -> Floats:
        return np.where(storage(flow) >= lake.capacity * (1 - NEGLIGIBLE), below(flow), 0.0)

    return {
        "inflow": lake.inflow,
        "storage": storage,
        "evaporation": evaporation,
        "spill": spill,
        "release": lambda flow: below(flow) - spill(flow),
        "capacity": lake.capacity,
        "min_storage": lake.min_storage,
        **{f"target_storage{f'_{at + 1}' * (at > 0)}": level for at, level in enumerate(levels[:-1])},
    }


def _lacking(bottom: Floats, top: Floats, held: Floats) -> Floats:
    """What a zone lacks, as a negative volume."""
    return np.asarray(np.clip(held, bottom, top) - top)

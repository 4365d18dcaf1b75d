"""Warnings about a basin that is legal, but surely not what was meant."""

from difflib import get_close_matches
from itertools import islice
from typing import Any

import numpy as np

from scenarios._checks.foresight import warn_of_short_windows
from scenarios._checks.graph import Graph, onward, reached, turned
from scenarios._checks.triggers import warn_of_triggers
from scenarios._document.setting import Setting
from scenarios._parts.basin import Basin
from scenarios._parts.change import Change
from scenarios._parts.part import routes
from scenarios._parts.reservoir import Reservoir

#: A slip of units is a factor of a thousand. Real basins come within a tenth of that, but rarely.
OUT_OF_SCALE = 100
#: How many nodes are looked into by the checks whose work grows with the square of the basin.
CLOSER_LOOKS = 100

#: The parts that have inflow, and its setting, by name.
Fed = dict[str, tuple[Any, Setting]]


def warn_of_basin(basin: Basin, root: Setting) -> None:
    """Record the warnings about a basin that has no faults, and in which every option is built."""
    following = onward(basin)
    fed = {
        part.name: (part, root[section][part.name]["inflow"])
        for section, parts in basin.parts.items()
        for part in parts
        if np.max(getattr(part, "inflow", 0)) > 0
    }
    _warn_of_cut_off(basin, root, following, list(fed))
    _warn_of_no_way_out(basin, following, fed)
    _warn_of_out_of_scale(basin, following, fed)
    _warn_of_twin_links(basin, root["links"])
    _warn_of_rivers_in_circles(basin, root["reservoirs"])
    _warn_of_lone_groups(basin, root["demands"])
    warn_of_short_windows(basin, root)
    warn_of_triggers(basin, root["triggers"])
    _warn_of_idle_values(basin, root["reservoirs"])
    if basin.sharing == "fair" and all(demand.tiers for demand in basin.demands):
        root["sharing"].warn(
            "has no effect, since it shares within ranks; give demands a 'priority' for their 'penalty'"
        )


def _warn_of_idle_values(basin: Basin, reservoirs: Setting) -> None:
    for lake in basin.reservoirs if basin.demands and not any(demand.tiers for demand in basin.demands) else ():
        if any(zone.price.any() for zone in lake.value):
            reservoirs[lake.name]["value"].warn(
                "holds no water back from any demand, since all are ranked, and ranks come before money; give demands "
                "a 'penalty' for their 'priority', or keep a reserve with a ranked 'target' or a trigger"
            )


def _warn_of_cut_off(basin: Basin, root: Setting, following: Graph, fed: list[str]) -> None:
    stocks = [head for tail, head in routes(basin.parts) if tail is None and head is not None]
    wet = reached(following, fed + stocks)
    raised = {change.name for one in basin.triggers for change in one.changes if _sets_demand(change)}
    for demand in basin.demands:
        if demand.name not in wet and (demand.demand.any() or demand.name in raised):
            root["demands"][demand.name].warn(
                "no water can reach this demand; add a link to it from a reservoir, a source or a junction with inflow"
            )
    for source in basin.sources:
        if source.name not in following:
            root["sources"][source.name].warn(f"is never used, since no link leaves it; add '{source.name} -> ...'")


def _sets_demand(change: Change) -> bool:
    return change.setting == "demand" and not change.scales and bool(change.values.any())


def _warn_of_no_way_out(basin: Basin, following: Graph, fed: Fed) -> None:
    """Inflow that reaches no outlet, and at some time is more than all that it does reach can use, lose or hold."""
    demands = {demand.name for demand in basin.demands}
    # The most that each node can take.
    taken = {demand.name: demand.demand for demand in basin.demands}
    for change in (change for one in basin.triggers for change in one.changes if change.setting == "demand"):
        taken[change.name] = np.maximum(taken[change.name], change.applied_to(taken[change.name]))
    taken |= {junction.name: np.maximum(-junction.inflow, 0) for junction in basin.junctions}
    for lake in basin.reservoirs:
        taken[lake.name] = np.maximum(-lake.inflow, 0) + np.maximum(lake.evaporation, 0) * lake.area_at(
            lake.capacity.max()
        )
    lakes = {lake.name: lake for lake in basin.reservoirs}
    exits = [*basin.outlets, *(tail for tail, head in routes(basin.parts) if head is None and tail is not None)]
    drained = reached(turned({tail: heads for tail, heads in following.items() if tail not in demands}), exits)
    for name in islice((name for name in fed if name not in drained), CLOSER_LOOKS):
        (part, setting), below = fed[name], reached(following, [name])
        held = [lakes[node] for node in below if node in lakes]
        surplus = np.cumsum(np.maximum(part.inflow, 0) - sum(taken.get(node, 0.0) for node in below))
        stored = sum(lake.initial for lake in held) + surplus
        stored -= np.minimum.accumulate(np.minimum(stored, 0))
        over = stored > sum(lake.capacity for lake in held) + 1e-9 * part.inflow.max()
        if over.any():
            setting.warn(
                f"has no way out of the basin, and in {basin.horizon.label(int(over.argmax()))} is more than the "
                "nodes that it reaches can use or hold; add a link that leads to an outlet"
            )


def _warn_of_out_of_scale(basin: Basin, following: Graph, fed: Fed) -> None:
    years, unit = basin.horizon.months.sum() / 12, basin.volume_unit
    yearly = {name: float(np.maximum(part.inflow, 0).sum() / years) for name, (part, _) in fed.items()}
    asked = sum(float(demand.demand.sum()) for demand in basin.demands) / years
    total, ranked, feeding = sum(yearly.values()), sorted(yearly.values()), turned(following)
    for name, (part, setting) in fed.items():
        own, others = yearly[name], total - yearly[name] if len(fed) > 1 else 0.0
        if isinstance(part, Reservoir):
            size = float(part.capacity.max())
            beside = f"a capacity of {size:.3g} and demands of {asked:.3g} a year"
            alone = name not in feeding
        else:
            size = ranked[(len(ranked) - 2) // 2] if others else asked
            beside = f"demands of {asked:.3g} and other inflows of {others:.3g} a year"
            alone = not basin.sources and bool(total * OUT_OF_SCALE < asked)
        dwarfs_the_rest = own > OUT_OF_SCALE * asked or (others > 0 and own > 10 * (asked + others))
        too_large = size > 0 and own > OUT_OF_SCALE * size and dwarfs_the_rest
        too_small = alone and own * OUT_OF_SCALE < (min(size, asked) if isinstance(part, Reservoir) else asked)
        if too_large or too_small:
            setting.warn(f"brings {own:.3g} {unit} a year, which is out of scale beside {beside}; check its unit")
        elif (part.inflow > 0).sum() >= 12 and (top := np.partition(part.inflow, -2)[-2:])[1] > OUT_OF_SCALE * top[0]:
            step = basin.horizon.label(int(part.inflow.argmax()))
            setting.warn(f"is out of scale in {step}, at {top[1] / top[0]:.0f} times any other step; check that value")


def _warn_of_twin_links(basin: Basin, links: Setting) -> None:
    first: dict[tuple[str, str], str] = {}
    for link in basin.links:
        if not links[link.name]["from"].given and first.setdefault((link.tail, link.head), link.name) != link.name:
            links[link.name].warn(
                f"runs beside '{first[link.tail, link.head]}', and both carry water; remove one, or if two are meant, "
                "give this one a name of its own with 'from' and 'to'"
            )


def _warn_of_rivers_in_circles(basin: Basin, reservoirs: Setting) -> None:
    below = {lake.name: lake.downstream for lake in basin.reservoirs}
    walked: dict[str, str] = {}
    for start in below:
        node: str | None = start
        while node is not None and node in below and node not in walked:
            walked[node], node = start, below[node]
        if node is not None and walked.get(node) == start:
            reservoirs[node]["downstream"].warn(
                "leads back to this reservoir, so water runs uphill for nothing; make a pump a link with a cost"
            )


def _warn_of_lone_groups(basin: Basin, demands: Setting) -> None:
    members: dict[str, list[str]] = {}
    for demand in basin.demands:
        if demand.group is not None:
            members.setdefault(demand.group, []).append(demand.name)
    for group, names in members.items() if len(members) <= CLOSER_LOOKS else ():
        # Groups such as 'zone 1' and 'zone 2' differ on purpose.
        others = [other for other in members if _letters(other) != _letters(group)]
        if len(names) == 1 and (close := get_close_matches(group, others, n=1, cutoff=0.8)):
            demands[names[0]]["group"].warn(f"no other demand is in the group '{group}'; did you mean '{close[0]}'?")


def _letters(name: str) -> str:
    return "".join(filter(str.isalpha, name))

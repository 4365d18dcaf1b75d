"""The few steps, and the limits, that hold down an equal or proportionate supply in all the others."""

from collections.abc import Iterator

import numpy as np

import solvers
from planner._parts.flow import Block, Bools, Ints
from planner._review.remark import Remark, Subject, listed, quoted
from planner._review.room import rank_of
from planner._tolerances import NEGLIGIBLE
from scenarios import Demand, Reservoir

#: A level that this share of the steps sets, or more, is simply what the basin can give.
FEW = 0.5


def levels_set_by_few_steps(subject: Subject) -> Iterator[Remark]:
    """With limited foresight each window has a level of its own, so there is nothing to say."""
    for members in short_groups(subject) if subject.foresight is None else ():
        if members[0].period == "year":  # A dry year then holds down no other.
            continue
        steps, dry = binding_steps(subject, members)
        asked = sum(demand.demand for demand in members)
        if not 0 < steps.size < FEW * np.count_nonzero(asked):
            continue
        spell = steps[: np.argmax(np.append(np.diff(steps), 2) > 1) + 1]
        ends = np.array([subject.model.at(demand.name)[spell[-1]] for demand in members])
        limits = list(dict.fromkeys(_limits(subject, _rank(subject, members), ends[dry[ends]])))
        noun, first, last = subject.scenario.horizon.step, subject.label(spell[0]), subject.label(spell[-1])
        when = f"{first} alone" if spell.size == 1 else f"the {spell.size:,} {noun}s from {first} to {last}"
        if spell.size < steps.size:
            when = f"{when.removesuffix(' alone')} and {steps.size - spell.size:,} more"
        share = sum(subject.series("delivered", demand.name).sum() for demand in members) / np.sum(asked)
        text = (
            f"The {members[0].supply} supply of {quoted(demand.name for demand in members)} is held to "
            f"{100 * share:.4g}% of the demand by {when}, where the limit is {listed(limits) or 'the water there is'}. "
            f"Ease that limit, or set 'supply: free' to use the water that other {noun}s have."
        )
        yield Remark("level", members[0].name, last, "supply", text)


def short_groups(subject: Subject) -> Iterator[list[Demand]]:
    """The demands of each level that its own demands would let rise."""
    groups: dict[tuple[str | None, str], list[Demand]] = {}
    for demand in subject.scenario.demands:
        if demand.supply != "free":
            groups.setdefault((demand.group, "" if demand.group else demand.name), []).append(demand)
    for members in groups.values():
        wanted = [(subject.series("shortage", demand.name), demand.demand, demand.supply) for demand in members]
        throughout = all(
            ((short > NEGLIGIBLE * asked) | ((asked == 0) & (supply != "equal"))).all()
            for short, asked, supply in wanted
        )
        if any(short.any() for short, *_ in wanted) and (throughout or members[0].period == "year"):
            yield members


def binding_steps(subject: Subject, members: list[Demand]) -> tuple[Ints, Bools]:
    """The steps in which no more water can reach a demand of the group, and all the nodes that none can reach.

    Free demands of the same standing are cut first, in case they only take what is left over. If that leaves no
    step, they have as good a claim as the group.
    """
    rank = _rank(subject, members)
    others = [demand for demand in subject.scenario.demands if demand not in members]
    lower = [demand for demand in others if _rank(subject, [demand]) > rank]
    beside = [demand for demand in others if _rank(subject, [demand]) == rank and demand.supply == "free"]
    for yielding in [lower + beside, lower][: 1 + bool(beside)]:
        dry = subject.room.dry(rank, yielding)
        binds = np.any([dry[subject.model.at(demand.name)] & (demand.demand > 0) for demand in members], axis=0)
        if binds.any():
            break
    return np.flatnonzero(binds), dry


def _rank(subject: Subject, members: list[Demand]) -> float:
    return min(map(rank_of, members)) if subject.by_rank else np.inf


def _limits(subject: Subject, rank: float, ends: Ints) -> Iterator[str]:
    """What bounds the nodes that could pass water on to these ends: the limits on the cut, then the inflows."""
    model, net = subject.model, subject.model.network
    start, end = subject.room.moves(rank)
    label = np.full(net.nodes, np.inf)
    label[ends] = 0.0
    inside = np.append(solvers.least_reaching(end, start, label) == 0, False)
    entering, leaving = inside[net.head] & ~inside[net.tail], inside[net.tail] & ~inside[net.head]
    lakes = {lake.name: lake for lake in subject.scenario.reservoirs}
    stored = {block for flow, _ in model.stores for block in flow.blocks}
    for side, crossing in (("lower", leaving & subject.room.counted), ("upper", entering & subject.room.counted)):
        for name, held in subject.room.held.items():
            if crossing[arcs := held[side == "lower"]].any():
                crossing[arcs] = False
                yield f"the limit '{name}'"
        for block, limits in model.limits.items():
            if not crossing[block.arcs].any():
                continue
            name = block.item.name
            if side == "lower" and block in stored:
                yield _floor(subject, lakes[name], block, crossing)
            elif side == "upper" or net.lower[block.arcs][crossing[block.arcs]].any():
                yield from (f"the {limit.setting} of '{name}'" for own, limit in limits if own == side)
    for junction in subject.scenario.junctions:
        if junction.inflow.any() and inside[model.at(junction.name)].any():
            yield f"the inflow of '{junction.name}'"


def _floor(subject: Subject, lake: Reservoir, block: Block, crossing: Bools) -> str:
    step = np.flatnonzero(crossing[block.arcs])[-1]
    held, least = subject.series("storage", lake.name), lake.min_storage[step]
    if held[step] <= least + NEGLIGIBLE * lake.capacity[step]:
        return f"the min_storage of '{lake.name}'" if least else f"the water in '{lake.name}', which runs out"
    if held[step] <= lake.dead_storage + NEGLIGIBLE * lake.capacity[step]:
        return f"the dead_storage of '{lake.name}'"
    at_final = step == held.size - 1 and held[step] <= lake.final + NEGLIGIBLE * lake.capacity[step]
    return f"the {'final' if at_final else 'target'} storage of '{lake.name}'"

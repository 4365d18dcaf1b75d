"""Water that is sent to a reservoir only to hold its `min_storage` against evaporation."""

from collections.abc import Iterator

import numpy as np

from planner._review.remark import Remark, Subject
from planner._tolerances import EXACT


def floors_fed(subject: Subject) -> Iterator[Remark]:
    """In each spell in which a lake gives nothing and sinks to its floor. Spill and least flows come anyway."""
    scenario = subject.scenario
    for lake in scenario.reservoirs:
        held, noise = subject.series("storage", lake.name), EXACT * lake.capacity.max()
        if not (lake.min_storage.any() and lake.evaporation.any()):
            continue
        sinking = subject.series("evaporation", lake.name) > lake.inflow
        pinned = (lake.min_storage > 0) & (held <= lake.min_storage + noise) & sinking
        if not pinned.any():
            continue
        given, sent = subject.series("release", lake.name).copy(), np.zeros(held.size)
        for link in scenario.links:
            if lake.name in (link.tail, link.head):
                flow = subject.series("flow", link.name)
                given += flow * (link.tail == lake.name)
                sent += (flow - subject.series("min_flow", link.name)).clip(0) * (link.head == lake.name)
        sent += sum(subject.series("release", one.name) for one in scenario.reservoirs if one.downstream == lake.name)
        # Above the floor, water that is sent into a zone with a price is sent for its value.
        for zone in lake.value:
            sent[~pinned & (zone.price > 0) & (held <= zone.up_to + noise)] = 0.0
        idle = given <= noise
        spell = np.cumsum(~idle)
        last_pinned = np.full(spell[-1] + 1, -1)
        np.maximum.at(last_pinned, spell[pinned & idle], np.flatnonzero(pinned & idle))
        if (steps := np.flatnonzero(idle & (sent > noise) & (np.arange(held.size) <= last_pinned[spell]))).size:
            text = (
                f"{sent[steps].sum():.4g} {scenario.volume_unit} is sent to '{lake.name}' only to hold its min_storage "
                f"against evaporation, {subject.when(steps)}. If that level is just the lowest intake, give it as "
                "'dead_storage', below which the lake may sink."
            )
            yield Remark("floor", lake.name, subject.label(steps[0]), "dead_storage", text)

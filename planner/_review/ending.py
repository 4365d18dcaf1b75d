"""Benefit that comes from using up a reservoir's stock, which nothing values after the horizon."""

import json
from collections.abc import Iterator

import numpy as np

from planner._review.remark import Remark, Subject, earning, quoted
from scenarios import Reservoir

#: A reservoir is emptied if it ends with no more than this share of the live storage that it began with.
EMPTIED = 0.25
#: Its stock is much of the benefit if it is this share of the water put to use, or more.
MUCH = 0.25


def stock_used_up(subject: Subject) -> Iterator[Remark]:
    """A reservoir with a `value` or any `final`, even 0, ends as the user meant it to."""
    scenario = subject.scenario
    stocks = {lake.name: stock for lake in scenario.reservoirs if (stock := _stock_used(subject, lake)) > 0}
    if not stocks:
        return
    system = subject.routes.systems()
    used = _put_to_use(subject, system)
    settings = json.loads(subject.plan.attrs["scenario"]).get("reservoirs", {})
    emptied: dict[float, list[str]] = {}
    for name in sorted(stocks, key=lambda name: (-stocks[name], name)):
        if (settings.get(name) or {}).get("final") is None:
            emptied.setdefault(system[name], []).append(name)
    for number, names in emptied.items():
        stock, last = sum(stocks[name] for name in names), subject.label(scenario.horizon.steps - 1)
        if used[number] > 0 and stock >= MUCH * used[number]:
            text = (
                f"Of the water put to use, {min(stock / used[number], 1):.0%} comes from emptying {quoted(names)} by "
                f"{last}, when the horizon ends, and that cannot be done twice. Set 'final: initial' to keep the "
                "stock, or 'final: 0' if it is meant to go."
            )
            yield Remark("ending", names[0], last, "final", text)


def _stock_used(subject: Subject, lake: Reservoir) -> float:
    """What an emptied reservoir gave of its first storage, other than by evaporation and spill."""
    left, floor = subject.series("storage", lake.name)[-1], max(lake.min_storage[-1], lake.dead_storage)
    if lake.final or lake.value or left - floor > EMPTIED * (lake.initial - floor):
        return 0.0
    lost = sum(subject.series(name, lake.name).sum() for name in ("evaporation", "spill"))
    return float(lake.initial - left - max(lost - lake.inflow.sum(), 0.0))


def _put_to_use(subject: Subject, system: dict[str, float]) -> dict[float, float]:
    """For each system, the water delivered or sent for a benefit. Water used twice counts no more than there was."""
    scenario = subject.scenario
    used, had = (dict.fromkeys(system.values(), 0.0) for _ in range(2))
    for demand in scenario.demands:
        used[system[demand.name]] += subject.series("delivered", demand.name).sum()
    for link in scenario.links:
        if scenario.nodes[link.head] != "demand":
            used[system[link.tail]] += subject.series("flow", link.name)[earning(link)].sum()
    for source in scenario.sources:
        had[system[source.name]] += subject.series("abstraction", source.name).sum()
    for lake in scenario.reservoirs:
        had[system[lake.name]] += max(lake.initial - subject.series("storage", lake.name)[-1], 0.0)
    for name, number in system.items():
        had[number] += np.maximum(subject.series("inflow", name), 0.0).sum()
    return {number: min(used[number], had[number]) for number in had}

"""The worth of stored water by month and level, from stretches of the record.

Working backwards, a month's shadow prices give the worth of the water at its start, when what it leaves has the worth
found for the next month of that same record. A sweep takes the twelve months of all years at once, and looks one year
further ahead. The years are then averaged, each counting most at the levels near its own storage: a lake that is low
in spring is mostly low in a dry year, whose summer is dry too.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from planner._batch.rules.months import Month, Stack
from planner._batch.rules.scoring import step_by_step, unruled
from planner._batch.rules.table import Values, tabled
from planner._batch.rules.worth import LEVELS, ZONES, Levels, Worth, from_tangents
from planner._batch.rules.years import Span, stretch_of
from planner._network.fold import fold
from planner._parts.flow import Floats, Ints
from planner._solve.past import Past
from planner._tolerances import EXACT
from scenarios import Link, Scenario, ScenarioError

YEARS_AHEAD = 5
#: A year counts at a level by a bell curve of this width about its own storage, as a share of the live storage, and
#: by this much everywhere.
_WIDTH, _EVERYWHERE = 0.15, 0.02
#: A ranked shortage or a missed floor costs this many times the basin's highest price, and no value is higher.
_ABOVE_PRICES = 2
#: How often `learn` reports progress.
STAGES = 12 * (YEARS_AHEAD + 1)


def highest_price(scenario: Scenario) -> float:
    """The most that a volume can cost or earn in one use, along all links together, or in a year below a target."""
    prices = [one.exponent * tier.price.max() for one in scenario.demands for tier in one.tiers]
    prices += [np.abs(source.cost).max() for source in scenario.sources]
    prices += [sum(np.abs(link.cost).max() + _most_earned(scenario, link) for link in scenario.links)]
    targets = [target for lake in scenario.reservoirs for target in lake.targets]
    return float(max(prices + [12 * (target.penalty / scenario.horizon.months).max() for target in targets]))


def _most_earned(scenario: Scenario, link: Link) -> float:
    if (plant := link.hydropower) is None:
        return 0.0
    head, lake = plant.head, next((one for one in scenario.reservoirs if one.name == link.tail), None)
    if plant.tailwater is not None and lake is not None and lake.elevation is not None:
        head = np.maximum(lake.elevation(lake.capacity) - plant.tailwater, 0.0)
    return float(np.abs(plant.price * plant.rate * np.asarray(head)).max())


def learn(scenario: Scenario, spans: Sequence[Span], solver: str, pool: Executor, show: Callable[[], None]) -> Values:
    """The values that these stretches teach. Nothing outside them is read."""
    stretches = [unruled(stretch_of(scenario, span)) for span in spans]
    if not (dearest := _ABOVE_PRICES * max(map(highest_price, stretches))):
        raise ScenarioError(
            "nothing has a price in the years learned from, so stored water has no worth. Ranks come before money, "
            "and no value holds water back from them; give the demands that may be cut a 'penalty' in place of a "
            "'priority', in tiers or with an exponent if a deep cut is worse than two shallow ones"
        )
    levels = _levels(stretches)
    months = [one for own in pool.map(partial(_months, levels, dearest, solver), stretches) for one in own]
    calendar = [stretch.horizon.month_number[_openings(stretch)] % 12 for stretch in stretches]
    of_month = [np.flatnonzero(np.concatenate(calendar) == month) for month in range(12)]
    stacks = []
    for own in of_month:
        stacks.append(list(pool.map(partial(Stack, [months[at] for at in own], levels, solver), range(LEVELS.size))))
        show()

    curves = Worth(np.zeros((len(months) + 1, levels.top.size, 2 * ZONES)), np.zeros((len(months) + 1, ZONES)))
    mean = np.zeros((12, levels.top.size, ZONES))
    is_last = np.isin(np.arange(len(months)), np.cumsum([own.size for own in calendar]) - 1)[:, None, None]
    for month in (calendar[-1][-1] - np.arange(12 * YEARS_AHEAD)) % 12:
        own, usual = of_month[month], mean[(month + 1) % 12].repeat(2, axis=-1)
        # What follows a stretch may be a test year, so the mean year stands in for it.
        left = Worth(np.where(is_last[own], usual, curves.prices[own + 1]), curves.lower[own + 1])
        answers = zip(*pool.map(Stack.solved, stacks[month], [left] * LEVELS.size), strict=True)
        costs, slopes = (np.stack(one, axis=-1) for one in answers)
        found = from_tangents(costs, slopes.clip(0, dearest), levels)
        curves.prices[own], curves.lower[own], mean[month] = *found, found.by_zone.mean(axis=0)
        show()

    step = scenario.horizon.step
    first = scenario.modified(set=tabled(mean, levels, step).settings(scenario))
    ruled = [replace(stretch_of(first, span), triggers=()) for span in spans]
    fullness = np.concatenate(list(pool.map(partial(_fullness, levels, solver), ruled)))
    worth, middles = curves.by_zone, (LEVELS[:-1] + LEVELS[1:]) / 2
    weights = (np.exp(-0.5 * ((fullness[:, None] - middles) / _WIDTH) ** 2) + _EVERYWHERE)[:, None]
    mean = np.array([(worth[own] * weights[own]).sum(axis=0) / weights[own].sum(axis=0) for own in of_month])
    return tabled(-np.sort(-mean, axis=-1), levels, step)


def _levels(stretches: Sequence[Scenario]) -> Levels:
    lakes = [stretch.reservoirs for stretch in stretches]
    top = np.max([[lake.capacity.max() for lake in own] for own in lakes], axis=0)
    floor = np.min([[max(lake.min_storage.min(), lake.dead_storage) for lake in own] for own in lakes], axis=0)
    return Levels(np.minimum(floor, top), top)


def _openings(stretch: Scenario) -> Ints:
    """The first step of each month."""
    return np.unique(stretch.horizon.month_number, return_index=True)[1]


def _months(levels: Levels, dearest: float, solver: str, stretch: Scenario) -> list[Month]:
    """Each month starts with the licences, limits and water under way that a run with no rules leaves it."""
    found, past, steps = step_by_step(stretch, solver), Past(stretch), stretch.horizon.steps
    past.add(found.model, found.solution.flow, 0, steps)
    plan, sent = fold(found.model, found.solution), {}
    for name in found.model.bends.turbines:
        own = plan.sel(link=name)
        sent[name] = own["flow"].where(own["energy"] < own["energy_capacity"] * (1 - EXACT), 0.0).values
    edges = np.append(_openings(stretch), steps).tolist()
    return [
        Month(past.window(first, stop), {name: flow[first:stop] for name, flow in sent.items()}, levels, dearest)
        for first, stop in pairwise(edges)
    ]


def _fullness(levels: Levels, solver: str, stretch: Scenario) -> Floats:
    """The share of all live storage that is filled at the start of each month."""
    found = step_by_step(stretch, solver)
    held = np.sum([found.model.bends.stored[lake.name](found.solution.flow) for lake in stretch.reservoirs], axis=0)
    held = np.append(sum(lake.initial for lake in stretch.reservoirs), held)[_openings(stretch)]
    return np.asarray(np.clip((held - levels.floor.sum()) / ((levels.top - levels.floor).sum() or 1.0), 0, 1))

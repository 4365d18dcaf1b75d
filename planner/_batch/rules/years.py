"""Which water years are learned from and which are the test, and a run of them as a scenario of its own."""

from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from planner._solve.past import Past
from scenarios import Horizon, Limit, Scenario, ScenarioError

FOLDS = 5
#: Fewer years than this cannot be learned from.
LEAST_YEARS = 2

#: The first step, and the one after the last.
Span = tuple[int, int]


class Fold(NamedTuple):
    """Rules are learned from the stretches in `train`, and scored on those in `test`."""

    train: tuple[Span, ...]
    test: tuple[Span, ...]


def folds_of(horizon: Horizon, train: Any) -> list[Fold]:
    """The folds. The last one's rules are those that are written, and it has no test unless `train` is given."""
    years, steps = horizon.water_year, horizon.steps
    if train is not None:
        first, last = _years_named(train, int(years[0]), int(years[-1]))
        span = int(np.searchsorted(years, first)), int(np.searchsorted(years, last + 1))
        if _length(horizon, (span,)) < LEAST_YEARS:
            raise ScenarioError(f"--train {first}:{last} is too short to learn from; give at least {LEAST_YEARS} years")
        return [Fold((span,), _around(span, steps))]
    groups = np.array_split(np.unique(years), min(FOLDS, int(years[-1] - years[0]) + 1))
    spans = [(int(np.searchsorted(years, own[0])), int(np.searchsorted(years, own[-1] + 1))) for own in groups]
    folds = [Fold(_around(span, steps), (span,)) for span in spans]
    if any(_length(horizon, fold.train) < LEAST_YEARS for fold in folds):
        raise ScenarioError(
            f"the record is too short for rules: they need {LEAST_YEARS} water years to learn from and another to be "
            f"tested on, and the horizon has {horizon.months.sum() / 12:.3g}; lengthen it, to 30 years if you can"
        )
    return [*folds, Fold(((0, steps),), ())]


def _years_named(train: Any, earliest: int, latest: int) -> tuple[int, int]:
    example = f"{earliest}:{max(earliest, (earliest + 2 * latest) // 3)}"
    try:
        first, last = (int(str(year)) for year in (train.split(":") if isinstance(train, str) else train))
    except (TypeError, ValueError):
        raise ScenarioError(
            f"--train needs the first and the last water year to learn from, as in {example}, not '{train}'"
        ) from None
    if first > last:
        raise ScenarioError(f"--train {first}:{last} ends before it starts; write {last}:{first}")
    if first < earliest or last > latest:
        raise ScenarioError(
            f"--train {first}:{last} is not within the horizon, whose water years are {earliest} to {latest}; "
            "a water year is named for the calendar year in which it ends"
        )
    if (first, last) == (earliest, latest):
        raise ScenarioError(
            f"--train {first}:{last} leaves no year to test on; name fewer, as in {example}, or leave it out to "
            "cross-validate and then learn from all"
        )
    return first, last


def _around(span: Span, steps: int) -> tuple[Span, ...]:
    return tuple((first, stop) for first, stop in ((0, span[0]), (span[1], steps)) if first < stop)


def _length(horizon: Horizon, spans: tuple[Span, ...]) -> float:
    """In years, to the nearest month, since weeks do not end with them."""
    return round(sum(horizon.months[first:stop].sum() for first, stop in spans)) / 12


def stretch_of(scenario: Scenario, span: Span) -> Scenario:
    """These steps alone, started as the horizon starts, and with no `final` storage."""
    past = Past(scenario)
    cut, opening = past.window(*span), past.window(0, span[1] - span[0])
    return replace(
        cut,
        reservoirs=tuple(
            replace(lake, initial=own.initial, final=0.0)
            for lake, own in zip(cut.reservoirs, scenario.reservoirs, strict=True)
        ),
        links=tuple(
            replace(link, initial_flow=own.initial_flow) for link, own in zip(cut.links, opening.links, strict=True)
        ),
        demands=tuple(
            replace(one, return_initial=own.return_initial)
            for one, own in zip(cut.demands, opening.demands, strict=True)
        ),
        limits=tuple(_begun(limit, own, span[0]) for limit, own in zip(cut.limits, scenario.limits, strict=True)),
    )


def _begun(limit: Limit, whole: Limit, first: int) -> Limit:
    """A limit with no past, whose `min` holds only over the years and runs that lie wholly in the stretch."""
    least = limit.min.copy()
    if limit.rolling:
        least[: limit.rolling - 1] = -np.inf
    elif limit.per == "year" and first and whole.year[first] == whole.year[first - 1]:
        least[limit.year == limit.year[0]] = -np.inf
    settings: dict[str, Any] = {entry.name: getattr(limit, entry.name) for entry in fields(Limit)}
    return replace(Limit(**settings), min=least, used=0.0 if first else limit.used)

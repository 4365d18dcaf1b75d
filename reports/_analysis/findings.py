"""What a plan comes to, in a few plain sentences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.allocations import allocation_findings
from reports._analysis.discounting import discounted_years
from reports._analysis.energy import has_turbines
from reports._analysis.energy_words import earns, energy_findings
from reports._analysis.joint_limit_words import limit_findings
from reports._analysis.joint_limits import has_limits
from reports._analysis.limits import binding_limits, missed_limits
from reports._analysis.metrics import shortage_events
from reports._analysis.restrictions import beyond_restrictions, failures, is_restricted, restriction_findings
from reports._analysis.trigger_words import trigger_findings
from reports._result.dataset import names_of, step_labels, years_of
from reports._result.words import count, how_often, listed, money, percent, volume

#: How many demands or limits are named before the rest are left to the tables.
_NAMED = 3
#: A cost that differs from the revenue by no more than this share of it holds nothing else.
_ROUNDING = 1e-9


def findings(plan: xr.Dataset) -> Iterator[str]:
    """Who is short, when and how badly, what energy is made, which limits bind most, and what it costs."""
    yield from _missed(plan)
    events = shortage_events(plan)
    if not plan.sizes["demand"]:
        if not has_turbines(plan):
            yield "The basin has no demands."
    elif events.empty:
        total = volume(plan, plan["required"].sum())
        yield f"Every demand is met in full in every {plan.attrs['step']}: {total} in all."
    else:
        yield _who(plan, events)
        yield from _cut_and_failed(plan) if is_restricted(plan) else (*_how_badly(plan, events), *_when(plan))
        yield from allocation_findings(plan)
    yield from trigger_findings(plan)
    yield from energy_findings(plan)
    yield from limit_findings(plan)
    if limits := binding_limits(plan, joint=False)[:_NAMED]:
        parts = [f"{one.item} {one.state} {how_often(one.times, one.out_of, one.period)}" for one in limits]
        which = "other " * has_limits(plan) + ("limits that bind" if len(limits) > 1 else "limit that binds")
        yield f"The {which} most often: {'; '.join(parts)}."
    yield from _earnings(plan) if earns(plan) else _costs(plan)
    if "end_value" in plan.attrs:
        worth = money(plan, plan.attrs["end_value"])
        yield f"The water left at the end is worth {worth} by the reservoirs' values. No cost or total counts that."


def _missed(plan: xr.Dataset) -> Iterator[str]:
    if misses := missed_limits(plan):
        worst = misses[0]
        yield (
            f"With limited foresight the plan breaks {count(len(misses), 'hard limit')}. "
            f"The worst is the {worst.limit} of {worst.item}, missed in {count(worst.steps, plan.attrs['step'])} "
            f"(first in {worst.first}) by up to {volume(plan, worst.worst)}."
        )


def _who(plan: xr.Dataset, events: pd.DataFrame) -> str:
    required, shortage = float(plan["required"].sum()), float(plan["shortage"].sum())
    words = (
        f"The plan delivers {percent(1 - shortage / required)} of the {volume(plan, required)} asked for, "
        f"and falls short by {volume(plan, shortage)}."
    )
    if is_restricted(plan):
        cut, failed = plan["restricted"].sum(), failures(plan).sum()
        words += (
            f" Of that, {volume(plan, cut)} is cut by plan, and {volume(plan, failed)} fails beyond the restrictions."
            if failed
            else " All of that is cut by plan: nothing fails beyond the restrictions."
        )
    short, names = set(events["demand"]), names_of(plan, "demand")
    if served := [name for name in names if name not in short]:
        return f"{words} {listed(served)} {'is' if len(served) == 1 else 'are'} never short."
    return f"{words} Every demand is short at some time." if len(names) > 1 else words


def _cut_and_failed(plan: xr.Dataset) -> Iterator[str]:
    beyond = beyond_restrictions(plan)
    if not (events := shortage_events(beyond)).empty:
        yield from _how_badly(beyond, events, " beyond restrictions")
        yield from _when(beyond, " beyond restrictions")
    yield from restriction_findings(plan)


def _how_badly(plan: xr.Dataset, events: pd.DataFrame, which: str = "") -> Iterator[str]:
    step, steps, dates = plan.attrs["step"], plan.sizes["time"], step_labels(plan)
    ranked = events.groupby("demand", sort=False)["shortage"].sum().sort_values(ascending=False, kind="stable").index
    named = _NAMED + (len(ranked) == _NAMED + 1)
    for name in ranked[:named]:
        own = events[events["demand"] == name]
        required, shortage = (plan[key].sel(demand=name).values for key in ("required", "shortage"))
        fraction = shortage[required > 0] / required[required > 0]
        words = f"{name} is short{which} {how_often(own['steps'].sum(), steps, step)}"
        if np.ptp(fraction) < 1e-6 and fraction.size > 1:
            yield f"{words}, always by {percent(fraction[0])}: {volume(plan, shortage.sum())} in all."
            continue
        worst = own.loc[own["shortage"].idxmax()]
        period = f"is {worst['start']}" if worst["steps"] == 1 else f"runs from {worst['start']} to {worst['end']}"
        words += f", by {volume(plan, shortage.sum())} or {percent(shortage.sum() / required.sum())} of its demand."
        if worst["steps"] == steps:
            deepest = dates[np.flatnonzero(required > 0)[fraction.round(9).argmax()]]
            yield f"{words} It lacks most in {deepest}: {percent(worst['worst'])}."
        else:
            depth = f"{'up to ' if worst['steps'] > 1 else ''}{percent(worst['worst'])}"
            yield f"{words} Its {'worst' if len(own) > 1 else 'only'} spell {period}, when it lacks {depth}."
    if len(ranked) > named:
        yield f"Also short{which}: {listed(ranked[named:])}."


def _when(plan: xr.Dataset, which: str = "") -> Iterator[str]:
    years, firsts = np.unique(plan["water_year"].values, return_index=True)
    required, shortage = (np.add.reduceat(plan[key].values.sum(axis=1), firsts) for key in ("required", "shortage"))
    if np.ptp(shortage) > 1e-6 * shortage.max():
        worst = (shortage / shortage.max()).round(9).argmax()
        yield (
            f"The worst water year is {years[worst]}, with a shortage{which} of {volume(plan, shortage[worst])}, "
            f"or {percent(shortage[worst] / required[worst])} of that year's demand."
        )


def _earnings(plan: xr.Dataset) -> Iterator[str]:
    revenue, cost, penalty = (float(plan[name].sum()) for name in ("revenue", "cost", "penalty"))
    running, gain = cost + revenue, -cost - penalty
    parts = [f"Energy {'earns' if revenue > 0 else 'costs'} {money(plan, abs(revenue))}"]
    if abs(running) > _ROUNDING * abs(revenue):
        parts.append(f"running the basin {'costs' if running > 0 else 'earns'} {money(plan, abs(running))}")
    if penalty:
        parts.append(f"shortages cost {money(plan, penalty)}")
    net = f": a net {'gain' if gain > 0 else 'cost'} of {money(plan, abs(gain))}" if len(parts) > 1 else ""
    yield f"{listed(parts)}{net}{_yearly(plan, abs(gain))}."


def _yearly(plan: xr.Dataset, total: float) -> str:
    """A total as an even sum a year, which with discounting has the same present value."""
    if years_of(plan) <= 1.5:
        return ""
    words = ", as much in present value as" if "discount_factor" in plan else ", or"
    return f"{words} {money(plan, total / discounted_years(plan))} a year"


def _costs(plan: xr.Dataset) -> Iterator[str]:
    cost, penalty = float(plan["cost"].sum()), float(plan["penalty"].sum())
    parts = []
    if cost:
        parts.append(f"Running the basin {'costs' if cost > 0 else 'earns'} {money(plan, abs(cost))}")
    if penalty:
        parts.append(f"{'s' if parts else 'S'}hortages cost {money(plan, penalty)}")
    if parts:
        total = (
            f": a net cost of {money(plan, cost + penalty)}" if cost < 0 else f": {money(plan, cost + penalty)} in all"
        )
        yearly = _yearly(plan, cost + penalty)
        yield " and ".join(parts) + (total if len(parts) > 1 else "") + (yearly if cost + penalty > 0 else "") + "."

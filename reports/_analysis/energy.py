"""How much energy a plan makes, and how surely."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from reports._analysis.metrics import Floats
from reports._result.dataset import (
    chosen,
    holders,
    items_with,
    labelled_figures,
    one_plan,
    step_days,
    step_edges,
    years_of,
)
from reports._result.variables import ENERGY_METRICS

__all__ = ["energy_metrics"]

#: Firm power is kept up for this share of the time.
FIRM_SHARE = 0.95


class Years(NamedTuple):
    """Water years: the name of each, its first step, its number of steps, and whether the plan covers all of it."""

    names: NDArray[np.int_]
    firsts: NDArray[np.intp]
    steps: NDArray[np.intp]
    whole: NDArray[np.bool_]


def energy_metrics(result: xr.Dataset, links: Iterable[str] | None = None) -> xr.Dataset:
    """The energy, revenue and firmness of one plan's turbines, all together or only those on `links`.

    Firm energy is the least of any whole water year, and NaN if the plan has none. Firm power is reached or passed
    for 95% of the time. The capacity factor is NaN unless all the turbines have a power limit.
    """
    plan = turbines(one_plan(result, "energy", "energy_capacity", "revenue"), links)
    return labelled_figures(energy_figures(plan), ENERGY_METRICS, plan)


def has_turbines(result: xr.Dataset) -> bool:
    """Whether any link of any plan has turbines."""
    return "energy_capacity" in result and bool(items_with(result, "energy_capacity").any())


def turbines(plan: xr.Dataset, links: Iterable[str] | None = None) -> xr.Dataset:
    """The plan with only the links that have turbines, or these of them."""
    return chosen(holders(plan, "energy"), "link", links, "link with turbines")


def energy_figures(plan: xr.Dataset, own: slice = slice(None)) -> dict[str, float]:
    """The `ENERGY_METRICS` of these links together, in a plan that has only links with turbines."""
    energy, most, revenue = (plan[name].values[:, own].sum(axis=1) for name in ("energy", "energy_capacity", "revenue"))
    years, hours = water_years(plan), step_hours(plan)
    yearly = np.add.reduceat(energy, years.firsts)[years.whole]
    power, share = power_duration(energy / hours, hours)
    return {
        "energy": float(energy.sum()),
        "annual_energy": float(energy.sum() / years_of(plan)),
        "firm_energy": float(yearly.min()) if yearly.size else np.nan,
        "firm_power": float(power[np.searchsorted(share.round(12), FIRM_SHARE)]),
        "revenue": float(revenue.sum()),
        "capacity_factor": float(energy.sum() / most.sum()) if 0 < most.sum() < np.inf else np.nan,
    }


def step_hours(plan: xr.Dataset) -> Floats:
    """The length of each step, by which MWh become MW."""
    return 24.0 * step_days(plan)


def power_duration(power: Floats, hours: Floats) -> tuple[Floats, Floats]:
    """The steps' power from the greatest down, and the share of the time that has passed at the end of each."""
    order = np.argsort(-power, kind="stable")
    return power[order], np.cumsum(hours[order]) / hours.sum()


def water_years(plan: xr.Dataset) -> Years:
    """A year is whole if the plan covers every day of it, though a week belongs to the year in which it starts."""
    names, firsts, steps = np.unique(plan["water_year"].values, return_index=True, return_counts=True)
    start, month = step_edges(plan)[0], int(plan.attrs["water_year_start"])
    opens = np.datetime64("0000-01") + 12 * (names - (month > 1)) + month - 1
    return Years(names, firsts, steps, (start <= opens) & (opens + 12 <= start + int(step_days(plan).sum())))

"""The share of its demand that a demand with `period: year` is given in each water year."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.metrics import FAILURE
from reports._analysis.table import Table
from reports._result.dataset import names_of
from reports._result.words import how_often, percent

#: How many demands are told before the rest are left to the table.
_NAMED = 3


def has_allocations(plan: xr.Dataset) -> bool:
    """Whether any demand has a level of supply for each water year."""
    return "supply_period" in plan.coords and "year" in names_of(plan, "supply_period")


def allocated(plan: xr.Dataset) -> xr.Dataset:
    """The plan with only the demands that have a yearly allocation."""
    return plan.isel(demand=plan["supply_period"].values == "year" if has_allocations(plan) else [])


def allocations(plan: xr.Dataset) -> pd.DataFrame:
    """Delivered over required, with a row a water year and a column a demand. NaN in a year with no demand."""
    plan = allocated(plan)
    years, firsts = np.unique(plan["water_year"].values, return_index=True)
    delivered, required = (np.add.reduceat(plan[name].values, firsts) for name in ("delivered", "required"))
    shares = np.divide(delivered, required, out=np.full(required.shape, np.nan), where=required > 0)
    return pd.DataFrame(shares, pd.Index(years, name="Water year"), names_of(plan, "demand"))


def allocations_summary(plan: xr.Dataset) -> dict[str, Any]:
    """Each such demand's share in each year, under the key `allocations` if there is any."""
    if not has_allocations(plan):
        return {}
    return {
        "allocations": {
            name: [{"water_year": year, "share": share} for year, share in shares.items()]
            for name, shares in allocations(plan).items()
        }
    }


def allocation_findings(plan: xr.Dataset) -> Iterator[str]:
    """How often and how far the lowest allocations are cut."""
    if not has_allocations(plan):
        return
    frame = allocations(plan)
    lowest = frame.min()
    for name in lowest[lowest < 1 - FAILURE].sort_values(kind="stable").index[:_NAMED]:
        shares = frame[name].dropna()
        if shares.max() - shares.min() < FAILURE:
            yield f"The allocation of {name} is {percent(shares.min())} of its demand in every water year."
            continue
        cut = how_often(int((shares < 1 - FAILURE).sum()), shares.size, "water year")
        yield (
            f"The allocation of {name} is below its demand {cut}. It is lowest in {shares.round(9).idxmin()}, "
            f"at {percent(shares.min())}, and {percent(shares.mean())} on average."
        )


def allocations_table(plan: xr.Dataset) -> Table:
    """Each water year's allocations."""
    frame = allocations(plan)
    note = "The share of each water year's demand that is delivered, for the demands whose level is set year by year."
    return Table("allocations", "Yearly allocations", frame, note, shares=list(frame.columns))

"""A single plan. Other studies that hold a plan reuse these four functions."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import xarray as xr

from reports._dataset import names_of
from reports._metrics import metrics
from reports._plots.series import plot_storage, plot_supply
from reports._studies import Chart, Study, Table
from reports._tables import metrics_table, series_tables
from reports._words import money


def summary(plan: xr.Dataset) -> dict[str, Any]:
    """A plan's totals and each demand's metrics. `objective` and `solver` may be variables or attributes."""
    columns = {name: plan[name].sum("time", skipna=False).values for name in ("required", "delivered", "shortage")}
    columns |= {str(name): measure.values for name, measure in metrics(plan).items()}
    totals = {name: float(plan[name].sum(skipna=False)) for name in ("cost", "penalty", "shortage")}
    stated = {name: plan[name].item() if name in plan else plan.attrs.get(name) for name in ("objective", "solver")}
    return stated | totals | {"demands": pd.DataFrame(columns, names_of(plan, "demand")).to_dict("index")}


def findings(plan: xr.Dataset) -> Iterator[str]:
    """Who is short, when and how badly, which limits bind, and what it costs."""
    cost, penalty = plan["cost"].sum(), plan["penalty"].sum()
    yield f"The plan costs {money(plan, cost)}, and its shortages {money(plan, penalty)}."


def tables(plan: xr.Dataset) -> Iterator[Table]:
    """The tables for people, and then every series."""
    yield metrics_table(plan)
    yield from series_tables(plan)


def charts(plan: xr.Dataset) -> Iterator[Chart]:
    """The figures that this plan has something to show in."""
    if plan.sizes["reservoir"]:
        yield Chart("storage", "Storage", plot_storage)
    if plan.sizes["demand"]:
        yield Chart("supply", "Supply against demand", plot_supply)


STUDY = Study("The best plan", summary, findings, tables, charts)

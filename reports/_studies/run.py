"""A single plan. Other studies that hold a plan reuse `summary`, `findings`, `tables` and `charts`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis import plan_tables
from reports._analysis.allocations import allocated, allocations_summary, allocations_table, has_allocations
from reports._analysis.energy import has_turbines, turbines
from reports._analysis.energy_words import earns, energy_summary, energy_years_table, hydropower_table
from reports._analysis.findings import findings
from reports._analysis.joint_limit_words import joint_limits_table, limit_years_tables, limits_summary, worth_caveats
from reports._analysis.joint_limits import by_weight, has_limits, limit_metrics, price_rounding
from reports._analysis.limits import missed_limits
from reports._analysis.metrics import metrics
from reports._analysis.restrictions import RESTRICTION_NOTE, failures, is_restricted
from reports._analysis.table import Table
from reports._analysis.tables import metrics_table, series_tables
from reports._analysis.transit import has_delays
from reports._analysis.trigger_words import spells_table, triggers_summary, triggers_table
from reports._analysis.triggers import has_triggers, watched
from reports._plots.allocations import plot_allocations
from reports._plots.duration import plot_duration
from reports._plots.limits import plot_limits
from reports._plots.origins import plot_origins
from reports._plots.power import plot_energy, plot_power, plot_power_duration
from reports._plots.schematic import plot_schematic
from reports._plots.series import plot_elevation, plot_supply, plot_water_value
from reports._plots.shortage import plot_shortage
from reports._plots.storage import plot_storage, plot_triggers
from reports._result.dataset import holders, names_of, years_of
from reports._studies.study import Chart, Study

__all__ = ["STUDY", "charts", "findings", "limit_charts", "summary", "tables"]

#: The most panels that print on one sheet, the most sheets of reservoirs, and the most nodes that can be told apart.
_PANELS, _SHEETS, _NODES = 18, 3, 400
#: The most lines in one panel, and the most panels with triggers on one sheet.
_LINES, _WATCHED = 6, 4


def summary(plan: xr.Dataset) -> dict[str, Any]:
    """A plan's totals and each demand's metrics. `objective` and `solver` may be variables or attributes."""
    columns = {name: plan[name].sum("time", skipna=False).values for name in ("required", "delivered", "shortage")}
    parts = {"restricted": plan["restricted"], "failed": failures(plan)} if "restricted" in plan else {}
    columns |= {name: part.sum("time", skipna=False).values for name, part in parts.items()}
    columns |= {str(name): measure.values for name, measure in metrics(plan).items()}
    found = {name: plan[name].item() if name in plan else plan.attrs.get(name) for name in ("objective", "solver")}
    found |= {name: float(plan[name].sum(skipna=False)) for name in ("cost", "penalty", "shortage")}
    found |= {name: float(columns[name].sum()) for name in parts}
    found |= {name: plan.attrs[name] for name in ("end_value", "rule") if name in plan.attrs}
    if misses := missed_limits(plan):
        found["missed"] = [miss._asdict() for miss in misses]
    found |= energy_summary(plan) | limits_summary(plan) | allocations_summary(plan) | triggers_summary(plan)
    return found | {"demands": pd.DataFrame(columns, names_of(plan, "demand")).to_dict("index")}


def tables(plan: xr.Dataset) -> Iterator[Table]:
    """The tables for people, and then every series."""
    if not (missed := plan_tables.missed_table(plan)).frame.empty:
        yield missed
    yield plan_tables.demands_table(plan)
    yield metrics_table(plan)
    if has_triggers(plan):
        yield triggers_table(plan)
        yield spells_table(plan)
    if has_turbines(plan):
        yield hydropower_table(plan)
    if has_limits(plan):
        yield joint_limits_table(plan)
        yield from limit_years_tables(plan)
    if has_allocations(plan):
        yield allocations_table(plan)
    yield plan_tables.events_table(plan)
    yield plan_tables.limits_table(plan)
    yield plan_tables.origins_table(plan)
    yield plan_tables.balance_table(plan)
    yield plan_tables.water_years_table(plan)
    if has_turbines(plan):
        yield energy_years_table(plan)
    yield from series_tables(plan)


def charts(plan: xr.Dataset) -> Iterator[Chart]:
    """The figures that this plan has something to show in."""
    if 0 < plan.sizes["node"] <= _NODES:
        note = "Upstream is at the top. Lines are as wide as their mean flow."
        yield Chart("schematic", "The basin", plot_schematic, note + " Labels are travel times." * has_delays(plan))
    yield from _storage_charts(plan)
    if "elevation" in plan:
        yield from _reservoir_charts(holders(plan, "elevation"), "elevation", "Water levels", plot_elevation)
    if has_turbines(plan):
        yield from _power_charts(plan)
    if plan.sizes["demand"]:
        shown, note = _foremost(plan, "shortage", "demand", _PANELS, "demands with the most shortage")
        yield Chart("supply", "Supply against demand", partial(plot_supply, demands=shown), note)
    if has_allocations(plan):
        shown, note = _foremost(allocated(plan), "shortage", "demand", _PANELS, "allocations with the most shortage")
        yield Chart("allocations", "Yearly allocations", partial(plot_allocations, demands=shown), note)
    yield from limit_charts(plan)
    if plan["shortage"].any():
        yield Chart(
            "shortage",
            "When water is short",
            plot_shortage,
            "All demands together." + f" {RESTRICTION_NOTE}" * is_restricted(plan),
        )
    if plan["delivered"].any():
        note = "Deliveries, traced back to the last reservoir, source, river inflow or return flow that they came from."
        yield Chart("origins", "Supply by origin", plot_origins, note)
    yield Chart("duration", "Duration curves", plot_duration, "How much of the time each level is reached or passed.")
    if plan["water_value"].any():
        nodes = _valued_nodes(plan)
        note = (
            f"What one more unit of water would {'earn from energy or ' * earns(plan)}save in cost and shortage "
            "penalty. Ranks have no price in this. "
            "Where several limits bind at once, other values may be just as valid."
        )
        note += " It is worth nothing in the reservoirs, so these are the nodes where it is worth most." * bool(nodes)
        yield Chart("water_value", "The value of water", partial(plot_water_value, nodes=nodes), note)


def _valued_nodes(plan: xr.Dataset) -> list[str] | None:
    """Where water is worth most, if a limit keeps it from being worth anything in the reservoirs."""
    worth = pd.Series(abs(plan["water_value"].values).max(axis=0), names_of(plan, "node"))
    worth = worth[worth > price_rounding(plan)]
    if not has_limits(plan) or not plan.sizes["reservoir"] or worth.index.isin(names_of(plan, "reservoir")).any():
        return None
    return list(worth.nlargest(_LINES).index) or None


def limit_charts(plan: xr.Dataset, *, worth: bool = True) -> Iterator[Chart]:
    """The use of the weightiest joint limits, if the plan has any."""
    if not has_limits(plan):
        return
    names = names_of(plan, "limit")
    order = by_weight(limit_metrics(plan))
    if "missed_limit" in plan:
        order = order[np.argsort(~plan["missed_limit"].any("time").values[order], kind="stable")]
    shown = [names[at] for at in np.sort(order[:_PANELS])]
    notes = [
        f"The {_PANELS} limits that are missed, worth most or bind most, of {len(names):,}." * (len(names) > _PANELS),
        "A yearly limit's use adds up through its own year, and a rolling one's is that of the last run. The strip at "
        "the top marks when a limit binds. Over a long period a yearly limit shows each year's total, and any other "
        "each year's mean and range, with the strip as full as the share of steps that bind.",
        *(["A dot for a whole year is its greatest worth.", *worth_caveats(plan)] if worth else []),
    ]
    plot = partial(plot_limits, limits=shown, worth=worth)
    yield Chart("limits", "Use of the joint limits", plot, " ".join(filter(None, notes)))


def _storage_charts(plan: xr.Dataset) -> Iterator[Chart]:
    """Where reservoirs and totals need more than one sheet, the triggers get a figure of their own."""
    groups = watched(plan)
    note = (
        f"A trigger starts to act when a {plan.attrs['step']} begins with the storage under the top of its band. "
        "The strip of the same colour marks when it acts."
    )
    if len(groups) <= _WATCHED and plan.sizes["reservoir"] <= _PANELS:
        yield from _reservoir_charts(plan, "storage", "Storage", plot_storage, note * bool(groups))
        return
    yield from _reservoir_charts(plan, "storage", "Storage", partial(plot_storage, triggers=()))
    places, names = list(groups.values()), names_of(plan, "trigger") if groups else []
    for sheet, first in enumerate(range(0, min(len(places), _WATCHED * _SHEETS), _WATCHED), start=1):
        shown = [names[at] for own in places[first : first + _WATCHED] for at in own]
        name, title = ("triggers", "Triggers") if sheet == 1 else (f"triggers_{sheet}", "Triggers, continued")
        rest = " The table has the triggers that are not drawn." * (len(places) > _WATCHED * _SHEETS)
        yield Chart(name, title, partial(plot_triggers, triggers=shown), note + rest)


def _reservoir_charts(
    plan: xr.Dataset, stem: str, heading: str, plot: Callable[..., Any], about: str = ""
) -> Iterator[Chart]:
    shown, note = _foremost(plan, "capacity", "reservoir", _PANELS * _SHEETS, "largest reservoirs")
    sheets = -(-len(shown) // _PANELS)
    for sheet, names in enumerate(np.array_split(shown, sheets) if shown else (), start=1):
        name, title = (stem, heading) if sheet == 1 else (f"{stem}_{sheet}", f"{heading}, continued")
        yield Chart(name, title, partial(plot, reservoirs=names.tolist()), note or about)


def _power_charts(plan: xr.Dataset) -> Iterator[Chart]:
    shown, note = _foremost(turbines(plan), "energy", "link", _PANELS, "links that make the most energy")
    yield Chart("power", "Power", partial(plot_power, links=shown), note)
    note = f"Power is the mean of each {plan.attrs['step']}, so peaks within it do not show."
    yield Chart("power_duration", "Power by duration", plot_power_duration, note)
    if years_of(plan) > 1.5:
        yield Chart("energy", "Energy by water year", plot_energy, "Firm energy is the least of any whole water year.")


def _foremost(plan: xr.Dataset, by: str, dim: str, most: int, words: str) -> tuple[list[str], str]:
    """The items with the greatest totals, in the basin's order, and a note if that leaves any out."""
    names = names_of(plan, dim)
    kept = np.sort(np.argsort(-plan[by].values.sum(axis=0), kind="stable")[:most])
    return [names[at] for at in kept], f"The {most} {words}, of {len(names):,}." if len(names) > most else ""


STUDY = Study("The best plan", summary, findings, tables, charts)

"""Firm yield: the factor, its critical period, what each firm level costs, and yield against capacity."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.energy import energy_figures, has_turbines, turbines
from reports._analysis.energy_words import NET_NOTE, earns, energy_summary
from reports._analysis.joint_limit_words import joint_limits_table, limit_findings, limit_years_tables, limits_summary
from reports._analysis.joint_limits import has_limits
from reports._analysis.table import Table
from reports._analysis.tables import series_tables
from reports._plots.series import DEAD_ZONE
from reports._plots.style import (
    AMBER,
    BLUE,
    GREY,
    INK,
    ORANGE,
    canvas,
    label,
    legend,
    nothing,
    panels,
    styled,
    time_axis,
    with_unit,
)
from reports._result.dataset import names_of, step_labels
from reports._result.errors import ReportError
from reports._result.variables import Variable
from reports._result.words import count, energy, listed, money, number, percent, volume
from reports._studies.run import limit_charts
from reports._studies.study import Chart, Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

YEARLY = "{volume}/yr"
VARIABLES = {
    "factor": Variable((), "1", "largest multiple of the demand that never fails"),
    "annual_volume": Variable((), YEARLY, "firm yield in a mean year"),
    "annual_demand": Variable((), YEARLY, "the demand as given, in a mean year"),
    "critical": Variable(("time",), "1", "whether the step is in the critical period", dtype=bool),
    "drawn_down": Variable(("reservoir",), "1", "whether its storage counts in the critical period", dtype=bool),
    "level_volume": Variable(("level",), YEARLY, "firm supply in a mean year"),
    "level_objective": Variable(("level",), "{currency}", "cost plus penalty of the best plan"),
    "level_cost": Variable(("level",), "{currency}", "cost of links, sources and missed targets"),
    "level_penalty": Variable(("level",), "{currency}", "cost of the other demands' shortages"),
    "level_shortage": Variable(("level",), "{volume}", "the other demands' shortage"),
    "size_factor": Variable(("size",), "1", "largest multiple of the demand that never fails"),
    "size_volume": Variable(("size",), YEARLY, "firm yield in a mean year"),
}
#: Each curve's variables, with their keys in the summary and their headings in a table.
LEVELS = {
    "level": ("factor", "Factor"),
    "level_volume": ("annual_volume", "Firm supply"),
    "level_objective": ("objective", "Cost plus penalty"),
    "level_cost": ("cost", "Cost"),
    "level_penalty": ("penalty", "Penalty"),
    "level_shortage": ("shortage", "Others' shortage"),
}
SIZES = {
    "size": ("capacity", "Capacity"),
    "size_factor": ("factor", "Factor"),
    "size_volume": ("annual_volume", "Firm yield"),
}


def summary(result: xr.Dataset) -> dict[str, Any]:
    """The yield, its critical period and the two curves, each a list of points."""

    def curve(columns: dict[str, tuple[str, str]]) -> list[Any]:
        found = {key: result[name].values for name, (key, _) in columns.items() if name in result.variables}
        return pd.DataFrame(found).to_dict("records")

    return (
        {
            "demand": result.attrs["firm_demand"],
            "factor": result["factor"].item(),
            "annual_volume": result["annual_volume"].item(),
            "critical_period": _critical_period(result),
            "cost_curve": curve(LEVELS),
            "reservoir": result.attrs.get("sized_reservoir"),
            "capacity_curve": curve(SIZES),
        }
        | energy_summary(result)
        | limits_summary(result)
    )


def _critical_period(result: xr.Dataset) -> dict[str, Any]:
    steps, labels = np.flatnonzero(result["critical"].values), step_labels(result)
    names = [
        name for name, drawn in zip(names_of(result, "reservoir"), result["drawn_down"].values, strict=True) if drawn
    ]
    return {"start": labels[steps[0]], "end": labels[steps[-1]], "steps": steps.size, "reservoirs": names}


def findings(result: xr.Dataset) -> Iterator[str]:
    """The yield, what sets it, what it costs, and what more storage would add."""
    name, factor = result.attrs["firm_demand"], result["factor"].item()
    if factor > 0:
        yield (
            f"The firm yield of {name} is {volume(result, result['annual_volume'])} a year: a factor of "
            f"{number(factor)} on its demand of {volume(result, result['annual_demand'])} a year."
        )
    else:
        yield f"The firm yield of {name} is zero: in at least one step no water can be spared for it, or reach it."
    yield from _what_sets_it(result)
    yield from limit_findings(result, worth=False)
    if result.sizes.get("level", 0) > 1:
        low, high = result.isel(level=0), result.isel(level=-1)
        start = "no firm supply" if low["level"] == 0 else f"the least factor that has a plan, {number(low['level'])}"
        if _varies(result["level_objective"]):
            yield (
                f"At the firm yield, cost plus penalty is {money(result, high['level_objective'])}, "
                f"against {money(result, low['level_objective'])} with {start}."
            )
        if _varies(result["level_shortage"]):
            yield (
                f"At the firm yield, the other demands are short of {volume(result, high['level_shortage'])} in all, "
                f"against {volume(result, low['level_shortage'])} with {start}."
            )
    if has_turbines(result):
        made = (
            f"At the firm yield, the turbines make {energy(energy_figures(turbines(result))['annual_energy'])} a year."
        )
        yield f"{made} {NET_NOTE}" if earns(result) else made
    if "size" not in result.dims and "level" in result.dims and result.sizes["reservoir"]:
        yield "To see the yield against a reservoir's capacity, name one with --reservoir."
    if "size" in result.dims and np.isfinite(last := result["size_volume"].values[-1]):
        change = last / result["annual_volume"].item() - 1 if factor > 0 else np.nan
        more = "more" if change > 0 else "less"
        note = (
            "" if np.isnan(change) else f", {percent(abs(change))} {more}" if abs(change) > 1e-9 else ", as it is now"
        )
        yield (
            f"With a capacity of {volume(result, result['size'].values[-1])} at {result.attrs['sized_reservoir']}, "
            f"the yield would be {volume(result, last)} a year{note}."
        )


def _what_sets_it(result: xr.Dataset) -> Iterator[str]:
    period, critical = _critical_period(result), result["critical"].values
    span = period["start"] if period["steps"] == 1 else f"{period['start']} to {period['end']}"
    if not period["reservoirs"]:
        yield f"No reservoir's drawdown sets it, but the water that can reach the demand in {span}."
        return
    length = count(period["steps"], result.attrs["step"])
    yield f"The critical period is {span} ({length}), which draws down {listed(period['reservoirs'])}."
    if critical[0]:
        yield "It begins with the first step, so the yield depends on the initial storage."
    if critical[-1]:
        yield "It lasts to the last step, so the yield depends on the final storage, and a longer record may lower it."


def _varies(values: xr.DataArray) -> bool:
    return bool(np.ptp(values.values) > 1e-9 * np.abs(values.values).max())


def tables(result: xr.Dataset) -> Iterator[Table]:
    """The yield and the two curves, and then every series of the plan at the firm yield."""

    def frame(columns: dict[str, tuple[str, str]]) -> pd.DataFrame:
        return pd.DataFrame(
            {with_unit(words, result[name]): result[name].values for name, (_, words) in columns.items()}
        )

    period = _critical_period(result)
    row = {
        "Demand": result.attrs["firm_demand"],
        "Factor": result["factor"].item(),
        with_unit("Firm yield", result["annual_volume"]): result["annual_volume"].item(),
        "Critical from": period["start"],
        "Critical to": period["end"],
    }
    yield Table("firm_yield", "Firm yield", pd.DataFrame([row]))
    if "level" in result.dims:
        note = "Each row is the best plan in which the demand receives exactly that multiple of its series."
        yield Table("cost_curve", "The cost of each firm level", frame(LEVELS), note, terminal=True)
    if "size" in result.dims:
        note = "At a capacity without a yield, no plan meets the hard limits." * bool(
            result["size_factor"].isnull().any()
        )
        yield Table("capacity_curve", _capacity_title(result), frame(SIZES), note, terminal=True)
    if has_limits(result):
        yield joint_limits_table(result, worth=False)
        yield from limit_years_tables(result)
    yield from series_tables(result)


def _capacity_title(result: xr.Dataset) -> str:
    return f"Yield against the capacity of {result.attrs['sized_reservoir']}"


def charts(result: xr.Dataset) -> Iterator[Chart]:
    """The figures that this result has the data for."""
    if "level" in result.dims:
        yield Chart("cost_curve", "The cost of each firm level", plot_firm_cost)
    if "size" in result.dims:
        yield Chart("capacity_curve", _capacity_title(result), plot_storage_yield)
    if result.sizes["reservoir"]:
        yield Chart("drawdown", "Storage at the firm yield", plot_drawdown)
    yield from limit_charts(result, worth=False)


def _require(result: xr.Dataset, name: str, what: str) -> None:
    if name not in result:
        raise ReportError(f"this result has no {what}; planner.firm_yield makes one")


@styled
def plot_firm_cost(result: xr.Dataset, ax: "Axes | None" = None) -> "Figure":
    """Cost plus penalty against the firm supply, and the other demands' shortage where there is any."""
    _require(result, "level_volume", "cost curve")
    shown = [("level_objective", "Cost plus penalty", BLUE)]
    if result["level_shortage"].any():
        shown.append(("level_shortage", "Other demands' shortage", ORANGE))
    figure, all_axes = panels(len(shown), ax, height=3.4, columns=len(shown))
    supply, asked = result["level_volume"], result["annual_demand"].item()
    for axes, (name, words, colour) in zip(all_axes, shown, strict=True):
        axes.plot(supply.values, result[name].values, "o-", color=colour, markersize=4)
        axes.set_xlabel(with_unit(f"Firm supply to {label(result.attrs['firm_demand'])}", supply))
        axes.set_ylabel(with_unit(words, result[name]))
        marks = {"Firm yield": axes.axvline(result["annual_volume"].item(), color=INK, lw=1)}
        if supply.values[0] <= asked <= 1.5 * supply.values[-1]:
            marks["Demand as given"] = axes.axvline(asked, color=GREY, lw=1, linestyle="--")
    legend(all_axes[0], list(marks.values()), list(marks), own_figure=ax is None)
    return figure


@styled
def plot_storage_yield(result: xr.Dataset, ax: "Axes | None" = None) -> "Figure":
    """The firm yield against one reservoir's capacity."""
    _require(result, "size_volume", "capacity curve for a named reservoir")
    figure, axes = canvas(ax)
    name = result.attrs["sized_reservoir"]
    if result["size_volume"].isnull().all():
        nothing(axes, "No plan meets the hard limits at any of these capacities.")
        return figure
    now = float(result["capacity"].sel(reservoir=name).max())
    marks = {
        "Firm yield": axes.plot(result["size"].values, result["size_volume"].values, "o-", color=BLUE, markersize=4)[0],
        "Present capacity": axes.plot(now, result["annual_volume"].item(), "D", color=ORANGE)[0],
        "Demand as given": axes.axhline(result["annual_demand"].item(), color=GREY, lw=1, linestyle="--"),
    }
    axes.set_xlabel(with_unit(f"Capacity of {label(name)}", result["size"]))
    axes.set_ylabel(with_unit("Firm yield", result["size_volume"]))
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    legend(axes, list(marks.values()), list(marks), own_figure=ax is None)
    return figure


@styled
def plot_drawdown(result: xr.Dataset, ax: "Axes | None" = None) -> "Figure":
    """The storage of the reservoirs that set the yield, or else of all, with the critical period marked."""
    _require(result, "critical", "critical period")
    figure, axes = canvas(ax, height=3.4)
    drawn = result["drawn_down"].values
    own = result.isel(reservoir=drawn) if drawn.any() else result
    total = own[["initial_storage", "storage", "capacity", "min_storage"]].sum("reservoir")
    edges, steps = time_axis(axes, result), np.flatnonzero(result["critical"].values)
    marks: dict[str, Any] = {
        "Storage": axes.plot(edges, np.append(total["initial_storage"], total["storage"]), color=BLUE, lw=1)[0],
        "Capacity": axes.plot(edges[1:], total["capacity"].values, color=GREY, lw=1)[0],
        "Least storage": axes.plot(edges[1:], total["min_storage"].values, color=ORANGE, lw=1)[0],
        "Critical period": axes.axvspan(edges[steps[0]], edges[steps[-1] + 1], color=AMBER, alpha=0.3, lw=0),
    }
    if "dead_storage" in own and (dead := own["dead_storage"].values.sum(axis=1)).any():
        marks["Dead storage"] = axes.fill_between(edges, np.append(dead[0], dead), **DEAD_ZONE)
    axes.set_title(listed(map(label, names_of(own, "reservoir")), most=2))
    axes.set_ylabel(with_unit("Storage", result["storage"]))
    legend(axes, list(marks.values()), list(marks), own_figure=ax is None)
    return figure


STUDY = Study(
    "Firm yield", summary, findings, tables, charts, VARIABLES, {"level": ("level", "factor on the demand's series")}
)

"""Policies side by side."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from reports._analysis.benefits import benefits, has_capital
from reports._analysis.metrics import Floats
from reports._analysis.runs import objective_heading, only_power, per_run, solved
from reports._plots.style import (
    AMBER,
    BLUE,
    COLOURS,
    CUT_COLOUR,
    GREEN,
    GREY,
    INK,
    ORANGE,
    SHORTAGE_SHADES,
    canvas,
    legend,
    name_ticks,
    nothing,
    panels,
    series_style,
    styled,
    time_axis,
    with_unit,
)
from reports._result.cf import own_attrs
from reports._result.dataset import chosen, names_of
from reports._result.errors import ReportError
from reports._result.variables import BEYOND
from reports._result.words import number, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = [
    "plot_policies",
    "plot_policy_benefit",
    "plot_policy_energy",
    "plot_policy_limits",
    "plot_policy_reliability",
    "plot_policy_storage",
    "plot_policy_triggers",
]


@styled
def plot_policies(result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None) -> "Figure":
    """A comparison's cost, penalty and revenue, and its shortage, as a bar for each policy.

    A dashed line marks the base.
    """
    names, count = names_of(result, "policy"), 1 if only_power(result) else 2
    figure, (paid, *others) = panels(count, ax, height=0.7 + 0.3 * len(names), columns=count)
    cost, penalty, shortage = (per_run(result, f"total_{name}").values for name in ("cost", "penalty", "shortage"))
    revenue = np.nan_to_num(per_run(result, "total_revenue").values).clip(0)
    rows, running = np.arange(len(names)), cost + revenue
    bars = {"cost": paid.barh(rows, running, 0.65, color=BLUE)}
    if others:
        bars["penalty for shortages"] = paid.barh(rows, penalty, 0.65, left=np.maximum(running, 0), color=ORANGE)
    if revenue.any():
        bars["revenue"] = paid.barh(rows, -revenue, 0.65, left=np.minimum(running, 0), color=GREEN)
    paid.set(title=objective_heading(result), xlabel=result.attrs["currency"])
    _label_bars(paid, result, cost + penalty, np.maximum(running, 0) + penalty, np.minimum(running, 0) - revenue)
    name_ticks(paid.yaxis, names)
    for short in others:
        whole = short.barh(rows, shortage, 0.65, color=GREY)
        if np.nan_to_num(cut := per_run(result, "total_restricted").values).any():
            bars["failed"] = whole
            bars["cut by plan"] = short.barh(rows, cut, 0.65, left=shortage - cut, color=CUT_COLOUR)
        short.set(title="Shortage", xlabel=result.attrs["volume_unit"], yticks=[])
        _label_bars(short, result, shortage, shortage, shortage)
    legend(paid, list(bars.values()), list(bars), own_figure=ax is None)
    return figure


@styled
def plot_policy_benefit(result: xr.Dataset, ax: "Axes | None" = None) -> "Figure":
    """For each policy that has a capital cost, that beside what it saves on the base, labelled with the difference."""
    if not has_capital(result) or (frame := benefits(result).query("capital_cost > 0").dropna()).empty:
        raise ReportError("no policy of this result has both a capital cost and a net benefit to show")
    figure, axes = canvas(ax, height=1.0 + 0.5 * len(frame))
    rows, capital, net = np.arange(len(frame)), frame["capital_cost"].to_numpy(), frame["net_benefit"].to_numpy()
    bars = {
        "saving on the base": axes.barh(rows - 0.18, net + capital, 0.36, color=GREEN),
        "capital cost": axes.barh(rows + 0.18, capital, 0.36, color=GREY),
    }
    ends, low = np.maximum(net + capital, capital), (net + capital).min(initial=0)
    for row in rows:
        words = f"net {'+' * bool(net[row] > 0)}{number(net[row])}"
        axes.annotate(words, (ends[row], row), (4, 0), textcoords="offset points", va="center")
    axes.grid(False)
    axes.axvline(0, color=INK, lw=0.8)
    axes.set(xlabel=result.attrs["currency"], xlim=(low, low + 1.2 * (ends.max() - low)), ylim=(rows.size - 0.5, -0.5))
    name_ticks(axes.yaxis, list(frame.index))
    legend(axes, list(bars.values()), list(bars), own_figure=ax is None)
    return figure


@styled
def plot_policy_energy(result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None) -> "Figure":
    """A comparison's energy, firm energy and revenue, as a bar for each policy. A dashed line marks the base.

    Firm energy is left out where no policy has a whole water year, and revenue where none has any.
    """
    if "total_energy" not in result:
        raise ReportError("no policy of this result has turbines, so it has no energy to show")
    names = names_of(result, "policy")
    shown = [
        (title, result[name], totals, colour)
        for name, title, colour in (
            ("total_energy", "Energy", AMBER),
            ("firm_energy", "Firm energy", AMBER),
            ("total_revenue", "Revenue", GREEN),
        )
        if np.nan_to_num(totals := per_run(result, name).values).any() or name == "total_energy"
    ]
    figure, all_axes = panels(len(shown), ax, height=0.7 + 0.3 * len(names), columns=len(shown))
    for axes, (title, variable, totals, colour) in zip(all_axes, shown, strict=True):
        axes.barh(np.arange(len(names)), totals, 0.65, color=colour)
        axes.set(title=title, xlabel=own_attrs(variable)["units"], yticks=[])
        _label_bars(axes, result, totals, np.maximum(totals, 0), totals, room=1.3 + 0.15 * (len(shown) - 1))
    name_ticks(all_axes[0].yaxis, names)
    return figure


def _label_bars(axes: "Axes", result: xr.Dataset, total: Floats, end: Floats, start: Floats, room: float = 1.3) -> None:
    """Write each policy's total after the `end` of its bar, and mark the base's."""
    axes.grid(False)
    axes.axvline(total[0], color=INK, lw=0.8, ls="--", zorder=0.5)
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    for row, status in enumerate(result["status"].values):
        words = number(total[row]) if status == "solved" else f"no plan ({status})"
        axes.annotate(words, (np.nan_to_num(end[row]), row), (4, 0), textcoords="offset points", va="center", bbox=box)
    low = np.nan_to_num(start).min(initial=0)
    axes.set(xlim=(low, low + room * (np.nan_to_num(end).max() - low or 1)), ylim=(total.size - 0.5, -0.5))
    axes.locator_params(axis="x", nbins=3)


@styled
def plot_policy_reliability(
    result: xr.Dataset, ax: "Axes | None" = None, *, beyond_restrictions: bool = False
) -> "Figure":
    """A comparison's time reliability, for each demand under each policy, or that `beyond_restrictions`."""
    if not result.sizes.get("demand"):
        figure, axes = canvas(ax, height=1.5)
        nothing(axes, "There is no demand to supply.")
        return figure
    name = "time_reliability" + BEYOND * (beyond_restrictions and "total_restricted" in result)
    reliability = result[name].transpose("demand", "policy")
    return _share_grid(reliability, 1 - reliability.values, "Steps that fail", ax)


@styled
def plot_policy_limits(
    result: xr.Dataset, ax: "Axes | None" = None, *, limits: Iterable[str] | None = None
) -> "Figure":
    """The share of its periods in which each of `limits` (default all) binds, under each policy of a comparison."""
    if "binding_share" not in result:
        raise ReportError("no policy of this result has a joint limit, so it has none to show")
    result = result if "limit" in result.dims else result[["binding_share"]].expand_dims("limit")
    shares = chosen(result, "limit", limits)["binding_share"].transpose("limit", "policy")
    return _share_grid(shares, shares.values, "Periods in which it binds", ax)


@styled
def plot_policy_triggers(
    result: xr.Dataset, ax: "Axes | None" = None, *, triggers: Iterable[str] | None = None
) -> "Figure":
    """The share of water years in which each of `triggers` (default all) acts, under each policy of a comparison."""
    if "acting_year_share" not in result:
        raise ReportError("no policy of this result has a trigger, so it has none to show")
    result = result if "trigger" in result.dims else result[["acting_year_share"]].expand_dims("trigger")
    shares = chosen(result, "trigger", triggers)["acting_year_share"].transpose("trigger", "policy")
    return _share_grid(shares, shares.values, "Water years in which it acts", ax)


def _share_grid(shares: xr.DataArray, badness: Floats, words: str, ax: "Axes | None") -> "Figure":
    """A cell with a share for each item and policy, darker for more of the `badness` that `words` name."""
    items, policies = (shares[dim].values.tolist() for dim in shares.dims)
    crowded = len(policies) > 7
    figure, axes = canvas(ax, height=(2.0 if crowded else 1.1) + 0.27 * len(items))
    worst = max(np.nan_to_num(badness).max(), 0.1)
    axes.pcolormesh(
        *(np.arange(size + 1) - 0.5 for size in shares.shape[::-1]),
        np.ma.masked_invalid(badness),
        cmap=SHORTAGE_SHADES,
        vmin=0,
        vmax=worst,
        edgecolors="white",
    )
    for (row, column), share in np.ndenumerate(shares.values if len(policies) <= 16 else np.empty((0, 0))):
        colour = "white" if badness[row, column] > 0.6 * worst else INK
        axes.text(column, row, percent(share), ha="center", va="center", color=colour, size=7 if crowded else 9)
    if len(policies) > 16:
        figure.colorbar(axes.collections[0], ax=axes, label=words, format=lambda share, _: percent(share))
    name_ticks(axes.yaxis, items)
    name_ticks(axes.xaxis, policies, *((24, 1) if crowded else (100 // max(len(policies), 3) + 1, 2)))
    axes.tick_params(length=0)
    axes.tick_params("x", rotation=90 if crowded else 0)
    axes.invert_yaxis()
    axes.grid(False)
    axes.spines[:].set_visible(False)
    return figure


@styled
def plot_policy_storage(result: xr.Dataset, ax: "Axes | None" = None) -> "Figure":
    """The water in all reservoirs together, under each policy of a comparison.

    Past twenty years the lines would hide each other, so they show each water year's lowest storage.
    """
    figure, axes = canvas(ax, height=3.6)
    if not result.sizes.get("reservoir"):
        nothing(axes, "There is no reservoir.")
        return figure
    edges, years = time_axis(axes, result), result["water_year"].values
    yearly = np.unique(years).size > 20
    lines: dict[str, Any] = {}
    for at, name in enumerate(names_of(result, "policy")):
        own = result.isel(policy=at)
        stored = own["storage"].sum("reservoir", min_count=1).values
        steps = np.flatnonzero(~np.isnan(stored))
        if not (solved(own) and steps.size):
            continue
        ends = edges[steps] + own["step_days"].values[steps].astype(int) if "step_days" in own else edges[steps + 1]
        stored = stored[steps]
        if yearly:
            firsts = np.unique(years[steps], return_index=True)[1]
            ends, stored = ends[(firsts + np.append(firsts[1:], steps.size)) // 2], np.minimum.reduceat(stored, firsts)
        look = {"color": INK, "lw": 2, "zorder": 3} if at == 0 else _not_the_base(at - 1)
        (lines[name],) = axes.plot(ends, stored, marker="o" if stored.size == 1 else "", **look)
    axes.set_ylabel(with_unit("Lowest storage of the year" if yearly else "Storage", result["storage"]))
    axes.set_ylim(bottom=0)
    legend(axes, list(lines.values()), list(lines), own_figure=ax is None)
    return figure


def _not_the_base(at: int) -> dict[str, Any]:
    """A line's look, in the colours other than the base's ink."""
    colours = COLOURS.index(INK)
    return series_style(at // colours * 7 + at % colours) | {"lw": 1.2}

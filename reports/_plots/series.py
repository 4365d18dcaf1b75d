"""Levels, supply and the value of water over time."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from reports._analysis.restrictions import is_restricted
from reports._plots.style import (
    BLUE,
    CUT_COLOUR,
    GREEN,
    GREY,
    INK,
    ORANGE,
    SKY,
    canvas,
    label,
    legend,
    nothing,
    panels,
    series_style,
    stepped,
    styled,
    time_axis,
    with_unit,
)
from reports._result.dataset import chosen, holders, names_of, one_plan, years_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: More steps than this to an inch cannot be told apart, and more lines than this cannot be followed.
_STEPS_AN_INCH, _MOST_LINES = 50, 6
#: The look of dead storage, which lets the water show through.
DEAD_ZONE: dict[str, Any] = {"facecolor": "none", "edgecolor": GREY, "hatch": "////", "lw": 0.6}


@styled
def plot_elevation(
    result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None, *, reservoirs: Iterable[str] | None = None
) -> "Figure":
    """The water level against its zones, with a panel for each of `reservoirs` (default all that have a level)."""
    plan = holders(one_plan(result, "elevation"), "elevation")
    plan = chosen(plan, "reservoir", reservoirs, "reservoir with an elevation curve")
    figure, shown = item_panels(plan, "reservoir", ax, "elevation curves", summed=False)
    keys: dict[str, Any] = {}
    for title, own, axes in shown:
        edges, level = time_axis(axes, plan), plan["elevation"].values[:, own.start]
        zones = {
            name: np.append(heights[0], heights)
            for name in ("capacity", "min_storage", "dead_storage", "target")
            if f"{name}_elevation" in plan
            and np.isfinite(heights := plan[f"{name}_elevation"].values[:, own.start]).any()
        }
        if not plan["min_storage"].values[:, own].any():
            zones.pop("min_storage", None)  # The bed of the lake, which may lie far below all else.
        every = np.concatenate([level, *zones.values()])
        low, high = np.nanmin(every), np.nanmax(every)
        bottom, top = low - 0.12 * (high - low or 1), high + 0.06 * (high - low or 1)
        axes.fill_between(edges[1:], bottom, level, color=SKY, alpha=0.55, lw=0)
        dot: dict[str, Any] = {"marker": "o", "clip_on": False} if level.size == 1 else {}
        (keys["level"],) = axes.plot(edges[1:], level, color=BLUE, lw=0.9, **dot)
        if "dead_storage" in zones:
            keys["dead storage"] = axes.fill_between(edges, bottom, zones["dead_storage"], **DEAD_ZONE)
        for name, words, colour, dashes in (
            ("capacity", "full", INK, "-"),
            ("min_storage", "least storage", ORANGE, "-"),
            ("target", "target", GREEN, "--"),
        ):
            if name in zones:
                (keys[words],) = axes.plot(edges, zones[name], lw=1.0, color=colour, ls=dashes)
        axes.set(title=title, ylabel=with_unit("Level", plan["elevation"]), ylim=(bottom, top))
        axes.set_xlim(edges[1 if level.size > 1 else 0], edges[-1])  # The result has no level before the first step.
    if shown:
        legend(shown[0][2], list(keys.values()), list(keys), own_figure=ax is None)
    return figure


@styled
def plot_supply(
    result: xr.Dataset,
    ax: "Axes | Sequence[Axes] | None" = None,
    *,
    demands: Iterable[str] | None = None,
    annual: bool | None = None,
) -> "Figure":
    """Deliveries and shortages, with a panel for each of `demands` (default all). One `ax` shows their sum.

    What is cut by plan has its own colour. `annual` shows water-year totals, which is the default where single steps
    would be too narrow to see.
    """
    plan = chosen(one_plan(result, "delivered", "required"), "demand", demands)
    figure, shown = item_panels(plan, "demand", ax)
    restricted = is_restricted(plan)
    for title, own, axes in shown:
        firsts, unit = periods(plan, axes, annual)
        edges = time_axis(axes, plan)[[*firsts, -1]]
        delivered, required = (
            stepped(np.add.reduceat(plan[name].values[:, own].sum(axis=1), firsts))
            for name in ("delivered", "required")
        )
        cut = stepped(np.add.reduceat(plan["restricted"].values[:, own].sum(axis=1), firsts)) if restricted else 0.0
        keys: list[Any] = [
            axes.fill_between(edges, delivered, step="post", color=SKY, alpha=0.55, lw=0),
            axes.fill_between(edges, delivered, required - cut, step="post", color=ORANGE, lw=0),
        ]
        if restricted:
            keys.append(axes.fill_between(edges, required - cut, required, step="post", color=CUT_COLOUR, lw=0))
        keys += axes.plot(edges, required, drawstyle="steps-post", color=INK, lw=0.6)
        axes.set(title=title, ylabel=unit, ylim=(0, None))
    if shown:
        short = ["failed", "cut by plan"] if restricted else ["shortage"]
        legend(shown[0][2], keys, ["delivered", *short, "demand"], own_figure=ax is None)
    return figure


@styled
def plot_water_value(result: xr.Dataset, ax: "Axes | None" = None, *, nodes: Iterable[str] | None = None) -> "Figure":
    """The shadow price of water at `nodes`. The default is the reservoirs, or the demands where there are none.

    More than six that were not asked for by name are shown as their median and range.
    """
    plan = one_plan(result, "water_value")
    usual = names_of(plan, "reservoir") or names_of(plan, "demand") or names_of(plan, "node")
    plan = chosen(plan, "node", usual if nodes is None else nodes)
    names, values = names_of(plan, "node"), stepped(plan["water_value"].values)
    figure, axes = canvas(ax, height=3.0)
    edges = time_axis(axes, plan)
    if nodes is None and len(names) > _MOST_LINES:
        keys: list[Any] = axes.plot(edges, np.median(values, axis=1), drawstyle="steps-post", color=BLUE)
        keys.append(axes.fill_between(edges, values.min(1), values.max(1), step="post", color=SKY, alpha=0.4, lw=0))
        names = [f"median of {len(names)} {'reservoirs' if plan.sizes['reservoir'] else 'nodes'}", "lowest to highest"]
    else:
        # Joined reservoirs often share one value, so each line is thinner than the one beneath it.
        widths = np.linspace(2.4 if len(names) > 1 else 1.2, 0.9, len(names))
        keys = [
            axes.plot(edges, values[:, at], drawstyle="steps-post", lw=width, **series_style(at))[0]
            for at, width in enumerate(widths)
        ]
    if "water_rank" in plan and (ranked := plan["water_rank"].notnull().values.any(axis=1)).any():
        whole_height = axes.get_xaxis_transform()
        shade: dict[str, Any] = {"step": "post", "color": ORANGE, "alpha": 0.15, "lw": 0, "transform": whole_height}
        keys.append(axes.fill_between(edges, stepped(1.0 * ranked), **shade))
        names = [*names, "worth more: a rank is short"]
    axes.set_ylabel(with_unit("Value of water", plan["water_value"]))
    axes.set_ylim(bottom=min(0, 1.05 * values.min(initial=0)))
    legend(axes, keys, names, own_figure=ax is None)
    return figure


def periods(plan: xr.Dataset, ax: "Axes", annual: bool | None) -> tuple[NDArray[np.intp], str]:
    """The first step of each period to total over, and the unit of such a total."""
    if annual is None:
        annual = years_of(plan) > 3 and plan.sizes["time"] > _STEPS_AN_INCH * ax.bbox.width / ax.figure.dpi
    if annual:
        return np.unique(plan["water_year"].values, return_index=True)[1], f"{plan.attrs['volume_unit']}/year"
    return np.arange(plan.sizes["time"]), f"{plan.attrs['volume_unit']}/{plan.attrs['step']}"


def item_panels(
    plan: xr.Dataset, dim: str, ax: "Axes | Sequence[Axes] | None", plural: str = "", *, summed: bool = True
) -> tuple["Figure", list[tuple[str, slice, "Axes"]]]:
    """The figure, and for each panel its title, its items and its axes. With `summed`, one `ax` is for all items."""
    names, plural = names_of(plan, dim), plural or f"{dim}s"
    if not names:
        figure, (axes,) = panels(1, ax)
        nothing(axes, f"There are no {plural}.")
        return figure, []
    if summed and len(names) > 1 and ax is not None and np.size(np.array(ax, dtype=object)) == 1:
        figure, (axes,) = panels(1, ax)
        return figure, [(f"All {len(names)} {plural}", slice(None), axes)]
    figure, all_axes = panels(len(names), ax, height=2.4 if len(names) == 1 else 1.55)
    width = 70 if len(names) <= 4 else 38 if len(names) <= 14 else 24
    return figure, [(label(name, width), slice(at, at + 1), all_axes[at]) for at, name in enumerate(names)]

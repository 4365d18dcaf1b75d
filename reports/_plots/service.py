"""The yield at a level of service: how it falls with reliability, and when its run fails or triggers act."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from reports._analysis.triggers import spells
from reports._plots.style import (
    AMBER,
    BLUE,
    GREY,
    INK,
    ORANGE,
    canvas,
    label,
    legend,
    name_ticks,
    panels,
    styled,
    time_axis,
    with_unit,
)
from reports._result.dataset import names_of
from reports._result.errors import ReportError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_CAPS = 5


@styled
def plot_yield_reliability(result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None) -> "Figure":
    """Yield against reliability, among the runs that were made, and against how often each capped trigger acts."""
    if "service_volume" not in result:
        raise ReportError("this result has no curve of yield against reliability; planner.firm_yield makes one")
    capped = np.flatnonzero(result["trigger_cap"].notnull().values if "trigger_cap" in result else [])[:_MOST_CAPS]
    figure, all_axes = panels(
        1 + len(capped), ax, height=3.6, columns=2 if len(capped) == 3 else min(1 + len(capped), 3)
    )
    levels, curve = 100 * result["service"].values, result["service_volume"].values
    volumes, answer = result["trial"].values * result["annual_demand"].item(), result["annual_volume"].item()
    reached, meets, finite = 100 * result["trial_reliability"].values, result["trial_meets"].values, np.isfinite(curve)
    high = max(curve[finite].max(initial=0), answer) or result["annual_demand"].item()
    low = curve[finite].min(initial=answer)
    margin = max(0.15 * (high - low), (0.25 if len(capped) else 0.05) * high)
    bottom, top = max(low - margin, 0.0), high + margin
    shown = (volumes >= bottom) & (volumes <= top)
    marks: dict[str, Any] = {}

    def draw(axes: "Axes", shares: Any, asked: float, words: str) -> None:
        for name, which, marker, colour in (
            ("Run that gives the service", meets & shown, "o", GREY),
            ("Run that falls short", ~meets & shown, "x", AMBER),
        ):
            (marks[name],) = axes.plot(shares[which], volumes[which], marker, color=colour, markersize=3.5)
        marks["Asked for"] = axes.axvline(asked, color=INK, lw=1, ls=":")
        at = shares[result["trial"].values == result["factor"].item()]
        (marks["Yield"],) = axes.plot(at, [answer], "D", color=ORANGE, zorder=4)
        if bottom <= (given := result["annual_demand"].item()) <= top:
            marks["Demand as given"] = axes.axhline(given, color=GREY, lw=1, ls="--")
        axes.set(xlabel=words, ylim=(bottom - 0.02 * (top - bottom), top))

    first = all_axes[0]
    (marks["Yield at each reliability"],) = first.plot(levels[finite], curve[finite], "o-", color=BLUE, markersize=4)
    words = f"Reliability (% of {result.attrs['step']}s)"
    draw(first, reached, 100 * result["required_reliability"].item(), words)
    first.set_xlim(levels[0] - 0.04 * np.ptp(levels), 100 + 0.04 * np.ptp(levels))
    first.set_ylabel(with_unit(f"Demand of {label(result.attrs['firm_demand'])}", result["annual_volume"]))
    years = np.unique(result["water_year"].values).size
    for axes, at in zip(all_axes[1:], capped, strict=True):
        words = f"{label(names_of(result, 'trigger')[at], 18)} acts (% of years)"
        draw(axes, 100 * result["trial_years"].values[:, at] / years, 100 * result["trigger_cap"].values[at], words)
        most = max(axes.get_xlim()[1], 5.0)
        axes.set_xlim(-0.04 * most, 1.04 * most)
    legend(first, list(marks.values()), list(marks), own_figure=ax is None)
    return figure


@styled
def plot_service(result: xr.Dataset, ax: "Axes | None" = None) -> "Figure":
    """The steps in which each trigger acts, and those in which the demand fails, at the yield."""
    if "failing" not in result:
        raise ReportError("this result has no level of service; planner.firm_yield makes one, given a reliability")
    rows = [(f"{result.attrs['firm_demand']} fails", result["failing"].values, ORANGE)]
    if "triggered" in result:
        acts = result["triggered"].values.T > 0
        rows += [(f"{name} acts", own, BLUE) for name, own in zip(names_of(result, "trigger"), acts, strict=True)]
    figure, axes = canvas(ax, height=0.8 + 0.35 * len(rows))
    edges = time_axis(axes, result)
    for at, (_, steps, colour) in enumerate(rows):
        starts, stops = (edges[turns] for turns in spells(steps))
        # The edge keeps a single day in a century visible.
        axes.broken_barh(list(zip(starts, stops - starts, strict=True)), (at - 0.3, 0.6), color=colour, lw=0.5)
    name_ticks(axes.yaxis, [name for name, *_ in rows])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    return figure

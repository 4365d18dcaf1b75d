"""Learned rules: their curves, and storage and shortage with and without them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from reports._plots.style import (
    BLUE,
    GREY,
    ORANGE,
    PALE,
    label,
    legend,
    nothing,
    panels,
    series_style,
    styled,
    time_axis,
    with_unit,
    year_axis,
)
from reports._result.dataset import names_of
from reports._result.words import MONTHS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["plot_rule_curves", "plot_rule_shortage", "plot_rule_storage"]

OPERATIONS = {"without": "No rules", "rules": "The rules", "perfect": "Perfect foresight"}
_COLOURS = {"without": ORANGE, "rules": BLUE, "perfect": GREY}
#: Panels for more reservoirs or demands than this are left out, the smallest first.
MOST_PANELS = 12


def _largest(sizes: Any) -> list[int]:
    return sorted(np.argsort(-np.asarray(sizes), kind="stable")[:MOST_PANELS].tolist())


@styled
def plot_rule_curves(result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None) -> "Figure":
    """For each reservoir, the storage by month below which it gives each use nothing. Uses never cut are left out."""
    lakes = _largest(result["mean_capacity"].max("month"))
    figure, axes = panels(len(lakes), ax, height=2.6 if len(lakes) > 1 else 3.6, columns=min(len(lakes), 2))
    order, names = (np.arange(12) + int(result.attrs["water_year_start"]) - 1) % 12, names_of(result, "use")
    curves, capacity = result["rule_curve"].values[order], result["mean_capacity"].values[order]
    cut = np.flatnonzero((curves[:, lakes] > 0).any(axis=(0, 1))).tolist()
    handles: dict[str, Any] = {}
    for own, lake in zip(axes, lakes, strict=True):
        handles["capacity"] = own.stairs(capacity[:, lake], np.arange(13) - 0.5, fill=True, color=PALE, alpha=0.6)
        shown = [use for use in cut if (curves[:, lake, use] > 0).any()]
        # Curves often share a zone's top, so each stands a little aside from the others.
        for aside, use in zip(0.07 * (np.arange(len(shown)) - (len(shown) - 1) / 2), shown, strict=True):
            months = np.arange(12) + aside * min(1, 8 / len(shown))
            look: dict[str, Any] = series_style(cut.index(use)) | {"marker": "o", "ms": 3.5, "clip_on": False}
            (handles[names[use]],) = own.plot(months, curves[:, lake, use], **look)
        if not shown:
            own.text(0.5, 0.5, "No demand is cut while water lasts", ha="center", color=GREY, transform=own.transAxes)
        own.set_xticks(range(12), [MONTHS[month][:3] for month in order])
        own.set(xlim=(-0.5, 11.5), ylim=(0, 1.04 * capacity[:, lake].max() or 1))
        own.set_title(label(names_of(result, "reservoir")[lake]))
        own.set_ylabel(with_unit("Storage", result["rule_curve"]))
    listed = [*(names[use] for use in cut), "capacity"]
    legend(axes[0], [handles[name] for name in listed], listed, own_figure=ax is None)
    return figure


def _tested(result: xr.Dataset) -> xr.Dataset:
    """From the first test step to the last."""
    steps = np.flatnonzero(result["storage"].notnull().any(["operation", "reservoir"]).values)
    return result.isel(time=slice(steps[0], steps[-1] + 1))


@styled
def plot_rule_storage(result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None) -> "Figure":
    """Each reservoir's storage in the test years, with no rules, the rules and perfect foresight."""
    result, lakes = _tested(result), _largest(result["mean_capacity"].max("month"))
    figure, axes = panels(len(lakes), ax, height=1.7 if len(lakes) > 1 else 3.0)
    # Each stretch starts anew, so no line joins it to the one before.
    breaks = np.searchsorted(result["water_year"].values, result["first_year"].values[1:])
    for own, lake in zip(axes, lakes, strict=True):
        ends, lines = time_axis(own, result)[1:], []
        for name, order in zip(OPERATIONS, (3, 4, 2), strict=True):
            held = np.insert(result["storage"].sel(operation=name).values[:, lake], breaks, np.nan)
            lines += own.plot(np.insert(ends, breaks, ends[breaks]), held, color=_COLOURS[name], lw=1.0, zorder=order)
        for step in breaks:
            own.axvline(ends[step - 1], color=GREY, lw=0.6, ls=":")
        own.set_ylim(bottom=0)
        own.set_title(label(names_of(result, "reservoir")[lake]))
        own.set_ylabel(with_unit("Storage", result["storage"]))
    legend(axes[0], lines, list(OPERATIONS.values()), own_figure=ax is None)
    return figure


@styled
def plot_rule_shortage(result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None) -> "Figure":
    """Each demand's shortage in each test year, with no rules, the rules and perfect foresight."""
    result = _tested(result)
    years, first = np.unique(result["water_year"].values, return_index=True)
    short = np.add.reduceat(np.nan_to_num(result["shortage"].values), first, axis=1)
    demands = [at for at in _largest(short.sum(axis=(0, 1))) if short[..., at].any()]
    figure, axes = panels(len(demands) or 1, ax, height=1.6 if len(demands) > 1 else 2.6)
    if not demands:
        nothing(axes[0], "No demand is short in the test years")
        return figure
    for own, demand in zip(axes, demands, strict=True):
        bars = [
            own.bar(years + 0.28 * (at - 1), short[at, :, demand], 0.28, color=_COLOURS[name])
            for at, name in enumerate(OPERATIONS)
        ]
        year_axis(own, years)
        own.set_title(label(names_of(result, "demand")[demand]))
        own.set_ylabel(with_unit("Shortage", result["shortage"]))
    legend(axes[0], bars, list(OPERATIONS.values()), own_figure=ax is None)
    return figure

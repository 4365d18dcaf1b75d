"""Storage and supply over time."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from reports._dataset import names_of
from reports._plots.style import BLUE, GREY, ORANGE, label, panels, per_step, stepped, styled, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@styled
def plot_storage(result: xr.Dataset, ax: "Axes | None" = None) -> "Figure":
    """Each reservoir's storage between its limits."""
    names = names_of(result, "reservoir")
    figure, all_axes = panels(len(names), ax)
    for name, axes in zip(names, all_axes, strict=True):
        own, edges = result.sel(reservoir=name), time_axis(axes, result)
        axes.fill_between(edges, np.append(own["initial_storage"], own["storage"]), color=BLUE, lw=0)
        axes.plot(edges[1:], own["capacity"], color=GREY)
        axes.plot(edges[1:], own["min_storage"], color=ORANGE)
        axes.set(title=label(name), ylabel=result.attrs["volume_unit"])
    return figure


@styled
def plot_supply(result: xr.Dataset, ax: "Axes | None" = None) -> "Figure":
    """Each demand's deliveries and shortages."""
    names = names_of(result, "demand")
    figure, all_axes = panels(len(names), ax)
    for name, axes in zip(names, all_axes, strict=True):
        edges = time_axis(axes, result)
        delivered, required = (stepped(result[key].sel(demand=name)) for key in ("delivered", "required"))
        axes.fill_between(edges, delivered, step="post", color=BLUE, lw=0)
        axes.fill_between(edges, delivered, required, step="post", color=ORANGE, lw=0)
        axes.set(title=label(name), ylabel=per_step(result))
    return figure

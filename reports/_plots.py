"""Storage and supply over time."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from reports._dataset import step_edges

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "#555555"


def plot_storage(result: xr.Dataset) -> "Figure":
    """Each reservoir's storage between its limits."""
    figure, panels = _panels(result, "reservoir", "Storage")
    edges = step_edges(result)
    for name, axes in panels.items():
        own = result.sel(reservoir=name)
        axes.fill_between(edges, np.append(own["initial_storage"], own["storage"]), color=BLUE, lw=0, label="storage")
        axes.plot(edges[1:], own["capacity"], color=GREY, lw=1, label="capacity")
        axes.plot(edges[1:], own["min_storage"], color=ORANGE, lw=1, label="least storage")
    return _finished(figure)


def plot_supply(result: xr.Dataset) -> "Figure":
    """Each demand's deliveries and shortages."""
    figure, panels = _panels(result, "demand", f"Supply each {result.attrs['step']}")
    edges = step_edges(result)
    for name, axes in panels.items():
        delivered, required = (np.append(result[key].sel(demand=name), 0) for key in ("delivered", "required"))
        axes.fill_between(edges, delivered, step="post", color=BLUE, lw=0, label="delivered")
        axes.fill_between(edges, delivered, required, step="post", color=ORANGE, lw=0, label="shortage")
    return _finished(figure)


def _panels(result: xr.Dataset, dim: str, title: str) -> tuple["Figure", dict[str, Any]]:
    from matplotlib.figure import Figure

    names = [str(name) for name in result[dim].values]
    columns = 1 + len(names) // 11
    rows = -(-len(names) // columns)
    figure = Figure(figsize=(5 + 5 * columns, 1.2 + 1.6 * rows), layout="constrained")
    figure.suptitle(f"{title}: {result.attrs['title']}", parse_math=False)
    panels = {name: figure.add_subplot(rows, columns, at + 1) for at, name in enumerate(names)}
    for name, axes in panels.items():
        axes.set_title(name, loc="left", fontsize=10, parse_math=False)
        axes.set_ylabel(result.attrs["volume_unit"])
        axes.margins(x=0)
    return figure, panels


def _finished(figure: "Figure") -> "Figure":
    for axes in figure.axes:
        axes.set_ylim(bottom=0)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure

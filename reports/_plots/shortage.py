"""A map of shortage by year and month."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from reports._analysis.metrics import failing_fraction
from reports._plots.style import PALE, SHORTAGE_SHADES, canvas, name_ticks, styled
from reports._result.dataset import chosen, one_plan, step_edges
from reports._result.words import MONTHS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@styled
def plot_shortage(result: xr.Dataset, ax: "Axes | None" = None, *, demands: Iterable[str] | None = None) -> "Figure":
    """The share of `demands` (default all) that goes short in each month of each water year.

    A week counts in the month in which it starts. Months with no shortage are grey, and those outside the plan blank.
    """
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap
    from matplotlib.ticker import MaxNLocator

    plan = chosen(one_plan(result, "required", "shortage"), "demand", demands)
    opening = int(plan.attrs["water_year_start"]) - 1
    month = (step_edges(plan)[:-1].astype("datetime64[M]").astype(int) - opening) % 12
    year = plan["water_year"].values
    cell = month, year - year[0]
    required, shortage, steps = np.zeros((3, 12, year[-1] - year[0] + 1))
    np.add.at(required, cell, plan["required"].values.sum(axis=1))
    np.add.at(shortage, cell, plan["shortage"].values.sum(axis=1))
    np.add.at(steps, cell, 1)
    percent = np.ma.masked_where(steps == 0, 100 * failing_fraction(required, shortage))

    figure, axes = canvas(ax, height=3.2)
    shades = ListedColormap(colormaps[SHORTAGE_SHADES](np.linspace(0.15, 1, 256))).with_extremes(under=PALE)
    mesh = axes.pcolormesh(
        np.arange(year[0] - 0.5, year[-1] + 1),
        np.arange(-0.5, 12),
        percent,
        cmap=shades,
        vmin=1e-9,
        vmax=percent.max() or 100,
        edgecolors="white" if percent.shape[1] <= 130 else "none",
        lw=0.3,
    )
    axes.figure.colorbar(mesh, ax=axes, label="Shortage (% of demand)", pad=0.015, extend="min", extendrect=True)
    axes.grid(False)
    axes.set(xlabel="Water year", ylabel="Month", ylim=(11.5, -0.5))
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:.0f}")
    name_ticks(axes.yaxis, [MONTHS[(opening + at) % 12][:3] for at in range(12)])
    return figure

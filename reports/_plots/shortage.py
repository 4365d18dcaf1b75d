"""A map of shortage by year and month."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from reports._analysis.metrics import Floats, failing_fraction
from reports._analysis.restrictions import failures, is_restricted
from reports._plots.style import PALE, SHORTAGE_SHADES, name_ticks, panels, styled
from reports._result.dataset import chosen, one_plan, step_edges
from reports._result.words import MONTHS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@styled
def plot_shortage(
    result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None, *, demands: Iterable[str] | None = None
) -> "Figure":
    """The share of `demands` (default all) that goes short in each month of each water year.

    A week counts in the month in which it starts. Months with no shortage are grey, and those outside the plan blank.
    With restrictions there are two maps: what is cut by plan, and what fails beyond it.
    """
    plan = chosen(one_plan(result, "required", "shortage"), "demand", demands)
    maps = {"": plan["shortage"]}
    if is_restricted(plan):
        maps = {"Cut by plan": plan["restricted"], "Failed beyond restrictions": failures(plan)}
    figure, all_axes = panels(len(maps), ax, height=2.6)
    shares = [_by_month(plan, volumes.values) for volumes in maps.values()]
    for axes, title, percent in zip(all_axes, maps, shares, strict=True):
        _draw(axes, plan, percent, max(own.max() for own in shares) or 100)
        if title:
            axes.set_title(title)
    return figure


def _by_month(plan: xr.Dataset, volumes: Floats) -> np.ma.MaskedArray:
    """These volumes in percent of the demand, with a row a month and a column a water year."""
    opening = int(plan.attrs["water_year_start"]) - 1
    month = (step_edges(plan)[:-1].astype("datetime64[M]").astype(int) - opening) % 12
    year = plan["water_year"].values
    cell = month, year - year[0]
    required, shortage, steps = np.zeros((3, 12, year[-1] - year[0] + 1))
    np.add.at(required, cell, plan["required"].values.sum(axis=1))
    np.add.at(shortage, cell, volumes.sum(axis=1))
    np.add.at(steps, cell, 1)
    return np.ma.masked_array(100 * failing_fraction(required, shortage), steps == 0)


def _draw(axes: "Axes", plan: xr.Dataset, percent: np.ma.MaskedArray, darkest: float) -> None:
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap
    from matplotlib.ticker import MaxNLocator

    opening, year = int(plan.attrs["water_year_start"]) - 1, plan["water_year"].values
    shades = ListedColormap(colormaps[SHORTAGE_SHADES](np.linspace(0.15, 1, 256))).with_extremes(under=PALE)
    mesh = axes.pcolormesh(
        np.arange(year[0] - 0.5, year[-1] + 1),
        np.arange(-0.5, 12),
        percent,
        cmap=shades,
        vmin=1e-9,
        vmax=darkest,
        edgecolors="white" if percent.shape[1] <= 130 else "none",
        lw=0.3,
    )
    axes.figure.colorbar(mesh, ax=axes, label="Shortage (% of demand)", pad=0.015, extend="min", extendrect=True)
    axes.grid(False)
    axes.set(xlabel="Water year", ylabel="Month", ylim=(11.5, -0.5))
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:.0f}")
    name_ticks(axes.yaxis, [MONTHS[(opening + at) % 12][:3] for at in range(12)])

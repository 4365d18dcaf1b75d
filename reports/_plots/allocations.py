"""Yearly allocations."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from reports._analysis.allocations import allocated, allocations
from reports._plots.series import item_panels
from reports._plots.style import ORANGE, SKY, legend, styled, year_axis
from reports._result.dataset import chosen, one_plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["plot_allocations"]


@styled
def plot_allocations(
    result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None, *, demands: Iterable[str] | None = None
) -> "Figure":
    """Each water year's supply as a share of its demand, with a panel for each of `demands`.

    The default is all that have `period: year`.
    """
    plan = allocated(one_plan(result, "delivered", "required"))
    plan = chosen(plan, "demand", demands, "demand with a yearly allocation")
    figure, shown = item_panels(plan, "demand", ax, "yearly allocations", summed=False)
    frame = 100 * allocations(plan)
    years = frame.index.to_numpy()
    for title, own, axes in shown:
        share = frame.to_numpy()[:, own.start]
        keys = [
            axes.bar(years, share, 0.8, color=SKY),
            axes.bar(years, np.maximum(100 - share, 0), 0.8, bottom=np.nan_to_num(share), color=ORANGE),
        ]
        year_axis(axes, years)
        axes.set(title=title, ylabel="% of demand", ylim=(0, 100))
    if shown:
        legend(shown[0][2], keys, ["allocated in the water year", "cut"], own_figure=ax is None)
    return figure

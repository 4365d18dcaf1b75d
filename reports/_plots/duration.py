"""Duration curves."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from reports._analysis.balance import water_balance
from reports._analysis.metrics import Floats
from reports._plots.style import legend, panels, per_step, series_style, stepped, styled, with_unit
from reports._result.dataset import chosen, holders, names_of, one_plan
from reports._result.errors import ReportError
from reports._result.variables import SUM, VARIABLES, is_level

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LINES = 14
Curves = Mapping[str, Floats]


@styled
def plot_duration(
    result: xr.Dataset,
    ax: "Axes | Sequence[Axes] | None" = None,
    *,
    variable: str | None = None,
    items: Iterable[str] | None = None,
) -> "Figure":
    """How much of the time each level is reached or passed.

    With `variable`, such as "flow", there is a curve for each of its `items` (default the 14 largest). Without it,
    there are panels for the whole basin's flows, storage and supply, or as many of them as there are axes.
    """
    if variable is None:
        shown = _basin_panels(one_plan(result, "inflow", "storage", "required"))
        shown = shown if ax is None else shown[: np.size(np.array(ax, dtype=object))]
    else:
        shown = [_variable_panel(result, variable, items)]
    figure, all_axes = panels(len(shown), ax, height=2.4, columns=len(shown))
    for (words, curves), axes in zip(shown, all_axes, strict=True):
        keys = []
        for at, values in enumerate(curves.values()):
            share = np.linspace(0, 100, values.size + 1)
            keys += axes.plot(
                share, stepped(np.sort(values)[::-1]), drawstyle="steps-post", clip_on=False, **series_style(at)
            )
        lowest = min((values.min() for values in curves.values()), default=0.0)
        axes.set(xlabel=f"Share of {result.attrs['step']}s (%)", ylabel=words, xlim=(0, 100))
        if not is_level(variable or ""):
            axes.set_ylim(min(0, 1.05 * lowest), max(0, 1.05 * axes.dataLim.y1) or 1)
        legend(axes, keys, list(curves), own_figure=ax is None and len(shown) == 1)
    return figure


def _basin_panels(plan: xr.Dataset) -> list[tuple[str, Curves]]:
    balance = water_balance(plan)
    flows = {"natural inflow": balance["inflow"].values, "leaving the basin": balance["outflow"].values}
    shown: list[tuple[str, Curves]] = [(with_unit("Flow", per_step(plan)), flows)]
    if plan.sizes["reservoir"]:
        shown.append((with_unit("Storage", plan["storage"]), {"all reservoirs": plan["storage"].values.sum(axis=1)}))
    if (required := plan["required"].values.sum(axis=1)).any():
        met = np.divide(balance["delivered"].values, required, out=np.ones(required.size), where=required > 0)
        shown.append(("Supply (% of demand)", {"all demands": 100 * met}))
    return shown


def _variable_panel(result: xr.Dataset, variable: str, items: Iterable[str] | None) -> tuple[str, Curves]:
    if variable not in VARIABLES or len(VARIABLES[variable].dims) != 2:
        raise ReportError(f"{variable!r} is not a series of the basin's parts, as 'flow' and 'storage' are")
    dim = VARIABLES[variable].dims[1]
    plan = chosen(holders(one_plan(result, variable), variable), dim, items)
    curves = dict(zip(names_of(plan, dim), plan[variable].values.T, strict=True))
    if items is None:
        curves = dict(sorted(curves.items(), key=lambda curve: -abs(curve[1]).sum())[:_MOST_LINES])
    unit = per_step(plan, plan[variable]) if VARIABLES[variable].cell_methods == SUM else plan[variable]
    return with_unit(variable.replace("_", " ").capitalize(), unit), curves

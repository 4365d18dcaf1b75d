"""Supply by origin."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from reports._analysis.origins import Mix, origin_name, supply_by_origin
from reports._plots.series import periods
from reports._plots.style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    SKY,
    YELLOW,
    canvas,
    legend,
    stepped,
    styled,
    time_axis,
    with_unit,
)
from reports._result.dataset import chosen, names_of, one_plan, years_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: Orange is kept for shortage, as in the other figures.
_COLOURS = (BLUE, SKY, GREEN, AMBER, PINK, YELLOW, GREY, INK)
_KINDS = {"reservoir": "reservoirs", "source": "sources", "inflow": "river inflows", "return": "return flows"}


@styled
def plot_origins(
    result: xr.Dataset, ax: "Axes | None" = None, *, demands: Iterable[str] | None = None, annual: bool | None = None
) -> "Figure":
    """What `demands` (default all) get from each reservoir, source, river inflow and return flow.

    `annual` shows water-year totals, which is the default beyond five years. Many origins are grouped by kind.
    """
    plan = one_plan(result, "delivered", "flow", "inflow")
    own = chosen(plan, "demand", demands)
    mixes = supply_by_origin(plan)
    layers = _layers([mixes[name] for name in names_of(own, "demand")])
    figure, axes = canvas(ax, height=3.2)
    firsts, unit = periods(plan, axes, years_of(plan) > 5.5 if annual is None else annual)
    edges = time_axis(axes, plan)[[*firsts, -1]]
    looks: list[dict[str, Any]] = [{"color": colour} for colour in _COLOURS[: len(layers)]]
    if (shortage := own["shortage"].values.sum(axis=1)).any():
        layers.append(("shortage", shortage))
        looks.append({"facecolor": "white", "edgecolor": ORANGE, "hatch": "//////"})
    base, keys = np.zeros(edges.size), []
    for (_, volumes), look in zip(layers, looks, strict=True):
        top = base + stepped(np.add.reduceat(volumes, firsts))
        keys.append(axes.fill_between(edges, base, top, step="post", lw=0, **look))
        base = top
    axes.set(ylabel=with_unit("Supply", unit), ylim=(0, None))
    legend(axes, keys, [name for name, _ in layers], own_figure=ax is None)
    return figure


def _layers(mixes: list[Mix]) -> list[tuple[str, Any]]:
    """Each origin's name and volumes, the largest first."""
    by_kind = len({origin for mix in mixes for origin in mix}) > len(_COLOURS)
    totals: dict[str, Any] = defaultdict(float)
    for mix in mixes:
        for origin, volumes in mix.items():
            totals[_KINDS[origin[0]] if by_kind and origin[0] in _KINDS else origin_name(origin)] += volumes
    return sorted(totals.items(), key=lambda layer: -layer[1].sum())

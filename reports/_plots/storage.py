"""Storage over time, with the triggers that watch it."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from reports._analysis.triggers import has_triggers, watched
from reports._plots.bands import banded_height, draw_bands
from reports._plots.series import DEAD_ZONE, item_panels
from reports._plots.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    SKY,
    WIDTH,
    label,
    legend,
    nothing,
    panels,
    styled,
    time_axis,
    with_unit,
)
from reports._result.dataset import chosen, names_of, one_plan, target_variables
from reports._result.errors import ReportError
from reports._result.words import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["plot_storage", "plot_triggers"]

_NEEDED = ("storage", "capacity", "min_storage", "initial_storage")
#: Inches for a panel without triggers.
_PLAIN = 1.55
Lakes = tuple[str, ...]
Panel = tuple[str, Lakes, "Axes"]


@styled
def plot_storage(
    result: xr.Dataset,
    ax: "Axes | Sequence[Axes] | None" = None,
    *,
    reservoirs: Iterable[str] | None = None,
    triggers: Iterable[str] | None = None,
) -> "Figure":
    """Storage between its limits, with a panel for each of `reservoirs` (default all). One `ax` shows their sum.

    Each of `triggers` (default all) is drawn on the panel of just what it watches. Without `ax`, a trigger that
    watches several of the reservoirs gets a panel of their total.
    """
    plan = _with_triggers(chosen(one_plan(result, *_NEEDED), "reservoir", reservoirs), triggers)
    names, groups = names_of(plan, "reservoir"), watched(plan)
    if groups and ax is None:
        figure, shown = _own_panels(groups, [(name,) for name in names if (name,) not in groups])
    else:
        figure, items = item_panels(plan, "reservoir", ax)
        shown = [(title, tuple(names[own]), axes) for title, own, axes in items]
    _draw(plan, shown, own_figure=ax is None)
    return figure


@styled
def plot_triggers(
    result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None, *, triggers: Iterable[str] | None = None
) -> "Figure":
    """The bands of `triggers` (default all) and the times when they act, with a panel for each storage they watch."""
    plan = _with_triggers(one_plan(result, *_NEEDED), triggers)
    if not (groups := watched(plan)):
        figure, (axes,) = panels(1, ax)
        nothing(axes, "There are no triggers.")
        return figure
    if ax is None:
        figure, shown = _own_panels(groups, [])
    else:
        figure, all_axes = panels(len(groups), ax, columns=1)
        shown = [(_title(lakes, 70), lakes, axes) for lakes, axes in zip(groups, all_axes, strict=True)]
    _draw(plan, shown, own_figure=ax is None)
    return figure


def _with_triggers(plan: xr.Dataset, triggers: Iterable[str] | None) -> xr.Dataset:
    if has_triggers(plan):
        return chosen(plan, "trigger", triggers)
    if triggers is not None and list(triggers):
        raise ReportError("this plan has no triggers to show")
    return plan


def _own_panels(groups: dict[Lakes, list[int]], plain: list[Lakes]) -> tuple["Figure", list[Panel]]:
    """A panel of the whole width for each storage that is watched, above a grid of the other reservoirs."""
    from matplotlib.figure import Figure

    columns = 1 if len(groups) + len(plain) <= 4 or len(plain) == 1 else 2 if len(plain) <= 10 else 3
    heights = [banded_height(len(own)) for own in groups.values()] + [_PLAIN] * -(-len(plain) // columns)
    figure = Figure(figsize=(WIDTH, 0.6 + sum(heights)), layout="constrained")
    grid = figure.add_gridspec(len(heights), columns, height_ratios=[height - 0.5 for height in heights])
    places = [grid[row, :] for row in range(len(groups))]
    places += [grid[len(groups) * columns + at] for at in range(len(plain))]
    _, all_axes = panels(len(places), [figure.add_subplot(place) for place in places])
    return figure, [
        (_title(lakes, 70 if lakes in groups else 72 // columns), lakes, axes)
        for lakes, axes in zip([*groups, *plain], all_axes, strict=True)
    ]


def _title(lakes: Lakes, width: int) -> str:
    return label(f"{listed(lakes, 3)} together" if lakes[1:] else lakes[0], width)


def _draw(plan: xr.Dataset, shown: list[Panel], *, own_figure: bool) -> None:
    names, groups = names_of(plan, "reservoir"), watched(plan)
    keys: dict[str, Any] = {}
    for title, lakes, axes in shown:
        places = groups.get(lakes, [])
        keys |= _draw_storage(axes, plan, [names.index(name) for name in lakes], filled=not places)
        axes.set_title(title)
        if places:
            keys |= draw_bands(axes, plan, places)
    if shown:
        legend(shown[0][2], list(keys.values()), list(keys), own_figure=own_figure)


def _draw_storage(axes: "Axes", plan: xr.Dataset, own: list[int], *, filled: bool) -> dict[str, Any]:
    """The total of these reservoirs, which is `filled` where it has no bands to hide. Returns keys for the legend."""
    edges, keys = time_axis(axes, plan), dict[str, Any]()
    storage = np.append(plan["initial_storage"].values[own].sum(), plan["storage"].values[:, own].sum(axis=1))
    (keys["storage"],) = axes.plot(edges, storage, color=BLUE, lw=0.7 if filled else 0.9)
    if filled:
        keys["storage"] = axes.fill_between(edges, storage, color=SKY, alpha=0.55, lw=0)
    if "dead_storage" in plan and (dead := plan["dead_storage"].values[:, own].sum(axis=1)).any():
        keys["dead storage"] = axes.fill_between(edges, np.append(dead[0], dead), **DEAD_ZONE)
    for name, words, colour, dashes in (
        ("capacity", "capacity", INK, "-"),
        ("min_storage", "least storage", ORANGE, "-"),
        *(
            (name, "lower target" if at else "target", GREEN, ":" if at else "--")
            for at, name in enumerate(target_variables(plan))
        ),
    ):
        if name in plan and ((limit := plan[name].values[:, own].sum(axis=1)) > 0).any():
            (keys[words],) = axes.plot(edges, np.append(limit[0], limit), lw=1.0, color=colour, ls=dashes)
    axes.set(ylabel=with_unit("Storage", plan["storage"]), ylim=(min(0, storage.min()), None))
    return keys

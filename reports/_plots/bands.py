"""Triggers on a panel of storage: a band for each, and under the storage a strip of the times when it acts."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from reports._analysis.triggers import spells
from reports._plots.style import AMBER, GREEN, GREY, INK, ORANGE, PINK, label, stepped
from reports._result.dataset import names_of, step_edges, years_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: From the highest band down. Blue is kept for the storage.
_COLOURS = (AMBER, ORANGE, PINK, "#6A4CB5", GREEN, GREY, INK)
#: Inches: the storage of a panel with triggers, and each of its strips.
_STORAGE, _STRIP = 1.9, 0.15
#: With more years than this to an inch, a line that follows the seasons only blots out the storage.
_YEARS_AN_INCH = 3


def banded_height(triggers: int) -> float:
    """The inches that a panel with so many triggers needs."""
    return 0.5 + _STORAGE + _STRIP * triggers


def draw_bands(axes: "Axes", plan: xr.Dataset, places: Sequence[int]) -> dict[str, Any]:
    """Add these triggers to axes that already show the storage that they watch. Returns keys for the legend."""
    from matplotlib.lines import Line2D
    from matplotlib.ticker import MaxNLocator

    edges, names, keys = step_edges(plan), names_of(plan, "trigger"), {}
    below, until = (plan[name].values for name in ("trigger_below", "trigger_until"))
    order = sorted(places, key=lambda at: -below[:, at].mean())
    crowded = years_of(plan) > _YEARS_AN_INCH * axes.bbox.width / axes.figure.dpi
    top = axes.get_ylim()[1]
    strip = top * _STRIP / _STORAGE
    for row, at in enumerate(order):
        colour = _COLOURS[row % len(_COLOURS)]
        dates, level = _corners(edges, below[:, at])
        axes.fill_between(dates, level, step="post", color=_paler(colour, 0.38), lw=0, zorder=0.4)
        dates, level = _corners(edges, until[:, at])
        if (until[:, at] > below[:, at]).any() and not (crowded and level.size > years_of(plan)):
            axes.plot(dates, level, drawstyle="steps-post", color=colour, lw=0.9, ls=(0, (4, 2)), zorder=1.5)
            keys["a trigger acts until here"] = Line2D([], [], color=GREY, lw=0.9, ls=(0, (4, 2)))
        low, high = -strip * (row + 1.15), -strip * (row + 0.35)
        axes.fill_between(edges[[0, -1]], low, high, color=_paler(colour, 0.16), lw=0)
        firsts, stops = (axes.convert_xunits(edges[own]) for own in spells(plan["triggered"].values[:, at] > 0))
        # The edge keeps a spell of one day in sight among a century of them.
        bars = list(zip(firsts, np.subtract(stops, firsts), strict=True))
        axes.broken_barh(bars, (low, high - low), color=colour, lw=0.4)
        place: dict[str, Any] = {"xycoords": ("axes fraction", "data"), "textcoords": "offset points"}
        axes.annotate(label(names[at], 18), (0, (low + high) / 2), (-4, 0), ha="right", va="center", size=7.5, **place)
    axes.set_yticks([value for value in MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]).tick_values(0, top) if value <= top])
    axes.axhline(0, color=GREY, lw=0.8)
    bottom = -strip * (len(order) + 0.35)
    axes.set_ylim(bottom, top)
    axes.yaxis.label.set_y((top / 2 - bottom) / (top - bottom))
    return keys


def _corners(edges: Any, level: Any) -> tuple[Any, Any]:
    """A stepped line by only the edges at which it changes."""
    firsts = np.flatnonzero(np.diff(level, prepend=np.nan) != 0)
    return edges[[*firsts, -1]], stepped(level[firsts])


def _paler(colour: str, strength: float) -> tuple[float, ...]:
    from matplotlib.colors import to_rgb

    return tuple(1 - strength * (1 - np.array(to_rgb(colour))))

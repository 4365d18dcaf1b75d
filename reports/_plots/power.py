"""Power over time and by duration, and energy by year."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from reports._analysis.energy import FIRM_SHARE, energy_figures, power_duration, step_hours, turbines, water_years
from reports._analysis.metrics import Floats
from reports._plots.series import item_panels, periods
from reports._plots.style import (
    AMBER,
    COLOURS,
    GREY,
    INK,
    canvas,
    legend,
    nothing,
    series_style,
    stepped,
    styled,
    time_axis,
    year_axis,
)
from reports._result.dataset import names_of, one_plan
from reports._result.words import count, energy, percent, power

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["plot_energy", "plot_power", "plot_power_duration"]

#: The colours that are not the ink of a total.
_MOST_NAMED = COLOURS.index(INK)
_NONE = "There are no turbines."


@styled
def plot_power(
    result: xr.Dataset,
    ax: "Axes | Sequence[Axes] | None" = None,
    *,
    links: Iterable[str] | None = None,
    annual: bool | None = None,
) -> "Figure":
    """Each step's mean power under its limit, with a panel for each of `links` (default all with turbines).

    One `ax` shows their sum. `annual` shows water-year means, which is the default where single steps would be too
    narrow to see.
    """
    plan = _turbines(result, links)
    figure, shown = item_panels(plan, "link", ax, "links with turbines")
    keys: dict[str, Any] = {}
    for title, own, axes in shown:
        firsts = periods(plan, axes, annual)[0]
        edges, hours = time_axis(axes, plan)[[*firsts, -1]], np.add.reduceat(step_hours(plan), firsts)
        made, most = (
            stepped(np.add.reduceat(plan[name].values[:, own].sum(axis=1), firsts) / hours)
            for name in ("energy", "energy_capacity")
        )
        words = "power" if firsts.size == plan.sizes["time"] else "mean power of the water year"
        keys[words] = axes.fill_between(edges, made, step="post", color=AMBER, alpha=0.75, lw=0)
        if (limited := np.isfinite(most)).any():
            limit = np.where(limited, most, np.nan)
            (keys["power limit"],) = axes.plot(edges, limit, drawstyle="steps-post", color=INK, lw=1.0)
        axes.set(title=title, ylabel="Power (MW)", ylim=(0, 1.08 * axes.dataLim.y1 or 1))
    if shown:
        legend(shown[0][2], list(keys.values()), list(keys), own_figure=ax is None)
    return figure


@styled
def plot_power_duration(
    result: xr.Dataset, ax: "Axes | None" = None, *, links: Iterable[str] | None = None
) -> "Figure":
    """How much of the time each power is reached or passed, by `links` (default all) together and by each.

    The firm power of all together is marked.
    """
    plan = _turbines(result, links)
    figure, axes = canvas(ax, height=3.4)
    if not plan.sizes["link"]:
        nothing(axes, _NONE)
        return figure
    hours, curves = step_hours(plan), _named(plan)
    looks = [series_style(at) for at in range(len(curves))]
    if len(curves) > 1:
        curves, looks = (
            [("all together", plan["energy"].values.sum(axis=1)), *curves],
            [{"color": INK, "lw": 2}, *looks],
        )
    keys = []
    for (_, made), look in zip(curves, looks, strict=True):
        levels, share = power_duration(made / hours, hours)
        keys += axes.plot(100 * np.append(0, share), stepped(levels), drawstyle="steps-post", clip_on=False, **look)
    firm = energy_figures(plan)["firm_power"]
    keys += axes.plot(100 * FIRM_SHARE, firm, "o", color=INK, markerfacecolor="white", clip_on=False, zorder=4)
    axes.set(xlabel="Share of the time (%)", ylabel="Power (MW)", xlim=(0, 100), ylim=(0, 1.05 * axes.dataLim.y1 or 1))
    names = [*(name for name, _ in curves), f"firm at {percent(FIRM_SHARE)}: {power(firm)}"]
    legend(axes, keys, names, own_figure=ax is None)
    return figure


@styled
def plot_energy(result: xr.Dataset, ax: "Axes | None" = None, *, links: Iterable[str] | None = None) -> "Figure":
    """The energy of each water year, stacked by `links` (default all with turbines), and the firm energy."""
    plan = _turbines(result, links)
    figure, axes = canvas(ax, height=3.2)
    if not plan.sizes["link"]:
        nothing(axes, _NONE)
        return figure
    years, keys, names = water_years(plan), list[Any](), []
    below = np.zeros(years.names.size)
    for at, (name, made) in enumerate(_named(plan)):
        yearly = np.add.reduceat(made, years.firsts)
        keys.append(axes.bar(years.names, yearly, 0.8, bottom=below, color=COLOURS[at]))
        names.append(name)
        below = below + yearly
    if not years.whole.all():
        faded: dict[str, Any] = {"facecolor": (1, 1, 1, 0.6), "edgecolor": GREY, "hatch": "///", "lw": 0}
        keys.append(axes.bar(years.names[~years.whole], below[~years.whole], 0.8, **faded))
        names.append("part year")
    if np.isfinite(firm := energy_figures(plan)["firm_energy"]):
        keys.append(axes.axhline(firm, color=INK, lw=1, ls="--"))
        names.append(f"firm: {energy(firm)}")
    year_axis(axes, years.names)
    axes.set(xlabel="Water year", ylabel="Energy (MWh)", ylim=(0, 1.05 * below.max() or 1))
    legend(axes, keys, names, own_figure=ax is None)
    return figure


def _turbines(result: xr.Dataset, links: Iterable[str] | None) -> xr.Dataset:
    return turbines(one_plan(result, "energy", "energy_capacity", "revenue"), links)


def _named(plan: xr.Dataset) -> list[tuple[str, Floats]]:
    """Each link's energy, in the basin's order. Of more than there are colours for, the least are joined."""
    names, made = names_of(plan, "link"), plan["energy"].values
    if len(names) <= _MOST_NAMED:
        return list(zip(names, made.T, strict=True))
    kept, rest = np.split(np.argsort(-made.sum(axis=0), kind="stable"), [_MOST_NAMED - 1])
    return [*((names[at], made[:, at]) for at in np.sort(kept)), (count(rest.size, "other"), made[:, rest].sum(axis=1))]

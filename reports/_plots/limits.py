"""The use of joint limits against their bounds."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from reports._analysis.joint_limits import Periods, limit_periods, period_noun
from reports._plots.series import item_panels, periods
from reports._plots.style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    SKY,
    legend,
    per_step,
    stepped,
    styled,
    tick,
    time_axis,
)
from reports._result.dataset import chosen, names_of, one_plan
from reports._result.words import count

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["plot_limits"]

#: With more years than this to an inch, the rise of a yearly limit's use within each cannot be seen.
_YEARS_AN_INCH = 4
#: With more periods than this to an inch, each one's worth is a smaller dot.
_DOTS_AN_INCH = 12
#: The share of a panel's height that shows when the limit binds.
_STRIP = 0.1
_STATES = {"missed": INK, "at its max": AMBER, "at its min": PINK}
_WORTH, _RANGE = "worth of one more unit (right)", "range in the water year"
_KEYS = ("use", _RANGE, "max", "min", "at its max", "at its min", "missed", _WORTH)
_AREA: dict[str, Any] = {"color": SKY, "alpha": 0.55, "lw": 0}
Keys = dict[str, Any]


@styled
def plot_limits(
    result: xr.Dataset,
    ax: "Axes | Sequence[Axes] | None" = None,
    *,
    limits: Iterable[str] | None = None,
    annual: bool | None = None,
    worth: bool = True,
) -> "Figure":
    """The use of each of `limits` (default all) between its min and its max, with a panel for each.

    A strip marks when it binds or is missed. With `worth`, dots on a second axis show the worth of one more unit.
    `annual` shows whole years, which is the default where single steps would be too narrow to see: a yearly limit's
    total, and any other's range and mean.
    """
    plan = chosen(one_plan(result, "limit_use"), "limit", limits)
    figure, shown = item_panels(plan, "limit", ax, "joint limits", summed=False)
    keys: Keys = {}
    kinds = names_of(plan, "limit_kind")
    for (title, own, axes), kind, counted in zip(shown, kinds, limit_periods(plan), strict=True):
        edges, inches = time_axis(axes, plan), axes.bbox.width / axes.figure.dpi
        states = _states(plan, own.start)
        if kind == "year":
            firsts = counted.firsts
            if firsts.size > _YEARS_AN_INCH * inches if annual is None else annual:
                keys |= _use(axes, edges[[*firsts, -1]], counted.use)
                keys |= _strip(axes, edges[[*firsts, -1]], np.logical_or.reduceat(states, firsts))
            else:
                use, flow = (plan[name].values[:, own.start] for name in ("limit_use", "limit_flow"))
                keys |= _rising_use(axes, edges, use, flow)
                keys |= _strip(axes, edges, states)
            groups = np.arange(firsts.size)
        else:
            firsts = groups = periods(plan, axes, annual)[0]
            spans, steps = edges[[*firsts, -1]], np.diff(firsts, append=len(states))
            keys |= _use(axes, spans, counted.use) if steps.max() == 1 else _range(axes, spans, counted, firsts)
            keys |= _strip(axes, spans, np.add.reduceat(states, firsts) / steps[:, None])
        keys |= _bounds(axes, edges[[*firsts, -1]], counted, groups)
        unit = per_step(plan) if kind in ("step", "share") else plan.attrs["volume_unit"]
        axes.set(title=title, ylabel=unit)
        _say_how_often(axes, counted, period_noun(plan, kind), states[:, 0])
        if worth and counted.value.any():
            unit = f"{plan.attrs['currency']}/{plan.attrs['volume_unit']}"
            keys |= _worth(axes, edges[[*firsts, -1]], np.maximum.reduceat(counted.value, groups), unit)
    if shown:
        names = [name for name in _KEYS if name in keys]
        legend(shown[0][2], [keys[name] for name in names], names, own_figure=ax is None)
    return figure


def _use(axes: "Axes", edges: Any, use: NDArray[Any]) -> Keys:
    axes.plot(edges, stepped(use), drawstyle="steps-post", color=BLUE, lw=0.7)
    return {"use": axes.fill_between(edges, stepped(use), step="post", **_AREA)}


def _rising_use(axes: "Axes", edges: Any, use: NDArray[Any], flow: NDArray[Any]) -> Keys:
    """A yearly limit's use, from the start to the end of each step."""
    dates, heights = np.repeat(edges, 2)[1:-1], np.column_stack([use - flow, use]).ravel()
    axes.plot(dates, heights, color=BLUE, lw=0.7)
    return {"use": axes.fill_between(dates, heights, **_AREA)}


def _range(axes: "Axes", edges: Any, counted: Periods, firsts: NDArray[np.intp]) -> Keys:
    """The mean use of each water year, and its lowest and highest."""
    low, high, total = (combine.reduceat(counted.use, firsts) for combine in (np.minimum, np.maximum, np.add))
    keys = _use(axes, edges, total / np.diff(firsts, append=counted.use.size))
    band = axes.fill_between(edges, stepped(low), stepped(high), step="post", color=GREY, alpha=0.3, lw=0)
    return keys | {_RANGE: band}


def _states(plan: xr.Dataset, at: int) -> NDArray[np.bool_]:
    """Whether the limit in this place is in each of the `_STATES`, with a row a step."""
    binds = plan["limit_binds"].values[:, at]
    missed = plan["missed_limit"].values[:, at] > 0 if "missed_limit" in plan else np.zeros(binds.size, bool)
    return np.column_stack([missed, (binds == 1) & ~missed, (binds == -1) & ~missed])


def _strip(axes: "Axes", edges: Any, shares: NDArray[Any]) -> Keys:
    """A strip along the top, filled in each span by the shares of its steps in each of the `_STATES`.

    Any miss fills its span, since one step in a year would be too thin to see.
    """
    missed = shares[:, :1] > 0
    shares = np.hstack([missed, shares[:, 1:] * ~missed])
    look: dict[str, Any] = {"step": "post", "lw": 0, "transform": axes.get_xaxis_transform()}
    keys, base = {}, np.full(len(edges), 1 - _STRIP)
    for (words, colour), share in zip(_STATES.items(), shares.T, strict=True):
        if share.any():
            top = np.minimum(base + _STRIP * stepped(share), 1)
            keys[words], base = axes.fill_between(edges, base, top, color=colour, **look), top
    return keys


def _bounds(axes: "Axes", edges: Any, counted: Periods, groups: NDArray[np.intp]) -> Keys:
    """The widest bounds of each group of periods, and an axis that holds them."""
    keys = {}
    for words, bound, widest, colour in (("max", counted.most, np.fmax, INK), ("min", counted.least, np.fmin, ORANGE)):
        if np.isfinite(bound).any():
            # Both ends of every span are given, so that one between two gaps is drawn too.
            heights = np.repeat(widest.reduceat(bound, groups), 2)
            (keys[words],) = axes.plot(np.repeat(edges, 2)[1:-1], heights, color=colour, lw=1.1)
    every = np.concatenate([[0], counted.use, counted.most, counted.least])
    low, high = np.nanmin(every), np.nanmax(every)
    axes.set_ylim(1.08 * low, high + 2 * _STRIP * (high - low) or 1)
    return keys


def _say_how_often(axes: "Axes", counted: Periods, noun: str, missed: NDArray[np.bool_]) -> None:
    times, out_of = counted.binding.sum(), counted.in_force.sum()
    words = f"binds in {times:,} of {count(out_of, noun)}" if times else "never binds"
    if misses := np.logical_or.reduceat(missed, counted.firsts).sum():
        words += f", missed in {misses:,}"
    axes.set_title(axes.get_title("left"), loc="left", pad=15)
    axes.annotate(words, (0, 1), (0, 3), xycoords="axes fraction", textcoords="offset points", color=GREY, size=8)


def _worth(axes: "Axes", edges: Any, worth: NDArray[Any], unit: str) -> Keys:
    """A dot in the middle of each span in which more room is worth something, on an axis at the right."""
    right: Any = axes.twinx()
    middles = edges[:-1].astype("datetime64[h]") + np.diff(edges).astype("timedelta64[h]") // 2
    size = 2.5 if worth.size > _DOTS_AN_INCH * axes.bbox.width / axes.figure.dpi else 4.5
    look = {"color": GREEN, "ms": size, "mec": "white", "mew": size / 10, "clip_on": False}
    (dots,) = right.plot(middles[worth > 0], worth[worth > 0], "D", **look)
    right.set_ylim(0, 1.6 * worth.max())
    right.set_ylabel(unit, color=GREEN, parse_math=False)
    right.yaxis.set_major_formatter(tick)
    right.locator_params(axis="y", nbins=4)
    right.tick_params(axis="y", color=GREEN, labelcolor=GREEN)
    return {_WORTH: dots}

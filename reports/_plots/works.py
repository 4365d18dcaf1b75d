"""A choice of works: the sizes, what they gain in each future, and what other sizes would do."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from reports._analysis.metrics import Floats
from reports._analysis.works import (
    NO_PLAN,
    OVER_BUDGET,
    RANKS_SHORT,
    Option,
    dearest_first,
    nearby,
    options_of,
    outcomes,
    regrets,
)
from reports._plots.style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    PINK,
    SKY,
    label,
    legend,
    panels,
    styled,
    with_unit,
)
from reports._result.dataset import names_of
from reports._result.errors import ReportError
from reports._result.words import number, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["plot_nearby_sizes", "plot_net_benefit", "plot_own_sizes", "plot_regret", "plot_works"]

#: More futures than these are drawn in order of size, with no names.
MOST_NAMED = 24
_NAME_WIDTH = 34
_MARKS = {NO_PLAN: ("X", ORANGE), OVER_BUDGET: ("s", AMBER), RANKS_SHORT: ("^", PINK)}


@styled
def plot_works(result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None) -> "Figure":
    """Each option's chosen size against its largest, and its capital cost."""
    options = dearest_first(options_of(result))
    names, rows = [one.name for one in options], np.arange(len(options))
    figure, (sizes, costs) = panels(2, ax, height=_height(names), columns=2)
    sizes.barh(rows, 1.0, 0.7, color=PALE)
    sizes.barh(rows, [one.size / one.up_to for one in options], 0.7, color=BLUE)
    for row, one in enumerate(options):
        share, inside = one.size / one.up_to, one.size > 0.5 * one.up_to
        place: dict[str, Any] = {"color": "white", "ha": "right"} if inside else {}
        sizes.text(share + (-0.02 if inside else 0.02), row, label(_size_words(one), 48), va="center", **place)
    sizes.set(title="Size", xlabel="Share of the largest size", xlim=(0, 1))
    sizes.xaxis.set_major_formatter(lambda share, _: percent(share))
    _rows(sizes, names)
    _bars(costs, np.array([one.capital for one in options]), BLUE)
    costs.set(title="Capital cost", xlabel=result.attrs["currency"])
    _rows(costs, names, named=False)
    return figure


def _size_words(option: Option) -> str:
    if option.size:
        return f"{number(option.size)} of {option.amount(option.up_to)}"
    if option.break_even is None or option.break_even >= 1:
        return "not built"
    if math.isnan(option.break_even):
        return "ruled out by the budget"
    return (
        f"would be built under {percent(option.break_even)} of its cost"
        if option.break_even
        else "not built, even for free"
    )


@styled
def plot_net_benefit(
    result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None, *, operated: bool = False
) -> "Figure":
    """Each future's net benefit, and its shortage with the works and without. `operated` is as the scenario is run."""
    if not (own := outcomes(result, operated)):
        raise ReportError(f"this result has no plans of its futures{' as they are operated' * operated}")
    names, currency, unit = names_of(result, "future"), result.attrs["currency"], result.attrs["volume_unit"]
    few, colours = len(names) <= MOST_NAMED, (GREY, BLUE)
    figure, (gain, short) = panels(2, ax, height=_height(names, 0.4) if few else 2.8, columns=2)
    if few:
        _bars(gain, own.net_benefit, np.where(own.net_benefit < 0, ORANGE, GREEN), missing="no plan to compare with")
        both = np.array([own.shortage_unbuilt, own.shortage])
        handles = [_bars(short, both[at], colours[at], 0.4 * at - 0.2, 0.4, among=both) for at in range(2)]
        gain.set_xlabel(currency)
        short.set_xlabel(unit)
        _rows(gain, names, named=len(names) > 1)
        _rows(short, names, named=False)
    else:
        _in_order(gain, own.net_benefit, GREEN, currency)
        order = np.lexsort([own.shortage, own.shortage_unbuilt])
        handles = [
            short.plot(np.arange(1, order.size + 1), volumes[order], ".", color=colour, ms=4, clip_on=False)[0]
            for volumes, colour in zip((own.shortage_unbuilt, own.shortage), colours, strict=True)
        ]
        short.set(xlabel="Futures, by their shortage with nothing built", ylabel=unit)
        short.set_ylim(bottom=0)
    gain.set_title("Net benefit")
    short.set_title("Shortage")
    legend(short, handles, ["shortage with nothing built", "shortage with the works"], own_figure=ax is None)
    return figure


@styled
def plot_regret(result: xr.Dataset, ax: "Axes | None" = None) -> "Figure":
    """How much more each future costs with the chosen works than with its own best."""
    regret, names, currency = _regrets(result), names_of(result, "future"), result.attrs["currency"]
    few = len(names) <= MOST_NAMED
    figure, (axes,) = panels(1, ax, height=_height(names) - 0.2 if few else 2.4)
    if few:
        _bars(axes, regret, AMBER, missing="not found")
        axes.set_xlabel(with_unit("Regret", currency))
        _rows(axes, names)
    else:
        _in_order(axes, regret, AMBER, with_unit("Regret", currency))
    return figure


@styled
def plot_own_sizes(result: xr.Dataset, ax: "Axes | None" = None) -> "Figure":
    """For each option, the size that each future would choose if it were certain, beside the one chosen for all."""
    futures, options = _regrets(result).size, options_of(result)
    names = [one.name for one in options]
    figure, (axes,) = panels(1, ax, height=_height(names, 0.42) - 0.2)
    shares, rows = result["own_size"].values / result["up_to"].values, np.arange(len(options))
    axes.barh(rows, 1.0, 0.76, color=PALE, alpha=0.5)
    # Each future has its own height within a row, so that equal sizes can be counted.
    heights = rows + np.linspace(-1, 1, futures)[:, None] * min(0.3, 0.04 * futures)
    dots = axes.scatter(shares, heights, 16 if futures <= MOST_NAMED else 6, INK, alpha=0.7, linewidths=0, zorder=3)
    chosen = axes.vlines([one.size / one.up_to for one in options], rows - 0.42, rows + 0.42, SKY, lw=6)
    axes.set(xlabel="Share of the largest size", xlim=(-0.02, 1.02))
    axes.xaxis.set_major_formatter(lambda share, _: percent(share))
    _rows(axes, names)
    legend(axes, [chosen, dots], ["chosen for all futures", "one future's own best"], own_figure=ax is None)
    return figure


@styled
def plot_nearby_sizes(result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None) -> "Figure":
    """How the total cost changes as each chosen size alone is made smaller or larger."""
    if not (built := list(nearby(result))):
        raise ReportError("this result has no nearby sizes: nothing is built, or they were not tried")
    figure, all_axes = panels(len(built), ax, height=2.1, columns=min(len(built), 2 if len(built) == 4 else 3))
    handles: dict[str, Any] = {}
    titles = _labels([option.name for option, _ in built], 28 if len(built) > 2 else 40, 3)
    for axes, title, (option, points) in zip(all_axes, titles, built, strict=True):
        sizes, extra, against = (np.array(column) for column in zip(*points, strict=True))
        # A fixed cost makes a jump between none and any.
        joined = sizes > 0 if option.fixed_cost else sizes >= 0
        axes.axhline(0, color=GREY, lw=0.8)
        axes.plot(sizes[joined], extra[joined], color=BLUE)
        (handles["chosen"],) = axes.plot(option.size, 0, "o", color=INK, ms=8, zorder=4)
        for words, (marker, colour) in {"": ("o", BLUE), **_MARKS}.items():
            if (own := against == words).any():
                # A size with no plan has no cost to show, so it goes along the top.
                heights = np.where(np.isnan(extra), 0.95, extra)[own]
                place = axes.get_xaxis_transform() if words == NO_PLAN else axes.transData
                (handles[words or "tried"],) = axes.plot(
                    sizes[own], heights, marker, color=colour, ms=7 if words else 4, transform=place
                )
        axes.set(title=title, xlabel=with_unit("Size", option.unit))
        axes.locator_params(nbins=5)
        if axes is all_axes[0] or ((cell := axes.get_subplotspec()) and cell.is_first_col()):
            axes.set_ylabel(label(with_unit("Added cost", result.attrs["currency"]), 24, 2))
    legend(all_axes[0], list(handles.values()), list(handles), own_figure=ax is None)
    return figure


def _regrets(result: xr.Dataset) -> Floats:
    if (regret := regrets(result)) is None:
        raise ReportError("this result has no regrets: it has one future, or they were not sought")
    return regret


def _height(names: Sequence[str], row: float = 0.3) -> float:
    """The inches that rows with these names take."""
    return 0.35 + len(names) * max(row, 0.38 * (max(map(len, names)) > _NAME_WIDTH))


def _labels(names: Sequence[str], width: int, lines: int) -> list[str]:
    """Names that are alike once shortened are numbered, in the order of the tables."""
    texts = [label(name, width, lines) for name in names]
    return texts if len(set(texts)) == len(texts) else [f"{at}. {text}" for at, text in enumerate(texts, start=1)]


def _rows(axes: "Axes", names: Sequence[str], named: bool = True) -> None:
    """Make the axes a row for each name, from the top."""
    texts = _labels(names, _NAME_WIDTH, 2) * named
    axes.set_yticks(range(len(texts)), texts, parse_math=False, usetex=False)
    axes.set_ylim(len(names) - 0.45, -0.55)
    axes.grid(False)


def _bars(
    axes: "Axes",
    values: Floats,
    colour: Any,
    shift: float = 0.0,
    thickness: float = 0.7,
    *,
    among: Floats | None = None,
    missing: str = "no plan",
) -> Any:
    """A bar in each row with its value to the right, on a scale that has room for all those it is `among`."""
    rows, lengths = np.arange(values.size) + shift, np.nan_to_num(values)
    bars = axes.barh(rows, lengths, thickness, color=colour)
    for row, value, end in zip(rows, values, lengths.clip(0), strict=True):
        text = missing if np.isnan(value) else number(value)
        axes.annotate(text, (end, row), (5, 0), textcoords="offset points", va="center", fontsize=8)
    known = lengths if among is None else np.nan_to_num(among)
    low, high = known.min(initial=0), known.max(initial=0)
    room = (high - low or 1.0) * 0.28
    axes.set_xlim(low - 0.1 * room * (low < 0), max(high + room, 3.5 * room * bool(np.isnan(values).any())))
    axes.axvline(0, color=GREY, lw=0.8)
    axes.locator_params(axis="x", nbins=5 if high - low < 1e6 else 3)
    if not known.any():
        axes.xaxis.set_ticks([0])
    return bars


def _in_order(axes: "Axes", values: Floats, colour: str, unit: str) -> None:
    """All futures' values from the least to the greatest, with those below zero in the colour of a loss."""
    known = np.sort(values[~np.isnan(values)])
    edges = np.arange(known.size + 1)
    axes.stairs(known.clip(0), edges, fill=True, color=colour)
    axes.stairs(known.clip(None, 0), edges, fill=True, color=ORANGE)
    axes.axhline(0, color=GREY, lw=0.8)
    without = f" ({values.size - known.size:,} have none)" * (known.size < values.size)
    axes.set(xlabel=f"Futures, from least to greatest{without}", ylabel=unit, xlim=(0, max(known.size, 1)))

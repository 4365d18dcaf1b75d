"""A sweep's response surface, and fans of an ensemble."""

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from reports._analysis.runs import objective_heading, per_run, run_dims, solved
from reports._plots.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE,
    SHORTAGE_SHADES,
    label,
    legend,
    nothing,
    panels,
    per_step,
    series_style,
    stepped,
    styled,
    tick,
    time_axis,
    with_unit,
)
from reports._result.cf import own_attrs
from reports._result.dataset import holders, names_of
from reports._result.errors import ReportError
from reports._result.variables import BEYOND_METRICS, END, ITEMS, LIMIT_METRICS, METRICS, TRIGGER_METRICS, is_level
from reports._result.words import listed, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["plot_fan", "plot_response"]

#: A second dimension with up to this many values is drawn as lines, and with more as a surface.
MOST_LINES = 3
#: A third dimension gets a panel for each value, up to this many.
MOST_PANELS = 9
#: The totals of which more is better, and their colour map.
_GAINS, _GAIN_SHADES = ("total_energy", "firm_energy", "firm_power", "total_revenue"), "GnBu"
#: A limit that a plan lacks does not bind it, and a trigger that it lacks does not act.
_ZERO_IF_ABSENT = (
    "binding_share",
    "unit_worth",
    "percent_worth",
    "acting_share",
    "acting_years",
    "acting_year_share",
    "spells",
)
_HEADINGS = {
    "total_restricted": "Cut by plan",
    "total_failed": "Failed beyond restrictions",
    "acting_share": "Share of steps",
    "acting_year_share": "Share of water years",
}
#: Each band of a fan: its two quantiles, and the strength of its colour.
_BANDS = {"all runs": (0, 1, 0.17), "10% to 90%": (0.1, 0.9, 0.38), "25% to 75%": (0.25, 0.75, 0.65)}


def ensemble_dims(result: xr.Dataset) -> list[str]:
    """The dimensions whose runs differ only in their weather."""
    return [dim for dim in run_dims(result) if result[dim].attrs.get("varied") in ("member", "start_year")]


def value_text(value: Any) -> str:
    """A varied value as it was typed."""
    return f"{value:.10g}" if isinstance(value, float | np.floating) else str(value)


#: The most years in which a fan can show the rise and fall of a joint limit's use.
_SAWTEETH = 10


@styled
def plot_response(
    result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None, *, variable: str = "total_shortage"
) -> "Figure":
    """How a sweep's total or metric responds to the things varied.

    One thing gives a line, two a surface or a few lines, and a third a panel for each value. Any more, and an ensemble
    beside other things, are averaged. Totals are summed over demands or other parts, and metrics are averaged;
    for one demand, limit or trigger, select it first.
    """
    if variable not in result or "time" in result[variable].dims or result[variable].dtype.kind != "f":
        raise ReportError(f"this result has no total or metric called {variable!r}; try total_shortage or objective")
    values = result[variable]
    if variable in _ZERO_IF_ABSENT:
        values = values.fillna(0).where(solved(result))
    is_metric = variable in METRICS | BEYOND_METRICS | LIMIT_METRICS | TRIGGER_METRICS
    values = values.mean(set(values.dims) & set(ITEMS)) if is_metric else per_run(result, variable)
    heading = _HEADINGS.get(variable, variable.replace("_", " ").capitalize())
    heading = objective_heading(result) if variable == "objective" else heading
    words, shades = with_unit(heading, result[variable]), _GAIN_SHADES if variable in _GAINS else SHORTAGE_SHADES
    dims = _drawn_dims(result)
    others = [dim for dim in run_dims(result) if dim not in dims]
    values = values.mean(others).transpose(*dims)
    if not dims or values.isnull().all():
        figure, (axes,) = panels(1, ax)
        lacking = f"No run has a value of {variable}." if solved(result).any() else "No run has a plan."
        nothing(axes, lacking if dims else "There is only one run.")
        return figure
    layers = [values.isel({dims[2]: at}) for at in range(values.shape[2])] if len(dims) > 2 else [values]
    columns = min(len(layers), 2 if len(layers) == 4 else 3)
    figure, all_axes = panels(len(layers), ax, height=3.4 if len(layers) == 1 else 2.6, columns=columns)
    surface = len(dims) > 1 and values.shape[1] > (MOST_LINES if _is_numeric(values[dims[1]]) else 14)
    for at, (axes, layer) in enumerate(zip(all_axes, layers, strict=True)):
        room = 100 // columns
        drawn: Any = _surface(axes, layer, values, room, shades) if surface else _lines(axes, layer, values, room)
        if len(dims) > 2:
            axes.set_title(
                "\n".join(label(text, 84 // columns) for text in (dims[2], value_text(layer[dims[2]].item())))
            )
        axes.set_xlabel(label(_title(values[dims[0]]), 100 // columns, 2))
        if at % columns == 0:
            axes.set_ylabel(label(_title(values[dims[1]]), 36, 2) if surface else words)
    if surface:
        figure.colorbar(drawn, ax=all_axes, label=words, format=tick).outline.set_visible(False)
    elif len(dims) > 1:
        second = values[dims[1]]
        start = "" if second.attrs.get("varied") == "policy" else f"{label(_title(second), 40)}: "
        legend(all_axes[0], drawn, [start + value_text(value) for value in second.values], own_figure=ax is None)
    if ax is None and (
        averaged := [dim.replace("start_year", "start year") for dim in others if result.sizes[dim] > 1]
    ):
        figure.suptitle(label(f"Mean over {listed(averaged)}", 110), x=0.99, ha="right", size=9, color=GREY)
    return figure


def _drawn_dims(result: xr.Dataset) -> list[str]:
    """Up to three dimensions: numbers before names, and long ones first."""
    dims = [dim for dim in run_dims(result) if result.sizes[dim] > 1] or run_dims(result)[:1]
    dims = [dim for dim in dims if dim not in ensemble_dims(result)] or dims
    dims.sort(key=lambda dim: (not _is_numeric(result[dim]), dim == "policy", -result.sizes[dim]))
    return dims[:2] + [dim for dim in dims[2:] if result.sizes[dim] <= MOST_PANELS][:1]


def _is_numeric(coordinate: xr.DataArray) -> bool:
    return coordinate.dtype.kind in "iuf"


def _title(coordinate: xr.DataArray) -> str:
    return str(coordinate.attrs.get("long_name", coordinate.name))


def _ordered(values: xr.DataArray) -> xr.DataArray:
    return values.sortby([dim for dim in values.dims if _is_numeric(values[dim])])


def _lines(axes: "Axes", layer: xr.DataArray, whole: xr.DataArray, room: int) -> list[Any]:
    """A line for each value of the second dimension, or bars where the first has no order to join."""
    layer = layer.sortby(layer.dims[0]) if _is_numeric(layer[layer.dims[0]]) else layer
    across, table = layer[layer.dims[0]], layer.values.reshape(layer.shape[0], -1).T
    joined = _is_numeric(across) and across.attrs.get("varied") != "start_year"
    places = across.values if joined else np.arange(across.size)
    handles: list[Any] = []
    for at, row in enumerate(table):
        if joined:
            handles += axes.plot(places, row, marker="o" if row.size <= 40 else "", ms=4, **series_style(at))
            own, colour = places, series_style(at)["color"]
        else:
            own, colour = places + 0.8 * ((at + 0.5) / len(table) - 0.5), series_style(at)["color"]
            handles.append(axes.bar(own, row, 0.8 / len(table), color=colour, hatch="//" * (at >= 7)))
        if (absent := np.isnan(row)).any():
            axes.plot(own[absent], [0.03] * absent.sum(), "x", color=colour, transform=axes.get_xaxis_transform())
    if np.isnan(table).any():
        axes.text(1, 1, "× no plan", transform=axes.transAxes, ha="right", va="top", color=GREY)
    if joined:
        axes.locator_params(axis="x", nbins=room // 12 + 1)
    else:
        _value_ticks(axes.xaxis, across, room)
    low, high = min(float(whole.min()), 0), max(float(whole.max()), 0)
    axes.set_ylim(1.08 * low, 1.08 * high if high or low else 1)
    return handles


def _surface(axes: "Axes", layer: xr.DataArray, whole: xr.DataArray, room: int, shades: str) -> Any:
    """A cell a run, darker for more. The cells of runs with no plan are grey."""
    layer, low, high = _ordered(layer), float(whole.min()), float(whole.max())
    high = high if high > low else low + 1
    mesh = axes.pcolormesh(
        *(np.arange(size + 1) - 0.5 for size in layer.shape),
        np.ma.masked_invalid(layer.values.T),
        cmap=shades,
        vmin=low,
        vmax=high,
        rasterized=layer.size > 400,
    )
    axes.set_facecolor(PALE)
    axes.grid(False)
    texts = {place: "no plan" if np.isnan(value) else number(value) for place, value in np.ndenumerate(layer.values)}
    if layer.shape[1] <= 14 and layer.shape[0] * (max(map(len, texts.values())) + 1) <= 0.95 * room:
        for place, text in texts.items():
            colour = "white" if layer.values[place] > low + 0.6 * (high - low) else INK
            axes.text(place[0], place[1], text, ha="center", va="center", size=7.5, color=colour)
    elif layer.isnull().any():
        axes.set_title("grey: no plan", loc="right", color=GREY, weight="normal", size=8)
    _value_ticks(axes.xaxis, layer[layer.dims[0]], room)
    _value_ticks(axes.yaxis, layer[layer.dims[1]], None)
    return mesh


def _value_ticks(axis: Any, coordinate: xr.DataArray, room: int | None) -> None:
    """Label as many of the positions 0, 1, ... as fit in `room` characters, or down the side if it is None."""
    texts = [label(value_text(value), 20) for value in coordinate.values]
    width = max(map(len, texts)) + 2
    turned = room is not None and not _is_numeric(coordinate) and width * len(texts) > room
    fit = 14 if room is None else max(1, room // (3 if turned else width))
    every = -(-len(texts) // fit)
    axis.set_ticks(range(0, len(texts), every), texts[::every], rotation=90 if turned else 0, parse_math=False)


@styled
def plot_fan(result: xr.Dataset, ax: "Axes | Sequence[Axes] | None" = None, *, variable: str = "storage") -> "Figure":
    """The spread of a series over all runs of a sweep, with a panel for each reservoir, demand or other part.

    Shortage and energy are drawn as a total for each water year, where there are more than three. Over more than
    ten, a joint limit's use is each water year's peak, or its least for a limit that has only a `min`.
    """
    if variable not in result or "time" not in result[variable].dims:
        raise ReportError(f"this result has no series called {variable!r}; a fan needs a sweep that keeps its series")
    result = holders(result, variable)
    series = result[variable]
    item = next((str(dim) for dim in series.dims if dim in ITEMS), None)
    names = [variable] if item is None else names_of(result, item)
    if not names:
        figure, (axes,) = panels(1, ax)
        nothing(axes, f"There is no {item}.")
        return figure
    figure, all_axes = panels(len(names), ax, height=1.7 if len(names) > 1 else 3)
    state = own_attrs(series).get("cell_methods") == END
    firsts = np.unique(result["water_year"].values, return_index=True)[1]
    yearly = variable in ("shortage", "restricted", "energy") and firsts.size > 3
    unit = own_attrs(series).get("units", "")
    summed = unit in (result.attrs["volume_unit"], "MWh") and not state
    unit = f"{unit}/year" if yearly else per_step(result, series) if summed else unit
    colour = ORANGE if variable == "shortage" else BLUE
    for at, (name, axes) in enumerate(zip(names, all_axes, strict=True)):
        runs = (series if item is None else series.isel({item: at})).transpose(..., "time").values
        runs, edges = runs.reshape(-1, runs.shape[-1]), time_axis(axes, result)
        if yearly:
            known = np.logical_or.reduceat(~np.isnan(runs), firsts, 1)
            runs = np.where(known, np.add.reduceat(np.nan_to_num(runs), firsts, 1), np.nan)
            edges = np.append(edges[firsts], edges[-1])
        extremes = variable == "limit_use" and item is not None and firsts.size > _SAWTEETH
        if extremes:
            runs, which = _yearly_extremes(result.isel(limit=at), runs, firsts)
            edges, unit = np.append(edges[firsts], edges[-1]), f"Year's {which} ({result.attrs['volume_unit']})"
        handles = _fan(axes, edges, runs, colour, state and runs.shape[1] > 1 and not extremes)
        if not (is_level(variable) or (runs < 0).any()):
            axes.set_ylim(0, 1.05 * np.nan_to_num(runs).max(initial=0) or 1)
        axes.set(title=label(name), ylabel=unit)
    legend(all_axes[0], handles, [*_BANDS, "median"], own_figure=ax is None)
    return figure


def _yearly_extremes(limit: xr.Dataset, runs: Any, firsts: Any) -> tuple[Any, str]:
    """One limit's use in each run, at the step of each water year that tests its bound, and the word for that."""
    if "limit_max" not in limit or limit["limit_max"].notnull().any():
        return np.fmax.reduceat(runs, firsts, 1), "peak"
    floored = limit["limit_min"].notnull().transpose(*limit["limit_use"].transpose(..., "time").dims).values
    return np.fmin.reduceat(np.where(floored.reshape(runs.shape), runs, np.nan), firsts, 1), "least"


def _fan(axes: "Axes", edges: Any, runs: Any, colour: str, at_ends: bool) -> list[Any]:
    from matplotlib.colors import to_rgb

    shares = sorted({0.5, *(share for band in _BANDS.values() for share in band[:2])})
    runs = runs[~np.isnan(runs).all(axis=1)]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # Some steps may be in no run.
        quantile = np.nanquantile if np.isnan(runs).any() else np.quantile
        found = quantile(runs, shares, axis=0) if runs.size else np.full((len(shares), edges.size - 1), np.nan)
    level = {share: row if at_ends else stepped(row) for share, row in zip(shares, found, strict=True)}
    dates, step = (edges[1:], None) if at_ends else (edges, "post")
    handles: list[Any] = []
    for low, high, strength in _BANDS.values():
        look: dict[str, Any] = {"step": step, "color": tuple(1 - strength * (1 - np.array(to_rgb(colour)))), "lw": 0}
        handles.append(axes.fill_between(dates, level[low], level[high], **look))
    handles += axes.plot(dates, level[0.5], color=INK, lw=0.9, drawstyle="default" if at_ends else "steps-post")
    return handles

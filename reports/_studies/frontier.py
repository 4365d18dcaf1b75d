"""The frontier of cost against shortage."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.table import Table
from reports._plots.style import BLUE, COLOURS, GREY, INK, ORANGE, canvas, legend, nothing, styled, with_unit
from reports._result.dataset import names_of
from reports._result.variables import Variable
from reports._result.words import count, listed, money, number, percent, volume
from reports._studies.study import Chart, Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["plot_frontier", "plot_who_is_short"]

#: People are shown about this many corners, and the plot marks every corner if there are no more than that many.
MOST_ROWS, MOST_MARKED = 12, 60
#: Figures that differ by less than this share of the frontier's own are the same.
SAME = 1e-7

VARIABLES = {
    "cost": Variable(("point",), "{currency}", "cost of links, sources and missed targets"),
    "shortage": Variable(("point",), "{volume}", "water asked for and not delivered"),
    "marginal_cost": Variable(("point",), "{currency}/{volume}", "cost of avoiding one more unit of shortage"),
    "demand_shortage": Variable(("point", "demand"), "{volume}", "the demand's shortage over the whole period"),
    "knee": Variable(("point",), "1", "whether this corner is the knee", dtype=bool),
    "required": Variable(("demand",), "{volume}", "water asked for over the whole period"),
    "plan_cost": Variable((), "{currency}", "cost of the scenario's own plan"),
    "plan_shortage": Variable((), "{volume}", "shortage of the scenario's own plan"),
}


def summary(result: xr.Dataset) -> dict[str, Any]:
    """The corners by rising cost, with the knee's place among them."""
    notes = {key: result.attrs[key] for key in ("shortage_axis", "method", "method_fallback") if key in result.attrs}
    return notes | {
        "points": np.column_stack([result["cost"], result["shortage"]]),
        "marginal_cost": result["marginal_cost"],
        "knee": _knee(result),
        "plan": {"cost": result["plan_cost"], "shortage": result["plan_shortage"]},
    }


def _knee(result: xr.Dataset) -> int | None:
    return next((int(at) for at in np.flatnonzero(result["knee"].values)), None)


def _is_penalty(result: xr.Dataset) -> bool:
    return bool(result.attrs["shortage_axis"] == "penalty")


def _noun(result: xr.Dataset) -> str:
    return "penalty" if _is_penalty(result) else "shortage"


def _amount(result: xr.Dataset, value: Any) -> str:
    return money(result, value) if _is_penalty(result) else volume(result, value)


def _place(result: xr.Dataset, cost: Any, shortage: Any) -> str:
    left = f"a {_noun(result)} of {_amount(result, shortage)}" if shortage else f"no {_noun(result)}"
    return f"costs {money(result, cost)} and leaves {left}"


def findings(result: xr.Dataset) -> Iterator[str]:
    """The two ends, the knee, and where the scenario's own plan stands."""
    cost, shortage, noun = result["cost"].values, result["shortage"].values, _noun(result)
    if cost.size == 1:
        yield _single_point(result)
    else:
        yield (
            f"The cheapest plan {_place(result, cost[0], shortage[0])}. The plan with the least {noun} "
            f"{_place(result, cost[-1], shortage[-1])}. The frontier has {count(cost.size, 'corner')}."
        )
        yield _knee_in_words(result)
    last = result["demand_shortage"].values[-1]
    if shortage[-1] > 0 and not _is_penalty(result):
        short = [names_of(result, "demand")[at] for at in np.argsort(-last, kind="stable") if last[at] > 0]
        yield (
            f"No spending removes the last {volume(result, shortage[-1])}, which here falls on {listed(short)}: "
            "that takes more water, more capacity or looser limits."
        )
    yield _own_plan_in_words(result)
    if cost[0] < 0:
        yield "Revenue and other benefits are taken off the cost, so a cost below zero is a gain."
    if "plan_foresight" in result.attrs:
        yield "The frontier assumes perfect foresight, while the scenario's own plan looks only a limited way ahead."
    if "method_fallback" in result.attrs:
        yield f"Weighted sums traced this frontier, because {result.attrs['method_fallback']}."


def _single_point(result: xr.Dataset) -> str:
    cost, shortage = result["cost"].values[0], result["shortage"].values[0]
    if shortage > 0:
        why = f"spending more cannot lower the {_noun(result)}, and accepting more saves nothing"
    elif result["demand_shortage"].values.any():
        why = "it leaves short only water that carries no penalty"
    else:
        why = "it meets every demand, and leaving one short would save nothing"
    return (
        f"There is no trade-off, so the frontier is a single point. The cheapest plan "
        f"{_place(result, cost, shortage)}: {why}."
    )


def _knee_in_words(result: xr.Dataset) -> str:
    cost, shortage, rate = (result[name].values for name in ("cost", "shortage", "marginal_cost"))
    each = f"each {result['shortage'].attrs['units']} of {_noun(result)} avoided"
    knee = _knee(result)
    if knee is None:
        return f"It is one straight line, without a knee: {each} costs {money(result, rate[0])}."
    avoided = (shortage[0] - shortage[knee]) / (shortage[0] - shortage[-1])
    spent = (cost[knee] - cost[0]) / (cost[-1] - cost[0])
    return (
        f"The plan at the knee {_place(result, cost[knee], shortage[knee])}. It avoids {percent(avoided)} of the "
        f"avoidable {_noun(result)} for {percent(spent)} of the extra cost. Up to there, {each} costs at most "
        f"{money(result, rate[knee - 1])}; beyond, at least {money(result, rate[knee])}."
    )


def _own_plan_in_words(result: xr.Dataset) -> str:
    cost, shortage = result["cost"].values, result["shortage"].values
    own_cost, own_shortage = float(result["plan_cost"]), float(result["plan_shortage"])
    if np.isnan(own_cost):
        return "The scenario has no plan of its own to compare with the frontier; `planner run` says why."
    start = f"The scenario's own plan {_place(result, own_cost, own_shortage)}"
    if result.attrs.get("linearised"):
        # A gap between the two may be no more than the error of the linearisation.
        return f"{start}. The frontier only approximates this basin; `planner choose` gives an exact plan for a point."
    least_cost = float(np.interp(own_shortage, shortage[::-1], cost[::-1]))
    least_shortage = float(np.interp(own_cost, cost, shortage))
    cost_margin, shortage_margin = SAME * np.abs(cost).max(), SAME * shortage[0]
    if own_cost < cost[0] - cost_margin or own_shortage < least_shortage - shortage_margin:
        return (
            f"{start}. That is beyond the frontier, because with limited foresight a plan may change the level "
            "of an equal or proportionate supply, or miss a hard limit."
        )
    gains = []
    if own_shortage > least_shortage + shortage_margin:
        gains.append(f"leave {_amount(result, own_shortage - least_shortage)} less {_noun(result)} for no more money")
    if own_cost > least_cost + cost_margin:
        gains.append(f"cost {money(result, own_cost - least_cost)} less with no more {_noun(result)}")
    if not gains:
        return f"{start}, which is on the frontier."
    rules = "ranks" if _is_penalty(result) else "ranks and penalties"
    rules = "own rules" if "plan_foresight" in result.attrs else rules
    return f"{start}. With its {rules} set aside, a plan could {', or '.join(gains)}."


def tables(result: xr.Dataset) -> Iterator[Table]:
    """A few corners for people, then all of them, then each demand's shortage at all of them."""
    points = pd.Index(result["point"].values, name="Point")
    headings = {"cost": "Cost", "shortage": _noun(result).capitalize(), "marginal_cost": "Marginal cost"}
    corners = pd.DataFrame(
        {with_unit(words, result[name]): result[name].values for name, words in headings.items()}, points
    )
    note = f"The marginal cost is that of avoiding one more unit of {_noun(result)}, on the way to the next corner."
    shown = _main_corners(result)
    few = shown.size == len(corners)
    if not few:
        title = f"{shown.size} of the {len(corners):,} corners"
        yield Table("main_corners", title, corners.iloc[shown], note, terminal=True)
    yield Table("frontier", "Corners", corners, note, page=few, terminal=few)
    columns = [with_unit(name, result["demand_shortage"]) for name in names_of(result, "demand")]
    by_demand = pd.DataFrame(result["demand_shortage"].transpose("point", "demand").values, points, columns)
    yield Table("demand_shortage", "Each demand's shortage", by_demand, page=few)


def _main_corners(result: xr.Dataset) -> np.ndarray:
    """The ends, the knee, and corners evenly spread along the curve."""
    cost, shortage = result["cost"].values, result["shortage"].values
    if cost.size <= 2 * MOST_ROWS:
        return np.arange(cost.size)
    way = (cost - cost[0]) / np.ptp(cost) + (shortage[0] - shortage) / np.ptp(shortage)
    spread = np.abs(way[:, None] - np.linspace(0, 2, MOST_ROWS - 1)).argmin(axis=0)
    return np.unique([0, *spread, _knee(result) or 0, cost.size - 1])


def _cost_axis(ax: "Axes", result: xr.Dataset) -> None:
    ax.set_xlabel(with_unit("Cost", result["cost"]))
    ax.locator_params(axis="x", nbins=7)


@styled
def plot_frontier(result: xr.Dataset, ax: "Axes | None" = None) -> "Figure":
    """Shortage against cost, with the knee and the scenario's own plan marked."""
    figure, axes = canvas(ax)
    cost, shortage, knee = result["cost"].values, result["shortage"].values, _knee(result)
    marker = "o" if cost.size <= MOST_MARKED else ""
    handles = axes.plot(cost, shortage, color=BLUE, marker=marker, markersize=4, linewidth=1.8, clip_on=False)
    names = [f"Frontier, {count(cost.size, 'corner')}" if cost.size > 1 else "Frontier: a single point"]
    marks: dict[str, Any] = {"linestyle": "", "clip_on": False, "markeredgewidth": 1.8, "markerfacecolor": "none"}
    if knee is not None:
        handles += axes.plot(cost[knee], shortage[knee], marker="o", markersize=11, color=ORANGE, **marks)
        names.append("Knee")
        words = f"{money(result, cost[knee])}\n{number(shortage[knee])} {result['shortage'].attrs['units']}"
        axes.annotate(words, (cost[knee], shortage[knee]), (9, 9), textcoords="offset points", color=ORANGE)
    if np.isfinite(result["plan_cost"]):
        handles += axes.plot(result["plan_cost"], result["plan_shortage"], marker="D", markersize=7, color=INK, **marks)
        names.append("The scenario's own plan")
    _cost_axis(axes, result)
    axes.set_ylabel(with_unit(_noun(result).capitalize(), result["shortage"]))
    axes.set_ylim(0, 1.06 * np.nanmax([shortage[0], result["plan_shortage"]]) or 1.0)
    legend(axes, handles, names, own_figure=ax is None)
    return figure


@styled
def plot_who_is_short(result: xr.Dataset, ax: "Axes | None" = None) -> "Figure":
    """Each demand's shortage along the frontier, stacked. The least short of many are drawn as one."""
    figure, axes = canvas(ax)
    short, names = result["demand_shortage"].transpose("demand", "point").values, names_of(result, "demand")
    order = [at for at in np.argsort(-short.sum(axis=1), kind="stable") if short[at].any()]
    if not order:
        nothing(axes, "No demand is short")
        return figure
    named = order if len(order) <= 7 else order[:6]
    layers, names, colours = [*short[named]], [names[at] for at in named], [*COLOURS[: len(named)]]
    if others := order[len(named) :]:
        layers, names = [*layers, short[others].sum(axis=0)], [*names, count(len(others), "other")]
        colours.append(GREY)
    handles = axes.stackplot(result["cost"].values, layers, colors=colours, linewidth=0)
    _cost_axis(axes, result)
    axes.set_ylabel(with_unit("Shortage", result["demand_shortage"]))
    axes.margins(x=0)
    legend(axes, handles, names, own_figure=ax is None)
    return figure


def charts(result: xr.Dataset) -> Iterator[Chart]:
    """The frontier, and who bears the shortage along it."""
    note = "Every point on the line is a plan, and no plan that keeps the same limits lies below it."
    if result.attrs.get("linearised"):
        note = "The basin is linearised about its best plan, so the line is less exact further from that plan."
    yield Chart("frontier", f"Cost against {_noun(result)}", plot_frontier, note)
    if result.sizes["point"] > 1 and result.sizes["demand"] > 1:
        note = "Where demands cost the same to serve, other ways of sharing the same total exist."
        yield Chart("demand_shortage", "Who is short", plot_who_is_short, note)


STUDY = Study(
    "Cost against shortage",
    summary,
    findings,
    tables,
    charts,
    variables=VARIABLES,
    labels={"point": ("point", "corner of the frontier, by rising cost")},
)

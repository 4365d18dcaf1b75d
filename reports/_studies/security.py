"""Security of supply: what can reach one demand when no link may carry more than its share."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.table import Table
from reports._plots.schematic import plot_schematic
from reports._plots.style import AMBER, BLUE, GREY, canvas, legend, per_step, stepped, styled, time_axis, with_unit
from reports._result.dataset import names_of, step_labels
from reports._result.variables import SUM, Variable
from reports._result.words import count, number, percent, quoted
from reports._studies.study import Chart, Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: A supply within this share of the demand meets it.
MET = 1e-6

VARIABLES = {
    "secure_supply": Variable(("time",), "{volume}", "most that can arrive with every share kept", SUM),
    "supply_without_shares": Variable(("time",), "{volume}", "most that can arrive when shares are ignored", SUM),
    "required": Variable(("time",), "{volume}", "water asked for", SUM),
    "flow": Variable(("time", "link"), "{volume}", "water sent along the link in one way to give the supply", SUM),
    "max_share": Variable(("link",), "1", "largest part of the supply that may arrive through the link"),
    "limiting": Variable(("time", "link"), "", "whether the link limits the secure supply", None, bool),
    "only_route": Variable(
        ("time", "link"), "", "whether all water must pass this link, against its share", None, bool
    ),
    "limiting_node": Variable(("time", "node"), "", "whether the source or inflow limits the supply", None, bool),
}


def summary(result: xr.Dataset) -> dict[str, Any]:
    """The three series, in which null is unlimited, and what limits the first."""
    return {
        "demand": result.attrs["demand_name"],
        "time": step_labels(result),
        **{name: result[name] for name in ("secure_supply", "supply_without_shares", "required")},
        "limiting_links": _ever(result, "limiting"),
        "limiting_nodes": _ever(result, "limiting_node"),
        "findings": list(findings(result)),
    }


def findings(result: xr.Dataset) -> Iterator[str]:
    """How much is secure, why it is zero or unlimited, what limits it, and whether it meets the demand."""
    town, secure, free = result.attrs["demand_name"], result["secure_supply"].values, result["supply_without_shares"]
    shared, cut_off = bool((result["max_share"] < 1).any()), free.values == 0
    single = result["only_route"].any("link").values
    too_few, limited = (secure == 0) & ~cut_off & ~single, (secure > 0) & (secure < np.inf)
    if not shared:
        yield (
            "No share below 100% is given anywhere, so this is simply the most that the network can deliver, and one "
            "burst could take all of it. Give links a max_share, or use --max-share."
        )
    if single.any():
        mains = _ever(result, "only_route")
        which = f"one main, {quoted(mains)}" if len(mains) == 1 else f"a single main ({quoted(mains)})"
        yield (
            f"The secure supply to '{town}' is zero {_when(result, single)}, because everything passes through "
            f"{which}, which may carry only a share of it. It needs another route."
        )
    if too_few.any():
        links = _ever(result.isel(time=too_few), "limiting")
        yield (
            f"The secure supply to '{town}' is zero {_when(result, too_few)}, because everything passes through "
            f"{quoted(links)}, whose shares do not add up to the whole supply and any losses after them. "
            "It needs another route, or larger shares."
        )
    if cut_off.any():
        yield (
            f"The supply to '{town}' is zero {_when(result, cut_off)}, with or without shares, because no open route "
            "leads to it from a reservoir, a source or an inflow."
        )
    if (secure == np.inf).any():
        yield (
            f"The secure supply to '{town}' is unlimited {_when(result, secure == np.inf)}: enough routes to it have "
            "no capacity, and this study takes reservoirs never to run dry. Give the links a capacity."
        )
    if limited.any():
        amount = _span(result, secure[limited]) + ("" if limited.all() else f" {_when(result, limited)}")
        others = f" Without shares it would be {_span(result, free.values[limited])}." if shared else ""
        yield f"The {'secure ' * shared}supply to '{town}' is {amount}.{others}"
        part = result.isel(time=limited)
        links, nodes = _ever(part, "limiting"), _ever(part, "limiting_node")
        causes = [f"the link{'s' * (len(links) > 1)} {quoted(links)}"] * bool(links)
        causes += [f"the water available at {quoted(nodes)}"] * bool(nodes)
        yield f"It is limited by {', and by '.join(causes)}."
    yield _against_demand(result)


def _against_demand(result: xr.Dataset) -> str:
    required = result["required"].values
    gap = required - result["secure_supply"].values
    if not (short := gap > MET * required).any():
        return f"That covers the demand in every {result.attrs['step']}."
    worst = int(np.argmax(np.where(short, gap, 0)))
    return (
        f"That is below the demand {_when(result, short)}, at worst by {_span(result, gap[[worst]])} "
        f"({percent(gap[worst] / required[worst])}) in {step_labels(result)[worst]}."
    )


def _ever(result: xr.Dataset, flag: str) -> list[str]:
    """The links or nodes for which a flag is ever set, the most often first."""
    times, names = result[flag].values.sum(axis=0), names_of(result, str(result[flag].dims[1]))
    return [names[at] for at in np.argsort(-times, kind="stable") if times[at]]


def _when(result: xr.Dataset, steps: np.ndarray) -> str:
    step = result.attrs["step"]
    return f"in every {step}" if steps.all() else f"in {steps.sum():,} of {count(steps.size, step)}"


def _span(result: xr.Dataset, values: np.ndarray) -> str:
    least, most = number(values.min()), number(values.max())
    if values.max() == np.inf:
        return most if least == most else f"{least} {per_step(result)} or more"
    return f"{least if least == most else f'{least} to {most}'} {per_step(result)}"


def tables(result: xr.Dataset) -> Iterator[Table]:
    """The limiting links, and each step's supplies."""
    unit, limiting = result.attrs["volume_unit"], result["limiting"].values
    links = names_of(result, "link")
    # A full link is no better for a larger share, so its capacity is named first.
    full = result["flow"].values >= result["link_capacity"].values * (1 - MET)
    steps = f"{result.attrs['step'].capitalize()}s"
    columns = {
        "Share": result["max_share"].values,
        f"{steps} at its capacity": (limiting & full).sum(axis=0),
        f"{steps} at its share": (limiting & ~full).sum(axis=0),
    }
    frame = pd.DataFrame(columns, pd.Index(links, name="Link"))[limiting.any(axis=0)]
    yield Table("limiting_links", "Links that limit the supply", frame, shares=["Share"], terminal=True)

    parts = np.array([*links, *names_of(result, "node")], dtype=object)
    series = {
        f"Secure supply ({unit})": result["secure_supply"].values,
        f"Without shares ({unit})": result["supply_without_shares"].values,
        f"Demand ({unit})": result["required"].values,
        "Limited by": ["; ".join(parts[row]) for row in np.hstack([limiting, result["limiting_node"].values])],
    }
    frame = pd.DataFrame(series, pd.Index(step_labels(result), name="time"))
    yield Table("secure_supply", "Supply in each step", frame, terminal=len(frame) <= 12, most=12)


@styled
def plot_secure_supply(result: xr.Dataset, ax: "Axes | None" = None) -> "Figure":
    """The secure supply beside the supply without shares and the demand. Unlimited steps are left blank."""
    figure, axes = canvas(ax, height=3.2)
    edges, lines, names = time_axis(axes, result), [], []
    looks: tuple[tuple[str, str, dict[str, Any]], ...] = (
        ("secure_supply", "secure supply", {"color": BLUE, "lw": 1.8}),
        ("supply_without_shares", "without shares", {"color": GREY, "lw": 0.8}),
        ("required", "demand", {"color": AMBER}),
    )
    for name, words, look in looks:
        values = result[name].values
        finite = np.isfinite(values)
        shown = stepped(np.where(finite, values, np.nan))
        lines += axes.plot(edges, shown, drawstyle="steps-post", clip_on=not finite.any(), **look)
        names.append(words if finite.all() else f"{words} ({'gaps: ' * bool(finite.any())}unlimited)")
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    axes.set_ylabel(with_unit("Supply", per_step(result)))
    legend(axes, lines, names, own_figure=ax is None)
    return figure


def plot_limiting_links(result: xr.Dataset, ax: "Axes | None" = None) -> "Figure":
    """The basin, with the links that limit the secure supply in any step."""
    return plot_schematic(result, ax, highlight=_ever(result, "limiting"), highlight_label="limits the supply", flow="")


def charts(result: xr.Dataset) -> Iterator[Chart]:
    """The network, and the supplies over time."""
    yield Chart("network", "The links that limit the supply", plot_limiting_links)
    yield Chart("secure_supply", "Secure supply against demand", plot_secure_supply)


STUDY = Study("Security of supply", summary, findings, tables, charts, VARIABLES)

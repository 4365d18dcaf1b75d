"""A plan's totals, as data and for the terminal."""

from typing import Any

import xarray as xr

from reports._dataset import step_labels

__all__ = ["print_summary", "summary"]


def summary(result: xr.Dataset) -> dict[str, Any]:
    """The totals of a plan, in its own units, ready for JSON."""
    totals = {name: result[name].sum("time").values.tolist() for name in ("required", "delivered", "shortage")}
    found = {
        "name": result.attrs["title"],
        "objective": float(result.attrs["objective"]),
        **{name: float(result[name].sum()) for name in ("cost", "penalty", "shortage")},
        "solver": result.attrs["solver"],
        "units": {"volume": result.attrs["volume_unit"], "currency": result.attrs["currency"]},
        "demands": {
            str(demand): {name: values[at] for name, values in totals.items()}
            for at, demand in enumerate(result["demand"].values)
        },
    }
    return found | {key: result.attrs[key] for key in ("solver_fallback",) if key in result.attrs}


def number(value: float) -> str:
    """A number for people: about four significant figures, and all of its whole part."""
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{value + 0.0:.4g}"


def print_summary(result: xr.Dataset) -> None:
    """Print a plan's totals and each demand's supply."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    totals, steps = summary(result), step_labels(result)
    volume, currency = result.attrs["volume_unit"], result.attrs["currency"]
    console = Console(markup=False, emoji=False, highlight=False)
    console.print(totals["name"], style="bold")
    console.print(f"{steps[0]} to {steps[-1]}, {len(steps)} steps, solved by {totals['solver']}")
    table = Table(box=box.SIMPLE_HEAD)
    table.add_column("Demand", overflow="fold")
    for heading in (f"Required\n{volume}", f"Delivered\n{volume}", f"Shortage\n{volume}", "Met"):
        table.add_column(heading, justify="right", overflow="fold")
    for name, demand in totals["demands"].items():
        met = f"{demand['delivered'] / demand['required']:.1%}" if demand["required"] else "-"
        table.add_row(name, *(number(demand[key]) for key in ("required", "delivered", "shortage")), met)
    console.print(table)
    cost, penalty, objective = (number(totals[key]) for key in ("cost", "penalty", "objective"))
    console.print(f"Cost {cost} + shortage penalty {penalty} = {objective} {currency}")

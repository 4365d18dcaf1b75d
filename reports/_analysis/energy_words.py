"""A plan's energy as findings, tables and plain data."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.energy import FIRM_SHARE, energy_figures, has_turbines, turbines, water_years
from reports._analysis.table import Table
from reports._result.dataset import names_of, years_of
from reports._result.words import count, energy, listed, percent, power

FIRM_NOTE = (
    "Firm energy is the least of any whole water year, and firm power is reached or passed for "
    f"{percent(FIRM_SHARE)} of the time. Both are what a plan gives, not the most that could be made firm."
)
NET_NOTE = "The revenue from energy is taken off the cost, so a cost below zero is a gain."
_ALL = "All turbines"
#: How many links' shares of the energy are told before the rest are left to the table.
_NAMED = 3


def energy_summary(plan: xr.Dataset) -> dict[str, Any]:
    """The figures of all turbines together, their energy in each water year, and the figures of each link's."""
    if not has_turbines(plan):
        return {}
    plan, years = turbines(plan), water_years(plan)
    yearly = np.add.reduceat(plan["energy"].values.sum(axis=1), years.firsts)
    rows = pd.DataFrame({"water_year": years.names, "energy": yearly, "whole": years.whole}).to_dict("records")
    return energy_figures(plan) | {"energy_by_year": rows, "turbines": _of_each(plan)}


def energy_findings(plan: xr.Dataset) -> Iterator[str]:
    """How much the turbines make, which of them make it, and how much of it is firm."""
    if not has_turbines(plan):
        return
    plan, years = turbines(plan), water_years(plan)
    found, names, made = energy_figures(plan), names_of(plan, "link"), plan["energy"].values.sum(axis=0)
    if not found["energy"] > 0:
        yield "The turbines make no energy."
        return
    words = f"The turbines make {energy(found['energy'])}"
    if years_of(plan) > 1.5:
        words += f", or {energy(found['annual_energy'])} a year"
    if np.isfinite(found["capacity_factor"]):
        words += f", at a capacity factor of {percent(found['capacity_factor'])}"
    if len(names) > 1:
        order = np.argsort(-made, kind="stable")[: _NAMED + (len(names) == _NAMED + 1)]
        words += f": {listed(f'{percent(made[at] / made.sum())} from {names[at]}' for at in order)}"
    yield f"{words}."
    kept = f"{power(found['firm_power'])} is kept up for {percent(FIRM_SHARE)} of the time"
    if not found["firm_power"] > 0:
        kept = f"the turbines stand still for more than {percent(1 - FIRM_SHARE)} of the time"
    if not years.whole.any():
        yield f"The period has no whole water year, and so no firm energy; {kept}."
        return
    yearly = np.add.reduceat(plan["energy"].values.sum(axis=1), years.firsts)[years.whole]
    worst = years.names[years.whole][(yearly / found["energy"]).round(9).argmin()]
    which = f"the least of {count(yearly.size, 'whole water year')}" if yearly.size > 1 else "the only whole water year"
    yield f"The firm energy is {energy(found['firm_energy'])}, in {worst}, {which}; {kept}."


def earns(plan: xr.Dataset) -> bool:
    """Whether the plan's cost has revenue from energy in it."""
    return "revenue" in plan and bool(plan["revenue"].any())


def energy_headings(result: xr.Dataset) -> dict[str, str]:
    """The figures' names as people read them."""
    return {
        "energy": "Energy (MWh)",
        "annual_energy": "Mean a year (MWh)",
        "firm_energy": "Firm energy (MWh/yr)",
        "firm_power": "Firm power (MW)",
        "revenue": f"Revenue ({result.attrs['currency']})",
        "capacity_factor": "Capacity factor",
    }


def hydropower_table(plan: xr.Dataset) -> Table:
    """The figures of each link's turbines, and of all together."""
    plan, words = turbines(plan), energy_headings(plan)
    rows = [*_of_each(plan).items(), *[(_ALL, energy_figures(plan))] * (plan.sizes["link"] > 1)]
    frame = pd.DataFrame([row for _, row in rows], pd.Index([name for name, _ in rows], name="Link"))
    note = f"{FIRM_NOTE} The capacity factor is the energy over what the power limit would allow."
    shares = [words["capacity_factor"]]
    return Table("hydropower", "Hydropower", frame.rename(columns=words), note, shares, terminal=True, strong=[_ALL])


def energy_years_table(plan: xr.Dataset) -> Table:
    """Each water year's energy and revenue, and each link's energy where there are several."""
    plan, years, words = turbines(plan), water_years(plan), energy_headings(plan)
    made, earned = (np.add.reduceat(plan[name].values, years.firsts) for name in ("energy", "revenue"))
    names = names_of(plan, "link") if plan.sizes["link"] > 1 else []
    frame = pd.DataFrame(
        np.column_stack([made.sum(axis=1), earned.sum(axis=1), made[:, : len(names)]]),
        pd.Index(years.names, name="Water year"),
        [words["energy"], words["revenue"], *(f"{name} (MWh)" for name in names)],
    )
    frame.insert(0, f"{plan.attrs['step'].capitalize()}s", years.steps)
    parts = years.names[~years.whole]
    note = f"The plan covers only part of {listed(parts)}, which the firm energy leaves out." if parts.size else ""
    return Table("energy_by_year", "Energy by water year", frame, note)


def _of_each(plan: xr.Dataset) -> dict[str, dict[str, float]]:
    return {name: energy_figures(plan, slice(at, at + 1)) for at, name in enumerate(names_of(plan, "link"))}

"""The tables that explain a single plan."""

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.balance import water_balance
from reports._analysis.energy import has_turbines
from reports._analysis.energy_words import NET_NOTE
from reports._analysis.limits import binding_limits, missed_limits
from reports._analysis.metrics import shortage_events, water_year_totals
from reports._analysis.origins import origin_name, supply_by_origin
from reports._analysis.restrictions import CUT, FAILED, RESTRICTION_NOTE, is_restricted, shortage_parts
from reports._analysis.table import Table
from reports._analysis.transit import has_delays, loss_to, under_way
from reports._result.dataset import names_of, years_of
from reports._result.words import volume

#: A balance that closes to this share of its total is shown as closed. The note gives the true figure.
_CLOSED = 1e-9


def demands_table(plan: xr.Dataset) -> Table:
    """Each demand's totals."""
    unit = plan.attrs["volume_unit"]
    series = {name.capitalize(): plan[name] for name in ("required", "delivered", "shortage")} | shortage_parts(plan)
    columns = {f"{words} ({unit})": own.values.sum(axis=0) for words, own in series.items()}
    frame = pd.DataFrame(columns, pd.Index(names_of(plan, "demand"), name="Demand"))
    return Table("demands", "Supply over the whole period", frame, RESTRICTION_NOTE * (CUT in series), terminal=True)


def missed_table(plan: xr.Dataset) -> Table:
    """The hard limits that limited foresight could not keep."""
    steps = f"{plan.attrs['step'].capitalize()}s"
    columns = ["Item", "Limit", steps, "First", f"Worst miss ({plan.attrs['volume_unit']})"]
    note = "Each window was planned without knowing what came after it, and a later one could not keep these limits."
    return Table(
        "missed_limits", "Hard limits missed", pd.DataFrame(missed_limits(plan), columns=columns), note, terminal=True
    )


def events_table(plan: xr.Dataset) -> Table:
    """The shortage events, largest first."""
    frame, step, unit = shortage_events(plan), plan.attrs["step"], plan.attrs["volume_unit"]
    split = "failed" in frame
    frame = frame.sort_values(["failed"] * split + ["shortage"], ascending=False, kind="stable")
    headings = ["Demand", "From", "To", f"{step.capitalize()}s", f"Shortage ({unit})", "At worst"]
    frame.columns = headings + [f"{CUT} ({unit})", f"{FAILED} ({unit})"] * split
    note = f"An event is an unbroken run of {step}s in which a demand is short. "
    note += "Those that fail most beyond restrictions come first." if split else "The largest come first."
    return Table("shortage_events", "Shortage events", frame, note, shares=["At worst"], most=15)


def limits_table(plan: xr.Dataset) -> Table:
    """The limits that bind, the most often first."""
    rows = [
        (one.item, one.state, one.setting, one.times, f"{one.period}s", one.times / one.out_of, one.in_shortage)
        for one in binding_limits(plan)
    ]
    shares = ["Of the time", "During shortages"]
    frame = pd.DataFrame(rows, columns=["Item", "State", "Setting", "Count", "Of", *shares])
    note = "A limit that binds during shortages is the first place to look for a cure. Try it as a policy to be sure."
    note += " Restrictions do not count as shortages here." * is_restricted(plan)
    return Table("binding_limits", "Limits that bind", frame, note, shares=shares, most=15)


def origins_table(plan: xr.Dataset) -> Table:
    """What each demand gets from each origin."""
    rows = []
    for demand, mix in supply_by_origin(plan).items():
        totals = {origin_name(origin): volumes.sum() for origin, volumes in mix.items()}
        for origin in sorted(totals, key=lambda name: -totals[name]):
            rows.append((demand, origin, totals[origin], totals[origin] / sum(totals.values())))
    frame = pd.DataFrame(rows, columns=["Demand", "Origin", f"Delivered ({plan.attrs['volume_unit']})", "Share"])
    return Table("origins", "Where each demand's water comes from", frame, shares=["Share"], most=30)


def balance_table(plan: xr.Dataset) -> Table:
    """The basin's water in and out over the whole period."""
    balance, unit = water_balance(plan), plan.attrs["volume_unit"]
    total = {name: float(term.values.sum()) for name, term in balance.items()}
    opening = {"Storage at the start": float(plan["initial_storage"].sum())}
    closing = {"Storage at the end": float(plan["storage"].values[-1].sum())}
    if has_delays(plan):
        ends, starts = under_way(plan)
        opening["Under way at the start"], closing["Under way at the end"] = float(starts[0]), float(ends[-1])
    gained = {
        **opening,
        "Natural inflow": total["inflow"],
        "Taken from sources": total["abstraction"],
        "Return flows": total["returned"],
    } | ({"Lacking at nodes, net": total["missed"]} if total["missed"] else {})
    lost = {
        "Delivered to demands": total["delivered"],
        "Net evaporation": total["evaporation"],
        "Lost along links": total["loss"],
        "Left the basin": total["outflow"],
        **closing,
    }
    came, went = sum(gained.values()), sum(lost.values())
    difference = came - went if abs(came - went) > _CLOSED * abs(came) else 0.0
    sums = {"Total in": came, "Total out": went, "In less out": difference}
    rows = pd.Series(gained | {"Total in": came} | lost | sums).rename_axis("Term")
    flows = rows.where(~rows.index.isin([*opening, *closing, *sums]))
    frame = pd.DataFrame({f"Whole period ({unit})": rows, f"Mean a year ({unit})": flows / years_of(plan)})
    note = (
        f"Each line is added up from the plan's own flows. The largest imbalance in any {plan.attrs['step']} "
        f"is {volume(plan, abs(balance['residual'].values).max())}."
    )
    if seepage := plan["loss"].values[:, loss_to(plan).values != ""].sum():
        note += f" Seepage of {volume(plan, seepage)} reappears at other nodes, so it is not counted as lost."
    return Table("water_balance", "Water balance", frame, note, strong=list(sums))


def water_years_table(plan: xr.Dataset) -> Table:
    """The basin's totals for each water year."""
    unit, currency, step = plan.attrs["volume_unit"], plan.attrs["currency"], plan.attrs["step"]
    parts = shortage_parts(plan)
    series = plan[["inflow", "required", "delivered", "shortage", "storage", "cost", "penalty"]]
    totals = water_year_totals(series.assign(parts))
    headings = {
        "steps": f"{step.capitalize()}s",
        **{name: f"{name.capitalize()} ({unit})" for name in ("inflow", "required", "delivered", "shortage")},
        **{words: f"{words} ({unit})" for words in parts},
        "storage": f"End storage ({unit})",
        **{name: f"{name.capitalize()} ({currency})" for name in ("cost", "penalty")},
    }
    note = "A water year is named for the calendar year in which it ends."
    if has_turbines(plan):
        note += f" {NET_NOTE}"
        if not plan.sizes["demand"]:
            headings = {name: headings[name] for name in ("steps", "inflow", "storage", "cost")}
    years = pd.Index(totals["water_year"].values, name="Water year")
    columns = {words: np.reshape(totals[name].values, (years.size, -1)).sum(axis=1) for name, words in headings.items()}
    return Table("water_years", "Water years", pd.DataFrame(columns, years), note)

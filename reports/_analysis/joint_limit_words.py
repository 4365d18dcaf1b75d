"""A plan's joint limits as findings, tables and plain data."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.joint_limits import (
    Periods,
    by_weight,
    has_limits,
    limit_metrics,
    limit_periods,
    period_noun,
)
from reports._analysis.table import Table
from reports._result.dataset import names_of, step_labels
from reports._result.variables import LIMIT_METRICS
from reports._result.words import how_often, listed, money, percent, volume

WORTH_NOTE = (
    "The worth of a unit is what a max higher by one, or a min lower by one, would save in cost and penalty in a "
    "period in which the limit binds, on average. The worth of 1% is what a limit that much looser would save over "
    "the whole plan. Both hold for a small change, and the saving may be less where several limits bind at once."
)
_RANKS_NOTE = "Ranks have no price, so a limit can be worth 0 and yet leave a ranked demand short."
_FORESIGHT_NOTE = "With limited foresight a limit's worth is only what each window could see of it."
#: How many limits are told before the rest are left to the table, and the most letters of a limit's terms.
_NAMED, _LONGEST_TERMS = 3, 90


def worth_caveats(result: xr.Dataset) -> list[str]:
    """Why this result's limits may be worth more than it says."""
    limited = result.attrs.get("foresight", "perfect") != "perfect"
    # Totals do not say whether a run had ranks.
    return [_RANKS_NOTE] * ("water_rank" in result or "time" not in result.dims) + [_FORESIGHT_NOTE] * limited


def limits_summary(plan: xr.Dataset) -> dict[str, Any]:
    """The figures of each limit, under the key `limits` if there is any."""
    return {"limits": limit_records(limit_metrics(plan))} if has_limits(plan) else {}


def limit_records(figures: xr.Dataset) -> dict[str, dict[str, Any]]:
    """The `LIMIT_METRICS` of one plan by limit, without the limits that only other runs have."""
    columns = {"kind": figures["limit_kind"].values, "terms": figures["limit_terms"].values}
    frame = pd.DataFrame(columns | {name: figures[name].values for name in LIMIT_METRICS}, names_of(figures, "limit"))
    counts = [name for name in LIMIT_METRICS if name.startswith("periods_")]
    return {
        str(name): dict(row) | {key: int(row[key]) for key in counts if np.isfinite(row[key])}
        for name, row in frame.dropna(subset="periods_in_force").iterrows()
    }


def limit_findings(plan: xr.Dataset, *, worth: bool = True) -> Iterator[str]:
    """How often the weightiest limits bind and, with `worth`, what more room would save; and which never bind."""
    if not has_limits(plan):
        return
    figures = limit_metrics(plan)
    names, rows, binds = names_of(plan, "limit"), list(limit_records(figures).values()), figures["binding_share"].values
    binding = [at for at in by_weight(figures) if binds[at]]
    named = _NAMED + (len(binding) == _NAMED + 1)
    for at in binding[:named]:
        terms = f" ({rows[at]['terms']})" * (len(rows[at]["terms"]) <= _LONGEST_TERMS)
        words = f"The limit {names[at]}{terms} {binding_words(plan, rows[at])}."
        yield f"{words} {_worth(plan, rows[at])}" if worth else words
    if rest := binding[named:]:
        yield f"Also binding: {listed(names[at] for at in rest)}."
    if binding and worth:
        yield from worth_caveats(plan)
    if (slack := np.flatnonzero(binds == 0)).size == 1:
        yield f"The limit {names[slack[0]]} never binds{_nearest(plan, limit_periods(plan.isel(limit=slack))[0])}."
    elif slack.size:
        yield f"The limits {listed(names[at] for at in slack)} never bind."


def binding_words(result: xr.Dataset, row: dict[str, Any]) -> str:
    """How often a limit with these `limit_records` binds, as in "is used up in 3 of 10 years"."""
    noun = period_noun(result, row["kind"])
    sides = [
        f"{limit_state(row['kind'], side)} {how_often(times, row['periods_in_force'], noun)}"
        for side in ("max", "min")
        if (times := row[f"periods_at_{side}"]) > 0
    ]
    return " and ".join(sides) or "never binds"


def limit_state(kind: str, side: str) -> str:
    """What a limit is said to be while it stands at its `max` or its `min`."""
    return "is used up" if (kind, side) == ("year", "max") else f"is at its {side}"


def _worth(plan: xr.Dataset, row: dict[str, Any]) -> str:
    if not row["unit_worth"] > 0:
        return "A little more room would save no cost or penalty."
    mean = " on average" * int(np.nansum([row["periods_at_max"], row["periods_at_min"]]) > 1)
    words = f"More room is then worth {money(plan, row['unit_worth'])} per {plan.attrs['volume_unit']}{mean}"
    if not row["percent_worth"]:
        return f"{words}."
    return f"{words}, and a limit looser by 1% would save up to {money(plan, row['percent_worth'])} in all."


def _nearest(plan: xr.Dataset, periods: Periods) -> str:
    """How near a limit that never binds comes to its bounds. Nothing for one that is missed."""
    parts, capped, floored = [], periods.most > 0, np.isfinite(periods.least)
    if capped.any() and (peak := (periods.use[capped] / periods.most[capped]).max()) <= 1:
        parts.append(f"reaches at most {percent(peak)} of its max")
    if floored.any() and (spare := (periods.use - periods.least)[floored].min()) > 0:
        parts.append(f"stays at least {volume(plan, spare)} above its min")
    return f": its use {listed(parts)}" if parts else ""


def limit_headings(result: xr.Dataset) -> dict[str, str]:
    """The keys of the `limit_records` as people read them."""
    unit, price = result.attrs["volume_unit"], f"{result.attrs['currency']}/{result.attrs['volume_unit']}"
    return {
        "kind": "Kind",
        "terms": "What is summed",
        "periods_in_force": "Periods",
        "periods_at_max": "At max",
        "periods_at_min": "At min",
        "binding_share": "Binds",
        "peak_use": f"Peak use ({unit})",
        "least_use": f"Least use ({unit})",
        "unit_worth": f"Worth of a unit ({price})",
        "percent_worth": f"Worth of 1% ({result.attrs['currency']})",
    }


def joint_limits_table(plan: xr.Dataset, *, worth: bool = True) -> Table:
    """Each limit's figures, the weightiest first. Columns that no limit has a value in are left out."""
    figures, words = limit_metrics(plan), limit_headings(plan)
    frame = pd.DataFrame.from_dict(limit_records(figures), orient="index").iloc[by_weight(figures)]
    frame = frame.dropna(axis="columns", how="all").drop(columns=[] if worth else ["unit_worth", "percent_worth"])
    frame = frame.rename(columns=words).rename_axis("Limit")
    note = f"A period is one of its own years for a yearly limit, and a {plan.attrs['step']} for any other."
    if worth:
        note = " ".join([note, WORTH_NOTE, *worth_caveats(plan)])
    details = [words[name] for name in ("terms", "periods_at_max", "periods_at_min", "least_use")]
    return Table("limits", "Joint limits", frame, note, [words["binding_share"]], terminal=True, details=details)


def limit_years_tables(plan: xr.Dataset) -> Iterator[Table]:
    """A row for each year of each yearly limit, if there is any."""
    plan = plan.isel(limit=plan["limit_kind"].values == "year")
    unit, dates, frames = plan.attrs["volume_unit"], np.array(step_labels(plan)), []
    steps = np.arange(dates.size)
    series = plan["limit_period"].values.T, plan["limit_binds"].values.T
    for name, periods, years, binds in zip(names_of(plan, "limit"), limit_periods(plan), *series, strict=True):
        used_up = np.minimum.reduceat(np.where(binds == 1, steps, steps[-1]), periods.firsts)
        columns = {
            "Limit": name,
            "Year": years[periods.firsts].astype(int),
            "From": dates[periods.firsts],
            f"{plan.attrs['step'].capitalize()}s": np.diff(periods.firsts, append=steps.size),
            f"Use ({unit})": periods.use,
            f"Max ({unit})": periods.most,
            f"Min ({unit})": periods.least,
            "Used up in": np.where(periods.at_max, dates[used_up], ""),
            limit_headings(plan)["unit_worth"]: periods.value,
        }
        frames.append(pd.DataFrame(columns))
    if frames:
        frame = pd.concat(frames, ignore_index=True).dropna(axis="columns", how="all")
        note = "A limit's year is named for the calendar year in which it ends. The first includes any earlier use."
        yield Table("limit_years", "Yearly limits, year by year", frame, note, most=15)

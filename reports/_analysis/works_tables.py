"""A choice of works in tables."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.table import Table
from reports._analysis.works import Option, Outcomes, dearest_first, nearby, options_of, outcomes, regrets
from reports._analysis.works_words import running_costs
from reports._result.dataset import names_of

#: With more futures than these, the terminal shows only their range. The page lists up to the second number.
_FEW_FUTURES, _MOST_FUTURES = 12, 40


def tables(result: xr.Dataset) -> Iterator[Table]:
    """The works, each future's outcome, the sizes nearby, and the search."""
    options = options_of(result)
    yield _works(result, options)
    if unbuilt := [one for one in options if not one.size and one.break_even is not None]:
        yield _break_even(result, unbuilt)
    for operated in (False, True):
        if own := outcomes(result, operated):
            yield from _futures(result, own, operated)
    if regrets(result) is not None:
        yield _own_choices(result, options)
    yield from _nearby(result)
    currency = result.attrs["currency"]
    columns = {f"Least total so far ({currency})": "trial_total", f"Lower bound ({currency})": "trial_bound"}
    frame = pd.DataFrame({heading: result[name].values for heading, name in columns.items()})
    frame = frame.replace([np.inf, -np.inf], np.nan).set_axis(pd.RangeIndex(1, len(frame) + 1, name="Trial"))
    yield Table("search", "The two bounds as they close", frame, page=False)


def _works(result: xr.Dataset, options: list[Option]) -> Table:
    rows = [
        (one.name, one.adds_to, one.size, one.up_to, one.unit, one.start if one.size else None, one.capital)
        for one in dearest_first(options)
    ]
    capital = f"Capital cost ({result.attrs['currency']})"
    frame = pd.DataFrame(rows, columns=["Option", "Adds to the", "Size", "Largest size", "Unit", "From", capital])
    frame["From"] = frame["From"].fillna("not built")
    note = "The capital cost is discounted from the date of entering service." * ("discount_rate" in result.attrs)
    title = "What to build" if result.attrs["finished"] else "The best sizes found before the study stopped"
    return Table("works", title, frame.set_index("Option"), note, terminal=True, details=["Adds to the"])


def _break_even(result: xr.Dataset, unbuilt: list[Option]) -> Table:
    currency, factors = result.attrs["currency"], np.array([one.break_even for one in unbuilt], float)
    prices = np.array([one.price(one.up_to) for one in unbuilt])
    remarks = [
        "the budget rules it out" if math.isnan(one) else "not even for free" * (one == 0) for one in factors.tolist()
    ]
    columns = {
        f"Cost of the largest size ({currency})": prices,
        f"Chosen under ({currency})": prices * factors,
        "Share of its cost": factors,
    }
    frame = pd.DataFrame(columns, pd.Index([one.name for one in unbuilt], name="Option"))
    frame = frame.assign(Remark=remarks) if any(remarks) else frame
    note = (
        "Each option's costs fall alone, and all sizes are then chosen again, so it may replace another and need not "
        "be built in full. These costs include the fixed cost, and are not discounted."
    )
    frame = frame.sort_values("Share of its cost", ascending=False, kind="stable")
    return Table(
        "break_even", "The cost at which each unbuilt option would be chosen", frame, note, ["Share of its cost"]
    )


def _futures(result: xr.Dataset, own: Outcomes, operated: bool) -> Iterator[Table]:
    currency, unit, regret = result.attrs["currency"], result.attrs["volume_unit"], regrets(result)
    columns = {f"Total cost, nothing built ({currency})": own.objective_unbuilt}
    if builds := bool(result["size"].any()):
        columns[f"Total cost with works ({currency})"] = own.objective + result.attrs["capital"]
        columns[f"Net benefit ({currency})"] = own.net_benefit
    shortages = [("Shortage", own.shortage_unbuilt, own.shortage)]
    if np.nan_to_num([own.ranked_shortage_unbuilt, own.ranked_shortage]).any():
        shortages.append(("Ranked shortage", own.ranked_shortage_unbuilt, own.ranked_shortage))
    for words, before, after in shortages:
        columns[f"{words}, nothing built ({unit})"] = before
        columns |= {f"{words} with works ({unit})": after} if builds else {}
    if builds and np.any(own.end_value != own.end_value_unbuilt):
        gained = np.where(np.isnan(own.net_benefit), np.nan, own.end_value - own.end_value_unbuilt)
        columns[f"Gain in worth of water left ({currency})"] = gained
    if regret is not None and not operated:
        columns[f"Regret ({currency})"] = regret
    frame = pd.DataFrame(columns, pd.Index(names_of(result, "future"), name="Future"))
    stem = "operated_" * operated
    how = ", as operated" if operated else ", with perfect foresight" * ("operated_objective" in result)
    gaps, few = bool(frame.isna().to_numpy().any()), len(frame) <= _FEW_FUTURES
    details = [heading for heading in columns if heading.startswith(("Ranked", "Gain"))]
    if not few:
        spread = frame.agg(["mean", "min", "median", "max"])
        spread.index = pd.Index(["Mean", "Least", "Median", "Greatest"], name="Futures")
        note = "The figures in a row may come from different futures." + " Those with no plan are left out." * gaps
        yield Table(
            f"{stem}spread", f"Outcomes over {len(frame):,} futures{how}", spread, note, terminal=True, details=details
        )
    note = f"Total cost is {running_costs(result)}" + ", plus the capital cost of the works" * builds
    note += "." + " A dash means that there is no plan: the hard limits cannot be kept." * gaps
    title = f"{'Each future' if len(frame) > 1 else 'The outcome'}{how}"
    yield Table(f"{stem}futures", title, frame, note, terminal=few, most=_MOST_FUTURES, details=details)


def _own_choices(result: xr.Dataset, options: list[Option]) -> Table:
    sizes, currency = result["own_size"].values, result.attrs["currency"]
    used = np.flatnonzero(sizes.any(axis=0) | (result["size"].values > 0))
    headings = [f"{options[at].name} ({options[at].unit})" for at in used] + [f"Capital cost ({currency})"]
    rows = pd.Index(names_of(result, "future"), name="Future")
    frame = pd.DataFrame(np.column_stack([sizes[:, used], result["own_capital"].values]), rows, headings)
    note = "Options that no future would build are left out." * (used.size < len(options))
    title = "What would be built if each future were certain"
    return Table("own_choices", title, frame, note, page=bool(used.size) and len(frame) <= _MOST_FUTURES)


def _nearby(result: xr.Dataset) -> Iterator[Table]:
    rows = [
        (one.name, point.size, one.unit, point.extra, "chosen" if math.isclose(point.size, one.size) else point.against)
        for one, points in nearby(result)
        for point in points
    ]
    if rows:
        extra = f"Change in total cost ({result.attrs['currency']})"
        frame = pd.DataFrame(rows, columns=["Option", "Size", "Unit", extra, "Remark"]).set_index("Option")
        note = "One size changes at a time, and the others stay as chosen."
        yield Table("nearby", "Total cost around each chosen size", frame, note, page=len(rows) <= 24)

"""Joint limits over the many runs of a comparison or a sweep, not all of which need have each limit."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.joint_limit_words import WORTH_NOTE, binding_words, limit_headings, limit_records, worth_caveats
from reports._analysis.joint_limits import has_limits
from reports._analysis.runs import by_run, item_arrays, item_frame, solved
from reports._analysis.table import Table
from reports._result.dataset import names_of
from reports._result.variables import LIMIT_METRICS
from reports._result.words import count, listed, number, percent

#: How many limits, and how many ways in which one binds, are told before the rest are left to the table.
_NAMED, _WAYS = 3, 4
_NOTE = f"A period is one of its own years for a yearly limit, and a step for any other. {WORTH_NOTE}"


def foremost_limits(result: xr.Dataset) -> list[str]:
    """The limits that bind in some run: those whose binding differs most between runs first, then the most often."""
    if not has_limits(result):
        return []
    shares = np.nan_to_num(by_run(result, "binding_share", "limit")[solved(result).values.ravel()])
    names = names_of(result, "limit")
    return [names[at] for at in np.lexsort([-shares.mean(axis=0), -np.ptp(shares, axis=0)]) if shares[:, at].any()]


def policy_limit_findings(result: xr.Dataset) -> Iterator[str]:
    """How often the foremost limits bind under each policy."""
    plans = {
        name: limit_records(result.isel(policy=at))
        for at, name in enumerate(names_of(result, "policy"))
        if has_limits(result) and solved(result).values[at]
    }
    for limit in foremost_limits(result)[:_NAMED]:
        ways: dict[str, list[str]] = {}
        for policy, rows in plans.items():
            words = binding_words(result, rows[limit]) if limit in rows else "does not apply"
            ways.setdefault(words, []).append(policy)
        if "does not apply" in ways:
            ways["does not apply"] = ways.pop("does not apply")  # It is told last.
        if len(ways) == 1:
            yield f"The limit {limit} {next(iter(ways))}{', whatever the policy' * (len(plans) > 1)}."
        elif len(ways) <= _WAYS:
            yield f"The limit {limit} {'; '.join(f'{words} under {listed(own, 3)}' for words, own in ways.items())}."
        else:
            yield _spread(result, limit)
    yield from _others(result)


def sweep_limit_findings(result: xr.Dataset) -> Iterator[str]:
    """In how many plans the foremost limits bind, how often, and what they are worth."""
    yield from (_spread(result, limit) for limit in foremost_limits(result)[:_NAMED])
    yield from _others(result)


def _spread(result: xr.Dataset, limit: str) -> str:
    at = names_of(result, "limit").index(limit)
    shares, worths = (by_run(result, name, "limit")[:, at] for name in ("binding_share", "unit_worth"))
    binding, plans = shares > 0, np.isfinite(shares).sum()
    which = " that have it" * int(plans < solved(result).sum())
    words = (
        f"The limit {limit} binds in {binding.sum():,} of {count(plans, 'plan')}{which}, "
        f"for {_between(percent(shares[binding].min()), percent(shares[binding].max()))} of its periods."
    )
    if not worths[binding].any():
        return words
    worth = _between(number(worths[binding].min()), number(worths[binding].max()))
    return f"{words} One more {result.attrs['volume_unit']} is then worth {worth} {result.attrs['currency']}."


def _between(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def _others(result: xr.Dataset) -> Iterator[str]:
    if not has_limits(result):
        return
    binding = foremost_limits(result)
    if rest := binding[_NAMED:]:
        yield f"Also binding in some plan: {listed(rest)}."
    if slack := [name for name in names_of(result, "limit") if name not in binding]:
        yield f"The {'limits' if slack[1:] else 'limit'} {listed(slack)} {'bind' if slack[1:] else 'binds'} in no plan."


def run_limits_table(result: xr.Dataset, *, shown: bool) -> Table:
    """A row for each limit in each run that has it. Unless it is `shown`, it is for the files only."""
    words = limit_headings(result) | {"total_limit_flow": f"Counted in all ({result.attrs['volume_unit']})"}
    order = sorted([*LIMIT_METRICS, "total_limit_flow"], key=lambda name: name.endswith("worth"))
    frame = item_frame(result, "limit", {name: words[name] for name in order})
    frame = frame.dropna(subset=words["periods_in_force"]).dropna(axis="columns", how="all")
    note = " ".join([_NOTE, *worth_caveats(result)])
    shares = [words["binding_share"]]
    details = [words[name] for name in ("periods_at_max", "periods_at_min", "least_use", "total_limit_flow")]
    return Table("limits", "Joint limits", frame, note, shares, page=shown, terminal=shown, details=details)


def limit_spread_table(result: xr.Dataset) -> Table:
    """A row for each limit, with the range of its figures over the plans that have it."""
    words = limit_headings(result)
    share, peak, worth = (
        pd.DataFrame(by_run(result, name, "limit")) for name in ("binding_share", "peak_use", "unit_worth")
    )
    shares = {"Binds, least": share.min(), "Binds, median": share.median(), "Binds, greatest": share.max()}
    columns = {
        "Plans": share.count(),
        "In which it binds": (share > 0).sum(),
        **shares,
        words["peak_use"]: peak.max(),
        words["unit_worth"].replace(" (", ", median ("): worth.median(),
        words["unit_worth"].replace(" (", ", greatest ("): worth.max(),
    }
    frame = pd.DataFrame(columns).set_axis(pd.Index(names_of(result, "limit"), name="Limit"))
    note = (
        "How often a limit binds is a share of its own years, or else of the steps. The worth is what one more unit "
        "of room would save in such a period, on average."
    )
    note = " ".join([note, *worth_caveats(result), "limits.csv has every run."])
    title, details = "Joint limits over all plans", [words["peak_use"], frame.columns[-1]]
    return Table("limit_spread", title, frame, note, list(shares), terminal=True, details=details)


def sweep_limits_summary(result: xr.Dataset) -> dict[str, Any]:
    """Each limit's figures as arrays over the runs, under the key `limits` if there is any."""
    return {"limits": item_arrays(result, "limit", LIMIT_METRICS)} if has_limits(result) else {}

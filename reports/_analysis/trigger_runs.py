"""Triggers over the many runs of a comparison or a sweep, not all of which need have each trigger."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.runs import by_run, item_arrays, item_frame, solved
from reports._analysis.table import Table
from reports._analysis.trigger_words import NAMED, SHARES, TRIGGER_NOTE, one_year_in, trigger_headings
from reports._analysis.triggers import has_triggers
from reports._result.dataset import names_of
from reports._result.variables import TRIGGER_METRICS
from reports._result.words import count, listed

#: A trigger that acts in more different ways than this is told by its range.
_WAYS = 4


def policy_trigger_findings(result: xr.Dataset) -> Iterator[str]:
    """How often the first triggers act under each policy that has them."""
    policies = names_of(result, "policy")
    for at, name in enumerate(_names(result)[:NAMED]):
        ways: dict[str, list[str]] = {}
        for policy, share in zip(policies, by_run(result, "acting_year_share", "trigger")[:, at], strict=True):
            if share >= 0:
                ways.setdefault(f"acts in {one_year_in(1 / share)}" if share else "never acts", []).append(policy)
        if len(ways) > _WAYS:
            yield _spread(result, at)
        elif [len(own) for own in ways.values()] == [solved(result).sum()]:
            yield f"The trigger {name} {next(iter(ways))}{', whatever the policy' * int(solved(result).sum() > 1)}."
        elif ways:
            yield f"The trigger {name} {'; '.join(f'{way} under {listed(own, 3)}' for way, own in ways.items())}."
    yield from _others(result)


def sweep_trigger_findings(result: xr.Dataset) -> Iterator[str]:
    """In how many plans the first triggers act, how often, and for how long at most."""
    yield from (_spread(result, at) for at in range(len(_names(result)[:NAMED])))
    yield from _others(result)


def _names(result: xr.Dataset) -> list[str]:
    return names_of(result, "trigger") if has_triggers(result) else []


def _spread(result: xr.Dataset, at: int) -> str:
    periods, longest, spells = (
        by_run(result, name, "trigger")[:, at] for name in ("return_period", "longest_spell", "spells")
    )
    name, acts, plans = _names(result)[at], spells > 0, np.isfinite(spells).sum()
    if not acts.any():
        return f"The trigger {name} acts in no plan."
    least, most = one_year_in(periods[acts].max()), one_year_in(periods[acts].min())
    return (
        f"The trigger {name} acts in {acts.sum():,} of {count(plans, 'plan')}"
        f"{' that have it' * int(plans < solved(result).sum())}, "
        f"{f'in {most}' if least == most else f'from {least} to {most}'}. "
        f"Its longest spell lasts {count(longest[acts].max(), result.attrs['step'])}."
    )


def _others(result: xr.Dataset) -> Iterator[str]:
    if rest := _names(result)[NAMED:]:
        yield f"The tables also have the {'triggers' if rest[1:] else 'trigger'} {listed(rest)}."


def run_triggers_table(result: xr.Dataset, *, shown: bool) -> Table:
    """A row for each trigger in each run that has it. Unless it is `shown`, it is for the files only."""
    frame = item_frame(result, "trigger", words := trigger_headings(result))
    frame, shares = frame.dropna(subset=words["spells"]), [words[name] for name in SHARES]
    title, details = "How often the triggers act", [words["acting_years"]]
    return Table("triggers", title, frame, TRIGGER_NOTE, shares, page=shown, terminal=shown, details=details)


def trigger_spread_table(result: xr.Dataset) -> Table:
    """A row for each trigger, with the range of its figures over the plans that have it."""
    words = trigger_headings(result)
    own = {name: pd.DataFrame(by_run(result, name, "trigger")) for name in TRIGGER_METRICS}
    years = own["acting_year_share"]
    shares = {
        f"{words['acting_share']}, mean": own["acting_share"].mean(),
        "Water years, least": years.min(),
        "Water years, mean": years.mean(),
        "Water years, greatest": years.max(),
    }
    spells = own["spells"].sum()
    columns = {
        "Plans": years.count(),
        "In which it acts": (years > 0).sum(),
        **shares,
        words["return_period"]: 1 / years.mean().where(spells > 0),
        words["mean_spell"]: (own["mean_spell"] * own["spells"]).sum() / spells.where(spells > 0),
        words["longest_spell"]: own["longest_spell"].max(),
    }
    frame = pd.DataFrame(columns).set_axis(pd.Index(_names(result), name="Trigger"))
    note = f"The last three columns take all plans together. {TRIGGER_NOTE} triggers.csv has every run."
    details = ["Water years, mean", words["mean_spell"]]
    return Table("trigger_spread", "Triggers over all plans", frame, note, list(shares), terminal=True, details=details)


def sweep_triggers_summary(result: xr.Dataset) -> dict[str, Any]:
    """Each trigger's figures as arrays over the runs, under the key `triggers` if there is any."""
    return {"triggers": item_arrays(result, "trigger", TRIGGER_METRICS)} if has_triggers(result) else {}

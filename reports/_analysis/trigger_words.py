"""A plan's triggers in sentences, tables and `--json`."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.table import Table
from reports._analysis.triggers import has_triggers, spells, trigger_metrics
from reports._result.dataset import names_of, step_labels
from reports._result.variables import TRIGGER_METRICS
from reports._result.words import count, how_often, listed, percent

#: How many triggers are told before the rest are left to the table.
NAMED = 4
#: A shorter return period than this is not told as "one year in N".
_RARE = 1.5
#: The figures that are counts, and those that are shares.
COUNTS, SHARES = ("acting_years", "spells", "longest_spell"), ("acting_share", "acting_year_share")
TRIGGER_NOTE = (
    "A water year counts if the trigger acts in any step of it, so a spell that runs into the next counts in both. "
    "A spell is an unbroken run of steps."
)


def trigger_headings(result: xr.Dataset) -> dict[str, str]:
    """The figures of `trigger_metrics` as people read them."""
    steps = f"{result.attrs['step']}s"
    return {
        "acting_share": f"Share of {steps}",
        "acting_years": "Water years",
        "acting_year_share": "Share of water years",
        "return_period": "One year in",
        "spells": "Spells",
        "mean_spell": f"Mean spell ({steps})",
        "longest_spell": f"Longest spell ({steps})",
    }


def one_year_in(period: float) -> str:
    """A return period, as in "one year in 12". A short one is given as a share of the years."""
    if period < _RARE:
        return "every year" if period == 1 else f"{percent(1 / period)} of years"
    return f"one year in {round(period, 1 if period < 10 else 0):,g}"


def trigger_records(figures: xr.Dataset) -> dict[str, dict[str, Any]]:
    """The figures of one plan's triggers by name, without those that only other plans have."""
    frame = pd.DataFrame({name: figures[name].values for name in TRIGGER_METRICS}, names_of(figures, "trigger"))
    return {
        str(name): {key: int(value) if key in COUNTS and value >= 0 else value for key, value in row.items()}
        for name, row in frame.dropna(subset="spells").iterrows()
    }


def trigger_terms(plan: xr.Dataset) -> dict[str, dict[str, Any]]:
    """What each trigger watches and does."""
    labels = (names_of(plan, name) for name in ("trigger", "trigger_watch", "trigger_terms"))
    return {name: {"watch": json.loads(watch), "terms": terms} for name, watch, terms in zip(*labels, strict=True)}


def triggers_summary(plan: xr.Dataset) -> dict[str, Any]:
    """Each trigger's terms and figures, under the key `triggers` if there is any."""
    if not has_triggers(plan):
        return {}
    terms, figures = trigger_terms(plan), plan if "spells" in plan else trigger_metrics(plan)
    return {"triggers": {name: terms[name] | row for name, row in trigger_records(figures).items()}}


def trigger_findings(plan: xr.Dataset) -> Iterator[str]:
    """How often and how long the first triggers act, and which never do."""
    if not has_triggers(plan):
        return
    rows = trigger_records(trigger_metrics(plan))
    acting = [name for name, row in rows.items() if row["spells"]]
    named = NAMED + (len(acting) == NAMED + 1)
    yield from (_acts(plan, name, rows[name]) for name in acting[:named])
    if acting[named:]:
        yield f"These triggers act too: {listed(acting[named:])}."
    if idle := [name for name in rows if name not in acting]:
        yield f"The triggers {listed(idle)} never act." if idle[1:] else f"The trigger {idle[0]} never acts."


def _acts(plan: xr.Dataset, name: str, row: Mapping[str, Any]) -> str:
    step, dates, years = plan.attrs["step"], step_labels(plan), np.unique(plan["water_year"].values).size
    firsts, stops = spells(plan["triggered"].values[:, names_of(plan, "trigger").index(name)] > 0)
    if row["acting_share"] == 1:
        return f"The trigger {name} acts in every {step}."
    often = how_often(int((stops - firsts).sum()), len(dates), step)
    if row["acting_years"] < years:
        some = f"{row['acting_years']:,} of {years:,} water years"
        some = f"{one_year_in(row['return_period'])} ({some})" if row["return_period"] >= _RARE else some
        often = f"in {some}, and {often}"
    elif years > 1:
        often = f"in every water year, and {often}"
    longest = f"{count(row['longest_spell'], step)}, from {dates[firsts[(stops - firsts).argmax()]]}"
    if row["spells"] == 1:
        return f"The trigger {name} acts {often}. Its only spell lasts {longest}."
    mean = f"{round(row['mean_spell'], 1):,g} {step}{'s' * (round(row['mean_spell'], 1) != 1)}"
    return (
        f"The trigger {name} acts {often}. Its {row['spells']:,} spells last {mean} on average, and at most {longest}."
    )


def triggers_table(plan: xr.Dataset) -> Table:
    """Each trigger's figures and terms."""
    words, figures, terms = trigger_headings(plan), trigger_metrics(plan), trigger_terms(plan).values()
    columns: dict[str, Any] = {heading: figures[name].values for name, heading in words.items()}
    details = {"Watches": [listed(own["watch"]) for own in terms], "Does": [own["terms"] for own in terms]}
    frame = pd.DataFrame(columns | details, pd.Index(names_of(plan, "trigger"), name="Trigger"))
    shares, title = [words[name] for name in SHARES], "How often the triggers act"
    return Table("triggers", title, frame, TRIGGER_NOTE, shares, terminal=True, details=list(details))


def spells_table(plan: xr.Dataset) -> Table:
    """Every spell, the longest first."""
    dates, rows = step_labels(plan), []
    for at, name in enumerate(names_of(plan, "trigger")):
        storage = plan["trigger_storage"].values[:, at]
        rows += [
            (name, dates[first], dates[stop - 1], stop - first, storage[first:stop].min())
            for first, stop in zip(*spells(plan["triggered"].values[:, at] > 0), strict=True)
        ]
    step = plan.attrs["step"]
    steps = f"{step.capitalize()}s"
    frame = pd.DataFrame(
        rows, columns=["Trigger", "From", "To", steps, f"Lowest storage ({plan.attrs['volume_unit']})"]
    )
    note = f"The longest come first. The storage is what the trigger watches, at the start of a {step}."
    frame = frame.sort_values(steps, ascending=False, kind="stable")
    return Table("trigger_spells", "When the triggers act", frame, note, most=15)

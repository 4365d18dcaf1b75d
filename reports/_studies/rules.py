"""Learned operating rules, and their score on years that they were not learned from."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.rules_file import rules_files
from reports._analysis.scenario_file import RULES, holds_objects
from reports._analysis.table import Table
from reports._plots.rule_curves import MOST_PANELS, OPERATIONS, plot_rule_curves, plot_rule_shortage, plot_rule_storage
from reports._result.dataset import names_of
from reports._result.variables import END, SUM, Variable
from reports._result.words import MONTHS, count, listed, money, number, percent, quoted, volume
from reports._studies.study import Chart, Study

#: Objectives that differ by less than this share are equal.
SAME = 1e-6
#: Fewer years than these, to learn from and to test on, may well hold no drought.
ENOUGH_TO_LEARN, ENOUGH_TO_TEST = 20, 10

VARIABLES = {
    "zone_top": Variable(("reservoir", "zone"), "{volume}", "storage at the top of the zone"),
    "zone_price": Variable(("month", "reservoir", "zone"), "{currency}/{volume}", "worth of water left in the zone"),
    "rule_curve": Variable(("month", "reservoir", "use"), "{volume}", "storage below which the use is cut"),
    "mean_capacity": Variable(("month", "reservoir"), "{volume}", "mean capacity in the calendar month"),
    "objective": Variable(("operation",), "{currency}", "cost plus penalty in the test years"),
    "stretch_objective": Variable(("stretch", "operation"), "{currency}", "cost plus penalty in the test stretch"),
    "missed": Variable(("operation",), "{volume}", "volume by which hard limits are missed in the test years"),
    "storage": Variable(("operation", "time", "reservoir"), "{volume}", "storage at the end of the step", END),
    "shortage": Variable(("operation", "time", "demand"), "{volume}", "water asked for and not delivered", SUM),
}
LABELS = {
    "operation": ("operation", "without rules, with the rules, or with perfect foresight"),
    "month": ("month", "calendar month"),
    "zone": ("zone", "zone of storage, from the bottom up"),
    "use": ("use", "priced demand, or a tier of one"),
    "rank": ("demand", "rank of the demand, or 0 if it has a price"),
    "stretch": ("stretch", "run of test years"),
    "first_year": ("stretch", "first water year of the stretch"),
    "last_year": ("stretch", "last water year of the stretch"),
}


def _gap_closed(objectives: Any) -> float:
    """NaN where perfect foresight does no better than no rules."""
    without, rules, perfect = map(float, objectives)
    gap = without - perfect
    return (without - rules) / gap if gap > SAME * max(abs(without), abs(perfect)) else math.nan


def _stretches(result: xr.Dataset) -> list[tuple[int, int]]:
    return list(zip(result["first_year"].values.tolist(), result["last_year"].values.tolist(), strict=True))


def _learned(result: xr.Dataset) -> tuple[int, int]:
    return int(result.attrs["first_year_learned"]), int(result.attrs["last_year_learned"])


def _years(first: int, last: int) -> str:
    return f"{first} to {last}" if first < last else str(first)


def _left(result: xr.Dataset) -> np.ndarray:
    """For each operation, the mean storage with which a test stretch ends."""
    ends = np.searchsorted(result["water_year"].values, result["last_year"].values, side="right") - 1
    return np.asarray(result["storage"].values[:, ends].sum(axis=2).mean(axis=1))


def _ranked(result: xr.Dataset) -> dict[str, np.ndarray]:
    """The shortage of each ranked demand under each operation."""
    short = zip(names_of(result, "demand"), result["rank"].values, result["shortage"].sum("time").values.T, strict=True)
    return {name: volumes for name, rank, volumes in short if rank}


def summary(result: xr.Dataset) -> dict[str, Any]:
    """The score, in which `gap_closed` is null where there is no gap, and the years that it rests on."""

    def each(values: Any) -> dict[str, Any]:
        return dict(zip(OPERATIONS, np.asarray(values), strict=True))

    return {
        "objective": each(result["objective"]),
        "gap_closed": _gap_closed(result["objective"]),
        "validation": result.attrs["validation"],
        "train": _learned(result),
        "test": _stretches(result),
        "shortage": each(result["shortage"].sum(["time", "demand"])),
        "ranked_shortage": {name: each(volumes) for name, volumes in _ranked(result).items()},
        "missed": each(result["missed"]),
        "storage_left": each(_left(result)),
        "findings": list(findings(result)),
    }


def findings(result: xr.Dataset) -> Iterator[str]:
    """The verdict, what it rests on, and what the objective leaves out."""
    yield _verdict(result)
    yield from _evidence(result)
    yield from _left_out(result)
    yield from _treatments(result)
    if holds_objects(result):
        yield (
            f"The scenario holds objects from Python, so {RULES} cannot extend it. Apply the rules with "
            "basin.modified(set=json.loads(result.attrs['rules']))."
        )
    else:
        yield f"The rules are in {RULES}, which 'planner run' takes like any scenario."


def _verdict(result: xr.Dataset) -> str:
    without, rules, perfect = values = result["objective"].values
    closed, same = _gap_closed(values), SAME * np.abs(values).max()
    figures = (
        f"cost plus penalty is {money(result, without)} with no rules, {number(rules)} with them and "
        f"{number(perfect)} with perfect foresight"
    )
    if rules > without + same:
        no_gap = " There was no gap to close." * math.isnan(closed)
        return f"The rules do worse than none in the years not learned from: {figures}.{no_gap}"
    if math.isnan(closed):
        return f"There is no gap to close, since foresight saves nothing in the years not learned from: {figures}."
    if rules >= without - same:
        return f"The rules do no better than none in the years not learned from: {figures}."
    return f"The rules close {percent(closed)} of the gap in the years not learned from: {figures}."


def _evidence(result: xr.Dataset) -> Iterator[str]:
    (first, last), stretches = _learned(result), _stretches(result)
    if result.attrs["validation"] == "held out":
        tested = listed(_years(*stretch) for stretch in stretches)
        yield f"They were learned from the water years {_years(first, last)}, and tested on {tested}."
    else:
        yield (
            f"Each of {len(stretches)} stretches was tested with rules learned from the others. The rules that are "
            f"written were then learned from all the water years, {_years(first, last)}."
        )
    learned, tested_on = last - first + 1, sum(stop - start + 1 for start, stop in stretches)
    if learned < ENOUGH_TO_LEARN:
        yield (
            f"The record is too short to trust these rules: {count(learned, 'year')} hold few droughts. "
            f"Learn from at least {ENOUGH_TO_LEARN}."
        )
    if tested_on < ENOUGH_TO_TEST:
        yield f"The test is too short to trust the score: {count(tested_on, 'year')}. Leave at least {ENOUGH_TO_TEST}."


def _three(result: xr.Dataset, volumes: Any) -> str:
    without, rules, perfect = volumes
    return f"{volume(result, without)} with no rules, {number(rules)} with them and {number(perfect)} with foresight"


def _left_out(result: xr.Dataset) -> Iterator[str]:
    if ranked := _ranked(result):
        total = np.sum(list(ranked.values()), axis=0)
        short = f"It is {_three(result, total)}." if total.any() else "There is none in the test years."
        yield (
            f"Ranked demands ({quoted(list(ranked))}) come before any value, so the rules never cut them, but do cut "
            f"priced uses to protect them. Their shortage is not in the score. {short}"
        )
    if result["missed"].values.any():
        yield f"Hard limits are missed, which the score does not count, by {_three(result, result['missed'].values)}."
    without, rules, _ = _left(result)
    if rules - without > 0.01 * result["mean_capacity"].sum("reservoir").max():
        yield (
            f"The rules end a test stretch with {volume(result, rules - without)} more in store than no rules do"
            f"{', on average' * (result.sizes['stretch'] > 1)}, for which the score gives no credit."
        )


def _treatments(result: xr.Dataset) -> Iterator[str]:
    if triggers := json.loads(result.attrs["trigger_names"]):
        yield (
            f"Triggers ({quoted(triggers)}) act both with and without the rules. They are set aside in learning and "
            "under perfect foresight, which therefore has neither their cuts nor any supply that they switch on."
        )
    if (levelled := result["supply_rule"].values != "free").any():
        yield (
            f"Equal or proportionate supply ({quoted(result['demand'].values[levelled].tolist())}) takes a new level "
            "in each step of a run without foresight, so perfect foresight is scored with free supply too."
        )
    if valued := json.loads(result.attrs["values_set_aside"]):
        yield f"The scenario's own values ({quoted(valued)}) are set aside in all runs, and {RULES} replaces them."


def tables(result: xr.Dataset) -> Iterator[Table]:
    """The score, by stretch and by demand, and the rules as curves and as prices."""
    unit, currency, headings = result.attrs["volume_unit"], result.attrs["currency"], list(OPERATIONS.values())
    objectives, names = list(result["stretch_objective"].values), [_years(*own) for own in _stretches(result)]
    if len(names) > 1:
        objectives, names = [*objectives, result["objective"].values], [*names, "All"]
    frame = pd.DataFrame(objectives, pd.Index(names, name="Test years"), headings)
    frame["Gap closed"] = list(map(_gap_closed, objectives))
    note = "Each stretch starts from the initial storage, and need leave none."
    title = f"Cost plus penalty in the years not learned from ({currency})"
    yield Table("score", title, frame, note, shares=["Gap closed"], terminal=True, strong=["All"])

    frame = pd.DataFrame(result["shortage"].sum("time").values.T, pd.Index(names_of(result, "demand"), name="Demand"))
    frame = frame.set_axis(headings, axis=1)
    if result["rank"].values.any():
        frame["Rank"] = np.where(result["rank"].values > 0, result["rank"].values, np.nan)
    yield Table("shortage", f"Shortage in those years ({unit})", frame, terminal=True)

    order = (np.arange(12) + int(result.attrs["water_year_start"]) - 1) % 12
    lakes, months = names_of(result, "reservoir"), [MONTHS[month][:3] for month in order]
    rows = pd.MultiIndex.from_product([lakes, names_of(result, "use")], names=["Reservoir", "Use"])
    frame = pd.DataFrame(result["rule_curve"].values[order].reshape(12, -1).T, rows, months).dropna(how="all")
    note = "At 0 the use is served while water lasts. A month is blank where it asks for nothing or has no open route."
    yield Table("rule_curves", f"Storage below which each use is cut ({unit})", frame, note)

    tops = [np.repeat(lakes, result.sizes["zone"]), result["zone_top"].values.ravel()]
    rows = pd.MultiIndex.from_arrays(tops, names=["Reservoir", f"Up to ({unit})"])
    frame = pd.DataFrame(result["zone_price"].values[order].reshape(12, -1).T, rows, months)
    yield Table("values", f"Worth of the water in each zone ({currency}/{unit})", frame)


def charts(result: xr.Dataset) -> Iterator[Chart]:
    """The curves, and what they do to storage and shortage."""
    lakes, demands = (
        f" Only the {MOST_PANELS} largest are shown." * (result.sizes[dim] > MOST_PANELS)
        for dim in ("reservoir", "demand")
    )
    note = (
        "Below a curve, the reservoir's water is worth more than that use would pay for it, after the costs and losses "
        "on the way. Another reservoir or a source may still serve the use. Uses that are never cut are left out. "
        "Turbines and sources follow the values too, but have no curve."
    )
    yield Chart("rule_curves", "Rule curves: the storage below which each use is cut", plot_rule_curves, note + lakes)
    note = "At a dotted line, a new stretch starts from the initial storage." * (result.sizes["stretch"] > 1)
    yield Chart("storage", "Storage in the years not learned from", plot_rule_storage, (note + lakes).strip())
    yield Chart("shortage", "Shortage in each water year not learned from", plot_rule_shortage, demands.strip())


STUDY = Study("Learned operating rules", summary, findings, tables, charts, VARIABLES, LABELS, rules_files)

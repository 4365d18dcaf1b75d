"""Joining many runs into one Dataset, though their parts and their steps may differ."""

import json
import math
import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from itertools import chain, islice
from typing import Any

import numpy as np
import xarray as xr

import reports
from planner._batch.outcome import Outcome
from planner._network.dataset import UNSET, dataset
from scenarios import Scenario, ScenarioWarning

#: A result keeps this many different warnings, and as many remarks.
MOST_WARNINGS = 20
#: What a variable is in a run that has no such part: a weighted sum of that run's others, so that it has their gaps.
_IMPLIED = {
    "energy": {"flow": 0},
    "revenue": {"flow": 0},
    "total_energy": {"total_flow": 0},
    "total_revenue": {"total_flow": 0},
    "firm_energy": {"objective": 0},
    "firm_power": {"objective": 0},
    "run_discount_rate": {"objective": 0},
    "dead_storage": {"storage": 0},
    "unmet_loss": {"inflow": 0},
    "arrived": {"flow": 1, "loss": -1},
    "under_way": {"flow": 0},
    "return_arrived": {"returned": 1},
    "return_under_way": {"returned": 0},
    "restricted": {"shortage": 0},
    "total_restricted": {"total_shortage": 0},
    "total_failed": {"total_shortage": 1},
    **{
        f"{kind}_reliability_beyond_restrictions": {f"{kind}_reliability": 1}
        for kind in ("time", "annual", "volumetric")
    },
}

Variables = Mapping[str, xr.Variable]
#: A study's further variables, from the variables and the labels of all its runs.
Derive = Callable[[Variables, Variables], Variables]


class Gathering:
    """The runs of a study, numbered in the order of the grid that `axes` span, the last axis fastest."""

    def __init__(self, study: str, base: Scenario, axes: Mapping[str, xr.Variable]) -> None:
        self._study, self._base, self._axes = study, base, dict(axes)
        self._shape = tuple(axis.size for axis in axes.values())
        self._outcomes: dict[int, Outcome] = {}

    def add(self, number: int, outcome: Outcome) -> None:
        """Keep a run. Most share their layout and their notes, of which one copy is enough."""
        notes = {name: sys.intern(text) for name, text in outcome.notes.items()}
        self._outcomes[number] = replace(outcome, layout=sys.intern(outcome.layout), notes=notes, fingerprint="")

    def result(self, labels: Variables | None = None, derive: Derive | None = None) -> xr.Dataset:
        """The Dataset. Warnings that the base scenario did not have are issued, each once."""
        runs = [self._outcomes.pop(number) for number in range(math.prod(self._shape))]
        notes = {name: [run.notes.get(name, "") for run in runs] for name in ("solver", "foresight", "solver_fallback")}
        words = {"status": [run.status for run in runs], "reason": [run.reason for run in runs]} | notes
        attributes = self._attributes(runs, notes)
        words["optimality"] = [run.notes.get("optimality", "") for run in runs]
        if any(words["optimality"]):
            attributes["optimality"] = "local" if "local" in words["optimality"] else "proved"
        for name in ("solver_fallback", "optimality"):
            if not any(words[name]):
                del words[name]
        union = _Union([run.layout for run in runs], self._axes)
        values = union.variables(runs) | {name: union.on_grid(np.array(texts, object)) for name, texts in words.items()}
        names = {**self._axes, **(labels or {}), **union.labels()}
        result = reports.build_dataset(
            {**values, **(derive(values, names) if derive else {})},
            names,
            edges=union.edges.astype("datetime64[D]") if union.edges.size else None,
            water_year=union.water_year(),
            volume_unit=self._base.volume_unit,
            currency=self._base.currency,
            attributes=attributes,
        )
        for message in json.loads(attributes["warnings"])[len(self._base.warnings) :]:
            warnings.warn(message, ScenarioWarning, stacklevel=3)
        return union.without_gaps(result)

    def _attributes(self, runs: list[Outcome], notes: dict[str, list[str]]) -> dict[str, Any]:
        def noted(name: str) -> list[Any]:
            return [json.loads(text) for text in dict.fromkeys(run.notes.get(name) for run in runs) if text]

        found = dict(dataset(self._base, self._study, {}, {}, {}).attrs)
        messages = list(dict.fromkeys(chain(map(str, self._base.warnings), *noted("warnings"))))
        readings = json.loads(found["readings"])
        # A run that only scales a repaired series repeats its repair.
        repairs = {(entry["setting"], entry["repair"]): entry for entry in chain(*noted("repairs"))}
        known = {(entry["setting"], entry["repair"]) for entry in readings}
        if len(messages) > (most := len(self._base.warnings) + MOST_WARNINGS):
            messages[most:] = [f"and {len(messages) - most:,} more warnings about single runs"]
        recorded = {
            "input_hashes": {
                name: digest
                for inputs in (dict(self._base.inputs), *noted("input_hashes"))
                for name, digest in inputs.items()
            },
            "readings": readings + [entry for key, entry in repairs.items() if key not in known],
            "warnings": messages,
            "review": self._review(runs),
        }
        found |= {name: json.dumps(value, ensure_ascii=False) for name, value in recorded.items()}
        solvers, foresights, fallbacks = (list(dict.fromkeys(filter(None, texts))) for texts in notes.values())
        if solvers:
            found["solver"] = " and ".join(solvers)
        if fallbacks:
            found["solver_fallback"] = fallbacks[0]
        if limited := [text for text in foresights if text != "perfect"]:
            found["foresight"] = " or ".join(limited[:3]) + " or others" * (len(limited) > 3)
            found["foresight"] += " in some runs, and perfect in the rest" * ("perfect" in foresights)
        elif foresights:
            found["foresight"] = "perfect"
        if fair := [run for run in runs if run.notes.get("sharing")]:
            found["sharing"] = "fair" + " in some runs" * (len(fair) < sum(bool(run.notes) for run in runs))
        if rates := {run.notes.get("discount_rate", "") for run in runs if run.notes}:
            found.pop("discount_rate", None)
            if len(rates) == 1 and (rate := rates.pop()):
                found["discount_rate"] = float(rate)
        if steps := {run.notes["step"] for run in runs if run.notes}:
            found["step"] = steps.pop() if len(steps) == 1 else "step"
        return found

    def _review(self, runs: list[Outcome]) -> list[dict[str, Any]]:
        """Each check's first remark on each item, led by the run that it is about and a count of the others."""
        alike: dict[tuple[str, str], tuple[dict[str, Any], list[int]]] = {}
        read = cache(json.loads)
        for number, run in enumerate(runs):
            for remark in read(run.notes.get("review", "[]")):
                alike.setdefault((remark["check"], remark["item"]), (remark, []))[1].append(number)
        found = []
        for remark, numbers in islice(alike.values(), MOST_WARNINGS):
            place = zip(self._axes.items(), np.unravel_index(numbers[0], self._shape), strict=True)
            first = ", ".join(f"{name} {axis.values[at]}" for (name, axis), at in place)
            more = f", and likewise in {len(numbers) - 1:,} more of {len(runs):,} runs" * (len(numbers) > 1)
            found.append(remark | {"text": f"With {first}{more}: {remark['text']}"})
        return found


class _Union:
    """All the labels and steps of the runs' layouts, in the order in which they first appear."""

    def __init__(self, layouts: list[str], axes: Mapping[str, xr.Variable]) -> None:
        self._of_run, self._dims, self._shape = layouts, tuple(axes), tuple(axis.size for axis in axes.values())
        self._layouts = {text: json.loads(text) for text in dict.fromkeys(layouts) if text}
        self._places: dict[str, dict[Any, int]] = {}
        for layout in self._layouts.values():
            for name, (dim, items, _) in layout["labels"].items():
                if name == dim:
                    places = self._places.setdefault(dim, {})
                    for item in items:
                        places.setdefault(item, len(places))
        self._horizons = {tuple(own["edges"]): own["water_year"] for own in self._layouts.values() if "edges" in own}
        self.edges = np.array(sorted({edge for edges in self._horizons for edge in edges}), dtype=int)
        self._places["time"] = {edge: at for at, edge in enumerate(self.edges[:-1].tolist())}

    def on_grid(self, rows: np.ndarray, *dims: str) -> xr.Variable:
        """A variable from an array with a row for each run."""
        return xr.Variable((*self._dims, *dims), rows.reshape(*self._shape, *rows.shape[1:]))

    def _at(self, layout: dict[str, Any], dim: str) -> np.ndarray:
        """Where a layout's own labels lie among all."""
        items = layout["edges"][:-1] if dim == "time" else layout["labels"][dim][1]
        return np.array([self._places[dim][item] for item in items], dtype=int)

    def variables(self, runs: list[Outcome]) -> dict[str, xr.Variable]:
        """Every variable, NaN where a run has no such part or step. `runs` is emptied on the way, to save memory."""
        dims: dict[str, list[str]] = {"objective": []}
        notes: dict[str, dict[str, str]] = {}
        for layout in self._layouts.values():
            for name, (own, _, about) in layout["variables"].items():
                dims[name], notes[name] = own, about
        arrays = {name: np.empty((len(runs), *(len(self._places[dim]) for dim in own))) for name, own in dims.items()}
        moves = {text: self._moves(layout) for text, layout in self._layouts.items()}
        while runs:
            run = runs.pop()
            for name, array in arrays.items():
                row = array[len(runs), ...]
                row[...] = 0.0 if "missed_" in name and run.layout and name not in moves[run.layout] else np.nan
                if run.layout and name in moves[run.layout]:
                    source, shape, target = moves[run.layout][name]
                    row[target] = run.values[source].reshape(shape)
            for name in _IMPLIED.keys() & (arrays.keys() - moves[run.layout].keys()) if run.layout else ():
                terms = _IMPLIED[name].items()
                arrays[name][len(runs)] = sum(weight * arrays[other][len(runs)] for other, weight in terms)
            if run.layout and "discount_factor" in arrays.keys() - moves[run.layout].keys():
                arrays["discount_factor"][len(runs)] = 1 + 0 * arrays["cost"][len(runs)]
        found = {name: self.on_grid(arrays[name], *own) for name, own in dims.items()}
        for name, about in notes.items():
            found[name].attrs = about
        if len(self._horizons) > 1:
            days = np.full((len(self._of_run), self.edges.size - 1), np.nan)
            for text, layout in self._layouts.items():
                own_runs = np.array([own == text for own in self._of_run])
                days[np.ix_(own_runs, self._at(layout, "time"))] = np.diff(layout["edges"])
            found["step_days"] = self.on_grid(days, "time")
        return found

    def _moves(self, layout: dict[str, Any]) -> dict[str, tuple[slice, list[int], Any]]:
        """For each variable, its slice of a run's values, its shape, and its place in the joined array."""
        at = {dim: self._at(layout, dim) for dim in {dim for dims, *_ in layout["variables"].values() for dim in dims}}
        whole = {dim for dim in at if np.array_equal(at[dim], np.arange(len(self._places[dim])))}
        moves, start = {}, 0
        for name, (dims, shape, _) in layout["variables"].items():
            target = ... if whole.issuperset(dims) else np.ix_(*(at[dim] for dim in dims))
            moves[name] = slice(start, start := start + math.prod(shape)), shape, target
        return moves

    def labels(self) -> dict[str, xr.Variable]:
        """The coordinates. One that differs between runs, such as a link's end, gets their dimensions too."""
        found = {}
        declared = {name: label for layout in self._layouts.values() for name, label in layout["labels"].items()}
        for name, (dim, _, notes) in declared.items():
            own = {text: _label_of_each(layout["labels"], name, dim) for text, layout in self._layouts.items()}
            common = {item: value for values in own.values() for item, value in values.items()}
            rows = {text: [(common | own.get(text, {}))[item] for item in self._places[dim]] for text in ("", *own)}
            if all(row == rows[""] for row in rows.values()):
                found[name] = xr.Variable(dim, np.array(rows[""], dtype=None if common else str))
            else:
                found[name] = self.on_grid(np.array([rows.get(text, rows[""]) for text in self._of_run]), dim)
            found[name].attrs = notes
        return found

    def water_year(self) -> np.ndarray:
        """Each step's water year, by the first run that has the step."""
        years = np.zeros(max(self.edges.size - 1, 0), dtype=int)
        for edges, own in reversed(self._horizons.items()):
            years[np.searchsorted(self.edges, edges[:-1])] = own
        return np.maximum.accumulate(years)

    def without_gaps(self, result: xr.Dataset) -> xr.Dataset:
        """The result without the spans of time in which no run has a step that begins."""
        begins = np.isin(self.edges[:-1], [edge for edges in self._horizons for edge in edges[:-1]])
        return result if begins.all() else result.isel(time=begins)


def _label_of_each(labels: dict[str, Any], name: str, dim: str) -> dict[Any, Any]:
    """One layout's label of each of its items along `dim`."""
    if name in labels:
        return dict(zip(labels[dim][1], labels[name][1], strict=True))
    return dict.fromkeys(labels[dim][1], UNSET[name]) if name in UNSET and dim in labels else {}

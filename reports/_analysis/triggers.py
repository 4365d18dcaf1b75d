"""How often and how long each trigger acts."""

import json

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from reports._result.dataset import labelled_figures, names_of, one_plan
from reports._result.variables import TRIGGER_METRICS

__all__ = ["trigger_metrics"]


def has_triggers(result: xr.Dataset) -> bool:
    """Whether the plan, or any of the runs, was operated by triggers."""
    return "trigger" in result.coords and result["trigger"].size > 0


def trigger_metrics(result: xr.Dataset) -> xr.Dataset:
    """How often and how long each trigger of one plan acts, over `trigger`.

    A part year counts as a water year. The `return_period` and the lengths of spells, which are in steps, are NaN
    for a trigger that never acts. A comparison or a sweep already holds these figures for each run.
    """
    plan = one_plan(result, "triggered")
    acts = plan["triggered"].values > 0
    years = np.logical_or.reduceat(acts, np.unique(plan["water_year"].values, return_index=True)[1])
    lengths = [stops - firsts for firsts, stops in map(spells, acts.T)]
    figures = {
        "acting_share": acts.mean(axis=0),
        "acting_years": years.sum(axis=0),
        "acting_year_share": years.mean(axis=0),
        "return_period": [own.size / own.sum() if own.any() else np.nan for own in years.T],
        "spells": [own.size for own in lengths],
        "mean_spell": [own.mean() if own.size else np.nan for own in lengths],
        "longest_spell": [own.max() if own.size else np.nan for own in lengths],
    }
    return labelled_figures(figures, TRIGGER_METRICS, plan).assign_coords(trigger=plan["trigger"].variable)


def spells(acts: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first step of each unbroken run in which one trigger acts, and the step after its last."""
    turns = np.flatnonzero(np.diff(acts, prepend=False, append=False))
    return turns[::2], turns[1::2]


def watched(plan: xr.Dataset) -> dict[tuple[str, ...], list[int]]:
    """Each set of reservoirs that is watched, in the basin's order, with the places of the triggers that watch it."""
    found: dict[tuple[str, ...], list[int]] = {}
    for at, text in enumerate(names_of(plan, "trigger_watch") if has_triggers(plan) else ()):
        if (own := set(json.loads(text))) <= set(lakes := names_of(plan, "reservoir")):
            found.setdefault(tuple(name for name in lakes if name in own), []).append(at)
    return found

"""How well each demand is supplied.

Reliability, resilience and vulnerability follow Hashimoto, Stedinger and Loucks, as fractions of the demand.
"""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from reports._result.cf import own_attrs
from reports._result.dataset import names_of, step_labels
from reports._result.errors import ReportError
from reports._result.variables import BEYOND, BEYOND_METRICS, METRICS, SUM

__all__ = ["metrics", "shortage_events", "water_year_totals"]

#: A step fails when it is short by more than this share of its demand.
FAILURE = 1e-6
Floats = NDArray[np.float64]


def metrics(result: xr.Dataset) -> xr.Dataset:
    """The six measures of each demand's supply, over `demand` and any other dimension but time.

    Resilience and vulnerability are NaN where nothing fails, and all six are NaN for a run with no plan.
    A demand that asks for nothing is fully reliable. A result that keeps its metrics in place of its
    series gives those. A restriction counts as shortage; where triggers can restrict, each of the three
    reliabilities is also given without them, as in `time_reliability_beyond_restrictions`.
    """
    kept = [name for name in METRICS | BEYOND_METRICS if name in result.data_vars]
    stored = result[kept].drop_attrs(deep=False) if set(METRICS) <= set(kept) else None
    if stored is not None and not _has_series(result):
        return stored
    required, shortage = _series(result)
    steps = required.sizes["time"]
    asked, short = required.values.reshape(-1, steps), shortage.values.reshape(-1, steps)
    found = _measures(asked, short, result["water_year"].values)
    if (cut := _restricted(result, shortage)) is not None:
        beyond = _measures(asked - cut, failed(asked, short, cut), result["water_year"].values)
        found |= {name: beyond[name.removesuffix(BEYOND)] for name in BEYOND_METRICS}
    like = shortage.isel(time=0, drop=True)
    measured = xr.Dataset(
        {
            name: (like.dims, found[name].reshape(like.shape), {"units": about.units, "long_name": about.long_name})
            for name, about in (METRICS | BEYOND_METRICS).items()
            if name in found
        },
        like.coords,
    )
    # A run with a horizon of its own has gaps on the common time axis, and was measured over its own steps.
    return measured if stored is None else measured.where(measured["time_reliability"].notnull(), stored)


def water_year_totals(result: xr.Dataset) -> xr.Dataset:
    """Every volume, energy and cost summed over each water year, and storage and level at its end, over `water_year`.

    Water under way is taken at the end too. `steps` counts the steps of each year, which shows a part year.
    """
    if "water_year" not in result.coords:
        raise ReportError("this result has no time axis, so it has no water years")
    years, firsts, steps = np.unique(result["water_year"].values, return_index=True, return_counts=True)
    totals = {"steps": xr.Variable("water_year", steps, {"units": "1", "long_name": "steps in the water year"})}
    for name, series in result.data_vars.items():
        at_end = name in ("storage", "elevation", "under_way", "return_under_way")
        if "time" in series.dims and (at_end or series.attrs.get("cell_methods") == SUM):
            axis = series.dims.index("time")
            if at_end:
                values = series.values.take(firsts + steps - 1, axis)
            else:
                values = np.add.reduceat(series.values, firsts, axis)
            dims = ["water_year" if dim == "time" else str(dim) for dim in series.dims]
            totals[str(name)] = xr.Variable(
                dims, values, {k: v for k, v in own_attrs(series).items() if k != "cell_methods"}
            )
    coords = {name: coord.variable for name, coord in result.coords.items() if "time" not in coord.dims}
    return xr.Dataset(totals, coords | {"water_year": xr.Variable("water_year", years, result["water_year"].attrs)})


def shortage_events(result: xr.Dataset) -> pd.DataFrame:
    """A row for each run of failing steps, by demand and then by date.

    The columns are any extra dimensions, `demand`, `start` and `end` (the first and last failing step, as text),
    `steps`, `shortage` (a volume) and `worst` (the greatest fractional shortage of a step). Where triggers can
    restrict, `restricted` and `failed` are the two parts of the shortage.
    """
    required, shortage = _series(result)
    steps = required.sizes["time"]
    short = shortage.values.reshape(-1, steps)
    fraction = failing_fraction(required.values.reshape(-1, steps), short)
    starts = _event_starts(fraction > 0)
    row, first = np.divmod(starts, steps)
    length = _per_event(np.add, (fraction > 0).astype(int), starts)
    dates = np.array(step_labels(result))
    places = np.unravel_index(row, shortage.shape[:-1])
    columns: dict[Any, Any] = {dim: shortage[dim].values[at] for dim, at in zip(shortage.dims, places, strict=False)}
    columns["demand"] = np.array(names_of(result, "demand"), dtype=str)[places[-1]]
    columns |= {
        "start": dates[first],
        "end": dates[first + length - 1],
        "steps": length,
        "shortage": _per_event(np.add, np.where(fraction > 0, short, 0.0), starts),
        "worst": _per_event(np.maximum, fraction, starts),
    }
    if (cut := _restricted(result, shortage)) is not None:
        parts = {"restricted": cut, "failed": failed(required.values.reshape(-1, steps), short, cut)}
        columns |= {name: _per_event(np.add, np.where(fraction > 0, own, 0.0), starts) for name, own in parts.items()}
    return pd.DataFrame(columns)


def failed(required: Floats, shortage: Floats, restricted: Floats) -> Floats:
    """The shortage beyond restrictions. What is too little to make a step fail is rounding."""
    return np.where(shortage - restricted <= FAILURE * required, 0.0, shortage - restricted)


def failing_fraction(required: Floats, shortage: Floats) -> Floats:
    """The share of each step's demand that is short, and zero where the step does not fail."""
    failing = (shortage > FAILURE * required) & (required > 0)
    return np.divide(shortage, required, out=np.zeros(failing.shape), where=failing)


def _has_series(result: xr.Dataset) -> bool:
    return all(name in result and "time" in result[name].dims for name in ("required", "shortage"))


def _series(result: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
    """Required and short volumes on the same dimensions, of which the last two are demand and time."""
    if not _has_series(result):
        raise ReportError("this result holds no plan: `required` and `shortage` over time are needed")
    pair = xr.broadcast(result["required"], result["shortage"])
    required, shortage = (
        (series if "demand" in series.dims else series.expand_dims("demand")).transpose(..., "demand", "time")
        for series in pair
    )
    return required, shortage


def _restricted(result: xr.Dataset, shortage: xr.DataArray) -> Floats | None:
    """Any restricted volumes, with a row for each of the series of `shortage`."""
    if "restricted" not in result:
        return None
    return result["restricted"].variable.set_dims(dict(shortage.sizes)).values.reshape(-1, shortage.sizes["time"])


def _measures(required: Floats, shortage: Floats, water_year: NDArray[Any]) -> dict[str, Floats]:
    """The metrics of series that lie one to a row."""
    rows, steps = required.shape
    fraction = failing_fraction(required, shortage)
    failing = fraction > 0
    years = np.unique(water_year, return_index=True)[1]
    annual = _ratio(np.add.reduceat(shortage, years, 1), np.add.reduceat(required, years, 1), 0.0)
    starts = _event_starts(failing)
    events = np.bincount(starts // steps, minlength=rows)
    worst = np.bincount(starts // steps, _per_event(np.maximum, fraction, starts), minlength=rows)
    found = {
        "time_reliability": (~failing).mean(axis=1),
        "annual_reliability": (~np.logical_or.reduceat(failing, years, 1)).mean(axis=1),
        "volumetric_reliability": 1 - _ratio(shortage.sum(axis=1), required.sum(axis=1), 0.0),
        "resilience": _ratio(events, failing.sum(axis=1), np.nan),
        "vulnerability": _ratio(worst, events, np.nan),
        "shortage_index": 100 * (annual**2).mean(axis=1),
    }
    no_plan = np.isnan(shortage).any(axis=1)
    return {name: np.where(no_plan, np.nan, values) for name, values in found.items()}


def _event_starts(failing: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Where each run of failing steps begins, as positions in the flattened array."""
    begins = failing.copy()
    begins[:, 1:] &= ~failing[:, :-1]
    return np.flatnonzero(begins)


def _per_event(combine: np.ufunc, values: NDArray[Any], starts: NDArray[np.intp]) -> NDArray[Any]:
    """Values that are zero between events, combined over each event."""
    return combine.reduceat(values.ravel(), starts)


def _ratio(top: NDArray[Any], bottom: NDArray[Any], otherwise: float) -> Floats:
    return np.divide(top, bottom, out=np.full(top.shape, otherwise), where=bottom > 0)

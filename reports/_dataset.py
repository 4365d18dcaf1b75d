"""Building the labelled Dataset."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from reports._variables import LABELS, VARIABLES

__all__ = ["RESULT_FORMAT", "build_dataset"]

RESULT_FORMAT = 1
_NANOSECOND_RANGE = np.datetime64("1678-01-01"), np.datetime64("2262-01-01")


def build_dataset(
    values: Mapping[str, ArrayLike],
    labels: Mapping[str, ArrayLike],
    *,
    edges: NDArray[np.datetime64],
    water_year: ArrayLike,
    volume_unit: str,
    currency: str,
    attributes: Mapping[str, Any],
) -> xr.Dataset:
    """A result from plain arrays, each named for a known variable or coordinate.

    `edges` holds the first day of each step, and then the day after the last.
    """
    variables = {}
    for name, array in values.items():
        dims, units, long_name, cell_methods = VARIABLES[name]
        notes = {"units": units.format(volume=volume_unit, currency=currency), "long_name": long_name}
        variables[name] = (
            dims,
            np.array(array, dtype=float),
            notes | ({"cell_methods": cell_methods} if cell_methods else {}),
        )
    dates = _dates(edges)
    encoding = {"units": f"days since {edges[0]}", "calendar": "proleptic_gregorian", "dtype": "int32"}
    coords: dict[str, Any] = {
        "time": xr.Variable(
            "time", dates[:-1], {"long_name": "first day of the step", "bounds": "time_bnds"}, encoding
        ),
        "time_bnds": xr.Variable(("time", "bnds"), np.column_stack([dates[:-1], dates[1:]]), encoding=encoding),
        "water_year": ("time", np.array(water_year), {"long_name": "water year, named for the year in which it ends"}),
    }
    for name, names in labels.items():
        dim, long_name = LABELS[name]
        array = np.asarray(names)
        coords[name] = (dim, array if array.size else array.astype(str), {"long_name": long_name})
    common = {"Conventions": "CF-1.8", "result_format": RESULT_FORMAT, "volume_unit": volume_unit, "currency": currency}
    return xr.Dataset(variables, coords, common | dict(attributes))


def _dates(edges: NDArray[np.datetime64]) -> NDArray[Any]:
    """Dates of the type that xarray gives back when it opens a file: cftime where nanoseconds would overflow."""
    if _NANOSECOND_RANGE[0] <= edges[0] and edges[-1] <= _NANOSECOND_RANGE[1]:
        return edges.astype("datetime64[ns]")
    import cftime

    days = (edges - edges[0]).astype(int)
    return np.asarray(cftime.num2date(days, f"days since {edges[0]}", "proleptic_gregorian"))


def step_labels(result: xr.Dataset) -> list[str]:
    """Each step as text: 1968-05 for months, and the first day for finer steps."""
    return [str(date)[: 7 if result.attrs["step"] == "month" else 10] for date in result["time"].values]


def step_edges(result: xr.Dataset) -> NDArray[np.datetime64]:
    """The first day of each step, and then the day after the last, in any century."""
    bounds = result["time_bnds"].values
    return np.array([str(date)[:10] for date in (*bounds[:, 0], bounds[-1, 1])], dtype="datetime64[D]")

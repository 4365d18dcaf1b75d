"""What a study declares, and building and opening a result by that declaration."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module, util
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from reports._analysis.table import Table
from reports._result.dataset import labelled
from reports._result.errors import ReportError
from reports._result.saved import read_result, result_file
from reports._result.variables import Variable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["build_dataset", "open_result"]


@dataclass(frozen=True)
class Chart:
    """A figure, which becomes `<name>.png` and a part of the page. `draw` is given the result."""

    name: str
    title: str
    draw: Callable[[xr.Dataset], "Figure"]
    note: str = ""


@dataclass(frozen=True)
class Study:
    """All that is particular to one kind of result.

    `summary` is what `--json` prints; NumPy values are converted, and NaN and infinity become null. The name, solver
    and units are added to it. `findings` are a few plain sentences, the weightiest first, for the page and the
    terminal. `labels` maps a coordinate to its dimension and its meaning. `files` gives the name and text of any other
    file, for the folder that it is to be in.
    """

    heading: str
    summary: Callable[[xr.Dataset], Mapping[str, Any]]
    findings: Callable[[xr.Dataset], Iterable[str]]
    tables: Callable[[xr.Dataset], Iterable[Table]]
    charts: Callable[[xr.Dataset], Iterable[Chart]]
    variables: Mapping[str, Variable] = field(default_factory=dict)
    labels: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    files: Callable[[xr.Dataset, Path], Iterable[tuple[str, str]]] = lambda result, folder: ()


def study_named(name: str) -> Study:
    """The study that the file of this name declares."""
    module = f"{__package__}.{name}"
    if not re.fullmatch("[a-z][a-z_]*", name) or module == __name__ or util.find_spec(module) is None:
        raise ReportError(f"this version of Basin Planner does not know the study {name!r}; upgrade it")
    study: Study = import_module(module).STUDY
    return study


def study_of(result: xr.Dataset) -> Study:
    """The study that made this result."""
    if "study" not in result.attrs:
        raise ReportError("this Dataset is not a result of Basin Planner: it has no attribute `study`")
    return study_named(str(result.attrs["study"]))


def build_dataset(
    values: Mapping[str, ArrayLike | xr.Variable],
    labels: Mapping[str, ArrayLike | xr.Variable],
    *,
    edges: NDArray[np.datetime64] | None = None,
    water_year: ArrayLike | None = None,
    volume_unit: str = "",
    currency: str = "",
    attributes: Mapping[str, Any],
) -> xr.Dataset:
    """A result from plain arrays, each named for a variable or coordinate known to `attributes["study"]`.

    An `xarray.Variable` in place of an array brings its own dimensions, and under a new name its own attributes
    too. `edges` holds the first day of each step, and then the day after the last; without it the result has no
    time axis.
    """
    study = study_named(attributes["study"])
    result = labelled(values, labels, study.variables, study.labels, edges, water_year, volume_unit, currency)
    for name, note in attributes.items():
        # No file can hold a lone surrogate, which is how Python reads a file name in another encoding.
        result.attrs[name] = note.encode(errors="backslashreplace").decode() if isinstance(note, str) else note
    return result


def open_result(path: str | os.PathLike[str]) -> xr.Dataset:
    """A saved result, read whole so that the file is not held open. A folder stands for its `result.nc`.

    Raises `ReportError` for anything else, and for a result in a format newer than this version knows.
    """
    path = result_file(path)
    result = read_result(path)
    try:
        study_of(result)
    except ReportError as error:
        raise ReportError(f"{path}: {error}") from None
    return result

"""How a study plugs in: one file here, named for the Dataset's `study` attribute, that defines `STUDY`.

`build_dataset`, `summary`, `print_summary`, `write_results`, the page and the workbook all work from that one
`Study`, so there is no list to add it to. `run.py` is the model, and a study that holds a plan can reuse its parts:

    STUDY = Study(
        heading="Cost against shortage",
        variables={"cost": Variable(("point",), "{currency}", "cost of the plan")},
        labels={"point": ("point", "corner of the frontier")},
        summary=lambda result: {"points": ...},
        findings=lambda result: ["The cheapest plan costs ..."],
        tables=lambda result: [Table("frontier", "Corners", frame, terminal=True)],
        charts=lambda result: [Chart("frontier", "The frontier", plot_frontier)],
    )

Building the Dataset
    `variables` and `labels` add to, or override, those of `reports._variables`. To give a known variable other
    dimensions, pass `xr.Variable(("policy", "time", "demand"), array)` as its value; a label may be a whole
    `xr.Variable` too, and then needs no declaration. Leave out `edges` for a result with no time axis. A Dataset
    made in another way, such as by `xr.concat` of plans, only needs its `study` attribute set.

Words and numbers
    Everything is plain text: the page, the spreadsheets and the terminal each make it safe in their own way.
    `reports._words` formats numbers, amounts and lists. `reports.metrics` works over any extra dimensions.

Plots
    See `reports._plots.style`, and `reports._plots.schematic` for the basin with chosen links highlighted.
    A study's file is imported on every run, so it must not import matplotlib at
    module level; `reports._plots` and its modules do not.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module, util
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from reports._errors import ReportError
from reports._variables import Variable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Chart", "Study", "Table", "Variable", "study_named", "study_of"]


@dataclass(frozen=True)
class Table:
    """A table, which becomes `<name>.csv` and a sheet of the workbook.

    The index of `frame` is shown as its first columns, unless it has no name. Headings carry their unit, as in
    "Shortage (hm3)". Cells stay numbers, and missing ones are NaN. Columns named in `shares` are fractions, which
    people are shown as percentages. `page` and `terminal` say where else it appears; there, long tables are cut short,
    on the page after `most` rows. Rows whose first cell is in `strong` are totals.
    """

    name: str
    title: str
    frame: pd.DataFrame
    note: str = ""
    shares: Sequence[str] = ()
    page: bool = True
    terminal: bool = False
    most: int = 120
    strong: Sequence[str] = ()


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
    terminal. `labels` maps a coordinate to its dimension and its meaning.
    """

    heading: str
    summary: Callable[[xr.Dataset], Mapping[str, Any]]
    findings: Callable[[xr.Dataset], Iterable[str]]
    tables: Callable[[xr.Dataset], Iterable[Table]]
    charts: Callable[[xr.Dataset], Iterable[Chart]]
    variables: Mapping[str, Variable] = field(default_factory=dict)
    labels: Mapping[str, tuple[str, str]] = field(default_factory=dict)


def study_named(name: str) -> Study:
    """The study that the file of this name declares."""
    if not re.fullmatch("[a-z][a-z_]*", name) or util.find_spec(f"{__name__}.{name}") is None:
        raise ReportError(f"this version of Basin Planner does not know the study {name!r}; upgrade it")
    study: Study = import_module(f"{__name__}.{name}").STUDY
    return study


def study_of(result: xr.Dataset) -> Study:
    """The study that made this result."""
    if "study" not in result.attrs:
        raise ReportError("this Dataset is not a result of Basin Planner: it has no attribute `study`")
    return study_named(str(result.attrs["study"]))

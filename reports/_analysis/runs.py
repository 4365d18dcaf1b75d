"""What comparisons and sweeps share: results that hold many runs, some of which may have no plan."""

import re
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.table import Table
from reports._result.dataset import missed_variables
from reports._result.variables import VARIABLES, Variable
from reports._result.words import count

_TOTALLED = ("cost", "penalty", "required", "delivered", "shortage", "abstraction", "flow", "spill", "evaporation")
_MISSED = tuple(name for name in VARIABLES if name.startswith("missed_"))
_LONGEST_REASON = 160

#: Each has the dimensions of the runs as well.
RUN_VARIABLES = {
    "objective": Variable((), "{currency}", "cost plus penalty"),
    "status": Variable((), "", "solved, infeasible, unbounded, invalid or failed", dtype=object),
    "reason": Variable((), "", "why the run has no plan", dtype=object),
    "solver": Variable((), "", "method that solved the run", dtype=object),
    "solver_fallback": Variable((), "", "why the first method was given up", dtype=object),
    "foresight": Variable((), "", "how far ahead the plan could see", dtype=object),
    "step_days": Variable(("time",), "1", "days in the run's own step that starts here"),
    "lowest_storage": Variable(("reservoir",), "{volume}", "lowest storage at the end of a step", "time: minimum"),
    **{
        f"total_{name}": Variable(about.dims[1:], about.units, f"{about.long_name}, in all", "time: sum")
        for name, about in VARIABLES.items()
        if name in (*_TOTALLED, *_MISSED)
    },
}


def run_dims(result: xr.Dataset) -> list[str]:
    """The dimensions along which the runs lie."""
    return [str(dim) for dim in result["status"].dims]


def solved(result: xr.Dataset) -> xr.DataArray:
    """Which runs have a plan."""
    return result["status"] == "solved"


def per_run(result: xr.Dataset, name: str) -> xr.DataArray:
    """A total summed over the parts that each run has, and NaN for a run with no plan."""
    if name not in result:
        return xr.full_like(result["objective"], np.nan)
    parts = [dim for dim in result[name].dims if dim not in run_dims(result)]
    return result[name].sum(parts, keep_attrs=True).where(solved(result))


def totals(result: xr.Dataset) -> pd.DataFrame:
    """A row a run. `reliability` is the least time reliability of any demand, and `met` the share of all volume."""
    columns = {name: per_run(result, f"total_{name}") for name in ("cost", "penalty", "shortage")}
    required = per_run(result, "total_required")
    columns["objective"] = result["objective"]
    columns["met"] = (1 - columns["shortage"] / required.where(required > 0)).fillna(1).where(solved(result))
    has_demands = result.sizes.get("demand", 0) > 0
    least = result["time_reliability"].fillna(1).min("demand") if has_demands else xr.ones_like(required)
    columns["reliability"] = least.where(solved(result))
    columns |= {"status": result["status"], "reason": result["reason"]}
    dims = run_dims(result)
    index = pd.MultiIndex.from_product([result[dim].values for dim in dims], names=dims) if dims else None
    return pd.DataFrame({name: column.transpose(*dims).values.ravel() for name, column in columns.items()}, index)


def headings(result: xr.Dataset) -> dict[str, str]:
    """The columns of `totals` as people read them."""
    volume, currency = result.attrs["volume_unit"], result.attrs["currency"]
    return {
        "cost": f"Cost ({currency})",
        "penalty": f"Penalty ({currency})",
        "objective": f"Objective ({currency})",
        "shortage": f"Shortage ({volume})",
        "met": "Demand met",
        "reliability": "Least reliability",
        "status": "Status",
    }


def stored_metrics(result: xr.Dataset) -> xr.Dataset:
    """The result without its series, so that its metrics are those of each run over its own steps."""
    return result.drop_dims("time", errors="ignore")


def in_brief(reason: Any) -> str:
    """A reason as one sentence, which names the first of its limits or faults."""
    first, *details = str(reason).splitlines() or [""]
    text = f"{first} {details[0]}" if details and first.endswith(":") else first
    brief = textwrap.shorten(text, _LONGEST_REASON, placeholder="")
    return f"{brief.rstrip(',;')} …" if len(brief) < len(" ".join(text.split())) else f"{brief.removesuffix('.')}."


def reasons_table(frame: pd.DataFrame, title: str) -> Table:
    """Why each of these `totals` that has no plan has none."""
    failed = frame[frame["status"] != "solved"]
    reasons = [re.sub(r"(?<![:.])\n", ". ", reason).replace("\n", " ") for reason in failed["reason"]]
    return Table("failures", title, pd.DataFrame({"Status": failed["status"], "Reason": reasons}))


def missed_limits(result: xr.Dataset, noun: str, plural: str = "") -> Iterator[str]:
    """A finding, if limited foresight made any run miss a hard limit."""
    missed = sum(per_run(result, name).fillna(0).values for name in missed_variables(result, "total_"))
    if runs := np.count_nonzero(missed):
        yield f"Hard limits were missed for lack of foresight in {count(runs, noun, plural)}."

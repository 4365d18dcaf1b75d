"""What comparisons and sweeps share: results that hold many runs, some of which may have no plan."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.energy_words import FIRM_NOTE, NET_NOTE, energy_headings
from reports._analysis.restrictions import CUT, FAILED, RESTRICTION_NOTE
from reports._analysis.table import Table
from reports._result.dataset import missed_variables, names_of
from reports._result.variables import (
    BEYOND,
    BEYOND_METRICS,
    ENERGY_METRICS,
    LIMIT_METRICS,
    TRIGGER_METRICS,
    VARIABLES,
    Variable,
)
from reports._result.words import count

_TOTALLED = ("cost", "penalty", "required", "delivered", "shortage", "abstraction", "flow", "spill", "evaporation")
_MISSED = tuple(name for name in VARIABLES if name.startswith("missed_"))
_LONGEST_REASON = 160
#: The columns of `totals` that only runs with turbines bring, and the variable behind each.
_ENERGY = {
    "energy": "total_energy",
    "firm_energy": "firm_energy",
    "firm_power": "firm_power",
    "revenue": "total_revenue",
}

#: Each has the dimensions of the runs as well.
RUN_VARIABLES = {
    "objective": Variable((), "{currency}", "cost plus penalty"),
    "status": Variable((), "", "solved, infeasible, unbounded, invalid or failed", dtype=object),
    "reason": Variable((), "", "why the run has no plan", dtype=object),
    "solver": Variable((), "", "method that solved the run", dtype=object),
    "solver_fallback": Variable((), "", "why the first method was given up", dtype=object),
    "optimality": Variable((), "", "proved, or local for a plan that is only locally best", dtype=object),
    "rounds": Variable((), "1", "rounds in which a locally best plan was improved"),
    **{name: ENERGY_METRICS[name] for name in ("firm_energy", "firm_power")},
    **LIMIT_METRICS,
    **TRIGGER_METRICS,
    **BEYOND_METRICS,
    "end_value": Variable((), "{currency}", "worth of the water left at the end"),
    "run_discount_rate": Variable((), "1", "yearly rate at which the run's money is discounted"),
    "total_failed": Variable(("demand",), "{volume}", "shortage beyond restrictions, in all", "time: sum"),
    "foresight": Variable((), "", "how far ahead the plan could see", dtype=object),
    "step_days": Variable(("time",), "1", "days in the run's own step that starts here"),
    "lowest_storage": Variable(("reservoir",), "{volume}", "lowest storage at the end of a step", "time: minimum"),
    **{
        f"total_{name}": Variable(about.dims[1:], about.units, f"{about.long_name}, in all", "time: sum")
        for name, about in VARIABLES.items()
        if name in (*_TOTALLED, "energy", "revenue", "limit_flow", "restricted", *_MISSED)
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
    return (result[name].sum(parts, keep_attrs=True) if parts else result[name]).where(solved(result))


def by_run(result: xr.Dataset, name: str, dim: str) -> np.ndarray:
    """A figure with a row for each run and a column for each item along `dim`."""
    return result[name].transpose(*run_dims(result), dim).values.reshape(-1, result.sizes[dim])


def operation_columns(result: xr.Dataset) -> list[str]:
    """The columns of `totals` that only runs with restrictions, or with values of storage, bring."""
    restrictions = ["restricted", "failed", f"reliability{BEYOND}"]
    return restrictions * ("total_restricted" in result) + ["end_value"] * ("end_value" in result)


def energy_columns(result: xr.Dataset) -> list[str]:
    """The columns of `totals` for energy: none unless some run has turbines."""
    return list(_ENERGY) if "total_energy" in result else []


def only_power(result: xr.Dataset) -> bool:
    """Whether the runs have turbines and no demands, so that there is nothing to say of supply."""
    return "total_energy" in result and not result.sizes.get("demand")


def objective_heading(result: xr.Dataset) -> str:
    """What a figure calls the objective."""
    if not per_run(result, "total_revenue").fillna(0).any():
        return "Cost plus penalty"
    return "Cost less revenue" if only_power(result) else "Cost plus penalty less revenue"


def supply_columns(result: xr.Dataset) -> list[str]:
    """The columns of `totals` for money and supply that people are shown."""
    usual = ["objective"] if only_power(result) else ["cost", "objective", "shortage", "met", "reliability"]
    return usual + operation_columns(result)


def share_headings(result: xr.Dataset) -> list[str]:
    """The headings of the columns of `totals` that are shares."""
    return [headings(result)[name] for name in ("met", "reliability", f"reliability{BEYOND}")]


def totals_note(result: xr.Dataset) -> str:
    """What the columns of `totals` mean."""
    left = " The end value is the worth of the water left, which the objective leaves out." * ("end_value" in result)
    if only_power(result):
        return f"The objective is the cost less the revenue from energy, so below zero it is a gain. {FIRM_NOTE}{left}"
    supply = (
        "The objective is the cost plus the penalty for shortages. Least reliability is the share of steps in which "
        "the worst-served demand is met in full."
    )
    supply += f" {RESTRICTION_NOTE}" * ("total_restricted" in result) + left
    return f"{supply} {NET_NOTE} {FIRM_NOTE}" if energy_columns(result) else supply


def totals(result: xr.Dataset) -> pd.DataFrame:
    """A row a run. `reliability` is the least time reliability of any demand, and `met` the share of all volume."""
    columns = {name: per_run(result, f"total_{name}") for name in ("cost", "penalty", "shortage")}
    required = per_run(result, "total_required")
    columns["objective"] = result["objective"]
    columns["met"] = (1 - columns["shortage"] / required.where(required > 0)).fillna(1).where(solved(result))
    has_demands = result.sizes.get("demand", 0) > 0
    least = result["time_reliability"].fillna(1).min("demand") if has_demands else xr.ones_like(required)
    columns["reliability"] = least.where(solved(result))
    if "total_restricted" in result:
        columns |= {name: per_run(result, f"total_{name}") for name in ("restricted", "failed")}
        least = result[f"time_reliability{BEYOND}"].fillna(1).min("demand")
        columns[f"reliability{BEYOND}"] = least.where(solved(result))
    if "end_value" in result:
        columns["end_value"] = result["end_value"]
    columns |= {name: per_run(result, _ENERGY[name]) for name in energy_columns(result)}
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
        "restricted": f"{CUT} ({volume})",
        "failed": f"{FAILED} ({volume})",
        f"reliability{BEYOND}": "Least reliability beyond restrictions",
        "end_value": f"End value ({currency})",
        "status": "Status",
    } | energy_headings(result)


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


def item_frame(result: xr.Dataset, dim: str, headings: Mapping[str, str]) -> pd.DataFrame:
    """A row for each item along `dim` in each run, and a column for each variable that has a heading."""
    dims = [dim, *run_dims(result)]
    names = [one.capitalize() if one in (dim, "policy") else one for one in dims]
    index = pd.MultiIndex.from_product([result[one].values for one in dims], names=names)
    return pd.DataFrame(
        {words: result[name].transpose(*dims).values.ravel() for name, words in headings.items()}, index
    )


def item_arrays(result: xr.Dataset, dim: str, names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """For each item along `dim`, these variables as arrays over the runs."""
    arrays = {name: result[name].transpose(dim, *run_dims(result)).values for name in names}
    return {item: {name: own[at] for name, own in arrays.items()} for at, item in enumerate(names_of(result, dim))}

"""Tables that any study can use, for one plan or for many."""

from collections.abc import Iterable, Iterator

import pandas as pd
import xarray as xr

from reports._analysis.metrics import metrics
from reports._analysis.table import Table
from reports._result.dataset import holders, missed_variables, step_labels
from reports._result.variables import ITEMS, METRICS

SERIES = (
    *("storage", "evaporation", "spill", "release", "flow", "loss", "abstraction"),
    *("required", "delivered", "shortage", "returned", "inflow", "water_value"),
    *("elevation", "energy", "revenue", "turbine_head", "unmet_loss"),
    *("arrived", "under_way", "return_arrived", "return_under_way"),
    *("limit_use", "limit_flow", "limit_max", "limit_min", "limit_binds", "limit_value"),
    *("restricted", "triggered", "trigger_storage", "trigger_below", "trigger_until", "storage_value"),
)


def metrics_table(result: xr.Dataset) -> Table:
    """The metrics, with a row for each demand and each value of any other dimension."""
    frame = metrics(result).reset_coords(drop=True).to_dataframe()
    frame = frame.rename(columns=_heading).rename_axis(index=_heading)
    note = (
        "Reliability is the share of steps, of water years and of the volume that is supplied in full. Resilience is "
        "the chance that a shortage ends with the next step. Vulnerability is the usual depth of a shortage at its "
        "worst. The shortage index weighs deep annual shortages most."
    )
    if beyond := list(frame.columns[len(METRICS) :]):
        note += " A restriction counts as shortage, except in the last three columns."
    return Table("metrics", "Reliability of supply", frame, note, [*frame.columns[:5], *beyond], terminal=True)


def series_tables(result: xr.Dataset, names: Iterable[str] = SERIES) -> Iterator[Table]:
    """Each series that the result holds, for the files only: a column an item, and a row a step of each plan."""
    dated = result.assign_coords(time=step_labels(result))
    missed = missed_variables(result)
    # A variable that is not declared in this package names its kind of part, and a limit or a miss its setting too.
    others = [str(name) for name in result if result[name].attrs.keys() & {"part", "setting"} == {"part"}]
    for name in (*names, *others, *(name for name in missed if result[name].fillna(0).any())):
        if name in result and "time" in result[name].dims and (series := holders(dated, name)[name]).size:
            title = f"{series.attrs.get('long_name', name).capitalize()} ({series.attrs.get('units', '')})"
            title = title.removesuffix(" (1)")
            yield Table(name, title, _wide(series), page=False)
    if all(name in result and "time" in result[name].dims for name in ("cost", "penalty")):
        both = dated[["cost", "penalty"]].to_dataarray("node")
        yield Table("cost", f"Cost and shortage penalty ({result.attrs['currency']})", _wide(both), page=False)


def _wide(series: xr.DataArray) -> pd.DataFrame:
    item = next((dim for dim in series.dims if dim in (*ITEMS, series.attrs.get("part"))), None)
    rows = [*(dim for dim in series.dims if dim not in (item, "time")), "time"]
    index = pd.MultiIndex.from_product([series[dim].values for dim in rows], names=rows)
    columns = [series.name] if item is None else series[item].values
    return pd.DataFrame(series.transpose(*rows, ...).values.reshape(len(index), -1), index, columns)


def _heading(name: str) -> str:
    return name.replace("_", " ").capitalize() if name.isidentifier() else name

"""The water balance of the whole basin."""

import pandas as pd
import xarray as xr

from reports._analysis.transit import arrived, has_delays, loss_to, return_arrived, under_way
from reports._result.errors import ReportError
from reports._result.variables import SUM

__all__ = ["water_balance"]

_TERMS = {
    "inflow": "natural inflow",
    "abstraction": "taken from sources",
    "returned": "return flows",
    "missed": "water that nodes lacked, less what they could not pass on",
    "delivered": "delivered to demands",
    "evaporation": "net evaporation",
    "loss": "lost along links",
    "outflow": "left the basin",
    "storage_change": "gain in storage",
    "under_way_change": "gain in water under way",
    "residual": "water in, less water out, less the gain in storage",
}


def water_balance(result: xr.Dataset) -> xr.Dataset:
    """The basin's volumes in each step.

    In come `inflow`, `abstraction`, `returned` and, where limited foresight left a node out of balance, `missed`.
    Out go `delivered`, `evaporation`, `loss` and `outflow`. What they leave beside `storage_change` is `residual`.
    With delays, `under_way_change` stands beside `storage_change`. A loss that reappears at a node is no `loss`.
    Each term is added up from the plan's own flows, so a residual near zero is a check and not a definition.
    """
    if not all(name in result and "time" in result[name].dims for name in ("storage", "flow", "inflow", "cost")):
        raise ReportError("this result holds no plan, so it has no water balance")
    outlets = result["node"].where(result["node_kind"] == "outlet", "").values.ravel().tolist()
    outside = ["", *outlets]

    def total(volumes: xr.DataArray, dim: str, where: xr.DataArray | None = None) -> xr.DataArray:
        return (volumes if where is None else volumes.where(where, 0.0)).sum(dim).reset_coords(drop=True)

    stored = total(result["storage"], "reservoir")
    planned = result["cost"].notnull().reset_coords(drop=True)

    def gain(held: xr.DataArray, at_first: xr.DataArray) -> xr.DataArray:
        return held - _last_known(held.where(planned)).shift(time=1).fillna(at_first)

    terms = {
        "inflow": total(result["inflow"], "node"),
        "abstraction": total(result["abstraction"], "source"),
        "returned": total(result["returned"], "demand"),
        "missed": total(result["missed_balance"], "node") if "missed_balance" in result else xr.zeros_like(stored),
        "delivered": total(result["delivered"], "demand"),
        "evaporation": total(result["evaporation"], "reservoir"),
        "loss": total(result["loss"], "link", loss_to(result) == ""),
        "outflow": total(arrived(result), "link", result["link_to"].isin(outside))
        + total(result["loss"], "link", loss_to(result).isin(outside) & (loss_to(result) != ""))
        + total(result["spill"] + result["release"], "reservoir", result["downstream"].isin(outside))
        + total(return_arrived(result), "demand", result["return_to"].isin(outside)),
        "storage_change": gain(stored, total(result["initial_storage"], "reservoir")),
    }
    if has_delays(result):
        terms["under_way_change"] = gain(*under_way(result))
    gained = terms["inflow"] + terms["abstraction"] + terms["returned"] + terms["missed"]
    lost = terms["delivered"] + terms["evaporation"] + terms["loss"] + terms["outflow"]
    terms["residual"] = gained - lost - terms["storage_change"] - terms.get("under_way_change", 0.0)
    for name, term in terms.items():
        term.attrs = {"units": result.attrs["volume_unit"], "long_name": _TERMS[name], "cell_methods": SUM}
    balance = xr.Dataset(terms, {"water_year": result["water_year"].variable})
    return balance.where(planned)


def _last_known(series: xr.DataArray) -> xr.DataArray:
    """The series carried over its gaps, which a run has where other runs have steps that it lacks."""
    series = series.transpose("time", ...)
    filled = pd.DataFrame(series.values.reshape(series.sizes["time"], -1)).ffill()
    return series.copy(data=filled.to_numpy().reshape(series.shape))

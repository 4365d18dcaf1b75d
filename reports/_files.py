"""Writing a result's files into a folder."""

import os
import tempfile
from pathlib import Path

import pandas as pd
import xarray as xr

from reports._dataset import step_labels

__all__ = ["write_results"]

_TABLES = (
    "storage evaporation spill release flow loss abstraction required delivered shortage returned inflow water_value"
)


def write_results(result: xr.Dataset, folder: str | os.PathLike[str], *, report: bool = True) -> list[Path]:
    """Write `result.nc`, CSV tables and, with `report`, plots. Returns the files written.

    Everything is written aside first, so a failure leaves earlier results whole.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as aside:
        stage = Path(aside)
        result.to_netcdf(stage / "result.nc")
        for name, table in _tables(result).items():
            table.to_csv(stage / f"{name}.csv", encoding="utf-8")
        if report:
            _write_plots(result, stage)
        return [path.replace(folder / path.name) for path in sorted(stage.iterdir())]


def _tables(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    time = pd.Index(step_labels(result), name="time")
    tables = {
        name: pd.DataFrame(result[name].values, time, result[result[name].dims[1]].values)
        for name in _TABLES.split()
        if result[name].size
    }
    return tables | {"cost": pd.DataFrame({name: result[name].values for name in ("cost", "penalty")}, time)}


def _write_plots(result: xr.Dataset, folder: Path) -> None:
    from reports._plots import plot_storage, plot_supply

    for name, dim, plot in (("storage", "reservoir", plot_storage), ("supply", "demand", plot_supply)):
        if result.sizes[dim]:
            plot(result).savefig(folder / f"{name}.png", dpi=120)

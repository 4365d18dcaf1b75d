"""Writing a result's files into a folder."""

import os
import tempfile
from pathlib import Path

import xarray as xr

from reports._cells import flat
from reports._studies import study_of

__all__ = ["write_results"]


def write_results(result: xr.Dataset, folder: str | os.PathLike[str], *, report: bool = True) -> list[Path]:
    """Write `result.nc`, CSV tables and, with `report`, plots. Returns the files written.

    Everything is written aside first, so a failure leaves earlier results whole.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as aside:
        stage = Path(aside)
        result.to_netcdf(stage / "result.nc")
        study = study_of(result)
        for table in study.tables(result):
            flat(table.frame).to_csv(stage / f"{table.name}.csv", encoding="utf-8", index=False)
        for chart in study.charts(result) if report else ():
            chart.draw(result).savefig(stage / f"{chart.name}.png", dpi=120)
        return [path.replace(folder / path.name) for path in sorted(stage.iterdir())]

"""NetCDF files at any path. On Windows the library can reach only those whose whole path is ASCII."""

import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

import xarray as xr

#: A file that is made in memory lists its variables by the alphabet, so this attribute holds their order.
_ORDER = "variable_order"


def write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    """Memory is the last resort, since the library cannot add to a file that was made there."""
    import netCDF4

    if _reachable(path):
        _dump(dataset, netCDF4.Dataset(path.resolve(), "w"))
    elif _reachable(Path(tempfile.gettempdir())):
        with tempfile.TemporaryDirectory() as folder:
            write_netcdf(dataset, Path(folder, "result.nc"))
            shutil.copyfile(Path(folder, "result.nc"), path)
    else:
        dataset = dataset.assign_attrs({_ORDER: json.dumps(list(dataset.variables))})
        path.write_bytes(_dump(dataset, netCDF4.Dataset("in memory", "w", memory=dataset.nbytes + 1)))


def read_netcdf(path: Path) -> xr.Dataset:
    """The whole file, which is closed again whatever happens."""
    import netCDF4

    reachable = _reachable(path)
    with (
        netCDF4.Dataset(path.resolve()) if reachable else netCDF4.Dataset("in memory", memory=path.read_bytes()) as file
    ):
        dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file), engine="store").load()
    dataset.set_close(None)
    order = [name for name in json.loads(dataset.attrs.pop(_ORDER, "[]")) if name in dataset.variables]
    variables = {name: dataset.variables[name] for name in (*order, *dataset.variables)}
    return xr.Dataset(variables, attrs=dataset.attrs).set_coords(list(dataset.coords))


def _reachable(path: Path) -> bool:
    return str(path.resolve()).isascii()


def _dump(dataset: xr.Dataset, file: Any) -> Any:
    """As `to_netcdf` does, which would import all of Dask's cluster code. Returns the bytes of a file in memory."""
    try:
        dataset.dump_to_store(xr.backends.NetCDF4DataStore(file))
    finally:
        content = file.close()
    return content

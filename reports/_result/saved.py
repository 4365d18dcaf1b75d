"""Saving a result as NetCDF, and opening one."""

import errno
import os
import shutil
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

from reports._result.cf import from_cf, to_cf
from reports._result.dataset import RESULT_FORMAT
from reports._result.errors import ReportError
from reports._result.netcdf import read_netcdf, write_netcdf

_HINT = "give the result.nc that a study wrote"


def save_result(result: xr.Dataset, path: Path) -> None:
    """Write NetCDF, whose library reports a full disk as an error of its own or as a lack of permission."""
    try:
        write_netcdf(to_cf(result), path)
    except (RuntimeError, PermissionError) as error:
        if shutil.disk_usage(path.parent).free < result.nbytes + 2**20:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from error
        raise OSError(errno.EIO, f"the disk may be full or closed to you: {error}") from error


def read_result(path: Path) -> xr.Dataset:
    """The Dataset in a file. Raises `ReportError` unless it is a result in a format that this version knows."""
    try:
        with path.open("rb"):
            pass
    except OSError as error:
        raise ReportError(f"{path}: cannot be read ({error.strerror}); {_HINT}") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", xr.SerializationWarning)  # Dates past 2262 are meant to become cftime.
            result = from_cf(read_netcdf(path))
    except (OSError, ValueError, RuntimeError, LookupError, AttributeError, TypeError):
        raise ReportError(f"{path}: this is not a NetCDF file, or it is damaged; {_HINT}") from None
    version = result.attrs.get("result_format")
    if not isinstance(version, int | np.integer) or version < 1:
        raise ReportError(f"{path}: this NetCDF file is not a result of Basin Planner; {_HINT}")
    if version > RESULT_FORMAT:
        raise ReportError(
            f"{path}: this result has format {version}, which is newer than the format {RESULT_FORMAT} that this "
            "version reads; upgrade Basin Planner"
        )
    return result


def result_file(path: str | os.PathLike[str]) -> Path:
    """The file itself, or the result in this folder."""
    return Path(path) / "result.nc" if os.path.isdir(path) else Path(path)

"""NetCDF files as Datasets, read from their bytes."""

import subprocess
import sys
import warnings
from pathlib import Path
from typing import Any

from scenarios._document.problems import Invalid
from scenarios._tables.grid import LARGEST_FILE, check_size

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
#: The seconds that reading may take, and more for each byte.
PATIENCE, PATIENCE_A_BYTE = 10.0, 1e-6
_PADDING = 2**16
_TRIAL = f"""
import sys, netCDF4
with netCDF4.Dataset("table", memory=sys.stdin.buffer.read()) as file:
    left = {LARGEST_FILE}
    for item in (file, *file.variables.values()):
        item.__dict__
    for variable in file.variables.values():
        left -= int(variable.size) * getattr(variable.dtype, "itemsize", 8)
        if left > 0:
            variable[...]
"""


def read_netcdf(content: bytes) -> Any:
    """The file's Dataset, with dates of any year and calendar."""
    import xarray as xr

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about how dates are held, which is settled here
            is_classic = content.startswith(b"CDF")
            _try_apart(content + bytes(_PADDING * is_classic))
            raw = _classic(content) if is_classic else _undecoded(content)
            times = xr.coders.CFDatetimeCoder(use_cftime=True)
            return xr.decode_cf(raw, decode_times=times, decode_timedelta=False).load()
    except Invalid:
        raise
    except Exception as error:  # a damaged file can fail anywhere in the libraries
        raise Invalid(f"cannot be read as NetCDF with dates ({str(error)[:120]}); save it again, or as CSV") from error


def _undecoded(content: bytes) -> Any:
    import netCDF4
    import xarray as xr

    with netCDF4.Dataset("table", memory=content) as file:
        dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file), decode_cf=False, create_default_indexes=False)
        check_size(dataset.nbytes, " when unpacked")
        return xr.Dataset(dataset.load().variables)


def _classic(content: bytes) -> Any:
    """The library reads past the end of a small file, so it is padded. No value may depend on the padding."""
    dataset = _undecoded(content + bytes(_PADDING))
    if not dataset.equals(_undecoded(content + b"\1" * _PADDING)):
        raise Invalid("is cut short; copy or download it again")
    return dataset


def _try_apart(content: bytes) -> None:
    """Read the file in another process first, since a damaged one can hang or crash the library's C code."""
    if not Path(sys.executable or "").name.lower().startswith("python"):
        return  # inside another program, such as a GIS, which must not be started again
    damaged = Invalid("is a damaged NetCDF file; copy or download it again")
    try:
        trial = subprocess.run(
            [sys.executable, "-P", "-c", _TRIAL],
            input=content,
            capture_output=True,
            timeout=PATIENCE + PATIENCE_A_BYTE * len(content),
        )
    except subprocess.TimeoutExpired:
        raise damaged from None
    if trial.returncode not in (0, 1):  # 1 is a Python error, which reading here will put into words
        raise damaged

"""A sweep of 200 members on one core and on two, with the workers' start included: python -m benchmarks.sweep"""

import warnings
from functools import partial

import numpy as np
import xarray as xr

import planner
from benchmarks.common import timed
from planner._batch.workers import cores

FACTORS = {
    "reservoirs.*.inflow": np.linspace(0.81, 1, 20).round(2),
    "demands.*.demand": np.linspace(1, 1.18, 10).round(2),
}


def main() -> None:
    warnings.simplefilter("ignore", planner.ScenarioWarning)
    basin = planner.load(planner.example())
    planner.run(basin)  # Any compiling is done before the clock starts.
    sweep = partial(planner.sweep, basin, vary_scale=FACTORS, progress=False)
    (one, serial), (two, parallel) = (timed(partial(sweep, workers=workers), 2) for workers in (1, 2))
    xr.testing.assert_identical(serial, parallel)
    assert (serial["status"] == "solved").all()
    print(f"{serial['status'].size} members of the bundled island basin, on a machine with {cores()} cores.\n")
    print("| Workers | Seconds | Speed against one |\n|---|---|---|")
    print(f"| 1 | {one:.1f} | 1.00 |\n| 2 | {two:.1f} | {one / two:.2f} |")


if __name__ == "__main__":
    main()

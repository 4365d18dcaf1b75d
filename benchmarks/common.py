"""What the benchmarks share: synthetic basins, timing, and HiGHS as the peer."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import planner
import solvers
from benchmarks.make_basin import make_basin
from solvers._columns import columns_of
from solvers._mincost.highs import linear_programme

T = TypeVar("T")


def synthetic(reservoirs: int, years: int, groups: int = 0, losses: bool = False, seed: int = 1) -> planner.Scenario:
    """A basin from `make_basin.py`."""
    with tempfile.TemporaryDirectory() as folder:
        return planner.load(make_basin(Path(folder), reservoirs, years, groups, losses, seed))


def timed(job: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The least wall time of the job in seconds, and its result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
    return min(times), result


def highs_alone(net: solvers.Network, algorithm: str = "simplex", limit: float = 600.0) -> tuple[float, float | None]:
    """HiGHS's solve time on the compact LP, with one column for each level, and its objective if it finished."""
    columns = columns_of(net)
    model = linear_programme(columns)
    model.setOptionValue("solver", algorithm)
    model.setOptionValue("time_limit", limit)
    seconds, _ = timed(model.run)
    if model.getModelStatus().name != "kOptimal":
        return seconds, None
    fixed = (net.lower == net.upper) & (net.group < 0)
    return seconds, model.getObjectiveValue() + float(net.cost[fixed] @ net.lower[fixed])

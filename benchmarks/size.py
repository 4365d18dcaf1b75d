"""Time and memory as a basin grows: python -m benchmarks.size. It needs Linux or macOS."""

import resource
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from statistics import geometric_mean

import planner
import solvers
from benchmarks.common import heading, row, synthetic, timed

SEEDS = (1, 2, 3)


def over_years(years: int, seed: int) -> tuple[float, float, float]:
    """The seconds of the solve and of the whole run, and the most bytes that the run holds at once."""
    basin = synthetic(8, years, 1, True, seed)
    solve = timed(partial(solvers.solve, planner.expand(basin).network, method="simplex"), 3)[0]
    whole = timed(partial(planner.run, basin), 3)[0]
    tracemalloc.start()
    planner.run(basin)
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return solve, whole, memory


def largest() -> tuple[int, float, int]:
    """The arcs, the seconds of the whole run, and the process's peak resident bytes."""
    basin = synthetic(420, 82, losses=True)
    seconds = timed(partial(planner.run, basin, solver="simplex"))[0]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return planner.expand(basin).network.arcs, seconds, peak


def main() -> None:
    heading("8 reservoirs, one group, losses", "`solvers.solve`, s", "`planner.run`, s", "Memory of the run, MB")
    means = []
    for years in (30, 300):
        solve, whole, memory = map(geometric_mean, zip(*(over_years(years, seed) for seed in SEEDS), strict=True))
        row(f"{years} years", f"{solve:.3f}", f"{whole:.2f}", f"{memory / 1e6:.0f}")
        means.append((solve, whole, memory))
    row("Ratio", *(f"{long / short:.1f}" for short, long in zip(*means, strict=True)))
    print()
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        arcs, seconds, peak = fresh.submit(largest).result()
    heading("Basin", "Arcs", "`planner.run`, s", "Peak memory of the process, GB")
    row("420 reservoirs, 82 years, losses", f"{arcs:,}", f"{seconds:.0f}", f"{peak / 1e9:.2f}")


if __name__ == "__main__":
    main()

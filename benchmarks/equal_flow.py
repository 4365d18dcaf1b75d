"""The five equal-flow algorithms beside HiGHS, on a lossless basin whose towns form one group.

python -m benchmarks.equal_flow [--reservoirs 8] [--years 30]
"""

import argparse
import math
from functools import partial

import planner
import solvers
from benchmarks.common import highs_alone, synthetic, timed

METHODS = ("simplex", "parametric-simplex", "combinatorial", "binary-search", "capacity-scaling")


def main(reservoirs: int, years: int) -> None:
    net, small = (planner.expand(synthetic(*size, groups=1)).network for size in ((reservoirs, years), (2, 3)))
    peer, least = min(highs_alone(net) for _ in range(2))
    assert least is not None, "HiGHS did not finish"
    print(f"{reservoirs} reservoirs, {years} years, one group: {net.nodes:,} nodes and {net.arcs:,} arcs\n")
    print("| Method | Seconds | Time over HiGHS's | Pivots and shortest paths |\n|---|--:|--:|--:|")
    print(f"| HiGHS alone | {peer:.2f} | 1.00 | |")
    for method in METHODS:
        solvers.solve(small, method=method)  # compiling is not timed
        seconds, solution = timed(partial(solvers.solve, net, method=method), repeats=2)
        assert math.isclose(solution.objective, least, rel_tol=1e-8), (method, solution.objective, least)
        print(f"| `{method}` | {seconds:.2f} | {seconds / peer:.2f} | {solution.pivots:,} |", flush=True)
    seconds, curve = timed(partial(solvers.cost_curve, net))
    assert math.isclose(curve.points[:, 1].min(), least, rel_tol=1e-8)
    print(f"| `cost_curve`, {len(curve.points):,} corners | {seconds:.2f} | {seconds / peer:.2f} | |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reservoirs", type=int, default=8)
    parser.add_argument("--years", type=int, default=30)
    main(**vars(parser.parse_args()))

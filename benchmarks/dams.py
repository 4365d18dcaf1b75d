"""Curved reservoirs with turbines, beside their linear twin and HiGHS: python -m benchmarks.dams [--years 50]"""

import argparse
from functools import partial
from typing import Any

import numpy as np

import planner
from benchmarks.common import heading, row, synthetic, timed

SHARES = np.array([0, 0.05, 0.15, 0.3, 0.5, 0.75, 1])


def with_turbines(basin: planner.Scenario, curved: bool) -> planner.Scenario:
    """The synthetic basin with a turbine below each dam. The linear twin has straight areas and fixed heads."""
    changes: dict[str, Any] = {}
    for number, lake in enumerate(basin.reservoirs):
        size, depth = float(lake.capacity[0]), 40.0 + 7 * (number % 7)
        most = 2.5 * float(lake.inflow.mean())
        power = f"{0.8 * 2.725 * 0.9 * most * (depth + 20)} MWh/month"
        prices = {"monthly": [0.07, 0.07, 0.06, 0.05, 0.04, 0.05, 0.06, 0.06, 0.05, 0.05, 0.06, 0.07]}
        plant = {"efficiency": 0.9, "capacity": power, "price": prices}
        plant |= {"tailwater": 80} if curved else {"head": 20 + 0.7 * depth}
        changes[f"links.{lake.name} -> {lake.downstream}"] = {"capacity": most, "hydropower": plant}
        if curved:
            changes[f"reservoirs.{lake.name}.area"] = (size * np.array([SHARES, SHARES**0.6 / 20])).T.tolist()
            changes[f"reservoirs.{lake.name}.elevation"] = np.array(
                [size * SHARES, 100 + depth * SHARES**0.4]
            ).T.tolist()
    return basin.modified(set=changes)


def main(reservoirs: int, years: int) -> None:
    planner.run(with_turbines(synthetic(8, 20, losses=True), curved=True))  # Compiling is not timed.
    heading("Basin", "Linear twin, s", "Curved, s", "Rounds", "Times the twin", "Rounds on HiGHS, s", "Times faster")
    basin = synthetic(reservoirs, years, losses=True)
    twin = timed(partial(planner.run, with_turbines(basin, curved=False)), 2)[0]
    ours, plan = timed(partial(planner.run, with_turbines(basin, curved=True), "simplex"))
    own = f"{reservoirs} reservoirs, {years} years", f"{twin:.2f}", f"{ours:.1f}", plan.rounds, f"{ours / twin:.0f}"
    peer, other = timed(partial(planner.run, with_turbines(basin, curved=True), "highs"))
    # Each is only locally best, and where a round has several optima the two may part ways.
    np.testing.assert_allclose(plan.objective, other.objective, atol=1e-3 * float(plan.revenue.sum()))
    row(*own, f"{peer:.0f}", f"{peer / ours:.0f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reservoirs", type=int, default=30)
    parser.add_argument("--years", type=int, default=50)
    main(**vars(parser.parse_args()))

"""Planning again after one demand changes, and planning a step at a time: python -m benchmarks.what_if"""

import copy
from functools import partial
from statistics import geometric_mean

import numpy as np

import planner
import solvers
from benchmarks.common import SHARED, ask_peer, heading, row, synthetic, timed

OROVILLE = SHARED / "cases" / "oroville.yaml"
BASINS = {
    "8 reservoirs, 100 years, lossless": (8, 100, 0, False),
    "30 reservoirs, 50 years, losses": (30, 50, 0, True),
    "30 reservoirs, 50 years, one group, losses": (30, 50, 1, True),
}
#: Each seed changes another demand by 5%.
CHANGES = {1: "demands.town2.demand", 2: "demands.farm5.demand", 3: "demands.town7.demand"}


def least_cost(net: solvers.Network, after: solvers.Lexicographic | None = None) -> solvers.Lexicographic:
    search = solvers.Lexicographic(net, method="simplex", after=after)
    search.minimise(net.cost)
    return search


def warm_and_cold(basin: planner.Scenario, path: str) -> tuple[float, ...]:
    """The seconds of the changed basin's least-cost solve, cold and warm, and then those of its whole run."""
    start, changed = planner.WarmStart(), basin.modified(scale={path: 1.05})
    planner.run(basin, warm_start=start)
    warm, one = timed(lambda: planner.run(changed, warm_start=copy.copy(start)), 2)
    cold, other = timed(partial(planner.run, changed), 2)
    for name in ("storage", "delivered", "flow"):
        np.testing.assert_allclose(one[name], other[name], atol=1e-6)
    before, net = least_cost(planner.expand(basin).network), planner.expand(changed).network
    return *(timed(partial(least_cost, net, after), 2)[0] for after in (None, before)), cold, warm


def beside_pywr() -> None:
    basin = planner.load(OROVILLE).modified(set={"foresight": {"window": 1}})
    ours, plan = timed(partial(planner.run, basin), 4)
    (lake,), (town,) = basin.reservoirs, basin.demands
    peer = ask_peer("pywr", inflow=lake.inflow, capacity=lake.capacity[0], initial=lake.initial, demand=town.demand)
    if peer:
        np.testing.assert_allclose(peer[1], plan["shortage"].sum(), rtol=1e-9)
    heading("Basin, with a window of one step", "`planner.run`, s", "Pywr, s", "Ours over Pywr's")
    row(
        "Oroville, 115 years",
        f"{ours:.3f}",
        *((f"{peer[0]:.3f}", f"{ours / peer[0]:.2f}") if peer else ("not run", "")),
    )


def main() -> None:
    warm = "Warm, s", "Times faster"
    heading("Basin, with one demand 5% higher", "Cold solve, s", *warm, "Cold `planner.run`, s", *warm)
    for name, shape in BASINS.items():
        runs = [warm_and_cold(synthetic(*shape, seed), path) for seed, path in CHANGES.items()]
        means = np.reshape([geometric_mean(times) for times in zip(*runs, strict=True)], (2, 2))
        row(name, *(f"{cold:.2f} | {warm:.2f} | {cold / warm:.1f}" for cold, warm in means))
    if OROVILLE.is_file():
        print()
        beside_pywr()


if __name__ == "__main__":
    main()

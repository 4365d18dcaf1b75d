"""Five options over many futures, beside HiGHS on the one large programme: python -m benchmarks.invest [--years 40]"""

import argparse
import tracemalloc
import warnings
from functools import partial

import numpy as np

import planner
import solvers
from benchmarks.common import heading, highs_alone, row, synthetic, timed
from planner._invest.future import capital_costs
from planner._invest.gates import gated
from planner._network.model import build_model

INFLOWS = "reservoirs.*.inflow"


def with_options(years: int, seed: int) -> planner.Scenario:
    """Eight synthetic reservoirs with losses. Three can be raised, and two towns can have more from their wells."""
    basin, options = synthetic(8, years, losses=True, seed=seed), {}
    for lake in basin.reservoirs[:6:2]:
        size = float(lake.capacity[0])
        options[f"raise {lake.name}"] = {
            "expands": f"reservoirs.{lake.name}.capacity",
            "up_to": size,
            "cost": 3 * years * size,
        }
    for well in basin.sources[1:4:2]:
        size = 3 * float(well.capacity[0])
        options[f"enlarge {well.name}"] = {
            "expands": f"sources.{well.name}.capacity",
            "up_to": size,
            "cost": 200 * years * size,
        }
    return basin.modified(set={"options": options})


def as_one_network(basin: planner.Scenario, factors: np.ndarray) -> solvers.Network:
    """All futures side by side. Each size is a group, whose arcs bring capacity beside the gates."""
    count, nodes = len(basin.options), 0
    outside = np.full(count, solvers.OUTSIDE)
    parts = [(solvers.Network([], outside, outside, capital_costs(basin)[0], upper=1.0, group=np.arange(count)), 0)]
    for factor in factors:
        future = basin.modified(scale={INFLOWS: factor})
        net, (cost,), gates, growth = gated(
            build_model(future.built({one.name: 1.0 for one in future.options})), future
        )
        (option, gate), lower = np.nonzero(growth), net.lower.copy()
        lower[gates] = -np.inf
        added = solvers.Network(
            net.supply, net.tail[gates[gate]], net.head[gates[gate]], group=option, ratio=growth[option, gate]
        )
        parts += [(net.replace(cost=cost / len(factors), lower=lower), nodes), (added, nodes)]
        nodes += net.nodes
    ends = {
        end: np.concatenate([np.where(getattr(net, end) < 0, -1, getattr(net, end) + first) for net, first in parts])
        for end in ("tail", "head")
    }
    rest = {
        name: np.concatenate([getattr(net, name) for net, _ in parts])
        for name in ("cost", "lower", "upper", "gain", "group", "ratio")
    }
    return solvers.Network(np.concatenate([net.supply for net, _ in parts[1::2]]), **ends, **rest)


def main(years: int, futures: list[int], seed: int) -> None:
    warnings.simplefilter("ignore", planner.ScenarioWarning)  # The dams rise past the ends of their straight areas.
    planner.invest(with_options(5, seed), sizes_only=True)  # Compiling is not timed.
    heading("Futures", "Trials", "Sizes, s", "HiGHS, s", "Times faster", "With the whole appraisal, s", "Memory, MB")
    basin = with_options(years, seed)
    for count in futures:
        study = partial(planner.invest, basin, vary_scale={INFLOWS: (factors := np.linspace(0.75, 1.1, count))})
        ours, result = timed(partial(study, sizes_only=True))
        peer, whole = ("not run", ""), "not run"
        if count <= 10:
            net = as_one_network(basin, factors)
            seconds, least = highs_alone(net)
            seconds = min(seconds, highs_alone(net, "ipm", seconds)[0])
            np.testing.assert_allclose([result.objective, result.lower_bound], least, rtol=1e-4)
            peer, whole = (f"{seconds:.1f}", f"{seconds / ours:.1f}"), f"{timed(study)[0]:.1f}"
        tracemalloc.start()
        study(sizes_only=True)
        memory = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        row(count, result.sizes["trial"], f"{ours:.1f}", *peer, whole, f"{memory / 1e6:.0f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=40)
    parser.add_argument("--futures", type=int, nargs="+", default=[10, 100])
    parser.add_argument("--seed", type=int, default=1)
    main(**vars(parser.parse_args()))

"""Frontiers beside weighted sums on one warm-started HiGHS model, and the three methods beside each other.

Run as `python -m benchmarks.frontier`. HiGHS is given a time limit on each basin. If it does not
finish, its time is scaled up from the solves that it made to the 2N - 1 that N corners need, and
marked "~"; `--limit 3600` lets it finish.
"""

import argparse
import time
import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np

import planner
import solvers
from benchmarks.common import COLORADO, synthetic, timed
from planner._network.model import build_model
from planner._solve.tradeoff import axes
from solvers._columns import columns_of
from solvers._frontier.frontier import frontier_of, problem_of
from solvers._frontier.ratio_labelling import ratio_labelling
from solvers._mincost.highs import linear_programme


def highs_sums(net: solvers.Network, cost2: np.ndarray, ends: np.ndarray) -> Iterator[tuple[float, float, np.ndarray]]:
    """The dichotomic method on one model, depth first. Yields each solve's time, weight and point.

    HiGHS is spared finding the two ends, and only changing the costs and solving are timed.
    """
    columns = columns_of(net)
    costs = np.array([columns.cost, columns_of(net.replace(cost=cost2)).cost])
    fixed = (net.lower == net.upper) & (net.group < 0)
    constant = np.array([net.cost[fixed], cost2[fixed]]) @ net.lower[fixed]
    model, every = linear_programme(columns), np.arange(costs.shape[1], dtype=np.int32)
    model.setOptionValue("solver", "simplex")
    # New costs leave a basis feasible, so the primal simplex is several times quicker here than the default.
    model.setOptionValue("simplex_strategy", 4)
    waiting = [tuple(ends)]
    while waiting:
        left, right = waiting.pop()
        weight = (right[0] - left[0]) / (left[1] - right[1])
        mix = np.array([1.0, weight])
        blend = mix @ costs
        start = time.perf_counter()
        model.changeColsCost(every.size, every, blend)
        model.run()
        seconds = time.perf_counter() - start
        point = costs @ np.array(model.getSolution().col_value[:-1]) + constant
        yield seconds, weight, point
        if (left - point) @ mix > 1e-12 * (np.abs(left) + np.abs(constant)) @ mix:
            waiting += [(point, right), (left, point)]


def beside_highs(name: str, scenario: planner.Scenario, limit: float) -> str:
    """One row: both times, once HiGHS's weighted sums are seen to lie on our frontier."""
    model = build_model(scenario)
    cost, shortage = axes(model)
    net = model.network.replace(cost=cost)
    ours, found = timed(lambda: solvers.frontier(net, shortage, method="parametric"), 2)
    whole, _ = timed(lambda: planner.frontier(scenario))
    tracemalloc.start()
    solvers.frontier(net, shortage).flow(len(found) // 2)
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()

    times, spent = [], 0.0
    for seconds, weight, point in highs_sums(net, shortage, found.points[[0, -1]]):
        least = (found.points @ [1, weight]).min()
        if abs(point @ [1, weight] - least) > 1e-7 * abs(least):
            raise SystemExit(f"{name}: HiGHS disagrees at the weight {weight}")
        times.append(seconds)
        spent += seconds
        if spent > limit:
            break
    about = "~" if spent > limit else ""
    if about:
        spent += np.mean(times[len(times) // 2 :]) * max(2 * len(found) - 1 - len(times), 0)
    return (
        f"| {name} | {net.arcs:,} | {len(found):,} | {ours:.2f} s | {whole:.2f} s | {about}{spent:.1f} s "
        f"({len(times):,} solves) | {about}{spent / ours:.0f} | {about}{spent / whole:.0f} | {memory / 1e6:.0f} MB "
        f"| {8 * net.arcs * len(found) / 1e6:,.0f} MB |"
    )


def netgen_like(nodes: int, arcs: int, seed: int = 1) -> tuple[solvers.Network, np.ndarray]:
    """Synthetic, like NETGEN: the root of `nodes` sources and sinks, costs to 10,000 and capacities to 1,000."""
    rng = np.random.default_rng(seed)
    ends = int(nodes**0.5)
    supply = np.zeros(nodes)
    supply[:ends], supply[-ends:] = 1000, -1000
    # Chains through all the other nodes, each from a source to a sink, make it feasible.
    chains = np.array_split(rng.permutation(np.arange(ends, nodes - ends)), ends)
    paths = [np.array([source, *chain, nodes - 1 - source]) for source, chain in enumerate(chains)]
    skeleton = np.concatenate([np.column_stack([path[:-1], path[1:]]) for path in paths])
    tail, head = np.concatenate([skeleton, rng.integers(0, nodes, (arcs - len(skeleton), 2))]).T
    upper = np.append(np.full(len(skeleton), 1000), rng.integers(1, 1001, arcs - len(skeleton)))
    cost, cost2 = rng.integers(1, 10_001, (2, arcs))
    return solvers.Network(supply, tail, head, cost, upper=upper), cost2


def heap_form(net: solvers.Network, cost2: np.ndarray) -> solvers.Frontier:
    """Ratio labelling with real ratios, although the data are whole."""
    problem = problem_of(net, cost2)
    return frontier_of(problem, ratio_labelling(problem, lambda *_: None, heap_form=True), "ratio-labelling")


METHODS = {
    "parametric": partial(solvers.frontier, method="parametric"),
    "ratio-labelling, integer": partial(solvers.frontier, method="ratio-labelling"),
    "ratio-labelling, heap": heap_form,
    "dichotomic": partial(solvers.frontier, method="dichotomic"),
}


def methods_compared(name: str, net: solvers.Network, cost2: np.ndarray) -> str:
    """One row: each method's time, and its ratio to the first's."""
    runs = [timed(partial(method, net, cost2), 1 if label == "dichotomic" else 3) for label, method in METHODS.items()]
    if not all(np.array_equal(found.points, runs[0][1].points) for _, found in runs):
        raise SystemExit(f"{name}: the methods disagree")
    cells = " | ".join(f"{seconds:.3f} s ({seconds / runs[0][0]:.1f})" for seconds, _ in runs)
    return f"| {name} | {net.nodes:,} | {net.arcs:,} | {len(runs[0][1]):,} | {cells} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=60.0, help="seconds that HiGHS may take on each basin")
    limit = parser.parse_args().limit
    planner.frontier(planner.example("starter"))
    for method in METHODS.values():
        method(*netgen_like(16, 64))

    print("| Basin | Arcs | Corners | `solvers.frontier` | `planner.frontier` | HiGHS | Ratio | Ratio, whole study "
          "| Peak memory | A flow for each corner |")  # fmt: skip
    print("|---" * 10 + "|")
    print(beside_highs("6 reservoirs, 15 years, one group, losses", synthetic(6, 15, 1, True), limit), flush=True)
    if COLORADO.is_file():
        print(beside_highs("Colorado", planner.load(COLORADO), limit), flush=True)

    print(f"\n| Network | Nodes | Arcs | Corners | {' | '.join(METHODS)} |")
    print("|---" * (4 + len(METHODS)) + "|")
    print(methods_compared("Sparse", *netgen_like(1024, 8 * 1024)), flush=True)
    print(methods_compared("Dense", *netgen_like(512, 512 * 23)))


if __name__ == "__main__":
    main()

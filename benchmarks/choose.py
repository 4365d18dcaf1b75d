"""A shortage ceiling beside one linear programme in HiGHS, and the papers' methods beside `auto`.

Run as `python -m benchmarks.choose`. HiGHS gets the compact programme with one more row, and only its
solve is timed. The ceiling is a tenth of the way from the least shortage to that of the cheapest plan.
"""

from functools import partial

import numpy as np

import planner
import solvers
from benchmarks.common import synthetic, timed
from planner._network.model import build_model
from planner._solve.tradeoff import axes
from solvers._columns import columns_of
from solvers._mincost.highs import linear_programme

LIMIT = 15.0


def highs_with_row(net: solvers.Network, weight: np.ndarray, bound: float) -> tuple[float, float | None]:
    """HiGHS's time, and its least cost if it finished."""
    columns, row = columns_of(net), columns_of(net.replace(cost=weight)).cost
    fixed = net.lower * ((net.lower == net.upper) & (net.group < 0))
    model = linear_programme(columns)
    model.addRow(-np.inf, bound - weight @ fixed, row.size, np.arange(row.size, dtype=np.int32), row)
    model.setOptionValue("time_limit", LIMIT)
    seconds, _ = timed(model.run)
    return seconds, model.getObjectiveValue() + net.cost @ fixed if model.getModelStatus().name == "kOptimal" else None


def beside_highs(name: str, scenario: planner.Scenario) -> str:
    model = build_model(scenario)
    cost, shortage = axes(model)
    net = model.network.replace(cost=cost)
    least, most = solvers.solve(net.replace(cost=shortage)).objective, shortage @ solvers.solve(net).flow
    bound = least + (most - least) / 10
    ours, found = timed(partial(solvers.constrained, net, shortage, bound))
    whole, plan = timed(partial(planner.choose, scenario, max_shortage=bound))
    theirs, objective = highs_with_row(net, shortage, bound)
    for other in (float(plan["cost"].sum()), objective):
        if other is not None:
            np.testing.assert_allclose(found.objective, other, rtol=1e-6)
    over = ">" if objective is None else ""
    return f"| {name} | {net.arcs:,} | {ours:.2f} | {over}{theirs:.2f} | {over}{theirs / ours:.1f} | {whole:.2f} |"


def papers(arcs: int) -> str:
    rng = np.random.default_rng(1)
    tail, head = rng.integers(0, arcs // 5, (2, arcs))
    net = solvers.Network(0, tail, head, rng.integers(-50, 50, arcs), upper=rng.integers(1, 100, arcs))
    weight = rng.integers(0, 50, arcs)
    bound = 0.4 * weight @ solvers.solve(net).flow
    runs = [
        timed(partial(solvers.constrained, net, weight, bound, method=method))
        for method in ("auto", "parametric-search", "ratio-circulation", "two-cycles")
    ]
    np.testing.assert_allclose([found.objective for _, found in runs], runs[0][1].objective, rtol=1e-9)
    return f"| {arcs} | " + " | ".join(f"{seconds:.3f}" for seconds, _ in runs) + " |"


def main() -> None:
    planner.choose(planner.example("starter"))  # loads the compiled code
    print("| Basin | Arcs | `constrained` (s) | HiGHS (s) | Ratio | Whole `choose` (s) |\n|---|---|---|---|---|---|")
    print(beside_highs("The demo island", planner.example()))
    print(beside_highs("6 reservoirs, 15 years, 1 group, losses", synthetic(6, 15, 1, True)))
    print(beside_highs("8 reservoirs, 40 years, lossless", synthetic(8, 40)))
    print("\n| Arcs | `auto` (s) | `parametric-search` | `ratio-circulation` | `two-cycles` |\n|---|---|---|---|---|")
    for arcs in (100, 400):
        print(papers(arcs))


if __name__ == "__main__":
    main()

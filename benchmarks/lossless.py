"""Lossless basins without groups, beside plain minimum-cost-flow codes: python -m benchmarks.lossless

The peers take whole numbers, no lower bounds and no outside, so they get an equivalent network of that
kind. We solve the basin's own. LEMON is `dimacs-solver`, from Debian's liblemon-utils.
"""

import re
import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import networkx as nx
import numpy as np

import planner
import solvers
from benchmarks.common import ask_peer, heading, row, synthetic, timed

#: Every volume of a synthetic basin is a whole number of these parts of its unit.
PARTS = 400
#: NetworkX is too slow for more arcs than this.
NETWORKX_UP_TO = 20_000
SEEDS = (1, 2, 3)


def in_whole_numbers(net: solvers.Network) -> tuple[dict[str, np.ndarray], float]:
    """The arrays of the peers' network, and the cost of the lower bounds, which it leaves out."""
    tail, head = (np.where(ends == solvers.OUTSIDE, net.nodes, ends) for ends in (net.tail, net.head))
    supply = np.append(net.supply, -net.supply.sum())
    supply += np.bincount(head, net.lower, supply.size) - np.bincount(tail, net.lower, supply.size)
    room = net.upper - net.lower
    room[np.isinf(room)] = np.abs(supply).sum() + room[np.isfinite(room)].sum()
    arcs = {"tail": tail, "head": head, "cost": net.cost, "upper": room * PARTS}
    arrays = {name: values[room > 0] for name, values in arcs.items()} | {"supply": supply * PARTS}
    return {name: np.rint(values).astype(np.int64) for name, values in arrays.items()}, float(net.cost @ net.lower)


def lemon(arrays: dict[str, np.ndarray]) -> tuple[float, float] | None:
    """The time that LEMON reports for its network simplex alone, and the least cost."""
    if not shutil.which("dimacs-solver"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        solvers.write_network(solvers.Network(**arrays), file := Path(folder) / "basin.min")
        said = [subprocess.check_output(["dimacs-solver", "-long", file], stderr=subprocess.STDOUT) for _ in range(2)]
    seconds = min(float(re.search(rb"Run NetworkSimplex.*real: ([\d.e-]+)s", text)[1]) for text in said)
    return seconds, float(re.search(rb"Min flow cost: (\S+)", said[0])[1])


def networkx(arrays: dict[str, np.ndarray]) -> tuple[float, float] | None:
    if arrays["tail"].size > NETWORKX_UP_TO:
        return None
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"demand": -supply}) for node, supply in enumerate(arrays["supply"].tolist()))
    for tail, head, cost, upper in zip(
        *(arrays[key].tolist() for key in ("tail", "head", "cost", "upper")), strict=True
    ):
        graph.add_edge(tail, head, weight=cost, capacity=upper)
    seconds, (least, _) = timed(partial(nx.network_simplex, graph))
    return seconds, least


PEERS = {"LEMON": lemon, "OR-Tools": lambda arrays: ask_peer("or-tools", **arrays), "NetworkX": networkx}


def main() -> None:
    planner.run(synthetic(8, 20))  # Compiling is not timed.
    heading("Basin", "Arcs", "`solvers.solve`, s", *(f"{name}, times ours" for name in PEERS))
    for reservoirs, years in ((8, 10), (8, 100), (30, 50)):
        times, ratios = [], {name: [] for name in PEERS}
        for seed in SEEDS:
            net = planner.expand(synthetic(reservoirs, years, seed=seed)).network
            ours, solution = timed(partial(solvers.solve, net, method="simplex"), 3)
            times.append(ours)
            arrays, constant = in_whole_numbers(net)
            for name, peer in PEERS.items():
                if answer := peer(arrays):
                    np.testing.assert_allclose(answer[1] / PARTS + constant, solution.objective, rtol=1e-8)
                    ratios[name].append(answer[0] / ours)
        cells = (f"{geometric_mean(found):.2f}" if found else "not run" for found in ratios.values())
        row(f"{reservoirs} reservoirs, {years} years", f"{net.arcs:,}", f"{geometric_mean(times):.3f}", *cells)


if __name__ == "__main__":
    main()

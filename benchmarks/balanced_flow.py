"""Maximum balanced flow beside HiGHS, on synthetic networks: `python -m benchmarks.balanced_flow`."""

from functools import partial

import numpy as np

import solvers
from benchmarks.common import timed
from solvers._balanced.highs import _programme
from solvers._balanced.request import request_of

SOURCE, SINK = 0, 1
#: Seconds that HiGHS is given for each of its two algorithms.
LIMIT = 8.0


def layered(width: int, depth: int, fan: int, seed: int = 1) -> tuple[solvers.Network, np.ndarray]:
    """Layers of nodes, each joined to `fan` of the next layer's, and shares that bind on about half of a cut."""
    rng = np.random.default_rng(seed)
    layers = 2 + np.arange(depth * width).reshape(depth, width)
    inner = np.repeat(layers[:-1].ravel(), fan)
    onward = 2 + ((inner - 2) // width + 1) * width + rng.integers(0, width, inner.size)
    tail = np.concatenate([np.full(width, SOURCE), inner, layers[-1]])
    head = np.concatenate([layers[0], onward, np.full(width, SINK)])
    size = np.where((tail == SOURCE) | (head == SINK), fan, 1)
    net = solvers.Network(np.zeros(2 + layers.size), tail, head, upper=size * rng.integers(1, 100, tail.size))
    return net, size * rng.uniform(0.5, 3.5, tail.size) / (width * fan)


def highs_alone(net: solvers.Network, alpha: np.ndarray, algorithm: str) -> tuple[float, float | None]:
    """HiGHS's solve time with its default settings, and its value if it finished."""
    model = _programme(request_of(net, SOURCE, SINK, alpha, 0), 1.0)
    model.resetOptions()
    for name, value in {"output_flag": False, "solver": algorithm, "time_limit": LIMIT}.items():
        model.setOptionValue(name, value)
    seconds, _ = timed(model.run)
    return seconds, -model.getObjectiveValue() if model.getModelStatus().name == "kOptimal" else None


def main() -> None:
    small, shares = layered(4, 3, 2)
    for method in ("newton", "simplex"):
        solvers.max_balanced_flow(small, SOURCE, SINK, shares, method=method)
    print("| Arcs | Nodes | Value | `auto` | `simplex` | HiGHS, the better of simplex and IPM | HiGHS / `auto` |")
    print("|---|---|---|---|---|---|---|")
    for shape in ((100, 21, 5), (1000, 6, 20), (1000, 21, 5)):
        net, alpha = layered(*shape)
        solve = partial(solvers.max_balanced_flow, net, SOURCE, SINK, alpha)
        (auto, best), (simplex, other) = timed(solve, 3), timed(partial(solve, method="simplex"))
        peer, value = min((highs_alone(net, alpha, name) for name in ("simplex", "ipm")), key=lambda run: run[0])
        np.testing.assert_allclose([other.value, best.value if value is None else value], best.value, rtol=1e-6)
        over = "over " if value is None else ""
        times = f"{auto:.3f} s | {simplex:.2f} s | {over}{peer:.2f} s | {over}{peer / auto:.0f}"
        print(f"| {net.arcs:,} | {net.nodes:,} | {best.value:,.1f} | {times} |")
    print("\nWhere HiGHS did not finish, the value is checked between `auto` and `simplex` alone.")


if __name__ == "__main__":
    main()

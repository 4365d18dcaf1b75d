"""Seeded random networks, and a linear programme that shares no code with the solvers."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import solvers


def random_network(seed, *, gains=True, groups=3, whole=False, size=14, feasible=0.85, ratios=True):
    """A small network with loops, parallel arcs, negative and missing bounds, and many ties."""
    rng = np.random.default_rng(seed)
    nodes = int(rng.integers(1, size))
    arcs = int(rng.integers(1, 5 * nodes + 2))
    first = -1 if rng.random() < 0.7 else 0
    tail, head = rng.integers(first, nodes, (2, arcs))
    whole = whole or rng.random() < 0.5

    def numbers(low, high, count=arcs):
        return rng.integers(low, high, count).astype(float) if whole else rng.uniform(low, high, count)

    gain = np.ones(arcs)
    if gains:
        choices = rng.choice([0.5, 0.8, 1.25, 2.0, 0.0], arcs, p=[0.3, 0.3, 0.2, 0.17, 0.03])
        gain = np.where(rng.random(arcs) < rng.random(), choices if whole else rng.uniform(0.3, 1.4, arcs), 1.0)
    count = int(rng.integers(1, groups + 1)) if groups else 0
    group = np.where(rng.random(arcs) < rng.uniform(0.1, 0.4), rng.integers(0, max(count, 1), arcs), -1)
    group[0] = 0
    group = group if count else np.full(arcs, -1)
    ratio = numbers(1, 4) if ratios and rng.random() < 0.6 else np.ones(arcs)
    flow = numbers(0, 6) * (rng.random(arcs) < 0.6)
    flow = np.where(group >= 0, ratio * numbers(0, 4, count + 1)[group], flow)
    lower = np.where(rng.random(arcs) < 0.3, flow - numbers(0, 5), 0.0)
    upper = np.where(rng.random(arcs) < rng.choice([0, 0.1, 0.4]), np.inf, flow + numbers(0, 7))
    lower[rng.random(arcs) < 0.02] = -np.inf
    supply = np.zeros(nodes + 1)
    np.add.at(supply, tail, flow)
    np.add.at(supply, head, -gain * flow)
    if rng.random() > feasible:
        supply += numbers(-3, 4, nodes + 1)
    return solvers.Network(supply[:-1], tail, head, numbers(-4, 9), lower, upper, gain, group, ratio)


def equations(net):
    """The rows `matrix @ (flows, levels) == rhs` and the variables' bounds."""
    matrix = sparse.lil_matrix((net.nodes + int((net.group >= 0).sum()), net.arcs + net.groups))
    row = net.nodes
    for arc in range(net.arcs):
        if net.tail[arc] >= 0:
            matrix[net.tail[arc], arc] += 1
        if net.head[arc] >= 0:
            matrix[net.head[arc], arc] -= net.gain[arc]
        if net.group[arc] >= 0:
            matrix[row, arc], matrix[row, net.arcs + net.group[arc]] = 1, -net.ratio[arc]
            row += 1
    bounds = [*zip(net.lower, net.upper, strict=True), *[(-np.inf, np.inf)] * net.groups]
    return matrix.tocsr(), np.append(net.supply, np.zeros(row - net.nodes)), bounds


def lp_optimum(net, cost=None, *, limits=(), integer=False):
    """The least cost, or the error class that a solver must raise. `limits` are (weights, at most) pairs."""
    if integer:  # SciPy misjudges whole variables that have fractional bounds.
        net = net.replace(lower=np.ceil(net.lower - 1e-9), upper=np.floor(net.upper + 1e-9))
    matrix, rhs, bounds = equations(net)

    def run(costs):
        return linprog(
            np.append(costs, np.zeros(net.groups)),
            A_ub=[np.append(weights, np.zeros(net.groups)) for weights, _ in limits] or None,
            b_ub=[most for _, most in limits] or None,
            A_eq=matrix,
            b_eq=rhs,
            bounds=bounds,
            integrality=np.append(np.full(net.arcs, int(integer)), np.zeros(net.groups)),
            options={"presolve": integer, "mip_rel_gap": 0},
        )

    result = run(net.cost if cost is None else cost)
    if result.status == 0:
        return result.fun
    return solvers.Unbounded if run(np.zeros(net.arcs)).status == 0 else solvers.Infeasible


def assert_feasible(net, flow):
    matrix, rhs, _ = equations(net)
    level = np.zeros(net.groups)
    for arc in np.flatnonzero((net.group >= 0) & (net.ratio != 0)):
        level[net.group[arc]] = flow[arc] / net.ratio[arc]
    np.testing.assert_allclose(matrix @ np.append(flow, level), rhs, atol=1e-7)
    assert (flow >= net.lower - 1e-8).all()
    assert (flow <= net.upper + 1e-8).all()

"""Writing a side constraint into a network, as the balance of one more node."""

import numpy as np

from solvers._arrays import Bools, Floats
from solvers._constrained.sums import dot
from solvers._network import OUTSIDE, Network
from solvers._tolerances import largest


def new_groups(net: Network, weight: Floats) -> int:
    """How many groups `embed` would add."""
    return min(int(_twinned(net, side).sum()) for side in (weight, -weight))


def embed(net: Network, flow: Floats, weight: Floats) -> tuple[Network, Floats]:
    """A network whose flows are those of `net` that weigh what `flow` does, and `flow` on it.

    The arcs of `net` come first. One that leaves the network ends at the new node instead, with its
    weight as its gain. Any other that has a weight is put in a group with a twin that feeds that node.
    """
    weight = min(weight, -weight, key=lambda side: _twinned(net, side).sum()) / largest(weight)
    twinned = _twinned(net, weight)
    bent = (weight != 0) & (net.group < 0) & ~twinned
    group, ratio = net.group.copy(), np.where(twinned, 1.0, net.ratio)
    group[twinned] = net.groups + np.arange(twinned.sum())
    counted = (weight != 0) & (group >= 0)
    fed, member = np.unique(group[counted], return_inverse=True)
    rate, carried = (np.bincount(member, (weight * terms)[counted], fed.size) for terms in (ratio, flow))
    ones, node = np.ones(fed.size), net.nodes
    joined = Network(
        np.append(net.supply, -dot(weight, flow)),
        np.append(net.tail, OUTSIDE * ones),
        np.append(np.where(bent, node, net.head), node * ones),
        0.0,
        np.append(net.lower, -np.inf * ones),
        np.append(net.upper, np.inf * ones),
        np.append(np.where(bent, weight, net.gain), ones),
        np.append(group, fed),
        np.append(ratio, rate),
    )
    return joined, np.append(flow, carried)


def _twinned(net: Network, weight: Floats) -> Bools:
    return np.asarray((weight != 0) & (net.group < 0) & ((net.head != OUTSIDE) | (weight < 0)))

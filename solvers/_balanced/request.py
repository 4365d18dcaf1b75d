"""A balanced-flow problem as the caller put it, and the check of an answer against it."""

import operator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solvers._arrays import Floats, Ints
from solvers._errors import Uncertified
from solvers._network import OUTSIDE, Network, numbers_per_arc, scale_of
from solvers._tolerances import FEASIBLE, FLOW_NOISE, largest


@dataclass(frozen=True, eq=False)
class Request:
    """`tail` and `head` never name the outside: it is one with the source, unless it is the sink.

    `supply` is zero at the source and the sink, where the network's own has no bearing.
    """

    net: Network
    tail: Ints
    head: Ints
    supply: Floats
    source: int
    sink: int
    alpha: Floats
    beta: Floats

    @property
    def nodes(self) -> int:
        """The number of nodes, with one for the outside."""
        return self.supply.size

    @cached_property
    def shared(self) -> Ints:
        """The arcs that have a share."""
        return np.flatnonzero((self.alpha < np.inf) & (self.beta < np.inf))

    def beyond_the_paper(self) -> str | None:
        """What the network has that Cui's problem has not, if anything."""
        net = self.net
        for found, feature in (
            (net.has_gains, "gains or losses"),
            (net.groups, "groups"),
            (net.lower.any() or (net.upper < 0).any(), "lower bounds other than 0"),
            (self.supply.any(), "supplies between the source and the sink"),
        ):
            if found:
                return feature
        return None

    def delivered(self, flow: Floats) -> float:
        """What arrives at the sink, less what leaves it."""
        return float((self.net.gain * flow)[self.head == self.sink].sum() - flow[self.tail == self.sink].sum())

    def check(self, value: float, flow: Floats) -> None:
        """Raise `Uncertified` unless this flow delivers `value` and keeps every balance, bound and share."""
        net, shared, arriving = self.net, self.shared, self.net.gain * flow
        balance = np.bincount(self.tail, flow, self.nodes) - np.bincount(self.head, arriving, self.nodes) - self.supply
        balance[self.sink] += value
        balance[self.source] = 0.0
        size = np.maximum(np.abs(flow), np.abs(arriving))
        passing = np.bincount(self.tail, size, self.nodes) + np.bincount(self.head, size, self.nodes)
        # Beside its own terms, each may carry the error of the value, and the last digits of the largest flow.
        floor = FEASIBLE * (value or min(scale_of(net), 1.0)) + FLOW_NOISE * largest(size)
        for errors, terms, broken in (
            (np.abs(balance), passing, "a node's balance"),
            (np.maximum(net.lower - flow, flow - net.upper), size, "an arc's bounds"),
            (arriving[shared] - self.alpha[shared] * value - self.beta[shared], size[shared], "an arc's share"),
        ):
            if not (errors <= FEASIBLE * terms + floor).all():
                raise Uncertified(f"the flow breaks {broken} by {errors.max():g}")


def request_of(net: Network, source: int, sink: int, alpha: ArrayLike, beta: ArrayLike) -> Request:
    """The checked arguments. Raises `ValueError` for malformed ones."""
    source, sink = _node("source", source, net), _node("sink", sink, net)
    if source == sink:
        raise ValueError("the source and the sink must be different nodes")
    outside = sink if sink == net.nodes else source
    tail, head = (np.where(ends == OUTSIDE, outside, ends) for ends in (net.tail, net.head))
    supply = np.append(net.supply, 0.0)
    supply[[source, sink]] = 0.0
    return Request(net, tail, head, supply, source, sink, _per_arc("alpha", alpha, net), _per_arc("beta", beta, net))


def _node(name: str, given: int, net: Network) -> int:
    try:
        node = operator.index(given)
    except TypeError:
        node = net.nodes
    if not OUTSIDE <= node < net.nodes:
        raise ValueError(f"{name} is {given!r}; it must be a node from 0 to {net.nodes - 1}, or -1 for the outside")
    return net.nodes if node == OUTSIDE else node


def _per_arc(name: str, given: ArrayLike, net: Network) -> Floats:
    values = numbers_per_arc(net, name, given)
    if not (values >= 0).all():
        raise ValueError(f"{name} holds {values[~(values >= 0)][0]}; it must be 0 or more, or inf for no limit")
    return values

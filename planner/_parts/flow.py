"""Blocks of arcs, and volumes as expressions of their flows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
#: A value for each period, or one for them all.
Values = Floats | float


class Item(NamedTuple):
    """One part of the basin. A link may have the name of a node, so the name alone is not enough."""

    section: str
    name: str

    @property
    def noun(self) -> str:
        return self.section.removesuffix("s")


@dataclass(frozen=True, eq=False)
class Periods:
    """A time axis. `first` is the step in which each period begins, and `of_step` the period that each step is in.

    A rolling window sees a period that is not a step whole, whenever it touches it. `when` leads up to a date.
    """

    first: Ints
    of_step: Ints
    names: tuple[str, ...] | None = None
    when: str = "in"

    @property
    def are_steps(self) -> bool:
        return self.names is None


#: The numbers of nodes and their time axis, by their role and the name of their item.
Nodes = dict[tuple[str, str], tuple[Ints, Periods]]


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive `arcs` that play one `role` for one item: one for each of the `periods` in `span`.

    Each arrives `lag` periods after it leaves. `tier` tells apart an item's blocks of one role, and messages
    put `called` before the item's name. Arcs that only follow others, or add them up, are no `way` for water.
    """

    item: Item
    role: str
    periods: Periods
    tier: int = 0
    lag: int = 0
    called: str = ""
    way: bool = True
    arcs: slice = field(default_factory=lambda: slice(0))
    span: slice = field(default_factory=lambda: slice(None))
    #: Tells apart the arcs by which an item's limits give way.
    tag: tuple[Any, ...] = ()
    #: With a lag, the basin node that the arcs lead to, even if the horizon ends before any arrives.
    leads_to: str | None = None

    @property
    def steps(self) -> Ints:
        """The step in which each arc's period begins."""
        return self.periods.first[self.span]


@dataclass(frozen=True, eq=False)
class Flow:
    """A volume in each step, as a weighted sum of arcs. Flows can be added, and multiplied by `Values`."""

    terms: tuple[tuple[Block, Values], ...] = ()
    #: For the flow of a single call of `Builder.arcs`: each `Limit` on it, after its side, "lower" or "upper".
    limits: tuple[tuple[str, Any], ...] = ()
    __array_ufunc__ = None  # which has NumPy leave `array * flow` to this class

    def __add__(self, other: "Flow") -> "Flow":
        return Flow(self.terms + other.terms)

    def __mul__(self, factor: Values) -> "Flow":
        return Flow(tuple((block, weight * within(factor, block.span)) for block, weight in self.terms))

    __rmul__ = __mul__

    def __call__(self, flow: Floats) -> Floats:
        """Its value for a flow on the network. The volume of a longer period falls in that period's first step.

        An empty flow gives a single 0, which broadcasts.
        """
        if not self.terms:
            return np.zeros(1)
        total = np.zeros(self.terms[0][0].periods.of_step.size)
        for block, weight in self.terms:
            total[block.span if block.periods.are_steps else block.steps] += weight * flow[block.arcs]
        return total

    @property
    def blocks(self) -> list[Block]:
        return [block for block, _ in self.terms]


@dataclass(frozen=True, eq=False)
class Valued:
    """A result that is `read` from the network's flow and from the potentials at the tails of these `blocks`."""

    blocks: tuple[Block, ...]
    read: Callable[[Floats, list[Floats]], Floats]


def within(values: Values, span: slice) -> Values:
    """The values of these periods."""
    return values[span] if isinstance(values, np.ndarray) else values

"""The bounds that are the user's limits, and the slack by which they can give way."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from planner._parts.flow import Bools, Floats, Flow, Ints, Item, Values


class Kind(IntEnum):
    """Kinds of limit. The value is how unwillingly one is relaxed."""

    LEVEL = 0  # of equal or proportionate supply
    FLOOR = 2
    STORAGE_FLOOR = 4
    CAPACITY = 6
    # The rest are facts more than choices, and are relaxed only where nothing else will do.
    LOSS = 8  # evaporation or negative inflow that finds no water
    DEAD_END = 10  # inflow with no way out
    DAMMED = 11  # the same at a reservoir, whose spill is better traced to the junction that cannot pass it on
    DAM = 12
    BALANCE = 13  # any water that a node lacks, whatever the cause


@dataclass(frozen=True, eq=False)
class Limit:
    """A `bound` that comes from the item's `setting`. As a lower bound it is a floor, and as an upper one a capacity.

    `called` replaces the setting in messages, and `note` ends them. A result shows the bound as the variable
    `shown_as`, and what limited foresight missed it by as `missed_as`; both have names by default.
    `levelled` says that one level ties the steps together, so that one dry step makes all of them miss.
    """

    setting: str
    bound: Values = np.inf
    kind: Kind | None = None
    called: str = ""
    note: str = ""
    shown_as: str = ""
    missed_as: str = ""
    levelled: bool = False
    #: What a result shows in place of `bound`, as a function of the flow.
    shown: Callable[[Floats], Floats] | None = None


@dataclass(frozen=True, eq=False)
class Hold:
    """The steps in which a joint limit keeps the arcs of a `group` from rising and from falling, under a flow."""

    item: Item
    group: Ints
    steps: Callable[[Floats], tuple[Bools, Bools]]


@dataclass(frozen=True, eq=False)
class Slack:
    """One limit of one item, in a network where it can give way. `missed` is the volume by which it does."""

    item: Item
    limit: Limit
    kind: Kind
    missed: Flow

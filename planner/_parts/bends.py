"""What parts declare of the ways in which they are not linear, so that rounds can revise an `Estimate`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from planner._parts.flow import Floats, Flow, Ints, Item, Values

#: A series, as a function of the network's flow.
Read = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Pool:
    """A reservoir or a junction whose steps have either-or `states`.

    `lack` is what its losses would take beyond its own inflow if it were empty, and `lack_when_dead` the same at its
    dead storage. A unit that arrives adds `kept` to its storage, and a unit of the last step's storage `carried`.
    """

    states: Ints
    unmet: Flow
    lack: Floats
    storage: Read | None = None
    initial: float = 0.0
    capacity: Values = 0.0
    least: Values = 0.0
    dead: float = 0.0
    lack_when_dead: Values = 0.0
    kept: Values = 1.0
    carried: Values = 1.0
    spillway: Flow = field(default_factory=Flow)
    stranded: Flow = field(default_factory=Flow)
    #: What more the outlet could pass. None if it has no limit.
    outlet_room: Read | None = None


class Turbine(NamedTuple):
    """`by_power` is the flow at the power limit, at the estimate's `head`. It is a bound of the `bounded` arcs."""

    sent: Flow
    bounded: Flow
    by_power: Floats
    head: Floats


class Approximation(NamedTuple):
    """The `true` cost in each step, for which the network has the total of `terms`, plus a `constant`."""

    true: Read
    terms: Flow
    constant: float


@dataclass(eq=False)
class Bends:
    """`errors` give, for each step, the share by which a flow misses a true curve, after the words for that curve.

    `curves` holds, for each reservoir, functions of the storages at the start and the end of each step. Where none
    changes its value between two estimates, they give the same network.
    """

    pools: dict[str, Pool] = field(default_factory=dict)
    turbines: dict[str, Turbine] = field(default_factory=dict)
    approximations: list[Approximation] = field(default_factory=list)
    errors: list[tuple[Item, str, Read]] = field(default_factory=list)
    curves: dict[str, list[Callable[[Floats, Floats], Floats]]] = field(default_factory=dict)
    #: The next estimate's `shift` of each limit by storage.
    shifts: dict[str, Read] = field(default_factory=dict)
    #: Each reservoir's storage, and all that each node sends on.
    stored: dict[str, Flow] = field(default_factory=dict)
    leaving: dict[str, Flow] = field(default_factory=dict)

    def __bool__(self) -> bool:
        """Whether the network could differ from the basin."""
        return bool(self.pools or self.errors)

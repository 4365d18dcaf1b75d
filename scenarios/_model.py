"""A checked scenario: read-only arrays with one value a step, all in the scenario's own units.

Flows are volumes in the step, prices are the currency per volume, and areas are km2.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from scenarios._horizon import Horizon
from scenarios._problems import Problem
from scenarios._readings import Reading

if TYPE_CHECKING:
    from scenarios._draft import Draft

__all__ = ["Demand", "Foresight", "Junction", "Link", "Reservoir", "Scenario", "Source", "Tier"]

Floats = NDArray[np.float64]


class _Frozen:
    def __post_init__(self) -> None:
        for entry in fields(self):  # type: ignore[arg-type]
            if isinstance(value := getattr(self, entry.name), np.ndarray):
                value.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()


@dataclass(frozen=True, eq=False, kw_only=True)
class Reservoir(_Frozen):
    """Evaporation in a step is `evaporation * (area_when_empty + area_slope * mean storage)`.

    So `evaporation` is a volume per km2. `target_penalty` is the price for the whole step.
    """

    name: str
    capacity: Floats
    initial: float
    min_storage: Floats
    final: float
    inflow: Floats
    evaporation: Floats
    area_when_empty: float
    area_slope: float
    downstream: str | None
    target: Floats | None
    target_penalty: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Junction(_Frozen):
    """What arrives must leave through its links."""

    name: str
    inflow: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Source(_Frozen):
    """`licence` is the most that may be taken in each water year of the horizon, part years reduced."""

    name: str
    capacity: Floats
    cost: Floats
    licence: Floats | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Tier(_Frozen):
    """A share of a demand, and the price of going without it."""

    share: float
    price: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Demand(_Frozen):
    """A demand has either a `rank`, 1 first, or `tiers`, the first lost first.

    `daily` is set where it was given per second, day or week, so that equal supply means a steady rate.
    """

    name: str
    demand: Floats
    daily: bool
    supply: str
    group: str | None
    min_supply: float
    tiers: tuple[Tier, ...]
    rank: int | None
    return_to: str | None
    return_fraction: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Link(_Frozen):
    """Capacity, least flow and cost apply to the flow sent; `loss` is the share that does not arrive."""

    name: str
    tail: str
    head: str
    capacity: Floats
    min_flow: Floats
    cost: Floats
    loss: float
    max_share: float | None


@dataclass(frozen=True)
class Foresight:
    """Plan `window` steps, keep the first `commit` of them, and move on."""

    window: int
    commit: int


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Scenario:
    """A basin and its horizon. `inputs` pairs each file that was read with its SHA-256.

    `foresight` is None where it is perfect.
    """

    name: str
    description: str
    volume_unit: str
    currency: str
    horizon: Horizon
    reservoirs: tuple[Reservoir, ...]
    junctions: tuple[Junction, ...]
    sources: tuple[Source, ...]
    demands: tuple[Demand, ...]
    links: tuple[Link, ...]
    outlets: tuple[str, ...]
    warnings: tuple[Problem, ...]
    inputs: tuple[tuple[str, str], ...]
    readings: tuple[Reading, ...]
    foresight: Foresight | None
    _draft: "Draft" = field(repr=False)

    @property
    def nodes(self) -> Mapping[str, str]:
        """The kind of every node, by name."""
        parts = {
            "reservoir": self.reservoirs,
            "junction": self.junctions,
            "source": self.sources,
            "demand": self.demands,
        }
        kinds = {item.name: kind for kind, items in parts.items() for item in items}  # type: ignore[attr-defined]
        return kinds | dict.fromkeys(self.outlets, "outlet")

    @property
    def policies(self) -> Mapping[str, str]:
        """The description of every policy that the scenario offers, by name."""
        policies = self._draft.document.at("policies")
        return {name: str(policies.at(name, "description").data or "").strip() for name in policies.names}

    @property
    def applied(self) -> tuple[str, ...]:
        """The policies that are in force, in the order in which they were applied."""
        return self._draft.applied

    def modified(
        self,
        *,
        policy: str | Iterable[str] | None = None,
        set: Mapping[str, Any] | Iterable[tuple[str, Any]] | None = None,
        scale: Mapping[str, Any] | Iterable[tuple[str, Any]] | None = None,
        remove: str | Iterable[str] | None = None,
    ) -> "Scenario":
        """A new scenario with changes, made in the order `policy`, `remove`, `set`, `scale`.

        `policy` is a name, `"a+b"` or several names; one that is already in force is not applied again. The
        others take paths such as `"demands.*.demand"`, as in a policy. Tables are not read again. Raises
        `ScenarioError`, and issues a `ScenarioWarning` for each doubt that the changes bring.
        """
        from scenarios._load import build  # That module makes the classes of this one.

        return build(self._draft, self.warnings, policy=policy, set=set, scale=scale, remove=remove)

    def to_json(self) -> str:
        """The settings as JSON, with `extends`, the policies in force and all other changes resolved."""
        return self._draft.document.to_json()

    def __getstate__(self) -> dict[str, Any]:
        """A copy may go where the user's files are not, so it takes along the tables that its policies name."""
        from scenarios._load import read_policy_tables

        read_policy_tables(self._draft)
        return vars(self)

    def __repr__(self) -> str:
        span = f"{self.horizon.label(0)} to {self.horizon.label(self.horizon.steps - 1)}"
        return f"Scenario({self.name!r}, {span}, {len(self.nodes)} nodes, {len(self.links)} links)"

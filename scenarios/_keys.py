"""The keys of scenario format 1, declared once."""

from typing import Any, Literal, NotRequired, Required

from typing_extensions import TypedDict

from scenarios._time_keys import HorizonKeys, Name, Quantity, Series


class UnitsKeys(TypedDict, total=False):
    """The units of bare numbers and of the results."""

    volume: str
    flow: str
    currency: str


class TargetKeys(TypedDict):
    """A rule curve: each volume below it costs the penalty each month."""

    storage: Series
    penalty: Series


class ReservoirKeys(TypedDict, total=False):
    """A reservoir or an aquifer. Storage is measured at the end of a step."""

    capacity: Required[Series]
    initial: Required[Quantity]
    min_storage: Series
    final: Quantity
    inflow: Series
    evaporation: Series
    area: Quantity | list[tuple[Quantity, Quantity]]
    downstream: Name
    target: TargetKeys


class JunctionKeys(TypedDict, total=False):
    """A place where what arrives must leave through its links."""

    inflow: Series


class SourceKeys(TypedDict, total=False):
    """Wells, desalination or imports, taken only as needed."""

    capacity: Series
    cost: Series
    annual_limit: Quantity


class TierKeys(TypedDict):
    """The price of going short of one share of a demand."""

    share: Quantity
    price: Series


class ReturnKeys(TypedDict):
    """The share of a delivery that reappears at a node in the same step."""

    to: Name
    fraction: Quantity


DemandKeys = TypedDict(
    "DemandKeys",
    {
        "demand": Series,
        "supply": NotRequired[Literal["free", "equal", "proportionate"]],
        "group": NotRequired[Name],
        "min_supply": NotRequired[Quantity],
        "penalty": NotRequired[Series | list[TierKeys]],
        "priority": NotRequired[int],
        "return": NotRequired[ReturnKeys],
    },
)

LinkKeys = TypedDict(
    "LinkKeys",
    {
        "from": Name,
        "to": Name,
        "capacity": Series,
        "min_flow": Series,
        "cost": Series,
        "loss": Quantity,
        "max_share": Quantity,
    },
    total=False,
)


class ForesightKeys(TypedDict, total=False):
    """Plan a window of steps, keep the first `commit` of them, and move on."""

    window: Required[int]
    commit: int


class PolicyKeys(TypedDict, total=False):
    """Changes to the scenario, made in the order use, remove, set, scale."""

    description: str
    use: Name | list[Name]
    remove: str | list[str]
    set: dict[str, Any]
    scale: dict[str, Quantity]


class ScenarioKeys(TypedDict, total=False):
    """A basin and the time to plan it for."""

    format: Literal[1]
    name: str
    description: str
    extends: str
    units: UnitsKeys
    horizon: Required[HorizonKeys]
    reservoirs: dict[str, ReservoirKeys] | None
    junctions: dict[str, JunctionKeys | None] | None
    sources: dict[str, SourceKeys | None] | None
    demands: dict[str, DemandKeys] | None
    links: dict[str, LinkKeys | None] | None
    outlets: list[Name] | None
    policies: dict[str, PolicyKeys | None] | None
    foresight: Literal["perfect"] | ForesightKeys


#: The keys of an item in each section, of the other mappings at the top, and of the mappings within an item.
ITEMS: dict[str, Any] = {
    "reservoirs": ReservoirKeys,
    "junctions": JunctionKeys,
    "sources": SourceKeys,
    "demands": DemandKeys,
    "links": LinkKeys,
}
GROUPS: dict[str, Any] = {"units": UnitsKeys, "horizon": HorizonKeys, "foresight": ForesightKeys}
PARTS: dict[str, Any] = {"target": TargetKeys, "return": ReturnKeys}

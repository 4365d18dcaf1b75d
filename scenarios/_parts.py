"""Reading each kind of basin part. Faults are recorded on the settings, and reading goes on."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from scenarios._keys import (
    DemandKeys,
    JunctionKeys,
    LinkKeys,
    ReservoirKeys,
    ReturnKeys,
    SourceKeys,
    TargetKeys,
    TierKeys,
)
from scenarios._model import Demand, Floats, Junction, Link, Reservoir, Source, Tier
from scenarios._problems import Invalid, nearest
from scenarios._quantities import read_annual_volume, read_quantity, read_share
from scenarios._series import Context
from scenarios._setting import LONGEST_NAME, Setting, name_fault
from scenarios._units import split_quantity

#: Two volumes that differ by less than this share are the same volume, written in different units.
ROUNDING = 1e-12
#: Shares such as three of 33.33% are taken to cover the whole.
TIERS_COVER = 2e-4
#: A line fits an area table badly if it misses a point by this share of the largest area.
AREA_MISFIT = 0.15
#: The mean depths, in metres, between which all real lakes lie.
SHALLOWEST, DEEPEST = 0.1, 1000.0

Nodes = Mapping[str, str]
_CANNOT_SEND = {"demand": "water ends there; use its 'return' setting", "outlet": "water there has left the basin"}


def read_reservoir(name: str, setting: Setting, context: Context, nodes: Nodes) -> Reservoir:
    setting.check_keys(ReservoirKeys)
    capacity = context.values(setting["capacity"], "volume", np.nan)
    min_storage = _below(
        setting["min_storage"], context, context.values(setting["min_storage"], "volume", whole=capacity), capacity
    )
    initial = setting["initial"].read(lambda part: _storage(part, context, capacity[0]), np.nan)
    if str(setting["final"].value).strip().lower() == "initial":
        final = initial
    else:
        final = setting["final"].read(lambda part: _storage(part, context, capacity[-1]), 0.0)
    if final > capacity[-1] * (1 + ROUNDING):
        setting["final"].error(f"{final:g} is above the last step's capacity of {capacity[-1]:g}; lower it")
    if initial > capacity[0] * (1 + ROUNDING):
        setting["initial"].warn(
            f"{initial:g} is above the capacity of {capacity[0]:g}, so the excess must go in the first step; "
            "check its unit, or write a share with the percent sign"
        )
    elif initial < min_storage[0] * (1 - ROUNDING):
        setting["initial"].warn(
            f"{initial:g} is below the min_storage of {min_storage[0]:g}, so the first step must make up the rest"
        )
    for storage in (setting["min_storage"], setting["target"]["storage"]):
        _note_bare_fraction(storage, capacity.max())
    evaporation = context.values(setting["evaporation"], "evaporation", signed=True)
    empty, slope = setting["area"].read(lambda part: _area_line(part, context), (0.0, 0.0))
    if setting["evaporation"].given and not setting["area"].given:
        setting["evaporation"].error("needs the reservoir's 'area'; add it")
    if (drastic := np.abs(evaporation * slope) >= 2).any():
        setting["evaporation"].error(
            f"is twice the lake's depth in {context.first(drastic)}; check its unit and the area's"
        )
    if setting["evaporation"].given:
        _note_odd_area(setting["area"], context, (empty, slope), min_storage.min(), capacity.max())
    target = setting["target"]
    if target.given:
        target.check_keys(TargetKeys)
    return Reservoir(
        name=name,
        capacity=capacity,
        initial=initial,
        min_storage=min_storage,
        final=min(final, float(capacity[-1])),
        inflow=context.values(setting["inflow"], "flow", signed=True),
        evaporation=evaporation,
        area_when_empty=empty,
        area_slope=slope,
        downstream=setting["downstream"].read(lambda part: _receiver(part.text(), nodes, name), None),
        target=context.values(target["storage"], "volume", whole=capacity) if target.given else None,
        target_penalty=context.values(target["penalty"], "price") * context.horizon.months,
    )


def _below(setting: Setting, context: Context, least: Floats, capacity: Floats) -> Floats:
    if (above := least > capacity * (1 + ROUNDING)).any():
        setting.error(f"is above the capacity in {context.first(above)}; lower it or raise the capacity")
    return np.minimum(least, capacity)


def _storage(setting: Setting, context: Context, capacity: float) -> float:
    amount, unit = read_quantity(setting, context.units, ("volume", "share"))
    if unit.kind == "share":
        return read_share(setting) * float(capacity)
    if not np.isfinite(amount):
        raise Invalid("is too large to hold")
    _note_bare_fraction(setting, capacity)
    return amount


def _note_bare_fraction(setting: Setting, capacity: float) -> None:
    with suppress(Invalid):
        amount, unit = split_quantity(setting.value)
        # A floor of a hundredth or so of the capacity is as likely to be a real volume.
        if not unit and 0 < amount < 1 and capacity >= (10 if setting.keys[-1] in ("initial", "final") else 100):
            setting.warn(
                f"{amount:g} is read as a volume, in a capacity of {capacity:g}; for a share write {amount:.0%}"
            )


def _note_odd_area(setting: Setting, context: Context, line: tuple[float, float], least: float, most: float) -> None:
    lowest, full = (line[0] + line[1] * storage for storage in (least, most))
    if full > 0 and most > 0 and not SHALLOWEST <= (depth := most * context.units.volume.size / 1e6 / full) <= DEEPEST:
        setting.warn(
            f"makes the full lake {depth:.3g} m deep on average; check its unit, which is km2 if none is given"
        )
    elif lowest < -0.01 * abs(full):
        setting.warn(
            f"gives a line that falls below zero at a storage of {least:g}, where evaporation would add water; "
            "add a point for the lowest storage, or raise min_storage"
        )


def _area_line(setting: Setting, context: Context) -> tuple[float, float]:
    """The area when empty and its growth with storage: the least-squares line through the lowest point."""
    if not isinstance(setting.value, list):
        if not np.isfinite(area := read_quantity(setting, context.units, ("area",))[0]):
            raise Invalid("is too large to hold")
        return area, 0.0
    if not setting.value or not all(isinstance(point, list) and len(point) == 2 for point in setting.value):
        raise Invalid("must be one area, or points such as [[0, 1.5], [120, 9]], each [storage, area]")
    pairs = [point.listed() for point in setting.listed()]
    points = sorted(
        (read_quantity(storage, context.units, ("volume",))[0], read_quantity(area, context.units, ("area",))[0])
        for storage, area in pairs
    )
    run, rise = (np.array(points) - points[0]).T
    if (np.diff(run) == 0).any() or (np.diff(rise) < 0).any():
        raise Invalid("needs one area for each storage, and areas that do not shrink as storage rises")
    slope = float(run @ rise / (run @ run)) if len(points) > 1 else 0.0
    if not np.isfinite([slope, *points[-1]]).all():
        raise Invalid("has numbers too large or too close to fit a line to")
    worst = int(np.abs(rise - slope * run).argmax())
    if abs(rise[worst] - slope * run[worst]) > AREA_MISFIT * points[-1][1]:
        setting.warn(
            f"a straight line fits these points badly: at a storage of {points[worst][0]:g} it gives "
            f"{points[0][1] + slope * run[worst]:.3g} km2, not {points[worst][1]:.3g}; keep only the points in the "
            "range where the reservoir is run"
        )
    return points[0][1] - slope * points[0][0], slope


def read_junction(name: str, setting: Setting, context: Context, nodes: Nodes) -> Junction:
    setting.check_keys(JunctionKeys)
    return Junction(name=name, inflow=context.values(setting["inflow"], "flow", signed=True))


def read_source(name: str, setting: Setting, context: Context, nodes: Nodes) -> Source:
    setting.check_keys(SourceKeys)
    horizon = context.horizon
    limit = setting["annual_limit"].read(lambda part: read_annual_volume(part, context.units), None)
    if limit is not None and limit < 0:
        setting["annual_limit"].error("cannot be negative")
    months = np.bincount(horizon.water_year - horizon.water_year[0], horizon.months)
    return Source(
        name=name,
        capacity=context.values(setting["capacity"], "flow", np.inf),
        cost=context.values(setting["cost"], "price", signed=True),
        licence=None if limit is None else limit * (months / 12),
    )


def read_demand(name: str, setting: Setting, context: Context, nodes: Nodes) -> Demand:
    setting.check_keys(DemandKeys)
    demand = context.series(setting["demand"], "flow")
    supply = setting["supply"].read(lambda part: part.choice(["free", "equal", "proportionate"]), "free")
    daily = {unit.per == "day" for unit in demand.units}
    if supply == "equal" and len(daily) > 1:
        setting["demand"].error("mixes rates per day and per month, so 'equal' has no one meaning; use one unit")
    rate = demand.values / (context.horizon.days if True in daily else context.horizon.months)
    if supply == "equal" and len(daily) == 1 and rate.min() < rate.max() * (1 - 1e-6):
        setting["supply"].warn(
            f"'equal' never delivers more than the lowest demand, that of {context.first(rate == rate.min())}, and "
            "this demand varies; 'proportionate' gives the same share of each step's demand"
        )
    if setting["group"].given and str(setting["supply"].value).strip().lower() in ("free", "none"):
        setting["group"].error("needs 'supply: equal' or 'supply: proportionate'; add one or remove the group")
    if setting["penalty"].given and setting["priority"].given:
        setting["priority"].error("cannot stand beside a penalty; remove one of the two, or set it to null")
    back = setting["return"]
    if back.given:
        back.check_keys(ReturnKeys)
    return Demand(
        name=name,
        demand=demand.values,
        daily=True in daily,
        supply=supply,
        group=setting["group"].read(Setting.name, None),
        min_supply=setting["min_supply"].read(read_share, 0.0),
        tiers=setting["penalty"].read(lambda part: _tiers(part, context), ()),
        rank=setting["priority"].read(Setting.count, None),
        return_to=back["to"].read(lambda part: _receiver(part.text(), nodes, name), None),
        return_fraction=back["fraction"].read(read_share, 0.0),
    )


def _tiers(setting: Setting, context: Context) -> tuple[Tier, ...]:
    if not (isinstance(setting.value, list) and any(isinstance(entry, dict) for entry in setting.value)):
        return (Tier(share=1.0, price=context.values(setting, "price")),)
    entries = setting.listed()
    for entry in entries:
        entry.check_keys(TierKeys)
    shares = np.array([entry["share"].read(read_share, np.nan) for entry in entries])
    prices = [context.values(entry["price"], "price", np.nan) for entry in entries]
    for entry, earlier, price in zip(entries[1:], prices, prices[1:], strict=False):
        if (falls := price < earlier * (1 - ROUNDING)).any():
            entry["price"].error(f"is below the tier before it in {context.first(falls)}; list tiers by rising price")
    if abs(shares.sum() - 1) > TIERS_COVER:
        raise Invalid(f"the tiers' shares add up to {100 * shares.sum():g}%; they must cover 100%")
    return tuple(
        Tier(share=float(share), price=price) for share, price in zip(shares / shares.sum(), prices, strict=True)
    )


def read_link(name: str, setting: Setting, context: Context, nodes: Nodes) -> Link:
    setting.check_keys(LinkKeys)
    try:
        if wrong := name_fault(name):
            raise Invalid(wrong)
        tail, head = _ends(name, setting, nodes)
    except Invalid as fault:
        setting.error(str(fault))
        tail = head = ""
    capacity = context.values(setting["capacity"], "flow", np.inf)
    max_share = setting["max_share"].read(read_share, None)
    if max_share == 0:
        setting["max_share"].error("must be above 0%; to close the link, set its capacity to 0")
    loss = setting["loss"].read(read_share, 0.0)
    if loss == 1 and "%" not in str(setting["loss"].value):
        setting["loss"].warn("1 is the whole flow, so nothing arrives; for a hundredth write 1%")
    return Link(
        name=name,
        tail=tail,
        head=head,
        capacity=capacity,
        min_flow=_below(setting["min_flow"], context, context.values(setting["min_flow"], "flow"), capacity),
        cost=context.values(setting["cost"], "price", signed=True),
        loss=loss,
        max_share=max_share,
    )


def link_ends(name: str, nodes: Nodes) -> tuple[str, str] | None:
    """The two ends that a key such as `a -> b` gives, or None. A node's own name may hold an arrow."""
    if len(name) > LONGEST_NAME:
        return None
    pieces = name.replace("\N{RIGHTWARDS ARROW}", "->").split("->") if "->" not in name else name.split("->")
    splits = [("->".join(pieces[:at]).strip(), "->".join(pieces[at:]).strip()) for at in range(1, len(pieces))]
    return max(splits, key=lambda ends: sum(end in nodes for end in ends), default=None)


def _ends(name: str, setting: Setting, nodes: Nodes) -> tuple[str, str]:
    keyed = link_ends(name, nodes)
    tail, head = (
        setting[key].text() if setting[key].given else keyed and keyed[side] for side, key in enumerate(("from", "to"))
    )
    if tail is None or head is None:
        raise Invalid("needs its ends; name it 'a -> b', or add 'from' and 'to'")
    if keyed and all(end in nodes for end in keyed) and keyed != (tail, head):
        raise Invalid("has 'from' or 'to' that differ from its name; remove them or rename the link")
    if reason := _CANNOT_SEND.get(_kind(tail, nodes)):
        raise Invalid(f"cannot start at the {nodes[tail]} '{tail}': {reason}")
    return tail, _receiver(head, nodes, tail)


def _kind(name: str, nodes: Nodes) -> str:
    if name not in nodes:
        raise Invalid(f"there is no node '{name}'; {nearest(name, nodes)}")
    return nodes[name]


def _receiver(name: str, nodes: Nodes, sender: str) -> str:
    if _kind(name, nodes) == "source":
        raise Invalid(f"cannot send water to the source '{name}'; to recharge an aquifer, make it a reservoir")
    if name == sender:
        raise Invalid(f"sends water from '{name}' to itself; name another node")
    return name

"""Whether turbines, and limits that depend on storage, suit the reservoirs that they name."""

from collections.abc import Mapping

import numpy as np

from scenarios._document.setting import Setting
from scenarios._parts.basin import Basin
from scenarios._parts.by_storage import ByStorage
from scenarios._parts.curve import Curve
from scenarios._parts.hydropower import HIGHEST_HEAD
from scenarios._parts.link import Link
from scenarios._parts.reservoir import Reservoir
from scenarios._parts.shape import TOO_LONG
from scenarios._values.horizon import Floats
from scenarios._values.quantities import SAME_VOLUME
from scenarios._values.units import FOOT

Lakes = Mapping[str, Reservoir]
_ONE = Curve(x=np.zeros(1), y=np.ones(1), extends=False)


def check_dams(basin: Basin, largest: Basin, root: Setting) -> None:
    """Record the faults and warnings. Curves and turbines may be meant for the `largest` lakes that options make."""
    lakes, raised = ({lake.name: lake for lake in one.reservoirs} for one in (basin, largest))
    for section, parts in basin.parts.items():
        for part in parts:
            for name, limit in vars(part).items():
                if isinstance(limit, ByStorage):
                    setting = root[section][part.name][name.removesuffix("_by_storage")]
                    _check_storages(limit.curve, raised[limit.reservoir], setting["points"])
    for link in basin.links:
        setting = root["links"][link.name]
        if link.min_flow_by_storage or link.capacity_by_storage:
            _check_floor(link, lakes, setting["min_flow"])
        if link.tail and link.hydropower and link.hydropower.tailwater is not None:
            _check_tailwater(largest, link.tail, link.hydropower.tailwater, setting["hydropower"]["tailwater"])


def _check_storages(curve: Curve, lake: Reservoir, setting: Setting) -> None:
    most = lake.capacity.max()
    if curve.x.size > 1 and most > 0 and (curve.x[0] >= most or curve.x[-1] > TOO_LONG * most):
        setting.warn(
            f"has storages from {curve.x[0]:g} to {curve.x[-1]:g}, but '{lake.name}' holds at most {most:g}; check "
            "their unit, and that each point is [storage, flow]"
        )


def _check_floor(link: Link, lakes: Lakes, setting: Setting) -> None:
    floor = link.min_flow_by_storage or ByStorage(reservoir="", curve=_ONE, per_step=link.min_flow)
    ceiling = link.capacity_by_storage or ByStorage(reservoir="", curve=_ONE, per_step=link.capacity)
    # A plain floor above the greatest capacity is already refused.
    if not (steps := floor.per_step > 0).any():
        return
    tightest = (ceiling.per_step[steps] / floor.per_step[steps]).min() * (1 + SAME_VOLUME)
    lake, other = lakes[floor.reservoir or ceiling.reservoir], lakes[ceiling.reservoir or floor.reservoir]
    storages = _corners(lake, floor.curve, ceiling.curve)
    room = ceiling.curve(storages) if other is lake else ceiling.curve(_corners(other, ceiling.curve)).max()
    if not (above := floor.curve(storages) > tightest * room).any():
        return
    where = f"is above the capacity when '{lake.name}' holds {storages[above][0 if floor.reservoir else -1]:g}"
    if floor.reservoir:
        setting.error(f"{where}; lower it or raise the capacity")
    else:
        setting.warn(f"{where}, so no plan can let it hold that; to let the floor give way, make it by_storage too")


def _corners(lake: Reservoir, *curves: Curve) -> Floats:
    """The storages at which a step can start, and between which these curves are straight."""
    low, high = min(lake.min_storage.min(), lake.initial), max(lake.capacity.max(), lake.initial)
    return np.unique(np.clip(np.concatenate([[low, high], *(curve.x for curve in curves)]), low, high))


def _check_tailwater(basin: Basin, tail: str, tailwater: Floats, setting: Setting) -> None:
    lake = next((lake for lake in basin.reservoirs if lake.name == tail), None)
    if lake is None:
        setting.error(
            f"needs the level above the turbines, but the link starts at the {basin.nodes[tail]} '{tail}'; start it at "
            "a reservoir with 'elevation', or give a fixed 'head'"
        )
    elif lake.elevation is None:
        if not setting.at(("reservoirs", tail, "elevation")).given:
            setting.error(f"needs the level of '{tail}'; give that reservoir an 'elevation', or give a fixed 'head'")
    elif (drowned := tailwater >= (full := float(lake.elevation(lake.capacity.max())))).any():
        level = tailwater[drowned.argmax()]
        when = "" if drowned.all() else f" in {basin.horizon.label(int(drowned.argmax()))}"
        cure = "if it is in feet, add 'ft'" if level * FOOT.size < full else "check its unit and its datum"
        # The cause may instead be a lowered capacity, or a curve that misses the lake, which has its own warning.
        sure = tailwater.min() >= max(full, lake.elevation.y[-1]) and lake.elevation.x[0] < lake.capacity.max()
        say = setting.error if sure else setting.warn
        say(f"is {level:g} m{when}, not below the full lake '{tail}' at {full:g} m, so there is no head; {cure}")
    elif (head := full - tailwater.min()) > HIGHEST_HEAD:
        setting.warn(
            f"lies {head:g} m below the full lake '{tail}', which is more than at any plant; check that the elevations "
            "are not in feet, and have the same datum"
        )

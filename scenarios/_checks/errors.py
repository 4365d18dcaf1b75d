"""Errors that no single part shows."""

import numpy as np

from scenarios._checks.dams import check_dams
from scenarios._checks.graph import onward, way
from scenarios._checks.limits import check_limits
from scenarios._checks.triggers import check_triggers
from scenarios._document.setting import Setting
from scenarios._parts.basin import Basin
from scenarios._parts.demand import Demand


def check_basin(basin: Basin, largest: Basin, root: Setting) -> None:
    """Record the faults and warnings that no single part shows. `largest` is the basin with all its options built."""
    _check_ranks(basin, root["demands"])
    _check_groups(basin, root["demands"])
    _check_returns(basin, root["demands"])
    check_dams(basin, largest, root)
    check_limits(basin, root["limits"])
    check_triggers(basin, root["triggers"])


def _check_ranks(basin: Basin, demands: Setting) -> None:
    priced = next((demand.name for demand in basin.demands if demands[demand.name]["penalty"].given), None)
    for demand in basin.demands:
        setting = demands[demand.name]
        if priced is not None and not (setting["penalty"].given or setting["priority"].given):
            setting.error(f"has neither a penalty nor a priority, so it would silently outrank '{priced}'; give it one")


def _check_groups(basin: Basin, demands: Setting) -> None:
    first: dict[str, Demand] = {}
    for demand in basin.demands:
        if demand.group is None or demand.supply == "free":
            continue
        other, setting = first.setdefault(demand.group, demand), demands[demand.name]["group"]
        if demand.supply != other.supply:
            setting.error(f"'{other.name}' in this group is {other.supply}; a group is all equal or all proportionate")
        elif demand.period != other.period:
            setting.error(
                f"'{other.name}' in this group has 'period: {other.period}', and this one 'period: {demand.period}'; "
                "a group shares one level, so give them the same period"
            )
        elif demand.supply == "equal" and demand.daily != other.daily:
            setting.error(
                f"this demand and '{other.name}' have different time units, one per day, second or week and one "
                "per month or year; give an equal group one kind"
            )
        elif demand.supply == "equal" and not np.allclose(demand.demand, other.demand, 1e-9, 0, equal_nan=True):
            setting.warn(
                f"this demand differs from that of '{other.name}', yet an equal group gets the same volume each; "
                "'supply: proportionate' gives each the same share"
            )


def _check_returns(basin: Basin, demands: Setting) -> None:
    following = onward(basin, in_a_step=True)
    faulty = {fault.setting for fault in demands.findings.errors}
    for demand in basin.demands:
        if (to := demand.return_to) is None or demand.return_delay:
            continue
        setting, loop = demands[demand.name]["return"], way(following, to, demand.name)
        if setting["delay"].path in faulty:
            continue
        if len(loop) == 2:
            setting.error(
                f"'{to}' feeds this demand, so the same water would be used over and over; return it lower down, or "
                "give the return a 'delay' of at least a step"
            )
        elif loop:
            setting.warn(
                f"the returned water can come back ({' -> '.join(loop)}) and be used over and over in one step"
            )

"""Warnings about options, capital costs and the discount rate."""

import re

import numpy as np

from scenarios._document.setting import Setting
from scenarios._parts.basin import Basin
from scenarios._parts.option import Option
from scenarios._parts.reservoir import Reservoir, warn_of_overfull_start
from scenarios._values.money import LEAST_FACTOR
from scenarios._values.quantities import SAME_VOLUME


def warn_of_options(bare: Basin, basin: Basin, largest: Basin, root: Setting) -> None:
    """Record the warnings about a basin. With no option built it is `bare`, and with all on offer too `largest`."""
    for option in basin.options:
        if not (option.cost or option.fixed_cost):
            root["options"][option.name].warn("costs nothing, so any size is as good as free; give it a 'cost'")
    adding = [option for option in bare.options if option.built_share != 0]
    _warn_of_overriding_triggers(bare, adding, root["triggers"])
    raising = {option.item: option for option in (*bare.options, *adding) if option.section == "reservoirs"}
    for lake, raised in zip(basin.reservoirs, largest.reservoirs, strict=True):
        if lake.name in raising:
            option = raising[lake.name]
            warn_of_overfull_start(lake, root["reservoirs"][lake.name]["initial"])
            if option.built_share != 0:
                size = "up_to" if option.built_share is None else "built"
                _warn_of_short_curves(raised, root["options"][option.name][size])


def _warn_of_short_curves(lake: Reservoir, setting: Setting) -> None:
    most = float(lake.capacity.max())
    ends = {
        "area": lake.area_known_to if lake.evaporation.any() else None,
        "elevation": float(lake.elevation.x[-1]) if lake.elevation and lake.elevation.x.size > 1 else None,
    }
    for curve, end in ends.items():
        if end is not None and most > end * (1 + SAME_VOLUME):
            setting.warn(
                f"takes '{lake.name}' to {most:g}, past the end of its {curve} curve at {end:g}, so the last segment "
                f"is run on; add a point to its '{curve}' at {most:g} or above"
            )


def _warn_of_overriding_triggers(basin: Basin, options: list[Option], triggers: Setting) -> None:
    """A trigger that closes a link or lowers its capacity means to. One that starts a standby plant hides its size."""
    expanding = {(option.section, option.item): option.name for option in options}
    for trigger in basin.triggers if expanding else ():
        for change in trigger.changes:
            option = expanding.get((change.section, change.name))
            if option and change.setting == "capacity" and not change.scales:
                own = next(part for part in getattr(basin, change.section) if part.name == change.name)
                if ((change.values > own.capacity * (1 + SAME_VOLUME)) & np.isfinite(change.values)).any():
                    triggers[trigger.name]["set"].warn(
                        f"replaces the whole capacity of '{change.name}', so the option '{option}' adds nothing while "
                        "it acts; to keep what is built, use 'scale'"
                    )


def warn_of_unpaid_works(basin: Basin, applied: tuple[str, ...], policies: Setting) -> None:
    """Record where policies build an option, and none of them has a capital cost."""
    for name in applied if not any(policies[name]["capital_cost"].given for name in applied) else ():
        for path, entry in policies[name]["set"].named().items():
            size = entry if re.fullmatch(r"\s*options\..+\.built\s*", path) else entry["built"]
            if path.strip().startswith("options.") and re.match(r"[+0.]*[1-9]", size.word):
                size.warn(
                    "builds an option, whose own costs count only in 'planner invest'; give this policy a "
                    f"'capital_cost' in {basin.currency}"
                )


def warn_of_steep_discount(basin: Basin, setting: Setting) -> None:
    """Record the warning about a rate at which the last steps count for nothing."""
    if basin.discount is not None and (lost := basin.discount < LEAST_FACTOR).any():
        setting.warn(
            f"makes money from {basin.horizon.label(int(lost.argmax()))} on count for less than {LEAST_FACTOR:g} of "
            "the first year's, so prices no longer guide the plan there; lower the rate, or shorten the horizon"
        )

"""Warnings about settings that reach further in time than a window of limited foresight."""

import numpy as np

from scenarios._document.setting import Setting
from scenarios._parts.basin import Basin
from scenarios._parts.format import Foresight


def warn_of_short_windows(basin: Basin, root: Setting) -> None:
    """Record the warnings. A window as long as the horizon is perfect foresight, and has none."""
    if basin.foresight is not None and basin.foresight.window < basin.horizon.steps:
        _warn_of_unseen_arrivals(basin, basin.foresight.window, root)
        _warn_of_split_years(basin, basin.foresight, root["demands"])


def _warn_of_unseen_arrivals(basin: Basin, window: int, root: Setting) -> None:
    ways = [(link.delay, link.head, root["links"][link.name]) for link in basin.links]
    ways += [(one.return_delay, one.return_to or "", root["demands"][one.name]["return"]) for one in basin.demands]
    valued = {lake.name for lake in basin.reservoirs if lake.value}
    for delay, to, setting in ways:
        if delay >= window and to not in basin.outlets:
            why = ", which triggers bring by default" * (not basin.foresight_given)
            worth = ", since its value counts only water that has arrived" * (to in valued)
            cure = "lengthen the window to" if basin.foresight_given else "add 'foresight' with a window of"
            setting["delay"].warn(
                f"is not shorter than the foresight window of {window}{why}, so no window sees its own water reach "
                f"'{to}', and none is sent for that{worth}; {cure} at least {delay + 1} steps"
            )


def _warn_of_split_years(basin: Basin, foresight: Foresight, demands: Setting) -> None:
    horizon = basin.horizon
    opens = np.arange(foresight.commit, horizon.steps - foresight.window + foresight.commit, foresight.commit)
    within = opens[horizon.water_year[opens] == horizon.water_year[opens - 1]]
    for demand in basin.demands if within.size else ():
        if demand.period == "year":
            demands[demand.name]["period"].warn(
                f"a window opens within a water year, first in {horizon.label(int(within[0]))}, and picks a new level "
                "for the rest of it; for one level a year, use monthly steps from the start of a water year, with "
                "'commit: 12'"
            )

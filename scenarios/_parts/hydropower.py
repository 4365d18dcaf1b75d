"""The turbines on a link."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scenarios._document.form import Fields
from scenarios._document.setting import Setting
from scenarios._parts.part import ReadOnly
from scenarios._series.form import Series
from scenarios._values.horizon import Floats
from scenarios._values.quantities import SomeShare
from scenarios._values.units import HM3

#: The MWh in a hm3 of water that falls one metre.
MWH_PER_HM3_AND_METRE = 2.725
#: Real plants lie within these: an efficiency, metres and MW.
POOREST, HIGHEST_HEAD, MOST_POWER = 0.1, 2000.0, 25_000.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Hydropower(ReadOnly):
    """Turbines, which make `rate` MWh from each volume that is sent through each metre of head.

    Exactly one of `head` and `tailwater` is given, in metres. `capacity` is the most MWh in each step, and `price`
    the currency per MWh.
    """

    efficiency: float
    rate: float
    head: Floats | None = None
    tailwater: Floats | None = None
    capacity: Floats
    price: Floats


class _Hydropower(Fields):
    def read(self, setting: Setting, context: Any = None) -> Any:
        if not setting.given:
            return None
        faults = len(setting.findings.errors)
        values = super().read(setting, context)
        levels = [key for key in self.one_of if setting[key].given]
        if len(levels) > 1:
            setting["tailwater"].error("cannot stand beside a head; remove one of the two, or set it to null")
        elif not levels and len(setting.findings.errors) == faults:
            setting.error("needs a fixed 'head', or the 'tailwater' level below a reservoir with 'elevation'; add one")
        if len(setting.findings.errors) > faults:
            return None
        if values["efficiency"] < POOREST:
            setting["efficiency"].warn(f"is only {100 * values['efficiency']:g}%; for nine tenths write 90% or 0.9")
        if (head := values["head"].max()) > HIGHEST_HEAD:
            setting["head"].warn(f"reaches {head:g} m, which is more than at any plant; if it is in feet, add 'ft'")
        if MOST_POWER < (power := (values["capacity"] / context.horizon.days).max() / 24) < np.inf:
            setting["capacity"].warn(
                f"reaches {power:.6g} MW, which is more than at any plant; check its unit, which is MW if none is given"
            )
        rate = MWH_PER_HM3_AND_METRE * values["efficiency"] * context.units.volume.size / HM3.size
        return Hydropower(**values | {key: None for key in self.one_of if key not in levels}, rate=rate)


HYDROPOWER = _Hydropower(
    "hydropower",
    {
        "efficiency": SomeShare(
            cure="give a share such as 90%", required=True, help="The share of the water's energy that is won."
        ),
        "head": Series("level", help="A fixed head (default m)."),
        "tailwater": Series(
            "level",
            signed=True,
            help="In place of `head`, the level below the turbines (default m). The link must start at a reservoir "
            "with `elevation`.",
        ),
        "capacity": Series(
            "power", default=np.inf, help="The most power (default MW), such as `650 MW` or `195 GWh/month`."
        ),
        "price": Series("energy price", signed=True, help="The price of energy (default the currency per MWh)."),
    },
    one_of=("head", "tailwater"),
    help="Turbines that the flow sent passes through.",
)

"""Sources."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._parts.by_storage import ByStorage, FlowLimit
from scenarios._parts.part import Part, Route, part, setting
from scenarios._series.form import Series
from scenarios._values.horizon import Floats
from scenarios._values.quantities import Quantity
from scenarios._values.units import split_quantity


class _AnnualVolume(Quantity):
    """A volume, or a flow per month or year, as the volume in each water year of the horizon."""

    def parse(self, setting: Setting, context: Any) -> Any:
        (volume, unit), horizon = self.with_unit(setting, context.units), context.horizon
        if unit.per == "day":
            example = f"{split_quantity(setting.value)[0]:g} {context.units.volume.name}"
            raise Invalid(f"needs a volume for the year, such as {example}, not a rate in {unit.name}")
        months = np.bincount(horizon.water_year - horizon.water_year[0], horizon.months)
        return volume * (12 if unit.per else 1) * (months / 12)


@part("sources", nodes=True, no_way_in="to recharge an aquifer, make it a reservoir")
class Source(Part):
    """Wells, desalination or imports, which are taken only as needed.

    `licence` is the most that may be taken in each water year of the horizon, part years reduced. Where the
    capacity depends on storage, `capacity` holds its greatest value.
    """

    capacity: Floats = setting(
        FlowLimit(
            "flow", default=np.inf, help="The most that is taken, default `unlimited`. It may depend on storage."
        ),
        also=("capacity_by_storage",),
    )
    capacity_by_storage: ByStorage | None = None
    cost: Floats = setting(Series("price", signed=True, help="The price of each volume taken."))
    licence: Floats | None = setting(
        _AnnualVolume(("volume", "flow"), help="The most taken in a water year. A part year gets its share."),
        key="annual_limit",
    )

    def _routes(self) -> Iterable[Route]:
        return [(None, self.name)]

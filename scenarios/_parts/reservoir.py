"""Reservoirs and aquifers."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from scenarios._document.document import Document, Keys, Place
from scenarios._document.form import Schema
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._parts.bare_share import warn_of_bare_fraction
from scenarios._parts.by_storage import ByStorage, FlowLimit
from scenarios._parts.curve import Curve
from scenarios._parts.part import INFLOW, Part, Receiver, Route, part, setting
from scenarios._parts.shape import AREA, ELEVATION, warn_of_odd_area, warn_of_odd_elevation
from scenarios._parts.target import TARGETS, Target, entries
from scenarios._parts.zone import VALUE, Zone, has_zones
from scenarios._series.form import Series
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats
from scenarios._values.quantities import OVER_100_PERCENT, SAME_VOLUME, Quantity, Share, or_words
from scenarios._values.units import Kind


@dataclass(frozen=True)
class _Initial(Quantity):
    """A volume, or a share of the capacity in the first step."""

    kinds: tuple[Kind, ...] = ("volume", "share")
    #: From this capacity on, a bare number below 1 looks like a share.
    large = 10

    def whole_volume(self, capacity: Floats) -> float:
        return float(capacity[0])

    def parse(self, setting: Setting, context: Any) -> Any:
        (volume, unit), capacity = self.with_unit(setting, context.units), self.whole_volume(context.part["capacity"])
        if unit.kind == "share":
            return Share().parse(setting, context) * capacity
        warn_of_bare_fraction(setting, capacity, self.large)
        return volume

    def schema(self, shared: Schema) -> Schema:
        return super().schema(shared) | {"not": {"type": "string", "pattern": rf"^\s*\+?0*{OVER_100_PERCENT}"}}


class _Final(_Initial):
    """The same for the last step, or the word `initial`."""

    def whole_volume(self, capacity: Floats) -> float:
        return float(capacity[-1])

    def parse(self, setting: Setting, context: Any) -> Any:
        final = context.part["initial"] if setting.word == "initial" else super().parse(setting, context)
        if final > (capacity := float(context.part["capacity"][-1])) * (1 + SAME_VOLUME):
            raise Invalid(f"{final:g} is above the last step's capacity of {capacity:g}; lower it")
        return min(final, capacity)

    def schema(self, shared: Schema) -> Schema:
        return or_words(super().schema(shared), "initial")

    def scaled(self, document: Document, keys: Keys, factor: float, place: Place) -> Document:
        if str(document.at(*keys).data).strip().lower() == "initial":
            initial, capacity = (document.at(*keys[:-1], key) for key in ("initial", "capacity"))
            if "%" in str(initial.data) and not isinstance(capacity.data, str | int | float):
                hint = "give 'final' a volume or a share to scale"
                raise Invalid(f"is 'initial', a share of a capacity that may vary; {hint}")
            document = document.put(keys, initial)
        return super().scaled(document, keys, factor, place)


class _Dead(_Initial):
    """A volume, or a share of the greatest capacity."""

    large = 100

    def whole_volume(self, capacity: Floats) -> float:
        return float(capacity.max())

    def parse(self, setting: Setting, context: Any) -> Any:
        dead, capacity = super().parse(setting, context), self.whole_volume(context.part["capacity"])
        if dead > capacity * (1 + SAME_VOLUME):
            raise Invalid(f"{dead:g} is above the capacity of {capacity:g}, which includes it; check its unit")
        return min(dead, capacity)


class _Floor(Series):
    def read(self, setting: Setting, context: Any = None) -> Any:
        if not setting.given:
            return super().read(setting, context)
        (floor, units), capacity = self.with_units(setting, context), context.part["capacity"]
        if (
            any(unit.kind == "share" for unit in units)
            and np.ptp(capacity) > SAME_VOLUME * capacity.max()
            and floor.any()
        ):
            low = capacity.argmin()
            setting.warn(
                f"is a share of a capacity that varies, so the floor moves with it: {floor[low]:g} in "
                f"{context.first(capacity == capacity[low])}, and {floor[capacity.argmax()]:g} when the capacity is "
                "greatest; give min_storage as a volume"
            )
        return floor


_FINAL = _Final(
    default=0.0,
    help="The least storage after the last step: a volume, a share, or `initial`. Without it, the plan may empty the "
    "reservoir as the horizon ends.",
)
_MIN_STORAGE = _Floor("volume", share_of="capacity", at_most="capacity", help="A hard floor, even against evaporation.")
_EVAPORATION = Series(
    "evaporation",
    signed=True,
    needs="area",
    help="Net depth, negative for rain (default mm/month). It is multiplied by the area at the mean of the step's "
    "start and end storage.",
)
_DEAD_STORAGE = _Dead(
    default=0.0,
    help="A volume or a share. Nothing is released or withdrawn in a step that ends below it, but evaporation goes on.",
)
_OUTLET_CAPACITY = FlowLimit(
    "flow",
    default=np.inf,
    help="The most that is released downstream, default `unlimited`. More leaves only over the spillway, in a step "
    "that ends full. It may depend on storage.",
)
_DOWNSTREAM = Receiver(
    help="The node below the dam, which spills and releases reach freely. Without it, spill leaves the basin."
)


@part("reservoirs", nodes=True)
class Reservoir(Part):
    """A reservoir or an aquifer. Storage is measured at the end of a step.

    Evaporation in a step is `evaporation`, a volume per km2, times the area at the mean storage. That is
    `area_curve`, or where there is none exactly `area_when_empty + area_slope * storage`. Beside a curve these two
    give a line fitted to it, and `area_known_to` is the storage of the last of several points. `elevation` is in
    metres. Where the outlets depend on storage, `outlet_capacity` holds their greatest value. `targets` has every
    target, and `target`, `target_penalty` and `target_rank` describe the first. `value` has the zones from the bottom
    up: in each step their tops do not fall, and their prices do not rise.
    """

    capacity: Floats = setting(Series("volume", required=True, help="The most stored, or a flood-control curve."))
    initial: float = setting(_Initial(required=True, default=np.nan, help="Storage before the first step."))
    min_storage: Floats = setting(_MIN_STORAGE)
    dead_storage: float = setting(_DEAD_STORAGE)
    final: float = setting(_FINAL)
    evaporation: Floats = setting(_EVAPORATION)
    area_when_empty: float = setting(AREA, key="area", also=("area_slope", "area_curve", "area_known_to"))
    area_slope: float = 0.0
    area_curve: Curve | None = None
    area_known_to: float | None = None
    elevation: Curve | None = setting(ELEVATION)
    inflow: Floats = setting(INFLOW)
    downstream: str | None = setting(_DOWNSTREAM)
    outlet_capacity: Floats = setting(_OUTLET_CAPACITY, also=("outlet_capacity_by_storage",))
    outlet_capacity_by_storage: ByStorage | None = None
    target: Floats | None = setting(TARGETS, also=("target_penalty", "target_rank", "more_targets"))
    target_penalty: Floats
    target_rank: int | None = None
    more_targets: tuple[Target, ...] = ()
    value: tuple[Zone, ...] = setting(VALUE)

    @property
    def targets(self) -> tuple[Target, ...]:
        """The targets, in the order in which they were given."""
        if self.target is None:
            return ()
        return Target(storage=self.target, penalty=self.target_penalty, rank=self.target_rank), *self.more_targets

    def area_at(self, storage: Any) -> Any:
        """The area in km2 at a storage, or at each of an array."""
        return self.area_curve(storage) if self.area_curve else self.area_when_empty + self.area_slope * storage

    def _checked(self, setting: Setting, context: Context) -> Self:
        initial, capacity, least = self.initial, self.capacity, self.min_storage
        if self.name not in context.raised:  # Otherwise it waits until the options are read.
            warn_of_overfull_start(self, setting["initial"])
        if initial < least[0] * (1 - SAME_VOLUME):
            setting["initial"].warn(
                f"{initial:g} is below the min_storage of {least[0]:g}, so the first step must make up the rest"
            )
        # A floor of a hundredth or so of the capacity is as likely to be a real volume.
        for storage in (setting["min_storage"], *(target["storage"] for target in entries(setting["target"]))):
            warn_of_bare_fraction(storage, capacity.max(), 100)
        if (drastic := np.abs(self.evaporation * self.area_slope) >= 2).any():
            setting["evaporation"].error(
                f"is twice the lake's depth in {context.first(drastic)}; check its unit and the area's"
            )
        if setting["evaporation"].given:
            most = float(context.raised_capacity.max())
            warn_of_odd_area(setting["area"], context, float(self.area_at(most)), most)
        if self.elevation:
            # One area says too little of the lake's shape.
            area = self.area_at if self.area_slope else None
            warn_of_odd_elevation(setting["elevation"], context, self.elevation, area, capacity.max())
        return self

    def _routes(self) -> Iterable[Route]:
        return [(None, self.name), (self.name, self.downstream)]

    @staticmethod
    def _arcs_a_step(setting: Setting) -> int:
        return 2 + len(entries(setting["target"]))

    @staticmethod
    def _series(setting: Setting) -> int:
        return len(setting["value"].value) if has_zones(setting["value"].value) else 0


def warn_of_overfull_start(lake: Reservoir, setting: Setting) -> None:
    if lake.initial > lake.capacity[0] * (1 + SAME_VOLUME):
        setting.warn(
            f"{lake.initial:g} is above the capacity of {lake.capacity[0]:g}, so the excess must go in the first step; "
            "check its unit, or write a share with the percent sign"
        )

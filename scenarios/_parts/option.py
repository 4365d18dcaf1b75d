"""Options: works that may be built."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from scenarios._changes.paths import no_such_item, part_and_setting
from scenarios._document.form import Schema, Text
from scenarios._document.problems import Invalid, nearest
from scenarios._document.setting import Findings, Setting, name_fault
from scenarios._parts.part import KINDS, Part, check_magnitude, part, setting
from scenarios._series.reader import Context
from scenarios._values.horizon import ONE_MONTH, Date, Floats
from scenarios._values.money import DISCOUNT_RATE, Money, discount_factors
from scenarios._values.quantities import NO_LIMIT, Quantity
from scenarios._values.units import Kind, Unit, split_quantity

#: The sections whose parts have a capacity to expand, and what it measures.
EXPANDABLE: dict[str, Kind] = {"reservoirs": "volume", "links": "flow", "sources": "flow"}
#: A size may pass the largest by this share, as it does when it is rounded or given in another unit.
ROUNDING = 1e-6
_DAYS_A_MONTH = 365.25 / 12
_WHAT_CAN = "an option expands the capacity of a reservoir, link or source"


class _Expands(Text):
    """The section and the name of the part."""

    names_its_part = True

    def parse(self, setting: Setting, context: Any) -> Any:
        section, _, rest = (path := setting.text().strip()).partition(".")
        if section not in EXPANDABLE:
            raise Invalid(f"{_WHAT_CAN}; {_path_meant(path, context)}")
        parts = context.parts[section]
        name, key = part_and_setting(KINDS[section].section, rest, parts)
        if name not in parts:
            elsewhere = [other for other in EXPANDABLE if name in context.parts[other]]
            if elsewhere:
                raise Invalid(f"'{name}' is a {elsewhere[0][:-1]}; write {elsewhere[0]}.{name}.capacity")
            raise Invalid(no_such_item(section, name, parts))
        if key != "capacity":
            what = f"'{key}' cannot be expanded" if key else "names no setting"
            raise Invalid(f"{what}; {_WHAT_CAN}, so write {section}.{name}.capacity")
        if getattr(parts[name], "capacity_by_storage", None) is not None:
            raise Invalid(
                f"the capacity of '{name}' depends on storage, so no size can be added to it; put a new {section[:-1]} "
                "with 'capacity: 0' beside it, and expand that"
            )
        if setting.at((section, name, "capacity")).value is None and section != "reservoirs":
            raise Invalid(f"'{name}' has no capacity, so it is unlimited; give it one, or 'capacity: 0' if it is new")
        if np.isposinf(parts[name].capacity).all():
            raise Invalid(f"the capacity of '{name}' is unlimited; give it a number, or remove this option")
        return section, name

    def schema(self, shared: Schema) -> Schema:
        return {"type": ["string"], "pattern": rf"^\s*({'|'.join(EXPANDABLE)})\..+\.\s*capacity\s*$"}


def most_raised(options: Setting, context: Context) -> dict[str, float]:
    """The most that options add to each reservoir, told before any part is read. A faulty option adds nothing."""
    raised: dict[str, float] = {}
    for option in replace(options, findings=Findings()).named().values():
        with suppress(Invalid):
            section, _, rest = option["expands"].text().strip().partition(".")
            if section == "reservoirs":
                name, _ = part_and_setting(KINDS[section].section, rest, context.nodes)
                size, _ = _SIZES["up_to"].of(option["up_to"], section, context)
                raised[name] = raised.get(name, 0.0) + size
    return raised


def _path_meant(path: str, context: Context) -> str:
    paths = {name: f"{section}.{name}.capacity" for section in EXPANDABLE for name in context.parts[section]}
    if meant := paths.get(path.removesuffix(".capacity")):
        return f"write {meant}"
    return (
        "write a path such as reservoirs.NAME.capacity"
        if path.partition(".")[0] in KINDS
        else nearest(path, [*paths.values()])
    )


@dataclass(frozen=True)
class _Size(Quantity):
    """A volume or a flow, as the part has it. `Option` reads it once the part is known."""

    kinds: tuple[Kind, ...] = ("volume", "flow")

    def of(self, setting: Setting, section: str, context: Context, bare: Unit | None = None) -> tuple[float, Unit]:
        """The size in the scenario's terms, and the unit that it was written in."""
        return Quantity((EXPANDABLE[section],)).with_unit(setting, context.units, bare)


class _Largest(_Size):
    def schema(self, shared: Schema) -> Schema:
        return super().schema(shared) | {"exclusiveMinimum": 0, "pattern": r"^\s*\+?[0._]*[1-9]"}


class _From(Date):
    """The first step that starts on or after a date."""

    def parse(self, setting: Setting, context: Any) -> Any:
        (month, day), horizon = super().parse(setting, context), context.horizon
        if not context.dated:
            return 0
        start, typed = month.astype("datetime64[D]") if day is None else day, str(setting.value).strip()
        # A month stands for any of its days, so the horizon may start within it.
        if (month + ONE_MONTH <= horizon.edges[0]) if day is None else day < horizon.edges[0]:
            raise Invalid(f"{typed} is before the horizon, {context.span}; to have it from the start, remove 'from'")
        if (first := int(np.searchsorted(horizon.edges, start))) >= horizon.steps:
            raise Invalid(
                f"no step of the horizon, {context.span}, starts on or after {typed}; give an earlier date, or "
                "lengthen the horizon"
            )
        return first


_SIZES = {
    "up_to": _Largest(required=True, help="The largest size that can be added. Sizes are reported in its unit."),
    "built": _Size(
        help="A size from 0 to `up_to`, in whose unit a bare number is. It is then part of the basin for every study, "
        "and no longer on offer."
    ),
}


@part("options", keys=_SIZES, in_network=False, reads_others=True)
class Option(Part):
    """Works that may be built, in any size up to the largest, to add to a capacity.

    It expands the part named `item` in `section`. `up_to` is the largest size, in `unit`, and `added` is what that
    adds to the part's `capacity` in each step. `first` is the first step in service, and `discount` its factor, which
    `cost` and `fixed_cost` do not include. `built_share` is None while the option is on offer.
    """

    section: str = setting(
        _Expands(
            required=True,
            default=("", ""),
            help="The path of a reservoir's, link's or source's `capacity`, to which the size that is built is added.",
        ),
        key="expands",
        also=("item",),
    )
    item: str
    cost: float = setting(Money(help="The capital cost of `up_to`, of which a smaller size pays its share."))
    fixed_cost: float = setting(Money(help="A sum that is paid if any is built."))
    first: int = setting(
        _From(
            default=0,
            help="A month or a day. It serves from the first step that starts then or later, and is paid for then. "
            "By default it serves from the start.",
        ),
        key="from",
    )
    up_to: float = np.nan
    unit: str = ""
    added: Floats = field(default_factory=lambda: np.zeros(0))
    discount: float = 1.0
    built_share: float | None = None

    def _checked(self, setting: Setting, context: Context) -> Self:
        if fault := name_fault(self.name):
            setting.error(fault)
        largest = setting["up_to"].read(lambda own: self._largest(own, context), None) if self.section else None
        if largest is None:
            return self
        (size, unit), (number, text), horizon = largest, split_quantity(setting["up_to"].value), context.horizon
        per_step = {"day": horizon.days, "month": horizon.months, None: np.ones(horizon.steps)}[unit.per]
        added = np.where(np.arange(horizon.steps) >= self.first, size * per_step, 0.0)
        check_magnitude(added, setting["up_to"])
        factors = discount_factors(DISCOUNT_RATE.read(setting.at(("discount_rate",))), horizon)
        return replace(
            self,
            up_to=number,
            unit=" ".join(text.split()) or unit.name,
            added=added,
            discount=1.0 if factors is None else float(factors[self.first]),
            built_share=setting["built"].read(lambda own: self._share(own, size, unit, context), None),
        )

    def _largest(self, setting: Setting, context: Context) -> tuple[float, Unit]:
        if setting.word in NO_LIMIT:
            raise Invalid("cannot be unlimited, since 'cost' is that of this size; give the most that could be built")
        if split_quantity(setting.value)[0] <= 0:
            raise Invalid(f"must be above 0, but is {setting.value}; give the most that could be added to the capacity")
        size, unit = _SIZES["up_to"].of(setting, self.section, context)
        if not size:
            raise Invalid(f"{setting.value} is too small to compute with; check its unit")
        return size, unit

    def _share(self, setting: Setting, largest: float, unit: Unit, context: Context) -> float:
        if (number := split_quantity(setting.value)[0]) < 0:
            raise Invalid(f"cannot be negative, but is {setting.value}; to build nothing write 0")
        size, own = _SIZES["built"].of(setting, self.section, context, unit)
        if own == unit:
            share = number / split_quantity(setting.beside("up_to").value)[0]
        else:
            share = size / largest * _DAYS_A_MONTH ** ((own.per == "day") - (unit.per == "day"))
        if share > 1 + ROUNDING:
            most = setting.beside("up_to").value
            raise Invalid(f"{setting.value} is above the largest size, {most}; lower it, or raise 'up_to'")
        return min(share, 1.0)

    @staticmethod
    def _arcs_a_step(setting: Setting) -> int:
        return 0

    @staticmethod
    def _series(setting: Setting) -> int:
        return 1

"""A limit's `max` or `min`: flows, a volume or shares, as the limit's other settings decide."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scenarios._document.form import Schema
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting, describe
from scenarios._series.form import Series
from scenarios._series.reader import Context
from scenarios._values.horizon import Floats
from scenarios._values.quantities import NO_LIMIT, Quantity, or_words
from scenarios._values.units import Kind, find_unit, split_quantity

_VOLUME = Quantity(("volume", "flow"), signed=True)
_SHARES = Series("share", signed=True)


@dataclass(frozen=True)
class LimitBound(Series):
    """A value for each step, which is NaN after a fault. Only negative weights allow one below 0."""

    kind: Kind = "flow"
    signed: bool = field(default=True, kw_only=True)

    def read(self, setting: Setting, context: Any = None) -> Any:
        steps = context.horizon.steps
        if not setting.given or (self.default == np.inf and setting.word in NO_LIMIT):
            return np.full(steps, self.default)
        values = setting.read(lambda given: self._values(given, context), np.full(steps, np.nan))
        weights = [weight for _, weight in context.part["of"] + context.part["share_of"]]
        if weights and min(weights) >= 0 and (values < 0).any():
            setting.error(f"cannot be negative unless a weight is, but is in {context.first(values < 0)}")
            return np.full(steps, np.nan)
        return values

    def _values(self, setting: Setting, context: Context) -> Floats:
        written = _kinds_of_unit(setting.value)
        if setting.beside("share_of").given:
            if written & {"flow", "volume"}:
                raise Invalid("must be a share such as 25%, since the limit has 'share_of'; for a flow, remove that")
            return _shares(setting, context)
        if "share" in written:
            raise Invalid("is a share, so it needs 'share_of'; add the links whose sum it is a share of")
        if setting.beside("rolling").given or setting.beside("per").word == "year":
            return np.full(context.horizon.steps, _volume(setting, context))
        if setting.beside("per").given and setting.beside("per").word != "step":  # That is the fault.
            return np.full(context.horizon.steps, np.nan)
        if "volume" in written and isinstance(setting.value, str):
            raise Invalid(
                f"{describe(setting.value)} is a volume; add 'per: year' or 'rolling', or write a flow such as "
                f"{setting.value}/month"
            )
        if isinstance(setting.value, str) and _is_yearly(setting.value) and not setting.beside("per").given:
            setting.warn(
                "is a rate that holds in each step, not a total for the year; add 'per: year' for a total, or "
                "'per: step' to confirm"
            )
        return self.with_units(setting, context)[0]

    def schema(self, shared: Schema) -> Schema:
        flows = Series("flow", signed=True).schema(shared)
        either = {"type": flows["type"], "anyOf": [flows, _SHARES.schema(shared), _VOLUME.schema(shared)]}
        return or_words(either, *NO_LIMIT) if self.default == np.inf else either


def _kinds_of_unit(value: Any) -> set[Kind]:
    """The kinds of the units that are written anywhere in a series."""
    if isinstance(value, dict):
        stated = find_unit(str(value.get("unit")))
        entries = [entry for key, entry in value.items() if key in ("value", "values", "monthly", "annual")]
        return _kinds_of_unit(entries) | ({stated.kind} if stated else set())
    if isinstance(value, list):
        return {kind for entry in value for kind in _kinds_of_unit(entry)}
    with suppress(Invalid):
        if unit := find_unit(split_quantity(value)[1]):
            return {unit.kind}
    return set()


def _is_yearly(text: str) -> bool:
    unit = find_unit(split_quantity(text)[1])
    return unit is not None and unit.name.endswith("/yr")


def _shares(setting: Setting, context: Context) -> Floats:
    """With weights, such as concentrations, a bare number above 1 is a mean weight and no slip for a percentage."""
    shares, units = _SHARES.with_units(setting, context)
    plain = all(weight == 1 for _, weight in context.part["of"] + context.part["share_of"])
    if plain and (most := shares.max()) > 1 and not any(unit.name for unit in units):
        raise Invalid(f"{most:g} is not a share; write {most:g}% with the percent sign, or {most / 100:g}")
    return shares


def _volume(setting: Setting, context: Context) -> float:
    """The volume for a year or a run. A rate is taken only where the period's length leaves no doubt."""
    run, own = context.part["rolling"], context.units.volume.name
    period = "run" if setting.beside("rolling").given else "year"
    if not isinstance(setting.value, str | int | float):
        raise Invalid(f"needs one volume for the {period}, such as 30 {own}, not {describe(setting.value)}")
    volume, unit = _VOLUME.with_unit(setting, context.units)
    if unit.per is None:
        return volume
    if period == "run" and unit.per == "month" and context.horizon.step == "month":
        return float(volume * (run or np.nan))
    if period == "year" and unit.per == "month" and (unit.name.endswith("/yr") or not setting.beside("months").given):
        return 12 * volume
    example = f"{split_quantity(setting.value)[0]:g} {unit.name.partition('/')[0]}"
    raise Invalid(f"needs the volume for the whole {period}, such as {example}, not a rate in {unit.name}")

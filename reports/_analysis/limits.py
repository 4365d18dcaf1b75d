"""Which limits a plan runs up against, and which it missed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from reports._analysis.joint_limit_words import limit_state
from reports._analysis.joint_limits import has_limits, limit_periods, period_noun
from reports._analysis.metrics import Floats, failing_fraction
from reports._analysis.restrictions import failures
from reports._result.dataset import missed_variables, names_of, step_labels, target_variables

#: A volume within this share of its limit is at the limit.
_AT_LIMIT = 1e-6
#: The same for a limit that follows a curve, which a plan keeps less closely.
_AT_CURVED_LIMIT = 1e-4
_MISSED = {
    "missed_storage": "storage limit",
    "missed_flow": "flow limit",
    "missed_supply": "least supply",
    "missed_limit": "bound",
    "missed_balance": "water balance",
}
#: The variables that are limits: on which variable, from which side, and by which setting. Others say so themselves.
_LIMITS = {
    "link_capacity": ("flow", "upper", "capacity"),
    "min_flow": ("flow", "lower", "min_flow"),
    "source_capacity": ("abstraction", "upper", "capacity"),
}


class Binding(NamedTuple):
    """`state` completes a sentence about the item. It is so in `times` of the `out_of` periods named by `period`.

    `in_shortage` is the share of the periods with any shortage beyond restrictions in which it is so.
    """

    item: str
    setting: str
    state: str
    period: str
    times: int
    out_of: int
    in_shortage: float


class Miss(NamedTuple):
    """A hard limit that was missed in `steps` steps, by at most `worst` in one of them."""

    item: str
    limit: str
    steps: int
    first: str
    worst: float


def binding_limits(plan: xr.Dataset, *, joint: bool = True) -> list[Binding]:
    """Every limit that the plan reaches, the most often reached first. `joint` includes those under `limits`."""
    short = failing_fraction(plan["required"].values, failures(plan).values).sum(axis=1) > 0
    found = [
        binding
        for dim, setting, state, reached in _reached(plan)
        for binding in _bindings(names_of(plan, dim), (setting, state, plan.attrs["step"]), reached, short)
    ]
    years = np.unique(plan["water_year"].values, return_index=True)[1]
    used_up = _at_most(np.add.reduceat(plan["abstraction"].values, years), plan["annual_limit"].values[years])
    words = "annual_limit", "uses up its licence", "water year"
    found += _bindings(names_of(plan, "source"), words, used_up, np.add.reduceat(short, years) > 0)
    found += _joint_bindings(plan, short) if joint and has_limits(plan) else ()
    return sorted(found, key=lambda binding: -binding.times / binding.out_of)


def missed_limits(plan: xr.Dataset) -> list[Miss]:
    """The hard limits that limited foresight could not keep, the worst first."""
    found = []
    for name in missed_variables(plan):
        limit = _MISSED.get(name) or plan[name].attrs["setting"]
        for item, volumes in zip(names_of(plan, str(plan[name].dims[1])), abs(plan[name].values.T), strict=True):
            if (steps := np.flatnonzero(volumes > 0)).size:
                found.append(Miss(item, limit, steps.size, step_labels(plan)[steps[0]], volumes[steps].max()))
    return sorted(found, key=lambda miss: -miss.worst)


def _joint_bindings(plan: xr.Dataset, short: NDArray[np.bool_]) -> Iterator[Binding]:
    for name, kind, own in zip(names_of(plan, "limit"), names_of(plan, "limit_kind"), limit_periods(plan), strict=True):
        in_shortage = np.logical_or.reduceat(short, own.firsts)[own.in_force]
        for side, reached in (("max", own.at_max), ("min", own.at_min)):
            words = side, limit_state(kind, side), period_noun(plan, kind)
            yield from _bindings([name], words, reached[own.in_force, None], in_shortage)


def _reached(plan: xr.Dataset) -> Iterator[tuple[str, str, str, NDArray[np.bool_]]]:
    storage, capacity, least = (plan[name].values for name in ("storage", "capacity", "min_storage"))
    margin = _AT_LIMIT * capacity
    yield "reservoir", "capacity", "is full", _at_most(storage, capacity) & (capacity > least)
    yield "reservoir", "min_storage", "is drawn right down", (storage <= least + margin) & (capacity > least)
    for at, target in enumerate(target_variables(plan), start=1):
        words = f"is below {at} of its targets" if at > 1 else "is below its target"
        yield "reservoir", "target", words, storage < plan[target].values - margin
    yield from _reached_at_dams(plan)
    yield from _closed_by_triggers(plan)
    for name, limit in plan.data_vars.items():
        if name in _LIMITS or "limits" in limit.attrs:
            of, side, setting = _LIMITS.get(str(name)) or (limit.attrs[key] for key in ("limits", "side", "setting"))
            dim, volumes, bound = str(limit.dims[1]), plan[of].values, limit.values
            if side == "upper":
                yield dim, setting, "runs at capacity", _at_most(volumes, bound)
            else:
                yield dim, setting, "carries only its least flow", (volumes <= bound * (1 + _AT_LIMIT)) & (bound > 0)


def _reached_at_dams(plan: xr.Dataset) -> Iterator[tuple[str, str, str, NDArray[np.bool_]]]:
    if "dead_storage" in plan:
        dead = plan["dead_storage"].values
        down = plan["storage"].values <= dead + _AT_CURVED_LIMIT * plan["capacity"].values
        yield "reservoir", "dead_storage", "is down to its dead storage", down & (dead > 0)
    # In a step that ends full the spillway takes the rest, so the outlet holds nothing back.
    for dim, setting, state, name, limit in (
        ("reservoir", "outlet_capacity", "has its outlet at capacity", "release", "outlet_capacity"),
        ("link", "hydropower.capacity", "runs at its power limit", "energy", "energy_capacity"),
    ):
        if limit in plan:
            yield dim, setting, state, _at_most(plan[name].values, plan[limit].values, _AT_CURVED_LIMIT)


def _closed_by_triggers(plan: xr.Dataset) -> Iterator[tuple[str, str, str, NDArray[np.bool_]]]:
    """A capacity that is nothing whenever some trigger acts, and is something at other times."""
    if "triggered" not in plan:
        return
    acts = plan["triggered"].values > 0
    for dim in ("link", "source"):
        is_open = plan[f"{dim}_capacity"].values > 0
        closes = ~(acts.T @ is_open) & is_open.any(axis=0)
        yield dim, "capacity", "is closed while a trigger acts", acts @ closes


def _at_most(volumes: Floats, limits: Floats, within: float = _AT_LIMIT) -> NDArray[np.bool_]:
    """Where volumes are as large as they may be. A limit of nothing only says that the item is out of use."""
    return (volumes >= limits * (1 - within)) & (limits > 0)


def _bindings(
    items: list[str], words: tuple[str, str, str], reached: NDArray[np.bool_], short: NDArray[np.bool_]
) -> Iterator[Binding]:
    for item, own in zip(items, reached.T, strict=True):
        if own.any():
            yield Binding(item, *words, int(own.sum()), own.size, own[short].mean() if short.any() else np.nan)

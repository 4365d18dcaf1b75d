"""How much of each joint limit a plan uses, how often it binds, and what more of it is worth."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from reports._analysis.metrics import Floats
from reports._result.dataset import labelled_figures, names_of, one_plan
from reports._result.variables import LIMIT_METRICS

__all__ = ["limit_metrics"]

#: A price that is this small beside the plan's greatest is rounding.
_DUST = 1e-12


class Periods(NamedTuple):
    """The periods in which one limit is counted: its own years for a yearly limit, and otherwise the steps.

    `firsts` has the first step of each. `use` is the sum at its end, and `most` and `least` are NaN for no bound.
    """

    firsts: NDArray[np.intp]
    use: Floats
    most: Floats
    least: Floats
    at_max: NDArray[np.bool_]
    at_min: NDArray[np.bool_]
    value: Floats

    @property
    def in_force(self) -> NDArray[np.bool_]:
        """The periods that have a bound, which a part year or a short run lacks under a `min` alone."""
        return np.isfinite(self.most) | np.isfinite(self.least)

    @property
    def binding(self) -> NDArray[np.bool_]:
        """The periods in which the use stands at either bound."""
        return self.at_max | self.at_min


def limit_metrics(result: xr.Dataset) -> xr.Dataset:
    """How often each of one plan's joint limits binds, its peak use and its worth, over `limit`.

    A yearly limit is counted in its own years, and any other in steps. What concerns a `max` or a `min` is NaN for a
    limit without one.
    """
    plan = one_plan(result, "limit_use")
    rows = [_figures(periods) for periods in limit_periods(plan)]
    figures = labelled_figures({name: [row[name] for row in rows] for name in LIMIT_METRICS}, LIMIT_METRICS, plan)
    return figures.assign_coords({name: plan[name].variable for name in ("limit", "limit_kind", "limit_terms")})


def has_limits(result: xr.Dataset) -> bool:
    """Whether any plan has a joint limit."""
    return bool(result.sizes.get("limit"))


def limit_periods(plan: xr.Dataset) -> list[Periods]:
    """Each limit's periods, in the order of `limit`."""
    steps, found, dust = plan.sizes["time"], [], price_rounding(plan)
    series = (plan[f"limit_{name}"].values.T for name in ("period", "use", "max", "min", "binds", "value"))
    for kind, years, use, most, least, binds, value in zip(names_of(plan, "limit_kind"), *series, strict=True):
        firsts = np.unique(years, return_index=True)[1] if kind == "year" else np.arange(steps)
        most, least = (np.fmax.reduceat(np.where(np.isfinite(one), one, np.nan), firsts) for one in (most, least))
        at_max, at_min = (np.logical_or.reduceat(binds == side, firsts) for side in (1, -1))
        ends = np.append(firsts[1:], steps) - 1
        value = np.maximum.reduceat(value, firsts)
        # A share of nothing has a shadow price too, but a larger share would bring no water.
        value = np.where((at_max | at_min) & (value > dust), value, 0.0)
        found.append(Periods(firsts, use[ends], most, least, at_max, at_min, value))
    return found


def price_rounding(plan: xr.Dataset) -> float:
    """The size up to which one of this plan's shadow prices cannot be told from zero."""
    prices = (abs(plan[name].values) for name in ("water_value", "limit_value") if name in plan)
    return _DUST * max((float(one[np.isfinite(one)].max(initial=0)) for one in prices), default=0.0)


def period_noun(result: xr.Dataset, kind: str) -> str:
    """What a limit of this kind is counted in. A rolling limit has a run that ends in each step."""
    return "year" if kind == "year" else str(result.attrs["step"])


def by_weight(figures: xr.Dataset) -> NDArray[np.intp]:
    """The places of the limits in `limit_metrics`: those worth most first, and then those that bind most often.

    One unit is much for a small limit and little for a large one, so the worth of 1% comes before that of a unit.
    """
    return np.lexsort([-figures[name].values for name in ("binding_share", "unit_worth", "percent_worth")])


def _figures(periods: Periods) -> dict[str, float]:
    capped, floored, binding = np.isfinite(periods.most), np.isfinite(periods.least), periods.binding
    reached = np.where(periods.at_max, periods.most, periods.least)
    return {
        "periods_in_force": periods.in_force.sum(),
        "periods_at_max": periods.at_max.sum() if capped.any() else np.nan,
        "periods_at_min": periods.at_min.sum() if floored.any() else np.nan,
        "binding_share": binding.sum() / max(1, periods.in_force.sum()),
        "peak_use": periods.use.max(),
        "least_use": periods.use[floored].min() if floored.any() else np.nan,
        "unit_worth": periods.value[binding].mean() if binding.any() else 0.0,
        "percent_worth": (periods.value * abs(reached))[binding].sum() / 100,
    }

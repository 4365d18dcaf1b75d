"""Money as present value."""

import numpy as np
import xarray as xr

from reports._result.dataset import step_days, years_of


def rates_of(result: xr.Dataset) -> list[float]:
    """The discount rates of a result's plans, each once and from the least. 0 stands for none."""
    if "run_discount_rate" not in result:
        return [float(result.attrs.get("discount_rate", 0.0))]
    rates = np.ravel(result["run_discount_rate"].values)
    return np.unique(rates[~np.isnan(rates)]).tolist() or [0.0]


def rate_words(rate: float) -> str:
    return f"{100 * rate:.6g}%"


def discounted_years(plan: xr.Dataset) -> float:
    """The present value of one unit of money a year, paid evenly through the plan."""
    if "discount_factor" not in plan:
        return years_of(plan)
    factors = plan["discount_factor"].values
    lengths = np.ones(factors.size) if plan.attrs["step"] == "month" else step_days(plan)
    return years_of(plan) * float(np.average(factors, weights=lengths))

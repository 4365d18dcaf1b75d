"""What each policy of a comparison gains on the first, once its works are paid for."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from planner._batch.grid import POLICY
from scenarios import Scenario


def benefits(
    scenarios: Sequence[Scenario], values: Mapping[str, xr.Variable], labels: Mapping[str, xr.Variable]
) -> dict[str, xr.Variable]:
    """The capital that each adds and its net benefit; and where demands have ranks, the shortage that has no price."""
    objective = values["objective"].values
    capital = np.where(np.isnan(objective), np.nan, [one.capital_cost - scenarios[0].capital_cost for one in scenarios])
    found = {"capital_cost": capital, "net_benefit": objective[0] - objective - capital}
    ranks = [[demand.name for demand in one.demands if demand.rank is not None] for one in scenarios]
    if any(ranks) and "demand" in labels:
        ranked = np.array([np.isin(labels["demand"].values, names) for names in ranks])
        short = np.where(ranked, values["total_shortage"].values, 0.0).sum(axis=1)
        found["ranked_shortage"] = np.where(np.isnan(objective), np.nan, short)
    return {name: xr.Variable(POLICY, array) for name, array in found.items()}

"""Plans with turbines and levels that are set by hand, so that every figure can be checked by arithmetic."""

import numpy as np
import xarray as xr

import planner
import reports
from reports._result.dataset import step_days
from tests.reports.basins import FORMULA, MATHS

#: From July 2000 to December 2002: two whole water years between two part years.
RIVER = {
    "name": "River",
    "horizon": {"start": "2000-07", "months": 30, "water_year_start": 10},
    "reservoirs": {
        MATHS: {"capacity": 100, "initial": 50, "min_storage": 5, "inflow": 10},
        "pond": {"capacity": 3, "initial": 1},
    },
    "outlets": ["sea"],
    "links": {name: {"from": MATHS, "to": "sea"} for name in ("main", "bypass", FORMULA)},
}
#: MW. `main` has 10, but 4 in February 2001 and 0 in April 2002, and a limit of 10. The other has 2, and no limit.
MAIN = np.array([10.0] * 7 + [4] + [10] * 13 + [0] + [10] * 8)


def with_turbines(basin=RIVER, main=MAIN, limit=np.inf):
    """The basin's plan with that power, sold at 3 a MWh, and with levels for its first reservoir."""
    plan = planner.run(basin, solver="highs")
    hours = 24 * step_days(plan)[:, None]
    energy = hours * np.column_stack(np.broadcast_arrays(main * np.ones(hours.size), 0, 2))
    storage = np.column_stack([np.resize([100.0, 60, 20, 10, 45], hours.size), np.ones(hours.size)])
    every_step = np.ones_like(hours)
    values = {
        "energy": energy,
        "revenue": 3 * energy,
        "cost": -3 * energy.sum(axis=1),
        "energy_capacity": hours * [10, np.nan, limit],
        "turbine_head": every_step * [40, np.nan, 8],
        "storage": storage,
        "release": np.where(storage == 60, 7.0, 0.0),
        "outlet_capacity": every_step * [7, np.inf],
        "dead_storage": every_step * [20, 0],
        "unmet_loss": 0 * plan["inflow"].values,
        "elevation": 500 + storage * [0.5, np.nan],
        **{
            f"{zone}_elevation": every_step * [level, np.nan]
            for zone, level in {"capacity": 550, "min_storage": 502.5, "dead_storage": 510, "target": np.nan}.items()
        },
    }
    added = reports.build_dataset(values, {}, volume_unit="hm3", currency=plan.currency, attributes={"study": "run"})
    plan = plan.assign({name: xr.Variable(one.dims, one.values, one.attrs) for name, one in added.items()})
    return plan.assign_attrs(objective=float(plan["cost"].sum()), optimality="local", rounds=7)

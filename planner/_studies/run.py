"""The best plan."""

import xarray as xr

from planner._expansion import expand
from planner._fold import fold
from planner._inputs import Basin, as_scenario
from planner._objectives import best_flow
from planner._warm import WarmStart

__all__ = ["run"]


def run(basin: Basin, solver: str = "auto", *, warm_start: WarmStart | None = None) -> xr.Dataset:
    """The best plan for a scenario, a scenario file or a mapping, step by step.

    Ranks come first, then cost plus penalty, then the tie rule. `solver` is one of
    `solvers.METHODS`. Raises `InfeasibleError` where there is no best plan. A scenario's
    `foresight` limits how far ahead each decision looks. `warm_start` saves time over similar runs.
    """
    scenario = as_scenario(basin)
    if scenario.foresight is not None:
        from planner._foresight import rolling_plan  # Its kernels take time to load.

        return rolling_plan(scenario, scenario.foresight, solver)
    expansion = expand(scenario)
    return fold(expansion, best_flow(expansion, solver, warm_start))

"""The best plan."""

import xarray as xr

from planner._expansion import expand
from planner._fold import fold
from planner._inputs import Basin
from planner._objectives import best_flow
from planner._warm import WarmStart

__all__ = ["run"]


def run(basin: Basin, solver: str = "auto", *, warm_start: WarmStart | None = None) -> xr.Dataset:
    """The best plan for a scenario, a scenario file or a mapping, step by step.

    Ranks come first, then cost plus penalty, then the tie rule. `solver` is one of
    `solvers.METHODS`. Raises `InfeasibleError` where there is no best plan.
    """
    expansion = expand(basin)
    return fold(expansion, best_flow(expansion, solver, warm_start))

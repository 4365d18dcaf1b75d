"""Why a basin has no best plan, in the basin's own words."""

from collections.abc import Iterator
from contextlib import contextmanager

import solvers
from planner._errors import InfeasibleError
from planner._expansion import Expansion


@contextmanager
def in_basin_terms(expansion: Expansion) -> Iterator[None]:
    """Turn a solver's finding that there is no optimum into the planner's own error."""
    try:
        yield
    except solvers.Infeasible:
        raise InfeasibleError(
            "no plan meets every hard limit: look at min_flow, min_supply, min_storage and final, "
            "and at inflow that has no way out"
        ) from None
    except solvers.Unbounded:
        raise InfeasibleError(
            "no plan is best, because links or sources with a negative cost earn without limit; give them a capacity"
        ) from None

"""Planning with limited foresight, on a rolling horizon."""

import numpy as np
import xarray as xr

import solvers
from planner._network.fold import Columns
from planner._network.model import Model
from planner._parts.flow import Floats
from planner._parts.limit import Kind
from planner._progress import progress_bar
from planner._solve.noise import flow_noise
from planner._solve.objectives import aims
from planner._tolerances import ROUNDING
from scenarios import Foresight

#: Water is invented or lost only where nothing else will do. These are the signs that results give it.
_BALANCES = {Kind.BALANCE: 1.0, Kind.DEAD_END: -1.0, Kind.DAMMED: -1.0}
#: The limits that an earlier decision can put out of reach.
MISSABLE = (Kind.FLOOR, Kind.STORAGE_FLOOR, *_BALANCES)
_ALWAYS = {"reservoir": "missed_storage", "link": "missed_flow", "demand": "missed_supply", "node": "missed_balance"}
_WORDS = {"missed_storage": "least storage", "missed_balance": "water balance"}


def rolling_flow(model: Model, foresight: Foresight, solver: str) -> solvers.Solution:
    """The flow of an operator who sees only a window ahead, on a model whose `MISSABLE` limits are relaxed."""
    least_misses = [
        solvers.Aim(model.weights(slack.missed for slack in model.slacks if (slack.kind in _BALANCES) == balances))
        for balances in (True, False)
    ]
    with progress_bar("Planning window by window", model.scenario.horizon.steps) as show:
        return solvers.solve_rolling(
            model.network,
            [*least_misses, *aims(model)],
            arc_step=model.arc_steps,
            node_step=model.node_steps,
            window=foresight.window,
            commit=foresight.commit,
            method=solver,
            progress=show,
        )


def misses(model: Model, flow: Floats) -> tuple[dict[str, xr.Variable], list[str]]:
    """The volume by which each limit was missed, by step and item, and a warning for each."""
    columns, words = Columns(model, _ALWAYS), dict(_WORDS)
    flow = np.where(np.abs(flow) <= flow_noise(model.network, flow, ROUNDING), 0.0, flow)
    for slack in model.slacks:
        item, limit = slack.item, slack.limit
        name = "missed_balance" if slack.kind in _BALANCES else limit.missed_as or f"missed_{item.noun}_{limit.setting}"
        column = columns.column(name, item.noun, item.name, setting=limit.setting)
        column += _BALANCES.get(slack.kind, 1.0) * slack.missed(flow)
        words.setdefault(name, limit.setting)
    scenario, said = model.scenario, []
    for name, variable in columns.variables.items():
        for own, volumes in zip(columns.places[str(variable.dims[1])], np.abs(variable.values.T), strict=True):
            if (steps := np.flatnonzero(volumes)).size:
                said.append(
                    f"with limited foresight, the {words[name]} of '{own}' is missed in {steps.size} of "
                    f"{volumes.size} steps, first in {scenario.horizon.label(steps[0])}, by up to "
                    f"{volumes.max():.6g} {scenario.volume_unit}"
                )
    return columns.variables, said

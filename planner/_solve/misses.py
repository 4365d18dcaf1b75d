"""Hard limits that a plan may have to miss, losses that find no water, and how a result shows both."""

import numpy as np
import xarray as xr

import solvers
from planner._network.fold import Columns
from planner._network.model import Model
from planner._parts.flow import Floats
from planner._parts.limit import Kind
from planner._solve.noise import flow_noise
from planner._tolerances import NEGLIGIBLE, ROUNDING

_STRANDED = (Kind.DEAD_END, Kind.DAMMED)
#: The limits that an earlier decision can put out of reach.
MISSABLE = (Kind.FLOOR, Kind.STORAGE_FLOOR, Kind.BALANCE, *_STRANDED)
_ALWAYS = {"reservoir": "missed_storage", "link": "missed_flow", "demand": "missed_supply", "node": "missed_balance"}
_WORDS = {"missed_storage": "least storage", "missed_balance": "water balance", "missed_limit": "bound"}


def least_misses(model: Model) -> list[solvers.Aim]:
    """Water is invented or lost only where nothing else will do, and as late as can be. Then floors are kept."""
    balances = [slack.missed for slack in model.slacks if slack.kind in (Kind.BALANCE, *_STRANDED)]
    floors = [slack.missed for slack in model.slacks if slack.kind not in (Kind.BALANCE, *_STRANDED)]
    pools = model.bends.pools.values()
    late = [*(pool.unmet for pool in pools), *(pool.stranded for pool in pools if pool.outlet_room)]
    slack = model.weights(balances)
    return [solvers.Aim(slack), solvers.Aim(slack * model.weights(late), "early"), solvers.Aim(model.weights(floors))]


def misses(model: Model, flow: Floats) -> tuple[dict[str, xr.Variable], list[str]]:
    """The volume by which each limit was missed, by step and item, and a warning for each."""
    columns, words = Columns(model, _ALWAYS), dict(_WORDS)
    if any(
        flow[block.arcs].any() for slack in model.slacks if slack.kind != Kind.BALANCE for block in slack.missed.blocks
    ):
        flow = np.where(np.abs(flow) <= flow_noise(model.network, flow, ROUNDING), 0.0, flow)
    for slack in model.slacks:
        item, limit, stranded = slack.item, slack.limit, slack.kind in _STRANDED
        if slack.kind != Kind.BALANCE:
            name = "missed_balance" if stranded else limit.missed_as or f"missed_{item.noun}_{limit.setting}"
            column = columns.column(name, item.noun, item.name, setting=limit.setting)
            column += (-1.0 if stranded else 1.0) * slack.missed(flow)
            words.setdefault(name, limit.setting)
    ending = {lake.name for lake in model.scenario.reservoirs if lake.final > lake.min_storage[-1]}
    said = [
        f"with limited foresight, the {words[name]} of '{own}' is missed {when}"
        + "; in the last step the least is its 'final'"
        * bool(name == "missed_storage" and own in ending and volumes[-1])
        for name, variable in columns.variables.items()
        for own, volumes in zip(columns.places[str(variable.dims[1])], np.abs(variable.values.T), strict=True)
        if (when := _when(model, volumes, "by"))
    ]
    return columns.variables, said


def unmet_losses(model: Model, flow: Floats) -> tuple[dict[str, xr.Variable], list[str]]:
    """The evaporation and negative inflow that found no water, if any did, and a warning for each node."""
    columns, said = Columns(model, {}), []
    for name, pool in model.bends.pools.items():
        unmet = pool.unmet(flow)
        unmet = np.where(unmet > NEGLIGIBLE * np.abs(pool.lack).max(), unmet, 0.0)
        if when := _when(model, unmet, "short by"):
            columns.column("unmet_loss", "node", name)[:] = unmet
            said.append(f"'{name}' runs dry, so its losses take only the water that is there: {when}")
    return columns.variables, said


def _when(model: Model, volumes: Floats, by: str) -> str:
    scenario, steps = model.scenario, np.flatnonzero(volumes)
    if not steps.size:
        return ""
    return (
        f"in {steps.size} of {volumes.size} steps, first in {scenario.horizon.label(steps[0])}, {by} up to "
        f"{volumes.max():.6g} {scenario.volume_unit}"
    )

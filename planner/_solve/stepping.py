"""Rolling one network forward, a window at a time."""

from collections.abc import Callable
from dataclasses import replace

import solvers
from planner._network.model import Model
from planner._solve.misses import least_misses
from planner._solve.objectives import aims
from scenarios import Foresight, Scenario


def freely_supplied(scenario: Scenario) -> Scenario:
    """The scenario without equal or proportionate supply, whose level each window would choose anew."""
    return replace(scenario, demands=tuple(replace(demand, supply="free", group=None) for demand in scenario.demands))


def rolled(
    model: Model, foresight: Foresight, method: str, show: Callable[[int], None] | None = None
) -> solvers.Solution:
    """The flow of an operator who sees only a window ahead, on a model whose `MISSABLE` limits are relaxed."""
    return solvers.solve_rolling(
        model.network,
        [*least_misses(model), *aims(model)],
        arc_step=model.arc_steps,
        node_step=model.node_steps,
        window=foresight.window,
        commit=foresight.commit,
        method=method,
        progress=show,
    )

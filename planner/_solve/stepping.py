"""Rolling a network forward in compiled code, and passing to another whenever a trigger starts or stops."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import solvers
from planner._network.model import Model, build_model
from planner._parts.estimate import Estimate
from planner._parts.flow import Bools, Ints
from planner._solve.misses import MISSABLE, least_misses
from planner._solve.objectives import aims
from planner._solve.operator import Operator, directed
from planner._solve.pieces import Pieces
from scenarios import Change, Foresight, Scenario

Show = Callable[[int], None]


def freely_supplied(scenario: Scenario) -> Scenario:
    """The scenario without equal or proportionate supply, whose level each window would choose anew."""
    return replace(scenario, demands=tuple(replace(demand, supply="free", group=None) for demand in scenario.demands))


def rolled(
    model: Model, foresight: Foresight, method: str, show: Show | None = None, network: solvers.Network | None = None
) -> solvers.Solution:
    """The flow of an operator who sees only a window ahead, on a model whose `MISSABLE` limits are relaxed."""
    return solvers.solve_rolling(network or model.network, **_settings(model, foresight), method=method, progress=show)


def _settings(model: Model, foresight: Foresight) -> dict[str, Any]:
    steps = {"arc_step": _arc_steps(model, foresight), "node_step": model.node_steps}
    return {"aims": [*least_misses(model), *aims(model)], **steps, **vars(foresight)}


def _arc_steps(model: Model, foresight: Foresight) -> Ints:
    return model.deciding_steps if foresight.window == 1 else model.arc_steps


def operated(
    stretch: Scenario,
    first: int,
    operator: Operator,
    changes: tuple[Change, ...],
    about: Estimate,
    foresight: Foresight,
    method: str,
    show: Show | None = None,
) -> tuple[Model, solvers.Solution, Bools]:
    """The steps from `first` on: their model as it was operated, its flow, and the steps in which each trigger acts."""
    steps, acting = stretch.horizon.steps, operator.acting(stretch, first)
    acts = np.zeros((acting.size, steps), dtype=bool)
    if not acting.size:
        model = build_model(directed(stretch, acts, changes), MISSABLE, about=about)
        return model, rolled(model, foresight, method, show), acts
    networks: dict[bytes, tuple[Model, solvers.Rolling]] = {}
    step, rolling = 0, None
    while step < steps:
        if step and rolling:
            acting = rolling.readings < operator.levels(acting, slice(first + step, first + step + 1))[:, 0]
        if acting.tobytes() not in networks:
            model = build_model(directed(stretch, acting, changes), MISSABLE, about=about)
            levels = operator.levels(acting, slice(first, first + steps))
            totals = [model.weights(model.bends.stored[name] for name in one.watch) for one in stretch.triggers]
            watch = totals, np.where(acting[:, None], -np.inf, levels), np.where(acting[:, None], levels, np.inf)
            own = solvers.Rolling(
                model.network, **_settings(model, foresight), method=method, watch=watch, beside=rolling
            )
            networks[acting.tobytes()] = model, own
        rolling = networks[acting.tobytes()][1]
        step, before = rolling.advance(step, show), step
        acts[:, before:step] = acting[:, None]
    pieces = Pieces(steps)
    for key, (model, rolling) in networks.items():
        kept = (acts == np.frombuffer(key, dtype=bool)[:, None]).all(axis=0)
        pieces.add(model, rolling.solution(), kept, steps=_arc_steps(model, foresight))
    networks.clear()
    model = build_model(directed(stretch, acts, changes), MISSABLE, about=about)
    return model, pieces.on(model), acts

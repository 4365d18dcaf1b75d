"""Folding a network flow back onto steps and names."""

import re
from typing import Any

import numpy as np
import xarray as xr

import solvers
from planner._network.dataset import dataset, labels
from planner._network.model import CONSTANT, Model
from planner._parts.builder import Output
from planner._parts.flow import Floats, Flow, Item, Valued, Values
from planner._tolerances import NEGLIGIBLE, ROUNDING
from scenarios import Scenario

#: The series that a plan has even where the basin has no such part, by their dimension.
_ALWAYS = {
    "link": "flow loss link_capacity min_flow",
    "source": "abstraction source_capacity annual_limit",
    "node": "inflow water_value",
    "reservoir": "storage evaporation spill release capacity min_storage target_storage",
    "demand": "required delivered shortage returned",
}
_NAN_WHERE_ABSENT = re.compile(r"target_storage|(\w+_)?elevation$|(energy|outlet)_capacity$|turbine_head$")


def item_places(scenario: Scenario) -> dict[str, dict[str, int]]:
    """For each dimension of a plan, the column of each item."""
    names = {section.removesuffix("s"): [part.name for part in parts] for section, parts in scenario.parts.items()}
    names["node"] = list(scenario.nodes)
    return {dim: {name: at for at, name in enumerate(own)} for dim, own in names.items()}


class Columns:
    """Variables with a row for each step and a column for each item. Those that `reports` knows, it describes."""

    def __init__(self, model: Model, always: dict[str, str]) -> None:
        self._scenario, self.places = model.scenario, item_places(model.scenario)
        self.variables: dict[str, xr.Variable] = {}
        for dim, variables in always.items():
            for variable in variables.split():
                self._start(variable, dim, {})

    def _start(self, variable: str, dim: str, notes: dict[str, str]) -> None:
        blank = np.nan if "limits" in notes or _NAN_WHERE_ABSENT.match(variable) else 0.0
        values = np.full((len(self.places[dim]), self._scenario.horizon.steps), blank)
        about = {"units": self._scenario.volume_unit, "long_name": variable.replace("_", " "), "part": dim}
        self.variables[variable] = xr.Variable(("time", dim), values.T, about | notes)

    def column(self, variable: str, dim: str, item: str, **notes: str) -> Floats:
        """One item's series, to write to. A new variable lies along `dim`."""
        if variable not in self.variables:
            self._start(variable, dim, notes)
        if (along := str(self.variables[variable].dims[1])) not in (dim, "node"):
            raise TypeError(f"'{variable}' is an output of a {along}; give that of a {dim} another name")
        return self.variables[variable].values[:, self.places[along][item]]


def fold(model: Model, solution: solvers.Solution, more: dict[str, xr.Variable] | None = None) -> xr.Dataset:
    """The result Dataset of a flow on the model's network, with any `more` variables."""
    scenario, flow, columns = model.scenario, solution.flow, Columns(model, _ALWAYS)
    for item, outputs in model.outputs.items():
        for name, output in outputs.items():
            columns.column(name, item.noun, item.name)[:] = read(model, solution, output)
            for side, limit in output.limits if isinstance(output, Flow) else ():
                bound = limit.shown(flow) if limit.shown else limit.bound
                variable, notes = limit.shown_as or f"{item.noun}_{limit.setting}", {"setting": limit.setting}
                columns.column(variable, item.noun, item.name, limits=name, side=side, **notes)[:] = bound
    for name, kind in scenario.nodes.items():
        if kind != "outlet":
            columns.column("water_value", "node", name)[:] = 0.0 - solution.potential[model.at(name)]
    cost, penalty = _money(model, solution)
    values: dict[str, Any] = columns.variables | {"cost": cost, "penalty": penalty}
    values["initial_storage"] = [reservoir.initial for reservoir in scenario.reservoirs]
    attributes = {"objective": float(cost.sum() + penalty.sum()), "solver": solution.method}
    if scenario.discount is not None:
        values["discount_factor"] = scenario.discount
    if model.worths:
        attributes["end_value"] = float(values["storage_value"].values[-1].sum())
    if scenario.sharing != "efficient":
        attributes["sharing"] = scenario.sharing
    if solution.fallback:
        attributes["solver_fallback"] = solution.fallback
    return dataset(scenario, "run", values | (more or {}), labels(scenario), attributes)


def read(model: Model, solution: solvers.Solution, output: Output) -> Values:
    """One of a part's results."""
    if isinstance(output, Valued):
        return output.read(solution.flow, [solution.potential[model.network.tail[one.arcs]] for one in output.blocks])
    return output(solution.flow) if callable(output) else output


def _money(model: Model, solution: solvers.Solution) -> tuple[Floats, Floats]:
    """Each step's cost and penalty, by the arcs' own prices and the true curves.

    Raises `Uncertified` if the network's prices do not give the solver's objective.
    """
    net, deliveries = model.network, set(model.delivery_blocks)
    cost, penalty, chords = np.zeros((3, model.scenario.horizon.steps))
    prices, approximated, approximations = net.cost, 0.0, model.bends.approximations
    if approximations:
        stand_ins = model.weights(approximation.terms for approximation in approximations)
        prices, approximated = prices - stand_ins, float(stand_ins @ solution.flow) + model.offset
    terms = abs(float(net.cost[CONSTANT])) + abs(approximated)
    for block in model.blocks[CONSTANT + 1 :]:
        if (price := prices[block.arcs]).any():
            flow, lower, upper = (array[block.arcs] for array in (solution.flow, net.lower, net.upper))
            # What rounding leaves between a flow and its upper bound must not be charged for.
            full = np.isfinite(upper) & (upper - flow <= ROUNDING * np.maximum(np.abs(lower), np.abs(upper)))
            flow = np.where(full, upper, flow)
            if block in deliveries:
                (chords if block.item.name in model.smooth else penalty)[block.steps] += price * (flow - upper)
            else:
                cost[block.steps] += price * flow
            terms += float(np.abs(price) @ np.maximum(np.abs(flow), np.abs(lower)))
    total = cost.sum() + penalty.sum() + chords.sum() + approximated
    if not abs(total - solution.objective) <= NEGLIGIBLE * terms:
        raise solvers.Uncertified(f"it costs {total:.12g}, but the solver's objective is {solution.objective:.12g}")
    for name, smooth in model.smooth.items():
        penalty += smooth.penalty(np.asarray(read(model, solution, model.outputs[Item("demands", name)]["delivered"])))
    return cost + sum(approximation.true(solution.flow) for approximation in approximations), penalty

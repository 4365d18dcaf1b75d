"""What a worker can be asked about one future. Each answer depends on the question alone."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

import solvers
from planner._batch.outcome import Change
from planner._diagnosis.explain import in_basin_terms
from planner._errors import InfeasibleError
from planner._invest.gates import gated
from planner._network.model import Model, build_model
from planner._parts.estimate import Estimate, State
from planner._parts.flow import Floats
from planner._parts.smooth import in_chords
from planner._solve.best import best_flow
from planner._solve.rounds import NoPlan, Settled
from planner._solve.states import may_sink
from planner._solve.windows import has_curves
from planner._studies.run import best_plan, plan_of
from scenarios import Scenario, ScenarioError, ScenarioWarning


class Figures(NamedTuple):
    """A plan's totals, which are NaN where there is none."""

    objective: float = np.nan
    shortage: float = np.nan
    ranked_shortage: float = np.nan
    end_value: float = 0.0
    missed: float = 0.0


@dataclass(frozen=True, eq=False)
class Asking:
    """The job that all workers hold. A task is a method of `Future`, a future's change, and the method's arguments."""

    base: Scenario
    solver: str

    def __call__(self, task: tuple[Callable[..., Any], Change, tuple[Any, ...]]) -> Any:
        method, change, arguments = task
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ScenarioWarning)
                return method(Future(change.applied_to(self.base), self.solver), *arguments)
        except Exception as error:  # It is raised where the future's name is known.
            return error


def capital_costs(scenario: Scenario) -> tuple[Floats, Floats]:
    """The present value of each option's cost and fixed cost."""
    cost, fixed = np.array([(one.cost * one.discount, one.fixed_cost * one.discount) for one in scenario.options]).T
    return cost, fixed


def is_operated(scenario: Scenario) -> bool:
    """Whether `run` plans it otherwise than the choice of sizes does."""
    return scenario.foresight is not None or scenario.sharing != "efficient"


class Future:
    """Sizes are shares of each option's largest."""

    def __init__(self, scenario: Scenario, solver: str) -> None:
        self._operated, self._solver = scenario, solver
        self._foreseen = replace(scenario, triggers=(), foresight=None, sharing="efficient")

    def terms(self) -> tuple[Any, Any, bool, list[str]]:
        """What must be the same in all futures, and then what need not."""
        scenario = self._operated
        ranks = {one.rank for one in scenario.demands} | {
            one.rank for lake in scenario.reservoirs for one in lake.targets
        }
        options = [(one.name, one.up_to, one.unit, one.cost, one.fixed_cost, one.discount) for one in scenario.options]
        said = [*map(str, scenario.warnings), *in_chords(scenario)[1]]
        return options, ranks - {None}, is_operated(scenario), said

    def cuts(self, sizes: Floats, after: solvers.Cuts | None) -> solvers.Cuts:
        """On curves, the values are those of the true plan, and the slopes those of the basin linearised about it."""
        scenario = in_chords(self._foreseen)[0]
        if not has_curves(scenario) and (cuts := self._if_linear(scenario, sizes, after)):
            return cuts
        try:
            found = best_flow(_built(scenario, sizes), self._solver)
        except NoPlan as error:
            cuts = self._cuts_of(scenario, error.about, sizes)
            return cuts if np.isinf(cuts.values).all() else _only(cuts, np.inf)
        except solvers.Unbounded:
            with in_basin_terms(scenario):
                raise
        values, cuts = _values(found), self._cuts_of(scenario, found.about, sizes)
        if np.isinf(cuts.values).any():
            return _only(cuts, values)
        return replace(cuts, values=values, heights=cuts.weights @ values, bases=(), exact=found.proved)

    def _if_linear(self, scenario: Scenario, sizes: Floats, after: solvers.Cuts | None) -> solvers.Cuts | None:
        """The cuts, unless some lake or reach may need a state of its own."""
        model = build_model(_built(scenario, np.ones(sizes.size)))
        pools, flows = model.bends.pools.values(), list[Floats]()
        if any(pool.outlet_room for pool in pools):
            return None
        cuts = self._solved(model, scenario, sizes, after, flows.append)
        if np.isinf(cuts.values).any():
            return None if pools else cuts
        return None if any(may_sink(pool, flows[0]) for pool in pools) else cuts

    def _cuts_of(self, scenario: Scenario, about: Estimate, sizes: Floats) -> solvers.Cuts:
        # A lake that is full as it is built is not full in the model, so its spillway is left free.
        states = {name: np.where(own == State.FULL, State.SPILLING, own) for name, own in about.states.items()}
        model = build_model(_built(scenario, np.ones(sizes.size)), about=replace(about, states=states, reach={}))
        return self._solved(model, scenario, sizes, None, None)

    def _solved(
        self,
        model: Model,
        scenario: Scenario,
        sizes: Floats,
        after: solvers.Cuts | None,
        show: Callable[[Floats], None] | None,
    ) -> solvers.Cuts:
        try:
            return solvers.cuts_at(*gated(model, scenario), sizes, after=after, method=self._solver, flow=show)
        except solvers.Infeasible:
            count = len(model.ranks) + 1
            return solvers.Cuts(
                np.full(count, np.inf), np.zeros(count), np.zeros((0, count)), np.zeros(0), np.zeros((0, sizes.size))
            )
        except solvers.Unbounded:
            with in_basin_terms(model.scenario):
                raise

    def figures(self, sizes: Floats, operated: bool) -> Figures:
        """Of the plan that `run` makes with these works, with perfect foresight or as the scenario is `operated`."""
        try:
            subject = best_plan(_built(self._operated if operated else self._foreseen, sizes), self._solver)
        except InfeasibleError:
            return Figures()
        plan, ranked = subject.plan, [one.name for one in subject.scenario.demands if one.rank is not None]
        short = float(plan["shortage"].sum()), float(plan["shortage"].sel(demand=ranked).sum())
        missed = sum(float(abs(plan[name]).sum()) for name in plan.data_vars if str(name).startswith("missed_"))
        return Figures(plan.attrs["objective"], *short, plan.attrs.get("end_value", 0.0), missed)

    def diagnose(self, sizes: Floats) -> None:
        """Raise the error that says why there is no plan with these works."""
        best_plan(_built(self._foreseen, sizes), self._solver)
        raise ScenarioError("it is on the very edge of having a plan; loosen its hard limits a little")

    def own_best(
        self, budget: float, trials: Sequence[tuple[Floats, Sequence[solvers.Cuts]]], last: solvers.Cuts | None
    ) -> solvers.Sized | None:
        """The sizes that would be best if this future were certain."""

        def evaluate(sizes: Floats) -> list[solvers.Cuts]:
            nonlocal last
            last = cuts if (cuts := self.cuts(sizes, last)).bases else last
            return [cuts]

        return solvers.Sizing(evaluate, *capital_costs(self._operated), budget=budget, trials=trials).best()


def _built(scenario: Scenario, sizes: Floats) -> Scenario:
    return scenario.built(dict(zip((option.name for option in scenario.options), sizes.tolist(), strict=True)))


def _values(found: Settled) -> Floats:
    model, notes = found.model, plan_of(found).attrs
    money = notes["objective"] - notes.get("end_value", 0.0)
    return np.array([*(model.shortage(rank) @ found.solution.flow for rank in model.ranks), money])


def _only(cuts: solvers.Cuts, values: Floats | float) -> solvers.Cuts:
    """These values, of which the linearised basin has nothing more to say."""
    return solvers.Cuts(
        0 * cuts.terms + values, cuts.terms, cuts.weights[:0], cuts.heights[:0], cuts.slopes[:0], exact=False
    )

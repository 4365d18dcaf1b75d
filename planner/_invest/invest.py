"""The works that are best over many futures."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Any, NoReturn

import numpy as np
import xarray as xr

import solvers
from planner._batch.grid import Grid
from planner._batch.request import MAX_RUNS, axes_of, check_request, engine_for
from planner._errors import InfeasibleError
from planner._inputs import Basin, as_scenario
from planner._invest import appraisal
from planner._invest.future import Future, capital_costs
from planner._invest.futures import Futures, Lost
from planner._network.dataset import dataset, warned, whereabouts
from planner._parts.flow import Floats
from scenarios import Scenario, ScenarioError, ScenarioWarning

#: On a linear basin, the objective and its bound agree to this share.
PROMISED = 1e-4


def invest(
    basin: Basin,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    vary_scale: Mapping[str, Iterable[Any]] | None = None,
    policies: str | Iterable[str] | None = None,
    ensemble: str | Iterable[str] | None = None,
    members: str | Iterable[str] | None = None,
    start_years: bool | Iterable[int] = False,
    budget: float | None = None,
    sizes_only: bool = False,
    solver: str = "auto",
    workers: int | None = None,
    scheduler: Any = None,
    max_runs: int = MAX_RUNS,
    progress: bool = True,
) -> xr.Dataset:
    """One `size` for each of the scenario's options, for all futures.

    The futures are the runs that `sweep` would make with the same arguments, or the scenario alone, and are equally
    likely. Ranks come first, by their mean shortage. Then capital, of at most `budget`, plus the mean objective is
    least. `sizes_only` leaves out the regrets, nearby sizes and break-even costs, which take most of the time.
    After Ctrl-C or a lost worker the best sizes so far are returned, with a warning, and `finished` is 0.
    """
    base, most = as_scenario(basin), _budget(budget)
    if not base.options:
        raise ScenarioError("there is nothing to decide; add 'options', each with 'expands', 'up_to' and 'cost'")
    axes, paths = axes_of(base, vary, vary_scale, policies, ensemble, members, start_years)
    check_request(axes, max_runs, solver, workers, scheduler)
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("ignore", ScenarioWarning)  # The result issues each of them once.
        grid = Grid(base, axes, paths)
        grid.read_tables()
        stack.enter_context(engine := engine_for(grid, workers, scheduler))
        futures = Futures(grid, engine, solver, progress)
        study = _Study(base, futures, most)
        try:
            study.carry_out(sizes_only)
        except (KeyboardInterrupt, Lost) as error:
            if not study.cut_short(str(error) or "it was interrupted"):
                raise
    return study.result(solver)


def _budget(budget: Any) -> float:
    try:
        most = np.inf if budget is None else float(budget)
    except (TypeError, ValueError):
        most = np.nan
    if not most >= 0:
        raise ScenarioError(f"the budget is {budget!r}; it must be a number of at least 0, in the scenario's currency")
    return most


class _Study:
    """All that has been found so far, so that a study which is cut short has something to show."""

    def __init__(self, base: Scenario, futures: Futures, budget: float) -> None:
        self._base, self._futures, self._budget = base, futures, budget
        self._sizing = solvers.Sizing(self._evaluate, *capital_costs(base), budget=budget)
        self._up_to = np.array([option.up_to for option in base.options])
        self._best: solvers.Sized | None = None
        self._values: dict[str, Any] = {}
        self._said: list[str] = []
        self._exact, self._finished = True, False

    def carry_out(self, sizes_only: bool) -> None:
        futures, sizing, operated = self._futures, self._sizing, self._check_futures()
        best = self._best = sizing.best() or self._explain()
        if not (sizes_only or sizing.exact):
            # Where cuts are not exact, a size that is to be shown nearby may prove better.
            appraisal.nearby(sizing, best, self._up_to)
            best = self._best = sizing.best() or best
        self._exact = sizing.exact
        for values in appraisal.plans(futures, best.sizes, operated):
            self._values |= values
        if not sizes_only:
            self._values |= appraisal.nearby(sizing, best, self._up_to)
            self._values |= appraisal.break_evens(sizing, best)
            self._values |= appraisal.regrets(futures, sizing, best, self._budget, self._up_to)
        self._finished = True

    def cut_short(self, why: str) -> bool:
        """Keep what there is. False if that is nothing."""
        what = (
            "the sizes are the best, but some figures are missing" if self._best else "these are the best sizes so far"
        )
        self._said.append(f"the study did not finish, so {what}: {why}")
        self._best = self._best or self._sizing.so_far()
        return self._best is not None

    def _evaluate(self, sizes: Floats) -> list[solvers.Cuts]:
        words, history = f"Trial {len(self._sizing.trials) + 1}", self._sizing.history
        if self._best:
            words += ", of sizes nearby"
        elif history:
            words += (
                f": the least total is from {history[-1].bound:,.0f} to {history[-1].total:,.0f} {self._base.currency}"
            )
        return self._futures.cuts(words, sizes)

    def _check_futures(self) -> bool:
        """Whether any future is operated otherwise than with perfect foresight."""
        terms, known = self._futures.ask("Reading the futures", Future.terms), set(map(str, self._base.warnings))
        options = Future(self._base, "").terms()[0]
        for name, (own, ranks, _, said) in zip(self._futures.names, terms, strict=True):
            if own != options:
                raise ScenarioError(
                    f"the future '{name}' changes the options or what they cost today, but one choice is made for all; "
                    "study each such case on its own"
                )
            if ranks != terms[0][1]:
                raise ScenarioError(f"the future '{name}' has other ranks than the first; give all futures the same")
            self._said += [text for text in said if text not in known and len(self._said) < 20]
            known |= set(said)
        if self._base.triggers and self._base.foresight is None:
            self._said.append("triggers are set aside, since foresight is perfect")
        return any(operated for _, _, operated, _ in terms)

    def _explain(self) -> NoReturn:
        """Raise the error that says why no sizes will do."""
        sizes, lead = np.ones(self._up_to.size), "even with every option built in full"
        if np.isfinite(self._sizing.values(sizes)).all() and (least := self._sizing.cheapest()):
            needed = f"{least.total:,.6g} {self._base.currency}"
            lead = f"the budget is too small: it takes {needed} to give every future a plan. Without works"
            self._sizing.values(sizes := 0 * sizes)
        (cuts,) = (cuts for tried, cuts in self._sizing.trials if np.array_equal(tried, sizes))
        first = int(np.argmax([np.isinf(own.values).any() for own in cuts]))
        try:
            self._futures.ask("Finding why there is no plan", Future.diagnose, (sizes,), [first])
        except InfeasibleError as error:
            raise InfeasibleError(f"{lead}, {error}", limits=error.limits, loop=error.loop) from None
        raise AssertionError

    def result(self, solver: str) -> xr.Dataset:
        base, best, values, said = self._base, self._best, dict(self._values), self._said
        assert best is not None
        capital, (cost, fixed), history = self._sizing.capital(best.sizes), capital_costs(base), self._sizing.history
        objective, bound = best.total, best.bound
        if "future_objective" in values:
            objective = capital + float(values["future_objective"].mean())
            bound = min(bound + float(values["future_end_value"].mean()), objective)
        for prefix, name in (("future", "net_benefit"), ("operated", "operated_net_benefit")):
            if f"{prefix}_objective_unbuilt" in values:
                values[name] = values[f"{prefix}_objective_unbuilt"] - values[f"{prefix}_objective"] - capital
        if missing := np.count_nonzero(values.get("operated_missed", 0)):
            said.append(
                f"as operated, hard limits are missed in {missing} of the futures; a run of built.yaml shows which"
            )
        if not self._exact:
            said.append("the basin is not linear, so the sizes are only locally best, and the lower bound is no proof")
        elif self._finished and not objective - bound <= PROMISED * abs(objective) + 1e-9 * cost.sum():
            said.append(f"the search ended {objective - bound:,.6g} {base.currency} above its lower bound")
        values |= {
            "size": best.sizes * self._up_to,
            "up_to": self._up_to,
            "option_capital": cost * best.sizes + fixed * (best.sizes > 0),
            "option_cost": [option.cost for option in base.options],
            "option_fixed_cost": [option.fixed_cost for option in base.options],
            "trial_total": [one.total for one in history],
            "trial_bound": [one.bound for one in history],
        }
        labels = {
            "option": [option.name for option in base.options],
            "option_expands": [f"{option.section}.{option.item}.capacity" for option in base.options],
            "option_unit": [option.unit for option in base.options],
            "option_from": [base.horizon.label(option.first) for option in base.options],
            "future": self._futures.names,
        }
        notes = {"capital": capital, "objective": objective, "lower_bound": bound, "solver": solver}
        notes |= {
            "optimality": "proved" if self._exact and self._finished else "local",
            "finished": int(self._finished),
        }
        notes |= whereabouts(base)
        notes |= {"budget": self._budget} if np.isfinite(self._budget) else {}
        if "operated_objective" in values:
            notes["operated_objective"] = capital + float(values["operated_objective"].mean())
        return warned(dataset(base, "invest", values, labels, notes), said, stacklevel=4)

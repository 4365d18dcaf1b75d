"""The sizes that make capital plus the mean cost of several networks least.

This is the multicut method of Birge and Louveaux, "A multicut algorithm for two-stage stochastic linear programs".
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers._arrays import Floats
from solvers._sizing.cuts import Cuts
from solvers._sizing.master import NEAR, Capital, Question, Trial, best_by_cuts, units_of

__all__ = ["Sized", "Sizing"]

#: The search ends when its bounds agree to this share, or after so many trials.
GAP, MOST_TRIALS = 2e-5, 300
#: Sizes that rounding has left just too small are raised by these shares in turn.
NUDGES = (1e-9, 1e-7, 1e-5)
#: Where cuts are not exact, each size is also moved by these strides. One this near to an end is tried at it.
STRIDES, ALMOST = (0.5, 0.2), 0.02
#: An option that barely pays is tried at this size or more, for at most so many prices.
SMALLEST, PRICES = 1e-3, 12


class Sized(NamedTuple):
    """The best `sizes` found, their capital plus mean cost, and a `bound` that no sizes pass."""

    sizes: Floats
    total: float
    bound: float


class Sizing:
    """Each size is from 0 to 1, and costs its share of `cost`, and `fixed_cost` unless it is 0.

    `evaluate` gives every network's `cuts_at` some sizes. The means of their earlier objectives come first, whatever
    the capital. `trials` are sizes whose cuts are known already. `history` has each stage of the search so far.
    """

    def __init__(
        self,
        evaluate: Callable[[Floats], Sequence[Cuts]],
        cost: ArrayLike,
        fixed_cost: ArrayLike,
        *,
        budget: float = np.inf,
        trials: Sequence[tuple[Floats, Sequence[Cuts]]] = (),
    ) -> None:
        self._evaluate, self._budget = evaluate, budget
        self._capital = Capital(np.array(cost, dtype=float), np.array(fixed_cost, dtype=float))
        self._none = np.zeros_like(self._capital.cost)
        self._trials = {sizes.tobytes(): Trial(sizes, cuts) for sizes, cuts in trials}
        self._held: tuple[float, ...] = ()
        self.history: list[Sized] = []

    @property
    def trials(self) -> list[tuple[Floats, Sequence[Cuts]]]:
        """All sizes that have been evaluated, with their cuts."""
        return list(self._trials.values())

    def capital(self, sizes: Floats) -> float:
        """What these sizes cost."""
        return self._capital.of(sizes)

    def values(self, sizes: Floats) -> Floats:
        """The mean of each objective at these sizes."""
        if sizes.tobytes() not in self._trials:
            self._trials[sizes.tobytes()] = Trial(sizes, [replace(own, bases=()) for own in self._evaluate(sizes)])
            vars(self).pop("_units", None)  # They are of all the trials.
        return self._trials[sizes.tobytes()].values

    def best(self) -> Sized | None:
        """The best sizes, or None if none within the budget give every network a flow."""
        if not np.isfinite(values := self.values(self._none + 1)).all():
            return None
        self._held = ()
        for _ in values[:-1]:
            found = self._search(Question(Capital(self._none, self._none), self._held, self._none, self._budget))
            if found is None:
                return None
            self._held += (found.total,)
        question = Question(self._capital, self._held, self._none, self._budget)
        best = self._search(question, self.history)
        for stride in () if self.exact else STRIDES:
            while best and self._improved(
                best, question, np.clip(best.sizes + np.kron([[stride], [-stride]], np.eye(best.sizes.size)), 0, 1)
            ):
                best = self._search(question, self.history)
        if best and self._improved(
            best, question, [np.where(np.abs(best.sizes - 0.5) > 0.5 - ALMOST, best.sizes.round(), best.sizes)]
        ):
            best = self._search(question, self.history)
        return best

    @property
    def exact(self) -> bool:
        """Whether every cut holds everywhere, so that a bound is a proof."""
        return all(own.exact for trial in self._trials.values() for own in trial.cuts)

    def _improved(self, best: Sized, question: Question, others: Iterable[Floats]) -> bool:
        """Whether any of these sizes is better."""
        for sizes in others:
            if self.capital(sizes) <= self._budget and len(self._trials) < MOST_TRIALS:
                self.values(sizes)
        found = self._incumbent(question)
        return found is not None and found.total < best.total

    def so_far(self) -> Sized | None:
        """The best sizes that a search which was cut short has found."""
        if self.history:
            return self.history[-1]
        able = [
            one
            for one in self._trials.values()
            if self._allows(one, Question(self._capital, (), self._none, self._budget))
        ]
        found = [((*one.values[:-1], self.capital(one.sizes) + one.values[-1]), at) for at, one in enumerate(able)]
        return Sized(able[min(found)[1]].sizes, min(found)[0][-1], -np.inf) if found else None

    def cheapest(self) -> Sized | None:
        """The sizes of least capital that give every network a flow, whatever the budget."""
        return self._search(Question(self._capital, (), self._none, np.inf, weighed=False))

    def break_even(self, option: int, best: Sized) -> float:
        """The factor on the costs of an option that the `best` sizes leave out, under which it would be chosen.

        It is the greatest ratio of what building it saves to what that costs, found as by Dinkelbach, "On nonlinear
        fractional programming". It is 0 for an option that saves nothing, and NaN for one that the budget rules out.
        """
        own, factor = np.arange(self._none.size) == option, 0.0
        for _ in range(PRICES):
            capital = Capital(*(np.where(own, factor * part, part) for part in self._capital))
            if (found := self._search(Question(capital, self._held, SMALLEST * own, self._budget))) is None:
                return np.nan
            price, saved = self.capital(found.sizes * own), best.total - found.total
            if not price or saved <= max(0.002 * factor * price, self._noise(best.total)):
                break
            factor += saved / price
        return min(factor, 1.0)

    def _search(self, question: Question, history: list[Sized] | None = None) -> Sized | None:
        nudges, bound = iter(NUDGES), -np.inf
        for _ in range(MOST_TRIALS):
            proposed, best = (
                best_by_cuts(list(self._trials.values()), question, self._capital),
                self._incumbent(question),
            )
            bound = proposed[0] if proposed else bound
            if best is not None:
                best = best._replace(bound=min(bound, best.total))
                if history is not None:
                    history.append(best)
                last = len(question.held) == self._units.size - 1 or not question.weighed
                if best.total - bound <= (
                    self._noise(best.total) if last else 2 * NEAR * self._units[len(question.held)]
                ):
                    break
            if proposed is None:
                break
            sizes = proposed[1]
            while (known := self._trials.get(sizes.tobytes())) is not None:
                if self._allows(known, question) or (nudge := next(nudges, None)) is None:
                    return best
                sizes = np.minimum(sizes + nudge * ((sizes > 0) | (self._capital.fixed == 0)), 1.0)
            self.values(sizes)
        return best

    def _noise(self, total: float) -> float:
        return GAP * abs(total) + NEAR * self._units[-1] / 10

    @cached_property
    def _units(self) -> Floats:
        return units_of(list(self._trials.values()))

    def _allows(self, trial: Trial, question: Question) -> bool:
        values, held = trial.values, len(question.held)
        return bool(
            np.isfinite(values).all()
            and (trial.sizes >= question.least * (1 - 1e-5)).all()
            and self.capital(trial.sizes) <= question.budget + 10 * NEAR * self.capital(self._none + 1)
            and (not held or (values[:held] <= question.held + 10 * NEAR * self._units[:held]).all())
        )

    def _incumbent(self, question: Question) -> Sized | None:
        able, level = [one for one in self._trials.values() if self._allows(one, question)], len(question.held)
        totals = [question.capital.of(one.sizes) + one.values[level] * question.weighed for one in able]
        return Sized(able[int(np.argmin(totals))].sizes, float(min(totals)), -np.inf) if able else None

"""The sizes that are best by the cuts found so far: a small mixed-integer programme for HiGHS."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solvers._arrays import Floats
from solvers._highs import failure, loaded, run
from solvers._sizing.cuts import Cuts

#: Sizes this near to an end are at it. The tolerances on objectives, as shares of their terms, follow from it.
NEAR = 1e-9
_OPTIONS = {"mip_rel_gap": 0.0, "mip_abs_gap": NEAR, "mip_feasibility_tolerance": NEAR / 10}
_OPTIONS |= {"primal_feasibility_tolerance": NEAR / 10, "dual_feasibility_tolerance": NEAR}


class Trial(NamedTuple):
    """Some sizes, and each network's cuts there."""

    sizes: Floats
    cuts: Sequence[Cuts]

    @property
    def values(self) -> Floats:
        return np.mean([own.values for own in self.cuts], axis=0)


class Capital(NamedTuple):
    """Each size, from 0 to 1, costs its share of `cost`, and `fixed` unless it is 0."""

    cost: Floats
    fixed: Floats

    def of(self, sizes: Floats) -> float:
        return float(self.cost @ sizes + self.fixed @ (sizes > 0))


class Question(NamedTuple):
    """Make `capital` plus the mean of one objective least, with the means of those before it `held`.

    The objective is the first that is not held, and counts for nothing unless it is `weighed`.
    """

    capital: Capital
    held: tuple[float, ...]
    least: Floats
    budget: float
    weighed: bool = True


def units_of(trials: Sequence[Trial]) -> Floats:
    """The size of each objective's terms."""
    terms = np.max([own.terms for trial in trials for own in trial.cuts], axis=0)
    return np.where(terms > 0, terms, 1.0)


def best_by_cuts(trials: Sequence[Trial], question: Question, spent: Capital) -> tuple[float, Floats] | None:
    """A bound on the answer and the sizes that reach it, or None if the cuts allow none. The budget caps `spent`."""
    import highspy

    count, futures, levels = question.least.size, len(trials[0].cuts), len(question.held) + question.weighed
    unit, capital = units_of(trials)[:levels], question.capital
    scale = (unit[-1] if question.weighed else capital.of(np.ones(count))) or 1.0
    # The columns are the sizes, whether each is built, and each future's objectives in their units.
    own = 2 * count + np.arange(futures * levels).reshape(futures, levels)
    rows: list[tuple[Any, Any, float]] = [([k, count + k], [-1.0, 1.0], 0.0) for k in range(count)]
    if np.isfinite(question.budget):
        size = max(spent.cost.max(), spent.fixed.max()) or 1.0
        rows.append((range(2 * count), list(-np.append(spent.cost, spent.fixed) / size), -question.budget / size))
    for level, held in enumerate(question.held):
        rows.append((own[:, level], [-1 / futures] * futures, -held / unit[level] - NEAR / 100))
    for future in range(futures):
        for weights, slopes, height in _rows(trials, future, levels):
            size = (weights * unit)[weights != 0][-1] if weights.any() else np.abs(slopes).max() or 1.0
            rows.append(([*range(count), *own[future]], list(np.append(-slopes, weights * unit) / size), height / size))
    lp, cost = highspy.HighsLp(), np.zeros((futures, levels))
    cost[:, len(question.held) :] = unit[len(question.held) :] / futures
    lp.num_col_, lp.num_row_ = 2 * count + own.size, len(rows)
    lp.col_cost_ = np.concatenate([capital.cost, capital.fixed, cost.ravel()]) / scale
    lp.col_lower_ = np.concatenate([question.least, question.least > 0, np.full(own.size, -np.inf)])
    lp.col_upper_ = np.append(np.ones(2 * count), np.full(own.size, np.inf))
    lp.row_lower_, lp.row_upper_ = np.array([row[2] for row in rows]), np.full(len(rows), np.inf)
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = np.cumsum([0, *(len(row[0]) for row in rows)])
    lp.a_matrix_.index_, lp.a_matrix_.value_ = (np.concatenate([row[at] for row in rows]) for at in (0, 1))
    whole = np.concatenate([np.zeros(count), spent.fixed, np.zeros(own.size)]) > 0
    if whole.any():
        lp.integrality_ = [highspy.HighsVarType(int(one)) for one in whole]
    model = loaded(lp, _OPTIONS)
    if (status := run(model, bool(whole.any()))) == "kInfeasible":
        return None
    if status != "kOptimal":
        raise failure(status)
    sizes, built = np.array(model.getSolution().col_value[: 2 * count]).reshape(2, count)
    sizes = np.where((sizes < NEAR) | ((built < 0.5) & (spent.fixed > 0)), 0.0, np.where(sizes > 1 - NEAR, 1.0, sizes))
    return scale * model.getObjectiveValue(), sizes


def _rows(trials: Sequence[Trial], future: int, levels: int) -> list[tuple[Floats, Floats, float]]:
    """One future's cuts as `weights @ values - slopes @ sizes >= height`.

    A cut that passes above a value that was found is lowered to it, which happens only where the costs are not convex.
    """
    cuts = [(trial.sizes, trial.cuts[future]) for trial in trials]
    weights, slopes = (np.concatenate([getattr(own, name) for _, own in cuts]) for name in ("weights", "slopes"))
    heights = np.concatenate([own.heights - own.slopes @ sizes for sizes, own in cuts])
    for sizes, own in cuts:
        if np.isfinite(own.values).all():
            heights = np.minimum(heights, weights @ own.values - slopes @ sizes)
    wanted = ~weights[:, levels:].any(axis=1)
    return list(zip(weights[wanted, :levels], slopes[wanted], heights[wanted], strict=True))

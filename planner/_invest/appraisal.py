"""What a board asks of a choice of works, beyond its sizes. Each function gives some of the result's variables."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import solvers
from planner._invest.future import Figures, Future
from planner._invest.futures import Futures
from planner._parts.flow import Floats

#: The multiples of each chosen size at which the total is shown.
NEARBY = (0.0, 0.5, 0.8, 1.0, 1.2, 1.5)


def plans(futures: Futures, sizes: Floats, operated: bool) -> Iterator[dict[str, Any]]:
    """Each future's plan with the works and without them; and the same as it is `operated`."""
    for prefix in ("future", "operated")[: 1 + operated]:
        for suffix, built in (("", sizes), ("_unbuilt", 0 * sizes)):
            words = f"Planning with{'out' * bool(suffix)} the works"
            columns = np.transpose(futures.ask(words, Future.figures, (built, prefix == "operated")))
            yield {f"{prefix}_{name}{suffix}": own for name, own in zip(Figures._fields, columns, strict=True)}


def regrets(
    futures: Futures, sizing: solvers.Sizing, best: solvers.Sized, budget: float, up_to: Floats
) -> dict[str, Any]:
    """How much better each future could do with sizes of its own."""
    trials = sizing.trials

    def known(number: int) -> tuple[Any, ...]:
        return budget, [(sizes, [cuts[number]]) for sizes, cuts in trials], futures.last[number]

    own = [
        found or best._replace(total=np.nan) for found in futures.ask("Each future's own best", Future.own_best, known)
    ]
    (chosen,) = (cuts for sizes, cuts in trials if np.array_equal(sizes, best.sizes))
    regret = sizing.capital(best.sizes) + np.array(
        [cuts.values[-1] - one.total for cuts, one in zip(chosen, own, strict=True)]
    )
    return {
        "own_size": up_to * [one.sizes for one in own],
        "own_capital": [sizing.capital(one.sizes) for one in own],
        "regret": regret,
    }


def nearby(sizing: solvers.Sizing, best: solvers.Sized, up_to: Floats) -> dict[str, Any]:
    """The total as each chosen size changes alone. It is NaN where some future then has no plan."""
    size, total, ranked = np.full((3, up_to.size, len(NEARBY)), np.nan)
    for option in np.flatnonzero(best.sizes):
        for point, factor in enumerate(NEARBY):
            sizes = best.sizes.copy()
            sizes[option] = min(factor * sizes[option], 1.0)
            size[option, point] = sizes[option] * up_to[option]
            if np.isfinite(values := sizing.values(sizes)).all():
                total[option, point], ranked[option, point] = sizing.capital(sizes) + values[-1], values[:-1].sum()
    return {"nearby_size": size, "nearby_total": total, "nearby_ranked_shortage": ranked}


def break_evens(sizing: solvers.Sizing, best: solvers.Sized) -> dict[str, Any]:
    return {"break_even": [np.nan if size else sizing.break_even(at, best) for at, size in enumerate(best.sizes)]}

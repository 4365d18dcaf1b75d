"""A choice of works, read from a result of which any part but the sizes may be missing."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from reports._analysis.metrics import Floats
from reports._result.dataset import names_of
from reports._result.words import number

#: A difference under this share of what is compared is rounding.
ROUNDING = 1e-7
#: Each search may end this share above the least total, so two searches may differ by it.
SEARCH_GAP = 1e-4
#: Why a size beside the chosen one is out of the question, whatever its total.
NO_PLAN, OVER_BUDGET, RANKS_SHORT = "some future has no plan", "over the budget", "ranked needs go shorter"


class Option(NamedTuple):
    """`capital` is a present value; `cost` and `fixed_cost` are as typed. `break_even` is None if it was not sought."""

    name: str
    expands: str
    unit: str
    start: str
    size: float
    up_to: float
    capital: float
    cost: float
    fixed_cost: float
    break_even: float | None

    def amount(self, size: float) -> str:
        """A size with its unit."""
        return f"{number(size)} {self.unit}".strip()

    def price(self, size: float) -> float:
        """What a size costs, not discounted."""
        return self.cost * size / self.up_to + self.fixed_cost * (size > 0)

    @property
    def adds_to(self) -> str:
        """As in "storage of Gola"."""
        section, _, part = self.expands.removesuffix(".capacity").partition(".")
        return f"{'storage' if section == 'reservoirs' else 'capacity'} of {part}"


class Outcomes(NamedTuple):
    """Each future's figures with the works and with nothing built. NaN stands for no plan."""

    objective: Floats
    objective_unbuilt: Floats
    shortage: Floats
    shortage_unbuilt: Floats
    ranked_shortage: Floats
    ranked_shortage_unbuilt: Floats
    end_value: Floats
    end_value_unbuilt: Floats
    net_benefit: Floats


class Nearby(NamedTuple):
    """A size of one option, how much it adds to the total, and what else is against it."""

    size: float
    extra: float
    against: str


def options_of(result: xr.Dataset) -> list[Option]:
    """The options, in the scenario's order."""
    names = "option option_expands option_unit option_from size up_to option_capital option_cost option_fixed_cost"
    columns = [result[name].values.tolist() for name in names.split()]
    factors = result["break_even"].values.tolist() if "break_even" in result else [None] * result.sizes["option"]
    return [Option(*row) for row in zip(*columns, factors, strict=True)]


def dearest_first(options: list[Option]) -> list[Option]:
    """Those that are built, by their capital cost, and then the others."""
    return sorted(options, key=lambda one: (not one.size, -one.capital))


def is_settled(result: xr.Dataset) -> bool:
    """Whether the search for sizes ended, though the study may not have."""
    total, bound = result.attrs["objective"], result.attrs["lower_bound"]
    return bool("future_objective" in result or total - bound <= SEARCH_GAP * abs(total))


def outcomes(result: xr.Dataset, operated: bool = False) -> Outcomes | None:
    """With perfect foresight or as `operated`. None if the works were not run that way."""
    prefix, benefit = ("operated", "operated_net_benefit") if operated else ("future", "net_benefit")
    if f"{prefix}_objective" not in result or benefit not in result:
        return None
    figures = {name: result[f"{prefix}_{name}"].values for name in Outcomes.__annotations__ if name != "net_benefit"}
    net, noise = result[benefit].values, ROUNDING * _scale(result, figures["objective"])
    return Outcomes(**figures, net_benefit=np.where(abs(net) <= noise, 0.0, net))


def regrets(result: xr.Dataset) -> Floats | None:
    """Each future's regret. None if it was not sought, or if there is only one future to choose for."""
    if "regret" not in result or len(names_of(result, "future")) == 1:
        return None
    regret, scale = result["regret"].values, _scale(result, result["future_objective"].values)
    return np.where((-SEARCH_GAP * scale <= regret) & (regret <= ROUNDING * scale), 0.0, regret)


def nearby(result: xr.Dataset) -> Iterator[tuple[Option, list[Nearby]]]:
    """Each option that is built, with the sizes that were tried around the chosen one, in order."""
    if "nearby_size" not in result:
        return
    budget, capital = result.attrs.get("budget", np.inf), result.attrs["capital"]
    for at, option in enumerate(options_of(result)):
        if not option.size:
            continue
        sizes, kept = np.unique(result["nearby_size"].values[at], return_index=True)
        total, ranked = (result[name].values[at, kept] for name in ("nearby_total", "nearby_ranked_shortage"))
        chosen = np.argmin(abs(sizes - option.size))
        extra = total - total[chosen]
        extra[abs(extra) <= ROUNDING * _scale(result, total[chosen])] = 0.0
        discount = option.capital / (option.price(option.size) or 1.0)
        spent = capital - option.capital + discount * np.array([option.price(size) for size in sizes])
        shorter = ranked - ranked[chosen] > ROUNDING * np.nanmax(ranked, initial=1.0)
        faults = [np.isnan(total), spent > budget * (1 + ROUNDING), shorter]
        against = np.select(faults, [NO_PLAN, OVER_BUDGET, RANKS_SHORT], "")
        yield option, [Nearby(*row) for row in zip(sizes.tolist(), extra.tolist(), against.tolist(), strict=True)]


def _scale(result: xr.Dataset, objective: Floats) -> Floats:
    return np.asarray(abs(objective) + result.attrs["capital"])

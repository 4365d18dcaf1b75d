import numpy as np
import pytest

import planner
from tests.planner.invest.oracle import Programme, drier, random_investment

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")
PATH = "junctions.weir0.inflow"


@pytest.mark.parametrize("seed", [*range(12), 503])
def test_the_choice_agrees_with_one_mixed_integer_programme(seed):
    basin, factors = random_investment(seed, losses=seed % 3 > 0), [1, 0.3, 1.2][: 1 + seed % 3]
    asked = {"vary_scale": {PATH: factors}, "budget": 900 if seed % 4 == 0 else None, "workers": 1, "sizes_only": True}
    least = Programme([drier(basin, factor) for factor in factors], asked["budget"]).least()
    if least is None:
        with pytest.raises(planner.InfeasibleError, match=r"the future .* no plan meets"):
            planner.invest(basin, **asked)
        return
    result = planner.invest(basin, **asked)
    assert result.future_ranked_shortage.mean() == pytest.approx(sum(least[:-1]), abs=1e-4)
    assert (result.objective, result.lower_bound) == pytest.approx([least[-1]] * 2, rel=1e-4, abs=1e-3)
    assert result.capital <= (asked["budget"] or np.inf) + 1e-6
    sizes = {f"options.{name}.built": float(size) for name, size in result["size"].to_series().items()}
    plans = [planner.run(planner.load(drier(basin, factor), set=sizes)) for factor in factors]
    assert result.capital + np.mean([plan.objective for plan in plans]) == pytest.approx(result.objective, abs=1e-6)


@pytest.mark.parametrize("seed", range(100, 104))
def test_regrets_and_break_even_costs_agree_with_it_too(seed):
    basin, factors = random_investment(seed), [0.4, 1]
    for demand in basin["demands"].values():
        demand |= {"penalty": demand.get("penalty", 80), "min_supply": 0}
        demand.pop("priority", None)
    futures = [drier(basin, factor) for factor in factors]
    if Programme(futures).least() is None:
        with pytest.raises(planner.InfeasibleError, match="every option built in full"):
            planner.invest(basin, vary_scale={PATH: factors}, workers=1)
        return
    result = planner.invest(basin, vary_scale={PATH: factors}, workers=1)
    within = 1e-4 * abs(result.objective)
    own = [Programme([future]).least()[0] for future in futures]
    assert result.regret.values == pytest.approx(result.capital + result.future_objective.values - own, abs=within)
    assert np.nanmin(result.nearby_total.values, initial=np.inf) >= result.objective - within
    for name, factor in result.break_even.to_series().dropna().items():
        for more, chosen in ((0.01, False), (-0.05 * factor, True)):
            cheaper = Programme(futures)
            cheaper.capital |= {
                (key, name): (factor * 1.01 + more) * cheaper.capital[key, name] for key in ("share", "built")
            }
            saved = result.objective - cheaper.least()[0]
            assert saved > -within if chosen and factor else saved < within

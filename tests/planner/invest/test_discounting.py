"""A discount rate gives the plan that discounting every price by hand gives."""

import numpy as np
import pytest

import planner
from tests.planner.dams.oracle import single_dam
from tests.planner.operation.oracle import random_operation
from tests.planner.rights.oracle import random_rights

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")
STEPS = 26
FACTOR = 1.25 ** -(np.arange(STEPS) // 12)


def by_hand(settings):
    if isinstance(settings, list):
        return [by_hand(entry) for entry in settings]
    if not isinstance(settings, dict):
        return settings

    def is_price(key, entry):
        priced = key.rpartition(".")[2] in ("cost", "penalty", "price", "value")
        return priced and not isinstance(entry, dict) and not isinstance(np.ravel(entry)[0], dict)

    return {
        key: (FACTOR * entry).tolist() if is_price(key, entry) else entry if key == "scale" else by_hand(entry)
        for key, entry in settings.items()
    }


@pytest.mark.parametrize(
    "basin",
    [
        *(random_operation(seed, STEPS) | {"foresight": {"window": 1 + seed % 2 * 13}} for seed in (0, 1, 2)),
        random_rights(0, steps=STEPS, floors=False),
        single_dam(0, STEPS),
    ],
)
def test_every_price_is_discounted(basin):
    plan, other = planner.run(basin | {"discount_rate": "25%"}), planner.run(by_hand(basin))
    assert plan.discount_factor.values == pytest.approx(FACTOR)
    assert plan.attrs.get("end_value") == pytest.approx(other.attrs.get("end_value"))
    for name in ("cost", "penalty", "storage"):
        np.testing.assert_allclose(plan[name], other[name], rtol=1e-5, atol=1e-3)


def test_rules_are_learned_without_it():
    basin, asked = planner.load(planner.example("starter")), {"train": (2016, 2017), "workers": 1}
    with pytest.warns(planner.ScenarioWarning, match="discount rate is set aside"):
        result = planner.derive_rules(basin.modified(set={"discount_rate": "20%"}), **asked)
    assert result.objective.values == pytest.approx(planner.derive_rules(basin, **asked).objective.values)

import numpy as np
import pytest

import planner
from planner._solve import rolling as driver
from solvers._rolling import rolling
from tests.planner.dams.oracle import check_exact, random_cascade
from tests.planner.network.test_random_basins import assert_same_plan
from tests.planner.operation.oracle import WindowLP, acting, random_operation, window_of
from tests.planner.oracle import balance_error

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")


@pytest.mark.parametrize("seed", range(24))
def test_each_window_agrees_with_a_linear_programme(seed):
    basin, length = random_operation(seed, losses=seed % 4 > 0), (1, 1, 3, 12)[seed % 4]
    if length == 12 and seed % 8 == 3:
        basin["triggers"] = {}
    else:
        basin["foresight"] = {"window": length, "commit": length}
    plan, triggers = planner.run(basin), []
    assert balance_error(plan) < 1e-8
    for first in range(0, 12, length):
        own, held = (
            plan.isel(time=slice(first, first + length)),
            plan.storage[first - 1] if first else plan.initial_storage,
        )
        storage = dict(zip(basin["reservoirs"], held.values.tolist(), strict=True))
        triggers = acting(basin, storage, first, triggers)
        for name in basin["triggers"]:
            assert (own.triggered.sel(trigger=name) == (name in triggers)).all()
        lp = WindowLP(window := window_of(basin, storage, first, first + length, triggers))
        for name, spec in window["demands"].items():
            cut = own.restricted.sel(demand=name) if "restricted" in own else 0
            np.testing.assert_allclose(cut, spec.get("cut", 0) * own.required.sel(demand=name), atol=1e-9)
        for names in lp.ranks():
            assert own.shortage.sel(demand=names).sum() == pytest.approx(lp.minimise(lp.shortage(names)), abs=1e-6)
        worth = float(own.storage_value[-1].sum()) if "storage_value" in own else 0
        money = float(own.cost.sum() + own.penalty.sum()) - worth
        assert money == pytest.approx(lp.minimise(lp.cost | lp.penalty | lp.worth), rel=1e-6, abs=1e-5)
    assert plan.attrs.get("end_value", 0) == pytest.approx(worth)
    assert plan.objective == pytest.approx(float(plan.cost.sum() + plan.penalty.sum()))


@pytest.mark.parametrize("seed", range(100, 110))
def test_compiled_steps_give_the_plan_of_windows_solved_one_by_one(seed, monkeypatch):
    basin = random_operation(seed, steps=8) | {"foresight": {"window": (1, 3)[seed % 2]}}
    basin["sharing"] = "fair" if seed % 5 == 0 else "efficient"
    with monkeypatch.context() as patch:
        patch.setattr(rolling.Rolling, "_settle_one", None)
        plan = planner.run(basin)
    monkeypatch.setattr(rolling, "SMALL", 0)
    monkeypatch.setattr(driver._Run, "at_once", lambda _: None)
    monkeypatch.setattr(driver._Run, "in_stretches", lambda _: 0)
    other = planner.run(basin)
    if basin["sharing"] == "efficient":
        assert_same_plan(plan, other)
    else:
        assert (np.abs(plan.delivered - other.delivered) <= 0.01 * plan.required + 1e-9).all()


@pytest.mark.parametrize("seed", [2, 3, 4, 5, 72])
def test_stretches_on_curves_give_the_plan_of_rounds_in_each_step(seed, monkeypatch):
    basin = random_cascade(seed, steps=10)
    basin["triggers"] = {"ban": {"watch": "dam0", "below": "40%", "until": "50%", "restrict": {"town0": 0.3}}}
    check_exact(basin, planner.run(basin))
    # With a price on head, a step can have several plans that are each best among their like.
    for plant in (link["hydropower"] for link in basin["links"].values() if "hydropower" in link):
        plant["price"] = [0] * 10
    check_exact(basin, plan := planner.run(basin))
    monkeypatch.setattr(driver._Run, "at_once", lambda _: None)
    monkeypatch.setattr(driver._Run, "in_stretches", lambda _: 0)
    other = planner.run(basin)
    for name in ("storage", "delivered"):
        np.testing.assert_allclose(plan[name], other[name], atol=1e-4 * float(plan.capacity.max()))

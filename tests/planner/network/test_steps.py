"""Changing only the step describes the same basin."""

import numpy as np
import pytest

import planner

STEPS = ["month", "week", "day"]
DAYS = np.arange("2023-10-01", "2025-03-01", dtype="datetime64[D]")
MONTHS = np.arange("2023-10", "2025-03", dtype="datetime64[M]")
CYCLE = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8]


def basin(step, **parts):
    return {"horizon": {"start": "2023-10", "months": 17, "step": step}, **parts}


def supplied(step, demand, **well):
    return basin(
        step, sources={"well": well}, demands={"town": {"demand": demand, "penalty": 10}}, links={"well -> town": {}}
    )


def by_day(monthly):
    """Volumes in each month, spread evenly over its days."""
    lengths = np.diff(np.append(MONTHS, MONTHS[-1] + np.timedelta64(1, "M")).astype("datetime64[D]")).astype(int)
    return np.repeat(monthly / lengths, lengths)


def by_step(daily, step):
    starts = {"month": MONTHS.astype("datetime64[D]"), "week": DAYS[::7], "day": DAYS}[step]
    return np.add.reduceat(daily, (starts - DAYS[0]).astype(int))


@pytest.mark.parametrize("step", STEPS)
def test_every_form_of_series_gives_each_step_its_own_days(step, tmp_path):
    cycle = np.array(CYCLE, dtype=float)[MONTHS.astype(int) % 12]
    daily = 1.0 + np.arange(DAYS.size) % 11
    (tmp_path / "m.csv").write_text("month,q\n" + "".join(f"{m},{q}\n" for m, q in zip(MONTHS, cycle, strict=True)))
    (tmp_path / "d.csv").write_text("day,q\n" + "".join(f"{d},{q}\n" for d, q in zip(DAYS, daily, strict=True)))
    month_of_day = (DAYS.astype("datetime64[M]") - MONTHS[0]).astype(int)
    forms = [
        (5, by_day(np.full(17, 5.0))),
        ("24 hm3/yr", by_day(np.full(17, 2.0))),
        ("2 m3/s", np.full(DAYS.size, 0.1728)),
        ({"monthly": CYCLE}, by_day(cycle)),
        ({"monthly": CYCLE, "unit": "Gl"}, by_day(cycle)),
        ({"monthly": CYCLE, "unit": "m3/s"}, 0.0864 * cycle[month_of_day]),
        ({"annual": 104, "pattern": CYCLE}, by_day(2 * cycle)),
        ({"value": 5, "growth": "10%"}, by_day(np.array([5] * 12 + [5.5] * 5))),
        ({"file": tmp_path / "m.csv"}, by_day(cycle)),
        ({"file": tmp_path / "m.csv", "unit": "hm3"}, by_day(cycle)),
        ({"file": tmp_path / "m.csv", "unit": "m3/s"}, 0.0864 * cycle[month_of_day]),
        ({"file": tmp_path / "d.csv", "unit": "m3/s"}, 0.0864 * daily),
        ({"file": tmp_path / "d.csv", "unit": "hm3", "growth": 0.1}, daily * np.where(month_of_day < 12, 1, 1.1)),
    ]
    demands = {f"d{at}": {"demand": form} for at, (form, _) in enumerate(forms)}
    links = {f"well -> {name}": {} for name in demands}
    plan = planner.run(basin(step, sources={"well": {}}, demands=demands, links=links))
    for name, (form, expected) in zip(demands, forms, strict=True):
        np.testing.assert_allclose(plan.delivered.sel(demand=name), by_step(expected, step), err_msg=str(form))


@pytest.mark.parametrize("step", STEPS)
def test_licences_and_costs_total_the_same(step):
    plan = planner.run(supplied(step, 5, annual_limit=24, cost=1))
    assert (plan.abstraction.sum(), plan.objective) == pytest.approx((34, 34 + 10 * (85 - 34)))
    plan = planner.run(supplied(step, "1 hm3/d", cost={"monthly": CYCLE}))
    assert plan.objective == pytest.approx(sum(CYCLE[day.month - 1] for day in DAYS.tolist()))


def test_a_week_across_two_months_weights_prices_and_levels_by_days():
    cycle = {"monthly": [100, 800] + [0] * 10}
    settings = supplied("week", "1 hm3/d", cost=cycle) | {"reservoirs": {"lake": {"capacity": cycle, "initial": 0}}}
    settings["horizon"] = {"start": "2021-01-27", "end": "2021-02-02", "step": "week"}
    settings["demands"]["town"]["penalty"] = 1000
    plan = planner.run(settings)
    assert (plan.objective, plan.capacity.item()) == pytest.approx((5 * 100 + 2 * 800, 300))


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize(
    ("storage", "penalty", "total"), [(30, {"monthly": CYCLE}, 20 * 72), ({"monthly": CYCLE, "scale": 10}, 2, 1100)]
)
def test_target_penalties_total_the_same(step, storage, penalty, total):
    lake = {"capacity": 100, "initial": 10, "target": {"storage": storage, "penalty": penalty}}
    assert planner.run(basin(step, reservoirs={"lake": lake})).objective == pytest.approx(total)


@pytest.mark.parametrize("step", STEPS)
def test_evaporation_and_equal_supply_total_the_same(step):
    lake = {"capacity": 100, "initial": 41.2, "area": 10, "evaporation": {"monthly": CYCLE, "unit": "cm"}}
    town = {"demand": 5, "supply": "equal"}
    plan = planner.run(basin(step, reservoirs={"lake": lake}, demands={"town": town}, links={"lake -> town": {}}))
    assert plan.evaporation.sum() == pytest.approx(7.2)
    np.testing.assert_allclose(plan.delivered[:, 0], by_step(by_day(np.full(17, 2.0)), step))


def test_weeks_run_on_from_any_day_and_the_last_is_short():
    settings = supplied("week", {"value": "1 hm3/d", "growth": "100%"})
    settings["horizon"] = {"start": "2023-01-15", "end": "2024-01-17", "step": "week"}
    scenario = planner.load(settings)
    assert (scenario.horizon.steps, scenario.horizon.label(52)) == (53, "2024-01-14")
    np.testing.assert_allclose(scenario.demands[0].demand, [7] * 52 + [1 + 3 * 2])


def test_a_list_by_week_needs_its_unit():
    with pytest.raises(planner.ScenarioError, match="finer than monthly"):
        planner.load(supplied("week", [1] * 74))
    volumes = planner.load(supplied("week", {"values": [1] * 74, "unit": "hm3"})).demands[0].demand
    np.testing.assert_allclose(volumes, 1)
    rates = planner.load(supplied("week", [1] * 74) | {"units": {"flow": "Gl/d"}}).demands[0].demand
    np.testing.assert_allclose(rates, [7] * 73 + [6])


@pytest.mark.parametrize(
    ("horizon", "hint"),
    [
        ({"start": "2023-01", "end": "2023-06-15"}, "whole month"),
        ({"start": "2023-01-15", "months": 3}, "first of a month"),
        ({"start": "2023-02-29", "months": 3, "step": "day"}, "no day 29"),
        ({"start": "2023-01", "years": 999999999, "step": "day"}, "9998"),
        ({"start": "2023-01", "years": 1, "step": "weekly"}, "'week'"),
    ],
)
def test_a_faulty_horizon_is_refused(horizon, hint):
    with pytest.raises(planner.ScenarioError, match=hint):
        planner.load(supplied("month", 1) | {"horizon": horizon})

"""Limits, travel times and smooth penalties in the studies other than `run` and `choose`."""

import numpy as np
import pytest

import planner
from tests.planner.dams.oracle import random_cascade
from tests.planner.rights.oracle import RightsLP, balance_error, random_rights
from tests.planner.rights.test_random_rights import linear
from tests.planner.studies.test_export import least_cost
from tests.planner.studies.test_scale import PLAN, assert_same, beside_vast_lakes, outcome

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")


def river(months=24, inflow=10, town=(), link=(), **sections):
    return {
        "horizon": {"start": "2020-01", "months": months, "water_year_start": 1},
        "junctions": {"weir": {"inflow": inflow}},
        "demands": {"town": {"demand": 5, "penalty": 10, **dict(town)}},
        "outlets": ["sea"],
        "links": {"weir -> town": dict(link), "weir -> sea": {}},
    } | sections


@pytest.mark.parametrize(
    "limit",
    [
        {"of": ["weir -> town"], "max": 3},
        {"of": ["weir -> town"], "max": 42, "per": "year"},
        {"of": ["weir -> town"], "max": 12, "rolling": 4},
        {"of": ["weir -> sea"], "min": 78, "per": "year"},
        {"of": ["weir -> sea"], "min": 27, "rolling": 4},
    ],
)
def test_a_limits_value_is_what_loosening_it_saves(limit):
    key, sign = ("max", 1) if "max" in limit else ("min", -1)
    plan, looser = (planner.run(river(limits={"l": limit | {key: limit[key] + sign * more}})) for more in (0, 0.1))
    value = plan.limit_value.values[:: 12 if "per" in limit else 1]
    assert 0.1 * value.sum() == pytest.approx(plan.objective - looser.objective)
    assert value.sum() > 0


@pytest.mark.parametrize(
    ("changes", "words", "missing"),
    [
        ({"limits": {"pact": {"of": ["weir -> sea"], "min": 125, "per": "year"}}}, "min of the limit 'pact'", 10),
        (
            {"limits": {"cap": {"of": ["weir -> sea", "weir -> town"], "max": 9}}},
            "max of the limit 'cap' is too small by 1 hm3 in 2020-01",
            24,
        ),
        ({"link": {"delay": 2, "initial_flow": 6}}, "the demand 'town' has no way out .* initial_flow", 2),
    ],
)
def test_the_diagnosis_names_what_leaves_no_plan(changes, words, missing):
    with pytest.raises(planner.InfeasibleError, match=words) as caught:
        planner.run(river(**changes))
    assert sum(limit.missing for limit in caught.value.limits) == pytest.approx(missing)


def test_water_sent_beyond_a_window_that_finds_no_way_out_is_recorded():
    basin = river(4, link={"delay": 1}, foresight={"window": 1})
    basin["links"]["weir -> sea"] = {"cost": 1}
    with pytest.warns(planner.ScenarioWarning, match="water balance of 'town'"):
        plan = planner.run(basin)
    assert plan.missed_balance.sel(node="town").values == pytest.approx([0, -5, -5, -5])


@pytest.mark.parametrize("inflow", [10, [10, 10, -1] * 8], ids=["linear", "with a dry river"])
def test_a_window_has_what_is_left_of_a_licence_and_sees_a_treaty_only_at_its_end(inflow):
    licence = {"of": ["weir -> town"], "max": 22, "per": "year", "used": 10}
    plan = planner.run(river(inflow=inflow, limits={"l": licence}, foresight={"window": 2}))
    assert plan.delivered.values.reshape(2, 12).sum(axis=1) == pytest.approx([12, 22])
    assert plan.delivered.values[:2, 0] == pytest.approx([5, 5])
    treaty = {"of": ["weir -> sea"], "min": 75, "per": "year"}
    plan = planner.run(river(inflow=inflow, limits={"l": treaty}, foresight={"window": 2}))
    assert plan.delivered.values[[9, 10], 0] == pytest.approx([5, 0])
    assert plan.missed_limit.values[11, 0] == pytest.approx(75 - plan.flow.sel(link="weir -> sea")[:12].sum())


def test_a_licence_and_a_travel_time_bound_the_yield():
    limits = {"l": {"of": ["weir -> town"], "max": 48, "per": "year"}}
    assert planner.firm_yield(river(limits=limits), "town").factor == pytest.approx(0.8)
    assert planner.firm_yield(river(link={"delay": 1, "initial_flow": 2}), "town").factor <= 0.4 + 1e-9


def test_security_says_what_it_sets_aside():
    basin = river(link={"delay": 1, "loss": 0.1, "loss_to": "sea"}, limits={"l": {"of": ["weir -> town"], "max": 1}})
    with pytest.warns(planner.ScenarioWarning) as said:
        planner.security(basin, "town")
    assert all(any(words in str(one.message) for one in said) for words in ("joint limits", "travel time", "seepage"))


@pytest.mark.parametrize("seed", range(400, 408))
def test_exports_and_frontiers_agree_with_the_plan_and_a_linear_programme(seed, tmp_path):
    basin = linear(seed, floors=False, steps=14)
    lp = RightsLP(basin)
    if lp.minimise({}, hold=False) is None:
        with pytest.raises(planner.InfeasibleError):
            planner.frontier(basin)
        return
    best = pytest.approx(planner.run(basin).objective, rel=2e-3 if lp.curves else 1e-7, abs=1e-2 if lp.curves else 1e-6)
    assert least_cost(planner.export(basin, tmp_path / "basin.mps")) == best
    curve = planner.frontier(basin)
    for rate in (0.5, 10, 200):
        least = lp.minimise(lp.cost | dict.fromkeys(lp.shortage(), rate), hold=False)
        assert (curve.cost + rate * curve.shortage).min() == pytest.approx(least, rel=1e-7, abs=1e-6)


@pytest.mark.parametrize("seed", range(500, 504))
def test_no_study_depends_on_units_or_on_a_vast_lake_nearby(seed):
    studies = {
        lambda basin: planner.run(basin): PLAN,
        lambda basin: planner.run(basin | {"foresight": {"window": 5, "commit": 2}}): PLAN + " missed_balance",
        lambda basin: planner.choose(basin): PLAN,
        lambda basin: planner.firm_yield(basin, "user0", points=2): "factor",
    }
    basin = random_rights(seed, smooth=False, steps=14)
    variants = {1e6: random_rights(seed, smooth=False, steps=14, volume="m3", factor=1e6)}
    variants[1] = beside_vast_lakes(basin, 1)
    for study, names in studies.items():
        plain = outcome(study, basin)
        for factor, other in variants.items():
            assert_same(plain, outcome(study, other), names, factor, 1)


@pytest.mark.parametrize("seed", range(3))
def test_rights_hold_on_the_true_curves_of_dams(seed):
    basin = random_cascade(seed, steps=18) | ({"foresight": {"window": 4, "commit": 2}} if seed % 3 == 0 else {})
    free, links = planner.run(basin), list(basin["links"])
    most = 0.3 * float(free.flow.sel(link=links[0]).sum())
    basin["limits"] = {"l": {"of": [links[0]], "max": most, "rolling": 9}}
    basin["links"][links[-1]] = (basin["links"][links[-1]] or {}) | {"delay": 1}
    plan = planner.run(basin)
    assert np.convolve(plan.flow.sel(link=links[0]), np.ones(9)).max() <= most + 1e-6
    missed = plan.missed_balance if "missed_balance" in plan else 0
    assert balance_error(basin, plan.assign(inflow=plan.inflow + missed)) < 1e-5 * plan.capacity.max()


def test_the_dez_supply_problem(shared):
    """Asadieh and Afshar's best plan has 9.426. A linear programme with 400 chords a month gives 4.883."""
    assert planner.run(shared / "cases" / "rights" / "dez-supply.yaml").objective == pytest.approx(4.883, abs=0.002)

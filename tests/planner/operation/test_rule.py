import traceback

import numpy as np
import pytest

import planner
import solvers
from tests.planner.network.test_random_basins import assert_same_plan


def lake(**changes):
    return {
        "horizon": {"start": "2020-01", "months": 6},
        "reservoirs": {"lake": {"capacity": 100, "initial": 55, "inflow": [0, 0, 20, 15, 0, 0]}},
        "demands": {"town": {"demand": 10, "penalty": 100}},
        "links": {"lake -> town": {}},
    } | changes


BAN = {"ban": {"watch": "lake", "below": "50%", "until": "60%", "restrict": {"town": "50%"}}}


@pytest.mark.parametrize(
    ("foresight", "asked"), [({}, range(6)), ({"foresight": {"window": 3, "commit": 2}}, [0, 2, 4])]
)
def test_a_rule_is_asked_once_before_each_window_and_sees_the_true_past(foresight, asked):
    seen = []

    def hedge(state):
        seen.append(state)
        return {"links.lake -> town.capacity": state.storage["lake"] / 10} if state.storage["lake"] < 50 else None

    plan = planner.run(lake(**foresight), rule=hedge)
    start = np.append(55, plan.storage.values[:, 0])
    assert [state.step for state in seen] == list(asked)
    for state in seen:
        held, step = state.storage["lake"], state.step
        assert (held, state.time.month) == (pytest.approx(start[step]), step + 1)
        assert state.flow["lake -> town"] == pytest.approx(plan.flow.values[:step, 0])
        assert plan.delivered[step, 0] == pytest.approx(held / 10 if held < 50 else 10)
        assert plan.link_capacity[step, 0] == pytest.approx(held / 10 if held < 50 else np.inf)
    assert (plan.attrs["rule"], plan.optimality) == ("hedge", "proved")


def test_a_rule_can_do_what_a_trigger_does_and_comes_after_it():
    scaled = {"low": {"watch": "lake", "below": 50, "scale": {"demands.town.demand": 0.5}}}
    by_rule = planner.run(lake(), rule=lambda state: {"demands.town.demand": 5} if state.storage["lake"] < 50 else None)
    assert_same_plan(by_rule, planner.run(lake(triggers=scaled)))
    both = planner.run(lake(triggers=BAN), rule=lambda state: {"demands.town.demand": 20} if state.step == 1 else {})
    assert both.delivered.values[:3, 0] == pytest.approx([10, 10, 5])


def test_a_bare_number_is_a_volume_for_one_step():
    basin = lake(horizon={"start": "2020-01-01", "end": "2020-01-03", "step": "day"})
    basin["reservoirs"]["lake"].pop("inflow")
    assert planner.run(basin, rule=lambda _: {"demands.town.demand": 2}).delivered.values[:, 0] == pytest.approx(
        [2] * 3
    )


def test_the_state_cannot_be_changed():
    def meddle(state):
        with pytest.raises(TypeError):
            state.storage["lake"] = 0
        with pytest.raises(ValueError, match="read-only"):
            state.flow["lake -> town"][:] = 0

    assert planner.run(lake(), rule=meddle).delivered.sum() == pytest.approx(60)


def test_an_error_in_a_rule_names_the_step_and_keeps_its_traceback():
    with pytest.raises(planner.RuleError, match=r"step 2, 2020-03 with ZeroDivisionError") as caught:
        planner.run(lake(), rule=lambda state: {"demands.town.demand": 4 / (2 - state.step)})
    assert "4 / (2 - state.step)" in "".join(traceback.format_tb(caught.value.__cause__.__traceback__))


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ({"demands.twon.demand": 1}, "town.*step 3, 2020-04"),
        (
            {"links.lake -> town.min_flow": 3, "links.lake -> town.capacity": 2},
            "the rule.*above its capacity in 2020-04",
        ),
    ],
)
def test_a_bad_answer_is_explained(answer, words):
    with pytest.raises(planner.ScenarioError, match=words):
        planner.run(lake(), rule=lambda state: answer if state.step == 3 else None)


def test_the_largest_cut_holds_against_the_least_supply():
    basin = lake(triggers=BAN | {"mild": {"watch": "lake", "below": 90, "restrict": {"town": "10%"}}})
    basin["demands"]["town"]["min_supply"] = 0.8
    plan = planner.run(basin)
    assert plan.restricted.values[:, 0] == pytest.approx([1, 5, 5, 5, 1, 1])
    assert (plan.objective, plan.missed_supply.sum()) == (pytest.approx(1800), 0)


@pytest.mark.filterwarnings("ignore::planner.ScenarioWarning")
@pytest.mark.parametrize(
    "study",
    [
        lambda basin: planner.run(basin | {"foresight": "perfect"}),
        lambda basin: planner.choose(basin, budget=1),
        lambda basin: planner.firm_yield(basin, "town", points=0),
        lambda basin: planner.security(basin, "town"),
        planner.frontier,
        planner.expand,
    ],
)
def test_studies_with_perfect_foresight_say_that_they_set_triggers_aside(study):
    with pytest.warns(planner.ScenarioWarning, match="triggers are set aside.*'ban'"):
        result = study(lake(triggers=BAN))
    assert not hasattr(result, "restricted")


def test_perfect_foresight_sets_a_rule_aside():
    with pytest.warns(planner.ScenarioWarning, match="the rule is set aside"):
        assert planner.run(lake(foresight="perfect"), rule=lambda _: 1 / 0).objective == 0


def test_an_exported_network_counts_the_worth_of_what_is_left():
    basin = lake()
    basin["reservoirs"]["lake"]["value"] = [{"up_to": 40, "price": 150}, {"up_to": 80, "price": 20}]
    plan = planner.run(basin)
    assert (plan.objective, plan.end_value) == pytest.approx((1000, 6000))
    assert solvers.solve(planner.expand(basin).network).objective == pytest.approx(-5000)


def test_a_rule_that_changes_nothing_breaks_ties_alike_beside_a_delay():
    """Its steps are solved alone, where the canal's water is never seen to arrive."""
    basin = lake(foresight={"window": 1}, links={"lake -> town": {}, "lake -> pond": {"delay": 2, "capacity": 3}})
    basin["reservoirs"] = {
        "lake": {"capacity": 10, "initial": 10, "inflow": 20},
        "pond": {"capacity": 99, "initial": 0},
    }
    with pytest.warns(planner.ScenarioWarning, match="delay"):
        basin = planner.load(basin)
    assert_same_plan(
        planner.run(basin), planner.run(basin, rule=lambda state: {"links.lake -> town.capacity": 99 + state.step})
    )


def test_a_list_has_a_value_for_each_step_of_the_window():
    plan = planner.run(lake(), rule=lambda state: {"demands.town.demand": [state.step // 2]})
    assert plan.delivered.values[:, 0] == pytest.approx([0, 0, 1, 1, 2, 2])
    with pytest.raises(planner.ScenarioError, match="has 6 values, but the window has 1 step"):
        planner.run(lake(), rule=lambda _: {"demands.town.demand": [1] * 6})


def test_a_rate_is_read_for_the_length_of_each_step():
    plan = planner.run(lake(), rule=lambda _: {"demands.town.demand": "0.1 hm3/d"})
    assert plan.delivered.values[:, 0] == pytest.approx([3.1, 2.9, 3.1, 3.0, 3.1, 3.0])

import pytest

import planner
import solvers
from planner._network.fold import fold
from planner._network.model import build_model
from planner._solve.tradeoff import axes, totals


@pytest.mark.parametrize(("axis", "variable"), [("volume", "shortage"), ("penalty", "penalty")])
def test_the_axes_measure_what_the_plan_reports(axis, variable):
    model = build_model(planner.load(planner.example("starter")))
    solution = solvers.solve(model.network)
    plan = fold(model, solution)
    wanted = pytest.approx((float(plan["cost"].sum()), float(plan[variable].sum())), abs=1e-6)
    assert tuple(vector @ solution.flow for vector in axes(model, axis)) == wanted
    assert totals(model, solution.flow, axis) == wanted


def test_full_supply_is_a_shortage_of_exactly_zero():
    model = build_model(
        planner.load(
            {
                "horizon": {"start": "2001-01", "years": 7},
                "sources": {"well": {}},
                "demands": {"town": {"demand": "0.37 m3/s", "supply": "equal", "penalty": 0.7}},
                "links": {"well -> town": {"loss": 0.07}},
            }
        )
    )
    flow = solvers.solve(model.network).flow
    assert totals(model, flow) == totals(model, flow, "penalty") == (0.0, 0.0)


def test_an_unknown_axis_is_refused():
    with pytest.raises(ValueError, match="'volume' or 'penalty'"):
        axes(build_model(planner.load(planner.example("starter"))), "money")

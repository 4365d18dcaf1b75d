import pytest

import planner
import solvers
from planner._fold import fold
from planner._tradeoff import axes, totals


@pytest.mark.parametrize(("axis", "variable"), [("volume", "shortage"), ("penalty", "penalty")])
def test_the_axes_measure_what_the_plan_reports(axis, variable):
    expansion = planner.expand(planner.example("starter"))
    solution = solvers.solve(expansion.network)
    plan = fold(expansion, solution)
    wanted = pytest.approx((float(plan["cost"].sum()), float(plan[variable].sum())), abs=1e-6)
    assert tuple(vector @ solution.flow for vector in axes(expansion, axis)) == wanted
    assert totals(expansion, solution.flow, axis) == wanted


def test_full_supply_is_a_shortage_of_exactly_zero():
    expansion = planner.expand(
        {
            "horizon": {"start": "2001-01", "years": 7},
            "sources": {"well": {}},
            "demands": {"town": {"demand": "0.37 m3/s", "supply": "equal", "penalty": 0.7}},
            "links": {"well -> town": {"loss": 0.07}},
        }
    )
    flow = solvers.solve(expansion.network).flow
    assert totals(expansion, flow) == totals(expansion, flow, "penalty") == (0.0, 0.0)


def test_an_unknown_axis_is_refused():
    with pytest.raises(ValueError, match="'volume' or 'penalty'"):
        axes(planner.expand(planner.example("starter")), "money")

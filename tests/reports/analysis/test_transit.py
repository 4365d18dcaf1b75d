import numpy as np
import pytest

import planner
import reports
from reports._analysis.origins import origin_name, supply_by_origin
from reports._analysis.plan_tables import balance_table
from tests.reports.rights import SLOW

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning", "error::RuntimeWarning")


def origins(plan, demand):
    return {
        origin_name(origin): volumes.round(9).tolist() for origin, volumes in supply_by_origin(plan)[demand].items()
    }


def test_the_balance_holds_water_under_way_and_loses_no_seepage(slow):
    balance = reports.water_balance(slow)
    assert balance["loss"].values == pytest.approx([0.2, 0.5, 0.4, 0.4])
    assert balance["outflow"].values == pytest.approx([0, 0.5, 1.5, 4])
    assert balance["under_way_change"].values == pytest.approx([7.5, 3, -1.5, -2.5])
    assert abs(balance["residual"]).max() < 1e-9
    table = balance_table(slow)
    lines = table.frame.iloc[:, 0]
    assert lines[["Under way at the start", "Under way at the end", "In less out"]].tolist() == pytest.approx(
        [4, 10.5, 0]
    )
    assert "Seepage of 15 hm3 reappears" in table.note
    assert reports.water_year_totals(slow)["under_way"].sum("link").values == pytest.approx([13, 8])


def test_water_that_goes_missing_on_the_way_shows_in_the_residual(slow):
    leaky = slow.copy(deep=True)
    leaky["under_way"].loc[{"link": "fork -> weir"}] -= np.array([0, 0, 1, 1])
    assert reports.water_balance(leaky)["residual"].values == pytest.approx([0, 0, 1, 0])


def test_delayed_water_and_seepage_keep_the_mix_with_which_they_set_off(slow):
    assert origins(slow, "town") == {
        "water under way at the start": [1, 3, 0, 0],
        "inflow at spring": [0, 0, 8, 0],
        "inflow at brook": [0, 0, 0, 5],
    }
    assert origins(slow, "farm") == {"inflow at spring": [1.8, 0, 1.8, 1.8], "inflow at brook": [0, 4.5, 1.8, 1.8]}


@pytest.mark.parametrize(
    "changes",
    [
        {"links.fork -> weir.loss_to": "sea"},
        {"links.fork -> weir.loss_to": "fork"},
        {"links.fork -> weir.delay": 4},
        {"demands.town.return.to": "weir"},
        {"links.weir -> fork": {"min_flow": 1}},
        {"links.marsh -> sea": {"delay": 1, "initial_flow": 2, "min_flow": 1, "loss": 0.5, "loss_to": "weir"}},
        {"foresight": {"window": 1}},
    ],
    ids=str,
)
def test_the_balance_closes_and_every_delivery_has_an_origin(changes):
    plan = planner.run(planner.load(SLOW, set=changes), solver="highs")
    assert abs(reports.water_balance(plan)["residual"]).max() < 1e-9
    for demand, mix in supply_by_origin(plan).items():
        assert sum(mix.values(), np.zeros(4)) == pytest.approx(plan["delivered"].sel(demand=demand).values)

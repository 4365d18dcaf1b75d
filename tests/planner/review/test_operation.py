"""What the user asked for with a value or a cut brings no remark. Each basin gets one without it."""

import json

import pytest

import planner

pytestmark = pytest.mark.filterwarnings("ignore::planner.ScenarioWarning")


def checks(lake, town, **others):
    basin = {
        "horizon": {"start": "2020-01", "months": 4},
        "foresight": {"window": 1},
        "reservoirs": {"lake": {"capacity": 100, "initial": 40} | lake} | others.pop("reservoirs", {}),
        "demands": {"town": {"demand": 10} | town},
        "links": {"lake -> town": {"cost": 1}} | others.pop("links", {}),
    }
    return [remark["check"] for remark in json.loads(planner.run(basin | others).attrs["review"])]


def test_a_stock_with_a_value_may_be_used_up():
    assert checks({}, {"penalty": 100}) == ["ending"]
    assert checks({"value": 20}, {"penalty": 100}) == []


def test_a_rank_that_is_only_cut_wants_no_water():
    ban = {"ban": {"watch": "lake", "below": 100, "restrict": {"town": "30%"}}}
    assert checks({"final": 0}, {"priority": 1}, triggers=ban) == []
    assert checks({"final": 0, "initial": 20}, {"priority": 1}, triggers=ban) == ["water_value"]


def test_a_target_may_give_way_to_the_value_of_another_reservoir():
    lake, link = {"final": 0, "target": {"storage": 30, "penalty": 5}}, {"lake -> pond": None}
    for value, expected in (({}, ["target"]), ({"value": 50}, [])):
        pond = {"pond": {"capacity": 100, "initial": 0} | value}
        assert checks(lake, {"priority": 1}, reservoirs=pond, links=link | {"pond -> town": None}) == expected


def test_water_that_is_stored_for_its_value_is_not_sent_to_hold_a_floor():
    """A lake that loses 1 a month is filled from 10 to 13 in the first, and is back on its floor in the last."""
    lake = {"initial": 10, "min_storage": 10, "evaporation": 1000, "area": [[0, 1], [100, 1]]}
    well = {"sources": {"well": {"capacity": [4, 0, 0, 0], "cost": 1}}, "links": {"well -> lake": None}}
    town = {"demand": 0, "penalty": 1}
    ahead = {"foresight": {"window": 4}}
    assert checks(lake, town, **well, **ahead) == ["floor"]
    assert checks(lake | {"value": 5}, town, **well) == []

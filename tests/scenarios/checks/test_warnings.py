import warnings

import pytest

import scenarios
from tests.scenarios.basins import VALLEY, edited, write


def warned(source, **changes):
    with warnings.catch_warnings(action="ignore"):
        return scenarios.load(source, **changes).warnings


@pytest.mark.parametrize(
    ("old", "new", "setting", "said"),
    [
        ("outlets", "  mill: {demand: 1, penalty: 1}\noutlets", "demands.mill", "no water can reach"),
        ("  well -> town:\n", "", "sources.well", "never used"),
        ("junctions:", "junctions:\n  brook: {inflow: 1}", "junctions.brook.inflow", "no way out"),
        ("initial: 50%\n    final: initial", "initial: 120", "reservoirs.St. Anne.initial", "above the capacity"),
        ("initial: 50%", "initial: 5", "reservoirs.St. Anne.initial", "below the min_storage"),
        ("min_storage: 10", "min_storage: 0.1", "reservoirs.St. Anne.min_storage", "10%"),
        ("outlets", "sharing: fair\noutlets", "sharing", "no effect"),
        (
            "0.1 km3\n    initial: 50%\n    final: initial\n    min_storage: 10",
            "[90, 90, 60, 90, 90, 90, 90, 90, 90, 90, 90, 90]\n    initial: 50\n    min_storage: 10%",
            "reservoirs.St. Anne.min_storage",
            "6 in 2020-03",
        ),
        ("2 m3/s", "{monthly: [2, 2, 2, 2, 2, 3, 3, 3, 1, 2, 2, 2]}", "demands.town.supply", "2020-09"),
        ("[[0, 1], [100, 500 ha]]", "5000", "reservoirs.St. Anne.area", "0.02 m deep"),
        ("column: wet", "column: wet, scale: 1000", "reservoirs.St. Anne.inflow", "out of scale"),
        ("column: wet", "column: wet, unit: Ml/month", "reservoirs.St. Anne.inflow", "out of scale"),
        ("[1, 2, 3", "3500 #", "junctions.weir.inflow", "out of scale"),
        ("[1, 2, 3,", "[1, 2, 3000,", "junctions.weir.inflow", "2020-03"),
        ("loss: 5%", "loss: 1", "links.St. Anne -> town.loss", "1%"),
        ("  weir -> sea:", "  weir -> sea:\n  weir->farm: {capacity: 1}", "links.weir->farm", "'weir -> farm'"),
    ],
)
def test_what_is_legal_but_unintended_gets_one_warning(tmp_path, old, new, setting, said):
    (warning,) = warned(write(tmp_path, edited(old, new)))
    assert (warning.setting, bool(warning.line)) == (setting, True)
    assert said in warning.message


@pytest.mark.parametrize(("inflow", "step"), [([3, 3, 3], None), ([1, 8, 3], None), ([1, 8, 8], "2020-03")])
def test_a_closed_basin_is_warninged_only_when_it_must_overflow(inflow, step):
    found = warned(
        {
            "horizon": {"start": "2020-01", "months": 3},
            "reservoirs": {"lake": {"capacity": 5, "initial": 0, "inflow": inflow, "downstream": "town"}},
            "demands": {"town": {"demand": 3}},
        }
    )
    assert [step in warning.message for warning in found] == ([True] if step else [])


def test_reservoirs_downstream_of_each_other(tmp_path):
    pond = {"capacity": 900, "initial": 0, "downstream": "St. Anne"}
    (warning,) = warned(write(tmp_path), set={"reservoirs.pond": pond, "reservoirs.St. Anne.downstream": "pond"})
    assert "uphill" in warning.message


@pytest.mark.parametrize(("groups", "count"), [(("cities", "Cities"), 2), (("z 1", "z 2"), 0)])
def test_a_group_of_one_beside_one_of_nearly_its_name(tmp_path, groups, count):
    changes = {
        f"demands.{name}": {"supply": "proportionate", "group": groups[at]} for at, name in enumerate(("town", "farm"))
    }
    assert len(warned(write(tmp_path), set=changes)) == count


def test_sound_basins_get_no_warning(tmp_path):
    for source in (write(tmp_path, VALLEY), scenarios.example("starter"), scenarios.example()):
        for policy in ("base", *scenarios.load(source).policies):
            assert warned(source, policy=policy) == ()


def test_the_reference_cases_get_no_warning(shared, expected):
    for name in expected["run"]:
        assert warned(shared / "cases" / name) == ()

"""How often triggers act, and restrictions apart from failures, against a plan worked by hand."""

import numpy as np
import pytest

import planner
import reports
from reports._analysis.findings import findings
from reports._analysis.limits import binding_limits
from reports._analysis.trigger_words import one_year_in
from reports._studies.run import tables
from tests.reports.basins import FORMULA, MATHS, SCRIPT


def test_how_often_and_how_long_each_trigger_acts(droughts):
    assert np.flatnonzero(droughts.triggered.sel(trigger=FORMULA)).tolist() == [11, 12, 13, 14, 15, 31]
    expected = {
        "acting_share": [6 / 48, 2 / 48, 0],
        "acting_years": [3, 1, 0],
        "acting_year_share": [0.75, 0.25, 0],
        "return_period": [4 / 3, 4, np.nan],
        "spells": [2, 1, 0],
        "mean_spell": [3, 2, np.nan],
        "longest_spell": [5, 2, np.nan],
    }
    figures = reports.trigger_metrics(droughts)
    assert list(figures) == list(expected)
    for name, values in expected.items():
        np.testing.assert_allclose(figures[name], values, err_msg=name)
    assert reports.trigger_metrics(droughts.sel(trigger=MATHS)).return_period.item() == 4


def test_spells_at_both_ends_of_the_horizon_count(droughts):
    figures = reports.trigger_metrics(droughts.isel(time=slice(14, 32), trigger=[0]))
    assert (figures.spells.item(), figures.mean_spell.item(), figures.return_period.item()) == (2, 1.5, 1)


def test_a_plan_without_triggers_has_no_figures_for_them(by_hand):
    with pytest.raises(reports.ReportError, match="no `triggered`"):
        reports.trigger_metrics(by_hand)
    assert len(reports.metrics(by_hand)) == 6
    assert reports.failures(by_hand).sum() == by_hand.shortage.sum() == 21
    assert not {"triggers", "restricted", "failed", "end_value", "rule"} & reports.summary(by_hand).keys()


@pytest.mark.parametrize(
    ("period", "words"),
    [
        (1, "every year"),
        (1.25, "80% of years"),
        (2, "one year in 2"),
        (7 / 3, "one year in 2.3"),
        (100 / 3, "one year in 33"),
    ],
)
def test_a_return_period_in_words(period, words):
    assert one_year_in(period) == words


def test_a_cut_is_shortage_except_beyond_restrictions(droughts):
    found = reports.summary(droughts)
    town = found["demands"]["town"]
    assert [found[key] for key in ("shortage", "restricted", "failed", "end_value")] == pytest.approx([35, 30, 5, 12])
    assert (town["restricted"], town["failed"]) == pytest.approx((30, 5))
    kinds = [f"{kind}_reliability" for kind in ("time", "annual", "volumetric")]
    assert [town[kind] for kind in kinds] == pytest.approx([42 / 48, 1 / 4, 445 / 480])
    assert [town[f"{kind}_beyond_restrictions"] for kind in kinds] == pytest.approx([47 / 48, 3 / 4, 445 / 450])
    assert found["triggers"][MATHS]["watch"] == ["pond", "lake"]
    assert found["triggers"][SCRIPT]["return_period"] is None
    events = reports.shortage_events(droughts)[["steps", "shortage", "restricted", "failed"]]
    np.testing.assert_allclose(events, [[5, 30, 25, 5], [1, 5, 5, 0]])


def test_rounding_beyond_a_cut_is_no_failure(droughts):
    plan = droughts.assign(shortage=droughts.restricted * (1 + 1e-12))
    assert not reports.failures(plan).any()
    assert "nothing fails beyond the restrictions" in next(findings(plan))


def test_the_findings_tell_cuts_from_failures(droughts):
    text = "\n".join(findings(droughts))
    for words in (
        "30 hm3 is cut by plan, and 5 hm3 fails beyond the restrictions",
        "town is short beyond restrictions in 1 of 48 months, by 5 hm3",
        "town is restricted in 6 of 48 months, by 50%: 30 hm3 in all",
        f"{FORMULA} acts in 3 of 4 water years, and in 6 of 48 months. Its 2 spells last 3 months on average, and at "
        "most 5 months, from 2001-09",
        f"{MATHS} acts in one year in 4 (1 of 4 water years)",
        f"{SCRIPT} never acts",
        "left at the end is worth 12 EUR",
    ):
        assert words in text


def test_the_tables_tell_cuts_from_failures(droughts):
    frames = {table.name: table.frame for table in tables(droughts)}
    parts = ["Cut by plan (hm3)", "Failed (hm3)"]
    np.testing.assert_allclose(frames["demands"][parts], [[30, 5]])
    np.testing.assert_allclose(frames["water_years"][parts], [[5, 0], [20, 5], [5, 0], [0, 0]])
    assert frames["trigger_spells"].values.tolist() == [
        [FORMULA, "2001-09", "2002-01", 5, 0],
        [MATHS, "2001-11", "2001-12", 2, 4],
        [FORMULA, "2003-05", "2003-05", 1, 10],
    ]


def test_a_link_that_a_trigger_closes_is_a_limit_that_binds():
    """The lake starts the months with 20, 10, 10 and 10. The ditch is never open, and the plant only on standby."""
    changes = {"links.canal.capacity": 0, "sources.plant.capacity": 4}
    plan = planner.run(
        {
            "horizon": {"start": "2020-01", "months": 4},
            "reservoirs": {"lake": {"capacity": 50, "initial": 20}},
            "sources": {"plant": {"capacity": 0}},
            "demands": {"farm": {"demand": 10, "penalty": 9}},
            "links": {
                "canal": {"from": "lake", "to": "farm"},
                "ditch": {"from": "lake", "to": "farm", "capacity": 0},
                "plant -> farm": None,
            },
            "triggers": {"low": {"watch": "lake", "below": 15, "set": changes}},
        }
    )
    assert {(one.item, one.state, one.times, one.in_shortage) for one in binding_limits(plan)} == {
        ("canal", "is closed while a trigger acts", 3, 1),
        ("plant", "runs at capacity", 3, 1),
    }


def test_a_limit_that_binds_during_a_cut_is_not_blamed_for_it(droughts):
    blamed = {one.state: one.in_shortage for one in binding_limits(droughts) if one.item == "lake"}
    assert blamed == {"is full": 0, "is drawn right down": 1}

"""Triggers and restrictions in comparisons and sweeps, whose runs need not have the same ones."""

import numpy as np
import pytest

import planner
import reports
from planner._batch.outcome import Job
from reports._output.notices import notices
from reports._studies import compare, sweep
from tests.reports.basins import FORMULA, MATHS
from tests.reports.operated import DROUGHTS

#: With no trigger the town gets nothing in months 12 and 13. `tests.reports.operated` works out the ban.
BASIN = {key: value for key, value in DROUGHTS.items() if key != "triggers"} | {
    "policies": {
        "ban": {"set": {"triggers.ban": DROUGHTS["triggers"][FORMULA]}},
        "late": {"set": {"triggers.late": DROUGHTS["triggers"][MATHS]}},
    }
}


@pytest.fixture(scope="module")
def policies():
    return planner.compare(BASIN, ["ban", "ban+late"])


def test_a_policy_without_a_trigger_has_no_figures_for_it_and_no_cuts(policies):
    np.testing.assert_allclose(policies.return_period, [[np.nan, np.nan], [4 / 3, np.nan], [4 / 3, 4]])
    np.testing.assert_allclose(policies.total_restricted.sum("demand", skipna=False), [0, 30, 30])
    np.testing.assert_allclose(policies.total_failed.sum("demand", skipna=False), [20, 5, 5])
    assert policies.time_reliability_beyond_restrictions[0] == policies.time_reliability[0] < 1
    for name, measure in reports.metrics(policies).items():
        np.testing.assert_allclose(measure, policies[name])
    found = reports.summary(policies)["policies"]
    assert [list(own["triggers"]) for own in found.values()] == [[], ["ban"], ["ban", "late"]]
    assert found["ban"]["triggers"]["ban"]["longest_spell"] == 5
    assert (found["ban"]["difference"]["failed"], found["ban"]["end_value"]) == pytest.approx((-15, 12))


def test_a_comparison_says_how_often_triggers_act_and_that_it_is_unfair(policies, tmp_path):
    reports.write_results(policies, tmp_path, report=False)
    saved = reports.open_result(tmp_path)
    assert saved.identical(policies)
    assert "The trigger late acts in one year in 4 under ban+late." in list(compare.findings(saved))
    assert len((tmp_path / "triggers.csv").read_text().splitlines()) == 1 + 3
    split = next(table for table in compare.tables(saved) if table.name == "restrictions").frame
    np.testing.assert_allclose(split.loc["ban", "town"], [30, 5, 47 / 48, 3 / 4, 445 / 450])
    (notice,) = notices(saved)
    assert notice.startswith("Only base has perfect foresight, which makes the comparison unfair")
    assert not list(notices(saved.sel(policy=["ban", "ban+late"])))


def test_one_policy_is_drawn_with_its_own_triggers(policies):
    for policy, names in (("base", []), ("ban", ["ban"])):
        figure = reports.plot_storage(policies.sel(policy=policy))
        assert [text.get_text() for axes in figure.axes for text in axes.texts] == names
    cells = [text.get_text() for text in reports.plot_policy_triggers(policies).axes[0].texts]
    assert cells == ["-", "75%", "75%", "-", "-", "25%"]


def test_a_sweep_keeps_the_figures_with_totals_only_and_in_its_checkpoint(tmp_path, monkeypatch):
    asked = {"policies": ["base", "ban", "ban+late"], "totals_only": True, "workers": 1, "checkpoint": tmp_path}
    result = planner.sweep(BASIN, **asked)
    monkeypatch.setattr(Job, "__call__", None)
    assert planner.sweep(BASIN, **asked).identical(result)
    found = reports.summary(result)
    assert found["triggers"]["late"]["return_period"] == [None, None, 4]
    assert (found["failed"], found["total_failed"]) == (0, pytest.approx([20, 5, 5]))
    words = "The trigger ban acts in 2 of 2 plans that have it, in 75% of years. Its longest spell lasts 5 months."
    assert words in list(sweep.findings(result))
    spread = next(table for table in sweep.tables(result) if table.name == "trigger_spread").frame
    assert spread.loc["late", ["Plans", "One year in", "Mean spell (months)"]].tolist() == [1, 4, 2]
    assert next(notices(result)).startswith("Only 1 of the 3 plans has perfect foresight")
    (chart,) = (chart for chart in sweep.charts(result) if chart.name == "response_trigger_1")
    assert [bar.get_height() for bar in chart.draw(result).axes[0].patches] == [0, 0.75, 0.75]

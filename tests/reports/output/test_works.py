"""What a board is told of a choice of works."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import planner
import reports
from reports._output.notices import notices
from reports._studies.invest import STUDY
from tests.reports.basins import FORMULA, SCRIPT
from tests.reports.works import TOWN


def invest(changes=None, **keywords):
    return planner.invest(planner.load(TOWN, set=changes), workers=1, progress=False, **keywords)


def said(result):
    return " ".join(reports.summary(result)["findings"])


def table(result, name):
    return next(one for one in STUDY.tables(result) if one.name == name)


@pytest.fixture(scope="module")
def one():
    return invest()


@pytest.fixture(scope="module")
def three():
    return invest(vary={"demands.town.demand": [3, 10, 12]})


def test_one_future_by_hand(one):
    findings = reports.summary(one)["findings"]
    assert findings[0] == "Build 'plant' (6.667 hm3/month more). The capital cost is 2,000 EUR."
    for words in (
        "save 4,800 EUR",
        "net benefit is 2,800 EUR",
        "falls from 80 to 0 hm3",
        "'plant' at 5.333 hm3/month, which adds 560 EUR",
        "7,429 EUR for the full 100 hm3, in place of 10,000",
        "proved best",
    ):
        assert words in said(one)
    assert "regret" not in said(one)
    assert table(one, "futures").frame.values.tolist() == [pytest.approx([8000, 5200, 2800, 80, 0], abs=1e-6)]
    assert table(one, "nearby").frame.iloc[:, 2].tolist() == pytest.approx([2800, 1400, 560, 0, 400, 1000])
    (notice,) = notices(one)
    assert "assume perfect foresight" in notice


def test_several_futures_by_hand(three):
    assert "pay for themselves in 2 of the 3 futures" in said(three)
    assert "greatest in 'demands.town.demand = 3', at 2,000 EUR" in said(three)
    assert [bar.get_width() for bar in reports.plot_regret(three).axes[0].patches] == pytest.approx([2000, 0, 840])
    assert table(three, "own_choices").frame.iloc[:, 0].tolist() == pytest.approx([0, 20 / 3, 26 / 3])


def test_nothing_worth_building():
    result = invest({"options.plant.cost": 9000, "options.raise.fixed_cost": 9000, "sources.plant.cost": 100})
    assert said(result).startswith("Build nothing")
    assert "Even for free, 'plant' would save nothing." in said(result)
    assert [chart.name for chart in STUDY.charts(result)] == ["works"]
    with pytest.raises(reports.ReportError, match="nothing is built"):
        reports.plot_nearby_sizes(result)


def test_a_budget_is_named_where_it_binds():
    result = invest(budget=1000)
    for words in ("all of the budget of 1,000 EUR", "more of 'plant' would pay", "The budget rules out 'raise'"):
        assert words in said(result)
    assert table(result, "nearby").frame["Remark"].tolist() == ["", "", "", "chosen", *["over the budget"] * 2]


def test_ranks_explain_a_loss():
    result = invest({"demands.town": {"penalty": None, "priority": 1}})
    for words in ("a net loss of 5,200 EUR", "rank come first", "less of 'plant', ranked needs go shorter"):
        assert words in said(result)


def test_works_that_a_future_needs_have_no_net_benefit_there():
    result = invest({"demands.town.min_supply": "50%"}, vary={"demands.town.demand": [3, 10]})
    assert "hard limits cannot be kept in 1 of the 2 futures ('demands.town.demand = 10')" in said(result)
    assert "No demand goes short with the works." in said(result)
    assert "In the other future, the works save" in said(result)
    assert "no plan to compare with" in [text.get_text() for text in reports.plot_net_benefit(result).axes[0].texts]


def test_both_figures_are_given_where_the_works_were_also_operated():
    result = invest({"foresight": {"window": 1}, "demands.town.penalty": {"monthly": [100] * 11 + [900]}}, budget=500)
    assert f"is {result.attrs['operated_objective']:,.0f} EUR, against {result.objective:,.0f} with" in said(result)
    assert table(result, "operated_futures").frame.iloc[0, 1] == pytest.approx(result.attrs["operated_objective"])
    assert "operated_net_benefit" in [chart.name for chart in STUDY.charts(result)]
    assert "as operated" in next(notices(result))


def test_the_worth_of_water_left_is_told_apart_from_the_net_benefit():
    result = invest({"reservoirs.lake.value": 90, "options.raise.fixed_cost": 0}, sizes_only=True)
    assert "The choice counts that; the net benefit does not." in said(result)


def test_sizes_that_are_only_locally_best_are_not_called_proved(one):
    cheaper = one["nearby_total"].where(one["point"] != 4, 5000)
    text = said(one.assign(nearby_total=cheaper).assign_attrs(optimality="local"))
    assert "'plant' at 8 hm3/month lowers the total cost by 200 EUR" in text
    assert ("only locally best" in text, "proved best" in text) == (True, False)


@pytest.mark.parametrize("missing", [("regret", "own_"), ("regret", "own_", "break", "nearby", "net_", "future_")])
def test_an_unfinished_study_shows_what_it_has(three, missing, tmp_path):
    result = three.drop_vars([name for name in three.data_vars if name.startswith(missing)])
    result = result.assign_attrs(finished=0, optimality="local", lower_bound=-np.inf)
    page = reports.write_page(result, tmp_path / "page.html", figures={}).read_text("utf-8")
    assert "<li>The study did not finish" in page.partition('class="findings">')[2][:50]
    assert ("locally best" in page, "proved best" in page, reports.summary(result)["lower_bound"]) == (
        False,
        False,
        None,
    )
    assert not {"regret", "own_sizes"} & {chart.name for chart in STUDY.charts(result)}


def test_many_futures_are_summed_up(three, capsys):
    result = three.isel(future=np.arange(201) % 3).assign_coords(future=[f"trace {at}" for at in range(201)])
    reports.print_summary(result)
    text = capsys.readouterr().out
    assert "Outcomes over 201 futures" in text
    assert "trace 100" not in text
    assert table(result, "spread").frame["Net benefit (EUR)"].tolist() == pytest.approx([1200, -2000, 2800, 2800])
    gain, short = reports.plot_net_benefit(result).axes
    assert gain.get_xlim() == (0, 201)
    assert short.lines[0].get_ydata() == pytest.approx(np.repeat([0, 80, 104], 67))


def test_names_stay_text(three, tmp_path):
    result = three.assign_coords(
        option=[SCRIPT, FORMULA], future=["$x^{", *(f"{'a' * 60}{at}{'a' * 60}" for at in "12")]
    )
    reports.write_results(result, tmp_path)
    assert SCRIPT not in (tmp_path / "report.html").read_text("utf-8")
    assert pd.read_csv(tmp_path / "works.csv")["Option"][0] == f"'{FORMULA}"
    cell = openpyxl.load_workbook(tmp_path / "results.xlsx")["works"]["A2"]
    assert (cell.value, cell.data_type) == (FORMULA, "s")
    assert {file.stem for file in tmp_path.glob("*.png")} == {"works", "net_benefit", "regret", "own_sizes", "nearby"}
    assert len({tick.get_text() for tick in reports.plot_regret(result).axes[0].get_yticklabels()}) == 3

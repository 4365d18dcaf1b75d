import copy
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import planner
import reports
from reports._studies.study import study_of
from tests.reports.basins import FORMULA, MATHS, SCRIPT
from tests.reports.rights import LIMITED

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning", "error::RuntimeWarning")
NAN = np.nan


def findings(result):
    return " ".join(study_of(result).findings(result))


def table(result, name):
    return next(one.frame for one in study_of(result).tables(result) if one.name == name)


def test_each_kind_of_limit_is_counted_in_its_own_periods(limited):
    expected = {
        "periods_in_force": [3, 18, 18, 1, 18],
        "periods_at_max": [2, 6, 18, NAN, 0],
        "periods_at_min": [NAN, NAN, NAN, 1, 0],
        "binding_share": [2 / 3, 1 / 3, 1, 1, 0],
        "peak_use": [50, 4, 2, 12, 6],
        "least_use": [NAN, NAN, NAN, 12, 6],
        "unit_worth": [100, 10, 4, 1, 0],
        "percent_worth": [100, 2.4, 1.44, 0.12, 0],
    }
    figures = reports.limit_metrics(limited)
    for name, values in expected.items():
        assert figures[name].values == pytest.approx(values, nan_ok=True), name
    assert reports.limit_metrics(limited.sel(limit="treaty")).identical(figures.sel(limit=["treaty"]))


def test_the_worth_of_one_percent_is_what_looser_limits_save(limited):
    eased = copy.deepcopy(LIMITED)
    for name, bound in (("licence", {"max": 50.5}), (FORMULA, {"max": 4.04}), (MATHS, {"max": "25.25%"})):
        eased["limits"][name] |= bound
    eased["limits"]["treaty"]["min"] = 11.88
    worth = reports.limit_metrics(limited)["percent_worth"].sum()
    assert limited.objective - planner.run(eased, solver="highs").objective == pytest.approx(float(worth))


def test_rounding_is_no_worth(limited):
    dusty = limited.assign(limit_value=limited["limit_value"].where(limited["limit"] != "treaty", 3e-14))
    assert "A little more room would save no cost or penalty." in findings(dusty.sel(limit=["treaty"]))


def test_a_price_counts_only_where_the_limit_binds(limited):
    priced = limited.assign(limit_value=limited["limit_value"] + 7 * (limited["limit"] == SCRIPT))
    assert reports.limit_metrics(priced)["unit_worth"].sel(limit=SCRIPT) == 0


def test_findings_tell_the_limits_by_their_worth(limited):
    words = findings(limited)
    assert (
        "The limit licence (river -> town, a year from April) is used up in 2 of 3 years. "
        "More room is then worth 100 EUR per hm3 on average, and a limit looser by 1% would save up to 100 EUR in all."
    ) in words
    assert words.index("limit licence") < words.index(f"limit {FORMULA}") < words.index(f"limit {MATHS}")
    assert "never binds: its use reaches at most 75% of its max and stays at least 5 hm3 above its min." in words
    assert "Ranks" not in words
    assert "Ranks have no price" in findings(limited.assign(water_rank=limited["water_value"]))


def test_tables_have_each_year_of_a_licence_and_every_limit_that_binds(limited):
    years = table(limited, "limit_years")
    assert years[["Year", "Months", "Used up in"]].to_numpy().tolist() == [
        [2020, 3, "2020-02"],
        [2021, 12, "2021-01"],
        [2022, 3, ""],
    ]
    assert years["Use (hm3)"].tolist() == pytest.approx([50, 50, 15])
    binding = table(limited, "binding_limits").set_index("Item")
    assert binding.loc["licence", ["State", "Count", "Of"]].tolist() == ["is used up", 2, "years"]
    assert binding.loc["treaty", ["Setting", "Count", "Of the time"]].tolist() == ["min", 1, 1]
    assert SCRIPT not in binding.index


def test_a_use_is_never_summed_over_a_year(limited):
    totals = reports.water_year_totals(limited)
    assert "limit_use" not in totals
    assert totals["limit_flow"].sel(limit="licence").sum() == pytest.approx(8 + 50 + 15)


def test_a_missed_limit_heads_the_findings(blind):
    assert findings(blind).startswith("With limited foresight the plan breaks 1 hard limit. The worst is the bound of")
    assert "only what each window could see" in findings(blind)
    (miss,) = reports.summary(blind)["missed"]
    assert miss == {"item": "treaty", "limit": "bound", "steps": 1, "first": "2020-03", "worst": pytest.approx(2)}


def test_limits_reach_the_terminal_and_the_files_as_text(limited, tmp_path, capsys):
    reports.print_summary(limited)
    printed = capsys.readouterr().out.partition("Joint limits\n")[2].partition("\n\n")[0].splitlines()
    assert printed[3].split() == ["licence", "year", "3", "66.7%", "50", "100", "100.00"]
    treaty = json.loads(json.dumps(reports.summary(limited), allow_nan=False))["limits"]["treaty"]
    assert (treaty["kind"], treaty["periods_at_min"], treaty["periods_at_max"]) == ("rolling", 1, None)
    reports.write_results(limited, tmp_path, report=False)
    assert reports.open_result(tmp_path / "result.nc").identical(limited)
    use = pd.read_csv(tmp_path / "limit_use.csv")
    assert use["licence"][:5].tolist() == pytest.approx([47, 50, 50, 5, 10])
    assert f"'{FORMULA}" in {*use.columns} & {*pd.read_csv(tmp_path / "limits.csv")["Limit"]}
    reports.write_workbook(limited, tmp_path / "all.xlsx")
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    kinds = [cell.data_type for sheet in book for row in sheet.rows for cell in row if cell.value == FORMULA]
    assert len(kinds) >= 8
    assert set(kinds) == {"s"}
    reports.write_page(limited, tmp_path / "page.html", figures={})
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Yearly limits, year by year" in page
    assert "&lt;script&gt;" in page
    assert SCRIPT not in page


def test_a_firm_yield_shows_its_limits_without_their_worth():
    result = planner.firm_yield(LIMITED, "town", solver="highs")
    assert "The limit licence (river -> town, a year from April) is used up in 1 of 3 years." in findings(result)
    assert not table(result, "limits").columns.str.contains("Worth").any()


def test_allocations_are_shares_of_each_water_year(allocated):
    assert reports.summary(allocated)["allocations"] == {
        MATHS: [
            {"water_year": 2021, "share": pytest.approx(0.5)},
            {"water_year": 2022, "share": 1},
            {"water_year": 2023, "share": None},
        ]
    }
    assert "below its demand in 1 of 2 water years. It is lowest in 2021, at 50%, and 75% on" in findings(allocated)
    assert "is 50% of its demand in every water year" in findings(allocated.isel(time=slice(12)))
    assert table(allocated, "allocations").columns.tolist() == [MATHS]


def test_a_plan_without_limits_or_allocations_says_nothing_of_them(valley):
    assert not reports.summary(valley).keys() & {"limits", "allocations"}
    with pytest.raises(reports.ReportError, match="no `limit_use`"):
        reports.limit_metrics(valley)

"""Perfect foresight and Python rules where nobody can miss them, and the files of a plan with triggers."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

import planner
import reports
from reports._output.notices import notices
from tests.reports.basins import FORMULA, SCRIPT
from tests.reports.operated import DROUGHTS

RELEASED = Path(__file__).parents[2] / "released" / "60100e1"
STEPWISE = '--set "foresight={window: 1}"'


@pytest.mark.parametrize(
    ("study", "cure"),
    [
        *((study, f"add {STEPWISE}") for study in ("run", "compare", "sweep")),
        *((study, f"`planner run` with {STEPWISE}") for study in ("choose", "frontier")),
        ("yield", "add --reliability"),
    ],
)
def test_each_study_with_perfect_foresight_says_how_to_do_without(study, cure):
    (notice,) = notices(reports.open_result(RELEASED / f"{study}.nc"))
    assert all(words in notice for words in ("assume perfect foresight", cure, "triggers", "planner rules"))


@pytest.mark.parametrize("study", ["foresight", "security", "solve"])
def test_other_results_have_no_notice(study):
    assert not list(notices(reports.open_result(RELEASED / f"{study}.nc")))


def test_the_notice_heads_the_page_once_and_ends_the_summary(by_hand, tmp_path, capsys):
    page = reports.write_page(by_hand, tmp_path / "page.html", figures={}).read_text("utf-8")
    assert page.count("perfect foresight") == 1
    assert page.index("perfect foresight") < page.index("</header>")
    reports.print_summary(by_hand)
    assert "perfect foresight" in capsys.readouterr().out.splitlines()[-1]
    assert json.loads(by_hand.attrs["warnings"]) == []


def test_a_python_rule_is_named():
    def hedge(state):
        return None

    plan = planner.run(DROUGHTS | {"triggers": {}}, rule=hedge)
    (notice,) = notices(plan)
    assert "rule hedge was in force" in notice
    assert reports.summary(plan)["rule"] == "hedge"


def test_a_plan_with_triggers_is_saved_and_their_names_stay_text(droughts, tmp_path):
    reports.write_results(droughts, tmp_path, report=False)
    saved = reports.open_result(tmp_path)
    assert saved.identical(droughts)
    with (tmp_path / "triggers.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert (rows[0]["Trigger"], rows[1]["One year in"], rows[2]["One year in"]) == (f"'{FORMULA}", "4", "")
    page = reports.write_page(saved, tmp_path / "page.html", figures={}).read_text("utf-8")
    assert SCRIPT not in page
    assert "&lt;/script&gt; never acts" in page
    assert "perfect foresight" not in page
    cell = openpyxl.load_workbook(reports.write_workbook(saved, tmp_path / "all.xlsx"))["triggers"]["A2"]
    assert (cell.value, cell.data_type) == (FORMULA, "s")

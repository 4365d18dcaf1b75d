import pytest

import planner
from tests.planner.oracle import balance_error


def test_every_reference_case_on_the_simplex(shared, expected):
    for name, answer in expected["run"].items():
        plan = planner.run(shared / "cases" / name, solver="simplex")
        assert plan.objective == pytest.approx(answer["objective"], rel=1e-6), name
        for demand, shortage in answer.get("shortage", {}).items():
            assert plan.shortage.sel(demand=demand).sum() == pytest.approx(shortage, rel=1e-6), name
        assert balance_error(plan) < 1e-7, name


def test_the_impossible_case_exits_with_status_3(shared, cli):
    assert cli("run", shared / "cases" / "impossible-minimum.yaml").status == 3

import numpy as np
import pytest

import planner
import solvers
from tests.planner.network.test_random_basins import assert_same_plan, plan_or_none
from tests.planner.oracle import random_basin
from tests.solvers.test_equal_flow import FAMILY, PARAMETRIC

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")


@pytest.mark.parametrize("seed", range(20))
def test_every_method_gives_the_same_plan(seed):
    basin = planner.load(random_basin(seed, losses=False, groups=1))
    plan = plan_or_none(basin)
    for method in PARAMETRIC:
        other = plan_or_none(basin, method)
        assert_same_plan(plan, other)
        assert other is None or other.solver == method


@pytest.mark.parametrize("method", PARAMETRIC)
def test_a_basin_with_losses_is_refused(method):
    basin = random_basin(0, losses=False, groups=1)
    basin["links"][next(name for name in basin["links"] if name.endswith("user0"))]["loss"] = 0.1
    with pytest.raises(solvers.Unsupported, match=r"losses.*use simplex"):
        planner.run(basin, method)


@pytest.mark.parametrize("method", FAMILY)
@pytest.mark.parametrize("case", ["two-dams.yaml", "oroville-firm.yaml"])
def test_reference_cases(shared, expected, case, method):
    known, plan = expected["run"][case], planner.run(shared / "cases" / case, method)
    assert plan.objective == pytest.approx(known["objective"], rel=1e-6)
    for name, shortage in known.get("shortage", {}).items():
        np.testing.assert_allclose(plan.shortage.sel(demand=name).sum(), shortage, rtol=1e-6)

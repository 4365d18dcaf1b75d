"""Each recipe of docs/rights.md is planned as it is printed, and does what the page says."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import planner
import reports

PAGE = (Path(__file__).parents[1] / "docs" / "rights.md").read_text("utf-8")
BLOCKS = {
    section.partition("\n")[0]: block[1]
    for section in re.split(r"(?m)^#+ ", PAGE)
    if (block := re.search(r"```yaml\n(.*?)```", section, re.DOTALL))
}
VALLEY = BLOCKS.pop("Rights and rivers")
TAKEN = ("weir -> lake", "weir -> farms")


@pytest.fixture
def plan_of(tmp_path):
    """Plans a recipe. One that is left as it is printed must load without a warning."""

    def plan_of(heading, **changes):
        (tmp_path / "valley.yaml").write_text(VALLEY)
        (tmp_path / "recipe.yaml").write_text(BLOCKS[heading])
        with warnings.catch_warnings(action="error", category=planner.ScenarioWarning):
            return planner.run(planner.load(tmp_path / "recipe.yaml", **changes))

    return plan_of


def sent(plan, *links):
    return plan.flow.sel(link=list(links)).sum("link").values


def share_served(plan):
    """Of the farms' demand, in each month of each growing season."""
    farms = plan.sel(demand="farms")
    return (farms.delivered / farms.required).values.reshape(2, 12)[:, 3:9]


def test_abstraction_licence(plan_of):
    plan = plan_of("Abstraction licence")
    taken = sent(plan, *TAKEN)
    assert [taken[:3].sum(), taken[3:15].sum()] == pytest.approx([12, 40])
    assert sent(plan, "weir -> farms").reshape(2, 12)[:, 4:8].sum(axis=1).max() <= 6 + 1e-9
    assert taken.max() <= 0.3 * 31 + 1e-9


def test_hands_off_flow(plan_of):
    plan = plan_of("Hands-off flow")
    natural = np.tile([14, 14, 12, 9, 6, 3, 1, 1, 2, 6, 10, 12], 2)
    assert plan.delivered.sel(demand="river").values == pytest.approx(np.minimum(natural, 2.5))
    assert sent(plan, *TAKEN)[:21] == pytest.approx(np.maximum(natural - 2.5, 0)[:21] / 2)
    with pytest.raises(planner.InfeasibleError):
        plan_of("Hands-off flow", set={"links.weir -> river.min_flow": 2.5})


def test_treaty(plan_of):
    passed = sent(plan_of("Treaty"), "border -> sea")
    assert np.convolve(passed, np.ones(12), "valid").min() == pytest.approx(45)


def test_treatment_works(plan_of):
    treated = sent(plan_of("Treatment works"), "lake -> town", "wells -> town")
    assert treated[:4] == pytest.approx(0.12 * np.array([31, 29, 31, 30]))


def test_blend(plan_of):
    assert sent(plan_of("Blend"), "wells -> town") == pytest.approx([1] * 24)


def test_conjunctive_use(plan_of):
    plan = plan_of("Conjunctive use of an aquifer")
    pumped = sent(plan, "aquifer -> town", "aquifer -> farms").reshape(2, 12).sum(axis=1)
    put_in = sent(plan, "weir -> aquifer").reshape(2, 12).sum(axis=1)
    assert put_in.min() > 1
    assert pumped == pytest.approx(6 + 0.9 * put_in)


def test_travel_time(plan_of):
    plan = plan_of("Travel time")
    from_the_weir = sent(plan, "border -> sea") - (plan.release + plan.spill).sel(reservoir="lake").values
    assert from_the_weir == pytest.approx(np.append([4 * 0.0864] * 3, sent(plan, "weir -> border")[:-3]), abs=1e-9)
    assert from_the_weir[3:].sum() > 1


def test_seepage(plan_of):
    plan = plan_of("Seepage")
    lost = sent(plan, "weir -> farms") * np.tile([10, 10, 10, 15, 20, 30, 30, 30, 20, 10, 10, 10], 2) / 100
    assert lost.sum() > 0.1
    assert plan.storage.sel(reservoir="aquifer").values == pytest.approx(100 + lost.cumsum())


def test_yearly_allocations(plan_of):
    share = share_served(plan_of("Yearly allocations"))
    assert np.ptp(share, axis=1) == pytest.approx([0, 0], abs=1e-9)
    assert share[0, 0] > share[1, 0] + 0.05
    assert share_served(plan_of("Yearly allocations", remove="demands.farms.period")) == pytest.approx(share[1, 0])


def test_smooth_penalties(plan_of):
    plan = plan_of("Smooth penalties")
    share, plain = share_served(plan), share_served(plan_of("Smooth penalties", set={"demands.farms.penalty": 100}))
    assert share.min() > plain.min() + 0.1
    formula = 100 * np.array([2, 4, 5, 5, 4, 2]) * (1 - share) ** 2
    assert float(plan.penalty.sum()) == pytest.approx(formula.sum())


def test_every_limit_of_the_example_binds_and_its_policies_do_what_they_say():
    basin = planner.load(planner.example("rights"))
    plan = planner.run(basin)
    assert basin.warnings == ()
    assert (plan.limit_value.max("time") > 0).all()
    for policy, sign in {"smaller_licence": 1, "larger_works": -1, "lined_canal": 1, "no_treaty": -1}.items():
        assert sign * (planner.run(basin.modified(policy=policy)).objective / plan.objective - 1) > 0.002, policy


@pytest.mark.parametrize(
    "command", [["choose"], ["yield", "Farms", "--points", "0"], ["run", "--set", "foresight={window: 48, commit: 24}"]]
)
def test_the_studies_of_the_example_keep_to_its_licence(cli, command):
    cli(command[0], str(planner.example("rights")), *command[1:], "--no-report", "-o", "out")
    pumped = sent(reports.open_result("out"), "Pumps")
    yearly = np.add.reduceat(pumped, [0, *range(6, 72, 12)]) + np.eye(7)[0] * 10
    assert 45 < yearly.max() <= 52 + 1e-9

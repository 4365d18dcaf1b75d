"""A toy kind of part, with one declaration and one function. Nothing else knows of it."""

import json
import runpy
from pathlib import Path

import highspy
import jsonschema
import numpy as np
import pytest

import planner
import reports
import scenarios
from planner._parts.builder import EXPANDERS, Tally, expands
from planner._parts.limit import Limit
from scenarios._parts.part import KINDS, Part, Receiver, part, setting
from scenarios._series.form import Series


@pytest.fixture(autouse=True)
def tankers():
    @part("tankers")
    class Tanker(Part):
        """A ship that carries water from one node to another, and arrives a step later."""

        port: str = setting(Receiver(required=True, help="Where it loads."))
        to: str = setting(Receiver(required=True, help="Where it unloads."))
        capacity: np.ndarray = setting(Series("flow", default=np.inf, help="The most that is shipped."))
        contract: np.ndarray = setting(Series("flow", at_most="capacity", help="The least that is shipped."))
        freight: np.ndarray = setting(Series("price", help="The price of each volume shipped."))

        def _routes(self):
            return [(self.port, self.to)]

    @expands(Tanker, tanker_to="to")
    def tanker(ship, net):
        limits = {"lower": Limit("contract", ship.contract), "upper": Limit("capacity", ship.capacity)}
        shipped = net.arcs("voyage", net.at(ship.port), net.at(ship.to), lag=1, cost=ship.freight, **limits)
        net.tally(Tally.MOVED, shipped)
        return {"shipped": shipped}

    yield
    del KINDS["tankers"], EXPANDERS[Tanker]


def island(**ship):
    return {
        "horizon": {"start": "2021-01", "months": 4},
        "reservoirs": {"lake": {"capacity": 50, "initial": 20}},
        "demands": {"isle": {"demand": 5, "penalty": 10}},
        "tankers": {"Aurora": {"port": "lake", "to": "isle", "capacity": "4000 Ml/month", "freight": 2, **ship}},
        "policies": {"half": {"scale": {"tankers.*.capacity": 0.5}}},
    }


def test_it_is_read_in_any_unit_and_checked():
    basin = planner.load(island())
    (ship,) = basin.parts["tankers"]
    assert (ship.name, ship.capacity.tolist(), basin.warnings) == ("Aurora", [4] * 4, ())
    with pytest.raises(planner.ScenarioError) as caught:
        planner.load(island(frieght=1, to="ilse", contract=5))
    assert {problem.setting: problem.message.partition("; ")[2] for problem in caught.value.problems} == {
        "tankers.Aurora.frieght": "did you mean 'freight'?",
        "tankers.Aurora.to": "did you mean 'isle'?",
        "tankers.Aurora.contract": "lower it or raise the capacity",
    }
    with pytest.raises(planner.ScenarioError, match=r"'isle' is still named by tankers\.Aurora\.to"):
        basin.modified(remove="demands.isle")


def test_the_schema_check_and_the_manual_know_it(cli):
    validator = jsonschema.Draft202012Validator(scenarios.schema())
    assert validator.is_valid(island())
    assert not validator.is_valid(island(capacity="3 km2"))
    Path("basin.yaml").write_text(json.dumps(island()))
    assert json.loads(cli("check", "basin.yaml", "--json").out)["parts"]["tankers"] == 1
    table = runpy.run_path(str(Path(__file__).parents[1] / "docs" / "make_key_tables.py"))["table"]("TankerKeys")
    assert "| `port` | Required. Where it loads |" in table
    assert "| `freight` ~ | The price of each volume shipped |" in table


@pytest.mark.parametrize("foresight", ["perfect", {"window": 2}])
def test_it_is_solved_and_scaled_by_a_policy(foresight):
    result = planner.compare(island() | {"foresight": foresight}, progress=False)
    np.testing.assert_allclose(result.shipped.sel(tanker="Aurora"), [[4, 4, 4, 0], [2, 2, 2, 0]])
    np.testing.assert_allclose(result.delivered.sel(demand="isle"), [[0, 4, 4, 4], [0, 2, 2, 2]])
    np.testing.assert_allclose(result.objective, [12 * 2 + 8 * 10, 6 * 2 + 14 * 10])
    assert (result.shipped.units, result.tanker_to.item()) == ("hm3", "isle")


def test_its_results_and_binding_limits_are_reported(tmp_path):
    reports.write_results(planner.run(island()), tmp_path)
    assert reports.open_result(tmp_path).tanker_capacity.values.tolist() == [[4]] * 4
    assert (tmp_path / "shipped.csv").read_text("utf-8-sig").splitlines()[:2] == ["time,Aurora", "2021-01,4"]
    assert "Aurora,runs at capacity,capacity,3," in (tmp_path / "binding_limits.csv").read_text("utf-8-sig")
    assert "port: lake" in (tmp_path / "report.html").read_text("utf-8")


def test_it_is_diagnosed():
    with pytest.raises(planner.InfeasibleError, match="contract of the tanker 'Aurora' is missed by 1 hm3") as caught:
        planner.run(island(capacity=9, contract=[0, 6, 0, 0]))
    assert [(one.section, one.setting, one.step) for one in caught.value.limits] == [("tankers", "contract", "2021-02")]


def test_a_limit_of_its_own_is_missed_without_foresight():
    basin = island(capacity=5, contract=[0, 0, 0, 5]) | {"foresight": {"window": 2}}
    basin["reservoirs"]["lake"]["initial"] = 12
    with pytest.warns(planner.ScenarioWarning, match="the contract of 'Aurora' is missed in 1 of 4 steps"):
        plan = planner.run(basin)
    assert reports.summary(plan)["missed"] == [
        {"item": "Aurora", "limit": "contract", "steps": 1, "first": "2021-04", "worst": 3}
    ]


def test_it_is_exported(tmp_path):
    file = planner.export(island(), tmp_path / "island.mps")
    assert "voyage_Aurora_2021_03" in file.read_text()
    highs = highspy.Highs()
    highs.readModel(str(file))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(12 * 2 + 8 * 10)


def test_every_other_study_honours_it_or_says_that_it_cannot():
    basin = island()
    assert planner.frontier(basin).cost.values.tolist() == [0, 24]
    assert planner.choose(basin, budget=10).shipped.sum() == pytest.approx(5)
    basin["demands"]["isle"]["demand"] = [0, 5, 5, 5]
    assert planner.firm_yield(basin, "isle", points=0).factor == pytest.approx(0.8)
    swept = planner.sweep(basin, vary={"tankers.Aurora.freight": [2, 20]}, workers=1, progress=False)
    assert swept.shipped.sum(["time", "tanker"]).values.tolist() == [12, 0]
    with pytest.raises(planner.ScenarioError, match="cannot take tankers into account"):
        planner.security(basin, "isle")

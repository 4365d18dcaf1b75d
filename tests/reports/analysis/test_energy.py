import json

import numpy as np
import pytest

import planner
import reports
from reports._analysis.limits import binding_limits
from reports._output.provenance import cautions, provenance
from reports._studies.study import study_of
from tests.reports.basins import FORMULA, MATHS
from tests.reports.dams import RIVER, with_turbines

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning", "error::RuntimeWarning")
#: The hours of the plan's 30 months, and the MWh that `main` lacks in February 2001 and in April 2002.
HOURS, FEBRUARY, APRIL = 914 * 24, 6 * 28 * 24, 10 * 30 * 24


def findings(plan):
    return list(study_of(plan).findings(plan))


def over(horizon, **settings):
    return with_turbines(RIVER | {"horizon": horizon}, **settings)


def test_the_figures_are_those_of_arithmetic(hydro):
    energy = 12 * HOURS - FEBRUARY - APRIL
    assert {name: one.item() for name, one in reports.energy_metrics(hydro).items()} == pytest.approx(
        {
            "energy": energy,
            "annual_energy": energy / 2.5,
            "firm_energy": 12 * 8760 - APRIL,  # The part years at either end make far less.
            "firm_power": 6,  # April is 3.3% of the time, and February takes that past 5%.
            "revenue": 3 * energy,
            "capacity_factor": np.nan,
        },
        nan_ok=True,
    )
    main = reports.energy_metrics(hydro, "main")
    assert main.capacity_factor == pytest.approx(1 - (FEBRUARY + APRIL) / (10 * HOURS))
    assert (main.firm_power.item(), main.firm_power.units, main.revenue.units) == (4, "MW", "EUR")
    assert reports.energy_metrics(hydro.sel(link="main")).identical(main)
    assert reports.energy_metrics(with_turbines(limit=4)).capacity_factor == pytest.approx(energy / (14 * HOURS))


def test_only_turbines_have_figures(hydro, valley):
    with pytest.raises(reports.ReportError, match="no link with turbines 'bypass'; the result has 'main' and"):
        reports.energy_metrics(hydro, ["bypass"])
    with pytest.raises(reports.ReportError, match="no `energy`"):
        reports.energy_metrics(valley)
    assert not {"energy", "turbines"} & reports.summary(valley).keys()


@pytest.mark.parametrize(
    ("horizon", "days"),
    [
        ({"start": "2001-01", "months": 11}, np.nan),
        ({"start": "2001-01", "months": 12}, 365),
        ({"start": "2001-02", "months": 22, "water_year_start": 1}, np.nan),
        ({"start": "2001-01-01", "end": "2001-12-30", "step": "day"}, np.nan),
        ({"start": "2001-01-01", "end": "2002-01-20", "step": "day"}, 365),
        ({"start": "2001-01-01", "end": "2001-12-23", "step": "week"}, np.nan),
        ({"start": "2001-01-01", "end": "2003-02-02", "step": "week"}, 364),
        ({"start": "2001-01-01", "years": 2, "step": "week"}, 359),  # The first year's last week runs on for six days.
    ],
)
def test_firm_energy_takes_only_whole_years(horizon, days):
    plan = over(horizon, main=10)
    assert reports.energy_metrics(plan).firm_energy.item() == pytest.approx(12 * 24 * days, nan_ok=True)
    assert reports.energy_metrics(plan).firm_power == pytest.approx(12)
    assert ("no whole water year" in findings(plan)[1]) == np.isnan(days)


@pytest.mark.parametrize(("idle", "firm"), [(1, 10), (2, 0)])
def test_firm_power_may_fail_for_exactly_a_twentieth_of_the_time(idle, firm):
    plan = over({"start": "2001-01-01", "end": "2001-01-20", "step": "day"}, main=np.repeat([0, 10], [idle, 20 - idle]))
    assert reports.energy_metrics(plan, "main").firm_power == firm
    assert ("stand still" in findings(plan.sel(link=["main"]))[1]) == (firm == 0)


def test_a_basin_without_demands_leads_with_its_energy(hydro):
    first, firm, _, money = findings(hydro)
    assert first == f"The turbines make 252 GWh, or 100.8 GWh a year: 82.6% from main and 17.4% from {FORMULA}."
    assert firm.startswith("The firm energy is 97.92 GWh, in 2002, the least of 2 whole water years; 6 MW")
    assert money == "Energy earns 756,000 EUR, or 302,400 EUR a year."
    assert findings(hydro.assign(energy=0 * hydro.energy))[0] == "The turbines make no energy."


@pytest.mark.parametrize(("penalty", "net"), [(100, "gain of 752,700"), (30_000, "cost of 144,300")])
def test_revenue_is_told_apart_from_other_costs(hydro, penalty, net):
    plan = hydro.assign(cost=hydro.cost + 10, penalty=hydro.penalty + penalty)
    assert f"756,000 EUR, running the basin costs 300 EUR and shortages cost {30 * penalty:,} EUR" in findings(plan)[-1]
    assert f": a net {net} EUR" in findings(plan)[-1]


def test_dams_have_limits_of_their_own(hydro):
    found = {(one.item, one.setting): one.times for one in binding_limits(hydro)}
    assert found == {
        ("main", "hydropower.capacity"): 28,
        (MATHS, "dead_storage"): 12,
        (MATHS, "capacity"): 6,
        (MATHS, "outlet_capacity"): 6,
    }


def test_json_has_each_year_and_each_link(hydro):
    found = json.loads(json.dumps(reports.summary(hydro), allow_nan=False))
    assert (found["optimality"], found["rounds"], found["units"]["energy"]) == ("local", 7, "MWh")
    assert [year["whole"] for year in found["energy_by_year"]] == [False, True, True, False]
    assert sum(year["energy"] for year in found["energy_by_year"]) == found["energy"] == 252_000
    assert list(found["turbines"]) == ["main", FORMULA]
    assert found["turbines"][FORMULA]["capacity_factor"] is None


def test_water_years_sum_energy_and_end_at_a_level(hydro):
    year = reports.water_year_totals(hydro).sel(water_year=2001, link="main", reservoir=MATHS)
    assert (year.energy, year.revenue, year.elevation) == (87_600 - FEBRUARY, 3 * (87_600 - FEBRUARY), 522.5)
    assert "turbine_head" not in year


def test_only_a_local_plan_carries_a_caution(hydro, capsys):
    proved = planner.run(RIVER, solver="highs").assign_attrs(optimality="proved")
    for plan in (hydro, proved):
        reports.print_summary(plan)
        header, notes = capsys.readouterr().out.splitlines()[1], " ".join(cautions(plan))
        assert all(("physically exact, but only locally best" in text) == (plan is hydro) for text in (header, notes))
        assert provenance(plan)["Optimality"] == plan.optimality
    assert provenance(hydro)["Rounds"] == "7"


def test_other_studies_say_that_costs_are_net_of_revenue():
    turbines = {"efficiency": 0.9, "tailwater": 50, "price": 2}
    basin = {
        "horizon": {"start": "2001-01", "years": 1},
        "reservoirs": {
            "lake": {"capacity": 20, "initial": 10, "dead_storage": 2, "inflow": 4, "elevation": [[0, 100], [20, 130]]}
        },
        "demands": {"town": {"demand": 2, "penalty": 900}},
        "outlets": ["sea"],
        "links": {"lake -> town": None, "lake -> sea": {"hydropower": turbines}},
    }
    curve, firm = planner.frontier(basin), planner.firm_yield(basin, "town", points=2)
    for result in (curve, firm, planner.choose(basin)):
        assert any(one.endswith("a cost below zero is a gain.") for one in findings(result))
    assert reports.summary(curve)["linearised"] == 1
    assert any("only approximates this basin" in one for one in findings(curve))
    assert reports.summary(firm)["energy"] == pytest.approx(firm.energy.sum().item())
    assert "Dead storage" in [text.get_text() for text in reports.plot_drawdown(firm).legends[0].texts]


def test_files_hold_only_the_items_that_have_a_series(hydro, tmp_path):
    reports.write_results(hydro, tmp_path, report=False)
    lines = {file.stem: file.read_text().splitlines() for file in tmp_path.glob("*.csv")}
    assert lines["energy"][:2] == [f"time,main,'{FORMULA}", "2000-07,7440,1488"]
    assert lines["turbine_head"][0] == lines["revenue"][0] == lines["energy"][0]
    assert lines["elevation"][:2] == [f"time,{MATHS}", "2000-07,550"]
    assert lines["energy_by_year"][2] == "2001,12,101088,303264,83568,17520"
    assert lines["hydropower"][-1] == "All turbines,252000,100800,97920,6,756000,"
    assert "Shortage" not in lines["water_years"][0]
    assert reports.summary(reports.open_result(tmp_path)) == reports.summary(hydro)

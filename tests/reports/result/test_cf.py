"""Saved results against CF-1.8, with UDUNITS to judge their units."""

import re

import netCDF4
import numpy as np
import pytest
import xarray as xr
from cf_units import Unit

import planner
import reports
from reports._result.saved import save_result
from scenarios._values import units
from tests.released.observe import BASE, BASIN, WEEKLY
from tests.reports.dams import with_turbines

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning", "ignore::xarray.SerializationWarning")

LAKE = {
    "horizon": {"start": "2020-01", "months": 3},
    "reservoirs": {"lake": {"capacity": 9, "initial": 4, "inflow": 1}},
    "sources": {"well": {"cost": 1, "capacity": 1}},
    "demands": {"town": {"demand": 4, "penalty": 5}},
    "links": {"lake -> town": None, "well -> town": None},
}
OWN = LAKE | {"units": {"volume": "TAF", "currency": "k$"}}
STUDIES = {
    "run": lambda: planner.run(BASE),
    "foresight": lambda: planner.run(WEEKLY),
    "dams": with_turbines,
    "far off": lambda: planner.run(OWN | {"horizon": {"start": "2400-01", "months": 3}}),
    "compare": lambda: planner.compare(BASE),
    "sweep": lambda: planner.sweep(OWN, vary={"reservoirs.lake.capacity": [9, 5 * 10**9]}, workers=1),
    "frontier": lambda: planner.frontier(OWN),
    "choose": lambda: planner.choose(OWN),
    "yield": lambda: planner.firm_yield(OWN, "town", points=3),
    "security": lambda: planner.security(OWN, "town"),
    "solve": lambda: planner.solve(BASIN / "small.min"),
}
TYPES = {"int8", "int16", "int32", "float32", "float64"}


def saved(result, folder):
    save_result(result, folder / "result.nc")
    xr.testing.assert_identical(opened := reports.open_result(folder), result)
    assert list(opened.data_vars) == list(result.data_vars)
    assert all(opened[name].dtype == one.dtype for name, one in result.variables.items() if one.dtype.kind in "iufb")
    return folder / "result.nc"


def assert_keeps_cf(path):
    """The requirements of CF-1.8 that bear on a result, by section."""
    with netCDF4.Dataset(path) as file:
        assert file.Conventions == "CF-1.8"
        for holder in (file, *file.variables.values()):  # 2.2
            assert all(isinstance(one, str) or one.dtype.name in TYPES for one in vars(holder).values())
        for name, variable in file.variables.items():
            about = vars(variable)
            assert variable.dtype is str or variable.dtype.name in TYPES, name
            if "units" in about and not Unit(about["units"]).is_time_reference():  # 3.1
                assert not Unit(about["units"]).is_unknown()
                assert not re.search(r"(^|[ (/])[\d.]", about["units"].removeprefix("1")), "a unit has no factor"
            assert "units" in about or "original_units" not in about, name
            if variable.dimensions == (name,) and variable.dtype is not str:  # 1.2, 2.5.1
                assert "_FillValue" not in about
                assert set(np.sign(np.diff(variable[:]))) in ({1}, {-1}, set())
            for other in about.get("coordinates", "").split():  # 5
                assert set(file[other].dimensions) <= set(variable.dimensions)
            if "bounds" in about:  # 7.1
                assert file[about["bounds"]].dimensions[:-1] == variable.dimensions
            assert re.fullmatch(r"(time: (point|sum|mean|minimum|maximum))?", about.get("cell_methods", ""))  # 7.3
            assert "cell_methods" not in about or "time" in variable.dimensions


@pytest.mark.parametrize("study", STUDIES)
def test_every_study_keeps_cf_and_all_its_names_and_values(study, tmp_path):
    result = STUDIES[study]()
    before = result.copy(deep=True)
    assert_keeps_cf(path := saved(result, tmp_path))
    xr.testing.assert_identical(result, before)
    plain = xr.load_dataset(path)
    xr.testing.assert_equal(plain.drop_vars("time_end", errors="ignore"), result)
    for folder, dataset in (("ours", result), ("plain", plain)):
        reports.write_results(dataset, tmp_path / folder, report=False)
    for file in (tmp_path / "ours").glob("*.csv"):
        assert (tmp_path / "plain" / file.name).read_bytes() == file.read_bytes()
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "plain" / "result.nc"), plain)


@pytest.mark.parametrize("file", sorted(BASIN.parent.glob("*/*.nc")), ids=lambda file: file.stem)
def test_an_earlier_result_keeps_cf_once_it_is_saved_again(file, tmp_path):
    assert_keeps_cf(saved(reports.open_result(file), tmp_path))


@pytest.mark.parametrize(("m3", "volume"), [(size, names.split()[0]) for size, names in units._VOLUMES])
def test_udunits_reads_each_volume_at_its_size(m3, volume, tmp_path):
    result = planner.firm_yield(LAKE | {"units": {"volume": volume}}, "town", points=2)
    plain = xr.load_dataset(saved(result, tmp_path))
    size = pytest.approx(m3, rel=1e-7 if volume in ("MG", "USMG") else 1e-14)  # UDUNITS has that gallon to 7 digits.
    assert Unit(plain.storage.units).convert(1, "m3") == size
    assert Unit(plain.annual_volume.units).convert(1, "m3/yr") == size
    assert 1 / Unit(plain.water_value.units).convert(1, "m-3") == size


@pytest.mark.parametrize("currency", ["EUR", "€", "m", "1000 USD", "USD/2020"])
def test_money_is_a_plain_number_with_its_currency_in_words(currency, tmp_path):
    plain = xr.load_dataset(saved(planner.run(LAKE | {"units": {"currency": currency}}), tmp_path))
    assert (plain.cost.units, plain.water_value.units) == ("1", "1/hm3")
    assert plain.penalty.long_name == f"cost of shortages, in {currency}"


def test_storage_is_dated_at_the_end_of_its_step(tmp_path):
    with netCDF4.Dataset(saved(planner.run(LAKE), tmp_path)) as file:
        assert "cell_methods" not in vars(file["storage"])
        assert ["time_end" in file[name].coordinates for name in ("storage", "capacity", "flow")] == [True, True, False]
        ends = netCDF4.num2date(file["time_end"][:], file["time_end"].units, file["time_end"].calendar)
        assert [str(end)[:10] for end in ends] == ["2020-02-01", "2020-03-01", "2020-04-01"]


def test_udunits_reads_energy_and_levels(hydro, tmp_path):
    plain = xr.load_dataset(saved(hydro, tmp_path))
    assert Unit(plain.energy.units).convert(1, "J") == pytest.approx(3.6e9)
    assert (plain.elevation.units, plain["turbine_head"].units, plain.revenue.units) == ("m", "m", "1")
    assert "time_end" in plain.elevation.encoding["coordinates"]


def test_what_is_added_to_a_result_needs_no_more_work(tmp_path):
    plan = planner.run(OWN).assign_coords(target=["a", "b"]).assign_attrs(review=3, original_author="me")
    plan["aim"] = ("time", "target"), np.ones((3, 2)), plan.storage.attrs
    plan["rank"] = ("time", "node"), np.ones(plan.inflow.shape, np.uint8), {"units": "1", "worst": 4}
    plan["energy"] = "time", np.ones(3), {"units": "GWh/yr"}
    assert_keeps_cf(saved(plan, tmp_path))
    plan["odd"] = "time", np.ones(3), {"units": "Mft3", "long_name": "odd"}
    assert xr.load_dataset(saved(plan, tmp_path)).odd.attrs.keys().isdisjoint({"units"})
    saved(plan.isel(time=0), tmp_path)


@pytest.mark.parametrize("values", [[9, 5, 7], [9, 2**60 + 1]])
def test_a_sweep_whose_axis_cf_cannot_hold_keeps_its_values_and_makes_no_claim(values, tmp_path):
    result = planner.sweep(LAKE, vary={"sources.well.capacity": values}, workers=1)
    plain = xr.load_dataset(saved(result, tmp_path))
    assert (plain["sources.well.capacity"].values.tolist(), "Conventions" in plain.attrs) == (values, False)


def test_plots_show_the_users_units_however_the_file_was_opened(tmp_path):
    for opened in (reports.open_result, xr.load_dataset):
        plan, runs = (opened(saved(result, tmp_path)) for result in (planner.run(OWN), STUDIES["sweep"]()))
        assert reports.plot_storage(plan).axes[0].get_ylabel() == "Storage (TAF)"
        assert reports.plot_water_value(plan).axes[0].get_ylabel() == "Value of water (k$/TAF)"
        assert reports.plot_fan(runs, variable="storage").axes[0].get_ylabel() == "TAF"
        assert reports.water_year_totals(plan).cost.units == "k$"

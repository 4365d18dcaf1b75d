import pytest
import xarray as xr

import planner


@pytest.mark.filterwarnings("ignore::xarray.SerializationWarning")
@pytest.mark.parametrize("start", ["1990-10", "2261-06", "2400-01", "0900-01"])
@pytest.mark.parametrize("empty", [False, True])
def test_a_result_reads_back_identical_in_any_century(start, empty, tmp_path):
    basin = {"horizon": {"start": start, "years": 2}, "reservoirs": {"湖": {"capacity": 9, "initial": 4, "inflow": 1}}}
    if not empty:
        basin |= {"demands": {"town": {"demand": 2}}, "links": {"湖 -> town": None}}
    plan = planner.run(basin)
    plan.to_netcdf(tmp_path / "plan.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "plan.nc"), plan)


def test_water_years_units_and_provenance():
    plan = planner.run(planner.example("starter"))
    assert plan.shortage.groupby("water_year").sum().water_year.values.tolist() == [2016, 2017, 2018, 2019, 2020]
    assert all({"units", "long_name", "cell_methods"} <= set(variable.attrs) for variable in plan.data_vars.values())
    assert (plan.storage.units, plan.water_value.units, plan.result_format) == ("hm3", "EUR/hm3", 1)
    assert "synthetic-inflows.csv" in plan.input_hashes

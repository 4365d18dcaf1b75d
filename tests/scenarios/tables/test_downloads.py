"""Files as agencies publish them, read unedited."""

import numpy as np
import pytest

import scenarios


@pytest.fixture
def read(shared):
    def read(name, start, end, volume="hm3", **settings):
        inflow = {"file": shared / "data" / "downloads" / name, **settings}
        basin = {
            "units": {"volume": volume},
            "horizon": {"start": start, "end": end},
            "reservoirs": {"lake": {"capacity": 1e9, "initial": 0, "inflow": inflow}},
        }
        return scenarios.load(basin).reservoirs[0].inflow

    return read


pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")


def test_usgs(read):
    for column in ({}, {"column": "01_00060_00003"}):
        assert read("usgs_dv_02177000.rdb", "2012-09", "2012-09", unit="cfs", **column) == pytest.approx([28.213909])
    with pytest.raises(scenarios.ScenarioError, match="does not cover 2012-10"):
        read("usgs_dv_02177000.rdb", "2012-09", "2012-10", unit="cfs")


def test_shasta(read):
    assert read("SHA.csv", "2000-10", "2000-10", column="SHA_INFLOW_CFS", unit="cfs") == pytest.approx([358.888167])
    with pytest.raises(scenarios.ScenarioError, match=r"SHA.csv, column 'SHA_TOC STO_AF' .* 2000-10"):
        read("SHA.csv", "2000-10", "2000-12", column="SHA_TOC STO_AF", unit="AF")


@pytest.mark.parametrize("unit", ["Ml/d", "ML"])
def test_australian_bureau(read, unit):
    assert read("bom_410730_daily_ts_201510.csv", "1964-01", "2014-12", unit=unit).sum() == pytest.approx(2168.49698)


def test_natural_flows(read):
    settings = {"sheet": "TotalNaturalFlow", "column": "09380000", "unit": "AF/month"}
    flows = read("NaturalFlows1906-2020_20221215.xlsx", "1905-10", "2020-09", "AF", **settings)
    assert flows.sum() == pytest.approx(1_694_787_825, abs=10)


def test_mead(read):
    levels = read("MeadLevelJan2026.xlsx", "1935-02", "2025-12")
    assert (levels[0], levels[12 * 65 - 1], levels[-1]) == (708.7, 1214.26, 1062.24)


def test_powell(read):
    inflow = read("PowellDataUSBRJan2026.csv", "1963-04", "2025-12", "ft3", column="inflow", unit="cfs")
    np.testing.assert_allclose(inflow[[0, -1]], [7746 * 30 * 86400, 5088 * 31 * 86400])
    with pytest.raises(scenarios.ScenarioError, match="1963-03"):
        read("PowellDataUSBRJan2026.csv", "1963-03", "2025-12", column="Inflow** (cfs)", unit="cfs")

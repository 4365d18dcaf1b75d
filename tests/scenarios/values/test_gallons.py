"""A US gallon is 231 cubic inches, and an imperial one 4.54609 litres."""

import warnings

import numpy as np
import pytest

import scenarios

US, IMPERIAL = 1e6 * 231 * 0.0254**3, 1e6 * 4.54609e-3


def load(units=None, **town):
    with warnings.catch_warnings(action="ignore", category=scenarios.ScenarioWarning):
        return scenarios.load(
            {
                "units": {"volume": "m3"} | (units or {}),
                "horizon": {"start": "2021-01", "months": 1},
                "sources": {"well": town.pop("well", None)},
                "demands": {"town": {"demand": 1} | town},
                "links": {"well -> town": None},
            }
        )


@pytest.mark.parametrize(
    ("size", "spellings"),
    [
        (US, "USMGD | US mgd | U.S. MGD | USMG/d | US Mgal/day | million US gallons per day"),
        (IMPERIAL, "ImpMGD | imperial mgd | UK MGD | MIGD | ImpMG/d | UK Mgal/d | million imperial gallons per day"),
    ],
)
def test_gallons_that_say_whose_they_are_need_no_warning(size, spellings):
    for unit in spellings.split(" | "):
        basin = load(demand=f"2 {unit}")
        np.testing.assert_allclose(basin.demands[0].demand, 62 * size, rtol=1e-14)
        assert basin.warnings == ()


@pytest.mark.parametrize(
    ("settings", "where", "us", "imperial"),
    [
        ({"demand": "2 mgd"}, "demands.town.demand", "USMGD", "ImpMGD"),
        ({"demand": "2 million gallons per day"}, "demands.town.demand", "USMGD", "ImpMGD"),
        ({"demand": {"value": 2, "unit": "Mgal/d"}}, "demands.town.demand", "USMGD", "ImpMGD"),
        ({"demand": {"monthly": ["2 MG"] * 12}}, "demands.town.demand", "USMG/month", "ImpMG/month"),
        ({"demand": {"annual": "2 MG"}}, "demands.town.demand", "USMG/yr", "ImpMG/yr"),
        ({"well": {"cost": "2 EUR/MG"}}, "sources.well.cost", "EUR/USMG", "EUR/ImpMG"),
        ({"well": {"annual_limit": "2 MG"}}, "sources.well.annual_limit", "USMG", "ImpMG"),
        ({"units": {"flow": "MGD"}, "well": {"capacity": 3}}, "units.flow", "USMGD", "ImpMGD"),
        ({"units": {"volume": "MG"}, "well": {"annual_limit": 3}}, "units.volume", "USMG", "ImpMG"),
    ],
)
def test_other_gallons_get_one_warning_that_offers_both(settings, where, us, imperial):
    (warning,) = load(**settings).warnings
    assert warning.setting == where
    assert f"US gallons; write {us} to confirm that, or {imperial} for imperial" in warning.message


def test_they_are_still_read_as_us_gallons_and_keep_their_name():
    np.testing.assert_allclose(load(demand="2 mgd").demands[0].demand, 62 * US, rtol=1e-14)
    assert load({"volume": "Mgal"}).volume_unit == "MG"


@pytest.mark.parametrize(
    ("heading", "unit", "warned"),
    [("MGD", "ImpMGD", ""), ("MGD", "USMGD", ""), ("MGD", "MGD", "US gallons"), ("MIGD", "USMGD", "is headed")],
)
def test_a_heading_in_gallons_suits_either_unless_it_says_whose(tmp_path, heading, unit, warned):
    (tmp_path / "use.csv").write_text(f"month,use ({heading})\n2021-01,2\n2021-02,3\n2021-03,4\n")
    found = load(demand={"file": str(tmp_path / "use.csv"), "unit": unit}).warnings
    assert [warned in warning.message for warning in found] == [True] * bool(warned)

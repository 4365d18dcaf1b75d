"""Whatever text or number a user gives, what is shown can be read, and holds nothing that a terminal would obey."""

import json
import unicodedata

import pytest
import xarray as xr
from matplotlib.text import Text

import planner
import reports

#: A name may hold the first, and any other text both.
REORDERS, CONTROLS = "\u202e\u2066\u2028", "\x1b[2J\x07\x9b\r"
TOWN = f"to{REORDERS}wn"
BASIN = {
    "name": f"Val{CONTROLS}{REORDERS}ley",
    "description": f"Two\nlines{CONTROLS}{REORDERS}",
    "units": {"currency": f"E{REORDERS}UR"},
    "horizon": {"start": "2020-01", "months": 2},
    "sources": {"well": {"capacity": 1, "cost": 1}},
    "demands": {TOWN: {"demand": 2, "penalty": 5, "min_supply": 0}},
    "links": {f"well -> {TOWN}": {}},
    "policies": {f"d{REORDERS}ry": {"description": CONTROLS, "set": {"sources.well.capacity": 0.5}}},
}


def obeyed(text):
    return {
        letter
        for letter in set(text) - {"\n"}
        if unicodedata.category(letter) in ("Cc", "Cs", "Zl") or unicodedata.bidirectional(letter) in ("RLO", "LRI")
    }


@pytest.mark.parametrize(
    ("command", "status"),
    [("check", 0), ("run -o out", 0), ("compare -o out", 0), ("run --set demands.*.min_supply=100%", 3)],
)
def test_no_command_shows_a_control_character(cli, tmp_path, command, status):
    (tmp_path / "basin.yaml").write_text(json.dumps(BASIN))
    name, *options = command.split()
    outcome = cli(name, "basin.yaml", *options)
    pages = [page.read_bytes().decode() for page in tmp_path.rglob("*.html")]
    assert (outcome.status, len(pages)) == (status, "out" in options)
    assert not obeyed("".join([outcome.out, outcome.err, *pages]))


def test_a_lone_surrogate_stops_no_result_from_being_saved(tmp_path):
    reports.write_results(planner.run(BASIN | {"name": "caf\udce9", "description": "\ud800\0"}), tmp_path, report=False)
    assert json.loads(reports.open_result(tmp_path).attrs["scenario"])["name"] == "caf\udce9"


def test_a_result_from_elsewhere_shows_no_control_character(tmp_path, capsys):
    bad = f"{CONTROLS}{REORDERS}\ud800"
    plan = planner.run(BASIN).assign_attrs(currency=bad, volume_unit=bad, solver=bad, title=bad)
    plan = plan.assign_coords(source=xr.Variable("source", [bad]))
    reports.print_summary(plan)
    figures = [plot(plan) for plot in (reports.plot_supply, reports.plot_schematic, reports.plot_water_value)]
    drawn = [text.get_text() for figure in figures for text in figure.findobj(Text)]
    page = reports.write_page(plan, tmp_path / "page.html").read_bytes().decode()
    assert not obeyed("".join([capsys.readouterr().out, page, *drawn]))


HUGE = {"1e9": 1e9, "1e300": 1e300, "nines": 99999999, "400": 10**400, "5000": 10**5000, "text": "9" * 5000}


@pytest.mark.parametrize("huge", HUGE)
@pytest.mark.parametrize(("key", "most"), [("years", 9999 - 2020), ("months", 12 * (9999 - 2020))])
def test_an_absurd_length_is_told_how_much_fits(key, most, huge):
    with pytest.raises(planner.ScenarioError) as caught:
        planner.load(BASIN | {"horizon": {"start": "2020-01", key: HUGE[huge]}})
    assert str(caught.value) == f"horizon.{key}: the horizon must end by the year 9998; give at most {most} {key}"


def test_the_length_that_is_said_to_fit_does():
    late = {"start": "9997-11-15", "step": "day"}
    with pytest.raises(planner.ScenarioError, match="at most 13 months"):
        planner.load(BASIN | {"horizon": late | {"months": 14}})
    planner.load(BASIN | {"horizon": late | {"months": 13}})


@pytest.mark.parametrize("huge", [-(10**5000), "-" + "9" * 5000, "x" * 5000, "a b " * 5000, "it's\n" * 5000], ids=type)
@pytest.mark.parametrize(
    "path",
    "horizon.start horizon.months horizon.step horizon.water_year_start units.volume foresight.window format "  # noqa: SIM905
    "sources.well.capacity sources.well.annual_limit demands.*.priority demands.*.supply links.*.loss".split(),
)
def test_no_message_repeats_a_huge_value(path, huge):
    with pytest.raises(planner.ScenarioError) as caught:
        planner.load(BASIN).modified(set={path: huge})
    assert len(str(caught.value.problems[0])) < 800

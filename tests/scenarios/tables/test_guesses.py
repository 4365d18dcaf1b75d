"""What was guessed is on record, and the keys of a table are settings like any other."""

import json
import subprocess
import sys

import numpy as np
import pytest

import scenarios
from tests.scenarios.tables.samples import workbook
from tests.scenarios.tables.test_misreads import NEXT, NOW, YEAR, dated_twice, short
from tests.scenarios.tables.test_tables import CLEAN, WATER_MONTHS, WATER_ROW, months, rows


@pytest.mark.parametrize(
    ("content", "guess", "settings"),
    [
        (rows(months("2000-01", 12, "%d/%m/%Y")), "day, month, year", {"date_format": "DD/MM/YYYY"}),
        (rows(months("1999-01", 24, "%b-%y")), "counted from 1999", {"date_format": "%b-%y from 1999"}),
        ("date;q\n2000-01;1,5\n2000-02;2\n2000-03;3", "commas", {"decimal": "comma"}),
        (rows(YEAR, ["1,A"] * 12, "date,q,flag"), "column 'q'", {"column": "q"}),
        (f"WY,{WATER_MONTHS}\n2000,{WATER_ROW}", "water year that ends", {"year_named_for": "end"}),
        (dated_twice("from,to,q", NOW, NEXT), "column 'from'", {"date_column": "from"}),
        (workbook(a=[["About"]], b=[[month, 1] for month in YEAR]), "sheet 'b'", {"sheet": "b"}),
    ],
    ids=short,
)
def test_a_guess_is_recorded_until_a_key_settles_it(table, content, guess, settings):
    assert sum(guess in text for text in table(content).reading.guesses) == 1
    assert not any(guess in text for text in table(content, **settings).reading.guesses)


def basin(folder, *inflows):
    nodes = {f"j{at}": {"inflow": inflow} for at, inflow in enumerate(inflows)}
    links = {f"{name} -> sea": {} for name in nodes}
    settings = {"horizon": {"start": "2000-01", "months": 3}, "junctions": nodes, "outlets": ["sea"], "links": links}
    (folder / "basin.yaml").write_text(json.dumps(settings))
    return folder / "basin.yaml"


def test_check_shows_each_guess_once(tmp_path):
    (tmp_path / "plain.csv").write_text(CLEAN)
    (tmp_path / "q.csv").write_text(rows(months("2000-01", 12, "%d/%m/%Y"), ["1,2"] * 12, "date,a,b"))
    path = basin(tmp_path, {"file": "q.csv", "column": "a"}, {"file": "q.csv", "column": "b"}, {"file": "plain.csv"})
    shown, printed = (
        subprocess.run([sys.executable, "-m", "planner", "check", path, *flags], capture_output=True, text=True).stdout
        for flags in ([], ["--json"])
    )
    (line,) = [line for line in shown.splitlines() if "date_format" in line]
    assert line.startswith("junctions.j0.inflow and 1 more  q.csv: dates such as '01/01/2000' are read as day, month")
    assert [len(series["guesses"]) for series in json.loads(printed)["series"]] == [1, 1, 0]


def test_paths_reach_the_keys_of_tables_and_cycles(tmp_path):
    (tmp_path / "long.csv").write_text(rows(YEAR * 2, ["a,1"] * 12 + ["b,2"] * 12, "date,site,q"))
    (tmp_path / "cycle.csv").write_text("wet,dry\n" + "".join(f"{month}0,{month}\n" for month in range(1, 13)))
    series = {"file": "long.csv", "where": {"site": "a"}}, {"monthly": {"file": "cycle.csv", "column": "wet"}}, 5
    base = scenarios.load(basin(tmp_path, *series))

    def inflows(**changes):
        return np.array([node.inflow[0] for node in base.modified(**changes).junctions]).tolist()

    assert inflows(set={"junctions.j0.inflow.where.site": "b", "junctions.j1.inflow.monthly.column": "dry"}) == [
        2,
        1,
        5,
    ]
    assert inflows(set={"junctions.j1.inflow.monthly.start": "dec"}) == [1, 20, 5]
    assert inflows(set={"junctions.j1.inflow.start": "dec"}, scale={"junctions.*.inflow": 2}) == [2, 40, 10]
    assert inflows(set={"junctions.*.inflow.missing": []}) == [1, 10, 5]
    with pytest.raises(scenarios.ScenarioError, match="scale the whole series"):
        inflows(scale={"junctions.j1.inflow.monthly": 2})

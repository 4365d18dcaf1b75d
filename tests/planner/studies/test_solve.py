import json
import random

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import planner
import reports

DIMACS = """c Synthetic: 4 units go round by node 2 for 3 each, and 6 directly for 5.
p min 3 3
n 1 10
n 3 -10
a 1 2 0 4 1
a 2 3 1 9 2
a 1 3 0 20 5
"""
# Synthetic: of 10 units, 7.5 are sent for the 6 that may arrive and earn 3 each, and the rest spill for 1 each.
CALVIN = """i,j,k,cost,amplitude,lower_bound,upper_bound
SOURCE,lake,0,0,1,10,10
lake,Añil,0,-3,0.8,0,6
Añil,SINK,0,0,1,0,1e12
lake,SINK,0,1,1,0,1e12
"""


def written(folder, name, text):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / name


@pytest.mark.parametrize(
    "name", ["calvin-trinity.csv", "calvin-whiskeytown.csv", "calvin-statewide-wy2003.csv", "netgen-2.min"]
)
def test_the_published_answers_hold_on_the_simplex(shared, expected, name):
    result = planner.solve(shared / "data" / "networks" / name, solver="simplex")
    assert result.attrs["objective"] == pytest.approx(expected["solve"][name]["objective"], rel=1e-6)
    assert result.attrs["solver"] == "simplex"


def test_the_command_writes_flows_and_potentials(cli, tmp_path):
    summary = json.loads(cli("solve", written(tmp_path, "net.min", DIMACS), "--json").out)
    assert (summary["objective"], summary["solver"]) == (42, "simplex")
    assert pd.read_csv("results/net/flows.csv")["flow"].tolist() == [4, 4, 6]
    potential = pd.read_csv("results/net/potentials.csv", index_col="node")["potential"]
    assert (potential - potential[3]).tolist() == [5, 2, 0]
    assert "The least cost is 42." in cli("solve", "net.min", "--no-report").out


def test_calvins_cost_and_bounds_apply_to_what_arrives(tmp_path):
    result = planner.solve(written(tmp_path, "links.csv", CALVIN))
    assert result.attrs["objective"] == pytest.approx(-15.5)
    np.testing.assert_allclose(result["flow"], [10, 6, 6, 2.5])
    np.testing.assert_allclose(result["sent"], [10, 7.5, 6, 2.5])
    assert result["potential"].sel(node="lake") == 1
    result.to_netcdf(tmp_path / "result.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "result.nc"), result)


@pytest.mark.parametrize(
    "text",
    [
        CALVIN.partition("\n")[2],
        CALVIN.replace("\n", "\r\n").encode("utf-8-sig"),
        CALVIN.replace("\n", "\r"),
        CALVIN.replace("ñ", "n\N{COMBINING TILDE}", 1),
        "sep=;\nLinks, made up;;;;;;\n\n" + CALVIN.replace(",", ";"),
        CALVIN.replace(",", "\t").encode("utf-16"),
        CALVIN.replace(",", ";").replace(".", ","),
        CALVIN.replace(",", " , ").replace("\n", ",,\n\n,,,\n"),
        CALVIN.replace("lake", '"lake, upper"').replace("lower_bound", "Lower bound"),
        "\n".join(",".join(["note", *line.split(",")[::-1]]) for line in CALVIN.splitlines()),
    ],
)
def test_a_table_is_read_however_it_was_saved(tmp_path, text):
    result = planner.solve(written(tmp_path, "links.txt", text))
    assert result.attrs["objective"] == pytest.approx(-15.5)
    assert "Añil" in result["node"].values


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (CALVIN.encode("cp1252"), "Windows-1252"),
        (CALVIN + "lake,SINK,0,1,1,0,5\n", "line 6 has the i, j and k of line 5"),
        (CALVIN + "lake,Sink,0,1,1,0,5\n", "only leave 'Sink' on line 6"),
    ],
)
def test_a_doubtful_table_gets_a_warning(tmp_path, text, said):
    with pytest.warns(planner.ScenarioWarning, match=said):
        assert planner.solve(written(tmp_path, "links.csv", text)).attrs["objective"] == pytest.approx(-15.5)


@pytest.mark.parametrize(
    ("text", "objective"),
    [
        (DIMACS.replace(" ", "\t ").replace("\n", " \r\n\r\n").upper(), 42),
        (DIMACS.replace("0 20 5", "-inf inf 5.5"), 45),
        (DIMACS.replace("min 3", "min 900000000000"), 42),
        ("p min 0 0", 0),
    ],
)
def test_dimacs_is_known_by_its_content_and_may_go_beyond_the_standard(tmp_path, text, objective):
    result = planner.solve(written(tmp_path, "net.txt", text))
    assert result.attrs["objective"] == objective
    reports.write_results(result, tmp_path / "out", report=False)


@pytest.mark.parametrize(
    ("text", "old", "new", "line", "said"),
    [
        (DIMACS, "a 2 3 1 9 2", "a 2 3 1 9", 6, "a FROM TO LOWER UPPER COST"),
        (DIMACS, "a 2 3", "a 2 4", 6, "no node '4'"),
        (DIMACS, "a 2 3", "a 0 3", 6, "no node '0'"),
        (DIMACS, "a 2 3", "a 1.5 3", 6, "no node '1.5'"),
        (DIMACS, "a 2 3", "x 2 3", 6, "cannot start with 'x'"),
        (DIMACS, "1 9 2", "1 9 nan", 6, "cost 'nan' is not a number"),
        (DIMACS, "1 9 2", "1 9 1e999", 6, "too large"),
        (DIMACS, "1 9 2", "1 -1 2", 6, "above the upper bound"),
        (DIMACS, "n 3", "n 1", 4, "supply already"),
        (DIMACS, "a 1 3 0 20 5\n", "", 2, "cut short"),
        (DIMACS, "p min 3 3\n", "", 2, "must come before"),
        (DIMACS, "n 1 10", "p min 3 3", 3, "second p line"),
        (DIMACS, "p min", "p max", 2, "only 'min'"),
        (DIMACS, "min 3", "min -3", 2, "not a count"),
        (DIMACS, "n 3 -", "\0", 4, "not plain text"),
        (CALVIN, "0.8,0,6", "0.8,0", 3, "needs 7 fields and has 6"),
        (CALVIN, "0.8,0,6", "0.8,0,1,000", 3, "needs 7 fields and has 8"),
        (CALVIN, "0.8", "0", 3, "amplitude is 0"),
        (CALVIN, "-3", "", 3, "cost is empty"),
        (CALVIN, "lake,Añil", "lake,", 3, "name both ends"),
        (CALVIN, "lake,Añil", 'lake,"Añil', 3, "quotation mark"),
        (CALVIN, "amplitude", "gain", 1, "column 'amplitude'"),
        (CALVIN.replace(",", ";"), "0.8", "1,250", 3, "'1,250' is not a number"),
        (CALVIN.partition("\n")[2], "0,0,1,10", "0,x,1,10", 1, "cost 'x'"),
    ],
)
def test_a_malformed_line_gives_its_number_and_status_2(cli, tmp_path, text, old, new, line, said):
    name = "net.min" if text is DIMACS else "links.csv"
    outcome = cli("solve", written(tmp_path, name, text.replace(old, new)).name)
    assert outcome.status == 2
    assert f"{name}, line {line}: " in outcome.err
    assert said in outcome.err


def test_a_missing_or_empty_file_gives_status_2(cli, tmp_path):
    for path in ("absent.min", tmp_path, *(written(tmp_path, name, "") for name in ("a.min", "a.csv", "a.yaml"))):
        assert cli("solve", path).status == 2


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (DIMACS.replace("n 1 10", "n 1 11"), "supplies add up to 11 and the demands to 10"),
        (DIMACS.replace("0 20", "0 2"), "no flow meets"),
        ("p min 2 2\na 1 2 0 inf -1\na 2 1 0 inf 0", "without limit along the arcs of lines 2, 3"),
    ],
)
def test_a_network_with_no_best_flow_gives_status_3(cli, tmp_path, text, said):
    outcome = cli("solve", written(tmp_path, "net.min", text))
    assert (outcome.status, said in outcome.err) == (3, True)


def mutated(text, rng):
    data = bytearray(text.encode())
    scraps = [b"", b" ", b"\n", b",", b'"', b"-", b".", b"0", b"9" * 11, b"9" * 25, b"e-300", b"e29", b"inf", b"\xff"]
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) // 4, len(data))
        data[at : at + rng.choice([0, 0, 1, 1, 12])] = rng.choice([*scraps, rng.randbytes(1), data[at - 15 : at]])
    return bytes(data)


@pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning", "error::RuntimeWarning")
@pytest.mark.parametrize(("name", "text"), [("net.min", DIMACS), ("links.csv", CALVIN)], ids=["dimacs", "calvin"])
def test_a_mutated_file_is_solved_or_refused(tmp_path, name, text):
    outcomes = set()
    for seed in range(400):
        try:
            result = planner.solve(written(tmp_path, name, mutated(text, random.Random(seed))))
            assert np.isfinite(result.attrs["objective"])
            outcomes.add("solved")
        except (planner.ScenarioError, planner.InfeasibleError) as error:
            outcomes.add(type(error).__name__)
    assert outcomes == {"solved", "ScenarioError", "InfeasibleError"}

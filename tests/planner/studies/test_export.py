from pathlib import Path

import highspy
import networkx as nx
import numpy as np
import pytest
import yaml

import planner
import solvers
from solvers import read_network, write_network
from tests.planner.oracle import random_basin
from tests.solvers.oracle import lp_optimum, random_network

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.ScenarioWarning")

# Synthetic: of 10 units the fish take 6, and the town goes without 4 at a price of 5.
RANKED = {
    "name": "two\nlines \x07 <&>",
    "horizon": {"start": "2020-01", "months": 1},
    "reservoirs": {"湖 *": {"capacity": 10, "initial": 10}},
    "demands": {"fish": {"demand": 6, "priority": 1}, "town": {"demand": 8, "penalty": 5}},
    "links": {"湖 * -> fish": {}, "湖 * -> town": {}},
}


def least_cost(path):
    """By a reader and a solver that are not ours, where there is one. None if there is no optimum."""
    if path.suffix == ".mps":
        model = highspy.Highs()
        model.setOptionValue("output_flag", False)
        assert model.readModel(str(path)).name == "kOk"
        model.run()
        return model.getObjectiveValue() if model.getModelStatus().name == "kOptimal" else None
    graph = nx.read_graphml(path, force_multigraph=True) if path.suffix == ".graphml" else None
    best = lp_optimum(read_network(path).network if graph is None else solvers.from_networkx(graph))
    return None if isinstance(best, type) else best


@pytest.mark.filterwarnings("ignore:.*a DIMACS reader:UserWarning")
@pytest.mark.parametrize("suffix", [".mps", ".graphml", ".min"])
def test_any_network_keeps_its_least_cost(tmp_path, suffix):
    path, plain = tmp_path / f"net{suffix}", suffix == ".min"
    for seed in range(60):
        net = random_network(seed, gains=not plain, groups=0 if plain else 3)
        best = lp_optimum(net)
        if plain and best is solvers.Unbounded:
            with pytest.raises(ValueError, match="without limit"):
                write_network(net, path)
        elif not (plain and best is solvers.Infeasible):
            write_network(net, path)
            assert least_cost(path) == (None if isinstance(best, type) else pytest.approx(best, abs=1e-6))


@pytest.mark.parametrize("suffix", [".mps", ".graphml", ".min"])
def test_the_file_costs_what_the_plan_costs_ranks_included(tmp_path, suffix):
    ranks_matter, full = 0, suffix != ".min"
    for seed in range(40 if suffix == ".mps" else 15):
        basin = planner.load(random_basin(seed, losses=full, groups=full))
        try:
            best = pytest.approx(planner.run(basin).attrs["objective"], rel=1e-7, abs=1e-6)
        except planner.InfeasibleError:
            continue
        assert least_cost(planner.export(basin, tmp_path / f"basin{suffix}")) == best
        ranks_matter += solvers.solve(planner.expand(basin).network).objective != best
    assert ranks_matter


@pytest.mark.parametrize("name", ["out.mps", "out.graphml", "new/out.min"])
def test_the_command_says_what_becomes_of_ranks(cli, name):
    Path("basin.yaml").write_text(yaml.safe_dump(RANKED))
    for options, cost, said in (([], 20, "held by narrowed bounds"), (["--no-ranks"], 0, "are left out")):
        assert said in cli("export", "basin.yaml", name, *options).out
        assert said in Path(name).read_text(encoding="utf-8")
        assert least_cost(Path(name)) == cost


def test_dimacs_has_only_whole_numbers_where_the_basin_has_and_warns_where_not(tmp_path):
    lines = planner.export(RANKED, tmp_path / "out.txt", format="dimacs").read_text(encoding="utf-8").splitlines()
    assert all(field.lstrip("-").isdigit() for line in lines if line[0] in "an" for field in line.split()[1:])
    assert planner.solve(tmp_path / "out.txt").attrs["objective"] == 20
    for capacity, initial, said in ((10, 9.5, "decimals"), (2**31, 10, "pass 32 bits")):
        basin = RANKED | {"reservoirs": {"湖 *": {"capacity": capacity, "initial": initial}}}
        with pytest.warns(planner.ScenarioWarning, match=said) as caught:
            planner.export(basin, tmp_path / "out.min")
        assert len(caught) == 1


def test_a_basin_with_no_plan_can_still_be_exported(tmp_path):
    with pytest.warns(planner.ScenarioWarning, match="no feasible flow"):
        path = planner.export(RANKED | {"junctions": {"pit": {"inflow": 1}}}, tmp_path / "out.mps")
    assert least_cost(path) is None


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["old.min", "--set", "links.湖 * -> town.loss=5%"], "cannot hold gains"),
        (["old.min", "--set", "demands.town.supply=equal"], "equal and proportionate supply"),
        (["old.min", "--format", "lp"], "mps, graphml or dimacs"),
        (["out.lp"], ".mps, .graphml or .min"),
        (["basin.yaml", "--format", "mps"], "the scenario reads"),
        (["."], "is a folder"),
    ],
)
def test_a_refusal_says_why_and_leaves_the_files_as_they_were(cli, arguments, said):
    files = {"basin.yaml": yaml.safe_dump(RANKED), "old.min": "mine"}
    for name, text in files.items():
        Path(name).write_text(text)
    outcome = cli("export", "basin.yaml", *arguments)
    assert (outcome.status, said in outcome.err) == (2, True), outcome.err
    assert {path.name: path.read_text() for path in Path().iterdir()} == files


def test_the_expanded_graph_converts_back():
    expansion = planner.expand(planner.example("starter"))
    again = solvers.from_networkx(expansion.to_networkx())
    for name in ("supply", "tail", "head", "cost", "lower", "upper", "gain", "group", "ratio"):
        np.testing.assert_array_equal(getattr(again, name), getattr(expansion.network, name))

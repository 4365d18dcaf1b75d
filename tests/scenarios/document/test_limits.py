"""Files past a limit, and files damaged at random, are refused in words, in little memory and time."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import planner
import scenarios
from tests.scenarios.basins import VALLEY, problems, write

resource = pytest.importorskip("resource", reason="memory and time are capped through a module that Windows lacks")


def capped(*arguments):
    """Runs Python with 1 GB of memory and a minute of processor time, which ends a hang."""

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command, root = [sys.executable, *map(str, arguments)], Path(__file__).parents[3]
    return subprocess.run(command, capture_output=True, text=True, cwd=root, env=environment, preexec_fn=cap)


def laughs(form):
    return "a0: &a0 {x: 1, y: 2}\n" + "".join(f"a{n + 1}: &a{n + 1} {form.replace('@', f'*a{n}')}\n" for n in range(40))


def long_and_wide():
    links = "".join(f"  c{n}: {{from: well, to: town}}\n" for n in range(5000))
    return VALLEY.replace("years: 1", "years: 7000") + links


TOO_MUCH = {
    "size": (lambda: VALLEY + "#" * 20_000_000, "20 MB"),
    "brackets": (lambda: "name: " + "[" * 5_000_000, "50 levels"),
    "indents": (lambda: "".join(f"{' ' * n}a:\n" for n in range(3000)), "50 levels"),
    "nested aliases": (
        lambda: "a0: &a0 []\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99)),
        "50 levels",
    ),
    "aliases": (lambda: laughs("[@, @, @, @, @, @, @, @, @]"), "5 million"),
    "merges": (lambda: laughs("{<<: [@, @, @, @]}"), "5 million"),
    "values": (lambda: "name: [" + "1," * 6_000_000 + "]", "5 million"),
    "arcs": (long_and_wide, "50 million"),
    "faults": (lambda: VALLEY + "".join(f"  a{n} -> b:\n" for n in range(20_000)), "stopped at 200"),
}


@pytest.mark.parametrize("case", TOO_MUCH)
def test_a_file_past_a_limit_is_refused_by_its_name(tmp_path, case):
    text, said = TOO_MUCH[case]
    outcome = capped("-m", "planner", "check", write(tmp_path, text()))
    assert (outcome.returncode, said in outcome.stderr, "Traceback" in outcome.stderr) == (2, True, False)


def test_the_estimate_of_arcs_is_the_count_and_its_limit_can_be_moved(tmp_path):
    for path in (write(tmp_path), scenarios.example()):
        arcs = planner.expand(path).network.arcs
        basin = scenarios.load(path, max_arcs=arcs)
        assert "--max-arcs" in problems(scenarios.load, path, max_arcs=int(0.98 * arcs))[0].message
        assert "limit" in problems(basin.modified, set={"horizon.years": 31})[0].message


def test_a_mapping_that_holds_itself_is_refused():
    settings = {}
    settings["name"] = settings
    assert "50 levels" in problems(scenarios.load, settings)[0].message


def test_mutated_files_give_a_scenario_or_a_message(tmp_path):
    outcome = capped("-m", "tests.scenarios.mutate", tmp_path, 0, 700)
    assert (outcome.returncode, outcome.stderr) == (0, "")
    loaded, refused = map(int, outcome.stdout.split())
    assert min(loaded, refused) > 100

import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import solvers
from solvers import _compiled


def test_a_kernels_cache_is_keyed_on_every_file_that_it_draws_on():
    package = Path(_compiled.__file__).parent
    sources = _compiled._sources(package / "_mincost" / "simplex.py", set())
    steps = set((package / "_basis").glob("[a-z]*.py")) - {package / "_basis" / "sharing.py"}  # which calls them
    assert {package / "_tolerances.py", *steps} <= sources


def test_compiling_is_announced_once_and_only_when_it_happens():
    told, double = [], numba.njit(lambda number: 2 * number)
    for _ in range(2):
        with solvers.on_compile(lambda: told.append("compiling")):
            assert (double(1), double(1.5)) == (2, 3)
    assert told == ["compiling"]


USE_A_KERNEL = """
import solvers
from solvers._mincost.movable import connected_parts
with solvers.on_compile(lambda: print("compiling")):
    print(connected_parts(solvers.Network(0, [0, 1, 3], [1, 2, 4])).tolist())
"""


@pytest.mark.parametrize(("ending", "damage"), [("nbi", "cut"), ("nbc", "cut"), ("nbc", "zeros"), ("nbi", "folder")])
def test_a_damaged_or_unwritable_cache_is_compiled_again(tmp_path, ending, damage):
    def run():
        settings = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "cwd": Path(__file__).parents[2]}
        done = subprocess.run([sys.executable, "-c", USE_A_KERNEL], capture_output=True, text=True, **settings)
        assert done.stdout.endswith("[1, 1, 2]\n"), done.stderr
        return "compiling" in done.stdout

    assert run()
    (file,) = tmp_path.rglob(f"*.{ending}")
    content = file.read_bytes()
    if damage == "folder":  # which not even the administrator can read or write as a file
        file.unlink()
        file.mkdir()
    else:
        file.write_bytes(content[: len(content) // 2] if damage == "cut" else bytes(len(content)))
    assert run()
    assert run() == (damage == "folder")

from pathlib import Path

import numba

import solvers
from solvers import _compiled


def test_a_kernels_cache_is_keyed_on_every_file_that_it_draws_on():
    package = Path(_compiled.__file__).parent
    sources = _compiled._sources(package / "_mincost" / "simplex.py", set())
    assert {package / "_tolerances.py", *(package / "_basis").glob("[a-z]*.py")} <= sources


def test_compiling_is_announced_once_and_only_when_it_happens():
    told, double = [], numba.njit(lambda number: 2 * number)
    for _ in range(2):
        with solvers.on_compile(lambda: told.append("compiling")):
            assert (double(1), double(1.5)) == (2, 3)
    assert told == ["compiling"]

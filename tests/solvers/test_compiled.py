from pathlib import Path

from solvers import _compiled


def test_a_kernels_cache_is_keyed_on_every_file_that_it_draws_on():
    package = Path(_compiled.__file__).parent
    sources = _compiled._sources(package / "_mincost" / "simplex.py", set())
    assert {package / "_tolerances.py", *(package / "_basis").glob("[a-z]*.py")} <= sources

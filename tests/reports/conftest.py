import pytest

import planner
from tests.reports.basins import AWKWARD, BY_HAND, VALLEY
from tests.reports.dams import with_turbines
from tests.reports.operated import DROUGHTS
from tests.reports.rights import ALLOCATED, BLIND, LIMITED, SLOW


@pytest.fixture(scope="session")
def by_hand():
    return planner.run(BY_HAND, solver="highs")


@pytest.fixture(scope="session")
def valley():
    return planner.run(VALLEY, solver="highs")


@pytest.fixture(scope="session")
def hydro():
    return with_turbines()


@pytest.fixture(scope="session")
def limited():
    return planner.run(LIMITED, solver="highs")


@pytest.fixture(scope="session")
def blind():
    return planner.run(BLIND, solver="highs")


@pytest.fixture(scope="session")
def allocated():
    return planner.run(ALLOCATED, solver="highs")


@pytest.fixture(scope="session")
def slow():
    return planner.run(SLOW, solver="highs")


@pytest.fixture(scope="session")
def droughts():
    return planner.run(DROUGHTS)


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """A folder with all the files of a basin whose names are anything but plain."""
    import reports

    folder = tmp_path_factory.mktemp("awkward") / "out"
    reports.write_results(planner.run(AWKWARD, solver="highs"), folder)
    return folder

import pickle

import pytest

import scenarios
from tests.scenarios.basins import problems, write


@pytest.mark.parametrize(
    "path",
    [
        "sources.well.annual_limit",
        "reservoirs.St. Anne.area",
        "reservoirs.St. Anne.target.storage",
        "reservoirs.St. Anne.target.penalty",
        "demands.town.penalty",
        "links.main.cost",
    ],
)
def test_a_number_too_large_is_reported_under_the_key_that_was_typed(tmp_path, path):
    found = problems(scenarios.load, write(tmp_path), set={path: 1e70})
    assert [problem.setting for problem in found if "too large" in problem.message] == [path]


def test_parts_are_listed_by_section_and_stay_read_only(tmp_path):
    basin = pickle.loads(pickle.dumps(scenarios.load(write(tmp_path))))
    assert basin.parts == {section: getattr(basin, section) for section in basin.parts}
    assert all(isinstance(part, scenarios.Part) for parts in basin.parts.values() for part in parts)
    with pytest.raises(ValueError, match="read-only"):
        basin.parts["links"][0].capacity[0] = 1

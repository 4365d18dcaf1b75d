import pytest

from tests.scenarios.tables.samples import read


@pytest.fixture
def table(tmp_path):
    """Reads a file of this content. `first` stands for the series' `start`, and `cycle` makes it a yearly one."""

    def reading(content, start="2000-01", months=3, step="month", first=None, cycle=None, **settings):
        (tmp_path / "q.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        series = {"file": tmp_path / "q.csv", **settings, "start": first}
        return read({cycle: series} if cycle else series, start, step, months=months)

    return reading

import random

import numpy as np
import pytest

import scenarios
from tests.scenarios.tables.samples import random_table, read
from tests.scenarios.tables.shapes import SHAPES, random_shape

INSERTS = [
    b",",
    b";",
    b"\t",
    b" ",
    b'"',
    b"\n",
    b"\r",
    b"\0",
    b"\xff",
    b"#",
    b"-",
    b"/",
    b":",
    b".",
    b"1e999",
    b"9" * 30,
]
INSERTS += [b"0000", b"9999", b"Oct", b"24:00", "²٣".encode(), b"inf", b"Year,Month\n", b"2000-01-01 00:00:01,1\n"]


def read_back(sample, path, content, **settings):
    path.write_bytes(content)
    series = {"file": path, **sample.settings, **settings}
    if cycle := series.pop("cycle", None):
        series = {cycle: series}
    return read(series, sample.start, months=sample.totals.size).values


def check_layout(seed, path, draw=random_table):
    sample = draw(seed)
    np.testing.assert_allclose(
        read_back(sample, path, sample.content), sample.totals, atol=1e-6, err_msg=f"seed {seed}"
    )


def check_mutant(seed, path, draw):
    """Whether the mutant was refused."""
    rng, sample = random.Random(seed), draw(seed)
    content = bytearray(sample.content)
    for _ in range(rng.choice([1, 1, 3, 20])):
        at, other = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
        new = rng.choice([b"", rng.choice(INSERTS), rng.choice(INSERTS), rng.randbytes(2), content[other : other + 60]])
        content[at : at + rng.choice([0, 0, 1, 1, 8, 200, 10**6])] = new
    settings = rng.choice([{}, {}, {"fill": "interpolate"}, {"fill": "monthly_mean"}, {"date_format": "%d/%m/%y"}])
    settings = {} if "cycle" in sample.settings else settings
    try:
        values = read_back(sample, path, bytes(content), **settings)
    except scenarios.ScenarioError as error:
        assert path.name in str(error), f"seed {seed}"
        return True
    assert np.isfinite(values).all(), f"seed {seed}"
    return False


@pytest.mark.parametrize("batch", range(4))
def test_any_layout_reads_back_the_same(tmp_path, batch):
    for seed in range(75 * batch, 75 * batch + 75):
        check_layout(seed, tmp_path / "flows.dat")


@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.__name__)
def test_any_shape_reads_back_the_same(tmp_path, shape):
    for seed in range(25):
        check_layout(seed, tmp_path / "flows.dat", lambda seed: random_shape(seed, shape))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("draw", [random_table, random_shape])
def test_a_mutated_table_is_read_or_refused_by_name(tmp_path, draw):
    refused = sum(check_mutant(seed, tmp_path / "flows.dat", draw) for seed in range(400))
    assert 100 < refused < 400

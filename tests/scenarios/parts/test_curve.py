import pickle

import numpy as np
import pytest

from scenarios import Curve

STORAGES = [0, 5, 8, 10, 15, 20, 30, 40, 60]


@pytest.mark.parametrize(
    ("options", "values", "slopes"),
    [
        ({"extends": False}, [1, 1, 1, 1, 3.5, 6, 7, 8, 8], [0, 0, 0, 0.5, 0.5, 0.1, 0.1, 0, 0]),
        ({"extends": True}, [-4, -1.5, 0, 1, 3.5, 6, 7, 8, 10], [0.5] * 5 + [0.1] * 4),
        ({"extends": True, "least": 0}, [0, 0, 0, 1, 3.5, 6, 7, 8, 10], [0, 0, 0.5, 0.5, 0.5] + [0.1] * 4),
    ],
)
def test_values_and_slopes_to_the_right(options, values, slopes):
    curve = Curve(x=[10, 20, 40], y=[1, 6, 8], **options)
    assert curve(STORAGES) == pytest.approx(values)
    assert curve.slope(STORAGES) == pytest.approx(slopes)
    assert (curve(15), curve.slope(15), curve(np.full((2, 3), 15)).shape) == (3.5, 0.5, (2, 3))


def test_a_falling_curve_is_flat_from_where_it_meets_its_floor():
    assert Curve(x=[0, 1], y=[2, 1], extends=True, least=0).slope([1, 2, 3]).tolist() == [-1, 0, 0]


def test_one_point_is_a_constant():
    curve = Curve(x=[5], y=[3], extends=True)
    assert (curve([0, 5, 9]).tolist(), curve.slope([0, 5, 9]).tolist()) == ([3, 3, 3], [0, 0, 0])


def test_a_copy_is_read_only_and_the_arrays_given_stay_writable():
    x = np.array([0.0, 2.0])
    curve = Curve(x=x, y=2 * x, extends=True)
    copy = pickle.loads(pickle.dumps(curve))
    assert (copy(3), copy.x.flags.writeable, curve.y.flags.writeable, x.flags.writeable) == (6, False, False, True)

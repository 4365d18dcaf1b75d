import numpy as np
import pytest

import solvers
from tests.solvers.oracle import lp_optimum
from tests.solvers.test_equal_flow import one_group


def cost_at(net, level):
    grouped = net.group >= 0
    flow = net.ratio * level
    if (grouped & ((flow < net.lower - 1e-9) | (flow > net.upper + 1e-9))).any():
        return solvers.Infeasible
    return lp_optimum(net.replace(lower=np.where(grouped, flow, net.lower), upper=np.where(grouped, flow, net.upper)))


def assert_is_the_curve(net, curve):
    """A convex function that meets a straight piece at both ends and in the middle is that piece."""
    level, cost = curve.points.T
    slopes = np.concatenate([[curve.slope_before], np.diff(cost) / np.diff(level), [curve.slope_after]])
    assert (np.diff(level) > 0).all()
    assert (np.diff(slopes) > 1e-9).all() or (level.size == 1 and slopes[0] == pytest.approx(slopes[1]))
    for at in (*level, *(level[1:] + level[:-1]) / 2):
        assert cost_at(net, at) == pytest.approx(np.interp(at, level, cost), rel=1e-7, abs=1e-6)
    for end, sense in ((0, -1), (-1, 1)):
        if np.isinf(slopes[end]):
            assert cost_at(net, level[end] + sense * 1e-3) is solvers.Infeasible
        else:
            assert cost_at(net, level[end] + sense * 99) == pytest.approx(cost[end] + sense * 99 * slopes[end])


@pytest.mark.parametrize("gains", [False, True])
def test_corners_match_a_linear_programme_at_each_level(gains):
    corners = 0
    for seed in (seed for seed in range(75) if seed % 10):
        net = one_group(seed, gains=gains)
        if isinstance(least := lp_optimum(net), type):
            with pytest.raises(least):
                solvers.cost_curve(net)
            continue
        curve = solvers.cost_curve(net)
        assert curve.points[:, 1].min() == pytest.approx(least, rel=1e-8, abs=1e-8)
        assert_is_the_curve(net, curve)
        corners += len(curve.points)
    assert corners > 80


@pytest.mark.parametrize("gain", [1, 0.5])
def test_endless_levels_end_in_a_slope(gain):
    net = solvers.Network(
        [0], [0, -1, -1], [-1, 0, 0], [-3, gain, 5 * gain], 0, [np.inf, 2 / gain, np.inf], gain, [0, -1, -1]
    )
    curve = solvers.cost_curve(net)
    np.testing.assert_allclose(curve.points, [[0, 0], [2, -4]])
    assert (curve.slope_before, curve.slope_after) == (-np.inf, pytest.approx(2))
    line = solvers.cost_curve(net.replace(cost=0, lower=-np.inf, upper=np.inf))
    assert (line.points.tolist(), line.slope_before, line.slope_after) == ([[0, 0]], 0, 0)


@pytest.mark.parametrize("group", [-1, [0, 1]])
def test_it_needs_exactly_one_group(group):
    with pytest.raises(solvers.Unsupported, match="exactly one"):
        solvers.cost_curve(solvers.Network([2, -2], [0, 0], [1, 1], group=group))


@pytest.mark.parametrize("gain", [1, 0.97])
def test_a_reservoir_with_many_corners(gain):
    # A town draws on a store, which a source refills at a different price in each month.
    rng, months = np.random.default_rng(1), np.arange(14)
    outside, onward = np.full(14, -1), np.append(months[1:], -1)
    net = solvers.Network(
        rng.uniform(0, 5, 14),
        np.concatenate([months, months, months, outside]),
        np.concatenate([outside, onward, outside, months]),
        np.concatenate([np.full(14, -5), np.zeros(28), rng.uniform(1, 9, 14)]),
        upper=np.repeat([np.inf, 4, np.inf, 2], 14),
        gain=np.repeat([1, gain, 1, 1], 14),
        group=np.repeat([0, -1, -1, -1], 14),
        ratio=np.tile(rng.uniform(1, 3, 14), 4),
    )
    curve = solvers.cost_curve(net)
    assert len(curve.points) > 10
    assert_is_the_curve(net, curve)

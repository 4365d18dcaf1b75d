import numpy as np
import pytest

import solvers
from tests.solvers.oracle import assert_feasible, lp_optimum, random_network

PARAMETRIC = ("parametric-simplex", "combinatorial", "binary-search", "capacity-scaling")
FAMILY = ("simplex", *PARAMETRIC)


def one_group(seed, gains=False, **settings):
    """Every third network has a wide or endless range of levels, and some have negative ratios."""
    net = random_network(seed, gains=gains, groups=int(seed % 10 > 0), size=[6, 14, 40, 14, 25][seed % 5], **settings)
    if seed % 3:
        return net
    grouped = net.group >= 0
    backwards = (np.arange(net.arcs) % 5 == 1) & bool(seed % 2) & settings.get("ratios", True)
    return net.replace(
        lower=np.where(grouped, [-np.inf, -20, 0, 1][seed % 4], net.lower),
        upper=np.where(grouped, [np.inf, 50][seed // 3 % 2], net.upper),
        ratio=np.where(backwards, -net.ratio, net.ratio),
    )


def assert_solves(net, least, method, integer=False):
    if isinstance(least, type):
        with pytest.raises(least):
            solvers.solve(net, integer, method=method)
        return
    solution = solvers.solve(net, integer, method=method)
    assert solution.objective == pytest.approx(least, rel=1e-8, abs=1e-8)
    assert solution.method == method or method == "auto"
    assert_feasible(net, solution.flow)
    if integer:
        assert (solution.flow == np.round(solution.flow)).all()
    else:
        solvers.certify(net, solution)


def test_every_method_matches_a_linear_programme():
    verdicts = set()
    for seed in range(200):
        net = one_group(seed)
        least = lp_optimum(net)
        verdicts.add(least if isinstance(least, type) else float)
        for method in FAMILY:
            assert_solves(net, least, method)
    assert verdicts == {float, solvers.Infeasible, solvers.Unbounded}


def test_whole_flows_match_a_mixed_integer_programme():
    dearer = 0
    for seed in range(90):
        net = one_group(seed, whole=True, ratios=False)
        least = lp_optimum(net, integer=True)
        dearer += least != pytest.approx(lp_optimum(net))
        for method in solvers.METHODS:
            assert_solves(net, least, method, integer=True)
    assert dearer


def test_auto_finds_whole_flows_on_any_network():
    for seed in range(60):
        net = random_network(seed, gains=seed % 2, whole=seed % 5 > 0, size=7)
        net = net.replace(lower=np.maximum(net.lower, -30), upper=np.minimum(net.upper, 30))
        whole_bounds = net.replace(lower=np.ceil(net.lower), upper=np.floor(net.upper))
        assert_solves(net, lp_optimum(whole_bounds, integer=True), "auto", integer=True)


@pytest.mark.parametrize("method", solvers.METHODS)
@pytest.mark.parametrize("loop_cost", [0, -1])
def test_a_feasible_level_between_whole_numbers_is_no_whole_flow(method, loop_cost):
    net = solvers.Network([3, -3], [0, 0, 0], [1, 1, 0], [1, 1, loop_cost], group=[0, 0, -1])
    assert_solves(net, solvers.Infeasible, method, integer=True)


@pytest.mark.parametrize("method", FAMILY)
@pytest.mark.parametrize("size", [1e-9, 1.0, 1e9])
@pytest.mark.parametrize("unlimited", [np.inf, 1e12, 1e30])
def test_levels_feasible_only_on_an_interval_at_any_scale(method, size, unlimited):
    # Three grouped arcs share 10 with a bypass that takes from 1 to 5, so the level is from 5/3 to 3.
    for cost, level in ((-1, 3), (1, 5 / 3)):
        net = solvers.Network(
            [10 * size, -10 * size, 0],
            [0, 0, 0, 0, 2],
            [1, 1, 1, 2, 1],
            [cost, 0, 0, 0, -0.1],
            [0, 0, 0, size, 0],
            [unlimited, unlimited, unlimited, 5 * size, unlimited],
            group=[0, 0, 0, -1, -1],
        )
        assert solvers.solve(net, method=method).level[0] / size == pytest.approx(level, rel=1e-10)


@pytest.mark.parametrize("method", FAMILY)
def test_the_best_level_may_jump_many_steps_when_capacities_are_refined(method):
    arcs = 500
    net = solvers.Network(
        [0, 0],
        [1, 0, *[0] * arcs],
        [0, 1, *[1] * arcs],
        [-2, 5, *[1] * arcs],
        upper=[4096, 4096, *[1] * arcs],
        group=[0, -1, *[-1] * arcs],
    )
    assert solvers.solve(net, method=method).level[0] == pytest.approx(arcs)


@pytest.mark.parametrize("method", PARAMETRIC)
def test_an_endless_level_or_cycle_names_its_arcs(method):
    for group in ([0, -1, -1], -1):
        with pytest.raises(solvers.Unbounded) as caught:
            solvers.solve(solvers.Network([0, 0], [0, 1, 0], [1, 0, 1], [-2, 1, 5], group=group), method=method)
        assert caught.value.arcs == (0, 1)


@pytest.mark.parametrize("method", PARAMETRIC)
def test_an_empty_network_and_a_group_with_a_high_number(method):
    assert solvers.solve(solvers.Network([], [], []), method=method).objective == 0
    net = solvers.Network([4, -4], [0, 0, 0], [1, 1, 1], [1, 2, 5], upper=[1, 9, 9], group=[2, 2, -1])
    assert solvers.solve(net, method=method).level.tolist() == [0, 0, 1]


@pytest.mark.parametrize("method", PARAMETRIC)
@pytest.mark.parametrize(("change", "said"), [({"gain": [1, 0.5]}, "gains"), ({"group": [0, 1]}, "2 equal-flow")])
def test_gains_and_several_groups_are_refused(method, change, said):
    with pytest.raises(solvers.Unsupported, match=f"has {said}.*use simplex"):
        solvers.solve(solvers.Network([2, -2], [0, 0], [1, 1], group=0).replace(**change), method=method)


@pytest.mark.parametrize("method", FAMILY)
@pytest.mark.parametrize("change", [{"ratio": [1, 2]}, {"upper": 4.5}, {"gain": [1, 0.5]}, {"group": [0, 1]}])
def test_whole_flows_beyond_the_paper_are_refused(method, change):
    net = solvers.Network([6, -6], [0, 0], [1, 1], group=0).replace(**change)
    with pytest.raises(solvers.Unsupported, match="use auto or highs"):
        solvers.solve(net, integer=True, method=method)

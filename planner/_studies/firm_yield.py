"""Firm yield: the most that one demand can be given in every step without fail."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

import solvers
from planner._diagnosis.explain import in_basin_terms
from planner._errors import InfeasibleError
from planner._inputs import Basin, as_scenario, named
from planner._network.dataset import dataset
from planner._network.model import Model, build_model
from planner._parts.builder import Tally
from planner._parts.estimate import Estimate, State
from planner._parts.flow import Floats
from planner._solve.best import WarmStart, method_for, pursue, rescuer
from planner._solve.noise import flow_noise
from planner._solve.objectives import least_spill
from planner._solve.rounds import Settled, in_rounds
from planner._solve.starts import OTHER_STATES
from planner._studies.run import best_plan
from planner._tolerances import AS_ASKED, EXACT, NEGLIGIBLE
from scenarios import Demand, Part, Problem, Reservoir, Scenario, ScenarioError, ScenarioWarning

MOST_POINTS = 1000
#: Droughts whose yields differ by less than this share may count as alike.
_TRACE = 1e-6
#: The shares by which a yield on curves is lowered in turn, until a plan delivers it.
_MARGINS = (0.0, 1e-6, 1e-5, 1e-4)


def firm_yield(
    basin: Basin,
    demand: str,
    *,
    reservoir: str | None = None,
    capacities: Sequence[float] | None = None,
    points: int = 11,
    solver: str = "auto",
) -> xr.Dataset:
    """The largest `factor` on a demand's series that is delivered in full in every step, and the plan that does it.

    The demand leaves any group that it is in, every hard limit holds, and other demands are owed only
    their `min_supply`. `annual_volume` is the yield in a mean year, and `critical` marks the steps that set it.

    Two curves have `points` points each, or are left out with 0. Over `level` lies the cost of the best plan at
    each firm level. Over `size` lies the yield at other capacities of `reservoir`, which need not be named if it
    is the only one: at `capacities`, or else up to twice its own. Raises `InfeasibleError` where no plan meets
    the hard limits, or where the yield has no limit.
    """
    scenario = as_scenario(basin)
    firm = named(scenario, "demand", demand)
    if not firm.demand.any():
        raise ScenarioError(
            f"the demand '{demand}' is zero in every step, so no multiple of it is a yield; give it one"
        )
    if points not in (0, *range(2, MOST_POINTS + 1)):
        raise ScenarioError(f"a curve has from 2 to {MOST_POINTS} points, or 0 to leave it out, not {points}")
    sized, sizes = _sizes(scenario, firm, reservoir, capacities, int(points))
    if scenario.foresight is not None:
        message = Problem("firm yield is found with perfect foresight, so the scenario's `foresight` is set aside")
        warnings.warn(str(message), ScenarioWarning, stacklevel=2)
        scenario = replace(scenario, foresight=None, warnings=(*scenario.warnings, message))

    with in_basin_terms(_alone(scenario, firm)):
        network, found = _extreme(scenario, firm, solver)
    best, warm = found.solution, WarmStart()
    factor, plan = _greatest_plan(scenario, firm, network.factor(best), solver, warm, found)
    yearly = _in_a_year(scenario, firm.demand)
    critical, drawn_down = _critical_period(network, best, method_for(found.model, solver))
    values: dict[str, Any] = {"factor": factor, "annual_volume": factor * yearly, "annual_demand": yearly}
    values |= {"critical": critical, "drawn_down": drawn_down}
    labels: dict[str, Any] = {}
    attributes = {"firm_demand": firm.name}
    if points:
        lowest, least = _extreme(scenario, firm, solver, least=True)
        levels = _levels(min(lowest.factor(least.solution), factor), factor, int(points))
        # Downwards from the yield, so that each plan starts from its neighbour's.
        lower = [_totals(_firm_plan(scenario, firm, level, solver, warm)) for level in levels[-2::-1]]
        cost, penalty, shortage = np.array([*lower[::-1], _totals(plan)]).T
        labels["level"] = levels
        values |= {"level_volume": levels * yearly, "level_objective": cost + penalty, "level_cost": cost}
        values |= {"level_penalty": penalty, "level_shortage": shortage}
    if sized is not None:
        factors = np.array([_yield_with(scenario, firm, other, solver) for other in _resized(scenario, sized, sizes)])
        labels["size"] = xr.Variable("size", sizes, {"long_name": "reservoir capacity", "units": scenario.volume_unit})
        values |= {"size_factor": factors, "size_volume": factors * yearly}
        attributes["sized_reservoir"] = sized.name
    result = plan.merge(dataset(scenario, "firm_yield", values, labels, {}), compat="override", join="override")
    result.attrs = plan.attrs | attributes | {"study": "firm_yield"}
    if not found.proved:
        result.attrs |= {"optimality": "local", "rounds": found.rounds}
    if best.fallback:
        result.attrs["solver_fallback"] = best.fallback
    return result


@dataclass(frozen=True, eq=False)
class FirmNetwork:
    """The basin with one demand as a proportionate group of its own, whose level is the factor and has no ceiling."""

    model: Model
    demand: Demand
    deliveries: slice

    @staticmethod
    def of(model: Model, demand: Demand) -> "FirmNetwork":
        (deliveries,) = model.deliveries[demand.name].flow.blocks
        return FirmNetwork(model, demand, deliveries.arcs)

    def extreme(self, solver: str, least: bool = False) -> solvers.Solution:
        """A flow with the greatest factor, or the least: that is above 0 where water has no other way out."""
        net = self.model.network
        cost, upper = np.zeros(net.arcs), net.upper.copy()
        cost[self.deliveries], upper[self.deliveries] = 1.0 if least else -1.0, np.inf
        model, net, method = self.model, net.replace(cost=cost, upper=upper), method_for(self.model, solver)
        try:
            if not model.bends:
                return solvers.solve(net, method=method)
            # The next round is made from this flow, so water that the yield does not need must stay where it is.
            kept = solvers.Aim(-model.weights(model.tallies[Tally.STORED]))
            search = solvers.Lexicographic(net, method=method)
            return search.solution(pursue(model, search, [solvers.Aim(cost, "priced"), *least_spill(model), kept]))
        except solvers.Unbounded:
            raise InfeasibleError(
                f"the yield of '{self.demand.name}' has no limit, because any amount of water can reach it; "
                "give a capacity to the sources that feed it, or to the links on the way"
            ) from None

    def factor(self, solution: solvers.Solution) -> float:
        """The demand's level, exactly zero where only rounding is delivered."""
        if (solution.flow <= flow_noise(self.model.network, solution.flow))[self.deliveries].all():
            return 0.0
        return float(solution.level[self.model.network.group[self.deliveries.start]])

    def critical_period(self, best: solvers.Solution, solver: str) -> tuple[Any, Any]:
        """The steps that set the yield, and the reservoirs that are drawn down in them.

        They are the steps in which more water would raise the yield. For a lone reservoir that is the classical
        period from full to empty. Where several stretches bind at once, it is the one that counts for most,
        and of droughts that are alike the earliest.
        """
        model, net = self.model, self.model.network
        scenario, worth, noise = model.scenario, self._worth(best, solver), flow_noise(net, best.flow)
        weight = np.maximum(worth[net.tail[self.deliveries]], 0.0) * self.demand.demand
        weight[weight < NEGLIGIBLE * weight.max()] = 0.0
        drawn = np.zeros((len(scenario.reservoirs), weight.size), dtype=bool)
        stores = [block for flow in model.tallies[Tally.STORED] for block in flow.blocks]
        for row, reservoir in zip(drawn, scenario.reservoirs, strict=True):
            parts = [block.arcs for block in stores if block.item == ("reservoirs", reservoir.name)]
            spare = np.sum([best.flow[arcs] - net.lower[arcs] for arcs in parts], axis=0)
            spare = np.append(reservoir.initial - reservoir.min_storage[0], spare)
            holds = spare > max(NEGLIGIBLE * np.abs(spare).max(), noise[parts[0]].max())
            row[:] = (worth[net.tail[parts[0]]] > NEGLIGIBLE * worth.max()) & (holds[:-1] | holds[1:])
        binding = (weight > 0) | drawn.any(axis=0)
        stretch = np.cumsum(~binding)
        critical = binding & (stretch == np.argmax(np.bincount(stretch, weight)))
        return critical, drawn[:, critical].any(axis=1)

    def _worth(self, best: solvers.Solution, solver: str) -> Floats:
        """What more water at each node adds to the yield. Later steps are offered a trace more, which settles ties."""
        net, steps = self.model.network, self.demand.demand.size
        parts = solvers.connected_parts(net)
        own, nodes = parts == parts[self.deliveries.start], np.zeros(net.nodes + 1, dtype=bool)
        nodes[net.tail[own]] = nodes[net.head[own]] = True
        cost, upper = np.zeros(net.arcs), np.where(own, net.upper, 0.0)
        cost[self.deliveries], upper[self.deliveries] = -1.0, np.inf
        trace = _TRACE * (self.factor(best) or 1.0) * self.demand.demand * np.arange(1, steps + 1) / steps
        offered = solvers.Network(
            net.supply * nodes[:-1],
            np.append(net.tail, np.full(steps, solvers.OUTSIDE)),
            np.append(net.head, net.tail[self.deliveries]),
            cost=np.pad(cost, (0, steps)),
            lower=np.pad(np.where(own, net.lower, 0.0), (0, steps)),
            upper=np.append(upper, trace),
            gain=np.append(net.gain, np.ones(steps)),
            group=np.append(net.group, np.full(steps, -1)),
            ratio=np.append(net.ratio, np.ones(steps)),
        )
        try:
            return -solvers.solve(offered, method=solver).potential
        except solvers.SolverError:  # The first answer is as true, though it may name another of the droughts.
            return -best.potential


def _alone(scenario: Scenario, demand: Demand) -> Scenario:
    alone = replace(demand, supply="proportionate", group=None, min_supply=0.0, tiers=(), rank=1)
    return replace(scenario, demands=_swapped(scenario.demands, alone))


def _extreme(scenario: Scenario, demand: Demand, solver: str, least: bool = False) -> tuple[FirmNetwork, Settled]:
    """An exact flow with the greatest factor, or the least, and its network."""
    alone = _alone(scenario, demand)
    found = in_rounds(
        alone,
        lambda model: FirmNetwork.of(model, demand).extreme(solver, least),
        rescue=rescuer(alone, solver),
        better=lambda one, other: (
            one.solution.objective < other.solution.objective - EXACT * abs(other.solution.objective)
        ),
        starts=OTHER_STATES,
    )
    return FirmNetwork.of(found.model, demand), found


def _critical_period(network: FirmNetwork, best: solvers.Solution, solver: str) -> tuple[Any, Any]:
    """A lake that is held full in order to spill can seem to bind in wet years. If that costs no yield, it is let go."""
    model, states = network.model, network.model.about.states
    if any((own == State.FULL).any() for own in states.values()):
        freed = {name: np.where(own == State.FULL, State.SPILLING, own) for name, own in states.items()}
        about = replace(model.about, reach={}, states=freed)
        other = FirmNetwork.of(build_model(model.scenario, about=about), network.demand)
        if other.factor(its_best := other.extreme(solver)) <= network.factor(best) * (1 + _MARGINS[-1]):
            return other.critical_period(its_best, solver)
    return network.critical_period(best, solver)


def _greatest_plan(
    scenario: Scenario, demand: Demand, factor: float, solver: str, warm: WarmStart, found: Settled
) -> tuple[float, xr.Dataset]:
    """The yield and its plan. On curves it is known only as well as they are kept, so a trace may have to go."""
    if found.proved:
        return factor, _firm_plan(scenario, demand, factor, solver, warm)
    for margin in _MARGINS[:-1]:
        with suppress(solvers.Uncertified):
            return factor * (1 - margin), _firm_plan(scenario, demand, factor * (1 - margin), solver, warm, found.about)
    factor *= 1 - _MARGINS[-1]
    return factor, _firm_plan(scenario, demand, factor, solver, warm, found.about)


def _swapped(parts: tuple[Any, ...], new: Part) -> tuple[Any, ...]:
    return tuple(new if part.name == new.name else part for part in parts)


def _in_a_year(scenario: Scenario, series: Floats) -> float:
    return float(12 * series.sum() / scenario.horizon.months.sum())


def _firm_plan(
    scenario: Scenario, demand: Demand, factor: float, solver: str, warm: WarmStart, about: Estimate | None = None
) -> xr.Dataset:
    """The best plan that gives the demand this multiple of its series. Raises `Uncertified` if none is found to."""
    firm = replace(demand, demand=factor * demand.demand, supply="free", group=None, min_supply=1.0)
    asked = f"{factor:.12g} times the demand of '{demand.name}'"
    try:
        plan = best_plan(replace(scenario, demands=_swapped(scenario.demands, firm)), solver, warm, about).plan
    except InfeasibleError as error:
        if not error.limits:
            raise
        raise solvers.Uncertified(f"{asked} seemed to be firm, but no plan delivers it") from None
    gap = np.abs(plan["delivered"].sel(demand=demand.name).values - firm.demand)
    if not gap.max() <= AS_ASKED * firm.demand.max():
        raise solvers.Uncertified(f"the plan misses {asked} by {gap.max():g} {scenario.volume_unit}")
    return plan


def _levels(least: float, most: float, points: int) -> Floats:
    """Evenly spaced factors, with the inner one nearest to the demand as given moved onto it."""
    if most - least <= NEGLIGIBLE * most:
        return np.array([most])
    levels = np.linspace(least, most, points)
    if points > 2 and least + NEGLIGIBLE < 1 < most - NEGLIGIBLE:
        levels[1 + np.argmin(np.abs(levels[1:-1] - 1))] = 1.0
    return levels


def _totals(plan: xr.Dataset) -> list[float]:
    return [float(plan[name].sum()) for name in ("cost", "penalty", "shortage")]


def _sizes(
    scenario: Scenario, demand: Demand, name: str | None, capacities: Sequence[float] | None, points: int
) -> tuple[Reservoir | None, Floats]:
    """The reservoir whose capacity is varied, if any, and its capacities."""
    if name is not None:
        reservoir = named(scenario, "reservoir", name)
    elif len(scenario.reservoirs) == 1:
        reservoir = scenario.reservoirs[0]
    elif capacities is not None:
        raise ScenarioError("capacities were given without a reservoir; name the one that they are for")
    else:
        return None, np.zeros(0)
    if capacities is None:
        typical = reservoir.capacity.max() or _in_a_year(scenario, demand.demand)
        return reservoir if points else None, np.linspace(0, 2 * typical, points)
    wanted = f"capacities must be from 1 to {MOST_POINTS} volumes in {scenario.volume_unit}, none of them negative"
    try:
        sizes = np.unique(np.asarray(capacities, dtype=float))
    except (TypeError, ValueError):
        raise ScenarioError(f"{wanted}, written as bare numbers") from None
    if not (0 < sizes.size <= MOST_POINTS and np.isfinite(sizes).all() and sizes[0] >= 0):
        raise ScenarioError(wanted)
    return reservoir, sizes


def _resized(scenario: Scenario, reservoir: Reservoir, sizes: Floats) -> list[Reservoir]:
    """The reservoir at each greatest capacity. What was written as a share of the capacity keeps its share."""
    path, size = f"reservoirs.{reservoir.name}.capacity", float(reservoir.capacity.max())
    # Every setting is linear in the capacity, so one larger reservoir shows how each of them follows it.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ScenarioWarning)
        grown = scenario.modified(scale={path: 2}) if size else scenario.modified(set={path: 1})
    larger, resized = named(grown, "reservoir", reservoir.name), []
    for wanted in sizes:
        part = (wanted - size) / (larger.capacity.max() - size)
        settings: dict[str, Any] = {
            key: getattr(reservoir, key) + part * (getattr(larger, key) - getattr(reservoir, key))
            for key in ("capacity", "initial", "min_storage", "final", "dead_storage")
        }
        start = min(settings["initial"], wanted) if wanted < size else settings["initial"]
        end = start if settings["final"] == settings["initial"] else settings["final"]
        settings.update(initial=start, final=end)
        resized.append(replace(reservoir, **settings))
    return resized


def _yield_with(scenario: Scenario, demand: Demand, reservoir: Reservoir, solver: str) -> float:
    """The factor with this reservoir in place of its namesake, or NaN where no plan meets the hard limits."""
    try:
        network, found = _extreme(
            replace(scenario, reservoirs=_swapped(scenario.reservoirs, reservoir)), demand, solver
        )
        return network.factor(found.solution)
    except solvers.Infeasible:
        return np.nan

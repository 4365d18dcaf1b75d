"""Why a basin has no best plan, in the basin's own words."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

import solvers
from planner._diagnosis.elastic import Elastic
from planner._diagnosis.fewest import fewest_limits
from planner._errors import InfeasibleError, MissedLimit
from planner._network.model import Model, build_model
from planner._parts.estimate import Estimate
from planner._parts.flow import Floats
from planner._parts.limit import Kind, Slack
from planner._solve.rounds import NoPlan
from planner._tolerances import NEGLIGIBLE
from scenarios import Scenario

#: The message lists this many steps of a limit, and this many other limits. The error's data hold every step.
SHOWN = 6
_NO_WAY_OUT = "has no way out for {}"
_VERDICTS = {
    Kind.LEVEL: "cannot be kept; the delivery must differ from it by {}",
    Kind.CAPACITY: "is too small by {}",
    Kind.DEAD_END: _NO_WAY_OUT,
    Kind.DAMMED: _NO_WAY_OUT,
}


@contextmanager
def in_basin_terms(scenario: Scenario) -> Iterator[None]:
    """Turn a solver's finding that there is no optimum into the planner's own error."""
    try:
        yield
    except solvers.Infeasible as error:
        raise _infeasible(scenario, error.about if isinstance(error, NoPlan) else None) from None
    except solvers.Unbounded:
        raise _unbounded(build_model(scenario)) from None


def _infeasible(scenario: Scenario, about: Estimate | None) -> InfeasibleError:
    elastic, horizon = Elastic(scenario, about), scenario.horizon
    try:
        relaxed = fewest_limits(elastic)
        search = solvers.Lexicographic(elastic.opened(relaxed))
        potential = search.minimise_priced(elastic.cost(relaxed))
        # Where the miss could fall in several steps, it falls in those in which the water runs out.
        steps = np.concatenate([block.steps for block in elastic.model.blocks])
        search.minimise(elastic.cost(relaxed) * (horizon.steps - steps) / horizon.steps)
        flow = search.solution().flow
    except solvers.SolverError:
        relaxed = frozenset()
    missing = {limit: _missing(elastic, limit, flow, potential) for limit in elastic.limits if limit in relaxed}
    # A loss that finds no water is no fault: it takes what is there.
    missed = [limit for limit in missing if missing[limit].any() and limit.kind != Kind.LOSS]
    missed.sort(key=lambda limit: np.argmax(missing[limit] > 0))
    if not missed:
        return InfeasibleError(
            "no plan meets every hard limit: look at min_flow, min_supply, min_storage and final, "
            "and at inflow that has no way out"
        )
    lines = [f"no plan meets every hard limit. Relax {'this one' if len(missed) == 1 else f'these {len(missed)}'}:"]
    lines += [f"  {_describe(scenario, limit, missing[limit])}" for limit in missed]
    if others := _others(elastic, relaxed, potential):
        lines.append(f"Also part of the conflict: {others}.")
    limits = [
        MissedLimit(
            limit.item.name, limit.limit.setting, horizon.label(step), float(missing[limit][step]), limit.item.section
        )
        for limit in missed
        for step in map(int, np.flatnonzero(missing[limit]))
    ]
    return InfeasibleError("\n".join(lines), limits=limits)


def _missing(elastic: Elastic, limit: Slack, flow: Floats, potential: Floats) -> Floats:
    """The volume to report in each step."""
    missing = elastic.missing(limit, flow)
    if not limit.limit.levelled:
        return missing
    # Under one level every step misses the floor, but only those that lack water are the cause.
    dry = (missing > 0) & (potential[elastic.model.at(limit.item.name)] < -NEGLIGIBLE * np.abs(potential).max())
    share = np.divide(missing, limit.missed(elastic.network.lower), out=np.zeros(missing.size), where=missing > 0)
    if not dry.any():
        return missing
    return np.where(dry | (share > share[dry].max() * (1 + NEGLIGIBLE)), missing, 0.0)


def _name(limit: Slack) -> str:
    """A limit, as in `min_flow of the link 'weir -> sea'`."""
    return f"{limit.limit.called or limit.limit.setting} of the {limit.item.noun} '{limit.item.name}'"


def _describe(scenario: Scenario, limit: Slack, missing: Floats) -> str:
    def volume(amount: float) -> str:
        return f"{amount:,.0f} {scenario.volume_unit}" if amount >= 1e5 else f"{amount:.6g} {scenario.volume_unit}"

    steps, label = np.flatnonzero(missing), scenario.horizon.label
    when = limit.missed.blocks[0].periods.when
    listed = ", ".join(f"{volume(missing[step])} {when} {label(step)}" for step in steps[:SHOWN])
    if steps.size > SHOWN:
        worst = int(np.argmax(missing >= missing.max() * (1 - NEGLIGIBLE)))
        listed += f" and {steps.size - SHOWN} more times up to {label(steps[-1])}"
        listed += f" (the most is {volume(missing[worst])}, in {label(worst)})"
    return f"{_name(limit)} {_VERDICTS.get(limit.kind, 'is missed by {}').format(listed)}{limit.limit.note}"


def _others(elastic: Elastic, relaxed: frozenset[Slack], potential: Floats) -> str:
    """The limits that press on those to be relaxed, evaporation and negative inflow first."""
    held = [
        limit for limit in elastic.limits if limit not in relaxed and limit.kind not in (Kind.DEAD_END, Kind.DAMMED)
    ]
    pressing = sorted(elastic.pressing(held, potential), key=lambda limit: (limit.kind != Kind.LOSS, limit.kind))
    names = [_name(limit) for limit in pressing]
    return "; ".join(names[:SHOWN]) + (f"; and {len(names) - SHOWN} more" if len(names) > SHOWN else "")


def _unbounded(model: Model) -> InfeasibleError:
    """Name a way round that earns without limit. It is sought afresh, since not every solver gives one."""
    import networkx as nx

    net, hint = model.network, "give one of them a capacity, or check the signs of the costs"
    bounds = net.lower, net.upper
    # Only arcs with a price need an end, and one on any other could cut a way round short.
    lower, upper = (np.where(np.isinf(bound), np.where(net.cost != 0, np.sign(bound), bound), 0.0) for bound in bounds)
    flow = solvers.solve(net.replace(supply=np.zeros(net.nodes), lower=lower, upper=upper)).flow
    moving = [
        (int(block.steps[at]), block.arcs.start + int(at), block)
        for block in model.blocks
        if block.way
        for at in np.flatnonzero(flow[block.arcs] > NEGLIGIBLE)
    ]
    graph = nx.MultiDiGraph()
    for step, arc, block in moving:
        # Each arc has an outside of its own, so that separate ways round stay apart.
        tail, head = (node if node != solvers.OUTSIDE else -1 - arc for node in (net.tail[arc], net.head[arc]))
        graph.add_edge(tail, head, arc, step=step, block=block, earns=-net.cost[arc] * flow[arc])
    loops = [graph.subgraph(nodes) for nodes in nx.weakly_connected_components(graph)]
    loops = [loop for loop in loops if loop.size("earns") > 0]
    if not loops:
        return InfeasibleError(f"no plan is best, because links or sources earn without limit; {hint}")
    loop = min(loops, key=lambda loop: min(step for *_, step in loop.edges(data="step")))
    edges = [
        loop.edges[edge] for edge in nx.edge_dfs(loop, sorted(loop, key=lambda node: (loop.in_degree(node), node)))
    ]
    blocks = [edge["block"] for edge in edges]
    way = ", ".join(f"{block.called or f'the {block.item.noun}'} '{block.item.name}'" for block in blocks)
    return InfeasibleError(
        f"no plan is best, because water earns without limit along {way}, "
        f"first in {model.scenario.horizon.label(edges[0]['step'])}; {hint}",
        loop=[block.item.name for block in blocks],
    )

"""Why a basin has no best plan, in the basin's own words."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

import solvers
from planner._builder import Floats
from planner._elastic import NO_PRICE, Elastic, Kind, Limit
from planner._errors import InfeasibleError, MissedLimit
from planner._expansion import Expansion
from planner._fewest import fewest_limits
from scenarios import Demand, Scenario

#: The message lists this many steps of a limit, and this many other limits. The error's data hold every step.
SHOWN = 6
_SECTIONS = {"min_flow": "link", "min_supply": "demand", "supply": "demand", "annual_limit": "source"}


@contextmanager
def in_basin_terms(expansion: Expansion) -> Iterator[None]:
    """Turn a solver's finding that there is no optimum into the planner's own error."""
    try:
        yield
    except solvers.Infeasible:
        raise _infeasible(expansion.scenario) from None
    except solvers.Unbounded:
        raise _unbounded(expansion) from None


def _infeasible(scenario: Scenario) -> InfeasibleError:
    elastic, horizon = Elastic(scenario), scenario.horizon
    try:
        cure = fewest_limits(elastic)
        search = solvers.Lexicographic(elastic.opened(cure))
        potential = search.minimise_priced(elastic.cost(cure))
        # Where the miss could fall in several steps, it falls in those in which the water runs out.
        search.minimise(elastic.cost(cure, np.arange(horizon.steps, 0, -1) / horizon.steps))
        flow = search.solution().flow
    except solvers.SolverError:
        cure = frozenset()
    missing = {limit: _missing(elastic, limit, flow, potential) for limit in elastic.limits if limit in cure}
    missed = sorted(
        (limit for limit in missing if missing[limit].any()), key=lambda limit: np.argmax(missing[limit] > 0)
    )
    if not missed:
        return InfeasibleError(
            "no plan meets every hard limit: look at min_flow, min_supply, min_storage and final, "
            "and at inflow that has no way out"
        )
    lines = [f"no plan meets every hard limit. Relax {'this one' if len(missed) == 1 else f'these {len(missed)}'}:"]
    lines += [f"  {_describe(scenario, limit, missing[limit])}" for limit in missed]
    if others := _others(elastic, cure, potential):
        lines.append(f"Also part of the conflict: {others}.")
    limits = [
        MissedLimit(limit.item, limit.setting, horizon.label(step), float(missing[limit][step]))
        for limit in missed
        for step in map(int, np.flatnonzero(missing[limit]))
    ]
    return InfeasibleError("\n".join(lines), limits=limits)


def _missing(elastic: Elastic, limit: Limit, flow: Floats, potential: Floats) -> Floats:
    """The volume to report in each step."""
    missing = elastic.missing(limit, flow)
    if limit.setting != "min_supply" or (demand := _demand(elastic.scenario, limit)).supply == "free":
        return missing
    # Under one level every step misses the floor, but only those that lack water are the cause.
    dry = (missing > 0) & (potential[elastic.at(limit.item)] < -NO_PRICE * np.abs(potential).max())
    share = np.divide(missing, demand.demand, out=np.zeros(missing.size), where=missing > 0)
    if not dry.any():
        return missing
    return np.where(dry | (share > share[dry].max() * (1 + NO_PRICE)), missing, 0.0)


def _demand(scenario: Scenario, limit: Limit) -> Demand:
    return next(demand for demand in scenario.demands if demand.name == limit.item)


def _name(scenario: Scenario, limit: Limit) -> str:
    """A limit, as in `min_flow of the link 'weir -> sea'`."""
    is_source = limit.item in (source.name for source in scenario.sources)
    section = _SECTIONS.get(limit.setting) or (
        "link" if limit.kind == Kind.CAPACITY and not is_source else scenario.nodes[limit.item]
    )
    setting = "negative inflow" if (limit.setting, limit.kind) == ("inflow", Kind.LOSS) else limit.setting
    if limit.kind == Kind.RULE:
        demand = _demand(scenario, limit)
        setting = f"supply: {demand.supply}" + ("" if demand.group is None else f" (group '{demand.group}')")
    return f"{setting} of the {section} '{limit.item}'"


def _describe(scenario: Scenario, limit: Limit, missing: Floats) -> str:
    def volume(amount: float) -> str:
        return f"{amount:,.0f} {scenario.volume_unit}" if amount >= 1e5 else f"{amount:.6g} {scenario.volume_unit}"

    steps, label = np.flatnonzero(missing), scenario.horizon.label
    when = "in the water year from" if limit.setting == "annual_limit" else "in"
    listed = ", ".join(f"{volume(missing[step])} {when} {label(step)}" for step in steps[:SHOWN])
    if steps.size > SHOWN:
        worst = int(np.argmax(missing >= missing.max() * (1 - NO_PRICE)))
        listed += f" and {steps.size - SHOWN} more times up to {label(steps[-1])}"
        listed += f" (the most is {volume(missing[worst])}, in {label(worst)})"
    verdict = {
        Kind.RULE: "cannot be kept; the delivery must differ from it by {}",
        Kind.CAPACITY: "is too small by {}",
        Kind.LOSS: "takes more water than there is, by {}",
        Kind.DEAD_END: "has no way out for {}; add a link to an outlet",
    }.get(limit.kind, "is missed by {}")
    text = f"{_name(scenario, limit)} {verdict.format(listed)}"
    if limit.setting == "min_supply" and (rule := _demand(scenario, limit).supply) != "free":
        text += f"; with 'supply: {rule}' that lowers the delivery in every step"
    return text


def _others(elastic: Elastic, cure: frozenset[Limit], potential: Floats) -> str:
    """The limits that press on those to be relaxed, evaporation and negative inflow first."""
    held = [limit for limit in elastic.limits if limit not in cure and limit.kind != Kind.DEAD_END]
    pressing = sorted(elastic.pressing(held, potential), key=lambda limit: (limit.kind != Kind.LOSS, limit.kind))
    names = [_name(elastic.scenario, limit) for limit in pressing]
    return "; ".join(names[:SHOWN]) + (f"; and {len(names) - SHOWN} more" if len(names) > SHOWN else "")


def _unbounded(expansion: Expansion) -> InfeasibleError:
    """Name a way round that earns without limit. It is sought afresh, since not every solver gives one."""
    import networkx as nx

    net, cure = expansion.network, "give one of them a capacity, or check the signs of the costs"
    endless = np.isinf(net.upper) & (net.group < 0)
    flow = solvers.solve(net.replace(supply=np.zeros(net.nodes), lower=0, upper=endless, group=-1)).flow
    blocks = expansion._with_role("abstraction", "link", "downstream")
    moving = [
        (int(step), block.arcs.start + int(step), block)
        for block in blocks
        for step in np.flatnonzero(flow[block.arcs] > NO_PRICE)
    ]
    graph = nx.MultiDiGraph()
    for step, arc, block in moving:
        # Each arc has an outside of its own, so that separate ways round stay apart.
        tail, head = (node if node != solvers.OUTSIDE else -1 - arc for node in (net.tail[arc], net.head[arc]))
        graph.add_edge(tail, head, arc, step=step, block=block, earns=-net.cost[arc] * flow[arc])
    loops = [graph.subgraph(nodes) for nodes in nx.weakly_connected_components(graph)]
    loops = [loop for loop in loops if loop.size("earns") > 0]
    if not loops:
        return InfeasibleError(f"no plan is best, because links or sources earn without limit; {cure}")
    loop = min(loops, key=lambda loop: min(step for *_, step in loop.edges(data="step")))
    edges = [
        loop.edges[edge] for edge in nx.edge_dfs(loop, sorted(loop, key=lambda node: (loop.in_degree(node), node)))
    ]
    words = {"abstraction": "the source", "link": "the link", "downstream": "the spillway of"}
    way = ", ".join(f"{words[edge['block'].role]} '{edge['block'].name}'" for edge in edges)
    return InfeasibleError(
        f"no plan is best, because water earns without limit along {way}, "
        f"first in {expansion.scenario.horizon.label(edges[0]['step'])}; {cure}",
        loop=[edge["block"].name for edge in edges],
    )

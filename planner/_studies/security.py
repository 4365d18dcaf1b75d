"""Security of supply: the most that can reach a demand when no link may carry more than its share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import xarray as xr

import solvers
from planner._inputs import Basin, as_scenario, first_of, named
from planner._network.dataset import dataset, labels, warned
from planner._parts.by_storage import gauged
from planner._parts.flow import Floats
from planner._solve.operator import foreseen
from planner._tolerances import AS_ASKED
from scenarios import Link, Scenario, ScenarioError

#: Where all water starts. Reservoirs give without limit, so they are part of it.
ORIGIN, TOWN = 0, 1
#: This study builds a network of its own, of these parts.
_KNOWN = ("reservoirs", "junctions", "sources", "demands", "links", "limits")
_NOT_SHOWN = ("demand", "supply_", "return_", "limit", "loss_to", "link_delay")


class _Arc(NamedTuple):
    """A link, or else water that appears at `end`. A `start` of None is the origin."""

    start: str | None
    end: str
    capacity: Floats
    link: Link | None = None


@dataclass(frozen=True)
class _Step:
    """One step's answer. `cut` and `only_routes` are arc numbers."""

    secure: float
    without_shares: float
    flow: Floats
    cut: list[int]
    only_routes: list[int]
    method: str | None


def security(basin: Basin, demand: str, *, max_share: float | str | None = None, solver: str = "auto") -> xr.Dataset:
    """In each step, the most that can reach `demand` with no link bringing more than its share of it.

    A link's share is its own `max_share`, else the `max_share` given here (0.4 or "40%"), else
    unlimited. `secure_supply` and `supply_without_shares` are infinite where nothing limits them.
    `solver` is `auto`, `highs`, or for routes without losses `simplex` or `newton`.
    """
    scenario = foreseen(as_scenario(basin), "this study follows no storage")
    if unknown := [section for section, parts in scenario.parts.items() if parts and section not in _KNOWN]:
        raise ScenarioError(f"the security study cannot take {unknown[0]} into account; remove them with a policy")
    town, default = named(scenario, "demand", demand), _read_share(max_share)
    shares = {link.name: link.max_share or default for link in scenario.links}
    arcs = _arcs_towards(scenario, town.name)
    numbers = {None: ORIGIN, town.name: TOWN}
    ends = [[numbers.setdefault(name, len(numbers)) for name in arc[:2]] for arc in arcs]
    tail, head = np.reshape(ends, (-1, 2)).T
    alpha = np.array([shares[arc.link.name] if arc.link else 1.0 for arc in arcs])
    solve = _step_solver(solvers.Network(np.zeros(len(numbers)), tail, head), alpha, solver)
    gains = [np.ones_like(arc.capacity) - (arc.link.loss if arc.link else 0.0) for arc in arcs]
    settings = np.reshape([*(arc.capacity for arc in arcs), *gains], (-1, scenario.horizon.steps)).T
    steps = [solve(np.ascontiguousarray(row).tobytes()) for row in settings]

    values = _by_part(scenario, arcs, steps) | {
        "secure_supply": [step.secure for step in steps],
        "supply_without_shares": [step.without_shares for step in steps],
        "required": town.demand,
        "max_share": list(shares.values()),
    }
    _check(scenario, town.name, shares, values["flow"], np.array(values["secure_supply"]))
    names = {key: value for key, value in labels(scenario).items() if not key.startswith(_NOT_SHOWN)}
    ran = next((step.method for step in steps if step.method), solver)
    result = dataset(scenario, "security", values, names, {"demand_name": town.name, "solver": ran})
    del result.attrs["foresight"]  # Each step stands alone.
    return warned(result, _set_aside(scenario), stacklevel=3)


def _set_aside(scenario: Scenario) -> list[str]:
    """Warnings of all that only a plan could follow, since this study takes each step and each link alone."""
    parts = [part for own in scenario.parts.values() for part in own]
    names = [part.name for part in parts if gauged([part])]
    names += [link.name for link in scenario.links if link.hydropower and np.isfinite(link.hydropower.capacity).any()]
    set_aside = {
        "limits by storage are taken at their greatest, and power limits are set aside": names,
        "joint limits are set aside, so less may be secure than is shown": [limit.name for limit in scenario.limits],
        "travel time is set aside, as if flows were steady": [link.name for link in scenario.links if link.delay],
        "seepage is counted as lost, wherever it reappears": [link.name for link in scenario.links if link.loss_to],
    }
    return [f"{what}: {first_of(which)}" for what, which in set_aside.items() if which]


def _check(scenario: Scenario, town: str, shares: dict[str, float], flow: Any, secure: Floats) -> None:
    """Raise `Uncertified` unless the links' flows keep their shares and capacities, and bring the secure supply."""
    slack = AS_ASKED * np.abs(flow).max(axis=1, initial=0.0)
    # What each node sends beyond what it gets by links, and the most that it has of its own.
    sent = {name: np.zeros(secure.size) for name in scenario.nodes} | {town: secure.copy()}
    own: dict[str | None, Floats | float] = {source.name: source.capacity for source in scenario.sources}
    own |= {node.name: np.maximum(node.inflow, 0) for node in scenario.junctions}
    own |= {name: np.inf for lake in scenario.reservoirs for name in (lake.name, lake.downstream)}
    excess = {}
    for link, volume in zip(scenario.links, flow.T, strict=True):
        arriving = volume * (1 - link.loss)
        sent[link.tail] += volume
        sent[link.head] -= arriving
        excess[f"the capacity of '{link.name}'"] = np.maximum(volume - link.capacity, -volume)
        if shares[link.name] < 1:
            excess[f"the share of '{link.name}'"] = arriving - shares[link.name] * secure
    limited = np.isfinite(secure)
    for name, volume in sent.items():
        volume[~limited] = 0.0
        excess[f"the balance of '{name}'"] = np.maximum(volume - own.get(name, 0.0), -volume)
    for what, volume in excess.items():
        if (wrong := limited & ~(volume <= slack)).any():
            raise solvers.Uncertified(f"the flows break {what} in {scenario.horizon.label(int(np.argmax(wrong)))}")


def _read_share(given: float | str | None) -> float:
    if given is None:
        return 1.0
    text = str(given).strip()
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = np.nan
    if not 0 < share <= 1:
        example = f"{text}%" if 1 < share <= 100 and "%" not in text else "0.4 or 40%"
        raise ScenarioError(f"the largest share must be above 0 and at most 1, not '{text}'; write it as {example}")
    return share


def _arcs_towards(scenario: Scenario, town: str) -> list[_Arc]:
    """The arcs on some route from the origin to the town, in an order that does not depend on the file's."""
    stores = {reservoir.name for reservoir in scenario.reservoirs}
    arcs = [
        _Arc(None if link.tail in stores else link.tail, link.head, link.capacity, link)
        for link in scenario.links
        if np.min(link.loss) < 1
    ]
    arcs += [
        _Arc(None, dam.downstream, dam.outlet_capacity) for dam in scenario.reservoirs if dam.downstream is not None
    ]
    arcs += [_Arc(None, source.name, source.capacity) for source in scenario.sources]
    arcs += [_Arc(None, node.name, np.maximum(node.inflow, 0)) for node in scenario.junctions if node.inflow.max() > 0]
    # networkx takes no None for a node.
    graph = nx.DiGraph([(ORIGIN, ORIGIN), (town, town), *((arc.start or ORIGIN, arc.end) for arc in arcs)])
    useful = nx.descendants(graph, ORIGIN) & {town, *nx.ancestors(graph, town)}
    arcs = [arc for arc in arcs if arc.end in useful and (arc.start is None or arc.start in useful)]
    return sorted(arcs, key=lambda arc: (arc.end, arc.link.name if arc.link else ""))


def _step_solver(net: solvers.Network, share: Floats, solver: str) -> Callable[[bytes], _Step]:
    """A function from a step's capacities and gains to its answer. Steps that are alike are solved once."""
    alpha = np.where(share < 1, share, np.inf)

    def greatest(step: solvers.Network, alpha: Floats | float) -> solvers.BalancedFlow | None:
        try:
            return solvers.max_balanced_flow(step, ORIGIN, TOWN, alpha, method=solver)
        except solvers.Unbounded:
            return None

    @cache
    def on_every_route(open_arcs: bytes) -> list[int]:
        return [arc for arc in _on_every_route(net, np.frombuffer(open_arcs, bool)) if share[arc] < 1]

    @cache
    def solve(settings: bytes) -> _Step:
        capacity, gain = np.frombuffer(settings).reshape(2, -1)
        step = net.replace(upper=np.where(gain > 0, capacity, 0.0), gain=np.where(gain > 0, gain, 1.0))
        free = greatest(step, np.inf)
        secure = greatest(step, alpha) if (share < 1).any() else free
        if secure is None:
            return _Step(np.inf, np.inf, np.full(net.arcs, np.nan), [], [], None)
        most = np.inf if free is None else free.value
        only = on_every_route((step.upper > 0).tobytes())
        cut = only or (free if free is not None and most == 0 else secure).cut.tolist()
        return _Step(0.0 if only else min(secure.value, most), most, secure.flow, cut, only, secure.method)

    return solve


def _on_every_route(net: solvers.Network, is_open: np.ndarray) -> list[int]:
    """The open arcs that all water for the town must pass."""
    graph = nx.DiGraph([(ORIGIN, ORIGIN)])
    for arc in np.flatnonzero(is_open).tolist():
        nx.add_path(graph, [net.tail[arc], net.nodes + arc, net.head[arc]])
    before, node, passed = nx.immediate_dominators(graph, ORIGIN), TOWN, []
    while node != ORIGIN and node in before:
        node = before[node]
        passed.append(node - net.nodes)
    return [arc for arc in passed if arc >= 0]


def _by_part(scenario: Scenario, arcs: list[_Arc], steps: list[_Step]) -> dict[str, np.ndarray]:
    """The steps' flows and cuts, by link and by node."""
    in_cut, only = np.zeros((2, len(steps), len(arcs)), dtype=bool)
    for at, step in enumerate(steps):
        in_cut[at, step.cut], only[at, step.only_routes] = True, True
    sent = np.reshape([step.flow for step in steps], in_cut.shape)
    links = {link.name: at for at, link in enumerate(scenario.links)}
    nodes = {name: at for at, name in enumerate(scenario.nodes)}
    flow, limiting, only_route = np.zeros((3, len(steps), len(links)))
    limiting_node = np.zeros((len(steps), len(nodes)), dtype=bool)
    for at, arc in enumerate(arcs):
        if arc.link is None:
            limiting_node[:, nodes[arc.end]] |= in_cut[:, at]
        else:
            link = links[arc.link.name]
            flow[:, link], limiting[:, link], only_route[:, link] = sent[:, at], in_cut[:, at], only[:, at]
    return {
        "flow": flow,
        "link_capacity": np.reshape([link.capacity for link in scenario.links], (-1, len(steps))).T,
        "limiting": limiting,
        "only_route": only_route,
        "limiting_node": limiting_node,
    }

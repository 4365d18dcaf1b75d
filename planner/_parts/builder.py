"""What a part says of itself as a network: nodes, arcs, limits, and what the objectives count."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

import solvers
from planner._parts.bends import Bends
from planner._parts.estimate import Estimate, State
from planner._parts.flow import Block, Floats, Flow, Ints, Item, Nodes, Periods, Valued, Values, within
from planner._parts.limit import Hold, Kind, Limit, Slack
from planner._parts.smooth import Smooth
from scenarios import Scenario

#: One of a part's results: a series, or a function of the network's flow, such as a `Flow`.
Output = Values | Callable[[Floats], Floats] | Valued
Outputs = Mapping[str, Output]
Bound = Limit | Values
#: The tier of the arcs that run beside others, and carry what passes their limit.
SLACK = -1
#: What the tie rule weighs. It keeps `STORED` water where it is, and has the least of the others.
Tally = Enum("Tally", "ABSTRACTED STORED SPILT WASTED MOVED")
F = TypeVar("F", bound=Callable[[Any, "Builder"], Outputs])

#: An attribute of a part, or a function of it, that labels it in results.
Label = str | Callable[[Any], Any]
#: For each kind of part, its function, and its labels by the names that they get.
EXPANDERS: dict[type, tuple[Callable[[Any, "Builder"], Outputs], dict[str, Label]]] = {}


def expands(kind: type, **labels: Label) -> Callable[[F], F]:
    """Makes a function the one that adds each part of this kind to the network."""

    def register(function: F) -> F:
        EXPANDERS[kind] = function, labels
        return function

    return register


class Delivery(NamedTuple):
    """What the arcs lack of their upper bounds is shortage, lost in their order. Their prices are its penalties."""

    flow: Flow
    demand: Floats
    rank: int | None


class Builder:
    """Collects what the present `item` declares. Limits of the `relaxed` kinds get slack arcs.

    If only a diagnosis is wanted the network is not `priced`, and a part may leave out arcs that only price a choice.
    What is not linear is made so `about` an estimate, and declared in `bends`. `gauged` names the reservoirs on whose
    storage a limit depends.
    """

    def __init__(
        self, scenario: Scenario, relaxed: Collection[Kind], priced: bool, about: Estimate, gauged: Collection[str]
    ) -> None:
        self.scenario, horizon = scenario, scenario.horizon
        self.horizon = horizon
        self.relaxed, self.priced, self.item = relaxed, priced, Item("", "")
        self.about, self.gauged, self.bends = about, gauged, Bends()
        self.lakes = {lake.name: lake for lake in scenario.reservoirs}
        self._named: dict[int, str] = {}
        each = np.arange(horizon.steps)
        self.steps, self.outside = Periods(each, each), np.full(horizon.steps, solvers.OUTSIDE)
        self.blocks: list[tuple[Block, dict[str, Any]]] = []
        self.nodes: Nodes = {}
        self.supplies: list[tuple[Ints, Values]] = []
        self.slacks: dict[tuple[Item, str, Kind], Slack] = {}
        self.limits: dict[Block, tuple[tuple[str, Limit], ...]] = {}
        self.tallies: dict[Tally, list[Flow]] = {tally: [] for tally in Tally}
        self.deliveries: dict[str, Delivery] = {}
        self.stores: list[tuple[Flow, Floats]] = []
        self.shortfalls: list[tuple[Flow, int]] = []
        #: What stored water is worth if a window ends with the step: a flow's value, plus a constant.
        self.worths: list[tuple[Flow, Floats]] = []
        self.holds: list[Hold] = []
        self.smooth: dict[str, Smooth] = {}
        self.sent: dict[str, Flow] = {}
        self.node_count = self.arc_count = self._group_count = 0
        self._groups: dict[Any, int] = {}

    @cached_property
    def limited_links(self) -> set[str]:
        """The links that some joint limit counts."""
        return {name for limit in self.scenario.limits for name, _ in (*limit.of, *limit.share_of)}

    def discounted(self, money: Floats) -> Floats:
        """The present value of a series. The costs of arcs are discounted as they are added."""
        return money if self.scenario.discount is None else money * self.scenario.discount

    @property
    def in_windows(self) -> bool:
        """Whether the network may be solved with limited foresight, so that a window can end with any step."""
        return Kind.BALANCE in self.relaxed

    @cached_property
    def has_delayed_links(self) -> bool:
        return any(link.delay for link in self.scenario.links)

    @cached_property
    def has_delayed_returns(self) -> bool:
        return any(demand.return_delay for demand in self.scenario.demands)

    @cached_property
    def reached_late(self) -> set[str | None]:
        """The nodes at which water arrives that set off in an earlier step."""
        returns = {demand.return_to for demand in self.scenario.demands if demand.return_delay}
        return returns | {link.head for link in self.scenario.links if link.delay}

    @cached_property
    def water_years(self) -> Periods:
        years, first, of_step = np.unique(self.horizon.water_year, return_index=True, return_inverse=True)
        return Periods(first, of_step, tuple(map(str, years)), "in the water year from")

    def new_nodes(self, role: str, periods: Periods | None = None) -> Ints:
        """A node of the item's own in each step, or in each of these periods."""
        periods = periods or self.steps
        nodes = self.node_count + np.arange(periods.first.size)
        self.node_count += nodes.size
        self.nodes[role, self.item.name] = nodes, periods
        if role == "node":
            self._named[id(nodes)] = self.item.name
        return nodes

    def at(self, name: str | None) -> Ints:
        """A basin node in each step. Outlets, and None, are the outside."""
        return self.nodes["node", name][0] if name is not None and ("node", name) in self.nodes else self.outside

    def group(self, key: Any, periods: Periods | None = None) -> Ints:
        """For each step, the number of the equal-flow group with this key: the same in all, or one for each period."""
        if key not in self._groups:
            self._groups[key] = self._group_count
            self._group_count += 1 if periods is None else periods.first.size
        return self._groups[key] + (0 * self.steps.of_step if periods is None else periods.of_step)

    def supply(self, nodes: Ints, volume: Values) -> None:
        """Water that arrives whatever the plan."""
        self.supplies.append((nodes, volume))

    def tally(self, tally: Tally, flow: Flow) -> None:
        """Have the tie rule count this volume."""
        self.tallies[tally].append(flow)

    def pass_on(self, flow: Flow) -> None:
        """Declare arcs that only pass on what another has moved, so that the tie rule can follow its way."""
        self.tally(Tally.MOVED, 0.0 * flow)

    def states(self, otherwise: State = State.OPEN) -> Ints:
        """The estimate's `State` of the item in each step."""
        return self.about.states.get(self.item.name, np.full(self.horizon.steps, otherwise))

    def store(self, flow: Flow, live: Floats) -> None:
        """Have the tie rule draw this down with other stores, as a share of `live`. Its terms run from the top."""
        self.tally(Tally.STORED, flow)
        self.stores.append((flow, live))

    def fall_short(self, flow: Flow, rank: int) -> None:
        """Have the objectives count this volume, which is no demand's, as a shortage of this rank."""
        self.shortfalls.append((flow, rank))

    def deliver(self, flow: Flow, demand: Floats, rank: int | None) -> None:
        """Have the objectives count the item as a demand that this flow supplies."""
        self.deliveries[self.item.name] = Delivery(flow, demand, rank)

    def arcs(
        self,
        role: str,
        tail: Ints,
        head: Ints,
        *,
        lower: Bound | list[Bound] = 0.0,
        upper: Bound = np.inf,
        level: Limit | None = None,
        volume: Values = 1.0,
        periods: Periods | None = None,
        tier: int = 0,
        lag: int = 0,
        called: str = "",
        stays: bool = False,
        way: bool = True,
        **settings: Any,
    ) -> Flow:
        """An arc in each step, or in each of `periods`, with any `cost`, `gain`, `group` and `ratio`.

        Several lower bounds rise in turn, and a limit gives way down to the one before it, or to zero. `level` is
        the limit that a `group` stands for. A unit of flow is a `volume` of whatever is limited. With a `lag`,
        what would arrive after the last period leaves the basin. Unless the water `stays` at its node, the arcs are
        closed in the steps in which that node can send nothing on.
        """
        leads_to = self._named.get(id(head)) if lag else None
        if lag:
            head = np.append(head[lag:], np.full(min(lag, head.size), solvers.OUTSIDE))
        floors = lower if isinstance(lower, list) else [lower]
        bounds, most = [0.0, *map(_value, floors)], _value(upper)
        shape = Block(self.item, role, periods or self.steps, tier, lag, called, way, leads_to=leads_to)
        flow = self._add(shape, tail=tail, head=head, lower=bounds[-1], upper=most, **settings)
        beside = {key: settings[key] for key in ("cost", "gain") if key in settings} | {"tail": tail, "head": head}
        ways: list[tuple[Any, Kind, Values, Values]] = [(level, Kind.LEVEL, 0, np.inf), (level, Kind.LEVEL, -np.inf, 0)]
        if self.relaxed:
            ways += [(one, Kind.FLOOR, _drop(*bounds[at : at + 2]), 0.0) for at, one in enumerate(floors)][::-1]
            ways += [(upper, Kind.CAPACITY, 0.0, np.where(np.isfinite(most), np.inf, 0.0))]
        for number, (limit, usual, least, room) in enumerate(ways):
            if isinstance(limit, Limit) and (kind := usual if limit.kind is None else limit.kind) in self.relaxed:
                slack = replace(shape, tier=SLACK, tag=(tier, number))
                flow += self._slack(limit, kind, slack, volume, lower=least, upper=room, **beside)
        if not stays and (name := self._named.get(id(tail))):
            self.bends.leaving[name] = self.bends.leaving.get(name, Flow()) + flow
        sides = [*(("lower", one) for one in floors), ("upper", upper)]
        limits = tuple((side, limit) for side, limit in sides if isinstance(limit, Limit))
        self.limits[flow.blocks[0]] = limits
        return Flow(flow.terms, limits)

    def inflow(
        self, inflow: Floats, taken: Values = 0.0, dead_end: Kind = Kind.DEAD_END, most_taken: Values = 0.0
    ) -> tuple[Flow, Flow]:
        """The item's natural inflow, less what is `taken` whatever the plan. Its node must balance: a limit too.

        Returns the losses that find no water, of at most `most_taken` and any negative inflow, and what has no way out.
        """
        here, limit = self.at(self.item.name), Limit("inflow", note="; add a link to an outlet")
        self.supply(here, inflow - taken)
        unmet = Flow()
        if dead_end == Kind.DAMMED or (inflow < taken).any():
            unmet = self._slack(
                limit, Kind.BALANCE, Block(self.item, "lacking", self.steps), tail=self.outside, head=here
            )
        stranded = self.stranded(limit, dead_end)
        if self.item.name in self.about.states:
            most = np.where(self.states() >= State.DRYING, np.maximum(most_taken - inflow, 0.0), 0.0)
            unmet += self.arcs("dry", self.outside, here, upper=most)
        self.loss(Limit("inflow", -inflow, called="negative inflow"))
        return unmet, stranded

    def stranded(self, limit: Limit, kind: Kind = Kind.DEAD_END) -> Flow:
        """Declare that water comes to the item's node whatever the plan. Returns what of it has no way out."""
        shape = Block(self.item, "stranded", self.steps)
        return self._slack(limit, kind, shape, tail=self.at(self.item.name), head=self.outside)

    def loss(self, limit: Limit) -> None:
        """Declare that a setting takes up to so much from the item's node, where there may not be that much."""
        here, least = self.at(self.item.name), -np.maximum(limit.bound, 0)
        shape = Block(self.item, "unmet", self.steps, tag=(limit.setting,))
        self._slack(limit, Kind.LOSS, shape, tail=here, head=self.outside, lower=least, upper=0)

    def _slack(self, limit: Limit, kind: Kind, shape: Block, volume: Values = 1.0, **settings: Any) -> Flow:
        """The arcs by which a limit gives way, if it is relaxed, over the span of time in which it holds."""
        least, most = settings.get("lower", 0.0), settings.get("upper", np.inf)
        if kind not in self.relaxed or not (room := np.less(least, most)).any():
            return Flow()
        holds = np.flatnonzero(room) if room.ndim else [0, shape.steps.size - 1]
        span = slice(holds[0], holds[-1] + 1)
        flow = self._add(replace(shape, span=span), **{key: within(values, span) for key, values in settings.items()})
        key, missed = (self.item, limit.setting, kind), flow * (volume if np.any(most) else -volume)
        earlier = self.slacks[key].missed if key in self.slacks else Flow()
        self.slacks[key] = Slack(self.item, limit, kind, earlier + missed)
        return flow

    def _add(self, shape: Block, **settings: Any) -> Flow:
        block = replace(shape, arcs=slice(self.arc_count, self.arc_count + settings["tail"].size))
        self.arc_count = block.arcs.stop
        if "cost" in settings and self.scenario.discount is not None:
            settings["cost"] = settings["cost"] * self.scenario.discount[block.steps]
        self.blocks.append((block, settings))
        return Flow(((block, 1.0),))


def _drop(low: Values, high: Values) -> Values:
    """From one lower bound down to the other. Nothing lies between two that are both unlimited."""
    return low - high if np.isfinite(low).all() else np.where(high > low, low, 0.0)


def _value(bound: Bound) -> Values:
    return bound.bound if isinstance(bound, Limit) else bound

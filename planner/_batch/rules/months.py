"""One calendar month of every year as one network, whose shadow prices value the water that the month starts with."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

import solvers
from planner._batch.rules.worth import LEVELS, ZONES, Levels, Worth
from planner._network.model import Model, build_model
from planner._parts.estimate import Estimate
from planner._parts.flow import Floats, Ints, Item
from planner._solve.misses import MISSABLE, least_misses
from planner._solve.objectives import money
from planner._solve.windows import has_curves
from scenarios import Reservoir, Scenario

#: Water that must be invented, or that has no way out, costs this many times what a ranked shortage does.
_UNBALANCED = 3
_ARRAYS = "supply", "tail", "head", "cost", "lower", "upper", "gain", "group", "ratio"


class _Piece(NamedTuple):
    """One month of one year. Each reservoir's water is at a node of `starts`, and what is left at one of `ends`.

    Of a unit of storage, `kept` is at the start after evaporation, and `head` is what it earns in the first step.
    """

    arrays: dict[str, Any]
    convex: solvers.Convex | None
    starts: Ints
    ends: Ints
    initial: Floats
    kept: Floats
    head: Floats


class Month:
    """A month of one year, as a network at each level. `sent` has each turbine's flow, where more head would pay."""

    def __init__(self, window: Scenario, sent: dict[str, Floats], levels: Levels, dearest: float) -> None:
        curved = has_curves(window)
        shares = LEVELS if curved else LEVELS[-1:]
        own = [_piece(window, sent, levels.storage(share), dearest) for share in shares]
        self.pieces = own if curved else own * LEVELS.size


def _piece(window: Scenario, sent: dict[str, Floats], initial: Floats, dearest: float) -> _Piece:
    lakes = tuple(replace(lake, initial=float(held)) for lake, held in zip(window.reservoirs, initial, strict=True))
    model = build_model(replace(window, reservoirs=lakes), MISSABLE, about=Estimate(sent=sent))
    priced, (unbalanced, _, floors) = money(model), least_misses(model)
    first = floors.weights + _UNBALANCED * unbalanced.weights + sum(map(model.shortage, model.ranks))
    arrays = {name: np.array(getattr(model.network, name)) for name in _ARRAYS}
    arrays["cost"] = priced.weights + dearest * first
    ends = model.network.nodes + np.arange(len(lakes))
    arrays["supply"] = np.append(arrays["supply"], np.zeros(ends.size))
    for lake, end in zip(lakes, ends, strict=True):
        for arc, weight in _leaving(model, lake):
            arrays["head"][arc], arrays["gain"][arc] = end, weight
    # A storage arc carries 1 + half of the storage, and the same half is lost from the storage before the step.
    kept = np.array([2 - 1 / np.ravel(model.bends.stored[lake.name].terms[0][1])[0] for lake in lakes])
    starts = np.array([model.at(lake.name)[0] for lake in lakes])
    head = np.array([_head_earns(window, lake, sent) for lake in lakes])
    return _Piece(arrays, priced.convex, starts, ends, initial, kept, head)


def _leaving(model: Model, lake: Reservoir) -> list[tuple[int, float]]:
    """The arcs that carry a reservoir's water beyond the last step, and the storage in a unit of each."""
    terms, item = model.bends.stored[lake.name].terms, Item("reservoirs", lake.name)
    blocks = [block for block in model.blocks if block.item == item and block.role == "gauge"]
    weight, last = float(np.ravel(terms[0][1])[-1]), model.scenario.horizon.steps - 1
    return [(block.arcs.stop - 1, weight) for block in blocks or [one for one, _ in terms] if block.steps[-1] == last]


def _head_earns(window: Scenario, lake: Reservoir, sent: dict[str, Floats]) -> float:
    """A step's head is that of its mean storage, and the network sees only the half that is due to the end."""
    if lake.elevation is None:
        return 0.0
    plants = [(link.hydropower, link.name) for link in window.links if link.tail == lake.name and link.name in sent]
    earned = sum((plant.price * plant.rate * sent[name])[0] for plant, name in plants if plant)
    return float(earned * lake.elevation.slope(np.array([lake.initial]))[0] / 2)


class Stack:
    """Months side by side, which all start with every reservoir at one level."""

    def __init__(self, months: Sequence[Month], levels: Levels, solver: str, level: int) -> None:
        pieces, self._levels, self._solver = [month.pieces[level] for month in months], levels, solver
        self._last: solvers.Lexicographic | None = None
        self._kept, self._head = np.array([one.kept for one in pieces]), np.array([one.head for one in pieces])
        arrays, first = _joined(pieces)
        self._starts, ends = (np.array([getattr(one, name) for one in pieces]) + first for name in ("starts", "ends"))
        more = levels.storage(LEVELS[level]) - [one.initial for one in pieces]
        arrays["supply"][self._starts] += self._kept * more

        # What is left goes out through an arc for each half of each zone, which `solved` sizes and prices.
        shape, self._own = (*ends.shape, 2 * ZONES), slice(arrays["cost"].size)
        slices = {"tail": ends[..., None], "head": solvers.OUTSIDE, "group": -1, "gain": 1.0, "ratio": 1.0}
        for name, values in (slices | dict.fromkeys(("cost", "lower", "upper"), 0.0)).items():
            arrays[name] = np.append(arrays[name], np.broadcast_to(values, shape))
        self._network, each = solvers.Network(**arrays), np.arange(len(pieces))
        self._convex = _convex(pieces, self._network.arcs)
        own = np.repeat(each, [one.arrays["cost"].size for one in pieces])
        self._month = np.append(own, np.repeat(each, shape[1] * shape[2]))

    def solved(self, left: Worth) -> tuple[Floats, Floats]:
        """Each month's cost less the worth of what is `left`, and the worth of one more unit in each reservoir."""
        net, own, curve = self._network, self._own, self._convex
        cost, upper = np.append(net.cost[own], -left.prices), np.append(net.upper[own], left.volumes(self._levels))
        search = solvers.Lexicographic(net.replace(upper=upper), method=self._solver, after=self._last)
        potential = search.minimise_priced(cost, curve)
        flow, self._last = search.solution(potential).flow, search
        spent = cost * flow
        if curve is not None:
            short = np.divide(np.abs(curve.full - flow), curve.size, out=np.zeros(flow.size), where=curve.size > 0)
            spent += curve.price * curve.size * short**curve.exponent
        return np.bincount(self._month, spent).astype(float), self._head - self._kept * potential[self._starts]


def _joined(pieces: Sequence[_Piece]) -> tuple[dict[str, Any], Ints]:
    """The arrays of one network that holds all the pieces, and each one's first node, as a column."""
    arrays = {name: np.concatenate([one.arrays[name] for one in pieces]) for name in _ARRAYS}
    nodes = np.cumsum([0, *(one.arrays["supply"].size for one in pieces[:-1])])
    groups = np.cumsum([0, *(one.arrays["group"].max() + 1 for one in pieces[:-1])])
    arcs = [one.arrays["cost"].size for one in pieces]
    for name, first in (("tail", nodes), ("head", nodes), ("group", groups)):
        arrays[name] = np.where(arrays[name] < 0, arrays[name], arrays[name] + np.repeat(first, arcs))
    return arrays, nodes[:, None]


def _convex(pieces: Sequence[_Piece], arcs: int) -> solvers.Convex | None:
    if pieces[0].convex is None:
        return None
    joined = (np.concatenate([getattr(one.convex, entry.name) for one in pieces]) for entry in fields(solvers.Convex))
    return solvers.Convex(*(np.pad(values, (0, arcs - values.size)) for values in joined))

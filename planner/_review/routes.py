"""Where water can go in a basin, whatever the step and the capacities."""

from collections.abc import Iterable

import numpy as np

import solvers
from scenarios import Scenario


class Routes:
    """The basin's links, seepage, rivers below dams and return flows. Outlets join nothing."""

    def __init__(self, scenario: Scenario) -> None:
        self._names = [name for name, kind in scenario.nodes.items() if kind != "outlet"]
        self._place = {name: at for at, name in enumerate(self._names)}
        ends: list[tuple[str, str | None]] = [(link.tail, link.head) for link in scenario.links]
        ends += [(link.tail, link.loss_to) for link in scenario.links if link.loss_to]
        ends += [(lake.name, lake.downstream) for lake in scenario.reservoirs]
        ends += [(demand.name, demand.return_to) for demand in scenario.demands if demand.return_fraction]
        places = [[self._place.get(end or "", solvers.OUTSIDE) for end in pair] for pair in ends]
        self._tail, self._head = np.array(places, dtype=np.int64).reshape(-1, 2).T

    def reached(self, names: Iterable[str], *, upstream: bool = False) -> set[str]:
        """These nodes and all that their water can reach, or with `upstream` all that it can come from."""
        label = np.full(len(self._names), np.inf)
        label[[self._place[name] for name in names]] = 0.0
        ends = (self._head, self._tail) if upstream else (self._tail, self._head)
        return {self._names[at] for at in np.flatnonzero(solvers.least_reaching(*ends, label) == 0)}

    def systems(self) -> dict[str, float]:
        """A number for each node, which it shares with all that are joined to it."""
        tail, head = np.append(self._tail, self._head), np.append(self._head, self._tail)
        return dict(zip(self._names, solvers.least_reaching(tail, head, np.arange(len(self._names))), strict=True))

"""What the tie rule counts as water leaving reservoirs, and how it weighs early against late."""

import numpy as np
from numpy.typing import NDArray

import solvers
from planner._network.model import Model
from planner._parts.builder import Tally
from planner._parts.flow import Floats, Ints

#: Outflow counts for less the later it is, by a factor of e in this many months: more than a trace of evaporation.
MONTHS = 12.0
#: Over a long horizon it fades more slowly, since the last step must still count beside the first.
WIDEST_RANGE = 1e6


def leaving_reservoirs(model: Model) -> Floats:
    """Arc costs whose total is the outflow from reservoirs, with earlier steps weighing more.

    Outflow that has no bearing on where water is kept is left out. Counted, it would have reservoirs that tie
    keep their water in whichever evaporates most, so that less of it spills.
    """
    net, place = model.network, model.node_places
    stores = [block for flow in model.tallies[Tally.STORED] for block in flow.blocks]
    moved = [block for flow in model.tallies[Tally.MOVED] for block in flow.blocks]
    moved = [block for block in moved if (net.lower[block.arcs] < net.upper[block.arcs]).any()]
    lakes, users, tail = (
        place[net.tail[[block.arcs.start for block in blocks]]] for blocks in (stores, model.delivery_blocks, moved)
    )
    head = place[[model.at(one.leads_to)[0] if one.leads_to else net.head[one.arcs.start] for one in moved]]

    def reached(start: Ints, end: Ints, *seeds: Ints) -> NDArray[np.bool_]:
        label = np.full(len(model.nodes) + 1, np.inf)
        label[np.concatenate(seeds)] = 0.0
        return np.append(solvers.least_reaching(start, end, label[:-1]) == 0, False)

    feeders = tail[np.isin(head, lakes)]
    lossy = tail[np.array([block.lag or (net.gain[block.arcs] != 1).any() for block in moved], dtype=bool)]
    # Without losses, delays or a way into one of them, joined reservoirs give the same total whichever is drawn on.
    counted = reached(np.append(tail, head), np.append(head, tail), feeders, lossy)[tail] & np.isin(tail, lakes)
    spills_away = ~reached(head, tail, lakes, users)[head] & ~reached(head, tail, feeders)[tail]
    months = model.scenario.horizon.months.cumsum()
    fading = np.exp(-months / max(MONTHS, months[-1] / np.log(WIDEST_RANGE)))
    cost = np.zeros(net.arcs)
    for block, counts, away in zip(moved, counted, spills_away, strict=True):
        if counts and not (away and block.role == "downstream"):
            cost[block.arcs] = fading[block.steps]
    return cost

"""Where `water_value` leaves out that the next unit of water would serve a rank that is short."""

from collections.abc import Iterator

import numpy as np

import solvers
from planner._network.fold import item_places
from planner._parts.flow import Bools, Floats
from planner._review.levels import binding_steps, short_groups
from planner._review.remark import Remark, Subject, quoted


def water_rank(subject: Subject) -> Floats:
    """The best rank that one more unit at each node and step would serve, or NaN if it would serve none."""
    model, places = subject.model, item_places(subject.scenario)["node"]
    served, step = np.full(model.network.nodes, np.nan), model.node_steps
    for rank, short in _wanting(subject):
        start, end = subject.room.moves(rank)
        for demand in subject.scenario.demands:
            if demand.return_fraction and ("node", demand.return_to) in model.nodes:
                passes = subject.room.short(demand) & (demand.supply == "free")
                sent = np.flatnonzero(passes[: passes.size - demand.return_delay])
                start = np.append(start, model.at(demand.name)[sent])
                end = np.append(end, model.at(str(demand.return_to))[sent + demand.return_delay])
        in_view = np.full(step.size, np.inf)
        if (foresight := subject.foresight) is not None:
            # Water can neither undo what an earlier window settled, nor be kept for what lies beyond its own.
            opening = step // foresight.commit * foresight.commit
            kept = (step[start] >= 0) & (step[end] >= opening[start])
            start, end, in_view = start[kept], end[kept], opening + foresight.window
        soonest = solvers.least_reaching(end, start, np.where(short, step, np.inf))
        served[(soonest < in_view) & np.isnan(served)] = rank
    values = np.full((len(places), subject.scenario.horizon.steps), np.nan)
    for (role, name), (nodes, _) in model.nodes.items():
        if role == "node":
            values[places[name]] = served[nodes]
    return values.T


def misleading_values(subject: Subject) -> Iterator[Remark]:
    """Where nothing has a price, every value is 0 and nobody is misled."""
    plan, scenario = subject.plan, subject.scenario
    if "water_rank" not in plan or not subject.model.network.cost.any():
        return
    ranks: Floats = plan["water_rank"].values
    if np.isnan(ranks).all():
        return
    best, names = np.nanmin(ranks), list(scenario.nodes)
    values = np.where(ranks == best, plan["water_value"].values, np.inf)
    step, node = np.unravel_index(np.argmin(values), values.shape)
    steps = np.flatnonzero(~np.isnan(ranks).all(axis=1))
    short = [one.name for one in scenario.demands if one.rank == best and subject.lacking(one).any()]
    short += [lake.name for lake in scenario.reservoirs if any(one.rank == best for one in lake.targets)]
    text = (
        f"The water_value understates the worth of water {subject.when(steps)}, since ranks have no price. At "
        f"'{names[node]}' in {subject.label(int(step))} it is {values[step, node]:.4g} {scenario.currency}/"
        f"{scenario.volume_unit}, yet the next unit would serve rank {best:.0f} ({quoted(short)}), which is short. "
        "The series water_rank has the rank at every node; a 'penalty' in place of the 'priority' would price it."
    )
    yield Remark("water_value", names[node], subject.label(int(step)), "penalty", text)


def _wanting(subject: Subject) -> Iterator[tuple[int, Bools]]:
    """Each rank that is short, the best first, and the nodes at which more water would serve it."""
    model, net = subject.model, subject.model.network
    ranked = [demand for demand in subject.scenario.demands if demand.rank is not None]
    steps = {demand.name: subject.lacking(demand) for demand in ranked}
    if subject.foresight is None:
        # A level rises only with more water in the steps that set it.
        steps |= {demand.name: np.zeros_like(steps[demand.name]) for demand in ranked if demand.supply != "free"}
        for members in short_groups(subject):
            if own := [demand for demand in members if demand.rank is not None]:
                dry = binding_steps(subject, members)[1]
                for demand in own:
                    steps[demand.name] = dry[model.at(demand.name)] & subject.lacking(demand)
    for rank in model.ranks:
        short = np.zeros(net.nodes, dtype=bool)
        for demand in ranked:
            if demand.rank == rank:
                short[model.at(demand.name)] = steps[demand.name]
        if model.shortfalls:
            short[net.tail[subject.room.rises & (subject.room.reserved == rank)]] = True
        if short.any():
            yield rank, short

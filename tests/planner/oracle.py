"""Seeded random basins, and a linear programme of their water balances written from the format alone."""

from collections import defaultdict

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def random_basin(seed, *, volume="hm3", factor=1.0, losses=True, groups=True, steps=None):
    """A mapping with every feature mixed, in bare numbers. `factor` scales volumes; `groups=1` gives one group."""
    rng = np.random.default_rng(seed)
    steps = steps or int(rng.integers(1, 30))
    ties = rng.random() < 0.5

    def chance(share):
        return rng.random() < share

    def volumes(low, high):
        return (factor * np.round(rng.uniform(low, high, steps), 0 if ties else 2)).tolist()

    def amount(low, high):
        return factor * float(rng.integers(low, high))

    def price(high):
        return float(rng.integers(0, 3) * high // 2 if ties else rng.integers(0, high)) / factor

    def pick(names):
        return str(rng.choice(names))

    lakes = [f"lake{k}" for k in range(rng.integers(0, 4))]
    weirs = [f"weir{k}" for k in range(rng.integers(1, 3))]
    river = [*map(str, rng.permutation(lakes + weirs)), "sea"]
    basin = {
        "units": {"volume": volume},
        "horizon": {"start": "2000-01", "months": steps, "water_year_start": int(rng.integers(1, 13))},
        **{section: {} for section in ("reservoirs", "junctions", "sources", "demands", "links")},
        "outlets": ["sea"],
    }

    def link(tail, head, limited=0.5):
        spec = {"cost": price(20) if chance(0.5) else 0}
        if chance(limited):
            spec["capacity"] = volumes(2, 9)
            spec["cost"] -= price(8) * chance(0.15)
        if chance(0.05):
            spec["min_flow"] = amount(0, 2) / 2
        if losses and chance(0.4):
            spec["loss"] = float(rng.choice([0.05, 0.2, 0.5]))
        basin["links"][f"{tail} -> {head}"] = spec

    for at, name in enumerate(river[:-1]):
        below = pick(river[at + 1 :])
        if name in weirs:
            basin["junctions"][name] = {"inflow": volumes(0, 6)}
            link(name, below, limited=0.03)
            continue
        lake = {"capacity": volumes(25, 40) if chance(0.3) else amount(25, 40), "initial": amount(5, 25)}
        lake |= {"inflow": volumes(-0.4, 9), "min_storage": amount(0, 4)}
        if chance(0.7):
            lake["downstream"] = below
        if chance(0.4):
            lake["final"] = amount(0, 12)
        if losses and chance(0.6):
            lake["evaporation"] = rng.uniform(-50, 200, steps).tolist()
            lake["area"] = [[0, float(rng.uniform(0, 1))], [factor * 40, float(rng.uniform(1, 5))]]
        if chance(0.3):
            lake["target"] = {"storage": volumes(0, 45), "penalty": price(10)}
        basin["reservoirs"][name] = lake
        if chance(0.5):
            link(name, pick([other for other in river if other != name]), limited=1)

    priced = chance(0.7)
    for k in range(rng.integers(1, 6)):
        name, demand = f"user{k}", {"demand": volumes(0, 8) if chance(0.6) else amount(1, 8)}
        if priced and chance(0.75):
            first = price(100)
            tiers = [{"share": 0.3, "price": first}, {"share": 0.7, "price": first + price(100)}]
            demand["penalty"] = tiers if chance(0.4) else first
        elif priced or chance(0.6):
            demand["priority"] = int(rng.integers(1, 4))
        if groups and chance(0.45):
            demand["supply"] = pick(["equal", "proportionate"])
            if chance(0.4) or groups is not True:
                demand["group"] = demand["supply"] if groups is True else "all"
            if groups is not True:
                demand["supply"] = "proportionate"
        if chance(0.15):
            demand["min_supply"] = float(rng.choice([0.1, 0.4, 0.8]))
        feeders = set(map(str, rng.choice(river[:-1], 2)))
        for feeder in sorted(feeders):
            link(feeder, name)
        if losses and chance(0.3):
            lower = river[1 + max(map(river.index, feeders)) :]
            demand["return"] = {"to": pick(lower), "fraction": float(rng.choice([0.3, 1.0]))}
        basin["demands"][name] = demand
    for k in range(rng.integers(0, 3)):
        source = {"capacity": amount(1, 4), "cost": price(90)}
        basin["sources"][f"well{k}"] = source | ({"annual_limit": amount(0, 20)} if chance(0.5) else {})
        link(f"well{k}", pick([*basin["demands"], *lakes]))
    return basin


class BasinLP:
    """Variables are named by tuples. Only for basins in hm3 whose numbers are bare."""

    def __init__(self, basin):
        self.basin, self.steps = basin, basin["horizon"]["months"]
        self.bounds, self.cost, self.penalty = {}, defaultdict(float), defaultdict(float)
        self.equal, self.at_most = [], []
        self.arrives = defaultdict(lambda: defaultdict(float))
        self.natural = defaultdict(float)
        for section in ("reservoirs", "junctions", "sources", "demands", "links"):
            for name, spec in basin.get(section, {}).items():
                for t in range(self.steps):
                    getattr(self, f"_{section}")(name, spec, t)
        for (node, t), row in self.arrives.items():
            if node not in (None, *basin["outlets"]):
                self.equal.append((row, -self.natural[node, t]))

    def _move(self, key, tail, head, t, lower=0, upper=None, arriving=1):
        self.bounds[key] = (lower, upper)
        self.arrives[tail, t][key] -= 1
        self.arrives[head, t][key] += arriving

    def _reservoirs(self, name, spec, t):
        least = max(at(spec.get("min_storage", 0), t), spec.get("final", 0) * (t == self.steps - 1))
        self.bounds["storage", name, t] = (least, at(spec["capacity"], t))
        self.bounds["storage", name, -1] = (spec["initial"],) * 2
        (_, empty), (most, full) = spec.get("area", [[0, 0], [1, 0]])
        depth = at(spec.get("evaporation", 0), t) / 1000
        for step, sign in ((t - 1, 1), (t, -1)):
            self.arrives[name, t]["storage", name, step] += sign - depth * (full - empty) / most / 2
        self.natural[name, t] += at(spec.get("inflow", 0), t) - depth * empty
        self._move(("down", name, t), name, spec.get("downstream"), t)
        if "target" in spec:
            self.bounds["below", name, t], self.cost["below", name, t] = (0, None), spec["target"]["penalty"]
            self.at_most.append(({("below", name, t): -1, ("storage", name, t): -1}, -at(spec["target"]["storage"], t)))

    def _junctions(self, name, spec, t):
        self.natural[name, t] += at(spec.get("inflow", 0), t)

    def _sources(self, name, spec, t):
        self._move(("taken", name, t), None, name, t, upper=spec.get("capacity"))
        self.cost["taken", name, t] = spec.get("cost", 0)
        year = (np.arange(self.steps) + 1 - self.basin["horizon"]["water_year_start"]) // 12
        if "annual_limit" in spec and (t == 0 or year[t] != year[t - 1]):
            months = np.flatnonzero(year == year[t]).tolist()
            self.at_most.append(({("taken", name, s): 1 for s in months}, spec["annual_limit"] * len(months) / 12))

    def _demands(self, name, spec, t):
        demand, back = at(spec["demand"], t), spec.get("return", {})
        key = ("delivered", name, t)
        self._move(key, name, back.get("to"), t, spec.get("min_supply", 0) * demand, demand, back.get("fraction", 0))
        penalty = spec.get("penalty", 0)
        row = {key: 1}
        for k, tier in enumerate(penalty if isinstance(penalty, list) else [{"share": 1, "price": penalty}]):
            self.bounds["short", name, t, k], row["short", name, t, k] = (0, tier["share"] * demand), 1
            self.penalty["short", name, t, k] = tier["price"]
        self.equal.append((row, demand))
        if "supply" in spec:
            level = ("level", spec.get("group", name))
            self.bounds[level] = (None, None)
            self.equal.append(({key: 1, level: -1 if spec["supply"] == "equal" else -demand}, 0))

    def _links(self, name, spec, t):
        tail, head = name.split(" -> ")
        limits = spec.get("min_flow", 0), at(spec.get("capacity"), t)
        self._move(("flow", name, t), tail, head, t, *limits, 1 - spec.get("loss", 0))
        self.cost["flow", name, t] = spec.get("cost", 0)

    def shortage(self, names=None, by_steps_left=False):
        keys = [key for key in self.bounds if key[0] == "short" and (names is None or key[1] in names)]
        return {key: self.steps - key[2] if by_steps_left else 1 for key in keys}

    def ranks(self):
        """The demands of each rank, first to last."""
        ranks = defaultdict(list)
        for name, spec in self.basin["demands"].items():
            if "penalty" not in spec:
                ranks[spec.get("priority", np.inf)].append(name)
        return [ranks[rank] for rank in sorted(ranks)]

    def minimise(self, objective, hold=True):
        """The least value, or None if infeasible. With `hold`, later objectives must keep it."""
        column = {key: k for k, key in enumerate(self.bounds)}

        def table(rows):
            cells = [(value, r, column[key]) for r, (row, _) in enumerate(rows) for key, value in row.items()]
            values, *index = zip(*cells, (0, len(rows), 0), strict=True)
            return sparse.csr_matrix((values, index), (len(rows) + 1, len(column))), [rhs for _, rhs in rows] + [0]

        costs = [objective.get(key, 0) for key in column]
        options = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9, "presolve": False}
        result = linprog(costs, *table(self.at_most), *table(self.equal), list(self.bounds.values()), options=options)
        if result.status == 2:
            return None
        assert result.status == 0, result.message
        if hold:
            self.at_most.append((objective, result.fun + 1e-11 * (1 + abs(result.fun))))
        return result.fun


def at(series, t):
    return series[t] if isinstance(series, list) else series


def balance_error(plan):
    """The largest amount by which any node's water fails to add up, from the Dataset alone."""
    gained = {str(node): plan.inflow.sel(node=node).values.copy() for node in plan.node.values}
    gained[""] = np.zeros(plan.sizes["time"])
    for k, name in enumerate(plan.reservoir.values):
        storage, below = plan.storage.values[:, k], plan.spill.values[:, k] + plan.release.values[:, k]
        gained[name] -= np.diff(storage, prepend=plan.initial_storage.values[k]) + plan.evaporation.values[:, k] + below
        gained[plan.downstream.values[k]] += below
    for k, (tail, head) in enumerate(zip(plan.link_from.values, plan.link_to.values, strict=True)):
        gained[tail] -= plan.flow.values[:, k]
        gained[head] += plan.flow.values[:, k] - plan.loss.values[:, k]
    for k, name in enumerate(plan.source.values):
        gained[name] += plan.abstraction.values[:, k]
    for k, name in enumerate(plan.demand.values):
        gained[name] -= plan.delivered.values[:, k]
        gained[plan.return_to.values[k]] += plan.returned.values[:, k]
    return max(np.abs(gained[node]).max() for node in plan.node.values[plan.node_kind.values != "outlet"])

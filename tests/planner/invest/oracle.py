"""Random basins with options, and one mixed-integer programme for all of their futures."""

import copy

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.planner.oracle import BasinLP, at, random_basin

_VARIABLE = {"reservoirs": "storage", "links": "flow", "sources": "taken"}


def random_investment(seed, **options):
    """`random_basin` with a standby plant, options and a discount rate, and without losses that could find no water."""
    rng = np.random.default_rng([seed, 19])
    basin = random_basin(seed, steps=int(rng.integers(6, 30)), **options)
    for lake in basin["reservoirs"].values():
        lake |= {"inflow": (0.8 + np.abs(lake["inflow"])).tolist(), "min_storage": lake["min_storage"] + 1}
    basin["sources"]["plant"], basin["links"]["plant -> user0"] = {"capacity": 0, "cost": 10.0}, {}
    if rng.random() < 0.3:
        basin["demands"]["user0"]["min_supply"] = 0.7
    parts = [(section, name) for section in _VARIABLE for name, spec in basin[section].items() if "capacity" in spec]
    basin |= {"options": {}, "discount_rate": float(rng.choice([0, 0.1]))}
    for k, place in enumerate([parts.index(("sources", "plant")), *rng.integers(len(parts), size=rng.integers(1, 4))]):
        option = {"expands": ".".join([*parts[place], "capacity"]), "up_to": int(rng.integers(3, 12))}
        option |= {"cost": int(rng.integers(1, 1500)), "fixed_cost": int(rng.integers(0, 500) * (rng.random() < 0.5))}
        if k and rng.random() < 0.3:
            option["from"] = str(np.datetime64("2000-01") + rng.integers(basin["horizon"]["months"]))
        basin["options"][f"option{k}"] = option
    return basin


def drier(basin, factor):
    future = copy.deepcopy(basin)
    future["junctions"]["weir0"]["inflow"] = [factor * volume for volume in basin["junctions"]["weir0"]["inflow"]]
    return future


class Programme:
    """Variables are an option's share and whether it is built, and each future's own."""

    def __init__(self, futures, budget=None):
        self.bounds, self.rows, self.capital, self.money, self.ranks = {}, [], {}, {}, []
        basin, grown = futures[0], {}
        rate = 1 + basin["discount_rate"]
        for name, option in basin["options"].items():
            first = int(np.datetime64(option.get("from", "2000-01")) - np.datetime64("2000-01"))
            self.bounds |= {("share", name): (0, 1), ("built", name): (0, 1)}
            self.rows.append(({("share", name): 1, ("built", name): -1}, -np.inf, 0))
            for key, cost in (("share", "cost"), ("built", "fixed_cost")):
                self.capital[key, name] = option.get(cost, 0) / rate ** (first // 12)
            section, item, _ = option["expands"].split(".")
            for t in range(first, basin["horizon"]["months"]):
                grown.setdefault((_VARIABLE[section], item, t), {})["share", name] = -option["up_to"]
        if budget is not None:
            self.rows.append((self.capital, -np.inf, budget))
        for number, future in enumerate(futures):
            self._add(number, BasinLP(future), grown, 1 / len(futures), rate)

    def _add(self, number, lp, grown, share, rate):
        def own(row, factor=1):
            return {(number, key): factor * value for key, value in row.items()}

        for key, (lower, upper) in lp.bounds.items():
            self.bounds[number, key] = lower, None if key in grown else upper
            if key in grown:
                self.rows.append((own({key: 1}) | grown[key], -np.inf, at(upper, 0)))
        self.rows += [(own(row), value, value) for row, value in lp.equal]
        self.rows += [(own(row), -np.inf, value) for row, value in lp.at_most]
        self.money |= own({key: price / rate ** (key[2] // 12) for key, price in (lp.cost | lp.penalty).items()}, share)
        self.ranks = self.ranks or [{} for _ in lp.ranks()]
        for rank, names in zip(self.ranks, lp.ranks(), strict=True):
            rank |= own(lp.shortage(names), share)

    def minimise(self, objective):
        """The least value, which later objectives must keep, or None if infeasible."""
        column = {key: k for k, key in enumerate(self.bounds)}
        values, *index = zip(
            *((v, r, column[key]) for r, row in enumerate(self.rows) for key, v in row[0].items()), strict=True
        )
        rows = LinearConstraint(
            sparse.csr_matrix((values, index), (len(self.rows), len(column))),
            *np.array([row[1:] for row in self.rows]).T,
        )
        lower, upper = np.array(list(self.bounds.values()), dtype=float).T
        bounds = Bounds(np.nan_to_num(lower, nan=-np.inf), np.nan_to_num(upper, nan=np.inf))
        whole, costs = [key[0] == "built" for key in column], [objective.get(key, 0) for key in column]
        result = milp(
            costs, constraints=rows, bounds=bounds, integrality=whole, options={"mip_rel_gap": 1e-8, "presolve": False}
        )
        if result.status == 2:
            return None
        assert result.status == 0, result.message
        self.rows.append((objective, -np.inf, result.fun + 1e-9 * (1 + abs(result.fun))))
        return result.fun

    def least(self):
        """Each rank's mean shortage and then the total, or None."""
        found = []
        for objective in (*self.ranks, self.capital | self.money):
            found.append(self.minimise(objective))
            if found[-1] is None:
                return None
        return found

"""Random basins with limits, travel times, seepage, yearly levels and smooth penalties, and their linear programme."""

from collections import defaultdict

import numpy as np

from tests.planner.oracle import BasinLP, at, random_basin

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def random_rights(seed, *, smooth=True, floors=True, steps=None, factor=1.0, **options):
    """`random_basin`, with all of them mixed in. Without `floors`, sending nothing keeps every new limit."""
    rng = np.random.default_rng([seed, 17])
    steps = steps or int(rng.integers(2, 40))
    basin = random_basin(seed, steps=steps, factor=factor, **options)
    links, stores = list(basin["links"]), [*basin["reservoirs"], *basin["junctions"]]

    def chance(share):
        return rng.random() < share

    def some(most):
        return [str(name) for name in rng.choice(links, min(len(links), rng.integers(1, most + 1)), replace=False)]

    def series(low, high, factor=factor):
        return (factor * np.round(rng.uniform(low, high, steps if chance(0.5) else None), 2)).tolist()

    def volume(low, high):
        return factor * round(rng.uniform(low, high), 1)

    def delay():
        return int(rng.integers(1, min(steps, 4) + 1))

    for name, spec in basin["links"].items():
        if chance(0.25):
            spec["delay"] = delay()
            if chance(0.5) and name.split(" -> ")[1] not in basin["demands"]:
                spec["initial_flow"] = series(0, 2)
        if chance(0.25):
            spec["loss"] = series(0.05, 0.4, 1)
            if chance(0.7):
                spec["loss_to"] = str(rng.choice([*stores, "sea"]))
    yearly = {name: chance(0.7) for name in (*basin["demands"], "equal", "proportionate", "all")}
    for name, spec in basin["demands"].items():
        if "supply" in spec and yearly[spec.get("group", name)]:
            spec["period"] = "year"
        if chance(0.25):
            spec["return"] = {"to": str(rng.choice(stores)), "fraction": 0.4, "delay": delay()}
        if chance(0.4) and smooth and "penalty" in spec:
            spec["penalty"] = {"price": series(1, 200, 1 / factor), "exponent": float(rng.choice([1, 1.5, 2, 2, 3, 4]))}
    basin["limits"] = {}
    for k in range(rng.integers(1, 5)):
        of, kind, floor = some(3), rng.choice(["step", "year", "rolling", "share"]), chance(0.25) and floors
        limit = {"of": {name: float(rng.choice([0.5, 1, 2, -0.5])) for name in of} if chance(0.3) else of}
        if kind == "step":
            limit |= {"max": series(1, 6)} | ({"min": series(0, 0.5)} if floor else {})
        elif kind == "share":
            share = float(rng.choice([0.2, 0.5, 0.7]))
            limit = {"of": of, "share_of": sorted({*of, *some(3)}), "min" if floor else "max": share}
            limit |= {"max": share} if chance(0.3) else {}
        else:
            length = 12 if kind == "year" else int(rng.integers(1, steps + 3))
            limit |= {"per": "year"} if kind == "year" else {"rolling": length}
            limit |= {"max": length * volume(0.6, 3)}
            limit |= {"min": length * volume(0, 0.3)} if floor else {}
        if kind == "year":
            limit |= {"starts": str(rng.choice(MONTHS))} if chance(0.5) else {}
            limit |= {"used": volume(0, 6)} if chance(0.5) else {}
            limit |= {"months": [str(month) for month in rng.choice(MONTHS, 5, replace=False)]} if chance(0.3) else {}
        basin["limits"][f"limit{k}"] = limit
    return basin


def weights(links):
    return links if isinstance(links, dict) else dict.fromkeys(links, 1)


def sums(basin, limit):
    """For each step: the weights of the flows in the limit's sum, what is added to it, and whether its `min` holds."""
    steps, of = basin["horizon"]["months"], weights(limit["of"])
    turn = MONTHS.index(limit["starts"]) if "starts" in limit else basin["horizon"]["water_year_start"] - 1
    for t in range(steps):
        first, used, whole = t, 0, True
        if "rolling" in limit:
            first = t - limit["rolling"] + 1
            whole = first >= 0
        elif limit.get("per") == "year":
            first = t - (t - turn) % 12
            used, whole = limit.get("used", 0) * (first <= 0), first >= 0 and t - first == 11
        counted = [s for s in range(max(first, 0), t + 1) if MONTHS[s % 12] in limit.get("months", MONTHS)]
        ends = limit.get("per") != "year" or t == steps - 1 or t - first == 11
        yield {("flow", name, s): weight for name, weight in of.items() for s in counted}, used, ends, whole


class RightsLP(BasinLP):
    """A smooth penalty is a variable held above tangents of its curve, which are added until they meet it."""

    def __init__(self, basin):
        self.curves = {}
        super().__init__(basin)
        for limit in basin["limits"].values():
            for t, (row, used, ends, whole) in enumerate(sums(basin, limit)):
                for key, sign, holds in (("max", 1, ends), ("min", -1, whole)):
                    if key in limit and holds:
                        self._bound(limit, t, row, sign, at(limit[key], t) - used)

    def _bound(self, limit, t, row, sign, bound):
        row = defaultdict(float, row)
        for name, weight in weights(limit.get("share_of", [])).items():
            row["flow", name, t] -= weight * bound
        self.at_most.append(
            ({key: sign * value for key, value in row.items()}, sign * bound * ("share_of" not in limit))
        )

    def _arrive(self, key, node, t, share):
        if t < self.steps:
            self.arrives[node, t][key] += share

    def _links(self, name, spec, t):
        (tail, head), key, loss = name.split(" -> "), ("flow", name, t), at(spec.get("loss", 0), t)
        self._move(key, tail, spec.get("loss_to"), t, spec.get("min_flow", 0), at(spec.get("capacity"), t), loss)
        self._arrive(key, head, t + spec.get("delay", 0), 1 - loss)
        self.natural[head, t] += at(spec.get("initial_flow", 0), t) * (t < spec.get("delay", 0))
        self.cost[key] = spec.get("cost", 0)

    def _demands(self, name, spec, t):
        plain, back = {key: value for key, value in spec.items() if key != "return"}, spec.get("return", {})
        if spec.get("period") == "year":
            plain["group"] = spec.get("group", name), (t + 1 - self.basin["horizon"]["water_year_start"]) // 12
        if isinstance(curve := spec.get("penalty"), dict):
            plain["penalty"] = 0
            if demand := at(spec["demand"], t):
                self.bounds["curve", name, t], self.penalty["curve", name, t] = (0, None), at(curve["price"], t)
                self.curves[name, t] = demand, curve["exponent"]
        super()._demands(name, plain, t)
        self._arrive(("delivered", name, t), back.get("to"), t + back.get("delay", 0), back.get("fraction", 0))

    def touch(self, shortage):
        """Add tangents at and about these shortages. Any tangents at all give a lower bound on the penalty."""
        for (name, t), (demand, exponent) in self.curves.items():
            for share in np.clip(shortage[name][t] / demand + np.array([-1e-3, 0, 1e-3]), 0, 1):
                slope = exponent * share ** (exponent - 1)
                row = {("short", name, t, 0): slope, ("curve", name, t): -1}
                self.at_most.append((row, demand * (slope * share - share**exponent)))

    def money(self):
        """Where two aims share a variable, their weights add."""
        return {key: self.cost.get(key, 0) + self.penalty.get(key, 0) for key in (*self.cost, *self.penalty)}


def by_name(plan, variable):
    return dict(zip(map(str, plan[plan[variable].dims[1]].values), plan[variable].values.T, strict=True))


def penalty_of(basin, plan):
    """What the plan's shortages cost in each step, by the format's formulas."""
    short, total = by_name(plan, "shortage"), np.zeros(plan.sizes["time"])
    for name, required in by_name(plan, "required").items():
        share, penalty = short[name] / np.maximum(required, 1e-300), basin["demands"][name].get("penalty", 0)
        if isinstance(penalty, dict):
            total += required * penalty["price"] * share ** penalty["exponent"]
            continue
        for tier in penalty if isinstance(penalty, list) else [{"share": 1, "price": penalty}]:
            total, share = total + required * tier["price"] * share.clip(0, tier["share"]), share - tier["share"]
    return total


def balance_error(basin, plan):
    """The most by which any node's water fails to add up, from the plan's flows and the basin's own settings."""
    steps, flow, delivered = plan.sizes["time"], by_name(plan, "flow"), by_name(plan, "delivered")
    gained = defaultdict(lambda: np.zeros(steps), {name: own.copy() for name, own in by_name(plan, "inflow").items()})

    def later(series, spec):
        delay = spec.get("delay", 0)
        return np.where(np.arange(steps) < delay, spec.get("initial_flow", 0), np.roll(series, delay))

    for k, (name, spec) in enumerate(zip(plan.reservoir.values, basin["reservoirs"].values(), strict=True)):
        storage, below = plan.storage.values[:, k], plan.spill.values[:, k] + plan.release.values[:, k]
        gained[name] -= np.diff(storage, prepend=spec["initial"]) + plan.evaporation.values[:, k] + below
        gained[spec.get("downstream")] += below
    for name, spec in basin["links"].items():
        (tail, head), lost = name.split(" -> "), flow[name] * spec.get("loss", 0)
        gained[tail] -= flow[name]
        gained[head] += later(flow[name] - lost, spec)
        gained[spec.get("loss_to")] += lost
    for name, taken in by_name(plan, "abstraction").items():
        gained[name] += taken
    for name, spec in basin["demands"].items():
        back = spec.get("return", {})
        gained[name] -= delivered[name]
        gained[back.get("to")] += later(delivered[name] * back.get("fraction", 0), back)
    return max(np.abs(left).max() for node, left in gained.items() if node not in (None, "sea"))

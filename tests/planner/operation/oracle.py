"""Random basins with values and triggers, and a linear programme for each of their windows."""

import copy

import numpy as np

from tests.planner.oracle import BasinLP, at, random_basin


def random_operation(seed, steps=12, **options):
    """`random_basin` with at least one lake, and without the floors and losses that a short view could leave unmet."""
    rng = np.random.default_rng([seed, 18])
    while not (basin := random_basin(int(rng.integers(10**6)), steps=steps, **options))["reservoirs"]:
        pass
    lakes, users, links = (list(basin[section]) for section in ("reservoirs", "demands", "links"))

    def some(names, most=2):
        return [str(name) for name in rng.choice(names, min(len(names), rng.integers(1, most + 1)), replace=False)]

    for section, key in (("reservoirs", "final"), ("sources", "annual_limit"), ("demands", "min_supply")):
        for spec in basin[section].values():
            spec.pop(key, None)
    for name, spec in basin["links"].items():
        spec.pop("min_flow", None)
        if name.startswith("weir") and "user" not in name:
            spec.pop("capacity", None)
            spec["cost"] = abs(spec["cost"])
    for lake in basin["reservoirs"].values():
        lake |= {"inflow": (0.4 + 0.5 * np.abs(lake["inflow"])).tolist(), "min_storage": 0}
        if (kind := rng.random()) < 0.25:
            lake["value"] = rng.integers(0, 120, steps).tolist()
        elif kind < 0.8:
            tops = np.sort(rng.integers(1, 25, (3, steps)), axis=0)
            prices = np.sort(rng.integers(0, 150, (3, steps)), axis=0)[::-1]
            lake["value"] = [
                {"up_to": top, "price": price} for top, price in zip(tops.tolist(), prices.tolist(), strict=True)
            ]
    basin["triggers"] = {}
    for k in range(rng.integers(0, 4)):
        watch = some(lakes)
        below = len(watch) * rng.integers(2, 20, steps if rng.random() < 0.4 else None)
        trigger = {"watch": watch, "below": below.tolist(), "until": (below + rng.choice([0, 3, 6])).tolist()}
        trigger["restrict"] = {name: float(rng.choice([0.1, 0.5, 1])) for name in some(users)}
        paths = [f"links.{name}.capacity" for name in links if "user" in name] + [f"demands.{n}.demand" for n in users]
        paths += [f"sources.{name}.{key}" for name in basin["sources"] for key in ("capacity", "cost")]
        if rng.random() < 0.5:
            trigger["set"] = {path: float(rng.integers(0, 9)) for path in some(paths)}
        if rng.random() < 0.5:
            trigger["scale"] = {path: float(rng.choice([0.5, 2])) for path in some(paths) if "links" not in path}
        basin["triggers"][f"trigger{k}"] = trigger
    return basin


def acting(basin, storage, t, before):
    """The names of the triggers that act in a window which begins with this storage."""
    return [
        name
        for name, spec in basin["triggers"].items()
        if sum(storage[lake] for lake in spec["watch"]) < at(spec["until" if name in before else "below"], t) - 1e-7
    ]


def window_of(basin, storage, first, stop, triggers):
    """These steps as a basin of their own, under these triggers."""

    def cut(value):
        if isinstance(value, dict):
            return {key: cut(entry) for key, entry in value.items()}
        if isinstance(value, list) and len(value) == basin["horizon"]["months"] and np.isscalar(value[0]):
            return value[first:stop]
        return [cut(entry) for entry in value] if isinstance(value, list) else value

    window = cut(copy.deepcopy(basin)) | {"horizon": basin["horizon"] | {"months": stop - first}}
    for name, held in storage.items():
        window["reservoirs"][name]["initial"] = held
    for spec in map(basin["triggers"].get, triggers):
        for verb in ("set", "scale"):
            for path, number in spec.get(verb, {}).items():
                section, name, key = path.split(".")
                item = window[section][name]
                item[key] = number if verb == "set" else (number * np.array(item[key])).tolist()
        for name, share in spec["restrict"].items():
            window["demands"][name]["cut"] = max(share, window["demands"][name].get("cut", 0))
    return window


class WindowLP(BasinLP):
    def __init__(self, basin):
        super().__init__(basin)
        self.worth, last = {}, self.steps - 1
        for name, spec in basin["reservoirs"].items():
            value, row, bottom = spec.get("value", 0), {("storage", name, last): -1}, 0
            zones = value if isinstance(at(value, 0), dict) else [{"up_to": 1e9, "price": value}]
            for k, zone in enumerate(zones):
                key, top = ("zone", name, k), at(zone["up_to"], last)
                self.bounds[key], self.worth[key], row[key], bottom = (
                    (0, top - bottom),
                    -at(zone["price"], last),
                    1,
                    top,
                )
            self.at_most.append((row, 0))

    def _demands(self, name, spec, t):
        super()._demands(name, spec, t)
        self.bounds["delivered", name, t] = 0, (1 - spec.get("cut", 0)) * at(spec["demand"], t)

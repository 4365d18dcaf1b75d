"""Seeded random dams, a check of a plan against their true curves, and dynamic programming for one dam.

All is written from the format alone, for monthly basins in hm3 whose numbers are bare.
"""

import numpy as np

from tests.planner.oracle import balance_error


def on_curve(points, x, extends=True):
    xs, ys = np.array(points, dtype=float).T
    if not extends:
        return np.interp(x, xs, ys)
    at = np.clip(np.searchsorted(xs, x) - 1, 0, xs.size - 2)
    return ys[at] + (x - xs[at]) * np.diff(ys)[at] / np.diff(xs)[at]


def random_dam(rng, steps, wetness):
    """A reservoir, and the link of its turbines."""
    size, season = float(rng.integers(40, 400)), 1 + 0.8 * np.sin(np.arange(steps) * np.pi / 6 + rng.uniform(0, 6))
    mean, depth = size * rng.uniform(0.05, 0.2), rng.uniform(25, 90)
    shares = np.array([0, *np.sort(rng.uniform(0.02, 0.95, rng.integers(1, 7))), 1])
    lake = {
        "capacity": size,
        "initial": size * rng.uniform(0.3, 1),
        "inflow": (wetness * mean * season * rng.lognormal(-0.2, 0.6, steps)).tolist(),
        "evaporation": (rng.uniform(20, 160) * (2 - season) - 10).tolist(),
        "area": np.column_stack([size * shares, size / depth * (0.2 + 2 * shares ** rng.uniform(0.4, 1.2))]).tolist(),
        "elevation": np.column_stack([size * shares, 100 + depth * shares ** rng.uniform(0.35, 0.8)]).tolist(),
    }
    plant = {"efficiency": 0.9, "tailwater": 100 - rng.uniform(0, 40), "price": rng.uniform(30, 70, steps).tolist()}
    most = mean * rng.uniform(1.2, 3)
    if rng.random() < 0.6:
        plant["capacity"] = f"{2.4525 * most * (100 + depth - plant['tailwater']) * rng.uniform(0.6, 0.9)} MWh/month"
    if rng.random() < 0.5:
        lake["dead_storage"] = size * rng.uniform(0.05, 0.35)
    if rng.random() < 0.3:
        lake["outlet_capacity"] = mean * rng.uniform(0.1, 1)
    return lake, {"capacity": most, "hydropower": plant}, mean


def random_cascade(seed, dams=None, steps=None, by_storage=True):
    """Dams in a row, each with a reach below it and a town. Odd seeds are dry."""
    rng = np.random.default_rng(seed)
    dams, steps = dams or int(rng.integers(1, 4)), steps or int(rng.integers(3, 37))
    basin = {section: {} for section in ("reservoirs", "junctions", "demands", "links")}
    ranked = rng.random() < 0.4
    for k in range(dams):
        name, reach, town, below = f"dam{k}", f"reach{k}", f"town{k}", f"dam{k + 1}" if k + 1 < dams else "sea"
        lake, turbine, mean = random_dam(rng, steps, rng.uniform(0.02, 0.3) if seed % 2 else rng.uniform(0.7, 1.6))
        basin["reservoirs"][name] = lake | {"downstream": reach}
        basin["junctions"][reach] = {"inflow": (mean * rng.uniform(-0.1, 0.1, steps) * (rng.random() < 0.5)).tolist()}
        worth = {"priority": int(rng.integers(1, 3))} if ranked else {"penalty": float(rng.uniform(5e3, 5e4))}
        basin["demands"][town] = {"demand": mean * rng.uniform(0.1, 0.7), **worth}
        if rng.random() < 0.15:
            basin["demands"][town]["supply"] = "proportionate"
        intake = {"loss": 0.1} if rng.random() < 0.3 else {}
        if by_storage and rng.random() < 0.25:
            points = [[0, 0], [lake["capacity"] / 4, mean / 4], [lake["capacity"] * 0.8, mean / 2]]
            intake["capacity"] = {"by_storage": name, "points": points}
        basin["links"] |= {f"{name if rng.random() < 0.6 else reach} -> {town}": intake, f"{reach} -> {below}": {}}
        if rng.random() < 0.75:
            basin["links"][f"{name} -> {reach}"] = turbine
    return basin | {"horizon": {"start": "2001-01", "months": steps}, "outlets": ["sea"]}


def power_limit(plant):
    return float(plant.get("capacity", "inf").split()[0])


def check_exact(basin, plan, within=1e-5):
    """Assert every balance, limit and MWh of a plan, and its objective."""

    def of(variable, name):
        return plan[variable].sel({plan[variable].dims[1]: name}).values

    def sent_from(name):
        return plan.flow.values[:, plan.link_from.values == name].sum(axis=1)

    largest, storages = max(lake["capacity"] for lake in basin["reservoirs"].values()), {}
    assert balance_error(plan) < 1e-7 * largest
    for name, lake in basin["reservoirs"].items():
        slack, end, dead = within * lake["capacity"], of("storage", name), lake.get("dead_storage", 0)
        start = np.append(lake["initial"], end[:-1])
        storages[name], below = (start, end), of("release", name) + of("spill", name)
        sent = sent_from(name) + below
        wanted = np.array(lake["evaporation"]) / 1000 * np.maximum(on_curve(lake["area"], (start + end) / 2), 0)
        unmet = wanted - of("evaporation", name)
        assert ((end >= -slack) & (end <= lake["capacity"] + slack) & (unmet > -slack) & (below > -slack)).all()
        assert ((unmet < slack) | (end + sent < slack)).all(), f"{name} is spared evaporation"
        assert ((end > dead - slack) | (sent < slack)).all(), f"{name} is drawn below its dead storage"
        assert ((below < lake.get("outlet_capacity", np.inf) + slack) | (end > lake["capacity"] - slack)).all()
        np.testing.assert_allclose(of("inflow", name), lake["inflow"], atol=slack)
        np.testing.assert_allclose(of("elevation", name), on_curve(lake["elevation"], end), rtol=1e-9)
    for name, reach in basin.get("junctions", {}).items():
        unmet = of("inflow", name) - reach["inflow"]
        assert ((np.abs(unmet) < 1e-7) | ((unmet > 0) & (sent_from(name) < 1e-7) & (of("inflow", name) < 1e-7))).all()
    money = sum(of("shortage", name).sum() * town.get("penalty", 0) for name, town in basin["demands"].items())
    for name, link in basin["links"].items():
        most, flow = link.get("capacity", np.inf), of("flow", name)
        size = most["points"][-1][1] if isinstance(most, dict) else most
        if isinstance(most, dict):
            most = on_curve(most["points"], storages[most["by_storage"]][0], extends=False)
        assert ((flow > -1e-9) & (flow <= most + within * size)).all(), f"{name} carries too much"
        if plant := link.get("hydropower"):
            dam = name.split(" -> ")[0]
            head = on_curve(basin["reservoirs"][dam]["elevation"], np.mean(storages[dam], axis=0)) - plant["tailwater"]
            energy = 2.725 * plant["efficiency"] * np.maximum(head, 0) * flow
            np.testing.assert_allclose(of("energy", name), energy, rtol=1e-9, atol=1e-6)
            assert (energy <= power_limit(plant) * (1 + within)).all(), f"{name} makes too much power"
            money -= energy @ plant["price"]
    np.testing.assert_allclose(plan.objective, money, rtol=1e-8, atol=1e-3)


def single_dam(seed, steps=36):
    """One dam whose turbines and town both draw on the lake."""
    rng = np.random.default_rng(seed)
    lake, turbine, mean = random_dam(rng, steps, rng.uniform(0.2, 0.6) if seed % 2 else rng.uniform(0.7, 1.6))
    lake.pop("outlet_capacity", None)
    town = {"demand": mean * rng.uniform(0, 0.4), "penalty": float(rng.uniform(2e3, 2e4))}
    parts = {
        "reservoirs": {"dam": lake},
        "demands": {"town": town},
        "links": {"dam -> sea": turbine, "dam -> town": {}},
    }
    return parts | {"horizon": {"start": "2001-01", "months": steps}, "outlets": ["sea"]}


def dynamic_programming(basin, points=500):
    """The least objective of a `single_dam` among plans whose storages lie on a grid, or that let nothing out."""
    lake, town, turbine = basin["reservoirs"]["dam"], basin["demands"]["town"], basin["links"]["dam -> sea"]
    plant, dead = turbine["hydropower"], lake.get("dead_storage", 0)
    grid = np.unique([*np.linspace(0, lake["capacity"], points), dead, lake["initial"]])
    start, end, ahead = grid[:, None], grid[None, :], np.zeros(grid.size)
    area = np.maximum(on_curve(lake["area"], (start + end) / 2), 0)
    rate = 2.725 * plant["efficiency"] * (on_curve(lake["elevation"], (start + end) / 2) - plant["tailwater"])
    most = np.minimum(turbine["capacity"], power_limit(plant) / rate)
    for inflow, depth, price in list(zip(lake["inflow"], lake["evaporation"], plant["price"], strict=True))[::-1]:
        out = start + inflow - depth / 1000 * area - end
        turbined = np.clip(np.where(price * rate > town["penalty"], out, out - town["demand"]), 0, most)
        cost = town["penalty"] * np.clip(town["demand"] - out + turbined, 0, town["demand"]) - price * rate * turbined
        idle = grid
        for _ in range(20):
            idle = np.clip(grid + inflow - depth / 1000 * on_curve(lake["area"], (grid + idle) / 2), 0, grid[-1])
        drawn = np.where((out >= 0) & (end >= dead), cost + ahead, np.inf).min(axis=1)
        ahead = np.minimum(drawn, town["penalty"] * town["demand"] + np.interp(idle, grid, ahead))
    return ahead[np.searchsorted(grid, lake["initial"])]

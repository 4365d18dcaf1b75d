"""A link's turbines as prices and a bound."""

import numpy as np

from planner._parts.bends import Approximation, Turbine
from planner._parts.builder import Builder, Outputs
from planner._parts.estimate import at_start
from planner._parts.flow import Floats, Flow
from planner._tolerances import NEGLIGIBLE
from scenarios import Hydropower, Reservoir


class Turbines:
    """`most` is the flow at the power limit, and `cost` the price of a unit of flow where the head is fixed."""

    def __init__(self, plant: Hydropower, lake: Reservoir | None, net: Builder) -> None:
        self._plant, self._lake, self._net = plant, None if plant.tailwater is None else lake, net
        self._storages = None if self._lake is None else net.about.storages(self._lake)
        self._price = net.discounted(plant.price)
        self._head = self._head_at(self._storages)
        rate = plant.rate * self._head
        self.most = np.divide(plant.capacity, rate, out=np.full(rate.size, np.inf), where=rate > 0)
        self.cost = -plant.price * rate * (self._lake is None)

    def _head_at(self, storages: tuple[Floats, Floats] | None) -> Floats:
        plant, lake = self._plant, self._lake
        if lake is None or lake.elevation is None or storages is None or plant.tailwater is None:
            return np.asarray(plant.head)
        return np.asarray(np.maximum(lake.elevation((storages[0] + storages[1]) / 2) - plant.tailwater, 0.0))

    def outputs(self, sent: Flow, bounded: Flow) -> Outputs:
        """The results, on the true curve. Declares how the network stands in for them."""
        plant, lake, bends = self._plant, self._lake, self._net.bends

        def head(flow: Floats) -> Floats:
            end = None if lake is None else bends.stored[lake.name](flow)
            return self._head_at(None if lake is None or end is None else (at_start(lake, end), end))

        def energy(flow: Floats) -> Floats:
            return plant.rate * head(flow) * np.maximum(sent(flow), 0.0)

        if lake is not None:
            size = np.where(plant.capacity > 0, plant.capacity, 1.0)
            limited = np.isfinite(size)
            most, size = np.where(limited, plant.capacity, 0.0), np.where(limited, size, np.inf)
            bends.errors.append((self._net.item, "power limit", lambda flow: (energy(flow) - most) / size))
            bends.turbines[self._net.item.name] = Turbine(sent, bounded, self.most, self._head)
            bends.approximations.append(Approximation(lambda flow: -self._price * energy(flow), *self._tangent(sent)))
            priced = plant.price != 0
            bends.curves.setdefault(lake.name, []).append(lambda start, end: (start + end) * (priced | limited))
        return {
            "energy": energy,
            "revenue": lambda flow: self._price * energy(flow),
            "turbine_head": head,
            "energy_capacity": plant.capacity,
        }

    def _tangent(self, sent: Flow) -> tuple[Flow, float]:
        """The cost to first order in flow and in storage. Without the second, a plan never keeps its head up.

        At the power limit more head earns nothing itself, but frees water. The limit's shadow price makes that so.
        """
        plant, lake, about, name = self._plant, self._lake, self._net.about, self._net.item.name
        assert lake is not None and lake.elevation is not None and self._storages is not None
        (start, end), head = self._storages, self._head
        rise = lake.elevation.slope((start + end) / 2) * (head > 0) * about.sent.get(name, 0.0)
        earned, worth = self._price * plant.rate, about.worth.get(name, 0.0)
        # Where water is free the two cancel, and rounding must not be left to reward a low head.
        by_mean = rise * np.where(np.abs(worth - earned) <= NEGLIGIBLE * np.abs(earned), 0.0, worth - earned)
        by_end = (by_mean + np.append(by_mean[1:], 0.0) * (not about.stepwise)) / 2
        terms = sent * (-self._price * plant.rate * head) + self._net.bends.stored[lake.name] * by_end
        return terms, -float(by_end @ end)

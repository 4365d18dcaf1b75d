"""Smooth penalties: as a curve that the solver follows, or as chords for the studies that need a plain network."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner._parts.flow import Floats, Flow
from scenarios import Demand, Scenario, Tier

#: Chords overstate a penalty by less than `SPACING ** 2` of its sum with that of a shortage of the share `SMALL`.
SPACING, SMALL = 0.03, 0.01
#: Chords are made longer where there would be more arcs than this.
MOST_CHORDS = 2_000_000


class Smooth(NamedTuple):
    """A penalty of `price * demand * (shortage / demand) ** exponent`. The arcs' own prices are those of its chords."""

    flow: Flow
    demand: Floats
    price: Floats
    exponent: float
    #: Whether the network has one arc a step, whose curve the solver is to follow.
    curved: bool

    def penalty(self, delivered: Floats) -> Floats:
        short = np.divide(self.demand - delivered, self.demand, out=np.zeros(delivered.size), where=self.demand > 0)
        return np.asarray(self.price * self.demand * np.maximum(short, 0.0) ** self.exponent)


def in_chords(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """The scenario with tiers along each smooth penalty, and a warning that says so."""
    reach = {one.name: np.arcsinh(SMALL ** (-one.exponent / 2)) for one in scenario.demands if one.exponent > 1}
    if not reach:
        return scenario, []
    spacing = max(SPACING, sum(reach.values()) * scenario.horizon.steps / MOST_CHORDS)

    def tiered(demand: Demand) -> Demand:
        # At even steps of this measure, every chord has about the same error.
        along = np.linspace(0, reach[demand.name], int(np.ceil(reach[demand.name] / spacing)) + 1)
        edges = np.append(SMALL * np.sinh(along[:-1]) ** (2 / demand.exponent), 1.0)
        shares, price = np.diff(edges), demand.tiers[0].price
        slopes = np.diff(edges**demand.exponent) / shares
        tiers = (Tier(share=float(share), price=slope * price) for share, slope in zip(shares, slopes, strict=True))
        return replace(demand, tiers=tuple(tiers))

    demands = tuple(tiered(one) if one.name in reach else one for one in scenario.demands)
    return replace(scenario, demands=demands), [
        f"smooth penalties are taken along their chords, which overstate them by up to {100 * spacing**2:.2g}%, or "
        f"more where shortages are under {SMALL:.0%} of the demand"
    ]

"""The worth of stored water as a falling curve of storage, built from tangents at the edges of the zones."""

from typing import NamedTuple

import numpy as np

from planner._parts.flow import Floats

ZONES = 10
#: Shares of the live storage. The first and the last lie just inside it, where a shadow price has one meaning.
LEVELS = np.linspace(0, 1, ZONES + 1).clip(1e-5, 1 - 1e-5)


class Levels(NamedTuple):
    """Each reservoir's live storage lies between its `floor` and its `top`."""

    floor: Floats
    top: Floats

    def storage(self, share: float) -> Floats:
        return np.asarray(self.floor + share * (self.top - self.floor))


class Worth(NamedTuple):
    """A curve for each of several months, in which every zone has a lower and an upper part.

    `prices` is by month, reservoir and part. `lower` is by month and zone: the share of the zone in its lower part.
    """

    prices: Floats
    lower: Floats

    @property
    def by_zone(self) -> Floats:
        """The mean price, by month, reservoir and zone."""
        lower = self.lower[:, None]
        return np.asarray(lower * self.prices[..., ::2] + (1 - lower) * self.prices[..., 1::2])

    def volumes(self, levels: Levels) -> Floats:
        """What each part holds, by month, reservoir and part. The first starts at empty, and the last has no top."""
        shares = np.stack([self.lower, 1 - self.lower], axis=-1).reshape(-1, 1, 2 * ZONES) / ZONES
        volumes: Floats = shares * (levels.top - levels.floor)[:, None]
        volumes[..., 0] += levels.floor
        volumes[..., -1] = np.inf
        return volumes


def from_tangents(costs: Floats, slopes: Floats, levels: Levels) -> Worth:
    """The curves with these `costs` by month and level, and these `slopes` by month, reservoir and level.

    The price steps down where the tangents at a zone's two edges cross. That keeps a kink where it is, whereas
    interpolation would smear it further with every month, and so overvalue water.
    """
    slopes = -np.sort(-slopes, axis=-1)
    along = np.einsum("mrl,r->ml", slopes, levels.top - levels.floor)
    mean, drop = -np.diff(costs) / np.diff(LEVELS), -np.diff(along)
    lower = np.divide(mean - along[:, 1:], drop, out=np.full(drop.shape, 0.5), where=drop > 0)
    return Worth(np.repeat(slopes, 2, axis=-1)[..., 1:-1], lower.clip(0, 1))

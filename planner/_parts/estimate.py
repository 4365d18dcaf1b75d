"""The guess about which a basin with curves, or with lakes that can run dry, becomes a network."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from planner._parts.flow import Floats, Ints
from scenarios import Reservoir


class State(IntEnum):
    """What a reservoir or a junction is taken to do in a step. The last three send nothing on."""

    SPILLING = -2  # may use its spillway though it is not full, which no plan may end with
    FULL = -1  # ends full, and may use its spillway
    OPEN = 0  # ends at its dead storage or above, and bears all of its losses
    SHUT = 1  # may end below its dead storage
    DRYING = 2  # may leave losses unmet though it is not empty, which no plan may end with
    DRY = 3  # ends empty, and may leave losses unmet


@dataclass(frozen=True, eq=False)
class Estimate:
    """Series by name, any of which may be missing.

    `start` and `end` are the storages at which a step's curves are read, and `reach` is how far a plan may stray from
    `end`. A limit by storage is read at `start` plus its `shift`. `sent` is a turbine's flow, and `worth` what one more
    unit past its power limit would earn for each metre of head. A `stepwise` plan decides each step alone.
    """

    start: Mapping[str, Floats] = field(default_factory=dict)
    end: Mapping[str, Floats] = field(default_factory=dict)
    reach: Mapping[str, Floats] = field(default_factory=dict)
    states: Mapping[str, Ints] = field(default_factory=dict)
    sent: Mapping[str, Floats] = field(default_factory=dict)
    worth: Mapping[str, Floats] = field(default_factory=dict)
    shift: Mapping[str, Floats] = field(default_factory=dict)
    stepwise: bool = False

    def storages(self, lake: Reservoir) -> tuple[Floats, Floats]:
        """At the start and the end of each step. The first guess is that the lake stays as it is."""
        if lake.name in self.end:
            return self.start[lake.name], self.end[lake.name]
        end = np.clip(lake.initial, lake.min_storage, lake.capacity)
        return at_start(lake, end), end


def at_start(lake: Reservoir, end: Floats) -> Floats:
    """The storage at the start of each step."""
    return np.append(lake.initial, end[:-1])

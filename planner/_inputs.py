"""What a study accepts as its basin."""

import os
from collections.abc import Mapping
from typing import Any

from scenarios import Scenario, load

Basin = Scenario | str | os.PathLike[str] | Mapping[str, Any]


def as_scenario(basin: Basin) -> Scenario:
    """The scenario itself, or the one that a path or a mapping describes."""
    return basin if isinstance(basin, Scenario) else load(basin)

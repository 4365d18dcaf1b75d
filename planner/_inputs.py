"""What a study accepts as its basin."""

import os
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from scenarios import Scenario, ScenarioError, load

Basin = Scenario | str | os.PathLike[str] | Mapping[str, Any]


def as_scenario(basin: Basin) -> Scenario:
    """The scenario itself, or the one that a path or a mapping describes."""
    return basin if isinstance(basin, Scenario) else load(basin)


def named(scenario: Scenario, kind: str, name: str) -> Any:
    """The part of this kind, such as `demand`, that a study was asked about. Raises `ScenarioError`."""
    parts = {part.name: part for part in scenario.parts[f"{kind}s"]}
    if name in parts:
        return parts[name]
    close = get_close_matches(str(name), parts, n=1)
    hint = f"did you mean '{close[0]}'?" if close else f"choose from {', '.join(parts)}" if parts else "it has none"
    if name in scenario.nodes:
        raise ScenarioError(f"the {scenario.nodes[name]} '{name}' is not a {kind}; {hint}")
    raise ScenarioError(f"the scenario has no {kind} '{name}'; {hint}")


def first_of(names: Sequence[str]) -> str:
    """As in "'lake' and 2 more"."""
    return f"'{names[0]}'" + f" and {len(names) - 1} more" * (len(names) > 1)

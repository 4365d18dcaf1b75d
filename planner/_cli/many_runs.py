"""The options of the commands that make many runs: what varies, and where the runs are made."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any

import planner
from planner._cli.options import Texts, assignments, option
from planner._cli.ranges import parse_values

_what, how = partial(option, rich_help_panel="What to vary"), partial(option, rich_help_panel="How to run")

Vary = Annotated[Texts, _what("--vary", "PATH=VALUES", "Values of a setting: a,b,c or first:last:step. Repeatable.")]
VaryScale = Annotated[
    Texts, _what("--vary-scale", "PATH=FACTORS", "Factors on a setting, such as 0.6:1:0.1. Repeatable.")
]
VaryPolicy = Annotated[Texts, _what("--vary-policy", "NAMES", "Policies in turn, such as base,a,a+b.")]
Ensemble = Annotated[Texts, _what("--ensemble", "PATH", "Read this series from each column of its table. Repeatable.")]
Members = Annotated[Texts, _what("--members", "COLUMNS", "Only these columns, such as a,b or trace_*.")]
StartYears = Annotated[
    str | None, _what("--start-years", "YEARS", "Start the inflow record in each year: all, a,b or first:last:step.")
]
Workers = Annotated[int | None, how("--workers", "N", "Processes on this machine.", "one a core")]
Scheduler = Annotated[str | None, how("--scheduler", "ADDRESS", "Run on the Dask scheduler at this address.")]
MaxRuns = Annotated[int, how("--max-runs", "N", "Refuse more combinations than this.")]
MAX_RUNS = 1_000_000


def what_varies(
    vary: Texts, vary_scale: Texts, vary_policy: Texts, ensemble: Texts, members: Texts, start_years: str | None
) -> dict[str, Any]:
    """These options as the keywords of `planner.sweep` and `planner.invest`."""
    settings = _varied("--vary", vary)
    policies = [*_names(vary_policy), *map(str, settings.pop("policy", ()))]
    return {
        "vary": settings,
        "policies": policies or None,
        "start_years": start_years is not None and (start_years == "all" or parse_values("--start-years", start_years)),
        "vary_scale": _varied("--vary-scale", vary_scale),
        "ensemble": ensemble or None,
        "members": _names(members) or None,
    }


def _names(texts: Texts) -> list[str]:
    return [name.strip() for text in texts or () for name in text.split(",")]


def _varied(flag: str, texts: Texts) -> dict[str, Sequence[Any]]:
    varied: dict[str, Sequence[Any]] = {}
    for path, values in assignments(flag, "PATH=a,b,c or PATH=first:last:step", texts):
        if path in varied:
            raise planner.ScenarioError(f"{flag} names {path} twice; give all of its values at once")
        varied[path] = parse_values(f"{flag} {path}", values)
    return varied

"""`planner sweep`."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any

import planner
from planner._cli.application import command
from planner._cli.console import Results, tell
from planner._cli.options import Solver, Texts, assignments, option
from planner._cli.ranges import parse_values

_what, _how = partial(option, rich_help_panel="What to vary"), partial(option, rich_help_panel="How to run")


@command()
def sweep(
    basin: "planner.Scenario",
    results: Results,
    vary: Annotated[
        Texts, _what("--vary", "PATH=VALUES", "Values of a setting: a,b,c or first:last:step. Repeatable.")
    ] = None,
    vary_scale: Annotated[
        Texts, _what("--vary-scale", "PATH=FACTORS", "Factors on a setting, such as 0.6:1:0.1. Repeatable.")
    ] = None,
    vary_policy: Annotated[Texts, _what("--vary-policy", "NAMES", "Policies in turn, such as base,a,a+b.")] = None,
    ensemble: Annotated[
        Texts, _what("--ensemble", "PATH", "Read this series from each column of its table. Repeatable.")
    ] = None,
    members: Annotated[Texts, _what("--members", "COLUMNS", "Only these columns, such as a,b or trace_*.")] = None,
    start_years: Annotated[
        str | None,
        _what("--start-years", "YEARS", "Start the inflow record in each year: all, a,b or first:last:step."),
    ] = None,
    totals_only: Annotated[bool, _how("--totals-only", None, "Keep totals and metrics, and no series.")] = False,
    workers: Annotated[int | None, _how("--workers", "N", "Processes on this machine.", "one a core")] = None,
    scheduler: Annotated[
        str | None, _how("--scheduler", "ADDRESS", "Run on the Dask scheduler at this address.")
    ] = None,
    max_runs: Annotated[int, _how("--max-runs", "N", "Refuse a sweep with more runs than this.")] = 1_000_000,
    solver: Solver = "auto",
) -> None:
    """Plan every combination of varied settings, policies and inflows. Run it again to resume after a stop."""
    from planner._batch.checkpoint import FILE, discard

    folder, settings = results.folder, _varied("--vary", vary)
    policies = [*_names(vary_policy), *map(str, settings.pop("policy", ()))]
    years: Any = start_years is not None and (start_years == "all" or parse_values("--start-years", start_years))
    if (folder / FILE).exists():
        tell("Resuming: the saved runs whose inputs have not changed are kept.")
    result = planner.sweep(
        basin,
        vary=settings,
        vary_scale=_varied("--vary-scale", vary_scale),
        policies=policies or None,
        ensemble=ensemble or None,
        members=_names(members) or None,
        start_years=years,
        totals_only=totals_only,
        solver=solver,
        workers=workers,
        scheduler=scheduler,
        checkpoint=folder,
        max_runs=max_runs,
    )
    results.deliver(result)
    # While a run has failed for a passing reason, the others are worth keeping for the next attempt.
    if not (result["status"] == "failed").any():
        discard(folder)


def _names(texts: Texts) -> list[str]:
    return [name.strip() for text in texts or () for name in text.split(",")]


def _varied(flag: str, texts: Texts) -> dict[str, Sequence[Any]]:
    varied: dict[str, Sequence[Any]] = {}
    for path, values in assignments(flag, "PATH=a,b,c or PATH=first:last:step", texts):
        if path in varied:
            raise planner.ScenarioError(f"{flag} names {path} twice; give all of its values at once")
        varied[path] = parse_values(f"{flag} {path}", values)
    return varied

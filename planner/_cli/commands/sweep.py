"""`planner sweep`."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

import planner
from planner._cli.application import app
from planner._cli.console import results_folder, solving, tell
from planner._cli.many import deliver_runs, parse_values
from planner._cli.options import File, Json, NoReport, Output, Policy, Scale, Set, Solver, load_basin


def _option(name: str, words: str, metavar: str | None = None, panel: str = "What to vary", **more: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=words, rich_help_panel=panel, **more)


_HOW = "How to run"
Vary = Annotated[
    list[str] | None, _option("--vary", "Values of a setting: a,b,c or first:last:step. Repeatable.", "PATH=VALUES")
]
VaryScale = Annotated[
    list[str] | None, _option("--vary-scale", "Factors on a setting, such as 0.6:1:0.1. Repeatable.", "PATH=FACTORS")
]
VaryPolicy = Annotated[list[str] | None, _option("--vary-policy", "Policies in turn, such as base,a,a+b.", "NAMES")]
Ensemble = Annotated[
    list[str] | None, _option("--ensemble", "Read this series from each column of its table. Repeatable.", "PATH")
]
Members = Annotated[list[str] | None, _option("--members", "Only these columns, such as a,b or trace_*.", "COLUMNS")]
StartYears = Annotated[
    str | None, _option("--start-years", "Start the inflow record in each year: all, a,b or first:last:step.", "YEARS")
]
TotalsOnly = Annotated[bool, _option("--totals-only", "Keep totals and metrics, and no series.", panel=_HOW)]
Workers = Annotated[
    int | None, _option("--workers", "Processes on this machine.", "N", _HOW, show_default="one a core")
]
Scheduler = Annotated[str | None, _option("--scheduler", "Run on the Dask scheduler at this address.", "ADDRESS", _HOW)]
MaxRuns = Annotated[int, _option("--max-runs", "Refuse a sweep with more runs than this.", "N", _HOW)]


@app.command()
def sweep(
    file: File,
    vary: Vary = None,
    vary_scale: VaryScale = None,
    vary_policy: VaryPolicy = None,
    ensemble: Ensemble = None,
    members: Members = None,
    start_years: StartYears = None,
    totals_only: TotalsOnly = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    max_runs: MaxRuns = 1_000_000,
    policy: Policy = None,
    set: Set = None,
    scale: Scale = None,
    output: Output = None,
    solver: Solver = "auto",
    as_json: Json = False,
    no_report: NoReport = False,
) -> None:
    """Plan every combination of varied settings, policies and inflows. Run it again to resume after a stop."""
    with solving():
        from planner._batch.checkpoint import FILE, discard

        folder, settings = results_folder(output, file), _varied("--vary", vary)
        policies = [*_names(vary_policy), *map(str, settings.pop("policy", ()))]
        years: Any = start_years is not None and (start_years == "all" or parse_values("--start-years", start_years))
        basin = load_basin(file, policy, set, scale)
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
        deliver_runs(result, folder, as_json, no_report)
        # While a run has failed for a passing reason, the others are worth keeping for the next attempt.
        if not (result["status"] == "failed").any():
            discard(folder)


def _names(texts: list[str] | None) -> list[str]:
    return [name.strip() for text in texts or () for name in text.split(",")]


def _varied(option: str, texts: list[str] | None) -> dict[str, Sequence[Any]]:
    varied: dict[str, Sequence[Any]] = {}
    for text in texts or ():
        path, _, values = (part.strip() for part in text.partition("="))
        if not (path and values):
            raise planner.ScenarioError(
                f"{option} needs PATH=a,b,c or PATH=first:last:step, not '{text}'; "
                "put it in quotes if it holds spaces or '>'"
            )
        if path in varied:
            raise planner.ScenarioError(f"{option} names {path} twice; give all of its values at once")
        varied[path] = parse_values(f"{option} {path}", values)
    return varied

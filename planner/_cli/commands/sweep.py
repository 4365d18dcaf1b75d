"""`planner sweep`."""

from typing import Annotated

import planner
from planner._cli import many_runs
from planner._cli.application import command
from planner._cli.console import Results, tell
from planner._cli.options import Solver


@command()
def sweep(
    basin: "planner.Scenario",
    results: Results,
    vary: many_runs.Vary = None,
    vary_scale: many_runs.VaryScale = None,
    vary_policy: many_runs.VaryPolicy = None,
    ensemble: many_runs.Ensemble = None,
    members: many_runs.Members = None,
    start_years: many_runs.StartYears = None,
    totals_only: Annotated[
        bool, many_runs.how("--totals-only", None, "Keep totals and metrics, and no series.")
    ] = False,
    workers: many_runs.Workers = None,
    scheduler: many_runs.Scheduler = None,
    max_runs: many_runs.MaxRuns = many_runs.MAX_RUNS,
    solver: Solver = "auto",
) -> None:
    """Plan every combination of varied settings, policies and inflows. Run it again to resume after a stop."""
    from planner._batch.checkpoint import FILE, discard

    folder = results.folder
    varied = many_runs.what_varies(vary, vary_scale, vary_policy, ensemble, members, start_years)
    if (folder / FILE).exists():
        tell("Resuming: the saved runs whose inputs have not changed are kept.")
    result = planner.sweep(
        basin,
        **varied,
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

"""`planner invest`."""

from typing import Annotated

import planner
from planner._cli import many_runs
from planner._cli.application import command
from planner._cli.console import FAILED, Results, fail
from planner._cli.options import Solver, option


@command()
def invest(
    basin: "planner.Scenario",
    results: Results,
    budget: Annotated[
        float | None, option("--budget", "SUM", "The most capital to spend, as a present value.", "no limit")
    ] = None,
    vary: many_runs.Vary = None,
    vary_scale: many_runs.VaryScale = None,
    vary_policy: many_runs.VaryPolicy = None,
    ensemble: many_runs.Ensemble = None,
    members: many_runs.Members = None,
    start_years: many_runs.StartYears = None,
    sizes_only: Annotated[
        bool, many_runs.how("--sizes-only", None, "Save time: leave out regrets, nearby sizes and break-even costs.")
    ] = False,
    workers: many_runs.Workers = None,
    scheduler: many_runs.Scheduler = None,
    max_runs: many_runs.MaxRuns = many_runs.MAX_RUNS,
    solver: Solver = "auto",
) -> None:
    """Choose which options to build, and how large, for one future or many. Write them to built.yaml."""
    result = planner.invest(
        basin,
        **many_runs.what_varies(vary, vary_scale, vary_policy, ensemble, members, start_years),
        budget=budget,
        sizes_only=sizes_only,
        solver=solver,
        workers=workers,
        scheduler=scheduler,
        max_runs=max_runs,
    )
    results.deliver(result)
    if not result.attrs["finished"]:
        fail("the study did not finish; what it had found is saved", FAILED)

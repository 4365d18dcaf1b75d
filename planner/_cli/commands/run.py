"""`planner run` and `planner demo`."""

from pathlib import Path

import planner
from planner._cli.application import app
from planner._cli.console import deliver, results_folder, solving
from planner._cli.options import File, Json, NoReport, Output, Policy, Scale, Set, Solver, load_basin


@app.command()
def run(
    file: File,
    policy: Policy = None,
    set: Set = None,
    scale: Scale = None,
    output: Output = None,
    solver: Solver = "auto",
    as_json: Json = False,
    no_report: NoReport = False,
) -> None:
    """Find the best plan for a scenario."""
    with solving():
        basin = load_basin(file, policy, set, scale)
        deliver(planner.run(basin, solver=solver), results_folder(output, file), as_json, no_report)


@app.command()
def demo(
    policy: Policy = None,
    set: Set = None,
    scale: Scale = None,
    output: Output = None,
    solver: Solver = "auto",
    as_json: Json = False,
    no_report: NoReport = False,
) -> None:
    """Plan the bundled island basin through thirty years and a long drought."""
    run(planner.example(), policy, set, scale, output or Path("results") / "demo", solver, as_json, no_report)

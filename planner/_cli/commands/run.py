"""`planner run` and `planner demo`."""

from pathlib import Path

import planner
from planner._cli import app
from planner._cli.console import deliver, results_folder, solving
from planner._cli.options import File, Json, NoReport, Output, Solver


@app.command()
def run(
    file: File, output: Output = None, solver: Solver = "auto", as_json: Json = False, no_report: NoReport = False
) -> None:
    """Find the best plan for a scenario."""
    with solving():
        deliver(planner.run(planner.load(file), solver=solver), results_folder(output, file), as_json, no_report)


@app.command()
def demo(output: Output = None, solver: Solver = "auto", as_json: Json = False, no_report: NoReport = False) -> None:
    """Plan the bundled island basin through thirty years and a long drought."""
    run(planner.example(), output or Path("results") / "demo", solver=solver, as_json=as_json, no_report=no_report)

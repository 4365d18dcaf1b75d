"""`planner compare`."""

from typing import Annotated

import typer

import planner
from planner._cli.application import app
from planner._cli.console import results_folder, solving
from planner._cli.many import deliver_runs
from planner._cli.options import File, Json, NoReport, Output, Policy, Scale, Set, Solver, load_basin

Policies = Annotated[
    list[str] | None,
    typer.Argument(metavar="[POLICY]...", help="The policies to compare; a+b combines two.", show_default="all"),
]


@app.command()
def compare(
    file: File,
    policies: Policies = None,
    policy: Policy = None,
    set: Set = None,
    scale: Scale = None,
    output: Output = None,
    solver: Solver = "auto",
    as_json: Json = False,
    no_report: NoReport = False,
) -> None:
    """Set policies beside the basin as it is. --policy, --set and --scale change the base, and so all of them."""
    with solving():
        result = planner.compare(load_basin(file, policy, set, scale), policies or None, solver=solver)
        deliver_runs(result, results_folder(output, file), as_json, no_report)

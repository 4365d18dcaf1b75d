"""`planner security`."""

from typing import Annotated

import typer

import planner
from planner._cli.application import app
from planner._cli.console import deliver, results_folder, solving
from planner._cli.options import File, Json, NoReport, Output, Policy, Scale, Set, Solver, load_basin

Demand = Annotated[str, typer.Argument(metavar="DEMAND", help="The demand to be supplied.", show_default=False)]
MaxShare = Annotated[
    str | None,
    typer.Option("--max-share", metavar="S", help="The share, such as 40%, of each link that has no max_share."),
]


@app.command()
def security(
    file: File,
    demand: Demand,
    max_share: MaxShare = None,
    policy: Policy = None,
    set: Set = None,
    scale: Scale = None,
    output: Output = None,
    solver: Solver = "auto",
    as_json: Json = False,
    no_report: NoReport = False,
) -> None:
    """Find the most that can reach a demand with no link carrying more than its share."""
    with solving():
        result = planner.security(load_basin(file, policy, set, scale), demand, max_share=max_share, solver=solver)
        deliver(result, results_folder(output, file), as_json, no_report)

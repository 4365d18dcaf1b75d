"""`planner solve` and `planner export`."""

from pathlib import Path
from typing import Annotated

import typer

import planner
from planner._cli.application import app
from planner._cli.console import deliver, results_folder, solving
from planner._cli.options import File, Json, NoReport, Output, Policy, Scale, Set, Solver, load_basin

NetworkFile = Annotated[
    Path, typer.Argument(metavar="NETWORK", help="A DIMACS .min file or a CALVIN links table.", show_default=False)
]
Integer = Annotated[bool, typer.Option("--integer", help="Send a whole flow along every arc.")]
Out = Annotated[
    Path, typer.Argument(metavar="OUT", help="The file to write: .mps, .graphml or .min.", show_default=False)
]
Format = Annotated[
    str | None, typer.Option("--format", metavar="NAME", help="mps, graphml or dimacs, whatever the file's ending.")
]
NoRanks = Annotated[bool, typer.Option("--no-ranks", help="Leave ranks out, instead of holding them by bounds.")]


@app.command()
def solve(
    network: NetworkFile,
    output: Output = None,
    solver: Solver = "auto",
    integer: Integer = False,
    as_json: Json = False,
    no_report: NoReport = False,
) -> None:
    """Find the least-cost flow in a DIMACS file or a CALVIN links table."""
    with solving():
        result = planner.solve(network, solver=solver, integer=integer)
        deliver(result, results_folder(output, network), as_json, no_report)


@app.command()
def export(
    file: File,
    out: Out,
    format: Format = None,
    no_ranks: NoRanks = False,
    policy: Policy = None,
    set: Set = None,
    scale: Scale = None,
) -> None:
    """Write a scenario's time-expanded network as MPS, GraphML or DIMACS."""
    with solving():
        basin = load_basin(file, policy, set, scale)
        print(f"Wrote {planner.export(basin, out, format=format, ranks=not no_ranks)}")
        if any(demand.rank is not None for demand in basin.demands):
            print(
                "Ranks are left out, so nothing in it rewards supplying a ranked demand."
                if no_ranks
                else "Where there is a plan, ranks are held by narrowed bounds. --no-ranks leaves them out."
            )

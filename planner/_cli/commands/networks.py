"""`planner solve` and `planner export`."""

from pathlib import Path
from typing import Annotated

import planner
from planner._cli.application import command
from planner._cli.console import Results, solving
from planner._cli.options import Solver, argument, option


@command()
def solve(
    file: Annotated[Path, argument("NETWORK", "A DIMACS .min file or a CALVIN links table.")],
    results: Results,
    solver: Solver = "auto",
    integer: Annotated[bool, option("--integer", None, "Send a whole flow along every arc.")] = False,
) -> None:
    """Find the least-cost flow in a DIMACS file or a CALVIN links table."""
    results.deliver(planner.solve(file, solver=solver, integer=integer))


@command()
def export(
    basin: "planner.Scenario",
    out: Annotated[Path, argument("OUT", "The file to write: .mps, .graphml or .min.")],
    format: Annotated[
        str | None, option("--format", "NAME", "mps, graphml or dimacs, whatever the file's ending.")
    ] = None,
    no_ranks: Annotated[
        bool, option("--no-ranks", None, "Leave ranks out, instead of holding them by bounds.")
    ] = False,
) -> None:
    """Write a scenario's time-expanded network as MPS, GraphML or DIMACS."""
    with solving():
        print(f"Wrote {planner.export(basin, out, format=format, ranks=not no_ranks)}")
    if any(demand.rank is not None for demand in basin.demands):
        print(
            "Ranks are left out, so nothing in it rewards supplying a ranked demand."
            if no_ranks
            else "Where there is a plan, ranks are held by narrowed bounds. --no-ranks leaves them out."
        )

"""`planner yield`."""

from typing import Annotated

import typer

import planner
from planner._cli.application import app
from planner._cli.console import BAD_INPUT, deliver, fail, results_folder, solving
from planner._cli.options import File, Json, NoReport, Output, Policy, Scale, Set, Solver, load_basin

Demand = Annotated[str, typer.Argument(metavar="DEMAND", help="The demand whose yield is wanted.", show_default=False)]
Reservoir = Annotated[
    str | None,
    typer.Option(
        "--reservoir",
        metavar="NAME",
        help="Also find the yield at other capacities of this reservoir.",
        show_default="the only one",
    ),
]
Capacities = Annotated[
    str | None,
    typer.Option(
        "--capacities",
        metavar="A,B,...",
        help="The capacities to try, in the scenario's volume unit.",
        show_default="up to twice its own",
    ),
]
Points = Annotated[int, typer.Option("--points", metavar="N", help="Points on each curve; 0 leaves the curves out.")]


@app.command("yield")
def firm_yield(
    file: File,
    demand: Demand,
    reservoir: Reservoir = None,
    capacities: Capacities = None,
    points: Points = 11,
    policy: Policy = None,
    set: Set = None,
    scale: Scale = None,
    output: Output = None,
    solver: Solver = "auto",
    as_json: Json = False,
    no_report: NoReport = False,
) -> None:
    """Find the largest multiple of a demand that never fails."""
    try:
        sizes = None if capacities is None else [float(text) for text in capacities.split(",")]
    except ValueError:
        fail(f"--capacities needs bare numbers between commas, as in 50,100,200, not '{capacities}'", BAD_INPUT)
    with solving():
        basin = load_basin(file, policy, set, scale)
        result = planner.firm_yield(basin, demand, reservoir=reservoir, capacities=sizes, points=points, solver=solver)
        deliver(result, results_folder(output, file), as_json, no_report)

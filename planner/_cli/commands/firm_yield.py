"""`planner yield`."""

from typing import Annotated

import planner
from planner._cli.application import command
from planner._cli.console import BAD_INPUT, Results, fail
from planner._cli.options import Solver, argument, option


@command("yield")
def firm_yield(
    basin: "planner.Scenario",
    results: Results,
    demand: Annotated[str, argument("DEMAND", "The demand whose yield is wanted.")],
    reservoir: Annotated[
        str | None,
        option("--reservoir", "NAME", "Also find the yield at other capacities of this reservoir.", "the only one"),
    ] = None,
    capacities: Annotated[
        str | None,
        option(
            "--capacities", "A,B,...", "The capacities to try, in the scenario's volume unit.", "up to twice its own"
        ),
    ] = None,
    points: Annotated[int, option("--points", "N", "Points on each curve; 0 leaves the curves out.")] = 11,
    solver: Solver = "auto",
) -> None:
    """Find the largest multiple of a demand that never fails."""
    try:
        sizes = None if capacities is None else [float(text) for text in capacities.split(",")]
    except ValueError:
        fail(f"--capacities needs bare numbers between commas, as in 50,100,200, not '{capacities}'", BAD_INPUT)
    result = planner.firm_yield(basin, demand, reservoir=reservoir, capacities=sizes, points=points, solver=solver)
    results.deliver(result)

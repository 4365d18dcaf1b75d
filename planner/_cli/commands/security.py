"""`planner security`."""

from typing import Annotated

import planner
from planner._cli.application import command
from planner._cli.console import Results
from planner._cli.options import Solver, argument, option


@command()
def security(
    basin: "planner.Scenario",
    results: Results,
    demand: Annotated[str, argument("DEMAND", "The demand to be supplied.")],
    max_share: Annotated[
        str | None, option("--max-share", "S", "The share, such as 40%, of each link that has no max_share.")
    ] = None,
    solver: Solver = "auto",
) -> None:
    """Find the most that can reach a demand with no link carrying more than its share."""
    results.deliver(planner.security(basin, demand, max_share=max_share, solver=solver))

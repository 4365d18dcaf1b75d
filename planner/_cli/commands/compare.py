"""`planner compare`."""

from typing import Annotated

import planner
from planner._cli.application import command
from planner._cli.console import Results
from planner._cli.options import Solver, Texts, argument


@command()
def compare(
    basin: "planner.Scenario",
    results: Results,
    policies: Annotated[Texts, argument("[POLICY]...", "The policies to compare; a+b combines two.", "all")] = None,
    solver: Solver = "auto",
) -> None:
    """Set policies beside the basin as it is. --policy, --set and --scale change the base, and so all of them."""
    results.deliver(planner.compare(basin, policies or None, solver=solver))

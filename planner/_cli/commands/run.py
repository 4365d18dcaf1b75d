"""`planner run` and `planner demo`."""

import planner
from planner._cli.application import command
from planner._cli.console import Results
from planner._cli.options import Solver


@command()
def run(basin: "planner.Scenario", results: Results, solver: Solver = "auto") -> None:
    """Find the best plan for a scenario."""
    results.deliver(planner.run(basin, solver=solver))


@command(file=lambda: planner.example())
def demo(basin: "planner.Scenario", results: Results, solver: Solver = "auto") -> None:
    """Plan the bundled island basin through thirty years and a long drought."""
    results.deliver(planner.run(basin, solver=solver))

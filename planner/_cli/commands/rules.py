"""`planner rules`."""

from typing import Annotated

import planner
from planner._cli.application import command
from planner._cli.console import Results
from planner._cli.options import Solver, option


@command()
def rules(
    basin: "planner.Scenario",
    results: Results,
    train: Annotated[
        str | None,
        option("--train", "FIRST:LAST", "The water years to learn from; the others are the test.", "cross-validate"),
    ] = None,
    workers: Annotated[int | None, option("--workers", "N", "Cores to use.", "all")] = None,
    solver: Solver = "auto",
) -> None:
    """Learn when to hold water back, test that on other years, and write it to rules.yaml."""
    results.deliver(planner.derive_rules(basin, train=train, solver=solver, workers=workers))

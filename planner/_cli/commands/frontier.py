"""`planner frontier`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import Annotated

import planner
from planner._cli.application import command
from planner._cli.console import Results
from planner._cli.options import option


class Axis(StrEnum):
    """What shortage is measured in."""

    VOLUME = "volume"
    PENALTY = "penalty"


@command()
def frontier(
    basin: "planner.Scenario",
    results: Results,
    shortage: Annotated[
        Axis, option("--shortage", None, "Measure shortage by its volume or by its penalty.")
    ] = Axis.VOLUME,
    solver: Annotated[str, option("--solver", "NAME", "auto, parametric, ratio-labelling or dichotomic.")] = "auto",
) -> None:
    """Trace the whole trade-off between cost and shortage."""
    with _progress() as progress:
        result = planner.frontier(basin, solver, shortage=shortage.value, progress=progress)
    results.deliver(result)


@contextmanager
def _progress() -> Iterator[Callable[[int, float, float], None] | None]:
    """A line on a terminal that says how far the trace has come. Its length is not known beforehand."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

    columns = (SpinnerColumn("line"), "{task.description}", TimeElapsedColumn())
    display = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = display.add_task("", total=None)

    def show(points: int, cost: float, shortage: float) -> None:
        words = f"{points:,} points; shortage down to {shortage:,.7g} at a cost of {cost:,.0f}"
        display.update(task, description=words)
        display.start()  # Not before, since a plan with limited foresight draws a bar of its own.

    try:
        yield show
    finally:
        display.stop()

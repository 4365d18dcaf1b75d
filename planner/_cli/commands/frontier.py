"""`planner frontier`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import Annotated

import typer

import planner
from planner._cli.application import app
from planner._cli.console import deliver, results_folder, solving
from planner._cli.options import File, Json, NoReport, Output, Policy, Scale, Set, load_basin


class Axis(StrEnum):
    """What shortage is measured in."""

    VOLUME = "volume"
    PENALTY = "penalty"


@app.command()
def frontier(
    file: File,
    shortage: Annotated[
        Axis, typer.Option("--shortage", help="Measure shortage by its volume or by its penalty.")
    ] = Axis.VOLUME,
    policy: Policy = None,
    set: Set = None,
    scale: Scale = None,
    output: Output = None,
    solver: Annotated[
        str, typer.Option("--solver", metavar="NAME", help="auto, parametric, ratio-labelling or dichotomic.")
    ] = "auto",
    as_json: Json = False,
    no_report: NoReport = False,
) -> None:
    """Trace the whole trade-off between cost and shortage."""
    with solving():
        basin = load_basin(file, policy, set, scale)
        with _progress() as progress:
            result = planner.frontier(basin, solver, shortage=shortage.value, progress=progress)
        deliver(result, results_folder(output, file), as_json, no_report)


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

"""`planner choose`."""

import math
from typing import Annotated

import typer

import planner
from planner._cli.application import app
from planner._cli.commands.frontier import Axis
from planner._cli.console import BAD_INPUT, deliver, fail, results_folder, solving
from planner._cli.options import File, Json, NoReport, Output, Policy, Scale, Set, Solver, load_basin

Budget = Annotated[
    str | None, typer.Option("--budget", metavar="COST", help="The least shortage for at most this total cost.")
]
MaxShortage = Annotated[
    str | None,
    typer.Option("--max-shortage", metavar="VOLUME", help="The least cost for at most this total shortage."),
]
Aspiration = Annotated[
    str | None,
    typer.Option(metavar="C,S", help="The cost and shortage hoped for.", show_default="the frontier's best ends"),
]
Reservation = Annotated[
    str | None,
    typer.Option(metavar="C,S", help="The cost and shortage barely acceptable.", show_default="its worst ends"),
]
Shortage = Annotated[Axis, typer.Option("--shortage", help="What a shortage is counted as.")]


@app.command()
def choose(
    file: File,
    budget: Budget = None,
    max_shortage: MaxShortage = None,
    aspiration: Aspiration = None,
    reservation: Reservation = None,
    shortage: Shortage = Axis.VOLUME,
    policy: Policy = None,
    set: Set = None,
    scale: Scale = None,
    output: Output = None,
    solver: Solver = "auto",
    as_json: Json = False,
    no_report: NoReport = False,
) -> None:
    """Find the plan for a budget, a shortage ceiling, or a compromise between the two."""
    most_cost, most_shortage = _number("--budget", budget), _number("--max-shortage", max_shortage)
    hoped, borne = _numbers("--aspiration", aspiration, 2), _numbers("--reservation", reservation, 2)
    with solving():
        plan = planner.choose(
            load_basin(file, policy, set, scale),
            solver,
            budget=most_cost,
            max_shortage=most_shortage,
            aspiration=hoped,
            reservation=borne,
            shortage=shortage.value,
        )
        deliver(plan, results_folder(output, file), as_json, no_report)


def _number(option: str, text: str | None) -> float | None:
    numbers = _numbers(option, text, 1)
    return numbers[0] if numbers else None


def _numbers(option: str, text: str | None, count: int) -> list[float] | None:
    if text is None:
        return None
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        wanted = "a number, such as 5000 or 1.5e6" if count == 1 else "a cost and a shortage, such as 5000,120.5"
        fail(
            f"{option} needs {wanted}, in the scenario's units and with no thousands separator, not {text!r}", BAD_INPUT
        )
    return numbers

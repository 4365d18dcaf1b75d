"""`planner choose`."""

import math
from typing import Annotated, Any

import planner
from planner._cli.application import command
from planner._cli.commands.frontier import Axis
from planner._cli.console import BAD_INPUT, Results, fail
from planner._cli.options import Solver, option


@command()
def choose(
    basin: "planner.Scenario",
    results: Results,
    budget: Annotated[str | None, option("--budget", "COST", "The least shortage for at most this total cost.")] = None,
    max_shortage: Annotated[
        str | None, option("--max-shortage", "VOLUME", "The least cost for at most this total shortage.")
    ] = None,
    aspiration: Annotated[
        str | None, option("--aspiration", "C,S", "The cost and shortage hoped for.", "the frontier's best ends")
    ] = None,
    reservation: Annotated[
        str | None, option("--reservation", "C,S", "The cost and shortage barely acceptable.", "its worst ends")
    ] = None,
    shortage: Annotated[Axis, option("--shortage", None, "What a shortage is counted as.")] = Axis.VOLUME,
    solver: Solver = "auto",
) -> None:
    """Find the plan for a budget, a shortage ceiling, or a compromise between the two."""
    asked = {"budget": _numbers("--budget", budget, 1), "max_shortage": _numbers("--max-shortage", max_shortage, 1)}
    hoped, borne = _numbers("--aspiration", aspiration, 2), _numbers("--reservation", reservation, 2)
    results.deliver(
        planner.choose(basin, solver, aspiration=hoped, reservation=borne, shortage=shortage.value, **asked)
    )


def _numbers(flag: str, text: str | None, count: int) -> Any:
    if text is None:
        return None
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        wanted = "a number, such as 5000 or 1.5e6" if count == 1 else "a cost and a shortage, such as 5000,120.5"
        fail(f"{flag} needs {wanted}, in the scenario's units and with no thousands separator, not {text!r}", BAD_INPUT)
    return numbers[0] if count == 1 else numbers

"""`planner yield`."""

from typing import Annotated

import planner
from planner._cli.application import command
from planner._cli.console import BAD_INPUT, Results, fail
from planner._cli.options import Solver, Texts, argument, option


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
    reliability: Annotated[
        str | None,
        option("--reliability", "SHARE", "Run step by step, and meet the demand in this share of steps, such as 95%."),
    ] = None,
    trigger: Annotated[
        Texts,
        option(
            "--trigger",
            "NAME=SHARE",
            "Run step by step, with this trigger acting in at most this share of water years. Repeatable.",
        ),
    ] = None,
) -> None:
    """Find the largest multiple of a demand that never fails, or that meets a level of service."""
    try:
        sizes = None if capacities is None else [float(text) for text in capacities.split(",")]
    except ValueError:
        fail(f"--capacities needs bare numbers between commas, as in 50,100,200, not '{capacities}'", BAD_INPUT)
    result = planner.firm_yield(
        basin,
        demand,
        reservoir=reservoir,
        capacities=sizes,
        points=points,
        solver=solver,
        reliability=reliability,
        triggers=_caps(trigger),
    )
    results.deliver(result)


def _caps(texts: Texts) -> dict[str, str]:
    """The share follows the last `=`, since a name may hold one."""
    caps: dict[str, str] = {}
    for text in texts or ():
        name, _, share = (part.strip() for part in text.rpartition("="))
        if not (name and share):
            fail(f"--trigger needs NAME=SHARE, as in alert=5%, not '{text}'", BAD_INPUT)
        if name in caps:
            fail(f"--trigger names '{name}' twice; give it one share", BAD_INPUT)
        caps[name] = share
    return caps

"""The arguments and options that commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from scenarios import Scenario

File = Annotated[Path, typer.Argument(metavar="FILE", help="The scenario, in YAML.", show_default=False)]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="DIR", help="Where results go.", show_default="results/<file stem>"),
]
Solver = Annotated[
    str, typer.Option("--solver", metavar="NAME", help="The method. auto picks one; an unknown name lists them all.")
]
Json = Annotated[bool, typer.Option("--json", help="Print only a JSON summary on standard output.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Leave out the plots and the report page.")]
Policy = Annotated[
    list[str] | None,
    typer.Option("--policy", metavar="NAME", help="Apply a policy of the scenario; a+b combines two. Repeatable."),
]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="PATH=VALUE", help="Change a setting, as in reservoirs.lake.capacity=80. Repeatable."
    ),
]
Scale = Annotated[
    list[str] | None,
    typer.Option("--scale", metavar="PATH=FACTOR", help="Multiply a setting, as in demands.*.demand=1.1. Repeatable."),
]


def load_basin(file: Path, policy: Policy = None, set: Set = None, scale: Scale = None) -> "Scenario":
    """The scenario in a file, with the changes that the options ask for. Call it inside `explained` or `solving`."""
    import scenarios

    values = [(path, scenarios.parse_value(text)) for path, text in _assignments("--set", "VALUE", set)]
    return scenarios.load(file, policy=policy, set=values, scale=_assignments("--scale", "FACTOR", scale))


def _assignments(option: str, what: str, texts: list[str] | None) -> list[tuple[str, str]]:
    from scenarios import ScenarioError

    pairs = []
    for text in texts or ():
        path, _, value = (part.strip() for part in text.partition("="))
        if not (path and value):
            raise ScenarioError(f"{option} needs PATH={what}, not '{text}'; put it in quotes if it holds spaces or '>'")
        pairs.append((path, value))
    return pairs

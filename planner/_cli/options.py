"""The arguments and options that commands share."""

from pathlib import Path
from typing import Annotated, Any, get_args

import typer

import planner


def argument(metavar: str, words: str, default: str | bool = False) -> Any:
    """An argument, with its help and the words that show its default."""
    return typer.Argument(metavar=metavar, help=words, show_default=default)


def option(flags: str, metavar: str | None, words: str, default: str | bool = True, **more: Any) -> Any:
    """The same for an option."""
    return typer.Option(*flags.split(), metavar=metavar, help=words, show_default=default, **more)


Texts = list[str] | None
File = Annotated[Path, argument("FILE", "The scenario, in YAML.")]
Solver = Annotated[str, option("--solver", "NAME", "The method. auto picks one; an unknown name lists them all.")]
Json = Annotated[bool, option("--json", None, "Print only a JSON summary on standard output.")]
#: The options of every command that loads a basin, and of every one that writes results.
CHANGES = {
    "policy": (Texts, option("--policy", "NAME", "Apply a policy of the scenario; a+b combines two. Repeatable.")),
    "set": (Texts, option("--set", "PATH=VALUE", "Change a setting, as in reservoirs.lake.capacity=80. Repeatable.")),
    "scale": (Texts, option("--scale", "PATH=FACTOR", "Multiply a setting, as in demands.*.demand=1.1. Repeatable.")),
    "max_arcs": (
        int | None,
        option("--max-arcs", "N", "Refuse a basin that expands to more arcs.", "50 million", min=1),
    ),
}
RESULTS = {
    "output": (Path | None, option("--output -o", "DIR", "Where results go.", "results/<file stem>")),
    "as_json": get_args(Json),
    "no_report": (bool, option("--no-report", None, "Leave out the plots and the report page.")),
}


def load_basin(file: Path, policy: Texts, set: Texts, scale: Texts, max_arcs: int | None) -> "planner.Scenario":
    """The scenario in a file, with the changes that the options ask for."""
    from scenarios import parse_value

    values = [(path, parse_value(text)) for path, text in assignments("--set", "PATH=VALUE", set)]
    factors = assignments("--scale", "PATH=FACTOR", scale)
    return planner.load(file, policy=policy, set=values, scale=factors, max_arcs=max_arcs)


def assignments(flag: str, form: str, texts: Texts) -> list[tuple[str, str]]:
    """The two sides of each `PATH=...`. An error shows the `form` that they should have."""
    pairs = []
    for text in texts or ():
        path, _, value = (part.strip() for part in text.partition("="))
        if not (path and value):
            raise planner.ScenarioError(
                f"{flag} needs {form}, not '{text}'; put it in quotes if it holds spaces or '>'"
            )
        pairs.append((path, value))
    return pairs

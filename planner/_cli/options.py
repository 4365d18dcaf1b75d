"""The arguments and options that commands share."""

import functools
import inspect
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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
MaxArcs = Annotated[
    int | None,
    typer.Option(
        "--max-arcs", metavar="N", min=1, help="Refuse a basin that expands to more arcs.", show_default="50 million"
    ),
]

_max_arcs: ContextVar[int | None] = ContextVar("max_arcs", default=None)


def with_arc_limit(command: Callable[..., Any]) -> Callable[..., Any]:
    """The command with the option `--max-arcs`, which `load_basin` obeys, if it is one that loads a basin."""
    signature = inspect.signature(command)
    if not any(parameter.annotation == Set for parameter in signature.parameters.values()):
        return command

    @functools.wraps(command)
    def limited(*arguments: Any, max_arcs: int | None = None, **options: Any) -> Any:
        token = _max_arcs.set(max_arcs)
        try:
            return command(*arguments, **options)
        finally:
            _max_arcs.reset(token)

    option = inspect.Parameter("max_arcs", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=MaxArcs)
    vars(limited)["__signature__"] = signature.replace(parameters=[*signature.parameters.values(), option])
    limited.__annotations__ = {**command.__annotations__, "max_arcs": MaxArcs}
    return limited


def load_basin(file: Path, policy: Policy = None, set: Set = None, scale: Scale = None) -> "Scenario":
    """The scenario in a file, with the changes that the options ask for. Call it inside `explained` or `solving`."""
    import scenarios

    values = [(path, scenarios.parse_value(text)) for path, text in _assignments("--set", "VALUE", set)]
    factors = _assignments("--scale", "FACTOR", scale)
    return scenarios.load(file, policy=policy, set=values, scale=factors, max_arcs=_max_arcs.get())


def _assignments(option: str, what: str, texts: list[str] | None) -> list[tuple[str, str]]:
    from scenarios import ScenarioError

    pairs = []
    for text in texts or ():
        path, _, value = (part.strip() for part in text.partition("="))
        if not (path and value):
            raise ScenarioError(f"{option} needs PATH={what}, not '{text}'; put it in quotes if it holds spaces or '>'")
        pairs.append((path, value))
    return pairs

"""The Typer application, and how a function becomes one of its commands."""

from collections.abc import Callable
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from planner._cli.console import Results, explained, solving
from planner._cli.options import CHANGES, RESULTS, File, load_basin

app = typer.Typer(
    name="planner",
    help="Plan the water of a river basin, month by month.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def command(
    name: str | None = None, *, file: Callable[[], Path] | None = None
) -> Callable[[Callable[..., None]], None]:
    """Registers a command, whose expected failures become messages. Two of its parameters stand for several options.

    `basin` gets the scenario in FILE, or in `file`, with the changes asked for. `results` gets a `Results`.
    """

    def register(function: Callable[..., None]) -> None:
        own = dict(signature(function).parameters)
        loads, delivers = own.pop("basin", None) is not None, own.pop("results", None) is not None

        def run(**given: Any) -> None:
            with solving() if delivers else explained():
                if delivers:
                    folder = given.pop("output") or Path("results") / (
                        function.__name__ if file else given["file"].stem
                    )
                    given["results"] = Results(folder, given.pop("as_json"), given.pop("no_report"))
                if loads:
                    given["basin"] = load_basin(file() if file else given.pop("file"), *map(given.pop, CHANGES))
                function(**given)

        first = [Parameter("file", Parameter.POSITIONAL_ONLY, annotation=File)] * (loads and not file)
        last = [
            Parameter(key, Parameter.KEYWORD_ONLY, annotation=Annotated[own], default=False if bool in own else None)
            for key, own in ((CHANGES if loads else {}) | (RESULTS if delivers else {})).items()
        ]
        parameters = [*first, *own.values(), *last]
        vars(run)["__signature__"] = Signature(parameters)
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        app.command(name or function.__name__, help=function.__doc__)(run)

    return register

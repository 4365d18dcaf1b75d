"""The Typer application, on which each command registers."""

import typer

app = typer.Typer(
    name="planner",
    help="Plan the water of a river basin, month by month.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

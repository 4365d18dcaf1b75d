"""The `planner` command. Each command parses, calls a study and prints.

Commands import the numerical libraries only once they run, so that `--help` is quick.
"""

import pkgutil
import sys
from importlib import import_module

import typer

from planner._cli import commands

app = typer.Typer(
    name="planner",
    help="Plan the water of a river basin, month by month.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for _module in pkgutil.iter_modules(commands.__path__):
    import_module(f"{commands.__name__}.{_module.name}")


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        # A Windows code page cannot hold every name.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="planner")

"""The arguments and options that commands share."""

from pathlib import Path
from typing import Annotated

import typer

File = Annotated[Path, typer.Argument(metavar="FILE", help="The scenario, in YAML.", show_default=False)]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="DIR", help="Where results go.", show_default="results/<file stem>"),
]
Solver = Annotated[str, typer.Option("--solver", metavar="NAME", help="auto, simplex or highs.")]
Json = Annotated[bool, typer.Option("--json", help="Print only a JSON summary on standard output.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Leave out the plots.")]

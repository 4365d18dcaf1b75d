"""`planner init`."""

from pathlib import Path
from typing import Annotated

import planner
from planner._cli.application import command
from planner._cli.console import BAD_INPUT, fail
from planner._cli.options import argument


@command()
def init(folder: Annotated[Path, argument("DIR", "Where to write it.")]) -> None:
    """Write a commented starter scenario with its table of inflows."""
    files = sorted(path for path in planner.example("starter").parent.iterdir() if path.is_file())
    for file in files:
        if (folder / file.name).exists():
            fail(f"{folder / file.name} already exists and is left as it is; choose another folder", BAD_INPUT)
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        (folder / file.name).write_bytes(file.read_bytes())
        print(f"Wrote {folder / file.name}")
    print(f'Next: planner run "{folder / "basin.yaml"}"')

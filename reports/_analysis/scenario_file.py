"""A study's answer as a scenario file, which extends the scenario that was studied."""

import json
import math
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import xarray as xr
import yaml

RULES, BUILT = "rules.yaml", "built.yaml"
#: The file that each extends, if no file has the scenario as it was run.
_BASINS = {RULES: "rules-basin.yaml", BUILT: "built-basin.yaml"}
#: What a result's settings have in place of a pandas or an xarray object.
_OBJECT = re.compile(r'"<\w+ of \d+, [0-9a-f]{16}>"')


def holds_objects(result: xr.Dataset) -> bool:
    """Whether the scenario had series from Python, which no file can name."""
    return bool(_OBJECT.search(result.attrs["scenario"]))


def scenario_files(
    result: xr.Dataset, folder: Path, name: str, comments: Iterable[str], settings: Iterable[str]
) -> Iterator[tuple[str, str]]:
    """The names and texts of a file with these lines, and of the scenario that it extends if that needs a file."""
    folder, file = folder.resolve(), result.attrs["scenario_file"]
    if holds_objects(result):
        extends = "# The scenario held objects from Python. Add 'extends:' and the name of a file that describes it."
    elif file and not _reads(result, {folder / name, folder / _BASINS[name]}):
        extends = f"extends: {scalar(_named_from(folder, Path(file)))}"
    else:
        extends = f"extends: {_BASINS[name]}"
        heading = f"# The scenario that {name} extends, with its policies and other changes made."
        yield _BASINS[name], f"{heading}\n{_basin(result, folder)}"
    yield name, "\n".join([*(f"# {comment}" for comment in comments), extends, *settings, ""])


def _reads(result: xr.Dataset, files: set[Path]) -> bool:
    """Whether the scenario is, or extends, one of these files, which are about to be written."""
    home = Path(result.attrs["scenario_folder"])
    return any((home / name).resolve() in files for name in json.loads(result.attrs["input_hashes"]))


def _named_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder)).as_posix()
    except ValueError:  # They are on different drives.
        return path.as_posix()


def _basin(result: xr.Dataset, folder: Path) -> str:
    home, settings = Path(result.attrs["scenario_folder"]), json.loads(result.attrs["scenario"])

    def moved(value: Any, key: str = "") -> Any:
        if isinstance(value, dict):
            return {name: moved(item, name) for name, item in value.items()}
        if isinstance(value, list):
            return [moved(item) for item in value]
        is_file = key.rpartition(".")[2] == "file" and isinstance(value, str)
        return _named_from(folder, home / value.replace("\\", "/")) if is_file else value

    for name in json.loads(result.attrs["applied_policies"]):
        settings["policies"][name] = {"description": "Already in force."}
    return yaml.safe_dump(moved(settings), allow_unicode=True, sort_keys=False, default_flow_style=None, width=120)


def inline(value: Any) -> str:
    """A value as YAML on one line."""
    return yaml.safe_dump(value, allow_unicode=True, sort_keys=False, default_flow_style=True, width=math.inf).strip()


def scalar(value: str | float) -> str:
    """A number in full, or text on one line, in quotes where YAML needs them."""
    return inline([value])[1:-1]

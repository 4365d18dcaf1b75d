"""Learned rules as a scenario file, which extends the scenario that they were learned on."""

import json
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xarray as xr
import yaml

from reports._result.words import MONTHS, printable

RULES, BASIN = "rules.yaml", "rules-basin.yaml"
#: What a result's settings have in place of a pandas or an xarray object.
_OBJECT = re.compile(r'"<\w+ of \d+, [0-9a-f]{16}>"')


def holds_objects(result: xr.Dataset) -> bool:
    """Whether the scenario had series from Python, which no file can name."""
    return bool(_OBJECT.search(result.attrs["scenario"]))


def rules_files(result: xr.Dataset, folder: Path) -> Iterator[tuple[str, str]]:
    """The names and texts of `rules.yaml`, and of the scenario that it extends if no file has that as it was run."""
    folder, file = folder.resolve(), result.attrs["scenario_file"]
    if holds_objects(result):
        extends = "# The scenario held objects from Python. Add 'extends:' and the name of a file that describes it."
    elif file and not _is_replaced(result, folder):
        extends = f"extends: {_scalar(_named_from(folder, Path(file)))}"
    else:
        extends = f"extends: {BASIN}"
        yield BASIN, _basin(result, folder)
    yield RULES, _rules(result, extends)


def _is_replaced(result: xr.Dataset, folder: Path) -> bool:
    """Whether the scenario is, or extends, a file that is about to be written."""
    home = Path(result.attrs["scenario_folder"])
    read = {(home / name).resolve() for name in json.loads(result.attrs["input_hashes"])}
    return bool(read & {folder / RULES, folder / BASIN})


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
    text = yaml.safe_dump(moved(settings), allow_unicode=True, sort_keys=False, default_flow_style=None, width=120)
    return f"# The scenario that {RULES} was learned on, with its policies and other changes made.\n{text}"


def _rules(result: xr.Dataset, extends: str) -> str:
    notes, settings = result.attrs, json.loads(result.attrs["rules"])
    unit = printable(f"{notes['currency']}/{notes['volume_unit']}")
    lines = [
        f"# Operating rules, learned from water years {notes['first_year_learned']} to {notes['last_year_learned']}.",
        f"# A price is the worth of the water left in its zone after a step, in {unit}.",
        "# A use is cut where it would pay less than that.",
        extends,
        f"foresight: {_inline(settings['foresight'])}",
        "reservoirs:",
    ]
    for name, lake in settings["reservoirs"].items():
        lines += [f"  {_scalar(name)}:", *(_zones(lake["value"]) if lake["value"] else ["    value: 0"])]
    return "\n".join(lines) + "\n"


def _zones(zones: list[dict[str, Any]]) -> Iterator[str]:
    """A line for each zone, with its prices in columns under their months."""
    starts = [f"      - {{up_to: {_scalar(zone['up_to'])}," for zone in zones]
    starts = [f"{start:<{max(map(len, starts))}} price: {{monthly: [" for start in starts]
    rows = [[month[:3] for month in MONTHS], *(list(map(str, zone["price"]["monthly"])) for zone in zones)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    months, *prices = ([cell.rjust(width) for cell, width in zip(row, widths, strict=True)] for row in rows)
    yield "    value:  #".ljust(len(starts[0])) + "  ".join(months)
    for start, row in zip(starts, prices, strict=True):
        yield f"{start}{', '.join(row)}]}}}}"


def _inline(value: Any) -> str:
    return yaml.safe_dump(value, allow_unicode=True, sort_keys=False, default_flow_style=True, width=math.inf).strip()


def _scalar(text: str) -> str:
    """Text on one line, in quotes where YAML needs them."""
    return _inline([text])[1:-1]

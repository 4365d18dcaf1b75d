"""Learned rules as a scenario file."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xarray as xr

from reports._analysis.scenario_file import RULES, inline, scalar, scenario_files
from reports._result.words import MONTHS, printable


def rules_files(result: xr.Dataset, folder: Path) -> Iterator[tuple[str, str]]:
    """The names and texts of `rules.yaml` and of any file that it needs."""
    notes, settings = result.attrs, json.loads(result.attrs["rules"])
    unit = printable(f"{notes['currency']}/{notes['volume_unit']}")
    comments = [
        f"Operating rules, learned from water years {notes['first_year_learned']} to {notes['last_year_learned']}.",
        f"A price is the worth of the water left in its zone after a step, in {unit}.",
        "A use is cut where it would pay less than that.",
    ]
    lines = [f"foresight: {inline(settings['foresight'])}", "reservoirs:"]
    for name, lake in settings["reservoirs"].items():
        lines += [f"  {scalar(name)}:", *(_zones(lake["value"]) if lake["value"] else ["    value: 0"])]
    return scenario_files(result, folder, RULES, comments, lines)


def _zones(zones: list[dict[str, Any]]) -> Iterator[str]:
    """A line for each zone, with its prices in columns under their months."""
    starts = [f"      - {{up_to: {scalar(zone['up_to'])}," for zone in zones]
    starts = [f"{start:<{max(map(len, starts))}} price: {{monthly: [" for start in starts]
    rows = [[month[:3] for month in MONTHS], *(list(map(str, zone["price"]["monthly"])) for zone in zones)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    months, *prices = ([cell.rjust(width) for cell, width in zip(row, widths, strict=True)] for row in rows)
    yield "    value:  #".ljust(len(starts[0])) + "  ".join(months)
    for start, row in zip(starts, prices, strict=True):
        yield f"{start}{', '.join(row)}]}}}}"

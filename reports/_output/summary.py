"""A result's totals, as data and for the terminal."""

import math
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from reports._analysis.review import advice, review
from reports._output.cells import Cells, cells
from reports._output.notices import notices
from reports._output.provenance import how_solved, subtitle
from reports._result.words import count, printable
from reports._studies.study import study_of

__all__ = ["print_summary", "summary"]

_NOTES = ("solver", "solver_fallback", "optimality", "rounds", "linearised", "foresight", "sharing", "discount_rate")
_MOST_ROWS = 40
#: Output that goes to a file or a pipe has no edge to wrap at.
_FILE_WIDTH = 240


def summary(result: xr.Dataset) -> dict[str, Any]:
    """What `--json` prints: a study's main figures in its own units, ready for strict JSON."""
    notes = result.attrs
    found = {"name": notes.get("title", ""), "study": notes.get("study")}
    found |= {key: notes[key] for key in _NOTES if key in notes}
    if notes.get("volume_unit"):
        found["units"] = {"volume": notes["volume_unit"], "currency": notes["currency"]}
        if "energy" in result or "total_energy" in result:
            found["units"] |= {"energy": "MWh", "power": "MW"}
    found |= study_of(result).summary(result)
    if remarks := review(result):
        found["review"] = remarks
    return _plain(found)


def _plain(value: Any) -> Any:
    if isinstance(value, xr.DataArray | np.ndarray | np.generic):
        value = np.asarray(value).tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    return value


def print_summary(result: xr.Dataset) -> None:
    """Print a study's main tables, its findings, and whether it had perfect foresight."""
    from rich.console import Console

    study = study_of(result)
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.size = _FILE_WIDTH, console.height
    console.print(printable(result.attrs.get("title", "")), style="bold")
    console.print(printable(subtitle(result) + how_solved(result)), end="\n\n")
    for table in study.tables(result):
        if table.terminal and not table.frame.empty:
            text = cells(
                replace(table, frame=table.frame.drop(columns=list(table.details), errors="ignore")), _MOST_ROWS
            )
            console.print(printable(table.title), style="bold")
            for part in _parts(text, console.width):
                console.print(part)
            console.print(f"and {count(text.left_out, 'more row')} in {table.name}.csv\n" if text.left_out else "")
    for finding in study.findings(result):
        console.print(printable(finding), soft_wrap=not console.is_terminal)
    if remarks := advice(result):
        console.print("\nReview", style="bold")
        for remark in remarks:
            console.print(printable(remark), soft_wrap=not console.is_terminal)
    for notice in notices(result):  # Last, since the first lines of a long summary scroll out of sight.
        console.print(f"\n{printable(notice)}", style="bold", soft_wrap=not console.is_terminal)


def _parts(text: Cells, room: int) -> Iterator[Any]:
    """The table, in as many parts as it takes to cut no number. Each part repeats the row labels."""
    from rich import box
    from rich.cells import cell_len
    from rich.table import Table

    headings, widths = [], []
    for at, heading in enumerate(text.headings):
        needed = max(1, *(cell_len(words) for words in (*heading.split(), *(row[at] for row in text.rows))))
        headings.append(textwrap.fill(heading, max(needed, len(heading) // 2 + 2), break_on_hyphens=False))
        widths.append(min(max([needed, *map(cell_len, headings[-1].splitlines())]), room // 2) + 2)
    keys = text.numeric.index(True) if any(text.numeric) else len(widths)
    rest = np.arange(keys, len(widths))
    for parts in range(1, max(1, rest.size) + 1):
        groups = [[*range(keys), *group] for group in np.array_split(rest, parts)]
        if all(sum(widths[at] for at in group) - 1 <= room for group in groups):
            break
    for group in groups:
        part = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
        for at in group:
            justify: Any = "right" if text.numeric[at] else "left"
            part.add_column(headings[at], justify=justify, overflow="fold", no_wrap=text.numeric[at])
        for row in text.rows:
            part.add_row(*(row[at] for at in group))
        yield part

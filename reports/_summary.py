"""A result's totals, as data and for the terminal."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from reports._cells import cells
from reports._provenance import subtitle
from reports._studies import study_of
from reports._words import count, printable

__all__ = ["print_summary", "summary"]

_MOST_ROWS = 40


def summary(result: xr.Dataset) -> dict[str, Any]:
    """What `--json` prints: a study's main figures in its own units, ready for strict JSON."""
    notes = result.attrs
    found = {"name": notes.get("title", ""), "study": notes.get("study")}
    found |= {key: notes[key] for key in ("solver", "solver_fallback", "foresight") if key in notes}
    if notes.get("volume_unit"):
        found["units"] = {"volume": notes["volume_unit"], "currency": notes["currency"]}
    return _plain(found | dict(study_of(result).summary(result)))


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
    """Print a study's main tables and its findings."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    study = study_of(result)
    console = Console(markup=False, emoji=False, highlight=False)
    console.print(printable(result.attrs.get("title", "")), style="bold")
    solver = f", solved by {result.attrs['solver']}" if "solver" in result.attrs else ""
    console.print(printable(subtitle(result) + solver), end="\n\n")
    for table in study.tables(result):
        if not table.terminal or table.frame.empty:
            continue
        text = cells(table, _MOST_ROWS)
        shown = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=0)
        for heading, numeric in zip(text.headings, text.numeric, strict=True):
            words = heading.replace(" ", "\n") if numeric and len(text.headings) > 4 else heading
            shown.add_column(words, justify="right" if numeric else "left", overflow="fold", no_wrap=numeric)
        for row in text.rows:
            shown.add_row(*row)
        console.print(printable(table.title), style="bold")
        console.print(shown)
        console.print(f"and {count(text.left_out, 'more row')} in {table.name}.csv\n" if text.left_out else "")
    for finding in study.findings(result):
        console.print(printable(finding), soft_wrap=not console.is_terminal)

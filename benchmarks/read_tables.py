"""A century of synthetic daily flows in 100 columns, loaded as a basin, beside `pandas.read_csv` alone."""

import csv
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml

import planner
from benchmarks.common import heading, row, timed

COLUMNS = [f"gauge_{number}" for number in range(100)]
DAYS = pd.date_range("1921-01-01", "2020-12-31", name="date")
ROUNDS = 15


class Layout(NamedTuple):
    """`read_csv` is told the `marks` that a table is written with, and `planner.load` nothing."""

    marks: dict[str, Any]
    writing: dict[str, Any]
    change: Callable[[pd.DataFrame], pd.DataFrame] = pd.DataFrame


def in_parts(flows: pd.DataFrame) -> pd.DataFrame:
    return flows.set_index([getattr(DAYS, part).rename(part) for part in ("year", "month", "day")])


LAYOUTS = {
    "Commas, ISO dates": Layout({}, {}),
    "Semicolons, decimal commas, day first": Layout({"sep": ";", "decimal": ","}, {"date_format": "%d.%m.%Y"}),
    "Tabs, month first": Layout({"sep": "\t"}, {"date_format": "%m/%d/%Y"}),
    "Byte-order mark and CRLF, as from Excel": Layout({}, {"encoding": "utf-8-sig", "lineterminator": "\r\n"}),
    "Spaces, named months": Layout({"sep": " "}, {"date_format": "%d-%b-%Y"}),
    "Semicolons, whole numbers": Layout({"sep": ";"}, {}, lambda flows: flows.round().astype(int)),
    "Quoted dates, as from R": Layout({}, {"quoting": csv.QUOTE_NONNUMERIC}),
    "Year, month and day columns": Layout({}, {}, in_parts),
    "Every cell quoted": Layout({}, {"quoting": csv.QUOTE_ALL}),
}


def write_basin(folder: Path) -> Path:
    """A basin with a junction for each column."""
    basin = {
        "horizon": {"start": "1921-01", "years": 100},
        "junctions": {name: {"inflow": {"file": "flows.csv", "column": name, "unit": "m3/s"}} for name in COLUMNS},
        "outlets": ["sea"],
        "links": {f"{name} -> sea": {} for name in COLUMNS},
    }
    (folder / "basin.yaml").write_text(yaml.safe_dump(basin, sort_keys=False), encoding="utf-8")
    return folder / "basin.yaml"


def on_one_core(table: Path, marks: dict[str, Any]) -> pd.DataFrame:
    """pandas shares a path among threads, but not an open file."""
    with table.open("rb") as file:
        return pd.read_csv(file, **marks)


def main() -> None:
    flows = pd.DataFrame(np.random.default_rng(1).lognormal(3, 1, (DAYS.size, len(COLUMNS))).round(3), DAYS, COLUMNS)
    heading("Layout", "`planner.load`, s", "Over `read_csv` on all cores", "Over `read_csv` on one")
    with tempfile.TemporaryDirectory() as name:
        basin, table = write_basin(Path(name)), Path(name) / "flows.csv"
        for title, (marks, writing, change) in LAYOUTS.items():
            change(flows).to_csv(table, **marks, **writing)
            jobs = (
                partial(planner.load, basin),
                partial(pd.read_csv, table, **marks),
                partial(on_one_core, table, marks),
            )
            # The jobs take turns, so that a slow spell of the machine falls on all of them.
            ours, theirs, alone = np.median([[timed(job)[0] for job in jobs] for _ in range(ROUNDS)], axis=0)
            volumes = on_one_core(table, marks)[COLUMNS].set_index(DAYS).resample("MS").sum() * 0.0864
            inflows = [node.inflow for node in planner.load(basin).junctions]
            np.testing.assert_allclose(np.transpose(inflows), volumes, rtol=1e-12)
            row(title, f"{ours:.2f}", f"{ours / theirs:.1f}", f"{ours / alone:.1f}")


if __name__ == "__main__":
    main()

"""A century of synthetic daily flows in 100 columns, loaded as a basin, beside `pandas.read_csv` alone."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import planner
from benchmarks.common import heading, row, timed

COLUMNS = [f"gauge_{number}" for number in range(100)]
#: What `to_csv` writes each layout with. `read_csv` is told the same, and `planner.load` nothing.
LAYOUTS = {
    "Commas, ISO dates": {},
    "Semicolons, decimal commas, day first": {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y"},
    "Tabs, month first": {"sep": "\t", "date_format": "%m/%d/%Y"},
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


def on_one_core(table: Path, marks: dict[str, str]) -> pd.DataFrame:
    """pandas shares a path among threads, but not an open file."""
    with table.open("rb") as file:
        return pd.read_csv(file, **marks)


def main() -> None:
    days = pd.date_range("1921-01-01", "2020-12-31", name="date")
    flows = pd.DataFrame(np.random.default_rng(1).lognormal(3, 1, (days.size, len(COLUMNS))).round(3), days, COLUMNS)
    heading("Layout", "`planner.load`, s", "Over `read_csv` on all cores", "Over `read_csv` on one")
    with tempfile.TemporaryDirectory() as name:
        basin, table = write_basin(Path(name)), Path(name) / "flows.csv"
        for layout, options in LAYOUTS.items():
            flows.to_csv(table, **options)
            marks = {key: value for key, value in options.items() if key != "date_format"}
            theirs, frame = timed(partial(pd.read_csv, table, **marks), 5)
            alone, _ = timed(partial(on_one_core, table, marks), 5)
            ours, scenario = timed(partial(planner.load, basin), 5)
            volumes = frame[COLUMNS].set_index(days).resample("MS").sum() * 0.0864
            np.testing.assert_allclose(np.transpose([node.inflow for node in scenario.junctions]), volumes, rtol=1e-12)
            row(layout, f"{ours:.2f}", f"{ours / theirs:.1f}", f"{ours / alone:.1f}")


if __name__ == "__main__":
    main()

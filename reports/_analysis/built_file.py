"""The chosen works as a scenario file."""

from collections.abc import Iterator
from pathlib import Path

import xarray as xr

from reports._analysis.scenario_file import BUILT, scalar, scenario_files
from reports._analysis.works import options_of
from reports._result.words import money, printable


def built_files(result: xr.Dataset, folder: Path) -> Iterator[tuple[str, str]]:
    """The names and texts of `built.yaml` and of any file that it needs."""
    capital = printable(money(result, result.attrs["capital"]))
    comments = ["The study did not finish, so other sizes may be better."] * (not result.attrs["finished"])
    comments.append(f"The basin with the chosen works. A run's objective leaves out their capital cost, {capital}.")
    lines = [
        f"  {scalar(one.name)}: {{built: {scalar(one.size or 0)}}}  # of {printable(one.amount(one.up_to))}"
        for one in options_of(result)
    ]
    return scenario_files(result, folder, BUILT, comments, ["options:", *lines])

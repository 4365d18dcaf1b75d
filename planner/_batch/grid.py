"""What a sweep varies: one axis for each thing, and a run for every combination."""

import json
import math
import os
import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from planner._batch.outcome import Change
from scenarios import Reading, Scenario, ScenarioError, ScenarioWarning

BASE = "base"
POLICY, SET, SCALE, MEMBER, START_YEAR = "policy", "set", "scale", "member", "start_year"
_MEANINGS = {POLICY: "policy", MEMBER: "ensemble member", START_YEAR: "year in which the record starts"}
#: The series that are weather, and so move together when the record starts in another year.
_WEATHER = (".inflow", ".evaporation")
#: NetCDF takes names of 256 bytes.
_LONGEST_NAME = 240


@dataclass(frozen=True, eq=False)
class Axis:
    """`path` is the setting that is set or scaled, and empty for the other kinds."""

    kind: str
    values: Sequence[Any]
    path: str = ""

    def coordinate(self, name: str) -> xr.Variable:
        """The values as labels: numbers where all are numbers, and otherwise text."""
        numbers = [_number(value) for value in self.values] if self.kind not in (POLICY, MEMBER) else [None]
        labels: list[Any] = [_text(value) for value in self.values] if None in numbers else numbers
        if len(set(labels)) < len(labels):
            twice = next(label for at, label in enumerate(labels) if label in labels[:at])
            raise ScenarioError(f"{self.path or self.kind}: {twice} is given twice; give each value once")
        meaning = _MEANINGS.get(self.kind) or (self.path if self.kind == SET else f"factor on {self.path}")
        return xr.Variable(name, np.array(labels), {"long_name": meaning, "varied": self.kind})


class Grid:
    """The runs of a sweep, numbered with the last axis fastest."""

    def __init__(self, base: Scenario, axes: Sequence[Axis], ensemble: Sequence[str] = ()) -> None:
        self.base, self.axes = base, axes
        self.shape = tuple(len(axis.values) for axis in axes)
        self.size = math.prod(self.shape)
        # A policy may add or remove series, so each has its own list of those that an ensemble changes.
        self._series: dict[tuple[str | None, str], list[str]] = {}
        for policy in next((axis.values for axis in axes if axis.kind == POLICY), [None]):
            scenario = Change(policy).applied_to(base)
            self._series[policy, MEMBER] = [f"{own.setting}.column" for own in _tabled(scenario, ensemble)]
            self._series[policy, START_YEAR] = [f"{own.setting}.start_year" for own in _records(scenario)]

    def coordinates(self) -> dict[str, xr.Variable]:
        """A dimension for each axis, named for its path as far as NetCDF allows."""
        found: dict[str, xr.Variable] = {}
        for axis in self.axes:
            name = re.sub(r"[/\x00-\x1f\x7f]|^\*", "_", unicodedata.normalize("NFC", axis.path or axis.kind))
            name = name.encode(errors="replace")[:_LONGEST_NAME].decode(errors="ignore").strip()
            while name in found or name == "foresight":
                name += f" ({axis.kind})"
            found[name] = axis.coordinate(name)
        return found

    def change(self, number: int) -> Change:
        """How this run differs from the base."""
        chosen = [
            (axis, axis.values[int(at)])
            for axis, at in zip(self.axes, np.unravel_index(number, self.shape), strict=True)
        ]
        policy = next((value for axis, value in chosen if axis.kind == POLICY), None)
        settings = [(axis.path, _anchored(axis.path, value)) for axis, value in chosen if axis.kind == SET]
        settings += [(path, value) for axis, value in chosen for path in self._series.get((policy, axis.kind), ())]
        return Change(
            policy, tuple(settings), tuple((axis.path, value) for axis, value in chosen if axis.kind == SCALE)
        )

    def read_tables(self) -> None:
        """Read the files that only varied values name, so that they go to the workers with the base."""
        for place, axis in enumerate(self.axes):
            for at, value in enumerate(axis.values if axis.kind == SET else ()):
                if "file" in axis.path or (isinstance(value, Mapping | list) and "file" in repr(value)):
                    for policy in range(self.shape[0] if self.axes[0].kind == POLICY else 1):
                        number = (policy * math.prod(self.shape[1:])) + at * math.prod(self.shape[place + 1 :])
                        with suppress(ScenarioError):  # The run itself reports it.
                            self.change(number).applied_to(self.base)


def _anchored(key: str, value: Any) -> Any:
    """The value with its files named in full, since a worker has another working folder."""
    if isinstance(value, Mapping):
        return {name: _anchored(str(name), part) for name, part in value.items()}
    if isinstance(value, list):
        return [_anchored("", part) for part in value]
    names_a_file = key.rpartition(".")[2] == "file" and isinstance(value, str | os.PathLike)
    return os.path.abspath(value) if names_a_file else value


def listed(what: str, values: Any) -> Sequence[Any]:
    """One value or several, as a list that is not empty. A range stays one, since it may be too long to list."""
    if hasattr(values, "tolist"):
        values = values.tolist()
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        return [values]
    found = values if isinstance(values, Sequence) else list(values)
    if not found:
        raise ScenarioError(f"{what}: there are no values; give at least one")
    return found


def ensemble_axis(base: Scenario, paths: Sequence[str], members: Iterable[str] | None) -> Axis:
    """The columns that the tables of these series have in common, or those of them that `members` match."""
    for path in paths:
        if not _tabled(base, [path]):
            known = ", ".join(reading.setting for reading in _tabled(base, ["*"])) or "none"
            raise ScenarioError(f"{path}: no such series is read from a table; those that are: {known}")
    readings = _tabled(base, paths)
    every = list(dict.fromkeys(column for reading in readings for column in reading.data_columns()))
    if members is not None:
        patterns = [str(pattern) for pattern in listed("members", members)]
        for pattern in patterns:
            if not any(_matches(column.casefold(), pattern.casefold()) for column in every):
                raise ScenarioError(f"no column matches '{pattern}'; the first are {', '.join(every[:10])}")
        every = [name for name in every if any(_matches(name.casefold(), own.casefold()) for own in patterns)]
    for reading in readings:
        if absent := [column for column in every if column not in reading.data_columns()]:
            raise ScenarioError(
                f"{reading.setting}: its table has no column '{absent[0]}', as another series' has; "
                "give the tables the same headings, or name the members"
            )
    tables = [reading.source.partition(", column ")[0] for reading in readings]
    if len(set(tables)) < len(tables):
        _warn("several series of the ensemble read one table, so in each member they all get the same column")
    return Axis(MEMBER, every)


def start_year_axis(base: Scenario, years: Any) -> Axis:
    """These years, or if `years` is True all those in which every record can start."""
    records = _records(base)
    spans = {reading.start_years() for reading in records}
    common = sorted(set.intersection(*map(set, spans))) if spans else []
    if not common:
        raise ScenarioError("start years need inflows read from tables that have at least one whole year in common")
    wanted = common if years is True else [_number(year) for year in listed("start years", years)]
    if not set(wanted) <= set(common):
        raise ScenarioError(f"start years must be whole years of the record, from {common[0]} to {common[-1]}")
    if len(spans) > 1:
        _warn(
            "the records cover different years, so they fall out of step where a run passes the end of one and "
            "starts it again; cut them to the same years"
        )
    for reading in base.readings:
        if reading.setting.endswith(_WEATHER) and reading.source.startswith("list"):
            _warn(f"{reading.setting}: is a list without dates, so it is the same whatever the start year")
    return Axis(START_YEAR, wanted)


def _warn(message: str) -> None:
    warnings.warn(message, ScenarioWarning, stacklevel=5)


def _tabled(scenario: Scenario, paths: Sequence[str]) -> list[Reading]:
    named = (reading for reading in scenario.readings if any(_matches(reading.setting, path) for path in paths))
    return [reading for reading in named if reading.data_columns()]


def _records(scenario: Scenario) -> list[Reading]:
    return _tabled(scenario, [f"*{ending}" for ending in _WEATHER])


def _matches(name: str, pattern: str) -> bool:
    """Only `*` is special, since names may hold any other sign."""
    return re.fullmatch(".*".join(map(re.escape, pattern.strip().split("*"))), name) is not None


def _number(value: Any) -> int | float | None:
    """The number that a value is. Text with a leading zero, such as a gauge's, is a name."""
    if isinstance(value, str) and re.fullmatch(r"[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?", value, re.ASCII):
        value = int(value) if value.lstrip("+-").isdigit() and len(value) < 18 else float(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        return None
    return int(value) if isinstance(value, int | np.integer) and abs(value) < 2**62 else float(value)


def _text(value: Any) -> str:
    if value is None or isinstance(value, Mapping | list | tuple):
        return json.dumps(value, ensure_ascii=False, default=str).replace('"', "")
    return str(getattr(value, "name", None) or value) if hasattr(value, "dtype") else str(value)

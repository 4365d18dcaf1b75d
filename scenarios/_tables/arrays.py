"""pandas and xarray objects as tables. Neither library is imported until it is needed."""

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np

from scenarios._document.problems import Invalid, nearest
from scenarios._tables.calendars import LENGTHS
from scenarios._tables.columns import has_numbers
from scenarios._tables.date_cells import ANY, meaning
from scenarios._tables.dates import Dating
from scenarios._tables.grid import Grid, Row, cell_text, check_size
from scenarios._tables.headings import Column
from scenarios._tables.keys import rows_with
from scenarios._tables.layouts import find_table
from scenarios._tables.numbers import Style
from scenarios._tables.options import Options, Where
from scenarios._tables.page import NoDates
from scenarios._tables.table import Table, about
from scenarios._tables.timeline import Ints

_CLASSES = {("pandas", "Series"), ("pandas", "DataFrame"), ("xarray", "DataArray"), ("xarray", "Dataset")}


def kind_of(value: Any) -> str:
    """Such as 'pandas Series', or nothing for a value that is not a pandas or xarray object."""
    kinds = ((base.__module__.partition(".")[0], base.__name__) for base in type(value).__mro__)
    return next((" ".join(kind) for kind in kinds if kind in _CLASSES), "")


def as_tabular(value: Any) -> Any:
    """The object as a DataFrame or a Dataset, in memory."""
    kind = kind_of(value)
    if kind in ("pandas Series", "xarray DataArray"):
        name = "" if value.name is None else str(value.name)
        value = value.to_frame(name) if kind == "pandas Series" else value.to_dataset(name=name)
    if kind.startswith("pandas"):
        return value
    with about(f"the {kind}"):
        check_size(value.nbytes)
    return value.compute()


def digest_of(data: Any) -> str:
    """The SHA-256 of the labels, units and values of a DataFrame or a Dataset."""
    if kind_of(data) == "pandas DataFrame":
        index = data.index
        dates = index.asi8 if hasattr(index, "asi8") and index.dtype.kind not in "iu" else index.to_numpy()
        parts = [
            ((list(index.names), str(index.dtype)), dates),
            *((name, cells.to_numpy()) for name, cells in data.items()),
        ]
    else:
        parts = [((name, v.dims, v.attrs.get("units")), v.values) for name, v in data.variables.items()]
    digest = hashlib.sha256()
    for label, values in parts:
        digest.update(repr((label, values.shape, str(values.dtype))).encode())
        digest.update(repr(values.tolist()).encode() if values.dtype == object else values.tobytes())
    return digest.hexdigest()


def table_of(data: Any, options: Options) -> Table:
    """The table in a DataFrame or a Dataset."""
    if kind_of(data) == "xarray Dataset":
        data = _selected(data, options.where)
        if not (options.cycle or (options.start and not any(_is_dates(index) for index in data.indexes.values()))):
            return _of_dataset(data)
        data, options = data.reset_coords(drop=True).squeeze(drop=True).to_dataframe(), options._replace(where=())
    labels = [tuple(map(str, name)) if isinstance(name, tuple) else (str(name),) for name in data.columns]
    stamps = None if options.cycle or options.date_column else _stamps(data.index)
    if stamps is not None:
        columns = [_column(label, _cells(cells)) for label, (_, cells) in zip(labels, data.items(), strict=True)]
        title = "start" if type(data.index).__name__ == "PeriodIndex" else str(data.index.name)
        return _table(columns, stamps, title, data.index, options.decimal).kept(options.where)
    # The dates are text, or are in columns, so the frame is read as a sheet would be.
    levels = [data.index.get_level_values(level) for level in range(data.index.nlevels)]
    if type(data.index).__name__ == "RangeIndex" and data.index.start == 0:
        levels = []
    heading = [str(level.name or "") for level in levels] + [" ".join(label) for label in labels]
    cells = [_texts(column) for column in (*levels, *(column for _, column in data.items()))]
    try:
        return find_table(_Frame([heading, *map(list, zip(*cells, strict=True))]), options).kept(options.where)
    except NoDates:
        raise Invalid("has no dates; give it an index of dates, or for one value a step add 'start'") from None


def _selected(dataset: Any, where: Where) -> Any:
    """The Dataset at one label of each dimension that is named, itself or by a variable along it."""
    for name, values in where:
        if (name not in dataset.variables and name not in dataset.dims) or dataset[name].ndim != 1:
            raise Invalid(f"has no dimension '{name}' for 'where'; {nearest(name, map(str, dataset.dims))}")
        labels = _members(dataset, name) if name in dataset.dims else _labels(dataset[name])
        rows = np.flatnonzero(rows_with(Column(name, (), np.array(labels, dtype=object)), values))
        dataset = dataset.isel({dataset[name].dims[0]: rows})
    return dataset


class _Frame(Grid):
    def __init__(self, rows: list[Row]) -> None:
        super().__init__(rows)
        self.body = range(1, len(rows))

    def places(self, rows: list[int]) -> Ints:
        return np.array(rows, dtype=np.int64)  # the heading is no row of the frame


def _texts(column: Any) -> list[str]:
    return ["" if missing else cell_text(cell) for cell, missing in zip(column.tolist(), column.isna(), strict=True)]


def _cells(column: Any) -> np.ndarray:
    if column.dtype.kind in "fiu":
        return np.asarray(column.to_numpy(dtype=float, na_value=np.nan))
    return np.fromiter(_texts(column), dtype=object)


def _column(labels: tuple[str, ...], cells: np.ndarray, unit: Any = None) -> Column:
    name = " ".join(filter(None, labels))
    is_data = has_numbers(cells)
    return Column(name, (*filter(None, labels), name), cells, is_data, (f"({unit})",) if unit else ())


def _table(columns: list[Column], stamps: Ints, heading: str, index: Any, decimal: str | None = None) -> Table:
    if not len(stamps) or not columns:
        raise Invalid("is empty; it needs dates and values")
    dating = Dating({ANY: stamps}, heading=heading, calendar=_calendar(index))
    return Table(columns, dating, np.arange(1, len(stamps) + 1), style=Style(decimal))


def _calendar(index: Any) -> str:
    """The name of a model's calendar, or nothing for a real one."""
    return name if (name := getattr(index, "calendar", "")) in LENGTHS else ""


def _is_dates(index: Any) -> bool:
    return type(index).__name__ in ("DatetimeIndex", "PeriodIndex", "CFTimeIndex")


def _stamps(index: Any) -> Ints | None:
    """The stamps of an index of dates, in local time, or None for any other index."""
    kind = type(index).__name__
    if not _is_dates(index):
        return None
    if index.hasnans:
        raise Invalid(f"has no date in row {int(index.isna().argmax()) + 1}; drop that row")
    if not len(index):
        return np.zeros((0, 5), dtype=np.int64)
    if kind != "PeriodIndex" and np.any(index.microsecond):
        index = index.round("s")  # a hair before midnight is not the day before
    if kind == "PeriodIndex":
        index = index.asfreq("s", "start")
    elif kind == "DatetimeIndex" and index.tz is not None and index.normalize().has_duplicates:
        # Hours are counted in winter time, in which none is repeated or left out.
        utc = index.tz_convert(None)
        index = utc + (index.tz_localize(None) - utc).min()
    seconds = 3600 * np.asarray(index.hour) + 60 * np.asarray(index.minute) + np.asarray(index.second)
    stamps = np.stack([index.year, index.month, index.day, seconds, 0 * seconds], axis=1).astype(np.int64)
    if kind == "CFTimeIndex":
        if np.unique(stamps[:, :2], axis=0).shape[0] == len(stamps):
            stamps[:, 2:] = 1, 0, 0  # months mean the same in every calendar
        if not _calendar(index) and not all(
            meaning(ANY, f"{year:04}", month, day) for year, month, day in stamps[stamps[:, 2] > 28, :3].tolist()
        ):
            raise Invalid(f"has days of the calendar '{index.calendar}' that real years lack; give monthly values")
    return stamps


def _of_dataset(dataset: Any) -> Table:
    """A column for each variable over time, and for each station or member of one that has them."""
    timed = {name: stamps for name, index in dataset.indexes.items() if (stamps := _stamps(index)) is not None}
    if len(timed) != 1:
        raise Invalid(f"needs one dimension with dates, but has {len(timed)}; select or add one")
    ((time, stamps),) = timed.items()
    bounds = dataset[time].attrs.get("bounds") or dataset[time].encoding.get("bounds") or f"{time}_bnds"
    if bounds in dataset.variables and dataset[bounds].ndim == 2 and time in dataset[bounds].dims:
        # Models often date a period by its end; its bounds say when it began.
        starts = dataset[bounds].transpose(time, ...).values[:, 0]
        begun = _stamps(dataset.assign_coords({time: starts}).indexes[time])
        stamps = stamps if begun is None else begun
    columns = []
    for name, variable in dataset.data_vars.items():
        if time not in variable.dims or name == bounds or variable.dtype.kind not in "fiu":
            continue
        others = [dimension for dimension in variable.dims if dimension != time and variable.sizes[dimension] > 1]
        if len(others) > 1:
            problem = f"it varies over {' and '.join(map(str, others))}; choose a place with 'where'"
            columns.append(Column(str(name), (), np.zeros(0), False, problem=problem))
            continue
        values = variable.transpose(time, ...).values.reshape(len(stamps), -1).astype(float)
        members = _members(dataset, others[0]) if others else [""]
        for member, cells in zip(members, values.T, strict=False):
            column = _column((str(name), member), cells, variable.attrs.get("units"))
            columns.append(replace(column, is_data=column.is_data and "flag_meanings" not in variable.attrs))
    if columns and all(column.problem for column in columns):
        raise Invalid(f"has no single series in '{columns[0].name}': {columns[0].problem}")
    return _table(columns, stamps, "start" if bounds in dataset.variables else str(time), dataset.indexes[time])


def _members(dataset: Any, dimension: str) -> list[str]:
    """The labels along a dimension. Station files often keep them in a variable of text beside it."""
    names = [other for other in dataset.variables.values() if other.dims == (dimension,) and other.dtype.kind in "SUO"]
    return _labels(names[0] if names and dimension not in dataset.coords else dataset[dimension])


def _labels(variable: Any) -> list[str]:
    labels = (
        variable.values.tolist() if variable.dtype.kind != "f" else variable.values
    )  # single precision as it prints
    return [(label.decode(errors="replace") if isinstance(label, bytes) else str(label)).strip() for label in labels]

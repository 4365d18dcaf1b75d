"""A scenario as it was typed: plain mappings, lists and text, and the place of each."""

import hashlib
import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import MAX_EMAX, Context, Decimal
from pathlib import Path
from typing import Any

import numpy as np

from scenarios._document.problems import Problem, ScenarioError

Key = str | int
#: The keys and list positions that lead from the top of a document to a value.
Keys = tuple[Key, ...]
DEEPEST = 50
TOO_DEEP = f"nesting is limited to {DEEPEST} levels; look for brackets that are never closed"


@dataclass(frozen=True)
class Place:
    """Where a value was written, and the folder that file names in it are relative to."""

    file: str | None
    line: int | None
    folder: Path

    @staticmethod
    def here() -> "Place":
        """The place of a value given from Python or on the command line."""
        return Place(None, None, Path.cwd())

    def __reduce__(self) -> tuple[Any, ...]:
        """The folder travels as text, since a Windows path cannot be unpickled on a Linux cluster."""
        return _place, (self.file, self.line, self.folder.as_posix())


def _place(file: str | None, line: int | None, folder: str) -> Place:
    return Place(file, line, Path(folder))


@dataclass(frozen=True, eq=False, slots=True)
class Origin:
    """The place of a value, and the origins of those entries that were written somewhere else."""

    place: Place
    entries: Mapping[Key, "Origin"] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Document:
    """Scalars from a file are text, or None where empty, so that each setting decides its own type.

    A document is never changed. An edit gives a new one, which shares all that stayed the same.
    """

    data: Any
    origin: Origin

    def place(self, keys: Keys = ()) -> Place:
        """The place of a value, or of the nearest one that holds it."""
        origin = self.origin
        for key in keys:
            if key not in origin.entries:
                break
            origin = origin.entries[key]
        return origin.place

    @property
    def names(self) -> Mapping[str, Any]:
        """The entries of a mapping, and none for any other value."""
        return self.data if isinstance(self.data, dict) else {}

    def at(self, *keys: Key) -> "Document":
        """The part that the keys lead to. Its data is None if there is none."""
        if not keys:
            return self
        key = keys[0]
        if isinstance(key, int):
            data = self.data[key] if isinstance(self.data, list) and key < len(self.data) else None
        else:
            data = self.names.get(key)
        return Document(data, self.origin.entries.get(key) or Origin(self.origin.place)).at(*keys[1:])

    def put(self, keys: Keys, part: "Document") -> "Document":
        """This document with `part` where the keys lead. Mappings are made on the way."""
        if not keys:
            return part
        key, entry = keys[0], self.at(keys[0])
        if entry.data is None:
            entry = Document(None, Origin(part.place()))
        entry = entry.put(keys[1:], part)
        data: Any = list(self.data) if isinstance(key, int) else dict(self.names)
        data[key] = entry.data
        return Document(data, Origin(self.origin.place, {**self.origin.entries, key: entry.origin}))

    def without(self, keys: Keys) -> "Document":
        """This document less the entry that the keys lead to."""
        holder, last = self.at(*keys[:-1]), keys[-1]
        data: Any
        if isinstance(last, int):
            data = holder.data[:last] + holder.data[last + 1 :]
            entries: dict[Key, Origin] = {at: holder.at(at + (at >= last)).origin for at in range(len(data))}
        elif last in holder.names:
            data = {key: value for key, value in holder.data.items() if key != last}
            entries = {key: origin for key, origin in holder.origin.entries.items() if key != last}
        else:
            return self
        return self.put(keys[:-1], Document(data, Origin(holder.place(), entries)))

    def to_json(self) -> str:
        """The settings as JSON, with file names relative to the top file, beside which it is a valid scenario."""
        return json.dumps(_typed(self.data, self.origin, self.place().folder), ensure_ascii=False)


def from_python(value: Any) -> Document:
    """A private copy of settings given from Python. File names are relative to the working folder."""
    return Document(_plain(value, 0), Origin(Place.here()))


def is_labelled(value: Any) -> bool:
    """Whether this is a pandas or an xarray object, told without importing either."""
    return any(kind.__module__.partition(".")[0] in ("pandas", "xarray") for kind in type(value).__mro__) and hasattr(
        value, "copy"
    )


def _plain(value: Any, depth: int) -> Any:
    """A copy made of dicts with text keys, lists, scalars, and pandas and xarray objects."""
    if type(value) is int and value.bit_length() > 1000:  # Python refuses to write the longest, even in a message.
        return f"{Decimal(value).normalize(Context(17, Emax=MAX_EMAX)):e}"
    if value is None or type(value) in (str, int, float):
        return value
    if depth > DEEPEST:
        raise ScenarioError(Problem(TOO_DEEP))
    if is_labelled(value):
        return value.copy(deep=True)
    if isinstance(value, Mapping):
        return {str(key): _plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, np.datetime64 | os.PathLike | date | Decimal) or type(value).__name__ == "Period":
        return str(value)
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist(), depth + 1)
    if isinstance(value, list | tuple | range):
        return [_plain(item, depth + 1) for item in value]
    return value


def _typed(value: Any, origin: Origin, top: Path) -> Any:
    """Text becomes a number only where writing the number gives the same text back."""
    if isinstance(value, dict | list):
        beside = Origin(origin.place)
        if isinstance(value, list):
            return [_typed(item, origin.entries.get(at, beside), top) for at, item in enumerate(value)]
        typed = {key: _typed(item, origin.entries.get(key, beside), top) for key, item in value.items()}
        for key, item in value.items():
            if key.rpartition(".")[2] == "file" and isinstance(item, str):
                typed[key] = relative_name(item, origin.entries.get(key, beside).place.folder, top)
        return typed
    if isinstance(value, str):
        if not value[-1:].isdigit():
            return value
        try:
            number = float(value) if "." in value else int(value)
        except ValueError:
            return value
        return number if str(number) == value else value
    if value is None or isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return _in_brief(value) if is_labelled(value) else str(value)


def relative_name(name: str, folder: Path, top: Path) -> str:
    """A file that is named from `folder`, as it would be named from `top`."""
    if folder == top:
        return name
    path = folder / name.replace("\\", "/")
    try:
        return Path(os.path.relpath(path, top)).as_posix()
    except ValueError:  # They are on different drives.
        return path.as_posix()


def _in_brief(data: Any) -> str:
    """A pandas or xarray object in a few words, with a digest that changes when its labels or numbers do."""
    if hasattr(data, "data_vars"):
        content = [_in_brief(variable) for variable in data.data_vars.values()]
    else:
        labels = data.indexes.values() if hasattr(data, "indexes") else getattr(data, "axes", ())
        content = [np.asarray(part).tolist() for part in (data, *labels)]
    digest = hashlib.sha256(repr((getattr(data, "name", None), content, getattr(data, "attrs", {}))).encode())
    return f"<{type(data).__name__} of {len(data) if getattr(data, 'ndim', 1) else 1}, {digest.hexdigest()[:16]}>"

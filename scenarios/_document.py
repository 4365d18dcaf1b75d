"""A scenario as it was typed: plain mappings, lists and text, and the place of each."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

#: The keys and list positions that lead from the top of a document to a value.
Keys = tuple[str | int, ...]


@dataclass(frozen=True)
class Place:
    """Where a value was written, and the folder that file names in it are relative to."""

    file: str | None
    line: int | None
    folder: Path


@dataclass(frozen=True, eq=False)
class Document:
    """Scalars from a file are text, or None where empty, so that each setting decides its own type."""

    data: Any
    places: Mapping[Keys, Place]

    def place(self, keys: Keys) -> Place:
        """The place of a value, or of the nearest one that holds it."""
        while keys not in self.places:
            keys = keys[:-1]
        return self.places[keys]

    def to_json(self) -> str:
        """The settings as JSON, which is also a valid scenario file."""
        return json.dumps(_typed(self.data), ensure_ascii=False, default=str)


def from_mapping(settings: Mapping[Any, Any]) -> Document:
    """A private copy of settings given from Python. File names are relative to the working folder."""
    return Document(plain(settings), {(): Place(None, None, Path.cwd())})


def plain(value: Any) -> Any:
    """A copy made of dicts with text keys, lists and scalars."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, os.PathLike | date):
        return str(value)
    return value


def _typed(value: Any) -> Any:
    """Text becomes a number only where writing the number gives the same text back."""
    if isinstance(value, dict):
        return {key: _typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if isinstance(value, str) and value[-1:].isdigit():
        try:
            number = float(value) if "." in value else int(value)
        except ValueError:
            return value
        return number if str(number) == value else value
    return value

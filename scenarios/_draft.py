"""A scenario before it is checked: its settings with `extends` resolved, and the tables read for it so far."""

import hashlib
import os
from collections.abc import Iterator, Mapping, MutableMapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scenarios._document import DEEPEST, Document, from_python, relative_name
from scenarios._merge import merge
from scenarios._problems import Invalid, Problem, ScenarioError
from scenarios._setting import Findings, Setting, describe
from scenarios._yaml import parse_yaml, read_bytes


@dataclass(eq=False)
class Shelf:
    """The tables that a scenario and all those made from it have read."""

    tables: dict[Any, Any] = field(default_factory=dict)
    policies_read: set[str] = field(default_factory=set)


class Borrowed(MutableMapping[Any, Any]):
    """A view of a shelf that finds every table on it, but lists only those that were asked for."""

    def __init__(self, shelf: Shelf) -> None:
        self.shelf = shelf
        self.used: dict[Any, None] = {}

    def __getitem__(self, key: Any) -> Any:
        table = self.shelf.tables[key]
        self.used[key] = None
        return table

    def __setitem__(self, key: Any, table: Any) -> None:
        self.shelf.tables[key] = table
        self.used[key] = None

    def __delitem__(self, key: Any) -> None:
        del self.used[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.used)

    def __len__(self) -> int:
        return len(self.used)


@dataclass(frozen=True, eq=False)
class Draft:
    """`files` pairs each scenario file with its SHA-256. `faults` and `doubts` were met on the way to `document`."""

    document: Document
    name: str
    files: tuple[tuple[str, str], ...]
    faults: tuple[Problem, ...]
    doubts: tuple[Problem, ...]
    applied: tuple[str, ...] = ()
    shelf: Shelf = field(default_factory=Shelf)


def read_draft(source: str | os.PathLike[str] | Mapping[str, Any]) -> Draft:
    """The settings in a file or a mapping, laid over those of the files that it extends."""
    findings = Findings()
    chain: dict[Path, bytes] = {}
    if isinstance(source, Mapping):
        name, layers = "Basin", [from_python(source)]
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        try:
            chain[path] = read_bytes(path)
        except Invalid as fault:
            raise ScenarioError(Problem(str(fault), str(path))) from None
        name, layers = path.stem, [parse_yaml(chain[path], path, findings)]
    else:
        raise ScenarioError(f"a scenario is a path or a mapping, not {describe(source)}")
    while (extends := _top(layers[-1], findings)["extends"]).given:
        parent = extends.read(lambda setting: _read_parent(setting, chain), None)
        if parent is None:
            findings.raise_errors()
        else:
            layers.append(parent)
    document = layers[-1]
    for layer in reversed(layers[:-1]):
        _check_units(_top(layer, findings)["units"], document.at("units"))
        document = merge(document, (), layer, findings)
    top = document.place().folder
    files = tuple(
        (relative_name(path.name, path.absolute().parent, top), hashlib.sha256(content).hexdigest())
        for path, content in chain.items()
    )
    return Draft(document.without(("extends",)), name, files, tuple(findings.errors), tuple(findings.warnings))


def _top(document: Document, findings: Findings) -> Setting:
    root = Setting(document.data, (), document, findings)
    if not isinstance(document.data, dict):
        root.error(
            f"holds {describe(document.data)}, not settings such as 'horizon:'; 'planner init' writes an example"
        )
        findings.raise_errors()
    return root


def _read_parent(extends: Setting, chain: dict[Path, bytes]) -> Document:
    name = extends.text()
    path = Path(extends.place.file or "").parent / name.replace("\\", "/")
    try:
        content = read_bytes(path)
    except Invalid as fault:
        raise Invalid(f"{name} {fault}") from None
    if any(path.samefile(earlier) for earlier in chain):
        loop = " -> ".join(file.name for file in (*chain, path))
        raise Invalid(f"files extend each other in a cycle ({loop}); take one 'extends' out")
    if len(chain) > DEEPEST:
        raise Invalid(f"files may extend one another {DEEPEST} deep at most; shorten the chain")
    chain[path] = content
    return parse_yaml(content, path, extends.findings)


def _check_units(units: Setting, earlier: Document) -> None:
    volume = earlier.at("volume").data or "hm3"
    for key, default in (("volume", volume), ("flow", f"{volume}/month"), ("currency", "EUR")):
        before = earlier.at(key).data or default
        if units[key].given and str(units[key].value).casefold() != str(before).casefold():
            units[key].warn(f"the extended file has {before}, and its bare numbers are now read in {units[key].value}")

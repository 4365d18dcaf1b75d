"""A scenario before it is checked: its settings with `extends` resolved, and the tables read for it so far."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scenarios._document import DEEPEST, Document, from_python, relative_name
from scenarios._merge import merge
from scenarios._problems import Invalid, Problem, ScenarioError
from scenarios._readings import Reading
from scenarios._setting import Findings, Setting, describe
from scenarios._yaml import LARGEST_FILE, parse_yaml, read_bytes


@dataclass(eq=False)
class Shelf:
    """The data files that a scenario and all those made from it have read, and the policies searched for more."""

    tables: dict[Path, Any] = field(default_factory=dict)
    policies_read: set[str] = field(default_factory=set)

    # Paths travel as text, since a Windows path cannot be unpickled on a Linux cluster.
    def __getstate__(self) -> tuple[dict[str, Any], set[str]]:
        return {path.as_posix(): table for path, table in self.tables.items()}, self.policies_read

    def __setstate__(self, state: tuple[dict[str, Any], set[str]]) -> None:
        self.tables, self.policies_read = {Path(path): table for path, table in state[0].items()}, state[1]


@dataclass(frozen=True, eq=False)
class ReadPart:
    """A part of the basin, the settings that it was read from, and all else that reading it gave."""

    settings: Any
    part: Any
    warnings: list[Problem]
    readings: list[Reading]
    inputs: tuple[tuple[str, str], ...]


@dataclass(frozen=True, eq=False)
class Draft:
    """`files` pairs each scenario file with its SHA-256. `faults` and `doubts` were met on the way to `document`.

    `parts` were last read on `basis`: the units, the horizon and the nodes. While that stays the same, a change
    to the scenario reads again only the parts that it touches.
    """

    document: Document
    name: str
    files: tuple[tuple[str, str], ...]
    faults: tuple[Problem, ...]
    doubts: tuple[Problem, ...]
    max_arcs: int
    applied: tuple[str, ...] = ()
    shelf: Shelf = field(default_factory=Shelf)
    basis: Any = None
    parts: Mapping[tuple[str, str], ReadPart] = field(default_factory=dict)


def read_draft(source: str | os.PathLike[str] | Mapping[str, Any], max_arcs: int) -> Draft:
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
    faults, doubts = tuple(findings.errors), tuple(findings.warnings)
    return Draft(document.without(("extends",)), name, files, faults, doubts, max_arcs)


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
    if os.path.exists(path) and not os.path.isfile(path):
        raise Invalid(f"{name} is not a file; name a scenario file")
    try:
        content = read_bytes(path)
    except Invalid as fault:
        raise Invalid(f"{name} {fault}") from None
    if any(path.samefile(earlier) for earlier in chain):
        loop = " -> ".join(file.name for file in (*chain, path))
        raise Invalid(f"files extend each other in a cycle ({loop}); take one 'extends' out")
    if len(content) + sum(map(len, chain.values())) > LARGEST_FILE:
        raise Invalid(f"with {name}, the scenario is larger than the limit of 20 MB; put long series in a table")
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

"""A scenario's settings, laid over those of the files that it extends."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios._changes.merge import merge
from scenarios._document.document import DEEPEST, Document, from_python, relative_name
from scenarios._document.form import Form
from scenarios._document.parse import LARGEST_FILE, parse_yaml, read_bytes
from scenarios._document.problems import Invalid, Problem, ScenarioError
from scenarios._document.setting import Findings, Setting, describe


def read_layers(
    top: Form, source: str | os.PathLike[str] | Mapping[str, Any], findings: Findings
) -> tuple[Document, tuple[tuple[str, str], ...]]:
    """The settings in a file or a mapping with `extends` resolved, and the name and SHA-256 of each file."""
    chain: dict[Path, bytes] = {}
    if isinstance(source, Mapping):
        layers = [from_python(source)]
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        try:
            chain[path] = read_bytes(path)
        except Invalid as fault:
            raise ScenarioError(Problem(str(fault), str(path))) from None
        layers = [parse_yaml(chain[path], path, findings)]
    else:
        raise ScenarioError(f"a scenario is a path or a mapping, not {describe(source)}")
    while (extends := _root(layers[-1], findings)["extends"]).given:
        parent = extends.read(lambda setting: _read_parent(setting, chain), None)
        if parent is None:
            findings.raise_errors()
        else:
            layers.append(parent)
    document = layers[-1]
    for layer in reversed(layers[:-1]):
        _check_units(_root(layer, findings)["units"], document.at("units"))
        document = merge(top, document, (), layer, findings)
    folder = document.place().folder
    files = tuple(
        (relative_name(path.name, path.absolute().parent, folder), hashlib.sha256(content).hexdigest())
        for path, content in chain.items()
    )
    return document.without(("extends",)), files


def _root(document: Document, findings: Findings) -> Setting:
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

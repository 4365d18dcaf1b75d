"""From a file or a mapping to a checked scenario."""

import os
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from scenarios._document import Document
from scenarios._draft import Draft, read_draft
from scenarios._model import Scenario
from scenarios._policies import Names, Values, apply_changes
from scenarios._problems import Problem, ScenarioError, ScenarioWarning
from scenarios._resolve import resolve
from scenarios._setting import Findings
from scenarios._size import MOST_ARCS

__all__ = ["load"]


def load(
    source: str | os.PathLike[str] | Mapping[str, Any],
    *,
    policy: Names = None,
    set: Values = None,
    scale: Values = None,
    remove: Names = None,
    max_arcs: int | None = None,
) -> Scenario:
    """The scenario in a YAML file, or in a mapping of the same shape, changed as by `Scenario.modified`.

    Raises `ScenarioError` with every fault found, and issues a `ScenarioWarning` for each doubt.
    `max_arcs` replaces the limit of 50 million arcs on the basin expanded over time.
    """
    draft = read_draft(source, MOST_ARCS if max_arcs is None else max_arcs)
    return build(draft, (), policy=policy, set=set, scale=scale, remove=remove)


def build(draft: Draft, known_doubts: tuple[Problem, ...], **changes: Any) -> Scenario:
    """The scenario that a draft gives after changes. Doubts that are not yet known are issued as warnings."""
    scenario = _change_and_resolve(draft, **changes)
    known = frozenset(known_doubts)
    for doubt in scenario.warnings:
        if doubt not in known:
            warnings.warn(str(doubt), ScenarioWarning, stacklevel=3)
    return scenario


def read_policy_tables(draft: Draft) -> None:
    """Put on the draft's shelf the tables that only its policies name."""
    for name, policy in draft.document.at("policies").names.items():
        if name not in draft.shelf.policies_read and any(word in repr(policy) for word in ("file", "sheet")):
            draft.shelf.policies_read.add(name)
            with suppress(ScenarioError):  # The fault is told to whoever asks for that policy.
                _change_and_resolve(draft, policy=name, set=None, scale=None, remove=None)


def _change_and_resolve(draft: Draft, **changes: Any) -> Scenario:
    findings = Findings(list(draft.faults), list(draft.doubts))
    document, applied = apply_changes(draft.document, draft.applied, findings, **changes)
    if len(findings.errors) > len(draft.faults):
        findings.raise_errors()
    changed = replace(draft, document=document, applied=applied, doubts=tuple(findings.warnings))
    try:
        with np.errstate(all="ignore"):  # Numbers too large to hold are reported where they are read.
            return resolve(changed, findings)
    except ScenarioError as error:
        names = applied[len(draft.applied) :]
        if not names:
            raise
        raise ScenarioError([_under_policies(fault, names, document) for fault in error.problems]) from None


def _under_policies(fault: Problem, names: tuple[str, ...], document: Document) -> Problem:
    """A policy can spoil a setting that it does not touch, so each fault says which were in force."""
    notes = []
    for name in names:
        place = document.place(("policies", name))
        file = "" if place.file == fault.file else f"{place.file}, "
        notes.append(f"'{name}' ({file}line {place.line})" if place.file else f"'{name}'")
    return replace(fault, message=f"{fault.message} [with policy {', '.join(notes)}]")

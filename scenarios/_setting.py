"""Walking a document while gathering every fault in it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, TypeVar

from scenarios._document import Document, Keys, Place, is_labelled
from scenarios._problems import UNPRINTABLE, Invalid, Problem, ScenarioError, nearest

T = TypeVar("T")
D = TypeVar("D")
#: Past this many faults, nobody reads on, and the search for them stops.
MOST_FAULTS = 200
LONGEST_NAME = 500
#: Other words for a key, which no likeness of spelling would find.
_MEANT = {
    "max_flow": "capacity",
    "max_storage": "capacity",
    "max_volume": "capacity",
    "volume": "capacity",
    "dead_storage": "min_storage",
    "min_volume": "min_storage",
    "rank": "priority",
    "price": "cost",
    "cost": "penalty",
    "timestep": "step",
    "path": "file",
    "factor": "scale",
}


@dataclass
class Findings:
    """The faults and doubts met so far."""

    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def add_error(self, fault: Problem) -> None:
        self.errors.append(fault)
        if len(self.errors) >= MOST_FAULTS:
            raise ScenarioError([*self._in_order(), Problem(f"the search stopped at {MOST_FAULTS} problems")])

    def _in_order(self) -> list[Problem]:
        """The faults, and the doubts about the same settings, which may be their cause."""
        faulty = {fault.setting for fault in self.errors}
        causes = [doubt for doubt in self.warnings if doubt.setting and doubt.setting in faulty]
        return sorted(dict.fromkeys(causes + self.errors), key=lambda fault: (fault.file or "", fault.line or 0))

    def raise_errors(self) -> None:
        """Raise `ScenarioError` with every fault, once each and in the order of the files, if there are any."""
        if self.errors:
            raise ScenarioError(self._in_order())


@dataclass(frozen=True, eq=False)
class Setting:
    """One value in a document. A key that is absent or empty gives a setting whose value is None."""

    value: Any
    keys: Keys
    document: Document
    findings: Findings

    def __getitem__(self, key: str) -> "Setting":
        return self._child(key, self.value.get(key) if isinstance(self.value, dict) else None)

    def _child(self, key: str | int, value: Any) -> "Setting":
        return Setting(value, (*self.keys, key), self.document, self.findings)

    @property
    def given(self) -> bool:
        return self.value is not None

    @property
    def place(self) -> Place:
        return self.document.place(self.keys)

    @property
    def path(self) -> str:
        """The setting's name in messages."""
        return path_of(self.keys)

    def problem(self, message: str) -> Problem:
        return Problem(message, self.place.file, self.place.line, self.path or None)

    def error(self, message: str) -> None:
        self.findings.add_error(self.problem(message))

    def warn(self, message: str) -> None:
        self.findings.warnings.append(self.problem(message))

    def read(self, reader: Callable[["Setting"], T], default: D) -> T | D:
        """What `reader` makes of the value; `default` if there is none or it is faulty, which is recorded."""
        if not self.given:
            return default
        try:
            return reader(self)
        except Invalid as fault:
            self.error(str(fault))
            return default

    def check_keys(self, declared: Any) -> None:
        """Record unknown and missing keys, by one of the declarations in `scenarios._keys`."""
        known = list(declared.__annotations__)
        if self.given and not isinstance(self.value, dict):
            self.error(f"must be a mapping with keys from {', '.join(known)}, not {describe(self.value)}")
            return
        hints = {key: _hint(key, known) for key in islice(self.value or (), MOST_FAULTS) if key not in known}
        for key, hint in hints.items():
            self[key].error(f"unknown key; {hint}")
        for key in known:
            misspelt = any(f"'{key}" in hint for hint in hints.values())
            if key in declared.__required_keys__ and not self[key].given and not misspelt:
                self[key].error(f"is required; add '{key}:' with a value")

    def named(self) -> dict[str, "Setting"]:
        """The entries of a mapping from names to settings."""
        if self.given and not isinstance(self.value, dict):
            self.error(f"must be a mapping of 'name: settings', not {describe(self.value)}")
            return {}
        return {name: self[name] for name in self.value or ()}

    def listed(self) -> list["Setting"]:
        """The entries of a list."""
        if not isinstance(self.value, list):
            raise Invalid(f"must be a list such as [a, b], not {describe(self.value)}")
        return [self._child(at, item) for at, item in enumerate(self.value)]

    def text(self) -> str:
        if not isinstance(self.value, str | int | float):
            raise Invalid(f"must be text, not {describe(self.value)}")
        return str(self.value)

    def name(self) -> str:
        if fault := name_fault(self.text()):
            raise Invalid(fault)
        return self.text()

    def choice(self, choices: Iterable[str]) -> str:
        choices = list(choices)
        word = self.text().strip().lower()
        if word not in choices:
            raise Invalid(f"'{self.value}' is not allowed here; {nearest(word, choices)}")
        return word

    def count(self) -> int:
        """A whole number from 1."""
        digits = self.text().strip().removesuffix(".0")
        if not (digits.isascii() and digits.isdigit() and len(digits) < 10 and int(digits) > 0):
            raise Invalid(f"must be a whole number from 1, not '{self.value}'")
        return int(digits)


def _hint(key: str, known: list[str]) -> str:
    word, colon, value = key.replace("=", ":").partition(":")
    if colon and word.strip() in known:
        return f"write '{word.strip()}: {value.strip()}', with a space after the colon"
    return f"did you mean '{_MEANT[key]}'?" if _MEANT.get(key) in known else nearest(key, known)


def name_fault(name: str) -> str | None:
    """What is wrong with a name, if anything."""
    if not name.strip():
        return "needs a name; put a name such as null in quotes"
    if len(name) > LONGEST_NAME:
        return f"a name is limited to {LONGEST_NAME} characters; shorten it"
    return "a name cannot hold line breaks, tabs or control characters; retype it" if UNPRINTABLE.search(name) else None


def path_of(keys: Keys) -> str:
    """Keys as messages write them. List positions count from 1."""
    return "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys).removeprefix(".")


def describe(value: Any) -> str:
    """A value in a few words, for a message."""
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    if is_labelled(value):
        return f"a {type(value).__name__}"
    return "nothing" if value is None else f"'{str(value)[:60]}'"

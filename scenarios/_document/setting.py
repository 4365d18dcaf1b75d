"""Walking a document while gathering every fault in it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from scenarios._document.document import Document, Keys, Place, is_labelled
from scenarios._document.problems import UNPRINTABLE, Invalid, Problem, ScenarioError

T = TypeVar("T")
D = TypeVar("D")
#: Past this many faults, nobody reads on, and the search for them stops.
MOST_FAULTS = 200
LONGEST_NAME = 500


@dataclass
class Findings:
    """The faults and warnings met so far."""

    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def add_error(self, fault: Problem) -> None:
        self.errors.append(fault)
        if len(self.errors) >= MOST_FAULTS:
            raise ScenarioError([*self._in_order(), Problem(f"the search stopped at {MOST_FAULTS} problems")])

    def _in_order(self) -> list[Problem]:
        """The faults, and the warnings about the same settings, which may be their cause."""
        faulty = {fault.setting for fault in self.errors}
        causes = [warning for warning in self.warnings if warning.setting and warning.setting in faulty]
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

    def at(self, keys: Keys) -> "Setting":
        """Another setting of the same document, by the keys from its top."""
        return Setting(self.document.at(*keys).data, keys, self.document, self.findings)

    def beside(self, key: str) -> "Setting":
        """Another setting of the mapping that holds this one."""
        return self.at((*self.keys[:-1], key))

    @property
    def word(self) -> str:
        """The value as a keyword, whatever its case and padding. Empty for a list or a mapping."""
        return str(self.value).strip().lower() if isinstance(self.value, str | int | float) else ""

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

    def one_or_more(self) -> list["Setting"]:
        """The entries of a list, or a single one that is written without brackets."""
        return [self] if isinstance(self.value, str) else self.read(Setting.listed, [])

    def text(self) -> str:
        if not isinstance(self.value, str | int | float):
            raise Invalid(f"must be text, not {describe(self.value)}")
        return str(self.value)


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
    return "nothing" if value is None else f"'{str(value)[:60]}{'...' * (len(str(value)) > 60)}'"

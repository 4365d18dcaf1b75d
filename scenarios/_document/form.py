"""The forms that a setting can take. Each says how it is read, scaled, reached by a path and shown in the schema."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, ClassVar, cast

from scenarios._document.document import Document, Key, Keys, Place
from scenarios._document.problems import Invalid, nearest
from scenarios._document.setting import LONGEST_NAME, MOST_FAULTS, Setting, describe, name_fault

#: A piece of JSON Schema. Its keywords each apply to one type, so two pieces for different types join with `|`.
Schema = dict[str, Any]
#: An editor takes some text for a number or a truth value, where the reader sees only the text.
SCALARS = ["string", "number", "boolean"]
MOST_COUNTED = 999_999_999
#: Other words for a key, which no likeness of spelling would find.
_MEANT = {
    **dict.fromkeys(("max_flow", "max_storage", "max_volume", "volume"), "capacity"),
    **dict.fromkeys(("size", "max_size"), "up_to"),
    "capex": "capital_cost",
    "min_volume": "min_storage",
    "rank": "priority",
    "price": "cost",
    "cost": "penalty",
    "timestep": "step",
    "path": "file",
    "factor": "scale",
}


@dataclass(frozen=True, kw_only=True)
class Form:
    """Any value, kept as it is. `needs` and `excludes` name another key of the mapping that holds the setting.

    If it `scales`, a policy can multiply it. A list or a mapping then does so as its entries do.
    """

    help: str = ""
    default: Any = None
    required: bool = False
    needs: str = ""
    excludes: str = ""
    scales: bool = False
    #: Whether the value is the name of a node.
    names_a_node: ClassVar[bool] = False
    #: Whether the value is one link, a list of links, or a mapping with links as its keys.
    names_links: ClassVar[bool] = False
    #: The section, if the value is one name from it, a list of them, or a mapping with them as its keys.
    names_in: ClassVar[str] = ""
    #: Whether the value is a mapping with paths as its keys.
    names_paths: ClassVar[bool] = False
    #: Whether the value is a path into another part, without which this one has no meaning.
    names_its_part: ClassVar[bool] = False

    def read(self, setting: Setting, context: Any = None) -> Any:
        """The value, or the default if it is absent or faulty. Faults are recorded."""
        return setting.read(lambda given: self.parse(given, context), self.default)

    def parse(self, setting: Setting, context: Any) -> Any:
        """The value of a setting that is given. Raises `Invalid`."""
        return setting.value

    def schema(self, shared: Schema) -> Schema:
        """What a value must look like. Definitions that it refers to are added to `shared`."""
        return {}

    def whole(self) -> Schema:
        """What else it must meet in a file that extends no other."""
        return {}

    def child(self, key: Key) -> "Form":
        """The form of an entry."""
        return Form()

    def at(self, keys: Keys) -> "Form":
        return self.child(keys[0]).at(keys[1:]) if keys else self

    def leaves(self, setting: Setting) -> Iterator[tuple["Form", Setting]]:
        """The setting, or if it is a mapping each that is given within it."""
        yield self, setting

    def mapping(self) -> "Fields | None":
        """The keys that a path may name within the value."""
        return None

    def holder_of(self, value: Any, key: Key) -> str | None:
        """The entry of the value in which a path finds this key, if the value does not hold it itself."""
        return None

    def expanded(self, value: Document, key: Key) -> Document:
        """The value as a mapping that can take this key, if it was written in a shorter way."""
        return value

    def takes(self, value: Document, key: Key) -> bool:
        """Whether a path with `*` adds this key to a value that lacks it."""
        return False

    def scaled(self, document: Document, keys: Keys, factor: float, place: Place) -> Document:
        """The document with the setting at `keys` multiplied by a factor, which was written at `place`."""
        if self.scales:
            return self.child(0).scaled(document, keys, factor, place)
        inside = [key for key in document.at(*keys).names if self.child(key).scales]
        hint = f"add one of {', '.join(inside)} to the path" if inside else "change it with 'set'"
        raise Invalid(f"is not a quantity or a series, so it cannot be scaled; {hint}")


class Text(Form):
    def parse(self, setting: Setting, context: Any) -> Any:
        return setting.text()

    def schema(self, shared: Schema) -> Schema:
        return {"type": SCALARS}


class Name(Text):
    def parse(self, setting: Setting, context: Any) -> Any:
        if fault := name_fault(setting.text()):
            raise Invalid(fault)
        return setting.text()

    def schema(self, shared: Schema) -> Schema:
        return {"type": SCALARS, "pattern": r"^(?=.*\S)[^\x00-\x1f\x7f-\x9f]+$", "maxLength": LONGEST_NAME}


class Count(Form):
    """A whole number from 1."""

    def parse(self, setting: Setting, context: Any) -> Any:
        digits = setting.word.removesuffix(".0") or setting.text()
        with suppress(ValueError):
            if float(digits) > MOST_COUNTED:
                return self.too_large(setting)
        if not (digits.isascii() and digits.isdigit() and len(digits) < 10 and int(digits) > 0):
            raise Invalid(f"must be a whole number from 1, not {describe(setting.value)}")
        return int(digits)

    def too_large(self, setting: Setting) -> int:
        raise Invalid(f"{describe(setting.value)} is too large; give a whole number from 1 to {MOST_COUNTED:,}")

    def schema(self, shared: Schema) -> Schema:
        return {"type": ["integer", "string"], "minimum": 1, "pattern": r"^\s*0*[1-9]\d{0,8}(\.0)?\s*$"}


@dataclass(frozen=True)
class Choice(Form):
    """One of some words, in either case."""

    words: tuple[str, ...]

    def parse(self, setting: Setting, context: Any) -> Any:
        if (word := setting.text().strip().lower()) not in self.words:
            raise Invalid(f"'{setting.value}' is not allowed here; {nearest(word, self.words)}")
        return word

    def schema(self, shared: Schema) -> Schema:
        return {"type": ["string"], "pattern": rf"^\s*{any_case(*self.words)}\s*$", "examples": list(self.words)}


@dataclass(frozen=True)
class Listed(Form):
    """A list. If `or_one`, a single entry needs no brackets."""

    entry: Form
    or_one: bool = False

    def parse(self, setting: Setting, context: Any) -> Any:
        return [
            self.entry.read(entry, context) for entry in (setting.one_or_more() if self.or_one else setting.listed())
        ]

    def schema(self, shared: Schema) -> Schema:
        return {"type": ["array", *SCALARS * self.or_one], "items": self.entry.schema(shared)}

    def child(self, key: Key) -> Form:
        return self.entry


@dataclass(frozen=True)
class Named(Form):
    """A mapping from names to entries, each a `noun`. If it `merges`, a change leaves the other entries as they are."""

    entry: Form
    noun: str = ""
    merges: bool = False

    def parse(self, setting: Setting, context: Any) -> Any:
        return {name: self.entry.read(entry, context) for name, entry in setting.named().items()}

    def schema(self, shared: Schema) -> Schema:
        entry = self.entry.schema(shared)
        return {"type": ["object"], "additionalProperties": entry if self.entry.required else _or_empty(entry)}

    def whole(self) -> Schema:
        entry = self.entry.whole()
        return entry and {"additionalProperties": entry | ({"type": "object"} if "required" in entry else {})}

    def admits(self, names: Mapping[str, Any], name: str) -> bool:
        """Whether a path may lead to this name, in a mapping that has these."""
        return name in names

    def child(self, key: Key) -> Form:
        return self.entry


@dataclass(frozen=True)
class Keyed(Named):
    """A mapping whose keys may hold dots, so that all the rest of a path is one key.

    A change may add a key, and an empty entry takes one out.
    """

    merges: bool = True

    def whole(self) -> Schema:
        return {"additionalProperties": {"not": {"type": "null"}}}


@dataclass(frozen=True)
class Section(Named):
    """The parts of one kind: `nodes`, or `links` that join two nodes and go when either does, or neither.

    Those that are not `in_network` only describe others, and a path reaches them only by the section's name.
    """

    merges: bool = True
    nodes: bool = False
    links: bool = False
    in_network: bool = True

    @property
    def item(self) -> "Fields":
        return cast(Fields, self.entry)

    def whole(self) -> Schema:
        ends = {
            "patternProperties": {"->|\u2192": {}},
            "additionalProperties": given("from", "to") | {"type": "object"},
        }
        return super().whole() | ({"allOf": [ends]} if self.links else {})


@dataclass(frozen=True)
class Fields(Form):
    """A mapping with these keys and exactly `one_of` some. If it `merges`, a change leaves its other keys as they are.

    `noun` names it in messages and in the schema. `rules` are further schemas that the whole of it must meet.
    """

    noun: str
    keys: Mapping[str, Form]
    one_of: tuple[str, ...] = ()
    merges: bool = True
    rules: tuple[Schema, ...] = ()

    def check(self, setting: Setting) -> None:
        """Record keys that are unknown or missing, or that do not go together."""
        if setting.given and not isinstance(setting.value, dict):
            setting.error(f"must be a mapping with keys from {', '.join(self.keys)}, not {describe(setting.value)}")
            return
        given = setting.value or {}
        hints = {key: self._hint(key) for key in islice(given, MOST_FAULTS) if key not in self.keys}
        for key, hint in hints.items():
            setting[key].error(f"unknown key; {hint}")
        for key, form in self.keys.items():
            if given.get(key) is None:
                if form.required and not any(f"'{key}" in hint for hint in hints.values()):
                    setting[key].error(f"is required; add '{key}:' with a value")
            elif form.needs and not setting[form.needs].given:
                setting[key].error(f"needs the {self.noun}'s '{form.needs}'; add it")
            elif form.excludes and setting[form.excludes].given:
                setting[key].error(f"cannot stand beside a {form.excludes}; remove one of the two, or set it to null")

    def _hint(self, key: str) -> str:
        word, colon, value = key.replace("=", ":").partition(":")
        if colon and word.strip() in self.keys:
            return f"write '{word.strip()}: {value.strip()}', with a space after the colon"
        return f"did you mean '{_MEANT[key]}'?" if _MEANT.get(key) in self.keys else nearest(key, self.keys)

    def read(self, setting: Setting, context: Any = None) -> Any:
        """The value of every key."""
        if setting.given or self.required:
            self.check(setting)
        return {key: form.read(setting[key], context) for key, form in self.keys.items()}

    def get(self, setting: Setting, key: str, context: Any = None) -> Any:
        """The value of one key."""
        return self.keys[key].read(setting[key], context)

    def leaves(self, setting: Setting) -> Iterator[tuple[Form, Setting]]:
        for key, form in self.keys.items():
            if setting[key].given:
                yield from form.leaves(setting[key])

    def schema(self, shared: Schema) -> Schema:
        name = f"{self.noun.title().replace(' ', '')}Keys"
        properties = {
            key: (form.schema(shared) if form.required else _or_empty(form.schema(shared))) | {"description": form.help}
            for key, form in self.keys.items()
        }
        shared[name] = {"description": self.help, "properties": properties, "additionalProperties": False}
        if not self.merges and (rules := self._rules()):
            shared[name]["allOf"] = [rules]
        return {"type": ["object"], "$ref": f"#/$defs/{name}"}

    def whole(self) -> Schema:
        return self._rules() if self.merges else {}

    def _rules(self) -> Schema:
        rules = [*self.rules, *[{"oneOf": [given(key) for key in self.one_of]}] * bool(self.one_of)]
        rules += [{"if": given(key), "then": given(form.needs)} for key, form in self.keys.items() if form.needs]
        rules += [{"not": given(key, form.excludes)} for key, form in self.keys.items() if form.excludes]
        found = {
            "required": [key for key, form in self.keys.items() if form.required],
            "properties": {key: f.whole() | {"description": f.help} for key, f in self.keys.items() if f.whole()},
            "then": rules and {"allOf": rules},
            "if": rules and {"type": "object"},
        }
        return {keyword: value for keyword, value in found.items() if value}

    def child(self, key: Key) -> Form:
        return self.keys.get(str(key)) or Form()

    def mapping(self) -> "Fields":
        return self


def given(*keys: str, like: Schema | None = None) -> Schema:
    """The schema of a mapping in which these keys are not empty, or are `like` this."""
    return {"required": list(keys), "patternProperties": {f"^({'|'.join(keys)})$": like or {"not": {"type": "null"}}}}


def any_case(*words: str) -> str:
    """A pattern for one of the words, since JSON Schema has no flag to ignore case."""
    spelled = ("".join(f"[{a.lower()}{a.upper()}]" if a.isalpha() else re.escape(a) for a in word) for word in words)
    return f"({'|'.join(spelled)})"


def _or_empty(schema: Schema) -> Schema:
    return schema | {"type": [*schema["type"], "null"]} if "type" in schema else schema

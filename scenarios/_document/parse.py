"""Reading YAML as people type it, without letting it decide types.

PyYAML would read `NO` as false and gauge `01234500` as 342336, and let the last of two equal keys
win. Only its stream of events is used here, so no tag can run code, and a limit is met as soon as it is passed.
"""

import codecs
import re
import stat
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, NoReturn

import yaml

from scenarios._document.document import DEEPEST, TOO_DEEP, Document, Key, Keys, Origin, Place
from scenarios._document.problems import Invalid, Problem, ScenarioError, nearest
from scenarios._document.setting import Findings, path_of

LARGEST_FILE = 20_000_000
MOST_VALUES = 5_000_000

_LOADER: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "null", "map", "seq"))}
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]")
_INDENT = re.compile(r"^[ \t]++(?=[^\s#])", re.MULTILINE)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}(?!\d)")
_TOO_MANY = "passes the limit of 5 million values, with aliases expanded; put long series in a table"
_HINTS = {
    "nesting depth": TOO_DEEP,
    "unknown escape": "in double quotes a backslash is special; write a path with / or in single quotes",
    "hexdecimal": "in double quotes a backslash is special; write a path with / or in single quotes",
    "mapping values are not allowed": "check the indentation and the colon of this line and the one above, and "
    "put text that holds ': ' in quotes",
    "cannot start any token": "put text that starts with %, @ or ` in quotes, and delete any ``` lines",
    "expected ',' or": "look for a missing comma or closing bracket, and put a path that holds [ ] in quotes",
    "alphabetic or numeric": "put text that starts with * or & in quotes",
    "end of stream": "look for a quote that is never closed",
}


def read_bytes(path: Path) -> bytes:
    """The content of a scenario file. Raises `Invalid`."""
    try:
        if stat.S_ISDIR(path.stat().st_mode):
            raise Invalid("cannot be read, since it is a folder; name the scenario file in it")
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except FileNotFoundError:
        names = []
        with suppress(OSError):
            names = sorted(other.name for other in path.parent.iterdir() if other.suffix in (".yaml", ".yml", ".txt"))
        hint = nearest(path.name, names) if names else "check the path"
        raise Invalid(f"cannot be read, since there is no such file; {hint}") from None
    except (OSError, ValueError) as error:
        raise Invalid(f"cannot be read: {getattr(error, 'strerror', error)}; check the path") from None
    if len(content) > LARGEST_FILE:
        raise Invalid("is larger than the limit of 20 MB for a scenario file; put long series in a table")
    return content


def parse_yaml(content: bytes, path: Path, findings: Findings) -> Document:
    """The document in a file. Faults that leave the rest readable are recorded, and others are raised."""
    start = Place(str(path), 1, path.absolute().parent)
    text = _decode(content, start, findings)
    if text.count(",") > MOST_VALUES:
        raise ScenarioError(Problem(_TOO_MANY, start.file))
    return _parse(_with_spaces(text, start), start, findings)


def parse_value(text: str) -> Any:
    """A setting typed on one line, such as `2 m3/s`, `null` or `{monthly: [...]}`, as `set` takes it."""
    text = text.strip()
    if not text.startswith(("{", "[", '"', "'")):
        return None if text in _NULLS else text
    findings = Findings()
    try:
        value = _parse(text, Place.here(), findings).data
        findings.raise_errors()
    except ScenarioError as error:
        raise ScenarioError(Problem(fault.message, setting=text) for fault in error.problems) from None
    return value


def _decode(content: bytes, start: Place, findings: Findings) -> str:
    encoding = next((name for mark, name in BYTE_ORDER_MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content[:2].count(0) == 1:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        # Two editors can leave both encodings in one file, so whatever is valid UTF-8 is kept.
        text = content.decode("utf-8", errors="surrogateescape").translate(_WINDOWS)
        message = "is not UTF-8, so it is read as Western European Windows text; if names look wrong, save it as UTF-8"
        findings.warnings.append(Problem(message, start.file, content.count(b"\n", 0, error.start) + 1))
    # Text pasted from a mail or a web page has no-break spaces where it seems to have spaces.
    text = (
        text.replace("\xa0", " ").replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    )
    if control := _CONTROL.search(text):
        message = f"holds the control character U+{ord(control[0]):04X}; a scenario is plain text, best saved as UTF-8"
        raise ScenarioError(Problem(message, start.file, text.count("\n", 0, control.start()) + 1))
    return text


def _with_spaces(text: str, start: Place) -> str:
    """The text, indented by spaces alone. Tabs are taken where their width cannot change the meaning."""
    if "\t" not in text:
        return text
    ordered = sorted(set(_INDENT.findall(text)), key=len)
    nested = all(longer.startswith(shorter) for shorter, longer in pairwise(ordered))

    def widened(width: int) -> str:
        spaced = _INDENT.sub(lambda indent: indent[0].expandtabs(width), text)
        return re.sub(r"(?m)^[ \t]++(?=#|$)", "", spaced)

    if not any("\t" in indent for indent in ordered):
        return widened(2)
    readings: dict[str, str] = {}
    for width in (2, 4, 8):
        with suppress(ScenarioError):
            spaced = widened(width)
            readings.setdefault(repr(_parse(spaced, start, Findings()).data), spaced)
            if nested:
                break
    if len(readings) > 1 or not (readings or nested):
        line = next(number for number, row in enumerate(text.split("\n"), 1) if re.match(r" *\t\s*[^\s#]", row))
        message = "is indented by a tab and other lines by spaces, so what belongs to what is unclear; use only spaces"
        raise ScenarioError(Problem(message, start.file, line))
    return next(iter(readings.values())) if readings else widened(2)


def _parse(text: str, start: Place, findings: Findings) -> Document:
    try:
        return _Reader(yaml.parse(text, _LOADER), start, findings).document()
    except yaml.MarkedYAMLError as error:
        mark, opened = error.problem_mark, error.context_mark
        hint = next(
            (hint for words, hint in _HINTS.items() if words in str(error.problem)),
            "check the indentation, colons and brackets",
        )
        if opened and any(word in str(error.context) for word in ("flow", "quoted", "simple key")):
            mark = opened
        line = mark.line + 1 if mark and start.file else None
        findings.errors.append(Problem(f"this is not valid YAML ({error.problem}); {hint}", start.file, line))
    except (yaml.YAMLError, UnicodeError):
        findings.errors.append(Problem("this is not plain text; save it as UTF-8", start.file))
    raise ScenarioError(findings.errors)


@dataclass(frozen=True)
class _Anchored:
    """A value that aliases share, with the count of values and the levels of nesting in it."""

    part: Document
    values: int
    height: int


class _Reader:
    def __init__(self, events: Iterator[Any], start: Place, findings: Findings) -> None:
        self.events, self.start, self.findings = events, start, findings
        self.anchors: dict[str, _Anchored] = {}
        self.values = self.deepest = 0

    def document(self) -> Document:
        found = Document(None, Origin(self.start))
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                part = self._node(event, ())
                if part.data is not None and found.data is not None:
                    self._refuse(event, (), "a second document starts here; remove the '---' above it")
                found = found if part.data is None else part
        return found

    def _node(self, event: Any, keys: Keys) -> Document:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, keys)
        if event.tag not in _PLAIN_TAGS:
            self._report(event, keys, f"the tag {event.tag} has no meaning here; remove it, or put the text in quotes")
        values, deepest, self.deepest = self.values, self.deepest, 0
        self._count(event, keys, 1, 0 if isinstance(event, yaml.ScalarEvent) else 1)
        if isinstance(event, yaml.ScalarEvent):
            empty = event.value in _NULLS and (event.implicit[0] or str(event.tag).endswith("null"))
            part = Document(None if empty else event.value, Origin(self._place(event)))
        else:
            part = (self._list if isinstance(event, yaml.SequenceStartEvent) else self._mapping)(event, keys)
        if event.anchor is not None:
            self.anchors[event.anchor] = _Anchored(part, self.values - values, self.deepest - len(keys))
        self.deepest = max(deepest, self.deepest)
        return part

    def _alias(self, event: Any, keys: Keys) -> Document:
        if event.anchor not in self.anchors:
            message = f"no finished value above is marked &{event.anchor}; {nearest(event.anchor, self.anchors)}"
            self._refuse(event, keys, message)
        anchored = self.anchors[event.anchor]
        self._count(event, keys, anchored.values, anchored.height)
        return anchored.part

    def _count(self, event: Any, keys: Keys, values: int, height: int) -> None:
        self.values += values
        self.deepest = max(self.deepest, len(keys) + height)
        if self.deepest > DEEPEST:
            self._refuse(event, keys[:3], TOO_DEEP)
        if self.values > MOST_VALUES:
            self._refuse(event, keys[:3], _TOO_MANY)

    def _list(self, opening: Any, keys: Keys) -> Document:
        items: list[Any] = []
        origins: dict[Key, Origin] = {}
        commas, line, origin = _Commas(), opening.start_mark.line, None
        for event in self.events:
            if _is_bare_scalar(event):
                # The entries of a long list share the origin of their line.
                self.values += 1
                if self.values > MOST_VALUES:
                    self._count(event, keys, 0, 0)
                if event.start_mark.line != line:
                    line, origin = event.start_mark.line, Origin(self._place(event))
                if origin is not None:
                    origins[len(items)] = origin
                items.append(None if event.implicit[0] and event.value in _NULLS else event.value)
                commas.see(event)
            elif isinstance(event, yaml.SequenceEndEvent):
                break
            else:
                part = self._node(event, (*keys, len(items)))
                origins[len(items)] = part.origin
                items.append(part.data)
        if commas.thousands:
            self._report(opening, keys, _SPLIT.format(commas.thousands))
        elif commas.decimals and len(items) > 1:
            self.findings.warnings.append(self._problem(opening, keys, _SPLIT.format(commas.decimals)))
        return Document(items, Origin(self._place(opening), origins))

    def _mapping(self, opening: Any, keys: Keys) -> Document:
        own: dict[str, Document] = {}
        merged: dict[str, Document] = {}
        last = None
        for key in self.events:
            if isinstance(key, yaml.MappingEndEvent):
                break
            name = self._key(key, keys)
            event = next(self.events)
            part = self._node(event, (*keys, name))
            if name == "<<" and key.implicit[0]:
                merged = self._to_merge(key, keys, part) | merged
            elif part.data is None and last is not None and _touches(last, key):
                self._report(key, keys, _SPLIT.format(f"{last.value},{name}"))
            elif name in own:
                first = own[name].place().line
                self._report(key, (*keys, name), f"is given twice, first on line {first}; remove or rename one")
            else:
                entries = part.origin.entries
                own[name] = Document(part.data, Origin(self._place(key), entries))
            last = event if isinstance(event, yaml.ScalarEvent) else None
        parts = merged | own
        origins: dict[Key, Origin] = {name: part.origin for name, part in parts.items()}
        return Document({name: part.data for name, part in parts.items()}, Origin(self._place(opening), origins))

    def _key(self, event: Any, keys: Keys) -> str:
        if not isinstance(event, yaml.ScalarEvent) or event.tag not in _PLAIN_TAGS:
            self._refuse(event, keys, "a key must be plain text; put it in quotes")
        if event.anchor is not None:
            self.anchors[event.anchor] = _Anchored(Document(event.value, Origin(self._place(event))), 1, 0)
        return str(event.value)

    def _to_merge(self, key: Any, keys: Keys, part: Document) -> dict[str, Document]:
        sources = [part.at(at) for at in range(len(part.data))] if isinstance(part.data, list) else [part]
        if not all(isinstance(source.data, dict) for source in sources):
            self._report(key, keys, "'<<' must be followed by a mapping or an alias of one")
        return {name: source.at(name) for source in reversed(sources) for name in source.names}

    def _place(self, event: Any) -> Place:
        return Place(self.start.file, event.start_mark.line + 1 if self.start.file else None, self.start.folder)

    def _report(self, event: Any, keys: Keys, message: str) -> None:
        self.findings.add_error(self._problem(event, keys, message))

    def _problem(self, event: Any, keys: Keys, message: str) -> Problem:
        return Problem(message, self.start.file, self._place(event).line, path_of(keys) or None)

    def _refuse(self, event: Any, keys: Keys, message: str) -> NoReturn:
        self._report(event, keys, message)
        raise ScenarioError(self.findings.errors)


_SPLIT = (
    "'{}' is read as two values, since a comma parts them; write numbers with a decimal point and no thousands "
    "separator, and put a space after each comma between values"
)


def _is_bare_scalar(event: Any) -> bool:
    return type(event) is yaml.ScalarEvent and event.anchor is None and event.tag is None


def _touches(before: Any, after: Any) -> bool:
    """Whether only a comma stands between a digit at the end of one scalar and a digit at the start of the next."""
    return bool(
        after.start_mark.index == before.end_mark.index + 1
        and not (before.style or after.style)
        and before.value[-1:].isdigit()
        and after.value[:1].isdigit()
    )


class _Commas:
    """Finds `1,000` and `2,5` in a list, which YAML reads as two entries.

    `[1,200,3]` is taken as typed. A comma between digits is unclear where others on the line have a space after
    them, and where what follows it, as in `1,050`, is no way to write a number.
    """

    def __init__(self) -> None:
        self.last: Any = None
        self.spaced_line = -1
        self.tight: dict[bool, tuple[int, str]] = {}
        self.thousands = self.decimals = ""

    def see(self, event: Any) -> None:
        last, self.last = self.last, event
        line = event.start_mark.line
        if last is None or self.thousands or last.end_mark.line != line:
            return
        if event.start_mark.index > last.end_mark.index + 1:
            self.spaced_line = line
        elif _touches(last, event):
            pair = f"{last.value},{event.value}"
            grouped = _THOUSANDS.match(pair) is not None
            self.tight[grouped] = line, pair
            if grouped and event.value[0] == "0":
                self.thousands = pair
        for grouped, (tight_line, pair) in self.tight.items() if self.spaced_line == line else ():
            if tight_line == line and grouped:
                self.thousands = pair
            elif tight_line == line and "." not in pair:
                self.decimals = self.decimals or pair

"""The links that a limit sums, each with its weight."""

from dataclasses import dataclass, field
from typing import Any

from scenarios._changes.paths import links_named
from scenarios._document.document import Document, Key, Origin
from scenarios._document.form import SCALARS, Form, Name, Named, Schema
from scenarios._document.problems import Invalid
from scenarios._document.setting import Findings, Setting
from scenarios._values.quantities import Factor

Weighted = tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class WeightedLinks(Named):
    """One link, a list of them, or a mapping from link to weight.

    Names stay as they were typed, since a part is not read again when only the basin's links change.
    """

    entry: Form = field(default=Factor(signed=True, required=True))
    noun: str = "link"
    default: Any = field(default=(), kw_only=True)
    names_links = True

    def parse(self, setting: Setting, context: Any) -> Any:
        faults, links = len(setting.findings.errors), []
        for name, entry in links_named(setting):
            weighted = isinstance(setting.value, dict)
            if not entry.given:
                entry.error("needs a weight, such as 1" if weighted else "is empty; name a link, or remove it")
            elif isinstance(entry.value, dict) and not weighted:
                entry.error("weights need a mapping in place of the list, such as {a -> b: 1, c -> b: 0.5}")
            else:
                links.append((name, self.entry.read(entry)) if weighted else (Name().read(entry), 1.0))
        if len(setting.findings.errors) > faults:
            return ()
        if not any(weight for _, weight in links):
            raise Invalid("has only weights of 0; give a link another" if links else "is empty; name at least one link")
        return tuple(links)

    def expanded(self, value: Document, key: Key) -> Document:
        if value.data is None or isinstance(value.data, dict):
            return value
        named = links_named(Setting(value.data, (), value, Findings()))
        origins: dict[Key, Origin] = {name: Origin(entry.place) for name, entry in named}
        return Document(dict.fromkeys(origins, 1), Origin(value.place(), origins))

    def takes(self, value: Document, key: Key) -> bool:
        return key in self.expanded(value, key).names

    def schema(self, shared: Schema) -> Schema:
        several = {"items": Name().schema(shared), "minItems": 1, "uniqueItems": True, "minProperties": 1}
        return super().schema(shared) | several | {"type": ["object", "array", *SCALARS]}

    def child(self, key: Key) -> Form:
        return Name() if isinstance(key, int) else self.entry

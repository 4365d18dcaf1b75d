"""Removing, setting and scaling what paths lead to."""

from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from scenarios._changes.mentions import parts_named
from scenarios._changes.merge import merge
from scenarios._changes.paths import find, link_ends, links_named, no_such_item, part_and_setting, same_link, sections
from scenarios._document.document import Document, Key, Keys, from_python
from scenarios._document.form import Fields, Form
from scenarios._document.problems import Invalid
from scenarios._document.setting import Findings, Setting


@dataclass
class Editor:
    """Makes changes one after another. It notes who added or removed each item, to put faults at their cause."""

    top: Fields
    document: Document
    findings: Findings
    added: dict[Keys, tuple[Setting, bool]] = field(default_factory=dict)
    removed: dict[str, Setting] = field(default_factory=dict)
    unlinked: dict[str, Setting] = field(default_factory=dict)
    taken_out: dict[Keys, Setting] = field(default_factory=dict)
    gone: dict[Key, dict[Key, Any]] = field(default_factory=dict)

    def apply(self, policy: Setting) -> None:
        steps = [(self._remove, entry) for entry in policy["remove"].one_or_more()]
        steps += [(self._set, entry) for entry in policy["set"].named().values()]
        steps += [(self._scale, entry) for entry in policy["scale"].named().values()]
        for step, entry in steps:
            try:
                step(entry)
            except Invalid as fault:
                entry.error(str(fault))

    def _remove(self, entry: Setting) -> None:
        path = entry.text()
        try:
            found = find(self.top, self.document, path)
        except Invalid as fault:
            if self._went_earlier(path):
                return
            raise Invalid(f"{path}: {fault}") from None
        nodes = dict.fromkeys((node for keys in found for node in self._nodes_under(keys)), entry)
        if nodes:
            found += [link for link, ends in self._links().items() if any(end in nodes for end in ends)]
        found += self._dependants(found)
        self.removed |= nodes
        self.unlinked |= dict.fromkeys((link for keys in found for link in self._links_under(keys)), entry)
        for keys in reversed(found):
            if len(keys) <= 2 and keys[0] in sections(self.top):
                self.taken_out |= {(keys[0], name): entry for name in keys[1:] or self.document.at(*keys).names}
            if len(keys) == 2 and keys[0] in sections(self.top):
                self.gone.setdefault(keys[0], {})[keys[1]] = {}
            self.document = self.document.without(keys)

    def _dependants(self, going: list[Keys]) -> list[Keys]:
        """The items that have no meaning without one of these, as an option has none without its part."""
        forms, gone, found = sections(self.top), set(going), set()
        root = Setting(self.document.data, (), self.document, Findings())
        for key, section in forms.items():
            for own in (own for own, form in section.item.keys.items() if form.names_its_part):
                for name in self.document.at(key).names:
                    kind, _, rest = str(root[key][name][own].value).strip().partition(".")
                    if kind in forms:
                        part, _ = part_and_setting(forms[kind], rest, self.document.at(kind).names)
                        found |= {(key, name)} if {(kind,), (kind, part)} & gone else set()
        return sorted(found - gone)

    def _went_earlier(self, path: str) -> bool:
        """Whether the item is already out: taken along by its node, or by another of the combined policies."""
        try:
            return bool(find(self.top, from_python(self.gone), path))
        except Invalid:
            return False

    def _nodes_under(self, keys: Keys) -> list[str]:
        part = self.document.at(*keys)
        if keys[0] == "outlets":
            return [str(name) for name in (part.data if isinstance(part.data, list) else [part.data])]
        if not getattr(self.top.child(keys[0]), "nodes", False) or len(keys) > 2:
            return []
        return list(part.names) if len(keys) == 1 else [str(keys[1])]

    def _links_under(self, keys: Keys) -> list[str]:
        if not getattr(self.top.child(keys[0]), "links", False) or len(keys) > 2:
            return []
        return list(self.document.at(*keys).names) if len(keys) == 1 else [str(keys[1])]

    def _nodes(self) -> dict[str, str]:
        return {name: section for section in (*sections(self.top), "outlets") for name in self._nodes_under((section,))}

    def _links(self) -> dict[Keys, tuple[str | None, ...]]:
        """The two ends of each link."""
        nodes = self._nodes()
        found: dict[Keys, tuple[str | None, ...]] = {}
        for key, section in sections(self.top).items():
            for name, link in self.document.at(key).names.items() if section.links else ():
                keyed = link_ends(name, nodes) or (None, None)
                given = [link.get(end) if isinstance(link, dict) else None for end in ("from", "to")]
                found[key, name] = tuple(keyed[side] if end is None else str(end) for side, end in enumerate(given))
        return found

    def _set(self, entry: Setting) -> None:
        new = entry.document.at(*entry.keys)
        for keys in find(self.top, self.document, str(entry.keys[-1]), new):
            if keys[0] in sections(self.top):
                known = self.document.at(keys[0]).names
                for name in keys[1:2] or new.names:
                    if name not in known:
                        self.added[keys[0], name] = entry, len(keys) > 2
            self.document = merge(self.top, self.document, keys, new, self.findings)

    def _scale(self, entry: Setting) -> None:
        found = find(self.top, self.document, str(entry.keys[-1]))
        factor = self.top.at(("policies", "", "scale", "")).read(entry)
        for keys in found if factor is not None else ():
            self.document = self.top.at(keys).scaled(self.document, keys, factor, entry.place)

    def check_additions(self) -> None:
        """A misspelt name would add a new item. Refuse one that is not whole, or is unlinked and looks like a slip."""
        if not self.added:
            return
        links, nodes, mentions = self._links(), self._nodes(), self._mentions()
        joined = {end for ends in links.values() for end in ends} | {str(to.value) for to in mentions}
        joined |= {str(to.keys[1]) for to in mentions if len(to.keys) == 3}
        for (key, name), (entry, by_setting) in self.added.items():
            section, items = sections(self.top)[str(key)], self.document.at(key).names
            item, others = self.document.at(key, name), [other for other in items if (key, other) not in self.added]
            required = (own for own, form in section.item.keys.items() if form.required)
            absent = [f"'{own}'" for own in required if item.at(own).data is None]
            if name not in items:
                if not by_setting or name in self.removed or name in self.gone.get(key, ()):
                    continue
                absent = ["a value"]
            elif section.links and not all(end in nodes for end in links[key, name]):
                absent.append("two ends that are in the basin")
            elif section.nodes and name not in joined:
                absent += ["a link"] if by_setting or get_close_matches(str(name), others, cutoff=0.8) else []
            if absent:
                entry.error(f"{no_such_item(key, str(name), others)} (A new one needs {' and '.join(absent)}.)")

    def _mentions(self) -> list[Setting]:
        """The settings, other than the ends of links, that name a node."""
        return [setting for form, setting in self._leaves() if form.names_a_node]

    def _leaves(self) -> list[tuple[Form, Setting]]:
        root = Setting(self.document.data, (), self.document, Findings())
        return [
            leaf
            for key, section in sections(self.top).items()
            for item in root[key].named().values()
            for leaf in section.item.leaves(item)
        ]

    def check_removals(self) -> None:
        """What takes the place of a node or a link that is still named is not guessed: the policy must say."""
        self._check_removed_nodes()
        self._check_removed_links()
        self._check_removed_parts()

    def _check_removed_nodes(self) -> None:
        gone = self.removed.keys() - self._nodes().keys() if self.removed else ()
        for mention in self._mentions() if gone else ():
            if (name := str(mention.value)) in gone:
                path = mention.at(mention.keys[:3]).path
                self.removed[name].error(f"'{name}' is still named by {mention.path}; set {path} anew, or to null")

    def _check_removed_links(self) -> None:
        left = {str(keys[1]) for keys in self._links()} if self.unlinked else set()
        gone = [link for link in self.unlinked if same_link(link, left) not in left]
        for form, setting in self._leaves() if gone else ():
            for typed, _ in (named := links_named(setting) if form.names_links else []):
                if (link := same_link(typed, gone)) in gone:
                    cure = f"remove '{setting.path}.{typed}'" if len(named) > 1 else f"set {setting.path} anew"
                    self.unlinked[link].error(
                        f"takes out the link '{link}', which {setting.path} still names; {cure}, or remove "
                        f"{setting.at(setting.keys[:2]).path}, or keep the link and set its capacity to 0"
                    )

    def _check_removed_parts(self) -> None:
        gone = {keys: entry for keys, entry in self.taken_out.items() if keys[1] not in self.document.at(keys[0]).names}
        for form, setting in self._leaves() if gone else ():
            for keys, entry in parts_named(self.top, form, setting, gone):
                cure = f"remove '{entry.path}'" if isinstance(setting.value, dict) else f"set {setting.path} anew"
                gone[keys].error(
                    f"takes out the {str(keys[0])[:-1]} '{keys[1]}', which {setting.path} still names; {cure}, or "
                    f"remove {setting.at(setting.keys[:2]).path}"
                )

"""Policies: named changes to a scenario, and the same changes given from Python or the command line."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from scenarios._document import DEEPEST, Document, Key, Keys, from_python
from scenarios._keys import ITEMS, PolicyKeys
from scenarios._merge import merge
from scenarios._parts import link_ends
from scenarios._paths import find, no_such_item
from scenarios._problems import Invalid, Problem, ScenarioError, nearest
from scenarios._quantities import read_factor
from scenarios._scaling import scale
from scenarios._setting import Findings, Setting, describe, name_fault

#: What stands for the scenario with no policy.
BASE = "base"
_NODES = ("reservoirs", "junctions", "sources", "demands")

Names = str | Iterable[str] | None
Values = Mapping[str, Any] | Iterable[tuple[str, Any]] | None


def check_policies(policies: Setting) -> None:
    """Record the faults that show without applying a policy."""
    named = policies.named()
    for name, policy in named.items():
        policy.check_keys(PolicyKeys)
        if fault := name_fault(name):
            policy.error(fault)
        if name == BASE and policy.given and any(policy[key].given for key in ("use", "remove", "set", "scale")):
            policy.error(f"'{BASE}' stands for the scenario with no policy; choose another name")
        policy["description"].read(Setting.text, "")
        policy["set"].named()
        for factor in policy["scale"].named().values():
            _factor(factor)
        for path in _one_or_more(policy["remove"]):
            path.read(Setting.text, "")
    _in_order(policies, list(named), ())


def _one_or_more(setting: Setting) -> list[Setting]:
    return [setting] if isinstance(setting.value, str) else setting.read(Setting.listed, [])


def _factor(setting: Setting) -> float | None:
    if not setting.given:
        setting.error("needs a factor, such as 1.1")
    factor = setting.read(read_factor, None)
    if isinstance(setting.value, str) and setting.value.lstrip().startswith("+") and "%" in setting.value:
        setting.error(f"{setting.value} is not clear as a factor; for a tenth more write 1.1 or 110%")
    elif factor is not None and factor < 0:
        setting.error(f"a factor cannot be negative, but is {setting.value}; for a fifth less write 0.8 or 80%")
    else:
        return factor
    return None


def _parts_of(text: str, known: Mapping[str, Any]) -> list[str]:
    """The policies that `a+b` stands for. Raises `Invalid` for an unknown one."""
    names = [text] if text in known else [name.strip() for name in text.split("+")]
    for name in names:
        if name not in known and name != BASE:
            raise Invalid(f"there is no policy '{name}'; {nearest(name, known)}")
    return [name for name in names if name != BASE]


def _in_order(policies: Setting, wanted: list[str], applied: tuple[str, ...]) -> list[str]:
    """The wanted policies, each after those that it uses. None comes twice, however many use it."""
    done, known = dict.fromkeys(applied), policies.named()

    def visit(name: str, chain: list[str]) -> None:
        for entry in _one_or_more(policies[name]["use"]):
            for used in entry.read(lambda part: _parts_of(part.text(), known), []):
                if used in chain:
                    loop = " -> ".join([*chain[chain.index(used) :], used])
                    entry.error(f"policies use each other in a cycle ({loop}); take one 'use' out")
                elif len(chain) > DEEPEST:
                    entry.error(f"policies may use one another {DEEPEST} deep at most; shorten the chain")
                elif used not in done:
                    visit(used, [*chain, used])
        done[name] = None

    for name in wanted:
        if name not in done:
            visit(name, [name])
    return list(done)[len(applied) :]


def apply_changes(
    document: Document,
    applied: tuple[str, ...],
    findings: Findings,
    *,
    policy: Names,
    remove: Names,
    set: Values,
    scale: Values,
) -> tuple[Document, tuple[str, ...]]:
    """The changed document, and the policies now in force. Faults are recorded."""
    policies = Setting(document.data, (), document, findings)["policies"]
    try:
        wanted = [name for text in _texts(policy) for name in _parts_of(text, policies.named())]
    except Invalid as fault:
        raise ScenarioError(Problem(str(fault), document.place().file)) from None
    order = _in_order(policies, wanted, applied) if wanted else []
    for name in order:
        policies[name].check_keys(PolicyKeys)
    editor = _Editor(document, findings)
    for name in order:
        editor.apply(policies[name])
    given: list[dict[str, Any]] = [{"remove": path} for path in _texts(remove)]
    given += [
        {verb: {path: value}} for verb, values in (("set", set), ("scale", scale)) for path, value in _pairs(values)
    ]
    for change in map(from_python, given):
        editor.apply(Setting(change.data, (), change, findings))
    editor.check_additions()
    editor.check_removals()
    return editor.document, (*applied, *order)


def _texts(names: Names) -> list[str]:
    return [] if names is None else [str(name) for name in names] if _is_several(names) else [str(names)]


def _is_several(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _pairs(values: Values) -> list[Any]:
    if values is None or isinstance(values, Mapping):
        return list((values or {}).items())
    pairs = list(values) if _is_several(values) else [None]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise ScenarioError(f"'set' and 'scale' take a mapping from path to value, not {describe(values)}")
    return pairs


@dataclass
class _Editor:
    """Makes changes one after another. It notes who added or removed each item, to put faults at their cause."""

    document: Document
    findings: Findings
    added: dict[Keys, tuple[Setting, bool]] = field(default_factory=dict)
    removed: dict[str, Setting] = field(default_factory=dict)
    gone: dict[Key, dict[Key, Any]] = field(default_factory=dict)

    def apply(self, policy: Setting) -> None:
        steps = [(self._remove, entry) for entry in _one_or_more(policy["remove"])]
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
            found = find(self.document, path)
        except Invalid as fault:
            if self._went_earlier(path):
                return
            raise Invalid(f"{path}: {fault}") from None
        nodes = dict.fromkeys((node for keys in found for node in self._nodes_under(keys)), entry)
        if nodes:
            found += [("links", link) for link, ends in self._links().items() if any(end in nodes for end in ends)]
        self.removed |= nodes
        for keys in reversed(found):
            if len(keys) == 2 and keys[0] in ITEMS:
                self.gone.setdefault(keys[0], {})[keys[1]] = {}
            self.document = self.document.without(keys)

    def _went_earlier(self, path: str) -> bool:
        """Whether the item is already out: taken along by its node, or by another of the combined policies."""
        try:
            return bool(find(from_python(self.gone), path))
        except Invalid:
            return False

    def _nodes_under(self, keys: Keys) -> list[str]:
        part = self.document.at(*keys)
        if keys[0] == "outlets":
            return [str(name) for name in (part.data if isinstance(part.data, list) else [part.data])]
        if keys[0] not in _NODES or len(keys) > 2:
            return []
        return list(part.names) if len(keys) == 1 else [str(keys[1])]

    def _nodes(self) -> dict[str, str]:
        return {name: section for section in (*_NODES, "outlets") for name in self._nodes_under((section,))}

    def _links(self) -> dict[str, tuple[str | None, ...]]:
        """The two ends of each link."""
        nodes, found = self._nodes(), {}
        for name, link in self.document.at("links").names.items():
            keyed = link_ends(name, nodes) or (None, None)
            given = [link.get(key) if isinstance(link, dict) else None for key in ("from", "to")]
            found[name] = tuple(keyed[side] if end is None else str(end) for side, end in enumerate(given))
        return found

    def _set(self, entry: Setting) -> None:
        new = entry.document.at(*entry.keys)
        for keys in find(self.document, str(entry.keys[-1]), new):
            if keys[0] in ITEMS:
                known = self.document.at(keys[0]).names
                for name in keys[1:2] or new.names:
                    if name not in known:
                        self.added[keys[0], name] = entry, len(keys) > 2
            self.document = merge(self.document, keys, new, self.findings)

    def _scale(self, entry: Setting) -> None:
        found, factor = find(self.document, str(entry.keys[-1])), _factor(entry)
        for keys in found if factor is not None else ():
            self.document = scale(self.document, keys, factor or 0.0, entry.place)

    def check_additions(self) -> None:
        """A misspelt name would add a new item. Refuse one that is not whole, or is unlinked and looks like a slip."""
        if not self.added:
            return
        links, nodes = self._links(), self._nodes()
        joined = {end for ends in links.values() for end in ends} | {str(to.value) for to in self._receivers()}
        for (section, name), (entry, by_setting) in self.added.items():
            items, item = self.document.at(section).names, self.document.at(section, name)
            absent = [key for key in sorted(ITEMS[str(section)].__required_keys__) if item.at(key).data is None]
            if name not in items:
                if not by_setting or name in self.removed or name in self.gone.get(section, ()):
                    continue
                absent = ["a value"]
            elif section == "links":
                absent = [] if all(end in nodes for end in links[str(name)]) else ["two ends that are in the basin"]
            elif name not in joined and item.at("downstream").data is None:
                others = [other for other in items if (section, other) not in self.added]
                absent += ["a link"] if by_setting or get_close_matches(str(name), others, cutoff=0.8) else []
            if absent:
                others = [other for other in items if (section, other) not in self.added]
                entry.error(f"{no_such_item(section, str(name), others)} (A new one needs {' and '.join(absent)}.)")

    def _receivers(self) -> list[Setting]:
        """The settings, other than links, that send water to a node."""
        root = Setting(self.document.data, (), self.document, Findings())
        found = [reservoir["downstream"] for reservoir in root["reservoirs"].named().values()]
        found += [demand["return"]["to"] for demand in root["demands"].named().values()]
        return [setting for setting in found if setting.given]

    def check_removals(self) -> None:
        """Where a dam's water goes is not guessed: the policy that removes its receiver must say."""
        gone = self.removed.keys() - self._nodes().keys() if self.removed else ()
        for receiver in self._receivers() if gone else ():
            if (name := str(receiver.value)) in gone:
                path = receiver.path.removesuffix(".to")
                self.removed[name].error(f"'{name}' is still named by {receiver.path}; set {path} anew, or to null")

"""Paths such as `reservoirs.St. Anne.capacity` and `demands.*.penalty[2].price`, and what they lead to."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from typing import Any

from scenarios._document.document import Document, Key, Keys
from scenarios._document.form import Fields, Form, Keyed, Named, Section
from scenarios._document.problems import Invalid, nearest
from scenarios._document.setting import LONGEST_NAME, Findings, Setting

ANY = "*"


def sections(top: Fields) -> dict[str, Section]:
    """The sections of a scenario that hold parts."""
    return {key: form for key, form in top.keys.items() if isinstance(form, Section)}


def link_ends(name: str, nodes: Collection[str]) -> tuple[str, str] | None:
    """The two ends that a key such as `a -> b` gives, or None. A node's own name may hold an arrow."""
    if len(name) > LONGEST_NAME:
        return None
    pieces = name.replace("\N{RIGHTWARDS ARROW}", "->").split("->") if "->" not in name else name.split("->")
    splits = [("->".join(pieces[:at]).strip(), "->".join(pieces[at:]).strip()) for at in range(1, len(pieces))]
    return max(splits, key=lambda ends: sum(end in nodes for end in ends), default=None)


def same_item(section: Form, name: str, names: Collection[str]) -> str:
    """The spelling that a section already has for a name."""
    has_arrows = section.names_paths or (isinstance(section, Section) and section.links)
    return same_link(name, names) if has_arrows else name


def same_link(name: str, names: Collection[str]) -> str:
    """The spelling that the basin already has for a link, whose arrow can be typed in several ways."""
    if name in names:
        return name
    tight = _tight(name)
    start = tight.partition("->")[0]
    return next((known for known in names if start in known and _tight(known) == tight), name)


def links_named(setting: Setting) -> list[tuple[str, Setting]]:
    """The links in a setting whose form `names_links`, or any other names, as they were typed, and where."""
    if isinstance(setting.value, dict):
        return list(setting.named().items())
    entries = setting.listed() if isinstance(setting.value, list) else [setting] * setting.given
    return [(str(entry.value), entry) for entry in entries]


def _tight(link: str) -> str:
    return "->".join(end.strip() for end in link.replace("\N{RIGHTWARDS ARROW}", "->").split("->"))


def no_such_item(section: Key, name: str, names: Collection[str]) -> str:
    return f"there is no {str(section)[:-1]} '{name}'; {nearest(name, names)}"


def find(top: Fields, document: Document, path: str, new: Document | None = None) -> list[Keys]:
    """All that a path leads to. With `new`, the value about to be set, it may lead to something not yet there."""
    if len(path) > 2 * LONGEST_NAME:
        raise Invalid(f"a path is limited to {2 * LONGEST_NAME} characters")
    section, _, rest = path.strip().partition(".")
    items, starts = sections(top), [key for key in top.keys if key not in ("extends", "policies")]
    if section != ANY and section not in starts:
        owners = [f"{key}.{path}" for key in items if section in document.at(key).names]
        hint = f"did you mean '{owners[0]}'?" if owners else nearest(section, starts)
        raise Invalid(f"a path cannot start with '{section}'; {hint}")
    if section == "outlets" and rest:
        return _outlets(document, rest, new is not None)
    if section == ANY or (section in items and rest.partition(".")[0] == ANY):
        return _every(top, document, section, rest, new is not None)
    start: Keys = (section,)
    if section in items and rest:
        name, rest = _split(top, section, rest, document.at(section).names, new)
        start = (section, name)
        if name in document.at(section).names and not rest:
            return [start]
    found = list(_descend(top, document, start, _steps_in(top.at(start), rest), new is not None))
    if new is None:
        found = [keys for keys in found if document.at(*keys).data is not None]
    if not found:
        given = [key for key, value in document.at(*start).names.items() if value is not None]
        hint = f"'{start[-1]}' has only {', '.join(given)}" if given else "give it a value with 'set'"
        raise Invalid(f"matches nothing, since it is not given in the scenario; {hint}")
    return found


def _outlets(document: Document, name: str, adding: bool) -> list[Keys]:
    listed = document.at("outlets").data
    names = [str(outlet) for outlet in listed] if isinstance(listed, list) else []
    if adding:
        raise Invalid(f"outlets are a list; set it whole, as in outlets: [{', '.join([*names, name])}]")
    if name != ANY and name not in names:
        raise Invalid(no_such_item("outlets", name, names))
    return [("outlets", at) for at, outlet in enumerate(names) if name in (ANY, outlet)]


def _every(top: Fields, document: Document, section: str, rest: str, adding: bool) -> list[Keys]:
    """What a path leads to in each item that has the setting."""
    found: list[Keys] = []
    faults = []
    for kind in [key for key, form in sections(top).items() if form.in_network] if section == ANY else [section]:
        names = document.at(kind).names
        try:
            name, tail = (ANY, rest[2:]) if rest.partition(".")[0] == ANY else _split(top, kind, rest, names, None)
            steps = _steps_in(top.at((kind, name)), tail)
            if steps:
                _check_step(top.at((kind, name)), (kind, name), steps[0])
        except Invalid as fault:
            faults.append(fault)
            continue
        for item in names if name == ANY else [name]:
            try:
                reached = list(_descend(top, document, (kind, item), steps, adding, every=True))
            except Invalid as fault:
                faults.append(fault)
                continue
            for keys in reached:
                has = len(keys) == 2 or document.at(*keys).data is not None
                if has or (adding and top.at(keys[:-1]).takes(document.at(*keys[:-1]), keys[-1])):
                    found.append(keys)
    if not found:
        raise faults[0] if faults and section != ANY else Invalid("matches nothing, since no item has this setting")
    return found


def _split(top: Fields, section: str, text: str, names: Collection[str], new: Document | None) -> tuple[str, str]:
    """An item's name, which may hold dots, and the rest of the path."""
    form = sections(top)[section]
    known = list(form.item.keys)
    cuts = [len(text), *(at for at in range(len(text) - 1, 0, -1) if text[at] == ".")]
    splits = [(same_item(form, text[:at], names), text[at + 1 :]) for at in cuts]
    settings = [(name, rest) for name, rest in splits if rest and _steps(rest)[0] in (*known, ANY)]
    for name, rest in (splits[0], *settings):
        if name in names:
            return name, rest
    if settings and new is not None:
        return settings[-1]
    whole_item = new is not None and (new.data is None or (isinstance(new.data, dict) and set(new.data) <= set(known)))
    for name, rest in splits:
        if name in names and not settings and (not whole_item or get_close_matches(rest, known)):
            return name, rest
    if new is not None and (new.data is None or isinstance(new.data, dict)):
        return text, ""
    raise Invalid(no_such_item(section, settings[-1][0] if settings else text, names))


def part_and_setting(section: Section, text: str, names: Collection[str]) -> tuple[str, str]:
    """The name of one item, as the section spells it if it has it, and the rest of a path that follows the section."""
    cuts = [at for at in range(min(len(text) - 1, LONGEST_NAME), 0, -1) if text[at] == "."]
    splits = [(same_item(section, text[:at], names), text[at + 1 :].strip()) for at in cuts]
    settings = [(name, rest) for name, rest in splits if rest in section.item.keys]
    whole = (same_item(section, text, names), "")
    return next((split for split in (*settings, whole, *splits) if split[0] in names), [*settings, whole][0])


def _steps(text: str) -> list[Key]:
    """The keys in a path. Positions in brackets count from 1, as they do in messages."""
    steps: list[Key] = []
    for piece in re.split(r"\.|(?<=[^.])(?=\[)", text) if text else ():
        position = re.fullmatch(r"\[([0-9]{1,9}|\*)\]", piece)
        steps.append(piece.strip() if not position else ANY if position[1] == ANY else int(position[1]) - 1)
    return steps


def _steps_in(item: Form, text: str) -> list[Key]:
    """The keys in a path within an item. A key that may hold dots is all the rest of the path."""
    key, _, rest = text.partition(".")
    return [key.strip(), rest.strip()] if rest and isinstance(item.child(key.strip()), Keyed) else _steps(text)


def _descend(
    top: Fields, document: Document, keys: Keys, steps: list[Key], adding: bool, every: bool = False
) -> Iterator[Keys]:
    """With `every`, a key of a list's entries leads to each of them, so that no item is passed over for its list."""
    if not steps:
        yield keys
        return
    step, data, form = steps[0], document.at(*keys).data, top.at(keys)
    if form.names_links and isinstance(step, str) and step != ANY:
        yield _link_within(top, document, keys, ".".join(map(str, steps)), adding)
        return
    if isinstance(form, Keyed) and isinstance(step, str) and step != ANY:
        names = document.at(*keys).names
        if (name := same_item(form, step, names)) not in names and not (adding or every):
            raise Invalid(f"there is no {form.noun} '{step}' here; {nearest(step, names)}")
        yield *keys, name
        return
    if every and isinstance(data, list) and isinstance(entry := form.child(0), Fields) and step in entry.keys:
        step, steps = ANY, [ANY, *steps]
    elif holder := form.holder_of(data, step):
        step, steps = holder, [holder, *steps]
    if step == ANY:
        following: Any = range(len(data)) if isinstance(data, list) else document.at(*keys).names
    elif isinstance(step, int):
        if not (isinstance(data, list) and 0 <= step < len(data)):
            raise Invalid(f"'{keys[-1]}' has no entry [{step + 1}]; the entries of a list count from 1")
        following = [step]
    else:
        if isinstance(data, list) and (not form.mapping() or any(isinstance(one, dict) for one in data)):
            raise Invalid(f"'{keys[-1]}' is a list; name an entry as {keys[-1]}[1], or all as {keys[-1]}[*]")
        if not (isinstance(form, Named) and isinstance(data, dict)):
            _check_step(form, keys, step)
        elif not form.admits(data, step):
            raise Invalid(f"there is no {form.noun} '{step}' here; {nearest(step, data)}")
        following = [step]
    for key in following:
        yield from _descend(top, document, (*keys, key), steps[1:], adding, every)


def _link_within(top: Fields, document: Document, keys: Keys, text: str, adding: bool) -> Keys:
    """Where a setting names a link, or is to. The path has been split at its dots, and has lost the spaces there."""
    named = dict(links_named(Setting(document.at(*keys).data, keys, document, Findings())))
    links = [name for key, section in sections(top).items() if section.links for name in document.at(key).names]
    wanted = _steps(_tight(text))
    name = text if text in named else next((one for one in (*named, *links) if _steps(_tight(one)) == wanted), text)
    if adding:
        return *keys, name
    if name not in named:
        raise Invalid(f"there is no link '{name}' here; {nearest(name, named)}")
    return named[name].keys


def _check_step(form: Form, keys: Keys, step: Key) -> None:
    if (mapping := form.mapping()) is None:
        raise Invalid(f"'{keys[-1]}' has no parts; end the path there")
    if step != ANY and step not in mapping.keys:
        owner = f"a {mapping.noun}" if len(keys) == 2 else f"'{keys[-1]}'"
        raise Invalid(f"{owner} has no setting '{step}'; {nearest(str(step), mapping.keys)}")

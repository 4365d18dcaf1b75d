"""Laying one set of settings over another, for `extends` and for `set`."""

from typing import Any

from scenarios._changes.paths import same_item
from scenarios._document.document import Document, Key, Keys, Origin
from scenarios._document.form import Fields, Form, Keyed, Named
from scenarios._document.problems import Problem
from scenarios._document.setting import Findings, path_of


def merge(top: Form, document: Document, keys: Keys, new: Document, findings: Findings) -> Document:
    """The document, whose form is `top`, with `new` laid over what the keys lead to.

    Sections and items merge key by key, a setting is replaced whole, and an empty setting restores the default.
    """
    by_name, holder = bool(keys) and isinstance(keys[-1], str), top.at(keys[:-1])
    if by_name and (new.data is not None or holder.names_links):
        for other in _replaced(holder, {keys[-1]: new.data}):
            document = document.without((*keys[:-1], other))
        if (expanded := holder.expanded(old := document.at(*keys[:-1]), keys[-1])) is not old:
            document = document.put(keys[:-1], expanded)
    if by_name and new.data is None and not _holds_settings(top, keys):
        return document.without(keys)
    return document.put(keys, _merged(top, document.at(*keys), keys, new, findings))


def _replaced(form: Form, new: dict[Any, Any]) -> tuple[str, ...]:
    """The keys of which a mapping has only one, if the new ones include any."""
    one_of = form.one_of if isinstance(form, Fields) and form.merges else ()
    return one_of if any(new.get(key) is not None for key in one_of) else ()


def _holds_settings(top: Form, keys: Keys) -> bool:
    """Whether the keys lead to the whole scenario, a section or an item, any of which may be left empty."""
    return not keys or (isinstance(top.child(keys[0]), Named) and len(keys) <= 2)


def _merged(top: Form, old: Document, keys: Keys, new: Document, findings: Findings) -> Document:
    if new.data is None and _holds_settings(top, keys) and old.data is not None:
        if len(keys) == 2 and old.names:
            message = "is empty, which leaves the item as it was; to take it out, list it under 'remove' in a policy"
            findings.warnings.append(Problem(message, new.place().file, new.place().line, path_of(keys)))
        return old
    form = top.at(keys)
    merges = isinstance(form, Fields | Named) and form.merges
    if not (merges and isinstance(old.data, dict) and isinstance(new.data, dict)):
        return new
    replaced = _replaced(form, new.data)
    data = {key: value for key, value in old.data.items() if key not in replaced}
    origins: dict[Key, Origin] = {key: old.at(key).origin for key in old.data}
    for spelled in new.data:
        key = same_item(form, spelled, old.data)
        entry = _merged(top, old.at(key), (*keys, key), new.at(spelled), findings)
        data[key], origins[key] = entry.data, entry.origin
        if entry.data is None and isinstance(form, Keyed) and key in old.data:
            del data[key], origins[key]
    return Document(data, Origin(old.place() if keys else new.place(), origins))

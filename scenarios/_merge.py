"""Laying one set of settings over another, for `extends` and for `set`."""

from scenarios._document import Document, Keys, Origin
from scenarios._keys import GROUPS, ITEMS, PARTS
from scenarios._paths import is_series, same_item
from scenarios._problems import Problem
from scenarios._setting import Findings, path_of

_SECTIONS = (*ITEMS, "policies")
_LENGTHS = ("end", "years", "months")


def merge(document: Document, keys: Keys, new: Document, findings: Findings) -> Document:
    """The document with `new` laid over what the keys lead to.

    Sections and items merge key by key, a setting is replaced whole, and an empty setting restores the default.
    """
    if len(keys) == 2 and keys[0] == "horizon" and keys[1] in _LENGTHS and new.data is not None:
        for other in _LENGTHS:
            document = document.without(("horizon", other))
    if keys and isinstance(keys[-1], str) and is_series(keys[:-1]) and new.data is not None:
        document = document.put(keys[:-1], as_mapping(document.at(*keys[:-1])))
    if new.data is None and not isinstance(keys[-1] if keys else None, int) and not _holds_settings(keys):
        return document.without(keys)
    return document.put(keys, _merged(document.at(*keys), keys, new, findings))


def as_mapping(series: Document) -> Document:
    """A series in its long form, which can take options such as `scale`."""
    if series.data is None or isinstance(series.data, dict):
        return series
    form = "value" if isinstance(series.data, str | int | float) else "values"
    return Document({form: series.data}, Origin(series.place(), {form: series.origin}))


def _holds_settings(keys: Keys) -> bool:
    """Whether the keys lead to the whole scenario, a section or an item, any of which may be left empty."""
    return not keys or (keys[0] in _SECTIONS and len(keys) <= 2)


def _merged(old: Document, keys: Keys, new: Document, findings: Findings) -> Document:
    if new.data is None and _holds_settings(keys) and old.data is not None:
        if len(keys) == 2 and old.names:
            message = "is empty, which leaves the item as it was; to take it out, list it under 'remove' in a policy"
            findings.warnings.append(Problem(message, new.place().file, new.place().line, path_of(keys)))
        return old
    by_key = _holds_settings(keys) or keys[-1] in (GROUPS if len(keys) == 1 else PARTS if len(keys) == 3 else ())
    if not (by_key and isinstance(old.data, dict) and isinstance(new.data, dict)):
        return new
    data, origins = dict(old.data), {key: old.at(key).origin for key in old.data}
    if keys == ("horizon",) and any(new.data.get(length) is not None for length in _LENGTHS):
        data = {key: value for key, value in data.items() if key not in _LENGTHS}
    for spelled in new.data:
        key = same_item(keys[0], spelled, old.data) if len(keys) == 1 else spelled
        entry = _merged(old.at(key), (*keys, key), new.at(spelled), findings)
        data[key], origins[key] = entry.data, entry.origin
    return Document(data, Origin(old.place() if keys else new.place(), dict(origins.items())))

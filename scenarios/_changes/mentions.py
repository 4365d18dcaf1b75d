"""The parts that a setting names, as a trigger's do."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from scenarios._changes.paths import ANY, find, links_named
from scenarios._document.document import Keys, from_python
from scenarios._document.form import Fields, Form
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting


def parts_named(
    top: Fields, form: Form, setting: Setting, among: Mapping[Keys, object]
) -> Iterator[tuple[Keys, Setting]]:
    """Each of these parts, by section and name, that the setting names or has a path to, and the entry that does."""
    if form.names_in:
        named = (((form.names_in, name), entry) for name, entry in links_named(setting))
        yield from ((keys, entry) for keys, entry in named if keys in among)
    elif form.names_paths and isinstance(setting.value, dict):
        sections: dict[object, dict[object, object]] = {}
        for section, name in among:
            sections.setdefault(section, {})[name] = {}
        basin = from_python(sections)
        for path, entry in setting.named().items():
            with suppress(Invalid):
                found = find(top, basin, path, setting.document.at(*entry.keys))[0][:2]
                if found in among and path.split(".")[1] != ANY:
                    yield found, entry

"""The JSON Schema of a scenario file, for editors."""

from copy import deepcopy
from typing import Any

from scenarios._document.form import Schema, given
from scenarios._parts.format import scenario_form

__all__ = ["schema"]


def schema() -> dict[str, Any]:
    """The JSON Schema (draft 2020-12) of scenario format 1.

    It checks keys, shapes, ranges and units. `load` also checks what needs other values, names or files.
    """
    shared: Schema = {}
    top = scenario_form()
    top.schema(shared)
    head = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Basin Planner scenario",
        "type": "object",
    }
    # A file that extends another may give any few keys of an item.
    return deepcopy(head | shared.pop("ScenarioKeys") | {"if": given("extends"), "else": top.whole(), "$defs": shared})

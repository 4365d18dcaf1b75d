"""The JSON Schema of a scenario file, for editors."""

from copy import deepcopy
from typing import Any

from scenarios._document.form import Schema, given
from scenarios._parts.format import scenario_form


def schema() -> dict[str, Any]:
    """The JSON Schema (draft 2020-12) of scenario format 1.

    It checks keys, shapes, ranges and units. `load` also checks what needs other values, names or files.
    """
    shared: Schema = {}
    top = scenario_form()
    top.schema(shared)
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "Basin Planner scenario"}
    # A file that extends another may give any few keys of an item.
    rules = {"type": "object", "if": given("extends"), "else": top.whole()}
    return deepcopy(head | shared.pop("ScenarioKeys") | rules | {"$defs": shared})

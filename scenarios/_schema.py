"""The JSON Schema of a scenario file, for editors."""

from typing import Any

from scenarios._keys import ITEMS, ScenarioKeys

__all__ = ["schema"]

_HELP = {
    "annual": "A volume a year, split over the months by 'pattern'.",
    "annual_limit": "The most that may be taken in a water year.",
    "area": "One area, or [storage, area] points. A bare area is in km2.",
    "capacity": "The most that a reservoir holds, a source gives or a link takes in.",
    "cost": "A price for each volume. It is negative for a benefit.",
    "downstream": "The node that spills and releases reach. Without it, spill leaves the basin.",
    "evaporation": "Net depth, negative for rain. A bare number is in mm a month.",
    "extends": "Another scenario file, over which this one is merged key by key.",
    "final": "The least storage after the last step: a volume, a share, or 'initial'.",
    "group": "Demands that name the same group share one level of supply.",
    "growth": "A share, compounded after every twelve months.",
    "inflow": "Water that arrives whether wanted or not.",
    "initial": "Storage before the first step: a volume, or a share such as 60%.",
    "loss": "The share of the flow that does not arrive.",
    "max_share": "The largest share of a demand's supply that this link may carry in the security study.",
    "min_flow": "A hard floor on the flow sent.",
    "min_storage": "A hard floor on storage: a volume or a share of capacity.",
    "min_supply": "A hard floor, as a share of each step's demand.",
    "monthly": "Twelve values, January first.",
    "outlets": "Nodes that take any amount of water out of the basin.",
    "penalty": "The price of each volume short.",
    "priority": "A rank, 1 first, in place of a penalty.",
    "supply": "free; equal for a constant delivery; proportionate for the same fraction of each step's demand.",
}


def schema() -> dict[str, Any]:
    """The JSON Schema (draft 2020-12) of scenario format 1. It checks keys and shapes; `load` checks the rest."""
    from pydantic import TypeAdapter  # Slow to import, and needed for nothing else.

    top = TypeAdapter(ScenarioKeys).json_schema()
    definitions = top["$defs"]
    # A file that extends another may give any few keys of an item.
    whole = {
        section: {"additionalProperties": {"required": definitions[keys.__name__].pop("required")}}
        for section, keys in ITEMS.items()
        if keys.__required_keys__
    }
    whole["horizon"] = {"required": definitions["HorizonKeys"].pop("required")}
    for name in ("TargetKeys", "ReturnKeys", "ForesightKeys"):
        del definitions[name]["required"]
    for mapping in (top, *definitions.values()):
        mapping["additionalProperties"] = False
        for key, setting in mapping.get("properties", {}).items():
            mapping["properties"][key] = _as_typed(key, setting, key in mapping.get("required", ()))
    standing_alone = {"required": top.pop("required"), "properties": whole}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **top,
        "title": "Basin Planner scenario",
        "if": {"required": ["extends"]},
        "else": standing_alone,
    }


def _as_typed(key: str, setting: dict[str, Any], required: bool) -> dict[str, Any]:
    """A setting that may be left empty, and whose text may look like a number."""
    setting.pop("title", None)
    forms = setting.get("anyOf", [setting])
    if key in ("name", "description"):
        forms.append({"type": "number"})
    if not required and {"type": "null"} not in forms:
        forms.append({"type": "null"})
    return {"anyOf": forms} | ({"description": _HELP[key]} if key in _HELP else {})

"""Write the manual's tables of keys from the JSON Schema, and so from the declarations: make docs

A table stands between `<!-- keys: NAME -->` and `<!-- end -->`, where NAME is a definition of the schema.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import scenarios

PAGE = Path(__file__).with_name("scenario-format.md")
_TABLE = re.compile(r"(<!-- keys: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def with_tables(page: str) -> str:
    """The page with each of its tables written anew."""
    return _TABLE.sub(lambda found: f"{found[1]}\n{table(found[2])}\n\n{found[3]}", page)


def table(name: str) -> str:
    schema = scenarios.schema()
    if name == "ScenarioKeys":
        rows = _rows(schema, schema, schema["else"], "")
    else:
        sections = (key for key, setting in schema["properties"].items() if f'/{name}"' in json.dumps(setting))
        rules = schema["else"]["properties"].get(next(sections, ""), {}).get("additionalProperties", {})
        rows = _rows(schema, schema["$defs"][name], rules, "")
    return "\n".join(["| Key | Meaning |", "|---|---|", *rows])


def _rows(schema: dict, mapping: dict, rules: dict, prefix: str) -> Iterator[str]:
    for key, setting in mapping["properties"].items():
        series, required = (
            " ~" * ("SeriesKeys" in json.dumps(setting)),
            "Required. " * (key in rules.get("required", ())),
        )
        yield f"| `{prefix}{key}`{series} | {required}{setting['description'].removesuffix('.')} |"
        if "properties" in (inner := schema["$defs"].get(setting.get("$ref", "").rpartition("/")[2], {})):
            yield from _rows(schema, inner, rules.get("properties", {}).get(key, {}), f"{prefix}{key}.")


if __name__ == "__main__":
    PAGE.write_text(with_tables(PAGE.read_text("utf-8")), "utf-8", newline="\n")

"""Every ```python block of the manual runs, page by page in an empty folder, and so does every example script."""

import re
import runpy
from pathlib import Path

import pytest

import scenarios

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^( *)```python\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
PAGES = [
    page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if BLOCK.search(page.read_text("utf-8"))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_on_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text("utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        # Blank lines in front make a traceback give the line of the page.
        code = "\n" * text.count("\n", 0, block.start(2)) + re.sub(f"(?m)^{block[1]}", "", block[2])
        exec(compile(code, str(page), "exec"), names)


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda script: script.name)
def test_an_example_script_writes_its_file(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    assert any(path.stat().st_size > 10_000 for path in tmp_path.iterdir())


def test_the_tables_of_keys_are_those_of_the_declarations():
    maker = runpy.run_path(str(ROOT / "docs" / "make_key_tables.py"))
    page, schema = maker["PAGE"].read_text("utf-8"), scenarios.schema()
    assert maker["with_tables"](page) == page, "run: make docs"
    manual = page + (ROOT / "docs" / "series.md").read_text("utf-8")
    keys = {key for mapping in (schema, *schema["$defs"].values()) for key in mapping.get("properties", ())}
    assert {key for key in keys if not re.search(rf"[`.{{ ]{key}[`:]", manual)} == set()

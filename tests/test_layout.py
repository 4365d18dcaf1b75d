"""What import-linter cannot see."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def is_private(name):
    public = "_replace", "_asdict", "_fields", "_make", "_exit"  # of named tuples, and of os
    return name.startswith("_") and not name.startswith("__") and name not in public


@pytest.mark.parametrize("package", ["planner", "reports", "scenarios", "solvers"])
def test_a_name_with_an_underscore_is_used_only_in_its_own_module(package):
    """A class may use what it inherits."""
    borrowed = []
    for file in (ROOT / package).rglob("*.py"):
        nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
        attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
        own |= {
            node.attr for node in attributes if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self"
        }
        used = [node.attr for node in attributes if ast.unparse(node.value) not in ("self", "super()")]
        used += [alias.name for node in nodes if isinstance(node, ast.ImportFrom) for alias in node.names]
        borrowed += [(file.name, name) for name in used if is_private(name) and name not in own]
    assert borrowed == []

"""What a user's program can see of the product, as plain data. Only the public interface is used."""

import inspect
import json
import warnings
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path

import numpy as np
import typer
from typer.testing import CliRunner

import planner
from planner._cli import app
from tests.planner.oracle import random_basin

BASIN = Path(__file__).parent / "basin"
BASE, WEEKLY = BASIN / "base.yaml", BASIN / "weekly.yaml"
#: The commands that save a result.
STUDIES = {
    "run": ["run", BASE],
    "foresight": ["run", WEEKLY],
    "compare": ["compare", BASE],
    "sweep": ["sweep", BASE, "--vary-scale", "demands.*.demand=1,1.2", "--workers", "1"],
    "frontier": ["frontier", BASE],
    "choose": ["choose", BASE],
    "yield": ["yield", BASE, "town", "--points", "3", "--set", "sources.imports.capacity=1"],
    "security": ["security", BASE, "town"],
    "solve": ["solve", BASIN / "small.min"],
}
SCENARIOS = {"base": (BASE, None), "weekly": (WEEKLY, None), "no_imports": (BASE, "no_imports")}
SEEDS = range(100)


def exports(package):
    """Each exported name, with its arguments, and for a class its bases, attributes and methods."""
    module = import_module(package)
    return {name: _described(getattr(module, name)) for name in module.__all__}


def _described(value):
    if not inspect.isclass(value):
        return {"arguments": _arguments(value)} if callable(value) else {"value": plain(value)}
    ours = [kind for kind in value.__mro__ if kind.__module__ != "builtins"]
    names = {name for kind in ours for name in (*vars(kind), *vars(kind).get("__annotations__", ()))}
    methods = {name for name in names if inspect.isfunction(getattr(value, name, None))}
    return {
        "bases": [kind.__name__ for kind in value.__mro__ if kind not in ours or _is_exported(kind)],
        "attributes": sorted(name for name in names if not name.startswith("_")),
        "methods": {
            name: _arguments(getattr(value, name))
            for name in sorted(methods)
            if not name.startswith("_") or name in ("__init__", "__len__", "__iter__", "__getitem__", "__call__")
        },
    }


def _is_exported(kind):
    return kind.__name__ in import_module(kind.__module__.partition(".")[0]).__all__


def _arguments(function):
    return [
        {"name": one.name, "kind": one.kind.name, "default": None if one.default is one.empty else repr(one.default)}
        for one in inspect.signature(function).parameters.values()
        if not one.name.startswith("_")
    ]


def flags():
    """The arguments, in order, and the options of each command."""
    group = typer.main.get_command(app)
    return {
        name: {
            "arguments": [[one.nargs, one.required] for one in command.params if one.param_type_name == "argument"],
            "options": {
                flag: {"is_flag": one.is_flag, "multiple": one.multiple, "default": plain(one.default)}
                for one in command.params
                if one.param_type_name == "option"
                for flag in (*one.opts, *one.secondary_opts)
            },
        }
        for name, command in {"": group, **group.commands}.items()
    }


def printed(*arguments):
    """What a command prints with `--json`."""
    outcome = CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.stderr
    return json.loads(outcome.stdout)


def scenario(name):
    """Every public attribute of a loaded scenario and of its parts."""
    file, policy = SCENARIOS[name]
    with warnings.catch_warnings(action="ignore", category=planner.ScenarioWarning):
        basin = planner.load(file, policy=policy)
    found = plain(basin) | {key: plain(getattr(basin, key)) for key in ("nodes", "policies", "applied")}
    # Warnings hold this machine's paths, and a file's hash depends on the line ends of the checkout.
    return {key: value for key, value in found.items() if key not in ("warnings", "inputs")}


def plan(seed):
    """A random basin's plan, in which each variable is two sums: a plain one, and one with irregular weights."""
    basin = random_basin(seed)
    if seed % 3 == 0:
        basin["foresight"] = {"window": 1 + seed % 5}
    try:
        with warnings.catch_warnings(action="ignore", category=planner.ScenarioWarning):
            result = planner.run(basin)
    except planner.InfeasibleError:
        return None
    # Shadow prices are not unique, so they are no part of the plan.
    series = {name: np.nan_to_num(result[name].values, posinf=0).ravel() for name in result if name != "water_value"}
    return {name: plain([row.sum(), row @ np.cos(np.arange(row.size))]) for name, row in series.items()}


def plain(value):
    """The value as strict JSON."""
    if is_dataclass(value):
        return {one.name: plain(getattr(value, one.name)) for one in fields(value) if not one.name.startswith("_")}
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.12g}") if np.isfinite(value) else str(value)
    return value if value is None or type(value) in (bool, int, str) else str(value)

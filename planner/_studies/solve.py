"""The least-cost flow of a network file from another tool."""

import hashlib
import json
import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import reports
import solvers
from planner._errors import InfeasibleError
from planner._network.dataset import version
from scenarios import Problem, ScenarioError, ScenarioWarning
from solvers import FormatError, NamedNetwork, read_network

#: A message names at most this many lines.
SHOWN = 8


def solve(network: str | os.PathLike[str], *, solver: str = "auto", integer: bool = False) -> xr.Dataset:
    """The least-cost flow in a DIMACS minimum-cost-flow file or a CALVIN links table.

    The result has `flow` over `arc`, in the file's order, and `potential` over `node`. As in a
    CALVIN table, `flow` is what arrives; `sent` is what leaves. With `integer`, every flow sent is
    whole. Raises `ScenarioError` for a malformed file and `InfeasibleError` where no flow is best.
    """
    path = Path(network)
    found = _read(path)
    net = found.network
    try:
        solution = solvers.solve(net, integer, method=solver)
    except solvers.Infeasible:
        raise InfeasibleError(f"{path}: no flow meets every balance and bound{_imbalance(found)}") from None
    except solvers.Unbounded as error:
        lines = sorted(found.lines[arc] for arc in error.arcs)
        listed = ", ".join(map(str, lines[:SHOWN])) + ", ..." * (len(lines) > SHOWN)
        where = f" along the arcs of line{'s' * (len(lines) > 1)} {listed}" if lines else ""
        raise InfeasibleError(f"{path}: the cost falls without limit{where}; give an arc an upper bound") from None

    values = {
        "flow": net.gain * solution.flow,
        "sent": solution.flow,
        "cost": net.cost * solution.flow + 0.0,
        "potential": solution.potential,
    }
    names: dict[str, Any] = {"node": found.nodes, "tail": found.tails, "head": found.heads}
    if found.pieces is not None:
        names["piece"] = found.pieces
    # As objects, so that one long name does not set the width of them all.
    labels = {key: np.array(texts, dtype=object) for key, texts in names.items()}
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    attributes = {
        "study": "solve",
        "title": path.name,
        "objective": solution.objective,
        "solver": solution.method,
        "network_format": found.format,
        "planner_version": version(),
        "input_hashes": json.dumps({path.name: digest}, ensure_ascii=False),
        "warnings": json.dumps(found.doubts, ensure_ascii=False),
    }
    if solution.fallback:
        attributes["solver_fallback"] = solution.fallback
    return reports.build_dataset(values, labels | {"line": np.array(found.lines)}, attributes=attributes)


def _read(path: Path) -> NamedNetwork:
    try:
        found = read_network(path)
    except FormatError as error:
        raise ScenarioError(Problem(error.message, str(path), error.line)) from None
    except OSError as error:
        raise ScenarioError(Problem(f"cannot be read ({error.strerror}); check its name", str(path))) from None
    for message in found.doubts:
        warnings.warn(f"{path}: {message}", ScenarioWarning, stacklevel=3)
    return found


def _imbalance(found: NamedNetwork) -> str:
    """The commonest reason for a DIMACS file to have no flow, if it applies."""
    supply = found.network.supply
    given, taken = supply[supply > 0].sum(), abs(supply[supply < 0].sum())
    if np.isclose(given, taken, rtol=1e-12, atol=0):
        return ""
    return f", because the supplies add up to {given:.15g} and the demands to {taken:.15g}; make them equal"

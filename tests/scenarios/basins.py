"""A small synthetic basin that uses every form of setting, and ways to look at what was read."""

from dataclasses import fields, is_dataclass

import numpy as np
import pytest

import scenarios

VALLEY = """\
name: Valley
units: {volume: hm3, currency: EUR}
horizon: {start: 2020-01, years: 1}
reservoirs:
  St. Anne:
    capacity: 0.1 km3
    initial: 50%
    final: initial
    min_storage: 10
    inflow: {file: flows.csv, column: wet}
    evaporation: {monthly: [10, 20, 30, 40, 50, 60, 70, 60, 50, 40, 30, 20]}
    area: [[0, 1], [100, 500 ha]]
    target: {storage: 30, penalty: 1}
    downstream: weir
junctions:
  weir:
    inflow: [1, 2, 3, 4, 5, 6, 6, 5, 4, 3, 2, 1]
sources:
  well: {capacity: 2, cost: 5, annual_limit: 12}
  well.2: {capacity: unlimited, cost: 50}
demands:
  town:
    demand: 2 m3/s
    supply: equal
    penalty: 100
  farm:
    demand: {annual: 24, pattern: [0, 0, 1, 1, 2, 2, 2, 2, 1, 1, 0, 0], scale: 50%}
    penalty: [{share: 40%, price: 10}, {share: 60%, price: 30}]
    return: {to: sea, fraction: 20%}
outlets: [sea]
links:
  St. Anne -> town: {capacity: 10, loss: 5%}
  well -> town:
  main: {from: well.2, to: farm}
  weir -> farm:
  weir -> sea:
"""
FLOWS = "month,wet,dry\n" + "".join(f"{2020 + at // 12}-{at % 12 + 1:02},{8 + at % 3},2\n" for at in range(24))


def write(folder, text=VALLEY, name="basin.yaml"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "flows.csv").write_text(FLOWS)
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / name


def edited(old, new):
    assert old in VALLEY
    return VALLEY.replace(old, new, 1)


def _numbers(value):
    if is_dataclass(value):
        return {entry.name: _numbers(getattr(value, entry.name)) for entry in fields(value)}
    if isinstance(value, tuple):
        return [_numbers(item) for item in value]
    return np.round(1.0 * value, 9).tolist() if isinstance(value, np.ndarray | float) else value


def content(basin):
    """All that a plan depends on, in a form that `==` compares."""
    sections = ("reservoirs", "junctions", "sources", "demands", "links", "limits", "triggers")
    parts = {section: {part.name: _numbers(part) for part in getattr(basin, section)} for section in sections}
    return parts | {"outlets": basin.outlets, "edges": basin.horizon.edges.tolist(), "foresight": basin.foresight}


def problems(action, *arguments, **options):
    with pytest.raises(scenarios.ScenarioError) as caught:
        action(*arguments, **options)
    return caught.value.problems

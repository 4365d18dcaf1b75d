"""What a study of many runs is asked for: what varies, and where the runs are made."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import solvers
from planner._batch.cluster import DaskEngine
from planner._batch.grid import POLICY, SCALE, SET, Axis, Grid, ensemble_axis, listed, start_year_axis
from planner._batch.workers import LocalEngine, cores
from scenarios import Scenario, ScenarioError

MAX_RUNS = 1_000_000
Varied = Mapping[str, Iterable[Any]] | None
Names = str | Iterable[str] | None


def axes_of(
    base: Scenario,
    vary: Varied,
    vary_scale: Varied,
    policies: Names,
    ensemble: Names,
    members: Names,
    start_years: bool | Iterable[int],
) -> tuple[list[Axis], Sequence[str]]:
    """The axes of a grid, and the paths of the series that hold its ensemble."""
    axes = [] if policies is None else [Axis(POLICY, [str(name) for name in listed("policies", policies)])]
    for kind, varied in ((SET, vary), (SCALE, vary_scale)):
        axes += [Axis(kind, listed(path, values), path.strip()) for path, values in (varied or {}).items()]
    paths = [] if ensemble is None else listed("ensemble", ensemble)
    if paths:
        axes.append(ensemble_axis(base, paths, members))
    elif members is not None:
        raise ScenarioError("members are columns of an ensemble; name the series that holds it")
    if start_years is not False and start_years is not None:
        axes.append(start_year_axis(base, start_years))
    return axes, paths


def check_request(axes: list[Axis], max_runs: int, solver: str, workers: int | None, scheduler: Any) -> None:
    if (runs := math.prod(len(axis.values) for axis in axes)) > max_runs:
        raise ScenarioError(
            f"this study has {runs:,} runs, and the limit is {max_runs:,}; "
            "vary less, or raise the limit with --max-runs (max_runs in Python)"
        )
    check_means(solver, workers)
    if workers is not None and scheduler is not None:
        raise ScenarioError("workers are processes on this machine, and a scheduler has its own; give one of the two")


def check_means(solver: str, workers: int | None) -> None:
    """Refuse at once what every run would stumble on."""
    if solver not in solvers.METHODS:
        raise solvers.Unsupported(f"there is no method {solver!r}; choose from {', '.join(solvers.METHODS)}")
    if workers is not None and workers < 1:
        raise ScenarioError(f"the number of workers must be at least 1, not {workers}")


def engine_for(grid: Grid, workers: int | None, scheduler: Any) -> LocalEngine | DaskEngine:
    return LocalEngine(min(workers or cores(), grid.size)) if scheduler is None else DaskEngine(scheduler)

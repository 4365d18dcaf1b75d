"""Every combination of varied settings, policies and inflows."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from typing import Any

import numpy as np
import xarray as xr

import solvers
from planner._batch.checkpoint import Checkpoint
from planner._batch.gather import Gathering
from planner._batch.grid import Grid
from planner._batch.outcome import INVALID, Change, Job, Outcome
from planner._batch.request import MAX_RUNS, axes_of, check_request, engine_for
from planner._inputs import Basin, as_scenario
from planner._progress import progress_bar
from scenarios import ScenarioError, ScenarioWarning

#: A fault that this many runs from all over the grid share is taken to be in what was asked, such as a misspelt path.
PROBES = 40
#: Joining and saving a result takes up to this many times its size.
COPIES = 2


def sweep(
    basin: Basin,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    vary_scale: Mapping[str, Iterable[Any]] | None = None,
    policies: str | Iterable[str] | None = None,
    ensemble: str | Iterable[str] | None = None,
    members: str | Iterable[str] | None = None,
    start_years: bool | Iterable[int] = False,
    totals_only: bool = False,
    solver: str = "auto",
    workers: int | None = None,
    scheduler: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    max_runs: int = MAX_RUNS,
    progress: bool = True,
) -> xr.Dataset:
    """The best plan for every combination, with a dimension for each thing varied.

    `vary` maps paths to values and `vary_scale` to factors; each dimension is named for its path. `policies` adds
    the dimension `policy`. `ensemble` names series whose tables hold an ensemble, and adds `member`: each column in
    turn, or those that `members` match. `start_years`, True or a list, adds `start_year`: the inflow record started in
    each year in turn. `totals_only` keeps totals and metrics, and no series. A run with no plan is NaN, and its
    `status` and `reason` say why.

    Runs go to `workers` processes, by default one a core, or to Dask if `scheduler` is an address or a
    `distributed.Client`. Finished runs are saved in the folder `checkpoint`, and used again if their inputs are
    unchanged. The result depends on none of these three.
    """
    base = as_scenario(basin)
    axes, paths = axes_of(base, vary, vary_scale, policies, ensemble, members, start_years)
    if not axes:
        raise ScenarioError(
            "there is nothing to sweep; vary a setting, a scale or the policy, or add an ensemble or start years"
        )
    check_request(axes, max_runs, solver, workers, scheduler)

    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("ignore", ScenarioWarning)  # The result issues each of them once.
        grid, job = Grid(base, axes, paths), Job(base, solver, totals_only)
        gathering = Gathering("sweep", base, grid.coordinates())
        _check_changes(grid)
        grid.read_tables()
        stack.enter_context(engine := engine_for(grid, workers, scheduler))
        saved = None if checkpoint is None else stack.enter_context(Checkpoint(checkpoint, job))
        advance = stack.enter_context(progress_bar("Runs", grid.size, progress))

        def keep(number: int, outcome: Outcome) -> None:
            gathering.add(number, outcome)
            advance()

        with suppress(solvers.Unsupported):  # The varied scenarios may yet be solved.
            _check_memory(job.solve(base, first=True), grid.size, totals_only)
        for number, outcome in engine.run(job, _still_to_run(grid, saved, keep)):
            if saved is not None:
                saved.save(grid.change(number), outcome)
            keep(number, outcome)
    result = gathering.result()
    if (result["status"] == INVALID).all():
        raise ScenarioError(f"no run of the sweep is valid. The first: {result['reason'].values.flat[0]}")
    return result


def _still_to_run(
    grid: Grid, saved: Checkpoint | None, keep: Callable[[int, Outcome], None]
) -> Iterator[tuple[int, Change]]:
    """The runs that are not saved. Those that are go to `keep`."""
    for number in range(grid.size):
        change = grid.change(number)
        if saved is not None and (outcome := saved.find(change)):
            keep(number, outcome)
        else:
            yield number, change


def _check_changes(grid: Grid) -> None:
    """Raise at once a fault that does not depend on the values."""
    shared = None
    for number in dict.fromkeys(
        [0, grid.size - 1, *np.random.default_rng(0).integers(grid.size, size=PROBES).tolist()]
    ):
        try:
            grid.change(number).applied_to(grid.base)
        except ScenarioError as error:
            shared = [problem for problem in error.problems if shared is None or problem in shared]
        else:
            return
    if shared:
        raise ScenarioError(shared)


def _check_memory(one: Outcome, runs: int, totals_only: bool) -> None:
    """Ask for the memory now, rather than fail for lack of it after hours."""
    try:
        np.empty((COPIES, runs, one.values.size))
    except MemoryError:
        hint = "split the sweep" if totals_only else "keep only totals with --totals-only (totals_only in Python)"
        raise ScenarioError(
            f"the result of {runs:,} runs would take {runs * one.values.nbytes / 1e9:,.1f} GB, "
            f"which this machine cannot hold; {hint}"
        ) from None

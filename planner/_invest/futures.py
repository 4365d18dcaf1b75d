"""All the futures of a study, and putting one question to each of them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import solvers
from planner._batch.cluster import DaskEngine
from planner._batch.grid import SCALE, SET, Grid
from planner._batch.outcome import Outcome
from planner._batch.workers import LocalEngine
from planner._errors import InfeasibleError
from planner._invest.future import Asking, Future
from planner._parts.flow import Floats
from planner._progress import progress_bar
from scenarios import ScenarioError

_SIGNS = {SCALE: " ×", SET: " ="}


class Lost(ScenarioError):
    """A worker or the scheduler was lost, which is no fault of the basin."""


class Futures:
    """`words` are what the progress bar says. Of each future, only its last basis is held here."""

    def __init__(self, grid: Grid, engine: LocalEngine | DaskEngine, solver: str, progress: bool) -> None:
        self._grid, self._engine, self._job, self._progress = grid, engine, Asking(grid.base, solver), progress
        coordinates = [
            (name + _SIGNS.get(own.attrs["varied"], ""), own.values) for name, own in grid.coordinates().items()
        ]
        self.names = [
            ", ".join(f"{name} {values[at]}" for (name, values), at in zip(coordinates, place, strict=True)) or "base"
            for place in np.ndindex(grid.shape)
        ]
        self.last: list[solvers.Cuts | None] = [None] * grid.size

    def ask(
        self,
        words: str,
        method: Callable[..., Any],
        arguments: tuple[Any, ...] | Callable[[int], tuple[Any, ...]] = (),
        only: Sequence[int] | None = None,
    ) -> list[Any]:
        """Each future's answer, in order. Of several errors the first future's is raised, with its name."""
        numbers, answers = range(self._grid.size) if only is None else only, {}
        own = arguments if callable(arguments) else lambda _: arguments
        tasks = ((number, (method, self._grid.change(number), own(number))) for number in numbers)
        with progress_bar(words, len(numbers), self._progress) as advance:
            try:
                for number, answer in self._engine.run(self._job, tasks):
                    answers[number] = answer
                    advance()
            except ScenarioError as error:
                raise Lost(str(error)) from None
        for number in numbers:
            self._raise(number, answers[number])
        return [answers[number] for number in numbers]

    def cuts(self, words: str, sizes: Floats) -> list[solvers.Cuts]:
        found: list[solvers.Cuts] = self.ask(words, Future.cuts, lambda number: (sizes, self.last[number]))
        self.last = [new if new.bases else old for new, old in zip(found, self.last, strict=True)]
        return found

    def _raise(self, number: int, answer: Any) -> None:
        where = f"in the future '{self.names[number]}', " * bool(self._grid.axes)
        if isinstance(answer, Outcome):
            raise Lost(f"{where}{answer.reason}")
        if isinstance(answer, InfeasibleError):
            raise InfeasibleError(f"{where}{answer}", limits=answer.limits, loop=answer.loop)
        if isinstance(answer, ScenarioError) and where:
            raise ScenarioError(f"{where}{answer}")
        if isinstance(answer, Exception):
            raise answer

"""Learning and scoring every fold, on this machine's cores.

Folds go to processes, since building networks holds the GIL. Cores beyond that are threads within a fold, whose
solves release it.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

from planner._batch.rules.learning import STAGES, learn
from planner._batch.rules.scoring import OPERATIONS, Score, foreseeing, score_of, step_by_step, without_values
from planner._batch.rules.table import Values
from planner._batch.rules.years import Fold, Span, stretch_of
from planner._batch.workers import LocalEngine
from planner._progress import progress_bar
from planner._solve.rounds import Settled
from scenarios import Scenario


class Tested(NamedTuple):
    """A fold's values, and for each of its test stretches the score of each of the `OPERATIONS`."""

    values: Values
    scores: dict[Span, list[Score]]
    #: Whether the progress bar has counted its stages.
    shown: bool


@dataclass(frozen=True, eq=False)
class _Job:
    """Only the calling process has a bar to `show` progress on."""

    scenario: Scenario
    solver: str
    threads: int
    show: Callable[[], None] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"show": None}

    def __call__(self, fold: Fold) -> Any:
        """A worker answers None to an error, which the calling process then meets itself, with its traceback."""
        try:
            return self.tested(fold)
        except Exception:
            if self.show:
                raise
            return None

    def tested(self, fold: Fold) -> Tested:
        scenario, show, pool = self.scenario, self.show or (lambda: None), ThreadPoolExecutor(self.threads)

        def scored(operate: Callable[[Scenario, str], Settled], own: Scenario, span: Span) -> Score:
            found = score_of(operate(stretch_of(own, span), self.solver))
            show()
            return found

        try:
            values, bare = learn(scenario, fold.train, self.solver, pool, show), without_values(scenario)
            ways = (
                (step_by_step, bare),
                (step_by_step, scenario.modified(set=values.settings(scenario))),
                (foreseeing, bare),
            )
            runs = {span: [pool.submit(scored, *way, span) for way in ways] for span in fold.test}
            return Tested(values, {span: [run.result() for run in own] for span, own in runs.items()}, bool(self.show))
        finally:
            pool.shutdown(cancel_futures=True)


def tested(scenario: Scenario, folds: list[Fold], solver: str, workers: int, progress: bool) -> list[Tested]:
    """What each fold learns and scores, in their order."""
    processes, stages = min(workers, len(folds)), [STAGES + len(OPERATIONS) * len(fold.test) for fold in folds]
    found: dict[int, Tested] = {}
    with LocalEngine(processes) as engine, progress_bar("Learning and testing rules", sum(stages), progress) as show:
        job = _Job(scenario, solver, workers // processes, show)
        answers: Any = engine.run(job, enumerate(folds))
        for number, answer in answers:
            found[number] = answer if isinstance(answer, Tested) else job.tested(folds[number])
            show(0 if found[number].shown else stages[number])
    return [found[number] for number in range(len(folds))]

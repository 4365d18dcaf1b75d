"""Running jobs on Dask distributed. The base scenario carries its tables, so workers need none of the user's files."""

import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, Self

from planner._batch.code import code_hash
from planner._batch.outcome import FAILED, Outcome
from planner._batch.workers import AHEAD, Task
from planner._network.dataset import version
from scenarios import ScenarioError

#: Seconds to wait for a scheduler to answer, and between looks at how many workers it has.
CONNECT_TIMEOUT, LOOK_AGAIN = 4, 2.0
#: Seconds for which a sweep bears with a scheduler that is silent, or that has lost its last worker.
PATIENCE = 120.0
_AGAIN = "and run the study again; a sweep resumes from its checkpoint, if it has one"


class DaskEngine:
    """The cluster of a `distributed.Client`, which is left open, or of a scheduler's address."""

    def __init__(self, scheduler: Any) -> None:
        self._scheduler = scheduler
        self._client: Any = None
        self._running: dict[str, tuple[int, Any]] = {}
        self._told = False
        self._shared: Any = None
        self._last_worker: float | None = None

    def __enter__(self) -> Self:
        try:
            from distributed import Client
        except ImportError:
            raise ScenarioError('a scheduler needs Dask; run: pip install "basin-planner[cluster]"') from None
        if isinstance(self._scheduler, Client):
            self._client = self._scheduler
            if self._client.status != "running":
                raise ScenarioError(f"the Dask client is {self._client.status}; make a new one")
            return self
        if not self._scheduler:
            raise ScenarioError("the scheduler's address is empty; give one such as tcp://host:8786")
        try:
            self._client = Client(self._scheduler, timeout=CONNECT_TIMEOUT, set_as_default=False)
        except Exception as error:  # Dask raises many kinds, by the way in which the address is wrong.
            raise ScenarioError(
                f"cannot reach a Dask scheduler at {self._scheduler} ({error or type(error).__name__}); "
                "check the address that 'dask scheduler' printed, or leave it out to use this machine"
            ) from None
        return self

    def __exit__(self, *_: object) -> None:
        self._shared = None
        self._running.clear()  # Dask drops the tasks whose futures are gone.
        if self._client is not self._scheduler:
            # Closing a client that is trying to reconnect logs a traceback, of a loss that we report in words.
            log = logging.getLogger("distributed.client")
            before, log.disabled = log.disabled, True
            try:
                with suppress(OSError):  # A silent scheduler does not answer this either.
                    self._client.close()
            finally:
                log.disabled = before

    def run(self, job: Callable[[Any], Outcome], tasks: Iterable[Task]) -> Iterator[tuple[int, Outcome]]:
        """Each task's number and outcome, as they finish. Dask runs again what a lost worker held."""
        finished: SimpleQueue[Any] = SimpleQueue()
        # Unlike scattered data, the result of a task can be made again when the worker that held it dies.
        shared = self._shared = self._shared or self._ask(self._client.submit, _kept, _Sealed(job), pure=False)
        tasks, room = iter(tasks), self._room()
        while True:
            while len(self._running) < room and (task := next(tasks, None)):
                future = self._ask(self._client.submit, _work, shared, _Sealed(task[1]), _code(), pure=False)
                self._running[future.key] = task[0], future
                future.add_done_callback(finished.put)
            if not self._running:
                return
            try:
                future = finished.get(timeout=LOOK_AGAIN)
            except Empty:
                room = self._room()
                continue
            self._last_worker = time.monotonic()
            if (outcome := self._ask(_outcome, future)) is None:
                finished.put(future)
                room = self._room()
                continue
            number, _ = self._running.pop(future.key)
            yield number, outcome
            if number % room == 0:
                room = self._room()

    def _room(self) -> int:
        """How many tasks to have on the cluster, which may grow or shrink meanwhile."""
        # A scheduler whose machine or network has failed closes no connection.
        threads = sum(self._ask(self._client.nthreads, callback_timeout=PATIENCE).values())
        if threads:
            self._last_worker, self._told = time.monotonic(), False
        elif self._last_worker is not None and time.monotonic() - self._last_worker > PATIENCE:
            raise ScenarioError(f"the Dask scheduler has lost its last worker; start some, {_AGAIN}")
        elif not self._told:
            # The first worker may stand in a batch queue for hours, so only a loss has a limit.
            self._told = True
            limit = "" if self._last_worker is None else f" up to {PATIENCE:g} seconds"
            print(f"The Dask scheduler has no workers. Waiting{limit} for one to join.", file=sys.stderr, flush=True)
        return AHEAD * (threads + 1)

    def _ask(self, call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        try:
            if self._client.status != "running":
                raise OSError("the connection closed")
            return call(*arguments, **options)
        except ScenarioError:
            raise
        except (OSError, CancelledError) as error:
            raise ScenarioError(
                f"the Dask scheduler was lost ({str(error) or 'no answer'}); start it, {_AGAIN}"
            ) from None
        except Exception as error:
            raise ScenarioError(
                f"the cluster cannot run the planner ({type(error).__name__}: {error}); "
                f"install basin-planner {version()} for the scheduler and every worker"
            ) from None


class _Sealed:
    """Keeps Dask from taking a dataclass apart in search of futures."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _kept(job: _Sealed) -> _Sealed:
    return job


def _code() -> str:
    return f"{version()} (source {code_hash()[:12]})"


def _work(job: _Sealed, change: _Sealed, wanted: str) -> Outcome:
    if _code() != wanted:
        raise ScenarioError(
            f"a Dask worker runs basin-planner {_code()}, and this machine {wanted}; "
            f"install the same code on every worker, restart them, {_AGAIN}"
        )
    outcome: Outcome = job.content(change.content)
    return outcome


def _outcome(future: Any) -> Outcome | None:
    """None if it does not arrive, as when the worker that held it has gone."""
    from distributed import KilledWorker

    try:
        outcome: Outcome = future.result(PATIENCE)
    except TimeoutError:
        if future.status == "error":
            raise
        return None
    except KilledWorker:
        return Outcome(FAILED, "every worker that ran it died, perhaps for lack of memory")
    return outcome

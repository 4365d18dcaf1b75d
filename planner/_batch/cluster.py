"""Running jobs on Dask distributed. The base scenario carries its tables, so workers need none of the user's files."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from queue import Empty, SimpleQueue
from typing import Any, Self

from planner._batch.outcome import FAILED, Outcome
from planner._batch.workers import AHEAD, Task
from planner._network.dataset import version
from scenarios import ScenarioError

#: Seconds to wait for a scheduler to answer, and between looks at how many workers it has.
CONNECT_TIMEOUT, LOOK_AGAIN = 4, 2.0


class DaskEngine:
    """The cluster of a `distributed.Client`, which is left open, or of a scheduler's address."""

    def __init__(self, scheduler: Any) -> None:
        self._scheduler = scheduler
        self._client: Any = None
        self._running: dict[str, tuple[int, Any]] = {}
        self._told = False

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
        self._running.clear()  # Dask drops the tasks whose futures are gone.
        if self._client is not self._scheduler:
            # Closing a client that is trying to reconnect logs a traceback, of a loss that we report in words.
            log = logging.getLogger("distributed.client")
            before, log.disabled = log.disabled, True
            try:
                self._client.close()
            finally:
                log.disabled = before

    def run(self, job: Callable[[Any], Outcome], tasks: Iterable[Task]) -> Iterator[tuple[int, Outcome]]:
        """Each task's number and outcome, as they finish. Dask runs again what a lost worker held."""
        finished: SimpleQueue[Any] = SimpleQueue()
        # Unlike scattered data, the result of a task can be made again when the worker that held it dies.
        shared = self._ask(self._client.submit, _kept, _Sealed(job), pure=False)
        tasks, room = iter(tasks), self._room()
        while True:
            while len(self._running) < room and (task := next(tasks, None)):
                future = self._ask(self._client.submit, _work, shared, _Sealed(task[1]), version(), pure=False)
                self._running[future.key] = task[0], future
                future.add_done_callback(finished.put)
            if not self._running:
                return
            try:
                number, future = self._running.pop(finished.get(timeout=LOOK_AGAIN).key)
            except Empty:
                room = self._room()
                continue
            yield number, self._ask(_outcome, future)
            if number % room == 0:
                room = self._room()

    def _room(self) -> int:
        """How many tasks to have on the cluster, which may grow or shrink meanwhile."""
        threads = sum(self._ask(self._client.nthreads).values())
        if not threads and not self._told:
            self._told = True
            print("The Dask scheduler has no workers. Waiting for one to join.", file=sys.stderr, flush=True)
        return AHEAD * (threads + 1)

    def _ask(self, call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        try:
            if self._client.status != "running":
                raise OSError("the connection closed")
            return call(*arguments, **options)
        except ScenarioError:
            raise
        except (OSError, CancelledError) as error:
            raise ScenarioError(f"the Dask scheduler was lost ({error}); start it, and the sweep, again") from None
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


def _work(job: _Sealed, change: _Sealed, wanted: str) -> Outcome:
    if version() != wanted:
        raise ScenarioError(f"a Dask worker has basin-planner {version()}; install {wanted} on every worker")
    outcome: Outcome = job.content(change.content)
    return outcome


def _outcome(future: Any) -> Outcome:
    from distributed import KilledWorker

    try:
        outcome: Outcome = future.result()
    except KilledWorker:
        return Outcome(FAILED, "every worker that ran it died, perhaps for lack of memory")
    return outcome

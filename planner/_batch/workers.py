"""Running jobs on this machine's cores.

A run spends much of its time in Python, so threads would not do. The workers are plain child processes that speak
pickle over their pipes. Unlike those of `multiprocessing` they never import the user's script, which therefore needs no
`__main__` guard, and they end when their parent does, however it ends. The calling process is itself one of the
workers, so no run waits for a child to start.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, Self

from planner._batch.outcome import FAILED, Outcome

Task = tuple[int, Any]
#: A run that has been in this many workers as they died is given up.
ATTEMPTS = 2
#: Runs are made ready this far ahead for each worker, so that none is idle while the calling process solves.
AHEAD = 3

# Standard output is set aside before any import can print to it. Ctrl-C is the parent's to act on.
# Fewer garbage collections make the imports quicker.
_CHILD = """
import gc, os, pickle, signal, sys
gc.set_threshold(200_000)
signal.signal(signal.SIGINT, signal.SIG_IGN)
answers = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
sys.path[:] = pickle.load(sys.stdin.buffer)
from planner._batch.workers import serve
try:
    serve(sys.stdin.buffer, answers)
finally:
    os._exit(1)
"""
_BROKEN = (OSError, EOFError, ValueError, pickle.UnpicklingError)


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def serve(questions: IO[bytes], answers: IO[bytes]) -> None:
    """A worker's life: take the job, say that it is ready, and answer until the pipe closes."""
    job = pickle.load(questions)
    _send(answers, None)
    while True:
        _send(answers, job(pickle.load(questions)))


def _send(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


class _Child:
    def __init__(self) -> None:
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _CHILD], creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0), **pipes
        )
        # The parent may have found the planner before it changed its folder.
        home = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
        self.tell(sys.path if home in sys.path else [home, *sys.path])

    def tell(self, message: Any) -> None:
        assert self.process.stdin is not None
        _send(self.process.stdin, message)

    def ask(self, message: Any) -> Any:
        assert self.process.stdout is not None
        self.tell(message)
        return pickle.load(self.process.stdout)

    def end(self) -> None:
        self.process.kill()
        with suppress(*_BROKEN), self.process:
            pass  # which closes the pipes and waits


class LocalEngine:
    """`workers` processes, of which this is one. Entering it starts the others, so that they load meanwhile."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._children: list[_Child] = []
        self._waiting: SimpleQueue[Task | None] = SimpleQueue()
        self._done: SimpleQueue[tuple[int, Outcome]] = SimpleQueue()
        self._lock, self._closed, self._ahead = threading.Lock(), False, 0

    def __enter__(self) -> Self:
        with suppress(OSError):  # Where no more can start, those that did share the work.
            for _ in range(0 if getattr(sys, "frozen", False) or not sys.executable else self._workers - 1):
                self._start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
        for child in self._children:
            self._waiting.put(None)
            child.end()

    def run(self, job: Callable[[Any], Outcome], tasks: Iterable[Task]) -> Iterator[tuple[int, Outcome]]:
        """Each task's number and outcome, as they finish. Every call on one engine has the same job."""
        if not self._ahead:
            self._ahead = 1 + AHEAD * len(self._children)
            for child in self._children.copy():
                threading.Thread(target=self._feed, args=(child, job), daemon=True).start()
        tasks, unfinished = iter(tasks), 0
        while True:
            while self._waiting.qsize() < self._ahead and (task := next(tasks, None)):
                self._waiting.put(task)
                unfinished += 1
            if not unfinished:
                return
            if finished := self._next(job):
                unfinished -= 1
                yield finished

    def _next(self, job: Callable[[Any], Outcome]) -> tuple[int, Outcome] | None:
        """A child's answer, or else one of our own. Waits are short, since Windows hears no Ctrl-C in them."""
        with suppress(Empty):
            return self._done.get_nowait()
        try:
            task = self._waiting.get_nowait()
        except Empty:
            with suppress(Empty):
                return self._done.get(timeout=0.1)
            return None
        return task and (task[0], job(task[1]))

    def _start(self) -> _Child:
        with self._lock:
            if self._closed:
                raise OSError("the engine is closed")
            self._children.append(_Child())
            return self._children[-1]

    def _feed(self, child: _Child, job: Callable[[Any], Outcome]) -> None:
        """Keep one child busy. If it dies, its run goes to a new child and never to the calling process."""
        task = None
        try:
            child.ask(job)
            while task := self._waiting.get():
                outcome = Outcome(FAILED, f"its worker died {ATTEMPTS} times, perhaps for lack of memory")
                for _ in range(ATTEMPTS):
                    with suppress(*_BROKEN):
                        outcome = child.ask(task[1])
                        break
                    child.end()
                    child = self._start()
                    child.ask(job)
                self._done.put((task[0], outcome))
        except Exception as error:
            if task:
                self._done.put((task[0], Outcome(FAILED, f"its worker was lost ({type(error).__name__}: {error})")))

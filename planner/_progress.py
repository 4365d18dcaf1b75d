"""A progress bar on standard error, drawn only on a terminal."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_DRAWING = threading.Lock()


@contextmanager
def progress_bar(words: str, total: int, wanted: bool = True) -> Iterator[Callable[..., None]]:
    """Gives a function to call each time one, or a given number, of `total` things is done.

    The bar vanishes at the end. Work inside another bar's block draws none.
    """
    if not (wanted and sys.stderr is not None and sys.stderr.isatty() and _DRAWING.acquire(blocking=False)):
        yield lambda done=1: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
    )
    try:
        with progress.Progress(
            *columns, console=Console(stderr=True), transient=True, refresh_per_second=4, redirect_stdout=False
        ) as bar:
            task = bar.add_task(words, total=total)
            yield lambda done=1: bar.advance(task, done)
    finally:
        _DRAWING.release()

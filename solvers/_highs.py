"""Handing a programme to HiGHS, running it so that Ctrl-C is heard, and putting its failures into words."""

import threading
from concurrent.futures import Future, wait
from typing import Any

import numpy as np

from solvers._errors import Uncertified

#: A linear programme with fewer coefficients is solved before anybody would lose patience.
BRIEF = 5000
#: Seconds between looks for Ctrl-C, which on Windows ends no wait, and seconds that HiGHS then gets to stop.
LOOK_AGAIN, GRACE = 0.1, 1.0
_TOO_WIDE = (
    "which happens where numbers differ by many powers of ten; bring the largest costs and volumes nearer to the "
    "rest, and leave out a limit that only stands for none"
)
_FAILURES = {
    "kMemoryLimit": "ran out of memory; close other programs, or make the problem smaller",
    "kIterationLimit": f"went round in circles, {_TOO_WIDE}",
    "kSolutionLimit": "gave up its search for whole numbers; give every arc a capacity",
}


def loaded(lp: Any, options: dict[str, Any] | None = None) -> Any:
    """A silent `highspy.Highs` that holds the programme."""
    import highspy

    model = highspy.Highs()
    # Left to itself, HiGHS drops small coefficients, refuses large ones, and fixes a column whose cost is large.
    whole = {"small_matrix_value": 1e-12, "large_matrix_value": np.inf, "infinite_cost": np.inf}
    for name, value in ({"output_flag": False} | whole | (options or {})).items():
        model.setOptionValue(name, value)
    if model.passModel(lp).name == "kError":
        # It took a vast supply or floor for infinity. Vast capacities are otherwise best taken so.
        model.setOptionValue("infinite_bound", np.inf)
        if model.passModel(lp).name == "kError":
            raise Uncertified(f"HiGHS refused the problem, {_TOO_WIDE}")
    return model


def run(model: Any, whole: bool = False) -> str:
    """Solve, and return the name of the model's status. After Ctrl-C the model must not be used again."""
    # Only the main thread hears Ctrl-C.
    if threading.current_thread() is threading.main_thread() and (whole or model.getNumNz() >= BRIEF):
        _run_aside(model)
    else:
        model.run()
    return str(model.getModelStatus().name)


def failure(status: str) -> Uncertified:
    """The error for a status that is no verdict on the problem."""
    return Uncertified(f"HiGHS {_FAILURES.get(status, f'lost too much precision to find an answer, {_TOO_WIDE}')}")


def _run_aside(model: Any) -> None:
    """Solve on another thread. HiGHS cannot be stopped during presolve, so that thread may be left to end alone."""
    stop = threading.Event()
    ended: Future[None] = Future()

    def ask(event: Any) -> None:
        if stop.is_set():
            event.interrupt()

    def solve() -> None:
        try:
            model.run()
            # On Windows, a thread that ends while HiGHS still has helpers for it can deadlock.
            model.resetGlobalScheduler(False)
            ended.set_result(None)
        except BaseException as error:
            ended.set_exception(error)

    callbacks = model.cbSimplexInterrupt, model.cbIpmInterrupt, model.cbMipInterrupt
    for callback in callbacks:
        callback.subscribe(ask)
    try:
        threading.Thread(target=solve, name="HiGHS", daemon=True).start()
        while not wait([ended], LOOK_AGAIN).done:
            pass
    except BaseException:
        stop.set()
        wait([ended], GRACE)
        raise
    for callback in callbacks:
        callback.unsubscribe(ask)
    ended.result()

"""What every command does alike: messages, exit statuses and writing results."""

import json
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

import typer

if TYPE_CHECKING:
    import xarray as xr

FAILED, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130


def tell(message: str) -> None:
    """Say something on standard error, which keeps standard output for results."""
    print(readable(message), file=sys.stderr, flush=True)


def readable(text: str) -> str:
    """The text as a fault would show it: with no huge value whole, and nothing that a terminal would obey."""
    from scenarios import Problem

    return "\n".join(str(Problem(line)) for line in text.split("\n"))


def fail(message: object, status: int) -> NoReturn:
    """End the command with an error."""
    tell(f"Error: {message}")
    raise typer.Exit(status)


def print_json(summary: Any) -> None:
    """Print strict JSON, in ASCII so that it survives any code page."""
    print(json.dumps(summary, indent=2, allow_nan=False))


@contextmanager
def explained() -> Iterator[None]:
    """Turn every expected failure into a message and an exit status, and warnings into plain lines."""
    from planner._errors import InfeasibleError
    from scenarios import ScenarioError, ScenarioWarning

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", ScenarioWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"Warning: {message}")
            yield
    except ScenarioError as error:
        count = len(error.problems)
        fail(error if count == 1 else f"{count} problems\n{error}", BAD_INPUT)
    except InfeasibleError as error:
        fail(error, NO_PLAN)
    except BrokenPipeError:
        raise  # The reader, such as `head`, has seen enough, and Typer ends quietly.
    except MemoryError:
        fail("there is not enough memory for this; shorten the horizon or use a longer step", FAILED)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        fail(
            f"{where}{error.strerror or error}; close any program that holds the file, or choose another folder",
            BAD_INPUT,
        )
    except KeyboardInterrupt:
        tell("Interrupted.")
        raise typer.Exit(INTERRUPTED) from None


@contextmanager
def solving() -> Iterator[None]:
    """`explained`, for a command that runs a solver."""
    import solvers

    with (
        explained(),
        solvers.on_compile(lambda: tell("Compiling the solver, once for each part of it. This takes under a minute.")),
    ):
        try:
            yield
        except solvers.Unsupported as error:
            fail(error, BAD_INPUT)
        except (solvers.Infeasible, solvers.Unbounded) as error:
            fail(error, NO_PLAN)
        except solvers.Uncertified as error:
            fail(f"the solver's answer failed its check, so it is withheld ({error}); try another --solver", FAILED)


class Results(NamedTuple):
    """Where a study's files go, and how it is to be shown."""

    folder: Path
    as_json: bool
    no_report: bool

    def deliver(self, result: "xr.Dataset") -> None:
        """Write a study's files, and print its summary. It is an error if of many runs not one has a plan."""
        import reports

        reports.write_results(result, self.folder, report=not self.no_report)
        if "solver_fallback" in result.attrs:
            tell(f"Warning: HiGHS solved this, because {result.attrs['solver_fallback']}")
        if self.as_json:
            print_json(reports.summary(result))
        else:
            reports.print_summary(result)
            print(readable(f"Results are in {self.folder}"))
        if "status" in result and not (result["status"] == "solved").any():
            status = FAILED if (result["status"] == "failed").all() else NO_PLAN
            fail(f"no run has a plan. The first: {result['reason'].values.flat[0]}", status)

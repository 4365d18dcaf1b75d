"""Turning columns of text into checked numbers, with the line of the first fault."""

from collections.abc import Callable, Sequence

import numpy as np

from solvers._arrays import Bools, Floats
from solvers._formats.named import FormatError

#: As in other solvers' files, a bound this large means no limit. No other number may reach it.
NO_LIMIT = 1e30


def shown(text: str) -> str:
    """A short quotation from the file that is safe to print."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def require(legal: Bools, lines: Sequence[int], fault: Callable[[int], str]) -> None:
    """Raise for the first row that is not legal. `fault` describes a row, given its position."""
    if not legal.all():
        at = int(np.argmin(legal))
        raise FormatError(fault(at), lines[at])


def numbers(texts: Sequence[str], lines: Sequence[int], what: str, unlimited: float | None = None) -> Floats:
    """A column's values, which must be finite, or else the infinity `unlimited`."""
    try:
        values = np.fromiter(map(float, texts), float, len(texts))
    except ValueError:
        values = np.array([_number_or_nan(text) for text in texts])
    hint = "write a plain number such as 1250.5"
    require(~np.isnan(values), lines, lambda at: f"the {what} {shown(texts[at])} is not a number; {hint}")
    legal = np.abs(values) < NO_LIMIT
    if unlimited is not None:
        values[~legal] = np.copysign(np.inf, values[~legal])
        legal |= values == unlimited
    require(legal, lines, lambda at: f"the {what} {shown(texts[at])} is too large; keep it under {NO_LIMIT:g} in size")
    return values


def bounds(lower: Sequence[str], upper: Sequence[str], lines: Sequence[int]) -> tuple[Floats, Floats]:
    """The least and greatest flows."""
    least, most = numbers(lower, lines, "lower bound", -np.inf), numbers(upper, lines, "upper bound", np.inf)
    hint = "correct one of them, or write inf for no upper bound"
    require(least <= most, lines, lambda at: f"the lower bound {least[at]} is above the upper bound {most[at]}; {hint}")
    return least, most


def written(values: Floats) -> list[str]:
    """Each value in the shortest text that reads back the same, and whole ones without a point."""
    return [
        f"{value:.0f}" if value.is_integer() and abs(value) < 1e18 else repr(value) for value in (values + 0.0).tolist()
    ]


def _number_or_nan(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan

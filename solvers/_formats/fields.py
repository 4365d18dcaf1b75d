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
        at, *others = np.flatnonzero(~legal).tolist()
        listed = ", ".join(str(lines[other]) for other in others[:5]) + f" and {len(others) - 5:,} more" * (
            len(others) > 5
        )
        raise FormatError(fault(at) + f" (see also line{'s' * (len(others) > 1)} {listed})" * bool(others), lines[at])


def numbers(texts: Sequence[str], lines: Sequence[int], what: str, unlimited: float | None = None) -> Floats:
    """A column's values, which must be finite, or else the infinity `unlimited`."""
    try:
        values = np.fromiter(map(float, texts), float, len(texts))
    except ValueError:
        values = np.array([_number_or_nan(text) for text in texts])
    require(~np.isnan(values), lines, lambda at: _not_a_number(texts[at].strip(), what, unlimited))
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


def is_number(text: str) -> bool:
    """Also with a decimal comma."""
    return not np.isnan(_number_or_nan(text.replace(",", ".")))


def _not_a_number(text: str, what: str, unlimited: float | None) -> str:
    cure = "write a plain number such as 1250.5" + (f", or {unlimited} for no limit" if unlimited else "")
    if "," in text and is_number(text.replace(",", "")):
        cure = "its comma may mark decimals or thousands, so write every number with a decimal point and no commas"
    elif text.endswith("%") and is_number(text[:-1]):
        cure = f"write it as {float(text[:-1].replace(',', '.')) / 100:.12g}"
    elif is_number(text.replace("\N{MINUS SIGN}", "-")):
        cure = "write its minus sign as a plain hyphen"
    elif text.startswith(("#", "=")):
        cure = "it is a spreadsheet's formula or error, so correct that cell and save the values again"
    return f"the {what} {shown(text)} is not a number; {cure}" if text else f"the {what} is empty; {cure}"


def _number_or_nan(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan
